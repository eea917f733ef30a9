use r6dc_tetrapol::GroupCall;

use super::rig::*;
use crate::Refusal;

#[test]
fn users_share_one_gate_until_the_last_leaves() {
    let mut rig = Rig::in_group(3, 1);
    assert_eq!(rig.want(BOB, 101, true), []);
    assert_eq!(rig.want(ANN, 101, false), []);
    assert_eq!(rig.routed_gate(&channel_id(101)), Some(G1));
    rig.dcs.forget(rig.now, BOB);
    assert_eq!(rig.sent(), [leave(G1, Some(R7))]);
    assert!(rig.routes.is_empty());
    assert_eq!(rig.dcs.want(rig.now, ANN, &channel_id(9), true), Err(Refusal::UnknownChannel(channel_id(9))));
}

#[test]
fn a_channel_waits_rather_than_take_the_reserve() {
    let mut rig = Rig::in_group(2, 1);
    assert_eq!(rig.want(BOB, 102, true), []);
    assert!(rig.channel(102).waiting);
    rig.want(ANN, 101, false);
    assert_eq!(rig.say(end(G1, Some(R7), Cause::CallOver)), [enter(G2, 102)]);
    rig.dial().unwrap();
    assert!(matches!(rig.sent()[..], [Out::OutgoingSetup { gate: G1, .. }]));
}

#[test]
fn a_refused_join_is_tried_again_later_on_another_gate() {
    let mut rig = Rig::ready(2, 0);
    rig.want(ANN, 101, true);
    assert_eq!(rig.say(end(G1, None, Cause::GateDefective)), []);
    assert_eq!(rig.advance(1), [enter(G2, 101)]);
}

#[test]
fn a_channel_moves_off_a_gate_that_is_lost() {
    let mut rig = Rig::in_group(2, 0);
    assert_eq!(rig.say(registration(G1, false)), [enter(G2, 101)]);
    assert!(rig.routes.is_empty());
    assert_eq!(rig.say(registration(G1, true)), [leave(G1, None)]);
}

#[test]
fn a_wanted_channel_outlives_its_absence_from_the_list() {
    let mut rig = Rig::in_group(1, 1);
    assert_eq!(rig.say(list(&[])), [leave(G1, Some(R7))]);
    assert_eq!(rig.say(end(G1, Some(R7), Cause::CallOver)), []);
    assert_eq!(rig.dcs.state().channels.len(), 1);
    assert!(!rig.channel(101).available);
    assert_eq!(rig.say(list(&[101])), [enter(G1, 101)]);
}

#[test]
fn a_gate_returns_to_its_group_after_preemption() {
    let mut rig = Rig::in_group(1, 0);
    rig.say(end(G1, Some(R7), Cause::CallOver));
    rig.say(incoming(G1, R8));
    assert_eq!(rig.say(end(G1, None, Cause::GateBusy)), []);
    rig.say(end(G1, Some(R8), Cause::CallOver));
    let reference = R8.next();
    assert_eq!(rig.say(offer(G1, reference, 101)), [Out::DefaultCallResp { gate: G1, reference }]);
    assert_eq!(rig.say(end(G1, None, Cause::GateBusy)), []);
    rig.say(connect(G1, reference));
    assert_eq!(rig.routed_gate(&channel_id(101)), Some(G1));
}

#[test]
fn a_gate_that_returns_to_a_group_that_has_another_is_withdrawn() {
    let mut rig = Rig::in_group(2, 0);
    assert_eq!(rig.say(offer(G2, R8, 101)), [leave(G2, Some(R8))]);
}

#[test]
fn activity_and_talkers_are_shown_until_the_link_is_lost() {
    let mut rig = Rig::in_group(2, 0);
    let call = GroupCall::Talkgroup(talkgroup(102));
    rig.say(In::AhActivationInd { handler: HandlerId::MIN, call, active: true, encrypted: false });
    assert!(rig.channel(102).active);
    let talker = |reference, display| In::TalkingPartyId {
        gate: G1,
        reference,
        reception: Reception::Address,
        address: Some(RADIO),
        display,
    };
    rig.say(talker(R8, true));
    assert!(!rig.channel(101).traffic.receiving);
    rig.say(talker(R7, false));
    assert!(rig.channel(101).traffic.receiving && rig.channel(101).traffic.talker.is_none());
    rig.say(talker(R7, true));
    assert_eq!(rig.channel(101).traffic.talker.unwrap().alias.unwrap(), "Engine 1");
    rig.say(In::TransmitInd { gate: G1, reference: R7, transmitting: true });
    assert!(rig.channel(101).traffic.transmitting);
    rig.disconnect();
    assert!(!rig.channel(102).active && !rig.channel(101).traffic.receiving);
}

#[test]
fn c5_8_1_4_1_the_end_of_another_transaction_is_ignored() {
    let mut rig = Rig::in_group(2, 0);
    assert_eq!(rig.say(end(G1, Some(R8), Cause::CallOver)), []);
    assert!(rig.channel(101).joined);
}

#[test]
fn a_new_directory_renames_the_channel_and_its_talker() {
    let mut rig = Rig::in_group(2, 0);
    let (reception, address) = (Reception::Address, Some(RADIO));
    rig.say(In::TalkingPartyId { gate: G1, reference: R7, reception, address, display: true });
    let mut directory: crate::Directory = [(RADIO, "Ladder".to_owned())].into_iter().collect();
    directory.channels.insert(channel_id(101), "North".into());
    rig.dcs.set_directory(rig.now, directory);
    assert_eq!(rig.sent(), []);
    let channel = rig.channel(101);
    assert_eq!([channel.name, channel.traffic.talker.unwrap().alias.unwrap()], ["North", "Ladder"]);
}
