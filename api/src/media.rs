//! Carries the DCS's orders to the DPS.

use r6dc_dcs::MediaOrder;
use r6dc_dps_media::{Dps, Order};
use tokio::sync::mpsc;

/// Runs until either of them stops.
pub(crate) async fn feed(mut orders: mpsc::Receiver<MediaOrder>, dps: Dps) {
    while let Some(order) = orders.recv().await {
        if dps.order(switch_order(order)).await.is_err() {
            break;
        }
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
        MediaOrder::Remove { channel } => Order::Remove { channel: channel.as_str().into() },
    }
}
