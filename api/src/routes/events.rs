//! The snapshot, and the events that follow it.

use std::{convert::Infallible, time::Duration};

use axum::{
    Json,
    extract::{Query, State},
    http::{HeaderMap, StatusCode},
    response::{
        IntoResponse,
        sse::{Event, KeepAlive, Sse},
    },
};
use futures_util::{StreamExt, stream};
use r6dc_dcs::Snapshot;
use r6dc_service::http::Problem;
use serde::{Deserialize, Serialize};

use super::{Centre, problems::refused};

const HEARTBEAT: Duration = Duration::from_secs(1);

#[derive(Serialize)]
pub(super) struct CentreState {
    #[serde(flatten)]
    snapshot: Snapshot,
    /// The DCS handles no emergency channels, but clients may rely on the key.
    emergencies: [(); 0],
}

#[derive(Deserialize)]
pub(super) struct Resume {
    after: Option<i64>,
}

pub(super) async fn state(State(centre): State<Centre>) -> Result<Json<CentreState>, Problem> {
    Ok(Json(CentreState { snapshot: centre.dcs.snapshot().await.map_err(refused)?, emergencies: [] }))
}

/// The stream ends when the DCS stops.
pub(super) async fn stream(
    State(centre): State<Centre>,
    Query(resume): Query<Resume>,
    headers: HeaderMap,
) -> Result<impl IntoResponse, Problem> {
    // A client that reconnects repeats its first URL, so the header is the later word.
    let after = match headers.get("last-event-id").filter(|id| !id.is_empty()) {
        None => resume.after,
        Some(id) => Some(id.to_str().ok().and_then(|id| id.parse().ok()).ok_or_else(|| {
            Problem::new(StatusCode::BAD_REQUEST, "Last-Event-ID must be the number of an event")
        })?),
    };
    let events = stream::unfold(centre.dcs.subscribe(after), |mut subscription| async {
        let event = subscription.next().await?;
        Some((Event::default().id(event.seq.to_string()).data(&*event.json), subscription))
    });
    let body = stream::iter([Event::default().comment("")]).chain(events).map(Ok::<_, Infallible>);
    // The header asks a proxy not to hold events back.
    Ok(([("x-accel-buffering", "no")], Sse::new(body).keep_alive(KeepAlive::new().interval(HEARTBEAT))))
}
