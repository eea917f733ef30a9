//! Emergencies and messages (5.8.4, 5.9), and their replay.

use crate::script::*;

fn serials(bench: &mut Bench) -> Vec<Serial> {
    let serial = |message| match message {
        Dac::SignallingInd { serial, .. } | Dac::StatusInd { serial, .. } => Some(serial.unwrap()),
        _ => None,
    };
    bench.messages.drain(..).filter_map(serial).collect()
}

fn reconnect(bench: &mut Bench) {
    bench.disconnect();
    bench.connect(Version::LATEST).unwrap();
}

#[test]
fn c5_8_4_2_1_an_emergency_is_told_once_though_every_gate_is_busy() {
    let mut bench = Bench::new();
    for gate in [G1, TERMINAL, R1] {
        bench.join_talkgroup(gate);
    }
    bench.call_out(G2, OTHER);
    bench.send(monitor(R2));
    bench.stalled.extend([G1, R2]);
    bench.raise_emergency(FIRE);
    bench.run(2_000);
    bench.stalled.clear();
    bench.run(10_000);
    assert_eq!(count!(bench, Dac::SignallingInd { signalling: Signalling::EmergencyChannel, .. }), 1);
    assert_eq!(count!(bench, Dac::EmergencyNotification { cell: CELL, .. }), 2, "one for each handler");

    bench.messages.clear();
    bench.raise_emergency(FIRE);
    assert_eq!(
        count!(bench, Dac::SignallingInd { .. } | Dac::EmergencyNotification { .. }),
        3,
        "pressed again"
    );
    bench.raise_emergency(POLICE);
    assert_eq!(count!(bench, Dac::SignallingInd { signalling: Signalling::CrisisChannel, .. }), 1);
    assert_eq!(count!(bench, Dac::CrisisNotification { .. }), 2);
}

#[test]
fn c5_8_4_2_1_a_dispatcher_decides_or_the_delay_does() {
    for accept in [Some(true), Some(false), None] {
        let mut bench = Bench::new();
        bench.raise_emergency(AMBULANCE);
        let (address, cell, organisation) = expect!(
            bench, Dac::SignallingInd { address, cell, organisation, needs_reply: true, .. } => (address, cell, organisation)
        );
        let reply = |accept| Dcs::EmergencySetupAck { gate: G1, address, cell, organisation, accept };
        match accept {
            Some(accept) => assert_eq!(bench.errand(reply(accept)), Cause::CallOver),
            None => bench.run(16_000),
        }
        let opened = usize::from(accept != Some(false));
        assert_eq!(bench.list(trunk(1), ListClass::EmergencyChannel).len(), opened);
        assert_eq!(bench.errand(reply(true)), Cause::UnknownNumber);
    }
}

#[test]
fn c5_8_4_2_2_the_centre_opens_joins_and_releases_an_emergency_channel() {
    let mut bench = Bench::new();
    assert_eq!(bench.errand(Dcs::EchSetup { gate: G1, cell: CELL }), Cause::CallOver);
    assert_eq!(bench.errand(Dcs::EchSetup { gate: G1, cell: CELL }), Cause::CallOver);
    bench.join(G1, CallType::Emergency, &[GroupCall::Emergency(CELL)]);
    bench.radio_talks(FIRE, GroupCall::Emergency(CELL));
    assert!(bench.signals(G1).squelch);
    assert_eq!(bench.errand(Dcs::EchRelease { gate: G2, cell: CELL }), Cause::CallOver);
    assert_eq!(bench.list(trunk(1), ListClass::EmergencyChannel), []);
    assert!(!bench.signals(G1).squelch);
}

#[test]
fn c5_9_2_a_message_that_several_gates_request_comes_once() {
    let mut bench = Bench::new();
    for gate in [Some(G1), Some(R1)] {
        bench.send(Dcs::Config {
            gate,
            trunk: None,
            monitoring: None,
            incoming_calls: None,
            incoming_sms: Some(true),
        });
    }
    bench.text_centre(FIRE, "same");
    bench.text_centre(FIRE, "same");
    assert_eq!(count!(bench, Dac::StatusInd { from, .. } if *from == Some(address(FIRE))), 2);
}

