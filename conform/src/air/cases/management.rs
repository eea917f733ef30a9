//! Disabling, keys and groups.

use r6dc_air::{
    bearer::radio::CONTROL_CHANNEL,
    frame::{Band, Coder, Direction, Frame, Scrambling},
};
use serde_json::json;

use crate::{
    air::bench::*,
    case::{Case, Outcome, cases, same},
};

pub const CASES: &[Case<Air>] = cases![
    "5.2.2" an_order_for_another_serial_number_is_reported_and_ignored,
    "5.9.2" a_radio_whose_access_is_disabled_erases_its_keys_for_good,
    "5.9.2.2" the_second_protocol_needs_the_radios_key,
    "5.9.3" a_radio_without_traffic_leaves_its_call_and_hears_nothing_until_it_is_enabled,
    "5.9.3.4" an_order_is_repeated_until_the_radio_is_reached,
    "5.9.5" a_radio_without_service_cannot_register_until_it_is_enabled_and_restarted,
    "5.10" encrypted_speech_differs_on_the_air_and_not_at_the_listener,
    "5.10.2" a_new_network_key_also_reaches_a_radio_that_was_off,
    "5.10.3" a_key_of_keys_goes_only_to_a_radio_that_proves_itself,
    "5.10.4" a_group_with_a_key_of_its_own_is_for_those_who_hold_it,
    "5.11" groups_are_delivered_and_the_nominal_one_stays,
];

fn standing(net: &mut Net, standing: &str) -> Outcome {
    net.operate(json!({"kind": "standing", "address": A, "standing": standing}))
}

async fn an_order_for_another_serial_number_is_reported_and_ignored(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.operate(json!({"kind": "standing", "address": A, "standing": "traffic_disabled", "serial": 1}))?;
    net.sees("D_TRAFFIC_DISABLED U_ACK U_EVENT_REPORT U_ERROR_REPORT")?;
    net.subscriber(A, json!({"last_report": "INTRUSION"}))?;
    net.radio(A, json!({"standing": "enabled"}))
}

async fn a_radio_whose_access_is_disabled_erases_its_keys_for_good(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("subscribers A and B", "keys = [1]")])?;
    net.radio(A, json!({"keys": [1]}))?;
    standing(&mut net, "access_disabled")?;
    net.sees("D_ACCESS_DISABLED U_ACK")?;
    net.power(A, false)?;
    net.power(A, true)?;
    net.wait(10.0);
    net.radio(A, json!({"standing": "access_disabled", "registered": false, "keys": []}))?;
    same("whether it can be enabled", standing(&mut net, "enabled").is_ok(), false)
}

async fn the_second_protocol_needs_the_radios_key(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("network", "signed_orders = true"), ("radio A", "wrong_key = true")])?;
    standing(&mut net, "traffic_disabled")?;
    net.sees("D_ABILITY_MNGT U_ABORT")?;
    net.subscriber(A, json!({"last_failure": "MANDATORY_IE_MISSING", "pending": ["standing"]}))?;
    net.operate(json!({"kind": "standing", "address": B, "standing": "traffic_disabled"}))?;
    net.radio(B, json!({"standing": "traffic_disabled"}))
}

async fn a_radio_without_traffic_leaves_its_call_and_hears_nothing_until_it_is_enabled(
    air: &mut Air,
) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, E, "routine")?;
    standing(&mut net, "traffic_disabled")?;
    net.sees("D_TRAFFIC_DISABLED")?;
    net.radio(E, json!({"call": null}))?;
    net.press(E, "call", json!({"to": A}))?;
    net.radio(E, json!({"last_release": "CALLED_BARRED"}))?;
    net.talk(B)?;
    net.radio(B, json!({"queued": 0}))?;
    net.radio(A, json!({"standing": "traffic_disabled", "registered": true, "heard": 0}))?;
    standing(&mut net, "enabled")?;
    net.sees("D_TRAFFIC_ENABLED")?;
    net.is_heard(B, A)
}

async fn an_order_is_repeated_until_the_radio_is_reached(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(A, "set", json!({"channel": {"coverage": false}}))?;
    standing(&mut net, "traffic_disabled")?;
    net.wait(90.0);
    net.subscriber(A, json!({"pending": ["standing"]}))?;
    net.press(A, "set", json!({"channel": {"coverage": true}}))?;
    net.radio(A, json!({"standing": "traffic_disabled"}))?;
    net.subscriber(A, json!({"pending": ["groups"]}))
}

async fn a_radio_without_service_cannot_register_until_it_is_enabled_and_restarted(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    standing(&mut net, "service_disabled")?;
    net.sees("D_SERVICE_DISABLED U_ACK X_EMPTY")?;
    net.power(A, false)?;
    net.power(A, true)?;
    net.radio(A, json!({"refusal": "REGISTRATION_DISABLED", "standing": "service_disabled"}))?;
    standing(&mut net, "enabled")?;
    net.power(A, false)?;
    net.power(A, true)?;
    net.radio(A, json!({"groups": [101]}))?;
    net.is_heard(A, B)
}

