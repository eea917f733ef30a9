use super::rig::*;
use crate::{CallState, Command, Refusal};

#[test]
fn an_outgoing_call_rings_connects_and_ends() {
    let mut rig = Rig::ready(1, 0);
    let id = rig.dial().unwrap();
    assert_eq!(rig.dial(), Err(Refusal::NoGate("main".into())));
    rig.say(reference(G1, R7, ReferenceType::New));
    rig.say(In::Alerting { gate: G1, reference: R7 });
    assert_eq!(rig.call().state, CallState::Alerting);
    assert_eq!(rig.advance(60), []);
    rig.say(connect(G1, R7));
    assert_eq!(rig.routed_gate(&id.into()), Some(G1));
    assert_eq!(rig.advance(3600), []);
    rig.say(end(G1, Some(R7), Cause::LostStation));
    let call = rig.call();
    assert_eq!((call.connected.unwrap().as_second(), call.ended.unwrap().as_second()), (60, 3660));
    assert_eq!(call.cause.unwrap().code, "lost_station");
    assert!(rig.routes.is_empty() && rig.dcs.state().calls.is_empty());
}

#[test]
fn an_incoming_call_wins_a_collision_and_ours_takes_another_gate() {
    let mut rig = Rig::ready(2, 0);
    let ours = rig.dial().unwrap();
    rig.sent();
    assert!(matches!(rig.say(incoming(G1, R7))[..], [Out::OutgoingSetup { gate: G2, .. }]));
    let theirs = rig.call().id;
    rig.dcs.answer(rig.now, theirs).unwrap();
    assert_eq!(rig.say(end(G1, None, Cause::GateBusy)), [Out::CallAnswer { gate: G1, reference: R7 }]);
    assert_eq!(rig.dcs.answer(rig.now, theirs), Err(Refusal::NotRinging(theirs)));
    rig.say(connect(G1, R7));
    assert_eq!(rig.routed_gate(&theirs.into()), Some(G1));
    assert_eq!(rig.dcs.call(ours).unwrap().state, CallState::Dialling);
}

#[test]
fn a_set_up_that_was_overtaken_and_begins_after_all_is_not_taken_for_the_next_call() {
    let mut rig = Rig::ready(1, 0);
    let first = rig.dial().unwrap();
    rig.say(incoming(G1, R7));
    rig.dcs.hang_up(rig.now, first).unwrap();
    assert_eq!(rig.say(end(G1, Some(R7), Cause::CallOver)), []);
    let second = rig.dial().unwrap();
    assert_eq!(rig.sent(), []);
    assert_eq!(rig.say(reference(G1, R8, ReferenceType::New)), [Out::Withdrawal { gate: G1, reference: R8 }]);
    rig.say(connect(G1, R8));
    assert_eq!(rig.routed_gate(&second.into()), None);
    assert!(matches!(rig.say(end(G1, Some(R8), Cause::CallOver))[..], [Out::OutgoingSetup { gate: G1, .. }]));
}

#[test]
fn a_set_up_that_was_overtaken_and_is_never_answered_costs_a_reset() {
    let mut rig = Rig::ready(1, 0);
    rig.dial().unwrap();
    rig.say(incoming(G1, R7));
    assert_eq!(rig.say(end(G1, Some(R7), Cause::CallOver)), []);
    assert_eq!(rig.advance(10), [Out::AgReset { gate: G1 }]);
}

#[test]
fn a_gate_that_is_in_no_call_and_keeps_refusing_is_left_to_rest() {
    let mut rig = Rig::ready(1, 0);
    rig.dial().unwrap();
    rig.sent();
    let clearing = [Out::DefaultCallWithdrawal { gate: G1, reference: None }];
    assert_eq!(rig.say(end(G1, None, Cause::GateBusy)), clearing);
    assert!(matches!(rig.say(end(G1, None, Cause::CallOver))[..], [Out::OutgoingSetup { gate: G1, .. }]));

    assert_eq!(rig.say(end(G1, None, Cause::GateBusy)), []);
    assert_eq!(rig.advance(1), clearing);
}

#[test]
fn a_call_that_loses_the_only_gate_ends() {
    let mut rig = Rig::ready(1, 0);
    rig.dial().unwrap();
    rig.say(incoming(G1, R7));
    rig.advance(5);
    assert_eq!(rig.call().cause.unwrap().code, "gate_busy");
}

#[test]
fn a_withdrawal_waits_for_the_reference_and_follows_its_correction() {
    let mut rig = Rig::ready(1, 0);
    let id = rig.dial().unwrap();
    rig.sent();
    rig.dcs.hang_up(rig.now, id).unwrap();
    assert_eq!(rig.sent(), []);
    assert_eq!(rig.say(reference(G1, R7, ReferenceType::New)), [Out::Withdrawal { gate: G1, reference: R7 }]);
    assert_eq!(
        rig.say(reference(G1, R8, ReferenceType::Current)),
        [Out::Withdrawal { gate: G1, reference: R8 }]
    );
}

#[test]
fn a_silent_gate_is_withdrawn_then_reset_then_cleared() {
    let mut rig = Rig::ready(1, 0);
    rig.dial().unwrap();
    rig.say(reference(G1, R7, ReferenceType::New));
    assert_eq!(rig.advance(30), [Out::Withdrawal { gate: G1, reference: R7 }]);
    assert_eq!(rig.call().state, CallState::Ended);
    assert_eq!(rig.advance(10), [Out::AgReset { gate: G1 }]);
    assert_eq!(rig.advance(30), [leave(G1, None)]);
}

#[test]
fn c5_8_2_3_a_tone_is_heard_before_the_call_connects() {
    let mut rig = Rig::ready(1, 0);
    let id = rig.dial().unwrap();
    rig.say(reference(G1, R7, ReferenceType::New));
    assert!(rig.routes.is_empty());
    rig.dcs.submit(rig.now, Command::Tone(id, Tone::RingBack));
    assert_eq!(rig.sent(), [Out::Tone { gate: G1, reference: R7, tone: Tone::RingBack }]);
    assert_eq!(rig.routed_gate(&id.into()), Some(G1));
    rig.say(end(G1, Some(R7), Cause::NoAnswer));
    assert!(rig.routes.is_empty());
}

#[test]
fn a_missed_emergency_call_raises_an_alarm_even_if_its_caller_is_hidden() {
    for shown in [true, false] {
        let (mut rig, mut setup) = (Rig::ready(1, 0), incoming(G1, R7));
        if let In::IncomingSetup { display, priority, .. } = &mut setup {
            (*display, *priority) = (shown, r6dc_tetrapol::CallPriority::Emergency);
        }
        rig.say(setup);
        rig.say(end(G1, Some(R7), Cause::CallOver));
        assert_eq!(rig.dcs.state().emergencies[0].address, RADIO);
    }
}
