//! Broadcast, registration and roaming.

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu, Uplink, radio::CONTROL_CHANNEL},
    message::{Cause, Tsdu},
    terminal::{Terminal, TerminalConfig},
};
use serde_json::json;

use crate::{
    air::bench::*,
    case::{Case, Outcome, cases, same},
};

pub const CASES: &[Case<Air>] = cases![
    "4.1.2" radios_spread_over_the_extended_control_channels,
    "4.3.3" a_message_of_a_later_version_ends_its_transaction_at_either_end,
    "5.1" a_cell_describes_itself_its_groups_and_its_neighbours,
    "5.1.2" the_control_channel_is_silent_for_d722_as_a_cell_is_cut_off,
    "5.2.7" a_radio_that_is_switched_off_detaches_and_is_absent,
    "5.2.8" a_recorder_has_its_channel_initialised,
    "5.3.1.1" a_radio_registers_only_when_it_leaves_its_location_area,
    "5.3.1.2" a_low_class_waits_but_not_in_an_emergency,
    "5.3.3" a_radio_gets_an_identity_registers_and_attaches,
    "5.3.3.3" a_wrong_serial_number_is_refused,
    "5.3.4" a_quiet_radio_shows_that_it_is_there,
    "5.3.5" a_radio_that_is_held_back_is_made_to_register_and_be_disabled,
    "1-3:4.2.2" an_address_has_either_format,
    "1-3:4.3.4.3" a_local_group_stays_behind_in_its_base_network,
    "1-3:6.1.2.5" a_radio_on_the_road_changes_cell_once_and_keeps_its_group,
    "1-3:6.1.2.4" a_radio_out_of_all_range_is_lost_and_comes_back,
    "1-3:6.1.5.2" a_visitor_and_an_ordinary_radio_pass_over_cells_that_are_not_for_them,
    "1-3:6.1.5.2.4" a_radio_stays_within_the_coverage_of_its_group,
    "1-3:6.1.7" a_radio_leaves_an_isolated_cell_for_a_connected_one,
    "1-3:6.2.3.4" a_radio_whose_registration_is_delayed_talks_and_listens_on_its_group,
    "1-3:6.2.4" base_networks_part_and_a_visitor_keeps_only_its_groups,
];

async fn radios_spread_over_the_extended_control_channels(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "extended_control_channels = 2")])?;
    net.sees("D_ECCH_DESCRIPTION")?;
    for (radio, channel) in [(A, 1), (B, 2), (C, 0)] {
        net.radio(radio, json!({"control_channel": channel, "registered": true}))?;
    }
    net.is_heard(A, B)?;
    net.connect(A, C, "routine")?;
    net.is_heard(C, A)
}

async fn a_message_of_a_later_version_ends_its_transaction_at_either_end(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    let (cell, reference) = (from(json!(16))?, ConnectionRef::MIN);
    let line = net.simulator.open_line().ok_or(crate::case::Stop::skip("no line is free"))?;
    let mut terminal = Terminal::new(TerminalConfig::new(A, cell));
    terminal.handle_link_up(net.now);
    same("the attachment", net.simulator.handle_uplink(net.now, line, Uplink::Attach(cell)), Ok(()))?;
    for cause in [Cause::TSDU_UNKNOWN, Cause::MANDATORY_IE_MISSING] {
        let taken = net.simulator.handle_uplink(
            net.now,
            line,
            Uplink::Connection(reference, Tpdu::Unreadable(cause)),
        );
        let refusal = Downlink::Connection(reference, Tpdu::Disconnect(Some(Tsdu::DRefusal { cause })));
        same(
            "the network's answer",
            (taken, std::iter::from_fn(|| net.simulator.poll_transmit()).last()),
            (Ok(()), Some((line, refusal))),
        )?;
        terminal.handle_downlink(net.now, Downlink::Connection(reference, Tpdu::Unreadable(cause)));
        let abort = Uplink::Connection(reference, Tpdu::Disconnect(Some(Tsdu::UAbort { cause })));
        same("the terminal's answer", std::iter::from_fn(|| terminal.poll_transmit()).last(), Some(abort))?;
    }
    net.sees("D_SYSTEM_INFO")
}

async fn a_cell_describes_itself_its_groups_and_its_neighbours(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("network", "group_master = true"), ("channel 1", "open = true")])?;
    net.sees("D_GROUP_MASTER D_NEIGHBOURING_CELL D_GROUP_COMPOSITION D_GROUP_LIST D_SYSTEM_INFO")
}

