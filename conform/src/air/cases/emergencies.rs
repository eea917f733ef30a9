//! Every mode of emergency.

use r6dc_air::terminal::Request;
use serde_json::json;

use crate::{
    air::bench::*,
    case::{Case, Outcome, cases, same},
};

pub const CASES: &[Case<Air>] = cases![
    "5.7.1" in_local_mode_the_radio_opens_its_cells_channel,
    "5.7.1" a_crisis_channel_opens_by_itself,
    "5.7.1" a_dispatcher_who_is_only_told_opens_the_channel_and_closes_it,
    "5.7.2" after_its_status_a_radio_enters_a_channel_that_opens_in_time,
    "5.7.2" after_its_status_a_radio_speaks_on_a_channel_that_is_open_already,
    "5.7.3" an_isolated_cell_takes_a_fast_emergency,
    "5.7.4.3" a_radio_whose_emergency_gets_no_answer_goes_to_direct_mode,
    "5.7.4.4" an_emergency_with_the_wrong_key_opens_nothing,
    "5.7.6" a_dispatcher_refuses_one_emergency_and_accepts_another,
    "5.7.10" an_emergency_channel_waits_for_a_trunked_call_to_end,
];

async fn in_local_mode_the_radio_opens_its_cells_channel(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("radio A", "emergency = 'local'")])?;
    net.press(A, "emergency", json!({}))?;
    net.sees("U_ECH_SETUP D_AUTHENTICATION U_AUTHENTICATION D_EXTENDED_STATUS D_EMERGENCY_NOTIFICATION")?;
    net.radio(A, json!({"emergency": "active", "selected": {"emergency": 1}}))
}

async fn a_crisis_channel_opens_by_itself(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("organisation", "emergency = 'crisis'\ncrisis_channel = 1")])?;
    net.press(A, "emergency", json!({}))?;
    net.sees("U_EMERGENCY_REQ D_EXTENDED_STATUS D_CRISIS_NOTIFICATION")?;
    net.radio(A, json!({"emergency": "active", "selected": {"open_channel": 1}}))
}

async fn a_dispatcher_who_is_only_told_opens_the_channel_and_closes_it(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("organisation", "emergency = 'none'")])?;
    net.press(A, "emergency", json!({}))?;
    net.radio(A, json!({"emergency": "delivered"}))?;
    net.ask(DESK, Request::SetUpEmergencyChannel(from(json!(1))?), "done")?;
    net.sees("D_EXTENDED_STATUS U_ECH_SETUP D_EMERGENCY_NOTIFICATION")?;
    net.wait(1.0);
    for radio in [A, DESK] {
        net.press(radio, "select", json!({"emergency_cell": 1}))?;
    }
    net.is_heard(A, DESK)?;
    net.ask(DESK, Request::ReleaseEmergencyChannel(from(json!(1))?), "done")?;
    net.sees("U_ECH_ACTIVATION D_ECH_ACTIVATION U_ECH_CLOSE D_GROUP_END")
}

async fn after_its_status_a_radio_enters_a_channel_that_opens_in_time(air: &mut Air) -> Outcome {
    for (delay, state) in [(1.0, "active"), (125.0, "delivered")] {
        let mut net = air.start(&[("radio A", "emergency = 'status'")])?;
        net.press(A, "emergency", json!({}))?;
        net.texts(DESK, json!([{"from": A, "status": 0, "priority": "emergency"}]))?;
        net.wait(delay);
        net.radio(A, json!({"emergency": "delivered"}))?;
        net.ask(DESK, Request::SetUpEmergencyChannel(from(json!(1))?), "done")?;
        net.wait(10.0);
        net.radio(A, json!({"emergency": state}))?;
    }
    Ok(())
}

async fn after_its_status_a_radio_speaks_on_a_channel_that_is_open_already(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("radio A", "emergency = 'status'")])?;
    net.ask(DESK, Request::SetUpEmergencyChannel(from(json!(1))?), "done")?;
    net.wait(1.0);
    net.press(DESK, "select", json!({"emergency_cell": 1}))?;
    net.press(A, "emergency", json!({}))?;
    net.is_heard(A, DESK)?;
    net.radio(B, json!({"heard": 0}))
}

async fn an_isolated_cell_takes_a_fast_emergency(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.fall_back("fbm31", 1, 100)?;
    net.radio(A, json!({"mode": "fbm31"}))?;
    net.press(A, "emergency", json!({}))?;
    net.sees("U_FAST_EMERGENCY D_EMERGENCY_NOTIFICATION")?;
    net.radio(A, json!({"emergency": "active"}))
}

async fn an_emergency_with_the_wrong_key_opens_nothing(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("radio A", "wrong_key = true")])?;
    net.press(A, "emergency", json!({}))?;
    net.sees("U_EMERGENCY_REQ U_AUTHENTICATION D_REJECT")?;
    net.radio(A, json!({"emergency": "refused"}))?;
    same("the notifications", net.count("D_EMERGENCY_NOTIFICATION"), 0)
}

async fn a_dispatcher_refuses_one_emergency_and_accepts_another(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("organisation", "ask_dispatcher = true")])?;
    for (address, accept, answers, state) in [
        (A, false, "U_EMERGENCY_NAK D_EMERGENCY_NAK", "refused"),
        (B, true, "U_EMERGENCY_ACK D_EMERGENCY_ACK", "active"),
    ] {
        net.press(address, "emergency", json!({}))?;
        net.sees("D_EXTENDED_STATUS")?;
        net.ask(DESK, Request::AnswerEmergency { address, accept }, "done")?;
        net.sees(answers)?;
        net.radio(address, json!({"emergency": state}))?;
    }
    Ok(())
}

async fn an_emergency_channel_waits_for_a_trunked_call_to_end(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "channels = 1\nqueuing = false"), ("timers", "queue_wait = 1")])?;
    for _ in 0..3 {
        net.talk(C)?;
    }
    net.radio(D, json!({"receiving": true}))?;
    net.press(A, "emergency", json!({}))?;
    net.radio(A, json!({"emergency": "active"}))?;
    net.press(DESK, "select", json!({"emergency_cell": 1}))?;
    net.talk(A)?;
    net.sees("D_ECH_OVERLOAD_ID D_ECH_REJECT")?;
    net.radio(DESK, json!({"talker": A}))
}

async fn a_radio_whose_emergency_gets_no_answer_goes_to_direct_mode(air: &mut Air) -> Outcome {
    let slow_dispatcher = [("organisation", "ask_dispatcher = true"), ("timers", "dispatcher_reply = 600")];
    for (mode, seconds) in [("network", 90.0), ("status", 120.0)] {
        let radio = format!("direct_mode = true\nemergency = '{mode}'");
        let mut net = air.start(&[slow_dispatcher[0], slow_dispatcher[1], ("radio A", &radio)])?;
        net.press(A, "emergency", json!({}))?;
        net.wait(seconds - 1.0);
        net.radio(A, json!({"registered": true, "notice": null}))?;
        net.radio(A, json!({"emergency": "direct_mode", "registered": false, "power": true}))?;
        net.subscriber(A, json!({"cell": null}))?;
        net.power(A, true)?;
        net.radio(A, json!({"emergency": null, "registered": true}))?;
    }
    Ok(())
}
