//! Traffic channels, and who gets them.

use serde_json::json;

use crate::{
    air::bench::*,
    case::{Case, Outcome, cases, same},
};

pub const CASES: &[Case<Air>] = cases![
    "1-3:7.2.1" the_three_trunking_modes_hold_a_channel_for_different_times,
    "1-3:7.2.3.1" the_user_priority_that_a_radio_states_puts_it_first_in_the_queue,
    "1-3:7.2.4.2" a_flash_call_and_an_emergency_take_the_last_channel,
    "1-3:7.2.4.2" an_open_channel_that_is_preempted_comes_back,
    "1-3:7.3.4" a_queued_call_rings_once_it_has_a_channel_or_fails_in_time,
    "1-3:7.4" a_cell_without_listeners_saves_its_channel_until_one_comes,
    "1-3:7.4.1" an_umbrella_cell_serves_its_cells_with_one_channel_and_saves_none,
    "1-3:7.4.5" in_a_fallback_mode_no_channel_is_saved,
];

async fn the_three_trunking_modes_hold_a_channel_for_different_times(air: &mut Air) -> Outcome {
    let mut net = air.start(&[
        ("channel 1", "open = true\ntrunking = 'message'"),
        ("group 101", "trunking = 'transmission'"),
    ])?;
    let in_use = |net: &mut Net, seconds| {
        net.wait(seconds);
        net.simulator.network().cell_statuses().next().map(|cell| cell.voice)
    };
    same("the channels of a silent open channel", in_use(&mut net, 1.0), Some(1))?;
    net.is_heard(A, B)?;
    same("the channels after a transmission-trunked call", in_use(&mut net, 0.2), Some(1))?;
    net.is_heard(C, D)?;
    same("the channels in the hang time", in_use(&mut net, 0.2), Some(2))?;
    same("the channels after it", in_use(&mut net, 1.5), Some(1))
}

async fn a_flash_call_and_an_emergency_take_the_last_channel(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "channels = 1")])?;
    net.connect(A, B, "routine")?;
    net.connect(C, D, "flash")?;
    net.radio(A, json!({"last_release": "RESOURCE_PREEMPTED"}))?;
    net.press(A, "emergency", json!({}))?;
    net.radio(C, json!({"last_release": "RESOURCE_PREEMPTED"}))?;
    net.cell(1, json!({"voice": 1, "tally": {"preempted": 2}}))
}

async fn an_open_channel_that_is_preempted_comes_back(air: &mut Air) -> Outcome {
    let mut net =
        air.start(&[("cell 1", "channels = 1"), ("channel 1", "open = true\ntrunking = 'message'")])?;
    net.connect(C, D, "flash")?;
    net.cell(1, json!({"waiting": 1}))?;
    net.press(C, "hangup", json!({}))?;
    net.cell(1, json!({"waiting": 0, "voice": 1}))?;
    for radio in [A, E] {
        net.press(radio, "select", json!({"open_channel": 1}))?;
    }
    net.is_heard(E, A)
}

async fn a_queued_call_rings_once_it_has_a_channel_or_fails_in_time(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "channels = 1"), ("timers", "queue_wait = 5")])?;
    net.connect(A, B, "routine")?;
    net.press(E, "call", json!({"to": C}))?;
    net.radio(E, json!({"last_release": "NO_RESOURCES"}))?;
    net.cell(2, json!({"voice": 0}))?;
    net.press(E, "call", json!({"to": C}))?;
    net.wait(2.0);
    same("the calls offered", net.count("D_CALL_SETUP"), 1)?;
    net.press(A, "hangup", json!({}))?;
    net.radio(C, json!({"call": {"state": "connected"}}))
}

async fn a_cell_without_listeners_saves_its_channel_until_one_comes(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("group 102", "channel_saving = true")])?;
    net.wait(2.0);
    let in_use = |net: &Net| {
        net.simulator.network().cell_statuses().take(3).map(|cell| cell.voice).collect::<Vec<_>>()
    };
    net.talk(C)?;
    net.radio(E, json!({"talker": C}))?;
    same("the channels", in_use(&net), vec![1, 1, 0])?;
    net.press(E, "select", json!({"group": 101}))?;
    net.cell(1, json!({"voice": 0}))?;
    for _ in 0..3 {
        net.talk(C)?;
    }
    net.sees("D_GROUP_PAGING")?;
    same("the channels once it has left", in_use(&net), vec![1, 0, 0])?;
    net.press(E, "select", json!({"group": 102}))?;
    net.radio(E, json!({"talker": C}))
}

async fn in_a_fallback_mode_no_channel_is_saved(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("group 101", "channel_saving = true")])?;
    net.fall_back("fbm1", 1, 100)?;
    net.talk(A)?;
    net.radio(B, json!({"talker": A}))?;
    net.cell(2, json!({"voice": 1}))
}

async fn the_user_priority_that_a_radio_states_puts_it_first_in_the_queue(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "channels = 1"), ("radio A", "user_priority = 2")])?;
    net.connect(C, D, "routine")?;
    net.press(B, "call", json!({"to": PABX}))?;
    net.cell(1, json!({"waiting": 1}))?;
    net.press(A, "call", json!({"to": E}))?;
    net.cell(1, json!({"waiting": 2}))?;
    net.press(C, "hangup", json!({}))?;
    net.radio(A, json!({"call": {"state": "connected"}}))?;
    net.radio(B, json!({"call": {"state": "calling"}}))
}

async fn an_umbrella_cell_serves_its_cells_with_one_channel_and_saves_none(air: &mut Air) -> Outcome {
    let umbrella = "[[network.cell]]\nid = 9\ncovers = [1, 2]\nchannels = 1";
    let mut net = air.start_with(|file| {
        let file = file.replace("# <cell 3>", umbrella).replace("[1, 2, 3, 16]", "[9, 3, 16]");
        file.replace("# <group 101>", "channel_saving = true")
    })?;
    let in_use = |net: &Net| {
        net.simulator.network().cell_statuses().take(4).map(|cell| cell.voice).collect::<Vec<_>>()
    };
    net.talk(C)?;
    net.radio(E, json!({"talker": C}))?;
    same("the channels of cells 1, 2, 3 and 9", in_use(&net), vec![0, 0, 1, 1])?;
    net.talk(A)?;
    net.radio(A, json!({"notice": "queued"}))?;
    net.radio(B, json!({"talker": A}))?;
    same("the channels of the group that saves them", in_use(&net), vec![0, 0, 0, 1])?;
    net.cell(9, json!({"voice": 0}))?;
    net.fall_back("fbm31", 1, 100)?;
    net.radio(A, json!({"mode": "fbm31"}))?;
    net.talk(A)?;
    net.radio(B, json!({"talker": A}))?;
    same("the channels once cell 1 is on its own", in_use(&net), vec![1, 0, 0, 0])
}
