//! Messages, packets, datagrams, broadcasts and reports.

use r6dc_air::{
    bearer::radio::{CONTROL_CHANNEL, CONTROL_SCRAMBLING},
    frame::{Band, Coder, Direction, Frame, Scrambling},
    terminal::{Command, Request},
};
use r6dc_tetrapol::{FunctionalAddress, Recipient};
use serde_json::json;

use crate::{
    air::bench::*,
    case::{Case, Outcome, cases, same},
};

pub const CASES: &[Case<Air>] = cases![
    "5.2.5" a_datagram_finds_a_terminal_of_an_implicit_address,
    "5.3.6" periodic_emission_needs_a_cell_with_a_dedicated_channel,
    "5.8.2" a_text_is_kept_until_its_radio_is_back,
    "5.8.2.1" a_packet_waits_for_the_end_of_a_call,
    "5.8.2.2" an_uplink_packet_takes_a_data_channel_waits_for_one_or_does_without,
    "5.8.2.2.6" a_packet_with_the_wrong_key_is_not_taken,
    "5.8.2.3" a_downlink_packet_needs_a_data_terminal,
    "5.8.2.4" packets_cross_their_data_channel_ciphered_and_through_bit_errors,
    "5.8.3" a_short_datagram_reaches_a_radio_a_function_or_its_isolated_cell,
    "5.8.4" a_broadcast_without_notification_misses_those_on_a_traffic_channel,
    "5.8.5" a_broadcast_with_notification_reaches_them,
    "5.8.6" radios_are_polled_at_their_own_rates_but_not_in_an_isolated_cell,
];

async fn a_datagram_finds_a_terminal_of_an_implicit_address(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(A, "datagram", json!({"to": CENTRE, "value": 258}))?;
    net.sees("D_BROADCAST_WAITING U_BROADCAST_ACCEPTED D_EXPLICIT_SHORT_DATA")?;
    net.data(DESK, json!([{"from": A, "hex": "0102"}]))
}

async fn periodic_emission_needs_a_cell_with_a_dedicated_channel(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "dedicated_data_channels = 1")])?;
    net.sees("D_DDCH_DESCRIPTION")?;
    net.ask(E, Request::Subscribe(2), "NO_RESOURCES")?;
    net.ask(A, Request::Subscribe(2), "done")?;
    net.sees("D_PERIODIC_ACCESS_SUBSCRIPTION_NACK U_PERIODIC_ACCESS_SUBSCRIPTION_RQ D_PERIODIC_ACCESS_SUBSCRIPTION_ACK")?;
    net.press(A, "move", json!({"position": [1.5, -2]}))?;
    net.wait(11.0);
    same("the emissions in 11 s", net.count("U_PERIODIC_DATA"), 5)?;
    net.subscriber(A, json!({"position": [1.5, -2]}))?;
    for radio in [B, C, D] {
        net.ask(radio, Request::Subscribe(1), "done")?;
    }
    let reports = |net: &Net| net.simulator.network().data().count();
    net.wait(2.0);
    let before = reports(&net);
    net.wait(10.0);
    same("the reports of four radios in 10 s", reports(&net) - before, 35)
}

async fn a_text_is_kept_until_its_radio_is_back(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.power(B, false)?;
    net.subscriber(B, json!({"cell": null}))?;
    net.press(A, "message", json!({"to": B, "text": "Église"}))?;
    net.sees("U_DATA_MSG_UP D_DATA_END")?;
    net.power(B, true)?;
    net.sees("D_DATA_MSG_DOWN")?;
    net.texts(B, json!([{"from": A, "text": "Église"}]))
}

async fn a_packet_waits_for_the_end_of_a_call(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, B, "routine")?;
    net.operate(json!({"kind": "packet", "address": B, "text": "Plan"}))?;
    net.sees("D_HOOK_ON_INVITATION")?;
    net.radio(B, json!({"notice": "data_waiting"}))?;
    net.press(B, "hangup", json!({}))?;
    net.data(B, json!([{"service": "packet", "text": "Plan"}]))
}

async fn an_uplink_packet_takes_a_data_channel_waits_for_one_or_does_without(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "channels = 1")])?;
    net.connect(C, D, "routine")?;
    net.press(A, "packet", json!({"text": "first", "channel": "data"}))?;
    net.radio(A, json!({"request": "NO_RESOURCES"}))?;
    net.press(A, "packet", json!({"text": "second"}))?;
    net.sees("U_DATA_REQUEST D_DATA_AUTHENTICATION U_AUTHENTICATION D_CONNECT_CCH D_CCH_OPEN U_DATA_PACKET D_DATA_END")?;
    net.press(A, "packet", json!({"text": "third", "channel": "data", "wait": true}))?;
    net.cell(1, json!({"waiting": 1}))?;
    net.press(C, "hangup", json!({}))?;
    net.sees("D_CONNECT_DCH D_DCH_OPEN")?;
    net.cell(1, json!({"data": 1}))?;
    net.radio(A, json!({"request": "done"}))?;
    net.collected(json!([{"from": A, "text": "second"}, {"from": A, "text": "third"}]))?;
    net.cell(1, json!({"data": 0}))
}

async fn a_packet_with_the_wrong_key_is_not_taken(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("radio A", "wrong_key = true")])?;
    net.press(A, "packet", json!({"text": "forged"}))?;
    net.radio(A, json!({"request": "KEY_ERROR"}))?;
    net.collected(json!([]))?;
    net.cell(1, json!({"data": 0}))
}

