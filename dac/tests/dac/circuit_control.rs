//! Local control, circuit control and what survives a restart (5.5, 5.6).

use r6dc_service::config::parse;

use crate::script::*;

#[test]
fn c5_5_1_messages_need_version_3_and_wait_for_it() {
    let mut bench = Bench::new();
    bench.disconnect();
    assert_eq!(bench.connect(Version::FIRST), Ok(Version::FIRST));
    assert_eq!(bench.refusal(status(G1, address(FIRE))), Cause::RequestNotSupported);
    bench.text_centre(FIRE, "later");
    let direct = OutgoingMessage::new(Recipient::Address(TERMINAL_ADDRESS), StatusContent::Code(7));
    bench.command(OTHER, Command::Request(Request::Send(direct)));
    bench.run(12_000);
    assert_eq!(count!(bench, Dac::StatusInd { .. }), 0);
    bench.disconnect();
    assert_eq!(bench.connect(Version::MAX), Ok(Version::LATEST));
    assert_eq!(count!(bench, Dac::StatusInd { .. }), 2);
}

#[test]
fn c5_5_2_a_silent_dcs_loses_the_link_after_t100_and_t101() {
    let mut bench = Bench::new();
    bench.keep_alive = None;
    bench.run(7_980);
    assert!(bench.version.is_some());
    bench.run(20);
    assert!(bench.version.is_none());
}

#[test]
fn c5_5_3_2_a_move_is_all_or_nothing() {
    let mut bench = Bench::new();
    for (to, gates, expected) in [
        (9, vec![R1], Cause::UnknownObject),
        (4, vec![R1, GateId::MAX], Cause::UnknownObject),
        (4, vec![R1, G1], Cause::BadParameter),
        (1, vec![R1], Cause::BadParameter),
        (4, vec![], Cause::BadParameter),
    ] {
        bench.send(Dcs::ConfigurationUpdateReq { trunk: trunk(to), gates });
        assert_eq!(Vec::from_iter(bench.messages.drain(..)), [Dac::ConfigurationAck { cause: expected }]);
    }
    assert_eq!(bench.gate_info(R1).trunk, trunk(3));
}

#[test]
fn c5_5_3_2_a_moved_gate_registers_in_the_new_cell_and_asks_for_its_group() {
    let mut bench = Bench::new();
    bench.join_talkgroup(R1);
    bench.send(Dcs::ConfigurationUpdateReq { trunk: trunk(4), gates: vec![R1] });
    expect!(bench, Dac::ConfigurationInd { query: Some(_), .. });
    expect!(bench, Dac::End { cause: Cause::CallOver, .. });
    let told = bench.messages.clone();
    assert_eq!(bench.changes(), ["21 out", "21 in", "Talkgroup 2"]);
    bench.messages = told;
    bench.confirm(R1);
    bench.set_mode(SystemMode::Fbm31, Some(1));
    assert_eq!(bench.changes(), ["Fbm31"]);
}

#[test]
fn c5_5_3_2_a_restart_keeps_moves_priority_forwarding_and_the_modifier() {
    let mut bench = Bench::new();
    bench.send(Dcs::ConfigurationUpdateReq { trunk: trunk(4), gates: vec![R1] });
    set_what_is_kept(&mut bench);
    bench.restart();
    assert_eq!(bench.gate_info(R1).trunk, trunk(4));
    check_what_is_kept(&mut bench);

    bench.config =
        parse(EXAMPLE.replace("count = 16", "count = 2").replace("handler = 3", "handler = 1").as_bytes())
            .unwrap();
    bench.restart();
    assert_eq!(bench.gate_info(R1).trunk, trunk(3), "trunk 4 is no longer a radio trunk");
}

fn set_what_is_kept(bench: &mut Bench) {
    bench.send(Dcs::PttPriorityChangeReq { gate: TERMINAL, priority: TransmitPriority::MAX });
    bench.send(Dcs::SetManualKey { gate: TERMINAL, modifier: 42 });
    bench.send(Dcs::ForwardReq { gate: TERMINAL, host: Some(address(OTHER)) });
    expect!(bench, Dac::ForwardState { host: Some(_), failure: None, .. });
}

