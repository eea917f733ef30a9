//! `GET /api/v1/position`: the WebSocket of one dispatcher position.

mod session;
#[cfg(test)]
mod tests;
mod wire;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::extract::WebSocketUpgrade;
use axum::http::StatusCode;
use axum::routing::{MethodRouter, get};
use r6dc_dcs::{ChannelId, DcsHandle, Refusal, UserId};
use r6dc_dps_media::Dps;
use r6dc_service::http::Problem;
use tokio::sync::watch;

const SUBPROTOCOL: &str = "r6dc";
/// Messages are small, and the buffer is cleared for each read.
const READ_BUFFER: usize = 4096;
const CUT_OFF: &str = "the positions are cut off from the centre";

/// What a position needs of the DCS.
pub(crate) trait CallControl: Clone + Send + Sync + 'static {
    fn attend(&self, user: UserId) -> impl Future<Output = ()> + Send;
    fn want(
        &self,
        user: UserId,
        channel: ChannelId,
        on: bool,
    ) -> impl Future<Output = Result<(), Refusal>> + Send;
    fn forget(&self, user: UserId) -> impl Future<Output = ()> + Send;
}

impl CallControl for DcsHandle {
    async fn attend(&self, user: UserId) {
        DcsHandle::attend(self, user).await;
    }

    async fn want(&self, user: UserId, channel: ChannelId, on: bool) -> Result<(), Refusal> {
        DcsHandle::want(self, user, channel, on).await
    }

    async fn forget(&self, user: UserId) {
        DcsHandle::forget(self, user).await;
    }
}

/// The route, to be mounted behind the token check. Its sockets close when the DPS stops, and while `cut`.
pub(crate) fn route<S: Clone + Send + Sync + 'static>(
    dcs: impl CallControl,
    dps: Dps,
    cut: watch::Receiver<bool>,
) -> MethodRouter<S> {
    let users = Arc::new(AtomicU64::new(1));
    get(move |upgrade: WebSocketUpgrade| async move {
        if *cut.borrow() {
            return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, CUT_OFF));
        }
        let (position, output) = dps
            .open_position("dispatcher".into())
            .await
            .map_err(|stopped| Problem::new(StatusCode::SERVICE_UNAVAILABLE, stopped))?;
        let user = UserId(users.fetch_add(1, Ordering::Relaxed));
        let upgrade = upgrade
            .protocols([SUBPROTOCOL])
            .read_buffer_size(READ_BUFFER)
            .max_message_size(wire::LONGEST_MESSAGE)
            .max_frame_size(wire::LONGEST_MESSAGE);
        Ok::<_, Problem>(
            upgrade.on_upgrade(move |socket| session::run(socket, position, output, dcs, user, cut)),
        )
    })
}