/// The voice frames that cell 1 sends of one transmission, and how many quiet frames the listener plays.
fn overhear(air: &mut Air, keys: &[(&str, &str)], manual_key: Option<u32>) -> Outcome<(Vec<Vec<u8>>, usize)> {
    let mut net = air.start(keys)?;
    net.overhear(1)?;
    for radio in [A, B] {
        net.press(radio, "set", json!({"manual_key": manual_key}))?;
    }
    net.is_heard(A, B)?;
    // The network's scrambling of every traffic channel.
    let coder = Coder::new(Band::Uhf, Scrambling::new(118).unwrap_or(Scrambling::MIN), Direction::Down);
    let mut frames = Vec::new();
    for airwaves in net.airwaves() {
        for (_, bits) in airwaves.carriers.iter().filter(|(channel, _)| *channel != CONTROL_CHANNEL) {
            if let Some(Frame::Voice { payload, .. }) = coder.receive(bits).frame() {
                frames.push(payload.0.to_vec());
            }
        }
    }
    let heard = net.simulator.take_heard(B, usize::MAX).unwrap_or_default();
    Ok((
        frames,
        heard.chunks(160).filter(|frame| frame.iter().all(|sample| sample.unsigned_abs() < 300)).count(),
    ))
}

async fn encrypted_speech_differs_on_the_air_and_not_at_the_listener(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("network", "encrypted = true")])?;
    net.connect(A, E, "routine")?;
    net.radio(E, json!({"encrypted": true}))?;
    net.is_heard(A, E)?;
    let (clear, pauses) = overhear(air, &[], None)?;
    for (keys, manual_key) in [("encrypted = true", None), ("", Some(7))] {
        let (ciphered, deciphered_pauses) = overhear(air, &[("group 101", keys)], manual_key)?;
        same("whether 50 frames were overheard", clear.len().min(ciphered.len()) > 50, true)?;
        same("the frames in common", ciphered.iter().filter(|frame| clear.contains(frame)).count(), 0)?;
        same("whether the pauses are there", pauses > 3 && pauses.abs_diff(deciphered_pauses) <= 3, true)?;
    }
    Ok(())
}

async fn a_new_network_key_also_reaches_a_radio_that_was_off(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("group 101", "encrypted = true")])?;
    net.power(B, false)?;
    net.subscriber(B, json!({"cell": null}))?;
    net.operate(json!({"kind": "renew_key"}))?;
    net.sees("D_RNK_DELIVERY U_ACK X_EMPTY")?;
    net.wait(10.0);
    net.subscriber(B, json!({"pending": ["network_key"]}))?;
    net.power(B, true)?;
    net.subscriber(B, json!({"pending": [], "cell": 1}))?;
    net.is_heard(A, B)
}

async fn a_key_of_keys_goes_only_to_a_radio_that_proves_itself(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("radio A", "wrong_key = true")])?;
    net.operate(json!({"kind": "tkk", "address": B}))?;
    net.sees("D_AUTHENTICATION U_AUTHENTICATION D_TKK_MORE_DELIVERY U_END")?;
    net.operate(json!({"kind": "key", "address": B, "number": 2}))?;
    net.radio(B, json!({"keys": [2]}))?;
    net.operate(json!({"kind": "tkk", "address": A}))?;
    net.wait(120.0);
    net.subscriber(A, json!({"last_failure": "AUTHENTICATION_ERROR", "pending": ["tkk"]}))?;
    same("the attempts, N744", net.count("D_REJECT"), 3)
}

async fn a_group_with_a_key_of_its_own_is_for_those_who_hold_it(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("group 102", "key = 3")])?;
    net.operate(json!({"kind": "key", "address": C, "number": 3}))?;
    net.sees("D_KEY_DELIVERY U_ACK X_EMPTY")?;
    net.operate(json!({"kind": "key", "address": E, "number": 3, "authenticated": true}))?;
    net.sees("D_AUTHENTICATION U_AUTHENTICATION D_KEY_END_DELIVERY U_END")?;
    net.is_heard(C, E)?;
    net.talk(D)?;
    net.radio(D, json!({"heard": 0, "press_failure": "KEY_ERROR"}))
}

async fn groups_are_delivered_and_the_nominal_one_stays(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.operate(json!({"kind": "groups", "address": A, "groups": [102]}))?;
    net.sees("D_INFORMATION_DELIVERY U_ACK X_EMPTY")?;
    same("its groups", net.simulator.radio(A).map(|it| json!(it.groups)), Ok(json!([101, 102])))?;
    net.press(A, "select", json!({"group": 102}))?;
    net.is_heard(A, E)
}
