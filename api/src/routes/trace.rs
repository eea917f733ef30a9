//! The decoded trace of R6-I3.

use axum::{
    Json,
    extract::{Path, Query},
    response::IntoResponse,
};
use futures_util::stream;
use r6dc_dcs::{NetworkId, TraceEntry, TraceFilter};
use r6dc_service::http::{JsonBody, Problem};
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    problems::refused,
    server_sent::{server_sent, write_event},
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(follow)).routes(routes!(logging, set_logging))
}

/// Whether a network's trace goes to the log.
#[derive(Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"on": false})))]
struct TraceLogging {
    on: bool,
}

/// Follow the trace of R6-I3
///
/// Each message from now on is one server-sent event. The trace shows texts and hidden addresses.
#[utoipa::path(
    get, path = "/trace", tag = "Networks",
    params(TraceFilter),
    responses((status = 200, body = TraceEntry, content_type = "text/event-stream")),
)]
async fn follow(centre: Centre, Query(filter): Query<TraceFilter>) -> Result<impl IntoResponse, Problem> {
    let subscription = centre.dcs.trace(filter).await.map_err(refused)?;
    let entries = stream::unfold(subscription, |mut subscription| async {
        let entry = subscription.next().await?;
        Some((serde_json::to_string(&entry).ok()?, subscription))
    });
    Ok(server_sent(entries, |text, json| write_event(text, None, json)))
}

/// Read whether a network's trace goes to the log
#[utoipa::path(
    get, path = "/networks/{network}/trace", tag = "Networks",
    responses((status = 200, body = TraceLogging)),
)]
async fn logging(centre: Centre, Path(network): Path<NetworkId>) -> Result<Json<TraceLogging>, Problem> {
    Ok(Json(TraceLogging { on: centre.dcs.is_trace_logged(network).await.map_err(refused)? }))
}

/// Write a network's trace to the log, or stop
///
/// It is written at level `info` under the target `i3`, until the centre stops.
#[utoipa::path(
    put, path = "/networks/{network}/trace", tag = "Networks",
    request_body = TraceLogging,
    responses((status = 200, body = TraceLogging)),
)]
async fn set_logging(
    centre: Centre,
    Path(network): Path<NetworkId>,
    JsonBody(logging): JsonBody<TraceLogging>,
) -> Result<Json<TraceLogging>, Problem> {
    centre.dcs.log_trace(network, logging.on).await.map_err(refused)?;
    Ok(Json(logging))
}