#[test]
fn c5_9_3_the_gate_is_busy_until_the_confirmation() {
    let mut bench = Bench::new();
    bench.stalled.insert(G1);
    bench.send(status(G1, address(FIRE)));
    assert_eq!(bench.refusal(dial(G1, &[FIRE], Routine)), Cause::GateBusy);
    bench.stalled.clear();
    bench.send(Dcs::SortedListReq { trunk: trunk(1), class: ListClass::Group });
    expect!(bench, Dac::StatusConf { failure: None, .. });
    assert!(matches!(bench.radios[FIRE].events.last(), Some(Air::Message(_))));
    bench.send(status(G1, Address::new(101_555_555).unwrap()));
    expect!(bench, Dac::StatusConf { failure: Some(Cause::SubscriberProblem), .. });
}

#[test]
fn c6_1_2_an_indication_comes_again_until_the_link_has_outlived_it() {
    let mut bench = Bench::new();
    bench.raise_emergency(FIRE);
    bench.text_centre(OTHER, "hello");
    let first = serials(&mut bench);
    assert!(first.len() == 2 && first[0] != first[1]);
    // One keep-alive may have crossed them.
    bench.run(5_000);
    reconnect(&mut bench);
    assert_eq!(serials(&mut bench), first);
    bench.run(10_000);
    reconnect(&mut bench);
    assert_eq!(bench.names(), [""; 0]);

    bench.restart();
    bench.text_centre(OTHER, "hello");
    assert!(matches!(serials(&mut bench)[..], [serial] if !first.contains(&serial)));
}

#[test]
fn c6_1_2_what_happens_while_the_link_is_down_is_told_afterwards() {
    let mut bench = Bench::new();
    bench.fault(Fault::I3Down, 30);
    bench.raise_emergency(FIRE);
    bench.text_centre(OTHER, "hello");
    bench.ring(POLICE, CENTRE, Routine);
    bench.run(29_000);
    assert!(bench.connect(Version::LATEST).is_err());
    bench.run(1_000);
    bench.connect(Version::LATEST).unwrap();
    expect!(bench, Dac::SignallingInd { signalling: Signalling::EmergencyChannel, .. });
    expect!(bench, Dac::EmergencyNotification { .. });
    expect!(bench, Dac::SignallingInd { signalling: Signalling::Overload, .. });
    expect!(bench, Dac::StatusInd { .. });

    bench.send(Dcs::EchRelease { gate: G1, cell: CELL });
    reconnect(&mut bench);
    assert_eq!(count!(bench, Dac::EmergencyNotification { .. }), 0, "its channel is closed");
}

#[test]
fn c6_1_3_an_emergency_that_isolated_gates_hear_is_told_once() {
    for (isolated, at_once) in [(None, 0), (Some(G1), 1)] {
        let mut bench = Bench::new();
        bench.fault(Fault::GateIsolated(isolated), 2);
        bench.raise_emergency(FIRE);
        assert_eq!(count!(bench, Dac::SignallingInd { .. }), at_once);
        bench.run(2_000);
        assert_eq!(count!(bench, Dac::SignallingInd { .. }), 1);
    }
}

#[test]
fn c6_1_2_what_the_centre_may_have_missed_outlasts_a_restart() {
    let mut bench = Bench::new();
    bench.raise_emergency(FIRE);
    bench.text_centre(OTHER, "hello");
    let first = serials(&mut bench);

    bench.restart();
    reconnect(&mut bench);
    assert_eq!(serials(&mut bench), first);

    bench.run(15_000);
    bench.restart();
    reconnect(&mut bench);
    assert_eq!(serials(&mut bench), []);
}
