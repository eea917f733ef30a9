//! The procedures of PAS 0001-5-4, by clause, against the real DAC and network.

use std::time::Duration;

use jiff::Timestamp;
use proptest::{prelude::*, test_runner::RngSeed};
use r6dc_r6::i3::{
    DacMessage, DcsMessage, GateId, HandlerId, ListClass, ListEntry, OpenChannelInfo, Signalling,
    StatusContent, TrunkId,
};
use r6dc_swmi::{Action, Fault};
use r6dc_tetrapol::{CallPriority, SystemMode};
use serde_json::{Value, json};

use super::region::*;
use crate::*;

fn set_gate(gate: u16, change: Value) -> Command {
    Command::SetGate("n".into(), GateId::new(gate).unwrap(), from(change))
}

fn text(text: &str, priority: &str) -> Command {
    Command::Send(from(json!({"to": FIRE, "text": text, "priority": priority})))
}

fn merge() -> Command {
    Command::Merge(from(json!({"channels": ["n-tg-101", "n-tg-201"]})))
}

fn fall_back(region: &mut Region, mode: SystemMode, cell: u16) {
    let fault = Fault::Fallback { mode, cell: from(json!(cell)) };
    region.simulator.start_fault(region.now, fault, Duration::from_secs(15)).unwrap();
    region
        .until("the mode", |region| region.dcs.state().networks[0].handlers.iter().any(|it| it.mode == mode));
}

fn monitors(region: &Region) -> Vec<String> {
    region
        .gates()
        .into_iter()
        .filter(|gate| gate.state == GateState::Monitoring)
        .map(|gate| gate.id)
        .collect()
}

#[test]
fn c5_3_an_old_version_refuses_messages() {
    let mut region = Region::new(json!({"version": 2}));
    assert_eq!(region.ask(text("a", "routine")).unwrap_err().kind(), RefusalKind::Conflict);
}

#[test]
fn c5_5_3_2_only_a_radio_gate_moves() {
    let mut region = Region::new(json!({}));
    assert_eq!(region.ask(set_gate(22, json!({"trunk": "4"}))).unwrap()["trunk"], "4");
    assert_eq!(region.ask(set_gate(1, json!({"trunk": 4}))).unwrap_err().kind(), RefusalKind::Invalid);
}

#[test]
fn c5_6_1_settings_are_sent_again_after_a_reset() {
    let mut region = Region::new(json!({}));
    let change = json!({"incoming_calls": false, "ptt_priority": 5, "forward_to": FIRE});
    assert_eq!(region.ask(set_gate(17, change)).unwrap()["forward_to"], FIRE);
    region.sent.clear();
    region.ask(Command::ResetGate("n".into(), GateId::new(17).unwrap())).unwrap();
    region.until("the gate to return", Region::is_settled);
    assert_eq!(["DCS_CONFIG", "DCS_PTT_PRIORITY_CHANGE_REQ"].map(|name| region.count(name)), [1, 1]);
    let settings = json!(region.dcs.poll_settings().unwrap().1);
    assert_eq!(json!(from::<Settings>(settings.clone())), settings);
}

#[test]
fn c5_6_2_a_lost_monitoring_gate_is_replaced() {
    let mut region = Region::new(json!({}));
    region.occupy_every_gate();
    let before = monitors(&region);
    region.connect();
    assert_eq!((monitors(&region), before.len()), (before.clone(), 1));
    region.dac.handle_line_down(region.now, GateId::new(before[0].parse().unwrap()).unwrap());
    region.until("another monitor", |region| matches!(&monitors(region)[..], [gate] if *gate != before[0]));
    assert_eq!(region.count("DCS_AG_RESET"), 0);
}

#[test]
fn c5_7_3_an_external_group_can_be_joined() {
    let mut region = Region::new(json!({"external_groups": [{"group": 401, "coverage": 1}]}));
    region.want("n-tg-401");
    assert!(region.is_joined("n-tg-401"));
}

#[test]
fn c5_8_1_2_2_only_an_urgent_call_takes_a_gate_and_the_group_returns() {
    let mut region = Region::new(json!({}));
    region.occupy_every_gate();
    let before = region.dcs.state().channels;
    assert!(region.ask(Command::Dial(from(json!({"to": [FIRE]})))).unwrap_err().retry());
    let call = region.ask(Command::Dial(from(json!({"to": [FIRE], "priority": "emergency"})))).unwrap();
    region.until("the call", |region| region.dcs.state().calls[0].state == CallState::Connected);
    region.ask(Command::HangUp(from(call["id"].clone()))).unwrap();
    region.until("the group's return", |region| region.dcs.state().channels == before);
}

