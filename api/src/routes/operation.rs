//! Health, readiness and metrics. They stand outside `/api/v1`, where probes look for them.

use std::time::Duration;

use axum::{
    Json, Router,
    extract::State,
    http::{StatusCode, header},
    response::IntoResponse,
    routing::get,
};
use r6dc_dcs::LinkState;
use r6dc_service::http::Problem;
use tokio::time::timeout;

use super::{Centre, problems::refused};
use crate::metrics::Readings;

const PATIENCE: Duration = Duration::from_secs(3);

/// Their part of the OpenAPI document.
#[derive(utoipa::OpenApi)]
#[openapi(paths(health, readiness, scrape))]
pub(crate) struct Operation;

#[derive(serde::Serialize, utoipa::ToSchema)]
struct Health {
    /// `ok`; `degraded` from a ready centre that lacks a link or its database; or `standby` from the node of a pair
    /// that is not active.
    status: &'static str,
}

/// They need no token, so they say nothing of the traffic.
pub(super) fn probes() -> Router<Centre> {
    Router::new().route("/healthz", get(health)).route("/readyz", get(readiness))
}

pub(super) fn metrics() -> Router<Centre> {
    Router::new().route("/metrics", get(scrape))
}

/// Check that the centre is alive
///
/// A restart mends neither a link nor the database, so they do not count here.
#[utoipa::path(get, path = "/healthz", tag = "Health", security(()), responses((status = 200, body = Health)))]
async fn health(State(centre): State<Centre>) -> Result<Json<Health>, Problem> {
    ask_parts(&centre).await.map(|_| Json(Health { status: "ok" }))
}

/// Check that the centre can reach a network
///
/// Voice and emergencies need no database, so a centre without one is still ready.
#[utoipa::path(get, path = "/readyz", tag = "Health", security(()), responses((status = 200, body = Health)))]
async fn readiness(State(centre): State<Centre>) -> Result<Json<Health>, Problem> {
    let Readings { state, database_up, .. } = read(&centre).await?;
    let links_up = state.networks.iter().filter(|network| network.link == LinkState::Up).count();
    if links_up == 0 {
        return Err(unavailable("no link to a DAC is up"));
    }
    let status = if database_up && links_up == state.networks.len() { "ok" } else { "degraded" };
    Ok(Json(Health { status }))
}

/// Read the metrics, for Prometheus
#[utoipa::path(get, path = "/metrics", tag = "Health", responses((status = 200, body = String)))]
async fn scrape(State(centre): State<Centre>) -> Result<impl IntoResponse, Problem> {
    let text = centre.metrics.render(&read(&centre).await?);
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text))
}

async fn read(centre: &Centre) -> Result<Readings, Problem> {
    let (state, media) = ask_parts(centre).await?;
    let database_up = timeout(PATIENCE, centre.database.ping()).await.is_ok_and(|answer| answer.is_ok());
    Ok(Readings { state, media, database_up })
}

async fn ask_parts(centre: &Centre) -> Result<(r6dc_dcs::State, r6dc_dps_media::Statistics), Problem> {
    let snapshot = timeout(PATIENCE, centre.dcs.snapshot()).await;
    let state =
        snapshot.map_err(|_| unavailable("the control server does not answer"))?.map_err(refused)?.state;
    let media = timeout(PATIENCE, centre.dps.statistics()).await.ok().and_then(Result::ok);
    Ok((state, media.ok_or_else(|| unavailable("the audio switch does not answer"))?))
}

fn unavailable(detail: &str) -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail)
}
