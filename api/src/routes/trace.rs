//! The decoded trace of R6-I3.

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    response::{IntoResponse, sse::Event},
    routing::get,
};
use futures_util::stream;
use r6dc_dcs::{NetworkId, TraceFilter};
use r6dc_service::http::{JsonBody, Problem};
use serde::{Deserialize, Serialize};

use super::{Centre, events::server_sent, problems::refused};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/trace", get(follow))
        .route("/networks/{network}/trace", get(logging).put(set_logging))
}

/// Whether a network's trace goes to the log.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TraceLogging {
    on: bool,
}

async fn follow(
    State(centre): State<Centre>,
    Query(filter): Query<TraceFilter>,
) -> Result<impl IntoResponse, Problem> {
    let subscription = centre.dcs.trace(filter).await.map_err(refused)?;
    Ok(server_sent(stream::unfold(subscription, |mut subscription| async {
        let entry = subscription.next().await?;
        Some((Event::default().json_data(entry).ok()?, subscription))
    })))
}

async fn logging(
    State(centre): State<Centre>,
    Path(network): Path<NetworkId>,
) -> Result<Json<TraceLogging>, Problem> {
    Ok(Json(TraceLogging { on: centre.dcs.is_trace_logged(network).await.map_err(refused)? }))
}

async fn set_logging(
    State(centre): State<Centre>,
    Path(network): Path<NetworkId>,
    JsonBody(logging): JsonBody<TraceLogging>,
) -> Result<Json<TraceLogging>, Problem> {
    centre.dcs.log_trace(network, logging.on).await.map_err(refused)?;
    Ok(Json(logging))
}
