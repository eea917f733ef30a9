//! Common call control and private calls (5.8.1, 5.8.2).

use crate::script::*;

#[test]
fn c5_8_1_2_1_1_a_pool_gives_up_only_a_less_urgent_private_call() {
    let mut bench = Bench::new();
    bench.bar_all_but_the_pool();
    bench.join_talkgroup(G1);
    let first = bench.call_out(G2, FIRE);
    bench.ring(OTHER, CENTRE, Routine);
    assert_eq!(bench.names(), ["DAC_SIGNALLING_IND"]);
    bench.ring(OTHER, CENTRE, Flash);
    expect!(bench, Dac::End { reference, cause: Cause::CallOver, .. } if reference == Some(first));
    assert_eq!(bench.answer().0, G2);
}

#[test]
fn c5_8_1_4_2_2_a_call_whose_radio_is_taken_says_so() {
    let mut bench = Bench::new();
    bench.call_out(G1, FIRE);
    bench.ring(OTHER, address(FIRE), Flash);
    bench.run(100);
    expect!(bench, Dac::End { cause: Cause::DistantPreempted, .. });
}

#[test]
fn c5_8_1_2_1_1_a_pooled_gate_has_no_address_of_its_own() {
    let mut bench = Bench::new();
    bench.ring(FIRE, Address::new(101_900_001).unwrap(), Routine);
    assert_eq!(bench.names(), [""; 0]);
    assert!(matches!(bench.radios[FIRE].events.last(), Some(Air::Released { .. })));
}

#[test]
fn c5_8_1_2_1_2_a_terminal_gate_returns_to_its_group() {
    let mut bench = Bench::new();
    bench.join_talkgroup(TERMINAL);
    bench.ring(FIRE, TERMINAL_ADDRESS, Routine);
    assert_eq!(bench.names(), [""; 0], "no pre-emption and no overload");
    bench.ring(FIRE, TERMINAL_ADDRESS, Flash);
    expect!(bench, Dac::End { cause: Cause::CallOver, .. });
    bench.answer();
    bench.command(FIRE, Command::HangUp);
    expect!(bench, Dac::End { cause: Cause::CallOver, .. });
    bench.confirm(TERMINAL);
    bench.radio_talks(OTHER, talkgroup(101));
    assert!(bench.signals(TERMINAL).squelch);
}

#[test]
fn c5_8_1_3_the_incoming_call_wins_a_collision() {
    for request in [dial(TERMINAL, &[OTHER], Routine), status(TERMINAL, address(OTHER))] {
        let mut bench = Bench::new();
        bench.stalled.insert(TERMINAL);
        bench.ring(FIRE, TERMINAL_ADDRESS, Routine);
        bench.send(request);
        bench.stalled.clear();
        bench.settle();
        expect!(bench, Dac::End { cause: Cause::PriorityIncoming, .. } | Dac::StatusConf { .. });
        bench.answer();
    }
}

#[test]
fn c5_8_1_4_1_references_go_round_and_a_wrong_one_is_corrected() {
    let mut bench = Bench::new();
    for expected in (1..=255).chain([1]) {
        let reference = bench.join_talkgroup(G1);
        assert_eq!(reference.get(), expected);
        bench.send(Dcs::DefaultCallWithdrawal { gate: G1, reference: Some(reference.next()) });
        let correction = Dac::CallReference { gate: G1, reference, reference_type: ReferenceType::Current };
        assert_eq!(Vec::from_iter(bench.messages.drain(..)), [correction]);
        bench.send(Dcs::DefaultCallWithdrawal { gate: G1, reference: Some(reference) });
    }
}

#[test]
fn c5_8_1_4_calls_that_nobody_answers_free_their_gates() {
    let mut bench = Bench::new();
    bench.send(dial(G1, &[FIRE], Routine));
    bench.ring(OTHER, CENTRE, Routine);
    bench.run(40_000);
    assert_eq!(count!(bench, Dac::End { reference: Some(_), cause: Cause::NoAnswer, .. }), 2);
}

#[test]
fn c5_8_2_3_a_multiparty_call_outlasts_one_party() {
    let mut bench = Bench::new();
    assert_eq!(bench.refusal(dial(G1, &[FIRE, OTHER], Emergency)), Cause::BadParameter);
    bench.send(dial(G1, &[FIRE, OTHER], Flash));
    bench.command(FIRE, Command::Answer);
    bench.command(OTHER, Command::Answer);
    expect!(bench, Dac::Connect { priority: Flash, .. });
    bench.command(FIRE, Command::HangUp);
    assert_eq!(count!(bench, Dac::End { .. }), 0);
    bench.command(OTHER, Command::HangUp);
    expect!(bench, Dac::End { cause: Cause::CallOver, .. });
}

#[test]
fn c5_8_2_10_ambience_listening_lasts_its_time() {
    let mut bench = Bench::new();
    let reference = bench.call_out(G1, FIRE);
    bench.send(Dcs::RemotePttReq { gate: G1, reference, target: address(FIRE), seconds: 4 });
    bench.run(3_000);
    assert!(bench.signals(G1).squelch);
    bench.run(2_000);
    assert!(!bench.signals(G1).squelch);
}

#[test]
fn c5_8_2_12_a_refused_transfer_leaves_the_call_up() {
    let mut bench = Bench::new();
    bench.ring(FIRE, CENTRE, Routine);
    let (gate, reference) = bench.answer();
    let transfer = |to| Dcs::Transfer { gate, reference, to, subaddress: None };
    assert_eq!(bench.refusal(transfer(Address::new(101_555_555).unwrap())), Cause::UnknownNumber);
    bench.send(transfer(address(OTHER)));
    bench.command(OTHER, Command::Answer);
    expect!(bench, Dac::End { reference: Some(_), cause: Cause::CallOver, .. });
}

#[test]
fn c5_8_2_13_the_centre_enters_a_call_and_clears_it() {
    let (mut bench, caller) = (Bench::new(), address(FIRE));
    assert_eq!(bench.errand(Dcs::Intrusion { gate: G1, caller }), Cause::UnknownNumber);
    bench.ring(FIRE, address(OTHER), Routine);
    bench.command(OTHER, Command::Answer);
    bench.send(Dcs::Intrusion { gate: G1, caller });
    expect!(bench, Dac::Connect { .. });
    bench.send(Dcs::RemoteCallClearing { gate: G2, caller });
    assert_eq!(count!(bench, Dac::End { reference: Some(_), cause: Cause::CallOver, .. }), 2);
}
