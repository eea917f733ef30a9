use std::time::Duration;

use r6dc_air::{
    message::Cause,
    terminal::{Command, Event, PttRefusal, Request},
};
use r6dc_tetrapol::{
    CallPriority::{Broadcast, Routine},
    GroupCall, GroupId,
};

use super::bench::*;

fn open(id: u8) -> GroupCall {
    GroupCall::OpenChannel(channel(id))
}

#[test]
fn an_open_channel_is_listed_for_those_with_a_right_until_its_release() {
    let mut bench = Bench::new();
    assert_eq!(bench.request(A, set_up(1, Routine, &[])), Err(Cause::CALLER_BARRED));
    assert_eq!(bench.request(GATE, set_up(7, Routine, &[])), Err(Cause::OCH_NOT_CREATED));
    assert_eq!(bench.request(GATE, set_up(1, Routine, &[101; 11])), Err(Cause::TOO_MANY_OG));
    assert_eq!(bench.request(GATE, set_up(1, Routine, &[])), Ok(()));
    assert_eq!(bench.request(GATE, set_up(1, Routine, &[])), Err(Cause::OCH_ALREADY_SET_UP));
    bench.request(GATE, set_up(2, Routine, &[])).unwrap();
    let offered = |bench: &Bench, station: usize| {
        [1, 2].map(|id| bench.stations[station].terminal.directory().offers(open(id)))
    };
    assert_eq!([offered(&bench, A), offered(&bench, GATE)], [[true, false], [true, true]]);
    for station in [A, GATE] {
        bench.command(station, Command::Select(open(1)));
    }
    assert_eq!(bench.audience(A), [GATE]);
    bench.request(OTHER_GATE, Request::ReleaseOpenChannel(channel(1))).unwrap();
    assert_eq!(bench.events(A).pop(), Some(Event::Deactivated { call: open(1), cause: Cause::NORMAL }));
    assert_eq!(offered(&bench, GATE), [false, true]);
    assert_eq!(bench.request(GATE, Request::ReleaseOpenChannel(channel(1))), Err(Cause::OCH_UNKNOWN));
}

#[test]
fn radios_hear_a_broadcast_over_their_group_and_cannot_talk_on_it() {
    let mut bench = Bench::in_group();
    bench.request(OTHER_GATE, set_up(1, Broadcast, &[])).unwrap();
    bench.command(GATE, Command::Select(open(1)));
    assert_eq!(bench.audience(A), [B, C, OTHER_GATE]);
    assert_eq!(bench.audience(GATE), [A, B, C]);
    assert_eq!(bench.audience(A), [] as [usize; 0]);
    assert_eq!(bench.events(A).pop(), Some(Event::PttRefused(PttRefusal::Busy)));
}

#[test]
fn radios_follow_a_merge_and_gates_do_not() {
    let mut bench = Bench::in_group();
    bench.command(B, Command::Select(talkgroup(102, 2)));
    bench.request(GATE, set_up(10, Routine, &[101, 102])).unwrap();
    bench.command(GATE, Command::Select(open(10)));
    assert_eq!(bench.audience(A), [B, C, GATE]);
    bench.request(GATE, Request::ReleaseOpenChannel(channel(10))).unwrap();
    assert_eq!(bench.audience(A), [C, OTHER_GATE]);
}

#[test]
fn an_external_group_needs_the_centres_grant_and_shows_its_encryption() {
    let mut bench = Bench::new();
    let police = bench.add("101730001", 2);
    let call = talkgroup(401, 1);
    for station in [police, GATE, OTHER_GATE] {
        bench.command(station, Command::Select(call));
    }
    bench.command(GATE, Command::SetExternalGroups(vec![GroupId::new(401).unwrap()]));
    assert_eq!(bench.audience(police), [GATE]);
    assert_eq!(bench.events(GATE)[0], Event::Activated { call, encrypted: true });
}

#[test]
fn a_manual_key_shuts_out_those_without_it() {
    let mut bench = Bench::in_group();
    for (station, modifier) in [(A, 5), (B, 5), (C, 6)] {
        bench.command(station, Command::SetManualKey(Some(modifier)));
    }
    assert_eq!((bench.audience(A), bench.audience(GATE)), (vec![B], vec![A, B, C, OTHER_GATE]));
}

fn scanning(priority: bool) -> Bench {
    let mut bench = Bench::new();
    bench.command(A, Command::Select(talkgroup(101, 1)));
    bench.command(B, Command::Select(talkgroup(102, 2)));
    bench.command(GATE, Command::Scan { calls: vec![talkgroup(101, 1), talkgroup(102, 2)], priority });
    bench
}

#[test]
fn a_priority_scan_leaves_anything_for_its_first_and_talks_there() {
    let mut bench = scanning(true);
    assert_eq!(bench.audience(B), [GATE]);
    assert_eq!(bench.audience(A), [GATE]);
    assert_eq!(bench.audience(B), [] as [usize; 0]);
    bench.advance(Duration::from_secs(4));
    assert_eq!((bench.audience(B), bench.audience(GATE)), (vec![GATE], vec![A]));
    assert!(bench.stations[GATE].terminal.handle_command(bench.now, Command::ResumeScan).is_err());
}

#[test]
fn sequential_listening_stays_until_resumed_and_talks_where_it_listens() {
    let mut bench = scanning(false);
    assert_eq!(bench.audience(B), [GATE]);
    assert_eq!(bench.audience(A), [] as [usize; 0]);
    assert_eq!(bench.audience(GATE), [B]);
    bench.command(GATE, Command::ResumeScan);
    assert_eq!(bench.audience(A), [GATE]);
    bench.advance(Duration::from_secs(4));
    assert_eq!(bench.audience(B), [] as [usize; 0], "still suspended");
    bench.advance(Duration::from_secs(6));
    assert_eq!(bench.audience(B), [GATE]);
}