fn check_what_is_kept(bench: &mut Bench) {
    assert_eq!(bench.gate_info(TERMINAL).forwarded_to, Some(address(OTHER)));
    bench.ring(POLICE, TERMINAL_ADDRESS, Routine);
    assert!(bench.radios[OTHER].events.iter().any(|event| matches!(event, Air::Incoming(_))));
    bench.join_talkgroup(TERMINAL);
    bench.radio_talks(FIRE, talkgroup(101));
    bench.press(TERMINAL);
    assert!(bench.signals(TERMINAL).confirms(PRESS), "its priority takes the floor from the radio");
    bench.send(Dcs::UseManualKey { gate: TERMINAL, on: true });
    expect!(bench, Dac::CipheringMode { encrypted: true, manual_key: true, .. });
}

#[test]
fn c5_6_1_a_reset_keeps_priority_forwarding_and_the_modifier() {
    let mut bench = Bench::new();
    set_what_is_kept(&mut bench);
    bench.send(Dcs::AgReset { gate: TERMINAL });
    check_what_is_kept(&mut bench);
}

#[test]
fn c5_6_1_a_reset_loses_the_call_and_the_barring() {
    let mut bench = Bench::new();
    bench.bar_all_but_the_pool();
    bench.send(bar(None, Some(trunk(1))));
    bench.join_talkgroup(G2);
    bench.ring(FIRE, CENTRE, Routine);
    expect!(bench, Dac::SignallingInd { signalling: Signalling::Overload, .. });
    bench.send(Dcs::AgReset { gate: G2 });
    expect!(bench, Dac::End { reference: Some(_), .. });
    assert_eq!(bench.changes(), ["2 out", "2 in"]);
    bench.ring(FIRE, CENTRE, Routine);
    assert_eq!(bench.answer().0, G2);
}

#[test]
fn c5_6_2_a_monitoring_gate_takes_no_call_until_it_is_lost() {
    let mut bench = Bench::new();
    assert_eq!(bench.refusal(monitor(G1)), Cause::ForbiddenService);
    for request in [bar(None, Some(trunk(1))), bar(Some(TERMINAL), None), monitor(R1)] {
        bench.send(request);
    }
    assert_eq!(bench.refusal(dial(R1, &[FIRE], Routine)), Cause::GateBusy);
    bench.ring(FIRE, CENTRE, Routine);
    assert_eq!(bench.answer().0, R2);
    bench.fault(Fault::LineCut(Some(R1)), 1);
    bench.run(1_000);
    bench.join_talkgroup(R1);
}

#[test]
fn c5_6_3_reachable_gates_are_barred_though_another_is_not() {
    let mut bench = Bench::new();
    bench.bar_all_but_the_pool();
    bench.fault(Fault::LineCut(Some(G1)), 1);
    assert_eq!(bench.refusal(bar(None, Some(trunk(1)))), Cause::GateDefective);
    bench.ring(FIRE, CENTRE, Routine);
    expect!(bench, Dac::SignallingInd { .. });
    assert_eq!(bench.refusal(bar(None, None)), Cause::BadParameter);
    assert_eq!(bench.refusal(bar(None, Some(trunk(9)))), Cause::UnknownObject);
}

#[test]
fn c5_6_4_only_a_line_gate_has_a_ptt_priority() {
    let request = Dcs::PttPriorityChangeReq { gate: R1, priority: TransmitPriority::MAX };
    assert_eq!(Bench::new().refusal(request), Cause::ForbiddenService);
}

#[test]
fn c5_6_5_the_manual_key_ends_with_its_communication() {
    let mut bench = Bench::new();
    assert_eq!(bench.refusal(Dcs::UseManualKey { gate: G1, on: true }), Cause::BadParameter);
    bench.send(Dcs::SetManualKey { gate: G1, modifier: 1 });
    bench.send(Dcs::UseManualKey { gate: G1, on: true });
    for keyed in [true, false] {
        let reference = bench.join_talkgroup(G1);
        bench.press(G1);
        expect!(bench, Dac::AgActivationInd { active: true, encrypted, .. } if encrypted == keyed);
        bench.signal(G1, Signals::default());
        bench.send(Dcs::DefaultCallWithdrawal { gate: G1, reference: Some(reference) });
        bench.run(5_000);
    }
}

#[test]
fn c5_6_6_a_failed_forwarding_changes_nothing() {
    let mut bench = Bench::new();
    bench.send(Dcs::ForwardReq { gate: G1, host: Address::new(101_555_555) });
    expect!(bench, Dac::ForwardState { host: None, failure: Some(Cause::UnknownNumber), .. });
    bench.join_talkgroup(G1);
    bench.send(Dcs::ForwardReq { gate: G1, host: Some(address(FIRE)) });
    expect!(bench, Dac::ForwardState { host: None, failure: Some(Cause::GateBusy), .. });
}
