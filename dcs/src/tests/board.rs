//! Patches, forwards, intercoms and the supervision of circuits.

use std::{mem::take, net::SocketAddr};

use serde_json::json;

use super::{
    region::{AMBULANCE, FIRE, Region, from},
    rig::*,
};
use crate::*;

fn ids(groups: &[u16]) -> Vec<ChannelId> {
    groups.iter().copied().map(channel_id).collect()
}

fn patch(rig: &mut Rig, id: Option<PatchId>, groups: &[u16]) -> Result<PatchId, Refusal> {
    rig.dcs
        .set_patch(rig.now, id, NewPatch { channels: ids(groups), name: None, ..NewPatch::default() })
        .map(|patch| patch.id)
}

fn orders(rig: &mut Rig) -> Vec<MediaOrder> {
    rig.sent();
    take(&mut rig.board_orders)
}

fn bridge(id: PatchId, groups: &[u16]) -> MediaOrder {
    MediaOrder::Patch { id, channels: ids(groups) }
}

fn alarms(rig: &Rig) -> Vec<String> {
    rig.dcs.state().alarms.into_iter().map(|view| view.alarm.id).collect()
}

fn report(rig: &mut Rig, gate: GateId, alive: bool) -> Vec<Out> {
    rig.dcs.handle_circuit(rig.now, ([127, 0, 0, 1], 5000 + gate.get()).into(), alive);
    rig.sent()
}

fn incoming_calls(gate: GateId, on: bool) -> Out {
    Out::Config {
        gate: Some(gate),
        trunk: None,
        monitoring: None,
        incoming_calls: Some(on),
        incoming_sms: None,
    }
}

fn connect_all(region: &mut Region, channels: &[&str]) -> Result<PatchView, Refusal> {
    region.dcs.set_patch(region.now, None, from(json!({"channels": channels})))
}

#[test]
fn a_patch_keeps_its_members_joined_until_it_goes() {
    let mut rig = Rig::in_group(2, 0);
    let id = patch(&mut rig, None, &[101, 102]).unwrap();
    assert_eq!(rig.sent(), [enter(G2, 102)]);
    assert_eq!(rig.dcs.state().patches[0].waiting, ids(&[102]));
    rig.say(offer(G2, R8, 102));
    rig.say(connect(G2, R8));
    assert_eq!(rig.dcs.state().patches[0].waiting, []);
    assert_eq!(rig.want(ANN, 101, false), []);

    rig.dcs.remove_patch(rig.now, id).unwrap();
    assert_eq!(rig.sent(), [leave(G1, Some(R7)), leave(G2, Some(R8))]);
    assert_eq!(orders(&mut rig), [bridge(id, &[101, 102]), bridge(id, &[])]);
}

#[test]
fn patches_may_form_a_chain_but_no_loop() {
    let mut rig = Rig::ready(3, 0);
    let first = patch(&mut rig, None, &[101, 102]).unwrap();
    let second = patch(&mut rig, None, &[102, 103]).unwrap();
    assert_eq!(orders(&mut rig), [bridge(first, &[101, 102]), bridge(first, &[101, 102, 103])]);

    let before = rig.dcs.state();
    for (id, groups) in [(None, &[103, 101][..]), (None, &[102, 101]), (Some(second), &[101, 102, 103])] {
        let refusal = patch(&mut rig, id, groups).unwrap_err();
        assert!(refusal.code() == "loop" && refusal.to_string().contains(&first.to_string()), "{refusal}");
    }
    for groups in [&[101][..], &[101, 101], &[]] {
        assert_eq!(patch(&mut rig, None, groups).unwrap_err().kind(), RefusalKind::Invalid);
    }
    assert_eq!(patch(&mut rig, None, &[101, 999]), Err(Refusal::UnknownChannel(channel_id(999))));
    assert_eq!(rig.dcs.state(), before);

    patch(&mut rig, Some(second), &[101, 103]).unwrap();
    rig.dcs.remove_patch(rig.now, first).unwrap();
    assert_eq!(orders(&mut rig), [bridge(first, &[]), bridge(second, &[101, 103])]);
}

