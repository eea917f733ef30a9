//! Carries the DCS's orders to the DPS, and the DPS's reports back.

use r6dc_dcs::{DcsHandle, MediaOrder, Speaker};
use r6dc_dps_media::{Dps, Order, Report, Source};
use tokio::sync::{
    broadcast::{self, error::RecvError},
    mpsc,
};

/// Runs until either of them stops.
pub(crate) async fn feed(mut orders: mpsc::Receiver<MediaOrder>, dps: Dps) {
    while let Some(order) = orders.recv().await {
        if dps.order(switch_order(order)).await.is_err() {
            break;
        }
    }
}

/// Runs until the switch stops.
pub(crate) async fn relay(mut reports: broadcast::Receiver<Report>, dcs: DcsHandle) {
    loop {
        match reports.recv().await {
            Ok(Report::Circuit { gate, alive }) => dcs.report_circuit(gate, alive).await,
            Ok(Report::Floor { channel, talker }) => {
                dcs.report_floor((*channel).into(), talker.and_then(speaker)).await;
            }
            Ok(_) => {}
            Err(RecvError::Lagged(lost)) => tracing::error!("{lost} reports of the audio switch were lost"),
            Err(RecvError::Closed) => return,
        }
    }
}

/// The DCS learns of a radio's speech from the network.
fn speaker(source: Source) -> Option<Speaker> {
    match source {
        Source::Radio => None,
        Source::Position(name) => Some(Speaker::Position { name: name.to_string() }),
        Source::Patch(from) => Some(Speaker::Patch { from: (*from).into() }),
    }
}

/// An order of the DCS, in the words of the switch.
pub fn switch_order(order: MediaOrder) -> Order {
    match order {
        MediaOrder::OpenCircuit { circuit } => Order::OpenCircuit { gate: circuit },
        MediaOrder::CloseCircuit { circuit } => Order::CloseCircuit { gate: circuit },
        MediaOrder::Route { channel, circuit } => {
            Order::Route { channel: channel.as_str().into(), gate: circuit }
        }
        MediaOrder::Unroute { channel } => Order::Unroute { channel: channel.as_str().into() },
        MediaOrder::Merge { channel, into } => {
            Order::Merge { channel: channel.as_str().into(), into: into.map(|into| into.as_str().into()) }
        }
        MediaOrder::Patch { id, channels } => Order::Patch {
            id: id.to_string().into(),
            channels: channels.iter().map(|channel| channel.as_str().into()).collect(),
        },
        MediaOrder::Forward { id, channel, to } => {
            Order::Forward { id: id.to_string().into(), channel: channel.as_str().into(), to }
        }
        MediaOrder::Intercom { channel } => Order::Intercom { channel: channel.as_str().into() },
        MediaOrder::Urgent { channel, on } => Order::Urgent { channel: channel.as_str().into(), on },
        MediaOrder::Talker { channel, address } => {
            Order::Talker { channel: channel.as_str().into(), address: address.to_string().into() }
        }
        MediaOrder::Remove { channel } => Order::Remove { channel: channel.as_str().into() },
    }
}
