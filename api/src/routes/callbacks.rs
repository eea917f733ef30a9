//! The queue of requests to talk: radios that wait to be called (5.8.2.11).

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_dcs::{CallView, CallbackAction, CallbackId, CallbackView, Command};
use r6dc_service::http::{JsonBody, Problem};
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::{Created, parse_id},
    page::{Page, Paging},
};
use crate::{
    auth::Caller,
    openapi::{PageOf, PageQuery},
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list))
        .routes(routes!(dismiss))
        .routes(routes!(claim, release))
        .routes(routes!(call))
}

/// How to claim a request to talk.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({})))]
struct Claim {
    /// Take it from whoever holds it, such as a colleague who has left.
    #[serde(default)]
    take_over: bool,
}

fn command(id: &str, action: CallbackAction, caller: &Caller) -> Result<Command, Problem> {
    Ok(Command::Callback(parse_id(id)?, action, caller.name().to_owned()))
}

/// List the radios that wait to be called, oldest first
#[utoipa::path(
    get, path = "/callbacks", tag = "Requests to talk",
    params(PageQuery),
    responses((status = 200, body = PageOf<CallbackView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<CallbackId>>,
) -> Result<Json<Page<CallbackView, CallbackId>>, Problem> {
    paging.select(centre.state().await?.callbacks, |callback| callback.id)
}

/// Claim a request to talk
///
/// Of several claims exactly one wins. The others get 409 with the code `claimed`.
#[utoipa::path(
    post, path = "/callbacks/{id}/claim", tag = "Requests to talk",
    request_body = Claim,
    responses((status = 200, body = CallbackView)),
)]
async fn claim(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
    JsonBody(claim): JsonBody<Claim>,
) -> Result<Json<CallbackView>, Problem> {
    let action = if claim.take_over { CallbackAction::TakeOver } else { CallbackAction::Claim };
    centre.obtain(command(&id, action, &caller)?).await.map(Json)
}

/// Give up a claim
///
/// The request keeps its place in the queue.
#[utoipa::path(delete, path = "/callbacks/{id}/claim", tag = "Requests to talk", responses((status = 204)))]
async fn release(centre: Centre, caller: Caller, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.perform(command(&id, CallbackAction::Release, &caller)?).await
}

/// Call the radio back
///
/// This claims the request, unless a colleague has. The request goes when a call with the radio connects.
#[utoipa::path(
    post, path = "/callbacks/{id}/call", tag = "Requests to talk",
    responses((status = 201, body = CallView)),
)]
async fn call(centre: Centre, caller: Caller, Path(id): Path<String>) -> Result<Created<CallView>, Problem> {
    let call: CallView = centre.obtain(command(&id, CallbackAction::Call, &caller)?).await?;
    Ok(Created { location: format!("../../calls/{}", call.id), object: call })
}

/// Dismiss a request to talk
///
/// One that a colleague has claimed is refused.
#[utoipa::path(delete, path = "/callbacks/{id}", tag = "Requests to talk", responses((status = 204)))]
async fn dismiss(centre: Centre, caller: Caller, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.perform(command(&id, CallbackAction::Dismiss, &caller)?).await
}
