//! The isolations of 6.1 and the fallback modes of 6.2.

use SystemMode::*;

use crate::script::*;

const EMPTY: [&str; 3] = ["EmergencyChannel 0", "OpenChannel 0", "Talkgroup 0"];
const FULL: [&str; 3] = ["EmergencyChannel 0", "OpenChannel 1", "Talkgroup 2"];

#[test]
fn c6_1_2_speech_goes_on_without_the_link() {
    let mut bench = Bench::new();
    let reference = bench.join_talkgroup(TERMINAL);
    bench.fault(Fault::I3Down, 0);
    bench.press(TERMINAL);
    bench.ring(FIRE, TERMINAL_ADDRESS, Emergency);
    bench.run(10_000);
    assert!(bench.signals(TERMINAL).confirms(PRESS));
    bench.connect(Version::LATEST).unwrap();
    assert_eq!(bench.refusal(dial(TERMINAL, &[FIRE], Routine)), Cause::GateBusy);
    bench.send(Dcs::DefaultCallWithdrawal { gate: TERMINAL, reference: None });
    expect!(bench, Dac::End { reference: ended, .. } if ended == Some(reference));
}

#[test]
fn c6_1_2_a_refusing_link_changes_nothing() {
    let mut bench = Bench::new();
    bench.fault(Fault::I3Refusing, 10);
    bench.run(9_000);
    assert_eq!(bench.refusal(dial(G1, &[FIRE], Routine)), Cause::TemporaryProblem);
    bench.run(1_000);
    bench.call_out(G1, FIRE);
}

#[test]
fn c6_1_3_an_isolated_gate_stays_in_its_call_and_says_nothing() {
    let mut bench = Bench::new();
    let reference = bench.call_out(G1, FIRE);
    bench.fault(Fault::GateIsolated(Some(G1)), 2);
    assert_eq!(bench.changes(), ["1 out"]);
    bench.press(G1);
    assert!(bench.signals(G1).confirms(PRESS));
    assert_eq!(bench.names(), [""; 0]);
    assert_eq!(bench.refusal(Dcs::AgReset { gate: G1 }), Cause::GateDefective);
    bench.run(2_000);
    assert_eq!(bench.changes(), ["1 in"]);
    bench.send(Dcs::Withdrawal { gate: G1, reference });
    expect!(bench, Dac::End { reference: Some(_), cause: Cause::CallOver, .. });
}

#[test]
fn c6_1_4_a_cut_circuit_frees_the_floor_for_good() {
    let mut bench = Bench::new();
    bench.join_talkgroup(G1);
    bench.press(G1);
    bench.fault(Fault::CircuitCut(Some(G1)), 3);
    bench.run(2_100);
    expect!(bench, Dac::TransmitInd { transmitting: false, .. });
    assert!(!bench.ports[&G1].circuit.is_alive());
    bench.run(2_000);
    assert!(bench.signals(G1).refuses(PRESS));
    assert_eq!(bench.changes(), [""; 0]);
}

#[test]
fn c6_1_5_a_gate_without_its_line_comes_back_free() {
    let mut bench = Bench::new();
    bench.join_talkgroup(TERMINAL);
    bench.fault(Fault::LineCut(Some(TERMINAL)), 20);
    expect!(bench, Dac::End { cause: Cause::LinkFailure, .. });
    bench.run(19_980);
    assert_eq!(bench.changes(), ["17 out", "Talkgroup 0"]);
    bench.run(20);
    assert_eq!(bench.changes(), ["17 in", "Talkgroup 2"]);
    bench.call_out(TERMINAL, FIRE);
}

#[test]
fn c6_2_2_1_entry_is_told_once_even_by_a_line_that_lags() {
    let mut bench = Bench::new();
    bench.set_mode(Fbm1, None);
    assert_eq!(bench.changes(), [""; 0]);
    bench.stalled.extend([G2, R2]);
    bench.set_mode(Fbm2, None);
    bench.set_mode(Normal, None);
    bench.stalled.clear();
    bench.settle();
    assert_eq!(bench.changes(), ["Fbm2", "Fbm2", "Normal", "Normal"], "for two handlers");
}

/// Changes the mode of cell 2, with the line of `slow` a second behind the other.
fn change(bench: &mut Bench, mode: SystemMode, slow: GateId) -> Vec<String> {
    bench.messages.clear();
    bench.stalled.insert(slow);
    bench.set_mode(mode, Some(2));
    bench.run(1_000);
    bench.stalled.clear();
    bench.settle();
    let mut changes = bench.changes();
    // The gates may come in either order.
    changes.iter_mut().for_each(|change| *change = change.replace("21", "gate").replace("22", "gate"));
    changes
}

#[test]
fn c6_2_figures_64_to_67_hold_whichever_line_is_first() {
    let (out, back) = (&["gate out"; 2][..], &["gate in"; 2][..]);
    for slow in [R1, R2] {
        let mut bench = Bench::new();
        bench.send(set_up(G1, 1, Routine, &[]));
        assert_eq!(change(&mut bench, Fbm31, slow), ["Fbm31"]);
        assert_eq!(change(&mut bench, Normal, slow), [out, &EMPTY, back, &["Normal"], &FULL].concat());
        assert_eq!(change(&mut bench, Fbm32, slow), [out, &EMPTY, back, &["Fbm32"]].concat());
        assert_eq!(change(&mut bench, Normal, slow), [out, back, &["Normal"], &FULL].concat());
    }
}

#[test]
fn c6_2_3_1_a_dead_line_delays_the_entry_by_seconds_only() {
    let mut bench = Bench::new();
    bench.stalled.insert(R1);
    bench.set_mode(Fbm32, Some(2));
    bench.run(6_000);
    assert_eq!(bench.changes(), [&["22 out", "21 out"][..], &EMPTY, &["22 in", "Fbm32"]].concat());
}

#[test]
fn c5_8_8_the_fallback_channel_is_all_that_fbm32_offers() {
    let mut bench = Bench::new();
    assert_eq!(bench.refusal(Dcs::FallbackMochEnter { gate: R1 }), Cause::ForbiddenService);
    bench.call_out(R1, FIRE);
    bench.set_mode(Fbm32, Some(2));
    expect!(bench, Dac::End { reference: Some(_), cause, .. } if cause != Cause::CallOver);
    assert_eq!(bench.refusal(dial(R1, &[FIRE], Routine)), Cause::TemporaryProblem);
    assert_eq!(bench.refusal(Dcs::SetManualKey { gate: R1, modifier: 1 }), Cause::TemporaryProblem);
    bench.send(Dcs::FallbackMochEnter { gate: R1 });
    let reference = expect!(bench, Dac::Connect { reference, .. } => reference);
    bench.command(FIRE, Command::Ptt(true));
    bench.run(200);
    expect!(bench, Dac::AgActivationInd { call: None, active: true, .. });
    assert!(bench.signals(R1).squelch);
    bench.send(Dcs::Withdrawal { gate: R1, reference });
    expect!(bench, Dac::End { cause: Cause::CallOver, .. });
    assert!(!bench.signals(R1).squelch);
}
