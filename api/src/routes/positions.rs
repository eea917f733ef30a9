//! The positions that are present, and the intercoms between them.

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_dcs::{IntercomId, IntercomView, NewIntercom, PositionId, PositionView, Refusal};
use r6dc_service::http::{JsonBody, Problem};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::{Created, parse_id},
    page::{Page, Paging},
    problems::refused,
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list))
        .routes(routes!(list_intercoms, open_intercom))
        .routes(routes!(show_intercom, end_intercom))
}

/// List the positions that are connected
///
/// A socket learns its own id from `hello`.
#[utoipa::path(
    get, path = "/positions", tag = "Positions",
    params(PageQuery),
    responses((status = 200, body = PageOf<PositionView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<PositionId>>,
) -> Result<Json<Page<PositionView, PositionId>>, Problem> {
    paging.select(centre.state().await?.positions, |position| position.id)
}

/// List the intercoms
#[utoipa::path(
    get, path = "/intercoms", tag = "Positions",
    params(PageQuery),
    responses((status = 200, body = PageOf<IntercomView>)),
)]
async fn list_intercoms(
    centre: Centre,
    Query(paging): Query<Paging<IntercomId>>,
) -> Result<Json<Page<IntercomView, IntercomId>>, Problem> {
    paging.select(centre.state().await?.intercoms, |intercom| intercom.id)
}

/// Read an intercom
#[utoipa::path(
    get, path = "/intercoms/{id}", tag = "Positions",
    responses((status = 200, body = IntercomView)),
)]
async fn show_intercom(centre: Centre, Path(id): Path<String>) -> Result<Json<IntercomView>, Problem> {
    let id: IntercomId = parse_id(&id)?;
    let found = centre.state().await?.intercoms.into_iter().find(|intercom| intercom.id == id);
    found.map(Json).ok_or_else(|| refused(Refusal::UnknownChannel(id.into())))
}

/// Open an intercom between two or more positions
///
/// They use its id as a channel id. It ends by itself when one position is left.
#[utoipa::path(
    post, path = "/intercoms", tag = "Positions",
    request_body = NewIntercom,
    responses((status = 201, body = IntercomView)),
)]
async fn open_intercom(
    centre: Centre,
    JsonBody(new): JsonBody<NewIntercom>,
) -> Result<Created<IntercomView>, Problem> {
    let intercom = centre.dcs.open_intercom(new).await.map_err(refused)?;
    Ok(Created { location: format!("intercoms/{}", intercom.id), object: intercom })
}

/// End an intercom
#[utoipa::path(delete, path = "/intercoms/{id}", tag = "Positions", responses((status = 204)))]
async fn end_intercom(centre: Centre, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.dcs.end_intercom(parse_id(&id)?).await.map(|()| StatusCode::NO_CONTENT).map_err(refused)
}
