//! The snapshot, and the events that follow it.

use axum::{
    Json,
    extract::{Query, State},
    http::{HeaderMap, StatusCode},
    response::IntoResponse,
};
use futures_util::{StreamExt, stream};
use r6dc_dcs::{EventFilter, Snapshot};
use r6dc_service::http::Problem;
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    problems::refused,
    server_sent::{server_sent, write_event},
};
use crate::auth::Caller;

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(state)).routes(routes!(stream))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Resume {
    /// The `seq` of a snapshot, or of the last event that was handled. Without it, the stream starts now.
    after: Option<i64>,
    /// Types or their families, separated by commas. `resync` is always sent.
    #[param(example = "emergency,call.updated")]
    types: Option<String>,
    /// Ids of channels or calls, separated by commas. Events that are about no channel are then left out.
    #[param(example = "main-tg-101")]
    channels: Option<String>,
}

/// Take a snapshot of all that is live
///
/// To stay up to date, follow the events after its `seq`.
#[utoipa::path(get, path = "/state", tag = "Events", responses((status = 200, body = Snapshot)))]
async fn state(centre: Centre) -> Result<Json<Snapshot>, Problem> {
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
    caller: Caller,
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
    let filter = EventFilter { types: list(resume.types), channels: list(resume.channels) };
    let own = caller.organisations().cloned();
    let feed =
        stream::unfold(centre.dcs.follow(after), |mut feed| async { Some((feed.next().await?, feed)) });
    let events = feed.filter(move |event| {
        std::future::ready(filter.admits(event) && event.json_for(caller.organisations()).is_some())
    });
    Ok(server_sent(events, move |text, event| {
        if let Some(json) = event.json_for(own.as_ref()) {
            write_event(text, Some(event.seq), json);
        }
    }))
}

fn list(text: Option<String>) -> Vec<String> {
    let items = text.iter().flat_map(|text| text.split(',')).map(str::trim);
    items.filter(|item| !item.is_empty()).map(str::to_owned).collect()
}
