//! Radios that wait to be called (5.8.2.11).

use axum::{
    Json,
    extract::{Path, Query, State},
    http::StatusCode,
};
use r6dc_dcs::{CallView, CallbackId, CallbackView, Command};
use r6dc_service::http::Problem;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::Created,
    page::{Page, Paging},
    problems::not_found,
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list)).routes(routes!(dismiss)).routes(routes!(call))
}

/// List the radios that wait to be called, oldest first
#[utoipa::path(
    get, path = "/callbacks", tag = "Requests to talk",
    params(PageQuery),
    responses((status = 200, body = PageOf<CallbackView>)),
)]
async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<CallbackId>>,
) -> Result<Json<Page<CallbackView, CallbackId>>, Problem> {
    paging.select(centre.state().await?.callbacks, |callback| callback.id)
}

/// Call the radio back
///
/// The request goes when a call with the radio connects.
#[utoipa::path(
    post, path = "/callbacks/{id}/call", tag = "Requests to talk",
    responses((status = 201, body = CallView)),
)]
async fn call(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Created<CallView>, Problem> {
    let call: CallView = centre.obtain(Command::CallBack(id.parse().map_err(not_found)?)).await?;
    Ok(Created { location: format!("../../calls/{}", call.id), object: call })
}

/// Dismiss a request to talk
#[utoipa::path(delete, path = "/callbacks/{id}", tag = "Requests to talk", responses((status = 204)))]
async fn dismiss(State(centre): State<Centre>, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.perform(Command::DismissCallback(id.parse().map_err(not_found)?)).await
}
