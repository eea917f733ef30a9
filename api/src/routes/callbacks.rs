//! Radios that wait to be called (5.8.2.11).

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::StatusCode,
    routing::{delete, get, post},
};
use r6dc_dcs::{CallView, CallbackId, CallbackView, Command};
use r6dc_service::http::Problem;

use super::{
    Centre,
    commands::Created,
    page::{Page, Paging},
    problems::not_found,
};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/callbacks", get(list))
        .route("/callbacks/{id}", delete(dismiss))
        .route("/callbacks/{id}/call", post(call))
}

/// Oldest first.
async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<CallbackId>>,
) -> Result<Json<Page<CallbackView, CallbackId>>, Problem> {
    paging.select(centre.state().await?.callbacks, |callback| callback.id)
}

async fn call(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Created<CallView>, Problem> {
    let call: CallView = centre.obtain(Command::CallBack(id.parse().map_err(not_found)?)).await?;
    Ok(Created { location: format!("../../calls/{}", call.id), object: call })
}

async fn dismiss(State(centre): State<Centre>, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.perform(Command::DismissCallback(id.parse().map_err(not_found)?)).await
}
