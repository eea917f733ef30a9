//! Talkgroups, open channels, object calls and tower communication.

use r6dc_air::terminal::{Command, Request};
use r6dc_tetrapol::CallPriority;
use serde_json::json;

use crate::{
    air::bench::*,
    case::{Case, Outcome, cases, same},
};

pub const CASES: &[Case<Air>] = cases![
    "5.1.6" an_additional_participant_needs_no_group,
    "5.1.10" a_priority_talkgroup_draws_its_members,
    "5.5.2" an_open_channel_is_set_up_used_and_released,
    "5.5.3.2" a_broadcast_takes_radios_out_of_a_private_call,
    "5.5.4.6" an_object_call_joins_those_who_chose_its_number,
    "5.5.5" a_talkgroup_is_activated_and_falls_idle,
    "5.5.8" an_activation_waits_for_a_channel_or_is_given_up,
    "5.6" only_a_dispatcher_activates_a_tower_communication,
];

fn set_up(channel: u8, priority: CallPriority) -> Outcome<Request> {
    Ok(Request::SetUpOpenChannel { channel: from(json!(channel))?, priority, groups: Vec::new() })
}

async fn an_additional_participant_needs_no_group(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("channel 2", "open = true\nparticipants = ['101510001']")])?;
    net.sees("D_ADDITIONAL_PARTICIPANTS")?;
    net.wait(8.0);
    same(
        "the choice of a radio without a right",
        net.press(B, "select", json!({"open_channel": 2})).is_ok(),
        false,
    )?;
    for radio in [A, C] {
        net.press(radio, "select", json!({"open_channel": 2}))?;
    }
    net.is_heard(A, C)
}

async fn a_priority_talkgroup_draws_its_members(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("group 101", "priority = true")])?;
    net.sees("D_TKG_PRIO_LIST")?;
    net.wait(4.0);
    net.is_heard(A, E)
}

async fn an_open_channel_is_set_up_used_and_released(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.ask(A, set_up(1, CallPriority::Routine)?, "CALLER_BARRED")?;
    net.ask(DESK, set_up(1, CallPriority::Routine)?, "done")?;
    net.sees("U_OCH_SETUP D_AUTHENTICATION U_AUTHENTICATION D_AUTHORISATION D_GROUP_LIST")?;
    net.ask(DESK, set_up(1, CallPriority::Routine)?, "OCH_ALREADY_SET_UP")?;
    net.wait(1.0);
    for radio in [A, E] {
        net.press(radio, "select", json!({"open_channel": 1}))?;
    }
    net.is_heard(A, E)?;
    net.ask(DESK, Request::ReleaseOpenChannel(from(json!(1))?), "done")?;
    net.sees("U_OCH_RELEASE D_GROUP_END")?;
    net.radio(A, json!({"selected": {"talkgroup": {"group": 101}}}))
}

async fn a_broadcast_takes_radios_out_of_a_private_call(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, B, "routine")?;
    net.ask(DESK, set_up(1, CallPriority::Broadcast)?, "done")?;
    net.sees("D_BROADCAST_NOTIFICATION")?;
    for radio in [A, B] {
        net.radio(radio, json!({"call": null}))?;
    }
    net.press(DESK, "select", json!({"open_channel": 1}))?;
    net.is_heard(DESK, A)
}

async fn an_object_call_joins_those_who_chose_its_number(air: &mut Air) -> Outcome {
    let mut net =
        air.start(&[("coverage", "object_calls = true"), ("cell 1", "channels = 1\nqueuing = false")])?;
    for radio in [A, E] {
        net.press(radio, "select", json!({"object": 777}))?;
    }
    net.press(C, "select", json!({"object": 778}))?;
    net.talk(A)?;
    net.sees("U_GROUP_ACTIVATION D_OC_PAGING U_GROUP_ACTIVATION")?;
    net.radio(E, json!({"talker": A}))?;
    net.talk(C)?;
    net.sees("D_OC_REJECT")?;
    net.radio(B, json!({"heard": 0, "receiving": false}))?;
    same("whether D_OC_ACTIVATION was sent", net.count("D_OC_ACTIVATION") > 0, true)
}

async fn a_talkgroup_is_activated_and_falls_idle(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.is_heard(C, E)?;
    net.sees("U_GROUP_ACTIVATION D_GROUP_ACTIVATION D_GROUP_IDLE")?;
    net.radio(A, json!({"heard": 0}))
}

async fn an_activation_waits_for_a_channel_or_is_given_up(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "channels = 1"), ("timers", "queue_wait = 6")])?;
    net.connect(C, D, "routine")?;
    net.talk(A)?;
    net.sees("U_GROUP_ACTIVATION D_GROUP_OVERLOAD_ID D_GROUP_REJECT")?;
    net.radio(A, json!({"notice": "queued", "press_failure": "NO_RESOURCES"}))?;
    net.cell(1, json!({"waiting": 1}))?;
    net.press(C, "hangup", json!({}))?;
    net.radio(B, json!({"talker": A}))
}

async fn only_a_dispatcher_activates_a_tower_communication(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("channel 1", "open = true\ntower = true")])?;
    for radio in [A, DESK] {
        net.press(radio, "select", json!({"open_channel": 1}))?;
    }
    net.talk(A)?;
    net.radio(A, json!({"press_failure": "CALLER_BARRED"}))?;
    net.press(A, "datagram", json!({"to": DESK, "value": 1}))?;
    net.data(DESK, json!([{"from": A}]))?;
    net.command(DESK, Command::AcceptSpeechRequest(A))?;
    net.sees("U_PRIORITY_GRP_WAITING D_PRIORITY_GRP_WAITING")?;
    net.radio(A, json!({"notice": "speech_request_accepted"}))?;
    net.talk(DESK)?;
    net.sees("U_PRIORITY_GRP_ACTIVATION D_PRIORITY_GRP_ACTIVATION")?;
    net.radio(DESK, json!({"talker": A}))
}
