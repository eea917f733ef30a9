//! A terminal and a network that have lost each other's thread.

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu, Uplink},
    message::{Cause, Tsdu},
    terminal::{Terminal, TerminalConfig, TerminalTimers},
};
use r6dc_tetrapol::CallPriority;
use serde_json::json;

use crate::{
    air::bench::*,
    case::{Case, Outcome, cases, same},
};

pub const CASES: &[Case<Air>] = cases![
    "4.3.6.1" a_terminal_closes_a_transaction_that_the_network_leaves_open,
    "5.2.2.3" a_radio_that_loses_its_channel_reports_it_until_the_network_answers,
];

async fn a_terminal_closes_a_transaction_that_the_network_leaves_open(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    let mut config = TerminalConfig::new(A, from(json!(16))?);
    config.timers.link_silence = from(json!(600))?;
    let mut terminal = Terminal::new(config);
    terminal.handle_link_up(net.now);
    let (closed, left_open) = (ConnectionRef::MIN, ConnectionRef::MAX);
    for connection in [closed, left_open] {
        let release =
            Tpdu::Request { priority: CallPriority::Routine, tsdu: Tsdu::DRelease { cause: Cause::NORMAL } };
        terminal.handle_downlink(net.now, Downlink::Connection(connection, release));
    }
    terminal.handle_downlink(net.now, Downlink::Connection(closed, Tpdu::Disconnect(None)));
    while terminal.poll_transmit().is_some() {}
    let t504 = net.now + TerminalTimers::default().t504;
    same("its next deadline", terminal.poll_timeout(), Some(t504))?;
    terminal.handle_timeout(t504);
    let sent: Vec<_> = std::iter::from_fn(|| terminal.poll_transmit()).collect();
    same("what it sends then", sent, vec![Uplink::Connection(left_open, Tpdu::Disconnect(None))])?;
    net.sees("D_SYSTEM_INFO")
}

async fn a_radio_that_loses_its_channel_reports_it_until_the_network_answers(air: &mut Air) -> Outcome {
    let mut net = air.start(&[])?;
    net.connect(A, E, "routine")?;
    net.press(A, "set", json!({"channel": {"coverage": false}}))?;
    net.radio(A, json!({"last_release": "POOR_TCH_QUALITY"}))?;
    same("whether it can call meanwhile", net.press(A, "call", json!({"to": B})).is_ok(), false)?;
    net.radio(E, json!({"call": {"state": "connected"}}))?;
    net.press(A, "set", json!({"channel": {"coverage": true}}))?;
    net.sees("U_EVENT_REPORT X_EMPTY")?;
    net.subscriber(A, json!({"last_report": "POOR_TCH_QUALITY"}))?;
    net.radio(E, json!({"call": null}))?;
    net.connect(A, B, "routine")
}
