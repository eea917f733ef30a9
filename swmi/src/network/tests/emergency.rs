use std::time::Duration;

use r6dc_air::{
    message::{Cause, SituationKind},
    terminal::{Command, Event, Request},
};
use r6dc_tetrapol::{GroupCall, SystemMode};

use super::bench::*;

/// What the station was told of emergencies: the kind, and whether it must answer.
fn situations(bench: &Bench, station: usize) -> Vec<(SituationKind, bool)> {
    let told =
        |event: &Event| if let Event::Situation(it) = event { Some((it.kind, it.needs_reply)) } else { None };
    bench.stations[station].events.iter().filter_map(told).collect()
}

fn is_open(bench: &Bench, id: u16) -> bool {
    bench.stations[GATE].terminal.directory().offers(GroupCall::Emergency(cell(id)))
}

#[test]
fn an_emergency_ends_the_radios_call_reaches_busy_gates_and_opens_the_cells_channel() {
    let mut bench = Bench::in_group();
    bench.connect_call(A, OTHER_GATE);
    bench.connect_call(B, GATE);
    assert_eq!(bench.request(A, Request::Emergency), Ok(()));
    assert_eq!(situations(&bench, GATE), [(SituationKind::EmergencyChannel, false)]);
    assert!(
        bench.events(GATE).contains(&Event::EmergencyOpened { cell: cell(1), address: bench.address(A) })
    );
    bench.command(OTHER_GATE, Command::Select(GroupCall::Emergency(cell(1))));
    assert_eq!((bench.audience(A), bench.audience(OTHER_GATE)), (vec![OTHER_GATE], vec![A]));
    assert_eq!(bench.request(C, Request::ReleaseEmergencyChannel(cell(1))), Err(Cause::CALLER_BARRED));
    bench.request(OTHER_GATE, Request::ReleaseEmergencyChannel(cell(1))).unwrap();
    assert_eq!(bench.audience(A), [C], "back in its group");
}

#[test]
fn the_first_answer_counts_and_silence_opens_the_channel() {
    let mut bench = Bench::new();
    let radio = bench.add("101620001", 2);
    let answer = |accept| Request::AnswerEmergency { address: address("101620001"), accept };
    bench.command(radio, Command::Request(Request::Emergency));
    assert_eq!(situations(&bench, GATE), [(SituationKind::EmergencyChannel, true)]);
    assert_eq!(bench.request(GATE, answer(false)), Ok(()));
    assert_eq!(bench.request(OTHER_GATE, answer(true)), Err(Cause::IDENTIFICATION_ERROR));
    assert_eq!(bench.events(radio).pop(), Some(Event::RequestEnded { failure: Some(Cause::USER_REFUSAL) }));
    assert!(!is_open(&bench, 2));

    bench.command(radio, Command::Request(Request::Emergency));
    bench.request(GATE, answer(true)).unwrap();
    assert!(is_open(&bench, 2));
    bench.request(GATE, Request::ReleaseEmergencyChannel(cell(2))).unwrap();

    for _ in 0..2 {
        assert!(!is_open(&bench, 2));
        bench.command(radio, Command::Request(Request::Emergency));
        bench.advance(Duration::from_secs(8));
    }
    assert!(is_open(&bench, 2), "a second press does not put it off");
}

#[test]
fn each_organisation_gets_its_kind_of_channel() {
    let mut bench = Bench::new();
    let (police, other) = (bench.add("101730001", 2), bench.add("101740001", 2));
    bench.request(police, Request::Emergency).unwrap();
    bench.request(other, Request::Emergency).unwrap();
    assert_eq!(
        situations(&bench, GATE),
        [(SituationKind::CrisisChannel, false), (SituationKind::EmergencyOnly, false)]
    );
    assert!(
        bench
            .events(GATE)
            .iter()
            .any(|it| matches!(it, Event::CrisisOpened { channel: id, .. } if *id == channel(2)))
    );
    assert!(!is_open(&bench, 2));
    bench.command(GATE, Command::Select(GroupCall::OpenChannel(channel(2))));
    assert_eq!(bench.audience(police), [GATE]);
}

#[test]
fn an_emergency_waits_for_a_centre_that_is_away() {
    let mut bench = Bench::new();
    bench.cut(GATE);
    bench.cut(OTHER_GATE);
    bench.request(A, Request::Emergency).unwrap();
    bench.connect(GATE);
    assert_eq!(situations(&bench, GATE).len(), 1);
    assert!(is_open(&bench, 1));
}

#[test]
fn an_emergency_in_an_isolated_cell_reaches_the_centre_when_the_cell_is_back() {
    let mut bench = Bench::new();
    bench.network.set_isolations(bench.now, &[(SystemMode::Fbm31, Some(cell(1)))]);
    bench.request(A, Request::Emergency).unwrap();
    assert!(situations(&bench, GATE).is_empty() && !is_open(&bench, 1));
    bench.network.set_isolations(bench.now, &[]);
    bench.settle();
    assert_eq!(situations(&bench, GATE).len(), 1);
    bench.command(GATE, Command::Select(GroupCall::Emergency(cell(1))));
    assert_eq!(bench.audience(A), [GATE]);
}