async fn a_radio_that_is_switched_off_detaches_and_is_absent(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.power(B, false)?;
    net.sees("U_DETACH")?;
    net.press(A, "call", json!({"to": B}))?;
    net.radio(A, json!({"last_release": "CALLED_ABSENT"}))
}

async fn a_recorder_has_its_channel_initialised(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("subscribers A and B", "dedicated_channel = true")])?;
    net.power(A, false)?;
    net.subscriber(A, json!({"cell": null}))?;
    net.power(A, true)?;
    net.sees("D_REGISTRATION_ACK D_CHANNEL_INIT U_CHANNEL_INIT_ACK")?;
    net.subscriber(A, json!({"pending": []}))
}

async fn a_low_class_waits_but_not_in_an_emergency(air: &mut Air) -> Outcome {
    let mut net =
        air.start(&[("cell 1", "registration_class = 3"), ("radio A", "registration_class = 3")])?;
    net.wait(8.0);
    net.radio(A, json!({"registered": true}))?;
    net.radio(B, json!({"registered": false}))?;
    net.press(B, "emergency", json!({}))?;
    net.radio(B, json!({"emergency": "active"}))?;
    net.operate(json!({"kind": "cell", "cell": 1, "registration_class": 0}))?;
    net.radio(C, json!({"registered": true}))
}

async fn a_radio_gets_an_identity_registers_and_attaches(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.power(A, false)?;
    net.subscriber(A, json!({"cell": null}))?;
    net.power(A, true)?;
    // The request is traced as it reaches the bearer, which has to get an identity before it can send it.
    net.sees("U_REGISTRATION_REQ D_TTI_ASSIGNMENT D_ACK D_REGISTRATION_ACK U_ATTACH D_INFORMATION_DELIVERY U_ACK X_EMPTY")?;
    net.subscriber(A, json!({"cell": 1, "visitor": false}))
}

async fn a_wrong_serial_number_is_refused(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("radio A", "serial = 7")])?;
    net.sees("U_REGISTRATION_REQ D_REGISTRATION_NAK")?;
    net.radio(A, json!({"registered": false, "refusal": "RT_INCONSISTENT"}))
}

async fn a_quiet_radio_shows_that_it_is_there(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.wait(590.0);
    net.sees("U_LOCATION_ACTIVITY D_LOCATION_ACTIVITY_ACK")?;
    net.radio(A, json!({"registered": true}))
}

async fn a_radio_that_is_held_back_is_made_to_register_and_be_disabled(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "registration_class = 3")])?;
    net.operate(json!({"kind": "standing", "address": A, "standing": "traffic_disabled"}))?;
    net.sees("D_FORCED_REGISTRATION U_REGISTRATION_REQ D_TRAFFIC_DISABLED")?;
    net.radio(A, json!({"standing": "traffic_disabled"}))?;
    net.radio(B, json!({"registered": false}))
}

async fn an_address_has_either_format(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("network", "address_format = 'b'")])?;
    net.subscriber(A, json!({"rfsi": "101 5 1 0001"}))?;
    air.start(&[])?.subscriber(A, json!({"rfsi": "101 5 10 001"}))
}

async fn a_local_group_stays_behind_in_its_base_network(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("group 102", "local = 101")])?;
    net.press(C, "move", json!({"cell": 3}))?;
    net.subscriber(C, json!({"base_network": 102, "visitor": true, "pending": []}))?;
    let groups = net.simulator.radio(C).map(|radio| json!(radio.groups)).ok();
    same("the groups abroad", groups, Some(json!([101])))?;
    net.press(C, "move", json!({"cell": 1}))?;
    net.radio(C, json!({"groups": [101, 102]}))
}

async fn a_radio_on_the_road_changes_cell_once_and_keeps_its_group(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(A, "move", json!({"cell": 2, "seconds": 30}))?;
    net.wait(16.0);
    same("the cell just past the middle", net.simulator.radio(A).map(|it| it.cell.get()).ok(), Some(1))?;
    net.subscriber(A, json!({"cell": 2, "pending": []}))?;
    net.wait(15.0);
    net.is_heard(B, A)?;
    same("the registrations", net.count("U_REGISTRATION_REQ"), 1)
}