#[test]
fn a_loop_through_a_scan_is_refused() {
    let mut region = Region::new(json!({}));
    let scan = Command::Scan(from(json!({"channels": ["n-tg-101", "n-tg-102"], "mode": "sequential"})));
    let scan = region.ask(scan).unwrap();
    let scan = scan["id"].as_str().unwrap();
    assert_eq!(connect_all(&mut region, &[scan, "n-tg-102"]).unwrap_err().code(), "loop");
    connect_all(&mut region, &[scan, "n-tg-301"]).unwrap();
    assert_eq!(connect_all(&mut region, &["n-tg-301", "n-tg-101"]).unwrap_err().code(), "loop");

    region.ask(Command::Release(scan.into())).unwrap();
    region.until("the patch to go with the scan", |region| region.dcs.state().patches.is_empty());
}

#[test]
fn a_merge_suspends_the_member_that_would_loop_and_bars_a_new_loop() {
    let mut region = Region::new(json!({}));
    connect_all(&mut region, &["n-tg-101", "n-tg-201"]).unwrap();
    let merge = region.ask(Command::Merge(from(json!({"channels": ["n-tg-101", "n-tg-201"]})))).unwrap();
    let merge = merge["id"].as_str().unwrap();
    assert_eq!(region.dcs.state().patches[0].suspended, ["n-tg-201".into()]);
    assert_eq!(connect_all(&mut region, &[merge, "n-tg-201"]).unwrap_err().code(), "loop");
    region.until("a gate in the merge", |region| region.is_joined(merge));

    region.ask(Command::Release(merge.into())).unwrap();
    region.until("the patch to be whole", |region| {
        let patch = region.dcs.state().patches.remove(0);
        patch.suspended.is_empty() && patch.waiting.is_empty()
    });
}

#[test]
fn a_call_that_ends_leaves_its_patch_and_its_forward() {
    let mut rig = Rig::ready(4, 0);
    let call = rig.dial().unwrap();
    let mut with_call = |groups: &[u16]| {
        let channels = [ids(groups), vec![call.into()]].concat();
        rig.dcs.set_patch(rig.now, None, NewPatch { channels, name: None, ..NewPatch::default() }).unwrap().id
    };
    let (larger, _) = (with_call(&[101, 102]), with_call(&[103]));
    rig.dcs.add_forward(rig.now, from(json!({"channel": call, "to": "127.0.0.1:6000"}))).unwrap();
    orders(&mut rig);

    rig.dcs.hang_up(rig.now, call).unwrap();
    let state = rig.dcs.state();
    assert_eq!(state.patches.iter().map(|it| &it.channels).collect::<Vec<_>>(), [&ids(&[101, 102])]);
    assert_eq!(state.forwards, []);
    let orders = orders(&mut rig);
    assert_eq!(orders[0], bridge(larger, &[101, 102]));
    assert!(matches!(orders[1..], [MediaOrder::Forward { to: None, .. }]));
}

#[test]
fn a_restart_keeps_the_talkgroups_of_a_patch_and_drops_its_call() {
    let mut rig = Rig::ready(4, 0);
    let channels = [ids(&[101, 102]), vec![rig.dial().unwrap().into()]].concat();
    let id = rig
        .dcs
        .set_patch(rig.now, None, NewPatch { channels, name: None, ..NewPatch::default() })
        .unwrap()
        .id;
    let saved = Saved { patches: rig.dcs.state().patches, ..Saved::default() };

    let mut rig = Rig::unconnected(2, 0);
    rig.dcs.restore(rig.now, saved);
    assert_eq!(orders(&mut rig), [bridge(id, &[101, 102])]);
    rig.connect();
    assert_eq!(rig.say(end(G1, None, Cause::CallOver)), [enter(G1, 101)]);
    assert_eq!(rig.say(end(G2, None, Cause::CallOver)), [enter(G2, 102)]);
}