#[test]
fn c5_8_2_9_clearing_a_call_that_does_not_exist_is_refused() {
    let mut region = Region::new(json!({}));
    let refusal = region.ask(Command::ClearCall(from(json!({"caller": FIRE})))).unwrap_err();
    assert_eq!((refusal.code().as_str(), refusal.retry()), ("unknown_number", false));
}

#[test]
fn c5_8_2_11_a_request_stays_until_the_radio_is_called() {
    let mut region = Region::new(json!({}));
    region.radio(FIRE, Action::CallBack);
    region.until("the request", |region| !region.dcs.state().callbacks.is_empty());
    region
        .ask(Command::Callback(
            region.dcs.state().callbacks[0].id,
            crate::CallbackAction::Call,
            "desk".into(),
        ))
        .unwrap();
    region.until("the request to go", |region| region.dcs.state().callbacks.is_empty());
}

#[test]
fn c5_8_3_3_3_an_unused_broadcast_is_released() {
    let mut region = Region::new(json!({"broadcast_limit": 3}));
    let channel = region.ask(Command::OpenChannel(from(json!({"number": 5, "kind": "broadcast"})))).unwrap();
    assert_eq!(channel["kind"], "broadcast");
    region.until("the release", |region| region.channel("n-oc-5").is_none());
    assert_eq!(region.count("DCS_MOCH_RELEASE"), 1);
}

#[test]
fn c5_8_4_emergencies_are_answered_joined_and_cleared_with_every_gate_busy() {
    for (radio, state) in [
        (FIRE, EmergencyState::Active),
        (AMBULANCE, EmergencyState::Pending),
        (POLICE, EmergencyState::Active),
    ] {
        let mut region = Region::new(json!({}));
        region.occupy_every_gate();
        let emergency = region.emergency(radio, state);
        region.ask(Command::Emergency(emergency.id, EmergencyAction::Accept, "ann".into())).unwrap();
        region.until("its channel", |region| region.hears_emergency_of(radio));
        let channel = region.emergency_of(radio).unwrap().channel.unwrap();
        assert_eq!(
            region.ask(Command::Emergency(emergency.id, EmergencyAction::Clear, "ann".into())).unwrap()["state"],
            "cleared"
        );
        region.until("the channel to go", |region| region.channel(channel.as_str()).is_none());
        assert_eq!(region.dcs.state().emergencies, []);
    }
}

#[test]
fn c5_8_4_3_a_release_spares_an_emergency_that_is_signalled_meanwhile() {
    for has_left in [false, true] {
        let mut region = Region::new(json!({}));
        let first = region.emergency(FIRE, EmergencyState::Active);
        region.until("its channel", |region| region.hears_emergency_of(FIRE));
        if !has_left {
            region.occupy_every_gate();
        }
        let ticket =
            region.dcs.submit(region.now, Command::Emergency(first.id, EmergencyAction::Clear, "ann".into()));
        let (cell, address) = (first.cell.unwrap(), address(POLICE));
        let news = DacMessage::EmergencyNotification { handler: HandlerId::MIN, cell, address };
        region.dcs.handle_message(region.now, &"n".into(), news);
        region.until("an outcome", |region| region.outcomes.contains_key(&ticket));
        assert_eq!(region.outcomes[&ticket].is_ok(), has_left);
        assert_eq!(region.emergency_of(FIRE).is_none(), has_left);
        assert_eq!(region.emergency_of(POLICE).unwrap().state, EmergencyState::Active);
        if !has_left {
            region.until("the channel to be kept", |region| region.hears_emergency_of(POLICE));
        }
    }
}

#[test]
fn c5_8_4_3_a_channel_that_opens_again_before_the_lists_show_its_release_is_joined() {
    let mut region = Region::new(json!({}));
    for _ in 0..3 {
        let emergency = region.emergency(FIRE, EmergencyState::Active);
        region.until("its channel", |region| region.hears_emergency_of(FIRE));
        region.ask(Command::Emergency(emergency.id, EmergencyAction::Clear, "ann".into())).unwrap();
    }
}

#[test]
fn c5_8_4_2_1_an_emergency_that_the_network_has_forgotten_can_be_cleared() {
    let mut region = Region::new(json!({}));
    let signal = DacMessage::SignallingInd {
        trunk: TrunkId::MIN,
        signalling: Signalling::EmergencyChannel,
        address: address(AMBULANCE),
        cell: from(json!(2)),
        organisation: from(json!(2)),
        priority: CallPriority::Emergency,
        needs_reply: true,
        serial: None,
    };
    region.dcs.handle_message(region.now, &"n".into(), signal);
    let id = region.emergency_of(AMBULANCE).unwrap().id;
    assert_eq!(
        region.ask(Command::Emergency(id, EmergencyAction::Accept, "ann".into())).unwrap_err().code(),
        "conflict"
    );
    assert_eq!(
        region.ask(Command::Emergency(id, EmergencyAction::Clear, "ann".into())).unwrap()["state"],
        "cleared"
    );
}

