use std::collections::BTreeSet;

use super::*;
use crate::Verdict;

/// The fourteen gateway PDUs, the presence signal, and the trunked messages that clauses 9 and 10 name.
const NAMED: &str = "DM-GSETUP, DM-GCONNECT, DM-GACK, DM-GRELEASE, DM-GTX REQUEST, DM-GTX ACCEPT, DM-GPREEMPT, \
    DM-GPRE ACCEPT, DM-GREJECT, DM-GREGISTER REQUEST, DM-GREGISTER ACCEPT, DM-GREGISTER REJECT, DM-GREGISTER CANCEL, \
    DM-GCANCEL ACK, DPRES-SYNC, D-SETUP, D-CALL PROCEEDING, D-ALERT, D-CONNECT, D-CONNECT ACKNOWLEDGE, D-INFO, \
    D-TX GRANTED, D-TX CEASED, D-TX INTERRUPT, D-TX WAIT, D-TX CONTINUE, D-CALL RESTORE, D-DISCONNECT, D-RELEASE, \
    D-STATUS, D-SDS DATA, D-MM STATUS, U-SETUP, U-CONNECT, U-INFO, U-TX DEMAND, U-TX CEASED, U-DISCONNECT, U-RELEASE, \
    U-STATUS, U-SDS DATA, U-MM STATUS";

#[tokio::test]
async fn every_case_passes_and_every_named_message_is_seen() {
    let report = run(&Filter::default(), |_| ()).await.unwrap();
    let others: Vec<_> =
        report.cases.iter().filter(|it| it.result != Verdict::Pass).map(ToString::to_string).collect();
    assert!(others.is_empty(), "{}", others.join("\n"));
    let seen: BTreeSet<_> = report.cases.iter().flat_map(|case| &case.messages).collect();
    let unseen: Vec<_> = NAMED.split(", ").filter(|name| !seen.contains(name)).collect();
    assert!(unseen.is_empty(), "{unseen:?}");
}

#[test]
fn the_manual_lists_the_cases_that_exist() {
    crate::manual::check_list("| clause | direct-mode cases |\n|---|---|\n", CASES);
}
