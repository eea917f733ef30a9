use std::{net::Ipv4Addr, time::Instant};

use jiff::Timestamp;

use super::rig::*;
use crate::{CallState, Dcs, DcsConfig, Dial, LinkState, NetworkConfig, Refusal, Transmit};

#[test]
fn the_walk_asks_one_thing_at_a_time_and_gives_up_on_silence() {
    let mut rig = Rig::unconnected(2, 0);
    rig.deaf_to = "DCS_CONFIGURATION_REQ";
    assert_eq!(rig.connect().len(), 1);
    assert_eq!(rig.dial(), Err(Refusal::LinkDown("main".into())));
    assert_eq!((rig.advance(10), rig.releases), (vec![], 1));
}

#[test]
fn a_missed_keep_alive_releases_the_link_but_not_the_circuits() {
    let mut rig = Rig::in_group(2, 0);
    rig.deaf_to = "DCS_INTERFACE_REQ";
    rig.advance(8);
    assert_eq!((rig.releases, rig.network().link), (1, LinkState::Down));
    assert_eq!((rig.circuits.len(), rig.routes.len()), (2, 1));
}

#[test]
fn a_call_that_comes_before_its_gate_is_learnt_rings() {
    let mut rig = Rig::unconnected(1, 0);
    rig.deaf_to = "DCS_CONFIGURATION_REQ";
    let [Out::ConfigurationReq { query }] = rig.connect()[..] else { panic!("no walk") };
    rig.say(incoming(G1, R7));
    rig.deaf_to = "";
    assert_eq!(rig.say(In::ConfigurationInd { query: Some(query), objects: vec![] }), []);
    assert_eq!(rig.call().state, CallState::Ringing);
}

#[test]
fn a_group_that_survived_the_outage_is_not_disturbed() {
    let mut rig = Rig::in_group(1, 0);
    rig.disconnect();
    assert_eq!(rig.connect(), [enter(G1, 101)]);
    assert_eq!(rig.say(end(G1, None, Cause::GateBusy)), [leave(G1, Some(R8))]);
    assert_eq!(rig.say(reference(G1, R7, ReferenceType::Current)), []);
    assert_eq!(rig.advance(600), []);
    assert!(rig.channel(101).available && rig.channel(101).joined);
}

#[test]
fn a_group_is_heard_again_by_a_user_who_returns_during_the_outage() {
    let mut rig = Rig::in_group(1, 0);
    rig.disconnect();
    rig.want(ANN, 101, false);
    rig.want(BOB, 101, true);
    assert_eq!(rig.routed_gate(&channel_id(101)), Some(G1));
    rig.want(BOB, 101, false);
    assert_eq!(rig.connect().last(), Some(&leave(G1, Some(R7))));
}

#[test]
fn a_restarted_dac_gets_the_group_back_and_loses_its_missing_gate() {
    let mut rig = Rig::in_group(2, 0);
    rig.disconnect();
    rig.gates = 1;
    rig.connect();
    assert_eq!(rig.say(offer(G1, R8, 101)), [Out::DefaultCallResp { gate: G1, reference: R8 }]);
    rig.say(connect(G1, R8));
    assert_eq!((rig.circuits.len(), rig.routed_gate(&channel_id(101))), (1, Some(G1)));
}

#[test]
fn a_private_call_lives_through_one_outage_and_is_found_ended_after_another() {
    let mut rig = Rig::ready(1, 0);
    rig.say(incoming(G1, R7));
    rig.say(connect(G1, R7));
    rig.disconnect();
    assert_eq!(rig.connect(), [leave(G1, None)]);
    rig.say(end(G1, None, Cause::GateBusy));
    rig.say(reference(G1, R7, ReferenceType::Current));
    assert_eq!((rig.advance(600), rig.call().state), (vec![], CallState::Connected));
    rig.disconnect();
    rig.connect();
    rig.say(end(G1, None, Cause::CallOver));
    assert_eq!(rig.call().state, CallState::Ended);
}

#[test]
fn a_private_call_left_from_before_the_start_is_ended() {
    let mut rig = Rig::unconnected(1, 0);
    rig.connect();
    assert!(matches!(rig.say(end(G1, None, Cause::GateBusy))[..], [Out::Withdrawal { .. }]));
    assert_eq!(
        rig.say(reference(G1, R7, ReferenceType::Current)),
        [Out::Withdrawal { gate: G1, reference: R7 }]
    );
}

#[test]
fn each_network_has_its_own_link_and_channels() {
    let networks = vec![NetworkConfig::new("north", "dac:1"), NetworkConfig::new("south", "dac:2")];
    let now = Instant::now();
    let mut dcs = Dcs::new(now, Timestamp::UNIX_EPOCH, DcsConfig { networks, ..DcsConfig::default() }, 0);
    for network in ["north".into(), "south".into()] {
        dcs.handle_connected(now, &network, Ipv4Addr::LOCALHOST.into());
        assert_eq!(dcs.poll_transmit().unwrap().0, network);
        dcs.handle_message(now, &network, In::InterfaceInd { version: Version::LATEST, epoch: None });
        while let Some((_, transmit)) = dcs.poll_transmit() {
            if let Transmit::Message(Out::ConfigurationReq { query }) = transmit {
                let objects = objects(query.class, 0);
                dcs.handle_message(now, &network, In::ConfigurationInd { query: Some(query), objects });
            }
        }
        dcs.handle_message(now, &network, list(&[101]));
    }
    dcs.handle_disconnected(now, &"north".into());
    let channels = dcs.state().channels;
    let available: Vec<_> = channels.iter().map(|channel| (channel.id.as_str(), channel.available)).collect();
    assert_eq!(available, [("north-tg-101", false), ("south-tg-101", true)]);
    let dial = Dial { to: vec![RADIO], ..Dial::default() };
    assert_eq!(dcs.dial(now, dial), Err(Refusal::NoGate("south".into())));
}

#[test]
fn c5_5_3_1_a_query_that_meets_a_passing_fault_is_repeated() {
    let mut rig = Rig::unconnected(1, 0);
    rig.deaf_to = "DCS_CONFIGURATION_REQ";
    let first = rig.connect();
    assert_eq!(rig.say(In::ConfigurationAck { cause: Cause::TemporaryProblem }), []);
    assert_eq!((rig.advance(1), rig.network().link), (first, LinkState::Down));
}
