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
use futures_util::{Stream, StreamExt, stream};
use r6dc_dcs::Snapshot;
use r6dc_service::http::Problem;
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Centre, problems::refused};

const HEARTBEAT: Duration = Duration::from_secs(1);

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(state)).routes(routes!(stream))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Resume {
    after: Option<i64>,
}

/// Take a snapshot of all that is live
///
/// To stay up to date, follow the events after its `seq`.
#[utoipa::path(get, path = "/state", tag = "Events", responses((status = 200, body = Snapshot)))]
async fn state(State(centre): State<Centre>) -> Result<Json<Snapshot>, Problem> {
    centre.dcs.snapshot().await.map(Json).map_err(refused)
}

/// Follow the events
///
/// Each is one server-sent event, whose `id` is its `seq`. A comment is sent after each second without one.
#[utoipa::path(
    get, path = "/events", tag = "Events",
    params(Resume, ("Last-Event-ID" = Option<i64>, Header, description = "Overrides `after`.")),
    responses((status = 200, body = r6dc_dcs::Event, content_type = "text/event-stream")),
)]
async fn stream(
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
        Some((Event::default().id(event.seq.to_string()).data(event.json()), subscription))
    });
    Ok(server_sent(events))
}

/// An empty comment goes first, so that the client knows at once that it is listening.
pub(super) fn server_sent(events: impl Stream<Item = Event> + Send + 'static) -> impl IntoResponse {
    let body = stream::iter([Event::default().comment("")]).chain(events).map(Ok::<_, Infallible>);
    // The header asks a proxy not to hold events back.
    ([("x-accel-buffering", "no")], Sse::new(body).keep_alive(KeepAlive::new().interval(HEARTBEAT)))
}