#[test]
fn c5_8_4_who_took_an_emergency_outlives_a_restart_but_not_a_new_signal() {
    let mut region = Region::new(json!({}));
    let signal = |region: &mut Region, serial: u32| {
        let signal = DacMessage::SignallingInd {
            trunk: TrunkId::MIN,
            signalling: Signalling::EmergencyChannel,
            address: address(FIRE),
            cell: from(json!(1)),
            organisation: from(json!(1)),
            priority: CallPriority::Emergency,
            needs_reply: false,
            serial: from(json!(serial)),
        };
        region.dcs.handle_message(region.now, &"n".into(), signal);
        region.emergency_of(FIRE).unwrap()
    };
    let id = signal(&mut region, 1).id;
    for dispatcher in ["ann", "bob"] {
        region.ask(Command::Emergency(id, EmergencyAction::Acknowledge, dispatcher.into())).unwrap();
    }
    let emergencies = vec![region.emergency_of(FIRE).unwrap()];
    region.dcs = Dcs::new(region.now, Timestamp::UNIX_EPOCH, region.config.clone(), 0);
    region.dcs.restore(region.now, Saved { emergencies, ..Saved::default() });
    region.connect();
    assert_eq!(signal(&mut region, 1).acknowledged_by.as_deref(), Some("ann"));
    let anew = signal(&mut region, 2);
    assert_eq!((anew.id, anew.acknowledged, anew.acknowledged_by), (id, None, None));
}

#[test]
fn c5_7_5_a_late_list_of_a_radio_trunk_does_not_change_an_open_channels_groups() {
    let mut region = Region::new(json!({}));
    region.ask(Command::OpenChannel(from(json!({"number": 1, "groups": [302]})))).unwrap();
    let network = json!(region.dcs.state().networks[0]);
    let with = |list: &str, key: &str, value: &Value| {
        network[list].as_array().unwrap().iter().find(|it| it[key] == *value).unwrap()["id"].clone()
    };
    let trunk = with("trunks", "handler", &with("handlers", "access", &json!("radio")));
    let earlier = OpenChannelInfo {
        id: from(json!(1)),
        priority: CallPriority::Routine,
        groups: from(json!([102])),
        merging: false,
    };
    let late = DacMessage::SortedListInd {
        trunk: TrunkId::new(trunk.as_str().unwrap().parse().unwrap()).unwrap(),
        class: ListClass::OpenChannel,
        entries: vec![ListEntry::OpenChannel(earlier)],
    };
    region.dcs.handle_message(region.now, &"n".into(), late);
    let channel = region.dcs.state().channels.into_iter().find(|it| it.id.as_str() == "n-oc-1").unwrap();
    assert_eq!(json!(channel.groups), json!([302]));
}

#[test]
fn c5_8_6_2_a_merge_needs_a_merging_channel() {
    let mut region = Region::new(json!({}));
    let merge = Command::Merge(from(json!({"channels": ["n-tg-101", "n-tg-201"], "number": 2})));
    assert_eq!(region.ask(merge).unwrap_err().kind(), RefusalKind::Invalid);
    assert_eq!(region.count("DCS_MOCH_SETUP"), 0);
}

#[test]
fn c5_8_6_gates_move_to_a_merge_and_back() {
    let mut region = Region::new(json!({}));
    let used =
        |region: &Region| region.gates().into_iter().filter_map(|gate| gate.channel).collect::<Vec<_>>();
    region.want("n-tg-101");
    region.want("n-tg-201");
    assert_eq!(region.ask(merge()).unwrap()["id"], "n-oc-10");
    assert_eq!((used(&region), region.is_joined("n-tg-101")), (vec!["n-oc-10".into()], true));
    region.ask(Command::Release("n-oc-10".into())).unwrap();
    assert!(used(&region).len() == 2 && region.is_joined("n-tg-101") && region.is_joined("n-tg-201"));
}

