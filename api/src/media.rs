//! Carries the DCS's orders to the DPS, and the DPS's reports back.

use r6dc_dcs::{DcsHandle, MediaOrder, Speaker};
use r6dc_dps_media::{Dps, Report};
use tokio::sync::{
    broadcast::{self, error::RecvError},
    mpsc,
};

/// Runs until either of them stops.
pub(crate) async fn feed(mut orders: mpsc::Receiver<MediaOrder>, dps: Dps) {
    while let Some(order) = orders.recv().await {
        if dps.order(order.into()).await.is_err() {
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
                dcs.report_floor((*channel).into(), talker.and_then(Speaker::of)).await;
            }
            Ok(_) => {}
            Err(RecvError::Lagged(lost)) => tracing::error!("{lost} reports of the audio switch were lost"),
            Err(RecvError::Closed) => return,
        }
    }
}
