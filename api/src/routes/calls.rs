//! Private calls.

use axum::{
    Json,
    extract::{Path, Query, State},
    http::{StatusCode, header},
    response::IntoResponse,
};
use r6dc_dcs::{CallId, CallView, Dial, Refusal};
use r6dc_service::http::{JsonBody, Problem};

use super::{
    Centre,
    page::{Page, Paging},
    problems::{refused, store_failed},
};

pub(super) async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<CallId>>,
) -> Result<Json<Page<CallView, CallId>>, Problem> {
    let limit = paging.limit()?;
    let calls = centre.store.calls(paging.cursor, limit + 1).await.map_err(store_failed)?;
    Ok(Page::of(calls, limit, |call| call.id))
}

pub(super) async fn dial(
    State(centre): State<Centre>,
    JsonBody(dial): JsonBody<Dial>,
) -> Result<impl IntoResponse, Problem> {
    let call = centre.dcs.dial(dial).await.map_err(refused)?;
    // Relative, so that it holds behind a proxy that adds a prefix.
    Ok((StatusCode::CREATED, [(header::LOCATION, format!("calls/{}", call.id))], Json(call)))
}

pub(super) async fn show(
    State(centre): State<Centre>,
    Path(id): Path<String>,
) -> Result<Json<CallView>, Problem> {
    find(&centre, &id).await.map(Json)
}

pub(super) async fn answer(
    State(centre): State<Centre>,
    Path(id): Path<String>,
) -> Result<Json<CallView>, Problem> {
    match centre.dcs.answer(find(&centre, &id).await?.id).await {
        Err(Refusal::UnknownCall(_)) => Err(Problem::new(StatusCode::CONFLICT, "the call is over")),
        outcome => outcome.map(Json).map_err(refused),
    }
}

/// Both ends may hang up at once, so a call that is over already is no error.
pub(super) async fn hang_up(
    State(centre): State<Centre>,
    Path(id): Path<String>,
) -> Result<StatusCode, Problem> {
    match centre.dcs.hang_up(find(&centre, &id).await?.id).await {
        Ok(()) | Err(Refusal::UnknownCall(_)) => Ok(StatusCode::NO_CONTENT),
        Err(refusal) => Err(refused(refusal)),
    }
}

/// A live call is found without the database.
async fn find(centre: &Centre, id: &str) -> Result<CallView, Problem> {
    let missing = || Problem::new(StatusCode::NOT_FOUND, format!("there is no call {id}"));
    centre.store.call(id.parse().map_err(|_| missing())?).await.map_err(store_failed)?.ok_or_else(missing)
}
