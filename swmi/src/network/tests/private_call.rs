use std::time::Duration;

use r6dc_air::{
    message::Cause,
    terminal::{Command, Event},
};
use r6dc_tetrapol::CallPriority::{Flash, Routine};

use super::bench::*;

const CONNECTED: Event = Event::Connected { priority: Routine, encrypted: false };

fn released(cause: Cause) -> Event {
    Event::Released { cause }
}

#[test]
fn a_call_is_set_up_carries_speech_both_ways_and_is_released() {
    let mut bench = Bench::new();
    bench.connect_call(A, B);
    assert_eq!(
        bench.messages(A),
        "U_CALL_SETUP D_ACK D_CALL_ALERT D_CALL_CONNECT U_CALL_CONNECT D_CALL_START"
    );
    assert_eq!(
        bench.messages(B),
        "D_CALL_SETUP U_ACK U_CALL_ANSWER D_CALL_CONNECT U_CALL_CONNECT D_CALL_START"
    );
    assert_eq!(bench.events(A), [Event::Proceeding, Event::Alerting, CONNECTED]);
    assert!(
        matches!(&bench.events(B)[..], [Event::Incoming(call), CONNECTED] if call.caller == bench.address(A))
    );
    bench.press(B);
    bench.speak(B, 0..3);
    bench.command(B, Command::Ptt(false));
    bench.press(A);
    bench.speak(A, 7..9);
    bench.command(A, Command::HangUp);
    assert_eq!((bench.heard(A), bench.heard(B), bench.heard(C)), (vec![0, 1, 2], vec![7, 8], vec![]));
    assert_eq!(
        (bench.messages(A), bench.messages(B)),
        ("U_TERMINATE X_EMPTY".into(), "D_RELEASE U_ACK X_EMPTY".into())
    );
    assert!(bench.events(B).ends_with(&[Event::ReceiveEnded, released(Cause::NORMAL)]));
}

#[test]
fn each_failure_has_its_cause() {
    let mut bench = Bench::new();
    bench.connect_call(B, C);
    let failures = [
        ("101519999", Cause::CALLED_UNKNOWN),
        ("101510005", Cause::CALLED_ABSENT),
        ("101510002", Cause::CALLED_BUSY),
        ("101510001", Cause::CALLED_BUSY),
    ];
    for (number, cause) in failures {
        bench.call(A, address(number), Routine);
        assert_eq!(bench.events(A), [Event::Proceeding, released(cause)]);
    }
    bench.call(A, bench.address(GATE), Routine);
    bench.command(GATE, Command::HangUp);
    assert_eq!(bench.events(A).last(), Some(&released(Cause::USER_REFUSAL)));
    bench.call(A, bench.address(GATE), Routine);
    bench.command(A, Command::HangUp);
    assert_eq!(bench.events(GATE).last(), Some(&released(Cause::CLEARED_BY_USER)));
    bench.call(A, bench.address(GATE), Routine);
    bench.advance(Duration::from_secs(30));
    assert_eq!(bench.events(A).last(), Some(&released(Cause::NO_REPLY)));
    assert_eq!(bench.events(GATE).last(), Some(&released(Cause::RINGING_ENDED)));
    bench.cut(C);
    assert_eq!(bench.events(B).last(), Some(&released(Cause::REMOTE_UNREACHABLE)));
}

#[test]
fn a_silent_call_is_cleared_after_t630() {
    let mut bench = Bench::new();
    bench.connect_call(A, B);
    bench.advance(Duration::from_secs(119));
    assert_eq!(bench.events(A).last(), Some(&CONNECTED));
    bench.advance(Duration::from_secs(2));
    assert_eq!(bench.events(A), [released(Cause::VOICE_INACTIVITY)]);
}

#[test]
fn an_implicit_address_finds_a_terminal_that_accepts() {
    let mut bench = Bench::new();
    bench.command(GATE, available(|it| it.implicit_calls = false));
    bench.call(A, address("101900000"), Routine);
    assert_eq!(bench.events(GATE), []);
    assert!(matches!(bench.events(OTHER_GATE)[..], [Event::Incoming(_)]));
    bench.call(B, address("101900000"), Routine);
    assert_eq!(bench.events(B), [Event::Proceeding, released(Cause::CALLED_WARNED)]);
}

#[test]
fn an_implicit_call_passes_over_a_terminal_that_does_not_answer() {
    let mut bench = Bench::new();
    bench.stations[GATE].stalled = true;
    bench.call(A, address("101900000"), Routine);
    bench.advance(Duration::from_secs(3));
    assert!(matches!(bench.events(OTHER_GATE)[..], [Event::Incoming(_)]));
}

#[test]
fn a_more_urgent_call_takes_a_terminal_only_when_none_is_free() {
    let mut bench = Bench::new();
    bench.connect_call(A, GATE);
    bench.forget();
    bench.call(B, address("101900000"), Flash);
    assert_eq!(bench.events(GATE), []);
    bench.call(C, address("101900000"), Flash);
    assert!(matches!(
        bench.events(GATE)[..],
        [Event::Released { cause: Cause::TERMINAL_PREEMPTED }, Event::Incoming(_)]
    ));
    assert_eq!(bench.events(A), [released(Cause::TERMINAL_PREEMPTED)]);
}

#[test]
fn an_incoming_call_wins_against_a_crossing_outgoing_one() {
    let mut bench = Bench::new();
    bench.stations[GATE].stalled = true;
    bench.call(A, bench.address(GATE), Routine);
    bench.call(GATE, bench.address(B), Routine);
    bench.stations[GATE].stalled = false;
    bench.settle();
    bench.command(GATE, Command::Answer);
    assert!(matches!(
        bench.events(GATE)[..],
        [Event::Released { cause: Cause::TERMINAL_PREEMPTED }, Event::Incoming(_), CONNECTED]
    ));
    assert_eq!(bench.events(B), []);
}

#[test]
fn a_terminal_returns_to_its_group_after_a_call() {
    let mut bench = Bench::in_group();
    bench.press(C);
    bench.connect_call(A, B);
    bench.speak(C, 0..40);
    bench.command(A, Command::HangUp);
    bench.speak(C, 40..42);
    assert_eq!((bench.heard(A), bench.heard(B)), (vec![40, 41], vec![40, 41]));
}