#[test]
fn a_patch_joins_the_same_group_number_of_two_networks() {
    let mut region = Region::new(json!({}));
    let mut config = region.config.clone();
    config.networks.push(NetworkConfig::new("far", "dac:2"));
    let mut patch = connect_all(&mut region, &["n-tg-101", "n-tg-102"]).unwrap();
    patch.channels[1] = "far-tg-101".into();
    region.disconnect();
    region.dcs = Dcs::new(region.now, jiff::Timestamp::UNIX_EPOCH, config, 0);
    region.dcs.restore(region.now, Saved { patches: vec![patch.clone()], ..Saved::default() });
    let channels = vec!["far-tg-101".into(), "n-tg-101".into()];
    assert_eq!(region.dcs.poll_media(), Some(MediaOrder::Patch { id: patch.id, channels }));

    region.connect();
    region.until("the near member to be joined", |region| region.is_joined("n-tg-101"));
    let patch = region.dcs.state().patches.remove(0);
    assert_eq!((patch.waiting, patch.suspended), (vec!["far-tg-101".into()], vec![]));
}

#[test]
fn a_forward_goes_to_one_host_and_never_to_a_circuit() {
    let mut rig = Rig::ready(1, 0);
    let forward = |rig: &mut Rig, to: &str| {
        rig.dcs.add_forward(
            rig.now,
            NewForward { channel: channel_id(101), to: to.parse().unwrap(), set_by: Default::default() },
        )
    };
    let circuits = ["127.0.0.1:5001", "127.0.0.2:5001", "[::ffff:127.0.0.1]:5001"];
    let no_host = ["0.0.0.0:6000", "[::]:6000", "224.0.0.1:6000", "255.255.255.255:6000", "127.0.0.1:0"];
    for to in circuits.into_iter().chain(no_host) {
        assert_eq!(forward(&mut rig, to).unwrap_err().kind(), RefusalKind::Invalid, "{to}");
    }
    let ForwardView { id, to, .. } = forward(&mut rig, "127.0.0.1:5002").unwrap();
    assert_eq!(forward(&mut rig, "127.0.0.1:5002").unwrap_err().kind(), RefusalKind::Conflict);
    assert_eq!(rig.sent(), [enter(G1, 101)]);

    rig.say(registration(G2, true));
    assert!(rig.dcs.state().forwards[0].suspended, "a new gate has taken the address");
    let order = |to: Option<SocketAddr>| MediaOrder::Forward { id, channel: channel_id(101), to };
    assert_eq!(orders(&mut rig), [order(Some(to)), order(None)]);
}

#[test]
fn an_intercom_is_for_its_positions_and_ends_when_one_is_left() {
    let mut rig = Rig::ready(1, 0);
    let new = NewIntercom { from: Some(ANN.into()), to: vec![BOB.into()] };
    rig.dcs.attend(rig.now, ANN, "Ann".into(), Default::default());
    assert_eq!(rig.dcs.open_intercom(rig.now, new.clone()), Err(Refusal::UnknownPosition(BOB.into())));
    rig.dcs.attend(rig.now, BOB, "Bob".into(), Default::default());
    let channel = ChannelId::from(rig.dcs.open_intercom(rig.now, new).unwrap().id);
    assert_eq!(orders(&mut rig), [MediaOrder::Intercom { channel: channel.clone() }]);
    assert_eq!(rig.dcs.want(rig.now, BOB, &channel, true), Ok(()));
    assert!(rig.dcs.want(rig.now, UserId(3), &channel, true).is_err());
    rig.dcs.handle_floor(channel, Some(Speaker::Position { name: "Ann".into() }));
    assert_eq!(rig.dcs.state().floors.len(), 1);

    rig.dcs.forget(rig.now, BOB);
    let state = rig.dcs.state();
    assert_eq!((state.positions.len(), state.intercoms, state.floors), (1, vec![], vec![]));
}

#[test]
fn the_switch_is_told_of_talkers_and_emergencies() {
    let mut rig = Rig::in_group(2, 0);
    let (reception, address) = (Reception::Begin, Some(RADIO));
    rig.say(In::TalkingPartyId { gate: G1, reference: R7, reception, address, display: true });
    assert_eq!(orders(&mut rig), [MediaOrder::Talker { channel: channel_id(101), address: RADIO }]);

    let call = rig.dcs.dial(rig.now, from(json!({"to": [FIRE], "priority": "emergency"}))).unwrap();
    assert_eq!(orders(&mut rig), [MediaOrder::Urgent { channel: call.id.into(), on: true }]);

    let entries = vec![ListEntry::EmergencyChannel(from(json!(2)))];
    rig.say(In::SortedListInd { trunk: TrunkId::MIN, class: ListClass::EmergencyChannel, entries });
    assert_eq!(orders(&mut rig), [MediaOrder::Urgent { channel: "main-ec-2".into(), on: true }]);
}