async fn a_radio_out_of_all_range_is_lost_and_comes_back(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(A, "move", json!({"position": [0, 50]}))?;
    net.radio(A, json!({"registered": false}))?;
    net.press(A, "move", json!({"cell": 3}))?;
    net.subscriber(A, json!({"cell": 3}))
}

async fn a_visitor_and_an_ordinary_radio_pass_over_cells_that_are_not_for_them(air: &mut Air) -> Outcome {
    let mut net = air.start(&[
        ("cell 3", "filter_visitors = true\nposition = [0, 3]"),
        ("cell 2", "experimental = true\nposition = [3, 0]"),
        ("radio A", "experimental = true"),
    ])?;
    net.press(A, "move", json!({"cell": 2}))?;
    net.press(B, "move", json!({"cell": 2}))?;
    net.press(C, "move", json!({"cell": 3}))?;
    net.wait(25.0);
    for (radio, cell) in [(A, 2), (B, 1), (C, 1)] {
        net.subscriber(radio, json!({"cell": cell}))?;
    }
    same(
        "the registrations in cell 3",
        net.simulator.network().cell_statuses().nth(2).map(|it| it.registered),
        Some(0),
    )
}

async fn a_radio_stays_within_the_coverage_of_its_group(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(A, "select", json!({"group": 103}))?;
    for radio in [A, B] {
        net.press(radio, "move", json!({"position": [7.5, 0]}))?;
    }
    net.subscriber(B, json!({"cell": 2}))?;
    net.wait(10.0);
    net.subscriber(A, json!({"cell": 1}))
}

async fn a_radio_leaves_an_isolated_cell_for_a_connected_one(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.press(A, "move", json!({"position": [4, 0]}))?;
    net.wait(8.0);
    net.fall_back("fbm31", 1, 100)?;
    net.radio(A, json!({"cell": 2, "registered": true, "mode": "normal"}))
}

async fn base_networks_part_and_a_visitor_keeps_only_its_groups(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    for radio in [A, B] {
        net.press(radio, "move", json!({"cell": 3}))?;
    }
    for radio in [A, B] {
        net.subscriber(radio, json!({"cell": 3, "pending": []}))?;
    }
    net.connect(A, C, "routine")?;
    net.fall_back("fbm1", 1, 100)?;
    net.radio(C, json!({"last_release": "NETWORK_EVENT"}))?;
    net.radio(A, json!({"call": null}))?;
    net.is_heard(A, B)
}

async fn a_radio_registers_only_when_it_leaves_its_location_area(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("cell 1", "location_area = 5"), ("cell 2", "location_area = 5")])?;
    net.press(A, "move", json!({"cell": 2, "seconds": 10}))?;
    net.subscriber(A, json!({"cell": 2}))?;
    net.is_heard(B, A)?;
    net.connect(E, A, "routine")?;
    net.is_heard(A, E)?;
    net.press(A, "hangup", json!({}))?;
    same("the registrations within the area", net.count("U_REGISTRATION_REQ"), 0)?;
    net.press(A, "move", json!({"cell": 3}))?;
    net.subscriber(A, json!({"cell": 3}))?;
    net.sees("U_REGISTRATION_REQ")
}

async fn a_radio_whose_registration_is_delayed_talks_and_listens_on_its_group(air: &mut Air) -> Outcome {
    let mut net =
        air.start(&[("cell 1", "registration_class = 3"), ("radio A", "registration_class = 3")])?;
    net.wait(8.0);
    net.is_heard(A, B)?;
    net.cell(1, json!({"voice": 0}))?;
    net.is_heard(B, A)?;
    net.radio(B, json!({"registered": false}))?;
    same("whether it can call", net.press(B, "call", json!({"to": A})).is_ok(), false)
}

async fn the_control_channel_is_silent_for_d722_as_a_cell_is_cut_off(air: &mut Air) -> Outcome {
    let mut net = air.start(&[("network", "radio_timers.d722 = 1")])?;
    net.overhear(1)?;
    net.fall_back("fbm32", 1, 10)?;
    net.radio(A, json!({"mode": "fbm32"}))?;
    net.radio(A, json!({"mode": "normal"}))?;
    let silent = net.airwaves().iter().filter(|slot| slot.on(CONTROL_CHANNEL).is_none()).count();
    same("the silent slots, on the way in and out", silent, 100)
}
