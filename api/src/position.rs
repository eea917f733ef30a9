//! `GET /api/v1/position`: the WebSocket of one dispatcher position.

mod duct;
mod session;
#[cfg(test)]
mod tests;
mod upgrade;
mod wire;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::extract::Request;
use axum::http::StatusCode;
use axum::routing::{MethodRouter, get};
use r6dc_dcs::{ChannelId, DcsHandle, Refusal, UserId};
use r6dc_dps_media::Dps;
use r6dc_service::http::Problem;
use tokio::sync::watch;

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

/// A position's name: for its client, its colleagues and the recordings.
pub(crate) fn id(user: UserId) -> Arc<str> {
    format!("position-{}", user.0).into()
}

/// The route, to be mounted behind the token check. Its sockets close when the DPS stops, and while `cut`.
pub(crate) fn route<S: Clone + Send + Sync + 'static>(
    dcs: impl CallControl,
    dps: Dps,
    cut: watch::Receiver<bool>,
) -> MethodRouter<S> {
    let users = Arc::new(AtomicU64::new(1));
    get(move |request: Request| async move {
        let (response, connection) = upgrade::accept(request)?;
        if *cut.borrow() {
            return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, CUT_OFF));
        }
        let user = UserId(users.fetch_add(1, Ordering::Relaxed));
        let (position, output) = dps
            .open_position(id(user))
            .await
            .map_err(|stopped| Problem::new(StatusCode::SERVICE_UNAVAILABLE, stopped))?;
        tokio::spawn(async move {
            let Ok(connection) = connection.await else { return };
            let (socket, inlet) = upgrade::open(connection).await;
            if let Some(inlet) = inlet {
                // The session learns of a stopped switch by itself.
                let _ = position.deliver_to(inlet).await;
            }
            session::run(socket, position, output, dcs, user, cut).await;
        });
        Ok::<_, Problem>(response)
    })
}
