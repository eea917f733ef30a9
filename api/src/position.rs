//! `GET /api/v1/position`: the WebSocket of one dispatcher position.

mod duct;
mod session;
#[cfg(test)]
mod tests;
mod upgrade;
mod wire;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::extract::{Query, Request};
use axum::http::StatusCode;
use axum::routing::{MethodRouter, get};
use r6dc_dcs::{ChannelId, DcsHandle, PositionId, Refusal, UserId};
use r6dc_dps_media::Dps;
use r6dc_service::http::Problem;
use serde::Deserialize;
use tokio::sync::watch;

const CUT_OFF: &str = "the positions are cut off from the centre";
const LONGEST_NAME: usize = 64;

/// What a position needs of the DCS.
pub(crate) trait CallControl: Clone + Send + Sync + 'static {
    fn attend(&self, user: UserId, name: &str) -> impl Future<Output = ()> + Send;
    fn want(
        &self,
        user: UserId,
        channel: ChannelId,
        on: bool,
    ) -> impl Future<Output = Result<(), Refusal>> + Send;
    fn forget(&self, user: UserId) -> impl Future<Output = ()> + Send;
}

impl CallControl for DcsHandle {
    async fn attend(&self, user: UserId, name: &str) {
        self.name_position(user, name.to_owned()).await;
    }

    async fn want(&self, user: UserId, channel: ChannelId, on: bool) -> Result<(), Refusal> {
        DcsHandle::want(self, user, channel, on).await
    }

    async fn forget(&self, user: UserId) {
        DcsHandle::forget(self, user).await;
    }
}

#[derive(Deserialize)]
struct Options {
    name: Option<String>,
}

impl Options {
    /// What colleagues and recordings call the position. By default, its id.
    fn name(&self, user: UserId) -> Result<Arc<str>, Problem> {
        match self.name.as_deref().map(str::trim) {
            None | Some("") => Ok(PositionId::from(user).to_string().into()),
            Some(name) if name.chars().count() > LONGEST_NAME || name.contains(char::is_control) => {
                let detail = format!("a position's name is at most {LONGEST_NAME} printable characters");
                Err(Problem::new(StatusCode::BAD_REQUEST, detail))
            }
            Some(name) => Ok(name.into()),
        }
    }
}

/// The route, to be mounted behind the token check. Its sockets close when the DPS stops, and while `cut`.
pub(crate) fn route<S: Clone + Send + Sync + 'static>(
    dcs: impl CallControl,
    dps: Dps,
    cut: watch::Receiver<bool>,
) -> MethodRouter<S> {
    let users = Arc::new(AtomicU64::new(1));
    get(move |Query(options): Query<Options>, request: Request| async move {
        let (response, connection) = upgrade::accept(request)?;
        if *cut.borrow() {
            return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, CUT_OFF));
        }
        let user = UserId(users.fetch_add(1, Ordering::Relaxed));
        let name = options.name(user)?;
        let (position, output) = dps
            .open_position(name.clone())
            .await
            .map_err(|stopped| Problem::new(StatusCode::SERVICE_UNAVAILABLE, stopped))?;
        tokio::spawn(async move {
            let Ok(connection) = connection.await else { return };
            let (socket, inlet) = upgrade::open(connection).await;
            if let Some(inlet) = inlet {
                // The session learns of a stopped switch by itself.
                let _ = position.deliver_to(inlet).await;
            }
            session::run(socket, position, output, dcs, user, name, cut).await;
        });
        Ok::<_, Problem>(response)
    })
}
