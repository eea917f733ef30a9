//! The positions that are present, and the intercoms between them.

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::StatusCode,
    routing::get,
};
use r6dc_dcs::{IntercomId, IntercomView, NewIntercom, PositionId, PositionView, Refusal};
use r6dc_service::http::{JsonBody, Problem};

use super::{
    Centre,
    commands::{Created, parse_id},
    page::{Page, Paging},
    problems::refused,
};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/positions", get(list))
        .route("/intercoms", get(list_intercoms).post(open_intercom))
        .route("/intercoms/{id}", get(show_intercom).delete(end_intercom))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<PositionId>>,
) -> Result<Json<Page<PositionView, PositionId>>, Problem> {
    paging.select(centre.state().await?.positions, |position| position.id)
}

async fn list_intercoms(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<IntercomId>>,
) -> Result<Json<Page<IntercomView, IntercomId>>, Problem> {
    paging.select(centre.state().await?.intercoms, |intercom| intercom.id)
}

async fn show_intercom(
    State(centre): State<Centre>,
    Path(id): Path<String>,
) -> Result<Json<IntercomView>, Problem> {
    let id: IntercomId = parse_id(&id)?;
    let found = centre.state().await?.intercoms.into_iter().find(|intercom| intercom.id == id);
    found.map(Json).ok_or_else(|| refused(Refusal::UnknownChannel(id.into())))
}

async fn open_intercom(
    State(centre): State<Centre>,
    JsonBody(new): JsonBody<NewIntercom>,
) -> Result<Created<IntercomView>, Problem> {
    let intercom = centre.dcs.open_intercom(new).await.map_err(refused)?;
    Ok(Created { location: format!("intercoms/{}", intercom.id), object: intercom })
}

async fn end_intercom(State(centre): State<Centre>, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.dcs.end_intercom(parse_id(&id)?).await.map(|()| StatusCode::NO_CONTENT).map_err(refused)
}
