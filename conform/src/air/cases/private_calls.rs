//! Private calls and their services.

use r6dc_air::{
    message::Cause,
    terminal::{Command, Request},
};
use serde_json::json;

use crate::{
    air::bench::*,
    case::{Case, Outcome, cases},
};

pub const CASES: &[Case<Air>] = cases![
    "4.3.2.2" a_radio_on_a_traffic_channel_is_paged_back,
    "5.2.3" a_gateway_with_a_fault_takes_no_calls,
    "5.2.4" a_terminal_of_an_implicit_address_takes_a_call_or_refuses_it,
    "5.4.4" a_call_is_set_up_carries_speech_and_is_cleared,
    "5.4.4.3" a_call_to_too_many_is_refused,
    "5.4.5.4" a_user_refuses_a_call,
    "5.4.7" a_radio_with_the_wrong_key_is_put_out_of_its_call,
    "5.4.8" the_called_party_transfers_the_call_and_the_caller_may_not,
    "5.4.9" a_dispatcher_clears_a_call_and_a_radio_may_not,
    "5.4.11" a_dispatcher_enters_a_call,
    "5.9.6" calls_follow_a_forwarding_until_it_ends,
    "1-3:4.2.1.3" a_list_address_reaches_every_member,
];

async fn a_radio_on_a_traffic_channel_is_paged_back(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.talk(A)?;
    net.radio(B, json!({"receiving": true}))?;
    net.connect(E, B, "routine")?;
    // One that is paged for nothing in particular says that it has come.
    net.operate(json!({"kind": "broadcast", "to": C, "text": "x", "notify": true}))?;
    net.sees("U_ANSWER_TO_PAGING")
}

async fn a_gateway_with_a_fault_takes_no_calls(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.command(PABX, Command::ReportFault(Cause::TDX_EXTERNAL_FAULT))?;
    net.sees("U_ERROR_REPORT X_EMPTY")?;
    net.press(A, "call", json!({"to": PABX}))?;
    net.radio(A, json!({"last_release": "TDX_EXTERNAL_FAULT"}))?;
    net.command(PABX, Command::ReportFault(Cause::TDX_EXTERNAL_RESTORED))?;
    net.connect(A, PABX, "routine")
}

async fn a_terminal_of_an_implicit_address_takes_a_call_or_refuses_it(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, CENTRE, "routine")?;
    net.sees("D_CALL_WAITING U_CALL_ACCEPTED D_CALL_SETUP")?;
    net.press(A, "hangup", json!({}))?;
    net.radio(DESK, json!({"call": null}))?;
    net.command(DESK, Command::SetAvailability(Default::default()))?;
    net.press(B, "call", json!({}))?;
    net.sees("D_CALL_WAITING U_CALL_REJECTED D_EXTENDED_STATUS")?;
    net.radio(B, json!({"last_release": "CALLED_WARNED"}))
}

async fn a_call_is_set_up_carries_speech_and_is_cleared(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, E, "routine")?;
    net.sees(
        "U_CALL_SETUP D_CALL_SETUP D_CALL_ALERT U_CALL_ANSWER D_CALL_CONNECT U_CALL_CONNECT D_CALL_START",
    )?;
    net.is_heard(A, E)?;
    net.is_heard(E, A)?;
    net.press(A, "hangup", json!({}))?;
    net.sees("U_TERMINATE D_RETURN D_RELEASE")?;
    net.radio(E, json!({"call": null, "last_release": "NORMAL"}))
}

async fn a_call_to_too_many_is_refused(air: &mut Air) -> Outcome {
    let mut net = air.start(&[(
        "network",
        "list = [{ address = '101000001', members = ['101510002', '101510003', '101510004'] }]",
    )])?;
    net.press(A, "call", json!({"to": ["101000001", "101000001"]}))?;
    net.sees("U_CALL_SETUP D_REFUSAL")?;
    net.radio(A, json!({"last_release": "ADDRESS_INCONSISTENT"}))
}

async fn a_user_refuses_a_call(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(B, "set", json!({"auto_answer": false}))?;
    net.press(A, "call", json!({"to": B}))?;
    net.radio(B, json!({"call": {"state": "ringing"}}))?;
    net.press(B, "hangup", json!({}))?;
    net.sees("U_ABORT D_REJECT")?;
    net.radio(A, json!({"last_release": "USER_REFUSAL"}))
}

async fn a_radio_with_the_wrong_key_is_put_out_of_its_call(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("radio A", "wrong_key = true")])?;
    net.press(B, "call", json!({"to": A}))?;
    net.radio(A, json!({"last_release": "KEY_ERROR"}))?;
    net.radio(B, json!({"call": null}))
}

async fn the_called_party_transfers_the_call_and_the_caller_may_not(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, B, "routine")?;
    net.command(A, Command::Transfer { to: E, subaddress: None })?;
    net.sees("U_TRANSFER_REQ D_TRANSFER_NAK")?;
    net.command(B, Command::Transfer { to: E, subaddress: None })?;
    net.sees("U_TRANSFER_REQ D_CALL_SWITCH U_CALL_SWITCH")?;
    net.radio(E, json!({"call": {"state": "connected", "peer": A}}))?;
    net.radio(A, json!({"notice": "rerouted"}))?;
    net.is_heard(E, A)
}

async fn a_dispatcher_clears_a_call_and_a_radio_may_not(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, B, "routine")?;
    net.ask(C, Request::ClearCall(A), "CALLER_BARRED")?;
    net.ask(DESK, Request::ClearCall(A), "done")?;
    net.sees("U_CALL_RELEASE D_AUTHENTICATION U_AUTHENTICATION D_AUTHORISATION")?;
    net.radio(B, json!({"last_release": "OPERATOR_DECISION"}))
}

async fn a_dispatcher_enters_a_call(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, B, "routine")?;
    net.command(DESK, Command::Intrude(A))?;
    net.sees("U_CALL_INTRUSION_PC D_CALL_START")?;
    net.is_heard(A, DESK)
}

async fn calls_follow_a_forwarding_until_it_ends(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.ask(B, Request::Forward(Some(B)), "HOST_ADDRESS_INVALID")?;
    net.ask(B, Request::Forward(Some(E)), "done")?;
    net.press(A, "call", json!({"to": B}))?;
    net.radio(E, json!({"call": {"peer": A}}))?;
    net.ask(B, Request::Forward(None), "done")?;
    net.sees("U_DEVIATION_SET D_DEVIATION_ON U_DEVIATION_CLEAR D_END")?;
    net.subscriber(B, json!({"forwarded_to": null}))
}

async fn a_list_address_reaches_every_member(air: &mut Air) -> Outcome {
    let mut net = air
        .start(&[("network", "list = [{ address = '101000001', members = ['101510002', '101510005'] }]")])?;
    net.press(A, "message", json!({"to": "101000001", "text": "All"}))?;
    for radio in [B, E] {
        net.texts(radio, json!([{"text": "All"}]))?;
    }
    net.radio(A, json!({"outbox": 0}))?;
    net.press(A, "call", json!({"to": "101000001"}))?;
    for radio in [B, E] {
        net.radio(radio, json!({"call": {"state": "connected"}}))?;
    }
    Ok(())
}
