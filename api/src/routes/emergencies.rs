//! Emergencies (5.8.4).

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_dcs::{Command, EmergencyAction, EmergencyId, EmergencyView, Refusal};
use r6dc_service::http::Problem;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::Given,
    history,
    page::{Page, Paging},
    problems::{not_found, refused},
};
use crate::{
    auth::Caller,
    openapi::{PageOf, PageQuery},
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list))
        .routes(routes!(show))
        .routes(routes!(accept))
        .routes(routes!(refuse))
        .routes(routes!(acknowledge))
        .routes(routes!(clear))
}

/// List open and closed emergencies, newest first
#[utoipa::path(
    get, path = "/emergencies", tag = "Emergencies",
    params(PageQuery),
    responses((status = 200, body = PageOf<EmergencyView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<EmergencyId>>,
) -> Result<Json<Page<EmergencyView, EmergencyId>>, Problem> {
    history::page(&centre, paging).await
}

/// Read an emergency
#[utoipa::path(
    get, path = "/emergencies/{id}", tag = "Emergencies",
    responses((status = 200, body = EmergencyView)),
)]
async fn show(centre: Centre, Path(id): Path<String>) -> Result<Json<EmergencyView>, Problem> {
    history::find(&centre, &id).await.map(Json)
}

/// Accept an emergency that needs a reply
///
/// The answer waits for the network, for at most a minute.
#[utoipa::path(
    post, path = "/emergencies/{id}/accept", tag = "Emergencies",
    responses((status = 200, body = EmergencyView)),
)]
async fn accept(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Json<EmergencyView>, Problem> {
    act(&centre, &caller, &id, EmergencyAction::Accept).await.map(Json)
}

/// Refuse an emergency that needs a reply
///
/// The answer waits for the network, for at most a minute.
#[utoipa::path(
    post, path = "/emergencies/{id}/refuse", tag = "Emergencies",
    responses((status = 200, body = EmergencyView)),
)]
async fn refuse(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Json<EmergencyView>, Problem> {
    act(&centre, &caller, &id, EmergencyAction::Refuse).await.map(Json)
}

/// Mark an emergency as seen
///
/// The network is not told.
#[utoipa::path(
    post, path = "/emergencies/{id}/acknowledge", tag = "Emergencies",
    responses((status = 200, body = EmergencyView)),
)]
async fn acknowledge(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Json<EmergencyView>, Problem> {
    act(&centre, &caller, &id, EmergencyAction::Acknowledge).await.map(Json)
}

/// Close an emergency
///
/// Its channel is released, unless another emergency uses it. One that is signalled meanwhile stays open.
/// The command may be repeated.
#[utoipa::path(
    post, path = "/emergencies/{id}/clear", tag = "Emergencies",
    responses((status = 200, body = EmergencyView)),
)]
async fn clear(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Json<EmergencyView>, Problem> {
    act(&centre, &caller, &id, EmergencyAction::Clear).await.map(Json)
}

/// An open emergency does not need the database.
async fn act(
    centre: &Centre,
    caller: &Caller,
    id: &str,
    action: EmergencyAction,
) -> Result<EmergencyView, Problem> {
    let command = Command::Emergency(id.parse().map_err(not_found)?, action, caller.name().to_owned());
    match centre.dcs.submit(command).await {
        Err(Refusal::UnknownEmergency(_)) => match history::find::<EmergencyView>(centre, id).await? {
            // Two dispatchers may clear it at once.
            emergency if action == EmergencyAction::Clear && !emergency.is_open() => Ok(emergency),
            _ => Err(Problem::new(StatusCode::CONFLICT, "the emergency is no longer open")),
        },
        outcome => EmergencyView::from_outcome(outcome.map_err(refused)?),
    }
}
