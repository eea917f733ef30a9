//! Emergencies (5.8.4).

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::StatusCode,
    routing::{get, post},
};
use r6dc_dcs::{Command, EmergencyAction, EmergencyId, EmergencyView, Refusal};
use r6dc_service::http::Problem;

use super::{
    Centre,
    commands::Given,
    history,
    page::{Page, Paging},
    problems::{not_found, refused},
};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/emergencies", get(list))
        .route("/emergencies/{id}", get(show))
        .route("/emergencies/{id}/accept", post(accept))
        .route("/emergencies/{id}/refuse", post(refuse))
        .route("/emergencies/{id}/acknowledge", post(acknowledge))
        .route("/emergencies/{id}/clear", post(clear))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<EmergencyId>>,
) -> Result<Json<Page<EmergencyView, EmergencyId>>, Problem> {
    history::page(&centre.store, paging).await
}

async fn show(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<EmergencyView>, Problem> {
    history::find(&centre.store, &id).await.map(Json)
}

async fn accept(
    State(centre): State<Centre>,
    Path(id): Path<String>,
) -> Result<Json<EmergencyView>, Problem> {
    act(&centre, &id, EmergencyAction::Accept).await.map(Json)
}

async fn refuse(
    State(centre): State<Centre>,
    Path(id): Path<String>,
) -> Result<Json<EmergencyView>, Problem> {
    act(&centre, &id, EmergencyAction::Refuse).await.map(Json)
}

async fn acknowledge(
    State(centre): State<Centre>,
    Path(id): Path<String>,
) -> Result<Json<EmergencyView>, Problem> {
    act(&centre, &id, EmergencyAction::Acknowledge).await.map(Json)
}

async fn clear(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<EmergencyView>, Problem> {
    act(&centre, &id, EmergencyAction::Clear).await.map(Json)
}

/// An open emergency does not need the database.
async fn act(centre: &Centre, id: &str, action: EmergencyAction) -> Result<EmergencyView, Problem> {
    match centre.dcs.submit(Command::Emergency(id.parse().map_err(not_found)?, action)).await {
        Err(Refusal::UnknownEmergency(_)) => match history::find::<EmergencyView>(&centre.store, id).await? {
            // Two dispatchers may clear it at once.
            emergency if action == EmergencyAction::Clear && !emergency.is_open() => Ok(emergency),
            _ => Err(Problem::new(StatusCode::CONFLICT, "the emergency is no longer open")),
        },
        outcome => EmergencyView::from_outcome(outcome.map_err(refused)?),
    }
}