#[test]
fn c5_8_7_6_a_scan_is_modified_for_an_order_or_a_merge_and_entered_anew_otherwise() {
    let mut region = Region::new(json!({}));
    let scan = json!({"channels": ["n-tg-101", "n-tg-301"], "mode": "sequential"});
    let id: ChannelId = from(region.ask(Command::Scan(from(scan))).unwrap()["id"].clone());
    let update = |channels| Command::UpdateScan(id.clone(), from(json!({"channels": channels})));
    region.ask(update(["n-tg-301", "n-tg-101"])).unwrap();
    region.ask(merge()).unwrap();
    region.ask(update(["n-tg-301", "n-tg-302"])).unwrap();
    assert_eq!(["DCS_MODIFY_DEFAULT_CALL", "DCS_DEFAULT_CALL_ENTER"].map(|name| region.count(name)), [2, 2]);
    assert!(region.is_joined(id.as_str()));
    region.ask(Command::Release(id.clone())).unwrap();
    assert_eq!(region.channel(id.as_str()), None);
}

#[test]
fn c5_8_8_the_fallback_channel_is_joined_unasked_and_left() {
    let mut region = Region::new(json!({}));
    fall_back(&mut region, SystemMode::Fbm32, 2);
    region.until("the channel", |region| region.is_joined("n-fb-2"));
    region.until("its end", |region| region.channel("n-fb-2").is_none() && monitors(region).len() == 1);
}

#[test]
fn c5_9_2_a_message_that_comes_again_is_shown_once() {
    let mut region = Region::new(json!({}));
    let content = StatusContent::Text("hello".into());
    region.radio(FIRE, Action::Message { to: None, content, priority: CallPriority::Routine });
    region.until("the text", |region| !region.texts(MessageState::Received).is_empty());
    region.connect();
    assert_eq!(region.texts(MessageState::Received), ["hello"]);
}

#[test]
fn c5_9_3_queued_messages_outlive_a_restart_and_go_by_priority() {
    let mut region = Region::new(json!({}));
    region.disconnect();
    let commands = [text("a", "routine"), text("b", "flash"), text("c", "routine")];
    let messages = commands.map(|command| from(region.ask(command).unwrap())).into();
    region.dcs = Dcs::new(region.now, Timestamp::UNIX_EPOCH, region.config.clone(), 0);
    region.dcs.restore(region.now, Saved { messages, ..Saved::default() });
    region.connect();
    region.until("delivery", |region| region.simulator.messages(address(FIRE)).unwrap().len() == 3);
    assert_eq!(region.texts(MessageState::Sent), ["b", "a", "c"]);
}

#[test]
fn c6_1_1_calls_are_barred_while_nobody_attends() {
    let mut region = Region::new(json!({"bar_when_unattended": true}));
    for attended in [false, true] {
        region.dcs.set_attended(region.now, attended);
        region.run(1);
        let last = region.sent.iter().rfind(|message| message.name() == "DCS_CONFIG");
        assert!(matches!(last, Some(&DcsMessage::Config { incoming_calls: Some(on), .. }) if on == attended));
    }
}

#[test]
fn c6_2_2_2_a_group_is_joined_again_after_fbm31() {
    let mut region = Region::new(json!({}));
    region.want("n-tg-101");
    fall_back(&mut region, SystemMode::Fbm31, 16);
    region.until("the group", |region| region.is_settled() && region.is_joined("n-tg-101"));
    assert_eq!(region.count("DCS_AG_RESET"), 0);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Default::default()
    })]

    #[test]
    fn every_command_has_one_outcome_and_no_gate_is_stranded(
        steps in prop::collection::vec((0..11_u8, 0..2_u64), 30),
    ) {
        let (mut region, mut commands) = (Region::new(json!({})), 0);
        for (step, pause) in steps {
            let command = match step {
                0 => merge(),
                1 => Command::Release("n-oc-10".into()),
                2 => text("a", "routine"),
                3 => Command::Dial(from(json!({"to": [POLICE], "priority": "flash"}))),
                4 => Command::ResetGate("n".into(), GateId::MIN),
                5 => Command::OpenEmergencyChannel(from(json!({"cell": 2}))),
                6 => Command::Scan(from(json!({"channels": ["n-tg-101", "n-tg-301"], "mode": "sequential"}))),
                7 => set_gate(22, json!({"monitoring": pause == 0})),
                _ => {
                    match step {
                        8 => region.connect(),
                        9 => drop(region.dcs.want(region.now, UserId(1), &"n-tg-101".into(), pause == 0)),
                        _ => drop(region.simulator.handle_action(region.now, address(AMBULANCE), Action::Emergency)),
                    }
                    continue;
                }
            };
            region.dcs.submit(region.now, command);
            commands += 1;
            if pause > 0 {
                region.run(pause);
            }
        }
        region.run(5);
        region.dcs.withdraw_all(region.now);
        region.until("free gates", |region| region.gates().iter().all(|gate| gate.state != GateState::Busy));
        prop_assert_eq!(region.outcomes.len(), commands);
    }
}