async fn a_downlink_packet_needs_a_data_terminal(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(A, "set", json!({"data_terminal": false}))?;
    net.operate(json!({"kind": "packet", "address": A, "text": "Plan"}))?;
    net.subscriber(A, json!({"last_failure": "UDT_NOT_CONNECTED", "pending": ["packet"]}))?;
    net.press(A, "set", json!({"data_terminal": true}))?;
    net.sees("D_BACK_CCH D_DATA_REQUEST U_DATA_DOWN_ACCEPT D_CONNECT_DCH D_DATA_MSG_DOWN U_END D_DATA_END")?;
    net.data(A, json!([{"text": "Plan"}]))
}

async fn a_short_datagram_reaches_a_radio_a_function_or_its_isolated_cell(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(A, "datagram", json!({"to": E, "value": 1}))?;
    net.data(E, json!([{"from": A, "hex": "0001"}]))?;
    let to = Recipient::Functional(FunctionalAddress { organisation: from(json!(1))?, function: 1 });
    net.command(A, Command::Datagram { to, value: 2 })?;
    net.sees("D_EXPLICIT_SHORT_DATA D_FUNCTIONAL_SHORT_DATA")?;
    net.data(C, json!([{"hex": "0002"}]))?;
    net.fall_back("fbm31", 1, 100)?;
    net.radio(A, json!({"mode": "fbm31"}))?;
    net.press(A, "datagram", json!({"group": 101, "value": 3}))?;
    net.sees("U_FBM31_EXPLICIT_SHORT_DATA")?;
    net.data(B, json!([{"hex": "0003"}]))?;
    same("the datagrams beyond the cell", net.simulator.data(E).map(|it| it.len()), Ok(1))
}

async fn a_broadcast_without_notification_misses_those_on_a_traffic_channel(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.talk(A)?;
    net.radio(B, json!({"receiving": true}))?;
    net.operate(json!({"kind": "broadcast", "group": 101, "text": "Storm", "copies": 3}))?;
    net.sees("D_BROADCAST")?;
    net.wait(8.0);
    same(
        "the broadcasts of B and C",
        [B, C].map(|radio| net.simulator.data(radio).map(|it| it.len())),
        [Ok(0), Ok(1)],
    )
}

async fn a_broadcast_with_notification_reaches_them(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.talk(A)?;
    net.radio(B, json!({"receiving": true}))?;
    net.operate(json!({"kind": "broadcast", "to": B, "text": "Storm", "notify": true}))?;
    net.sees("D_DATAGRAM_NOTIFY D_DATAGRAM")?;
    net.data(B, json!([{"service": "broadcast", "text": "Storm"}]))
}

async fn radios_are_polled_at_their_own_rates_but_not_in_an_isolated_cell(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("timers", "polling = 2")])?;
    net.press(A, "move", json!({"position": [1, 1]}))?;
    net.press(A, "set", json!({"polling": "fast"}))?;
    net.press(E, "set", json!({"polling": "slow"}))?;
    net.wait(15.0);
    let answers =
        |net: &Net| [A, E].map(|radio| net.simulator.network().data().filter(|it| it.from == radio).count());
    same("the answers in 15 s", answers(&net), [8, 2])?;
    net.subscriber(A, json!({"position": [1, 1]}))?;
    net.fall_back("fbm31", 1, 100)?;
    net.wait(16.0);
    same("the answers 16 s into the fallback", answers(&net), [8, 4])
}

async fn packets_cross_their_data_channel_ciphered_and_through_bit_errors(air: &mut Air) -> Outcome {
    let text = "x".repeat(200);
    for (encrypted, errors) in [(false, 0.0), (true, 0.0), (true, 0.02)] {
        let keys = format!("encrypted = {encrypted}");
        let mut net = air.start(&[("network", &keys)])?;
        net.subscriber(A, json!({"pending": []}))?;
        net.press(A, "set", json!({"channel": {"bit_error_rate": errors}}))?;
        net.overhear(1)?;
        net.press(A, "packet", json!({"text": text, "channel": "data"}))?;
        net.collected(json!([{"from": A, "text": text}]))?;
        net.radio(A, json!({"request": "done"}))?;
        net.operate(json!({"kind": "packet", "address": A, "text": text, "channel": "data"}))?;
        net.data(A, json!([{"text": text}]))?;
        net.cell(1, json!({"data": 0}))?;
        // Each channel is read with its own scrambling.
        let mut readable = [0, 0];
        for (channel, bits) in net.airwaves().into_iter().flat_map(|slot| slot.carriers) {
            let is_data = channel != CONTROL_CHANNEL;
            let scrambling =
                Scrambling::new(if is_data { 118 } else { CONTROL_SCRAMBLING }).unwrap_or(Scrambling::MIN);
            let frame = Coder::new(Band::Uhf, scrambling, Direction::Down).receive(&bits).frame();
            readable[usize::from(is_data)] +=
                usize::from(matches!(frame, Some(Frame::Data { block, .. }) if block == *b"xxxxxxxx"));
        }
        same(
            "whether the text is on the control and the data channel",
            readable.map(|it| it > 0),
            [false, !encrypted],
        )?;
        net.is_heard(A, B)?;
    }
    Ok(())
}
