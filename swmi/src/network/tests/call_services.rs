use std::time::Duration;

use r6dc_air::{
    message::{Cause, SituationKind},
    terminal::{CallRequest, Command, Event, Request},
};
use r6dc_tetrapol::CallPriority::{Flash, Routine};

use super::bench::*;

fn last(bench: &mut Bench, station: usize) -> Option<Event> {
    bench.events(station).pop()
}

fn released(cause: Cause) -> Option<Event> {
    Some(Event::Released { cause })
}

#[test]
fn a_transfer_joins_the_caller_to_the_new_party_and_a_refused_one_keeps_the_call() {
    let mut bench = Bench::new();
    bench.connect_call(A, GATE);
    bench.command(GATE, Command::Transfer { to: address("101510005"), subaddress: None });
    assert_eq!(last(&mut bench, GATE), Some(Event::TransferRefused(Cause::CALLED_ABSENT)));
    bench.command(A, Command::Transfer { to: bench.address(B), subaddress: None });
    assert_eq!(last(&mut bench, A), Some(Event::TransferRefused(Cause::CALLER_BARRED)));
    assert_eq!(bench.audience(A), [GATE]);
    bench.command(GATE, Command::Transfer { to: bench.address(B), subaddress: None });
    assert_eq!(last(&mut bench, GATE), released(Cause::TRANSFER));
    bench.command(B, Command::Answer);
    assert_eq!((bench.audience(A), bench.audience(B)), (vec![B], vec![A]));
}

#[test]
fn an_intruder_hears_and_talks_but_does_not_keep_the_call_alive() {
    let mut bench = Bench::new();
    bench.connect_call(A, B);
    for (station, named, cause) in [(GATE, B, Cause::IDENTIFICATION_ERROR), (C, A, Cause::CALLER_BARRED)] {
        bench.command(station, Command::Intrude(bench.address(named)));
        assert_eq!(last(&mut bench, station), released(cause));
    }
    bench.command(GATE, Command::Intrude(bench.address(A)));
    assert_eq!((bench.audience(A), bench.audience(GATE)), (vec![B, GATE], vec![A, B]));
    bench.command(GATE, Command::HangUp);
    assert_eq!(bench.audience(A), [B]);
    bench.command(GATE, Command::Intrude(bench.address(A)));
    bench.command(B, Command::HangUp);
    assert_eq!(
        [last(&mut bench, A), last(&mut bench, GATE)],
        [released(Cause::NORMAL), released(Cause::NORMAL)]
    );
}

#[test]
fn a_dispatcher_clears_a_call_by_its_caller() {
    let mut bench = Bench::new();
    bench.connect_call(A, B);
    assert_eq!(bench.request(C, Request::ClearCall(bench.address(A))), Err(Cause::CALLER_BARRED));
    assert_eq!(bench.request(GATE, Request::ClearCall(bench.address(A))), Ok(()));
    assert_eq!(
        bench.messages(GATE),
        "U_CALL_RELEASE D_ACK D_AUTHENTICATION U_AUTHENTICATION D_AUTHORISATION"
    );
    assert_eq!(last(&mut bench, B), released(Cause::OPERATOR_DECISION));
}

#[test]
fn a_silent_call_answers_itself_and_ambience_listening_keys_the_radio_for_its_time() {
    let mut bench = Bench::new();
    let mut request = CallRequest::new(vec![bench.address(A)], Routine);
    request.silent = true;
    bench.command(GATE, Command::Call(request));
    bench.forget();
    bench.command(
        GATE,
        Command::ListenTo {
            target: bench.address(A),
            duration: Duration::from_secs(5),
            keypad_locked: false,
        },
    );
    bench.advance(Duration::from_millis(300));
    bench.speak(A, 0..3);
    bench.advance(Duration::from_secs(7));
    assert_eq!(bench.heard(GATE), [0, 1, 2]);
    assert_eq!(
        bench.events(GATE),
        [Event::ReceiveStarted, Event::Talker { address: bench.address(A), display: true }]
    );
    bench.advance(Duration::from_secs(1));
    assert_eq!(bench.events(GATE), [Event::ReceiveEnded]);
}