#[test]
fn the_configuration_keeps_a_talkgroup_joined() {
    let mut region = Region::new(json!({"talkgroup": [{"group": 102, "name": "Log", "keep_joined": true}]}));
    region.until("a gate in it", |region| region.is_joined("n-tg-102"));
    let id = connect_all(&mut region, &["n-tg-101", "n-tg-102"]).unwrap().id;
    region.dcs.remove_patch(region.now, id).unwrap();
    region.run(5);
    assert!(region.is_joined("n-tg-102") && !region.is_joined("n-tg-101"));
}

#[test]
fn c6_1_4_a_dead_circuit_loses_its_channel_and_gets_no_call_until_it_is_back() {
    let mut rig = Rig::in_group(2, 0);
    assert_eq!(report(&mut rig, G1, false), [incoming_calls(G1, false), leave(G1, Some(R7)), enter(G2, 101)]);
    assert_eq!(alarms(&rig), ["circuit-main-1"]);
    rig.say(end(G1, Some(R7), Cause::CallOver));
    assert_eq!(rig.want(BOB, 102, true), []);
    assert!(rig.dial().is_err());

    assert_eq!(report(&mut rig, G1, true), [incoming_calls(G1, true), enter(G1, 102)]);
    assert!(alarms(&rig).is_empty());
}

#[test]
fn c6_1_4_with_every_circuit_dead_messages_and_emergency_replies_still_go() {
    let mut region = Region::new(json!({}));
    for gate in region.dac.gates() {
        region.dcs.handle_circuit(region.now, ([127, 0, 0, 1], gate.get()).into(), false);
    }
    region.run(1);
    assert!(region.gates().iter().all(|gate| gate.circuit_down));
    region.ask(Command::Send(from(json!({"to": FIRE, "text": "Use your phone"})))).unwrap();
    region.until("the message", |region| region.texts(MessageState::Sent) == ["Use your phone"]);
    let emergency = region.emergency(AMBULANCE, EmergencyState::Pending);
    region.ask(Command::Emergency(emergency.id, EmergencyAction::Accept, "ann".into())).unwrap();
    assert_eq!(region.count("DCS_EMERGENCY_SETUP_ACK"), 1);
    region.run(5);
    assert_eq!(region.count("DCS_DEFAULT_CALL_ENTER"), 0);
}

#[test]
fn c6_1_4_without_the_link_a_channel_waits_for_its_own_circuit() {
    let mut rig = Rig::in_group(2, 0);
    rig.disconnect();
    report(&mut rig, G1, false);
    assert_eq!(alarms(&rig), ["circuit-main-1", "link-main"]);
    report(&mut rig, G1, true);
    assert_eq!(rig.routed_gate(&channel_id(101)), Some(G1));
    rig.connect();
    assert!(alarms(&rig).is_empty());
}

#[test]
fn a_link_or_a_circuit_that_never_comes_up_raises_an_alarm() {
    let mut rig = Rig::unconnected(2, 0);
    let networks = vec![NetworkConfig::new("main", "dac:1")];
    let config =
        DcsConfig { networks, circuits: Some(([127, 0, 0, 1], 4000).into()), ..DcsConfig::default() };
    rig.dcs = Dcs::new(rig.now, jiff::Timestamp::UNIX_EPOCH, config, 0);
    rig.dcs.restore(rig.now, Saved::default());
    rig.advance(9);
    assert!(alarms(&rig).is_empty());
    rig.advance(1);
    assert_eq!(alarms(&rig), ["link-main"]);

    rig.connect();
    rig.advance(10);
    assert_eq!(alarms(&rig), ["circuits-main"]);
    report(&mut rig, G1, true);
    rig.advance(10);
    assert_eq!(alarms(&rig), ["circuit-main-2"]);
}
