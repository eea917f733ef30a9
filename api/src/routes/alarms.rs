//! The health of the centre: its alarms, and the counters of the audio switch.

use axum::{Json, extract::Query, http::StatusCode};
use r6dc_dcs::AlarmView;
use r6dc_dps_media::Statistics;
use r6dc_service::http::Problem;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    page::{Page, Paging},
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list)).routes(routes!(counters))
}

/// List the alarms that stand
#[utoipa::path(
    get, path = "/alarms", tag = "Health",
    params(PageQuery),
    responses((status = 200, body = PageOf<AlarmView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<String>>,
) -> Result<Json<Page<AlarmView, String>>, Problem> {
    paging.select(centre.state().await?.alarms, |view| view.alarm.id.clone())
}

/// Read the audio switch's counters
#[utoipa::path(get, path = "/media", tag = "Health", responses((status = 200, body = Statistics)))]
async fn counters(centre: Centre) -> Result<Json<Statistics>, Problem> {
    let counters = centre.dps.statistics().await;
    counters.map(Json).map_err(|stopped| Problem::new(StatusCode::SERVICE_UNAVAILABLE, stopped))
}
