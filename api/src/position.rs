//! `GET /api/v1/position`: the WebSocket of one dispatcher position.

mod desk;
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
use r6dc_dcs::{ChannelId, PositionId, Refusal, UserId};
use r6dc_dps_media::{self as media, Dps};
use r6dc_service::http::Problem;
use serde::Deserialize;
use tokio::sync::watch;

pub(crate) use desk::Desk;
pub(crate) use wire::{ClientText, ServerText};

const CUT_OFF: &str = "the positions are cut off from the centre";
const LONGEST_NAME: usize = 64;

/// What a position needs of the DCS.
pub(crate) trait CallControl: Clone + Send + Sync + 'static {
    /// For a position that names itself nothing.
    fn usual_name(&self) -> Option<&str>;
    /// Gives the part of a request that is allowed, and adds the answers to the rest.
    fn vet(
        &self,
        request: media::Request,
        refusals: &mut Vec<ServerText>,
    ) -> impl Future<Output = Option<media::Request>> + Send;
    /// Keeps the position within its caller's access, and completes when that ends.
    fn supervise(&self, position: &media::Position) -> impl Future<Output = ()> + Send;
    fn attend(&self, user: UserId, name: &str) -> impl Future<Output = ()> + Send;
    fn want(
        &self,
        user: UserId,
        channel: ChannelId,
        on: bool,
    ) -> impl Future<Output = Result<(), Refusal>> + Send;
    fn forget(&self, user: UserId) -> impl Future<Output = ()> + Send;
}

#[derive(Deserialize)]
struct Options {
    name: Option<String>,
}

impl Options {
    /// What colleagues and recordings call the position. By default, its user's name or else its id.
    fn name(&self, user: UserId, usual: Option<&str>) -> Result<Arc<str>, Problem> {
        match self.name.as_deref().map(str::trim) {
            None | Some("") => Ok(usual.map_or_else(|| PositionId::from(user).to_string().into(), Arc::from)),
            Some(name) if name.chars().count() > LONGEST_NAME || name.contains(char::is_control) => {
                let detail = format!("a position's name is at most {LONGEST_NAME} printable characters");
                Err(Problem::new(StatusCode::BAD_REQUEST, detail))
            }
            Some(name) => Ok(name.into()),
        }
    }
}

/// The route, to be mounted behind the token check. Its sockets close when the DPS stops, and while `cut`.
pub(crate) fn route<S: Clone + Send + Sync + 'static, C: CallControl>(
    control: impl Fn(&Request) -> Result<C, Problem> + Clone + Send + Sync + 'static,
    dps: Dps,
    cut: watch::Receiver<bool>,
) -> MethodRouter<S> {
    let users = Arc::new(AtomicU64::new(1));
    get(move |Query(options): Query<Options>, request: Request| async move {
        let dcs = control(&request)?;
        let (response, connection) = upgrade::accept(request)?;
        if *cut.borrow() {
            return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, CUT_OFF));
        }
        let user = UserId(users.fetch_add(1, Ordering::Relaxed));
        let name = options.name(user, dcs.usual_name())?;
        let (position, output) = dps
            .open_position(name.clone())
            .await
            .map_err(|stopped| Problem::new(StatusCode::SERVICE_UNAVAILABLE, stopped))?;
        tokio::spawn(async move {
            let Ok(connection) = connection.await else { return };
            let Some((socket, inlet)) = upgrade::open(connection).await else { return };
            // The session learns of a stopped switch by itself.
            let _ = position.deliver_to(inlet).await;
            session::run(socket, position, output, dcs, user, name, cut).await;
        });
        Ok::<_, Problem>(response)
    })
}
