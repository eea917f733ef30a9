//! The health of the centre: its alarms, and the counters of the audio switch.

use axum::{
    Json, Router,
    extract::{Query, State},
    http::StatusCode,
    routing::get,
};
use r6dc_dcs::AlarmView;
use r6dc_dps_media::Statistics;
use r6dc_service::http::Problem;

use super::{
    Centre,
    page::{Page, Paging},
};

pub(super) fn routes() -> Router<Centre> {
    Router::new().route("/alarms", get(list)).route("/media", get(counters))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<String>>,
) -> Result<Json<Page<AlarmView, String>>, Problem> {
    paging.select(centre.state().await?.alarms, |view| view.alarm.id.clone())
}

async fn counters(State(centre): State<Centre>) -> Result<Json<Statistics>, Problem> {
    let counters = centre.dps.statistics().await;
    counters.map(Json).map_err(|stopped| Problem::new(StatusCode::SERVICE_UNAVAILABLE, stopped))
}