#[test]
fn a_pabx_call_is_marked_routine_and_closed_to_intruders() {
    let mut bench = Bench::new();
    let pabx = bench.add("101800001", 16);
    bench.call(pabx, bench.address(A), Flash);
    assert!(
        matches!(last(&mut bench, A), Some(Event::Incoming(call)) if call.from_pabx && call.priority == Routine)
    );
    bench.command(A, Command::Answer);
    bench.command(GATE, Command::Intrude(bench.address(pabx)));
    assert_eq!(last(&mut bench, GATE), released(Cause::PROTECTED_CALL));
}

#[test]
fn a_hidden_identity_is_flagged_in_the_call_and_in_speech() {
    let mut bench = Bench::new();
    bench.command(A, Command::HideIdentity(true));
    bench.connect_call(A, GATE);
    assert!(matches!(&bench.events(GATE)[0], Event::Incoming(call) if !call.display));
    bench.audience(A);
    assert!(bench.events(GATE).contains(&Event::Talker { address: bench.address(A), display: false }));
}

#[test]
fn forwarding_takes_a_gate_out_of_its_pool_and_outlasts_the_line() {
    let mut bench = Bench::new();
    assert_eq!(
        bench.request(GATE, Request::Forward(Some(address("101519999")))),
        Err(Cause::HOST_ADDRESS_INVALID)
    );
    bench.request(GATE, Request::Forward(Some(bench.address(B)))).unwrap();
    bench.connect(GATE);
    for (dialled, rung) in [(bench.address(GATE), B), (address("101900000"), OTHER_GATE)] {
        bench.call(A, dialled, Routine);
        assert!(matches!(last(&mut bench, rung), Some(Event::Incoming(_))));
        bench.command(A, Command::HangUp);
    }
    bench.request(B, Request::Forward(Some(bench.address(C)))).unwrap();
    bench.call(A, bench.address(GATE), Routine);
    assert_eq!(last(&mut bench, A), released(Cause::DOUBLE_FORWARDING));
}

#[test]
fn a_call_that_finds_no_gate_is_signalled_to_every_gate() {
    let mut bench = Bench::new();
    bench.command(GATE, available(|it| it.implicit_calls = false));
    bench.connect_call(B, OTHER_GATE);
    bench.call(A, address("101900000"), Routine);
    assert_eq!(last(&mut bench, A), released(Cause::CALLED_WARNED));
    for gate in [GATE, OTHER_GATE] {
        assert!(matches!(last(&mut bench, gate), Some(Event::Situation(it))
            if it.kind == SituationKind::Overload && it.address == bench.address(A)));
    }
}

#[test]
fn explicit_calls_below_the_least_priority_find_the_terminal_busy() {
    let mut bench = Bench::new();
    bench.command(GATE, available(|it| it.explicit_calls = Some(Flash)));
    bench.call(A, bench.address(GATE), Routine);
    assert_eq!((last(&mut bench, A), last(&mut bench, GATE)), (released(Cause::CALLED_BUSY), None));
    bench.call(A, bench.address(GATE), Flash);
    assert!(matches!(last(&mut bench, GATE), Some(Event::Incoming(_))));
}

#[test]
fn a_call_that_crosses_a_request_rings_after_its_outcome() {
    let mut bench = Bench::new();
    bench.stations[GATE].stalled = true;
    bench.command(GATE, Command::Request(set_up(1, Routine, &[])));
    bench.call(A, bench.address(GATE), Routine);
    bench.stations[GATE].stalled = false;
    bench.settle();
    assert!(matches!(
        &bench.events(GATE)[..],
        [Event::Proceeding, Event::RequestEnded { failure: None }, Event::Incoming(_)]
    ));
}
