use std::{collections::BTreeSet, fs, path::Path};

use super::*;
use crate::Verdict;

/// Every message that PAS 0001-3-1 names.
const NAMED: &str = "
    D_ACCESS_DISABLED D_ACK D_ADDITIONAL_PARTICIPANTS D_AUTHENTICATION D_AUTHORISATION D_BACK_CCH
    D_BROADCAST D_BROADCAST_NOTIFICATION D_BROADCAST_WAITING D_CALL_ALERT D_CALL_CONNECT D_CALL_SETUP
    D_CALL_START D_CALL_SWITCH D_CALL_WAITING D_CHANNEL_INIT D_CONNECT_CCH D_CONNECT_DCH
    D_CRISIS_NOTIFICATION D_DATAGRAM D_DATAGRAM_NOTIFY D_DATA_AUTHENTICATION D_DATA_END D_DATA_REQUEST
    D_DDCH_DESCRIPTION D_DEVIATION_ON D_ECCH_DESCRIPTION D_ECH_ACTIVATION D_ECH_OVERLOAD_ID
    D_EMERGENCY_NOTIFICATION D_END D_EXPLICIT_SHORT_DATA D_FORCED_REGISTRATION D_FUNCTIONAL_SHORT_DATA
    D_GROUP_ACTIVATION D_GROUP_COMPOSITION D_GROUP_LIST D_GROUP_MASTER D_GROUP_OVERLOAD_ID D_GROUP_PAGING
    D_HOOK_ON_INVITATION D_INFORMATION_DELIVERY D_KEY_DELIVERY D_KEY_END_DELIVERY D_NEIGHBOURING_CELL
    D_OC_ACTIVATION D_OC_PAGING D_PERIODIC_ACCESS_SUBSCRIPTION_ACK D_PERIODIC_ACCESS_SUBSCRIPTION_NACK
    D_PRIORITY_GRP_ACTIVATION D_PRIORITY_GRP_WAITING D_REFUSAL D_REGISTRATION_ACK D_REGISTRATION_NAK
    D_REJECT D_RELEASE D_RETURN D_RNK_DELIVERY D_SYSTEM_INFO D_TKG_PRIO_LIST D_TKK_MORE_DELIVERY
    D_TRAFFIC_DISABLED D_TRAFFIC_ENABLED D_TTI_ASSIGNMENT U_ABORT U_ACK U_ANSWER_TO_PAGING U_ATTACH
    U_AUTHENTICATION U_CALL_ACCEPTED U_CALL_ANSWER U_CALL_CONNECT U_CALL_REJECTED U_CALL_SETUP
    U_CALL_SWITCH U_CHANNEL_INIT_ACK U_DATA_DOWN_ACCEPT U_DATA_REQUEST U_DETACH U_DEVIATION_CLEAR
    U_DEVIATION_SET U_ECH_SETUP U_EMERGENCY_REQ U_END U_ERROR_REPORT U_EVENT_REPORT U_FAST_EMERGENCY
    U_GROUP_ACTIVATION U_LOCATION_ACTIVITY U_PERIODIC_ACCESS_SUBSCRIPTION_RQ U_PRIORITY_GRP_WAITING
    U_REGISTRATION_REQ U_TERMINATE X_EMPTY";

#[tokio::test]
async fn every_case_passes_and_every_named_message_is_seen() {
    let report = run(&Filter::default(), |_| ()).await.unwrap();
    let others: Vec<_> =
        report.cases.iter().filter(|it| it.result != Verdict::Pass).map(ToString::to_string).collect();
    assert!(others.is_empty(), "{}", others.join("\n"));
    let seen: BTreeSet<_> = report.cases.iter().flat_map(|case| &case.messages).collect();
    let unseen: Vec<_> = NAMED.split_whitespace().filter(|name| !seen.contains(name)).collect();
    assert!(unseen.is_empty(), "{unseen:?}");
}

#[test]
fn the_manual_lists_the_cases_that_exist() {
    const HEADER: &str = "| clause | air cases |\n|---|---|\n";
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/conformance.md");
    let page = fs::read_to_string(&path).unwrap();
    let (before, rest) = page.split_once(HEADER).unwrap();
    let mut wanted = format!("{before}{HEADER}");
    for cases in Filter::default().select(CASES).unwrap().chunk_by(|one, next| one.clause == next.clause) {
        let names: Vec<_> = cases.iter().map(|case| case.name()).collect();
        wanted += &format!("| {} | {} |\n", cases[0].clause, names.join("; "));
    }
    wanted += &rest[rest.find("\n## ").unwrap()..];
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, wanted).unwrap();
    } else {
        assert!(page == wanted, "the table is out of date; run this test with UPDATE_DOCS=1");
    }
}
