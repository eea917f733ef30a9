//! The addresses to which events are posted.

use axum::{
    Json,
    extract::{Path, Query, State},
    http::StatusCode,
};
use r6dc_service::http::{JsonBody, Problem};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::Created,
    page::{Page, Paging},
    problems::refused,
};
use crate::{
    openapi::{PageOf, PageQuery},
    webhooks::{NewWebhook, Webhook, unknown},
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list, create)).routes(routes!(show, replace, remove))
}

/// List the webhooks
#[utoipa::path(
    get, path = "/webhooks", tag = "Webhooks",
    params(PageQuery),
    responses((status = 200, body = PageOf<Webhook>)),
)]
async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<String>>,
) -> Result<Json<Page<Webhook, String>>, Problem> {
    paging.select(centre.webhooks.list().await, |webhook| webhook.id.clone())
}

/// Read a webhook, and how far it has got
#[utoipa::path(get, path = "/webhooks/{id}", tag = "Webhooks", responses((status = 200, body = Webhook)))]
async fn show(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<Webhook>, Problem> {
    let found = centre.webhooks.list().await.into_iter().find(|webhook| webhook.id == id);
    found.map(Json).ok_or_else(|| unknown(&id))
}

/// Post events to an address
///
/// It gets the events of all organisations from now on, in order and signed. Only this answer shows the secret.
#[utoipa::path(
    post, path = "/webhooks", tag = "Webhooks",
    request_body = NewWebhook,
    responses((status = 201, body = Webhook)),
)]
async fn create(
    State(centre): State<Centre>,
    JsonBody(new): JsonBody<NewWebhook>,
) -> Result<Created<Webhook>, Problem> {
    let webhook = centre.webhooks.add(new, centre.dcs.snapshot().await.map_err(refused)?.seq).await?;
    Ok(Created { location: format!("webhooks/{}", webhook.id), object: webhook })
}

/// Replace the address and the filters of a webhook
///
/// It keeps its secret and the events that wait for it, and tries again at once.
#[utoipa::path(
    put, path = "/webhooks/{id}", tag = "Webhooks",
    request_body = NewWebhook,
    responses((status = 200, body = Webhook)),
)]
async fn replace(
    State(centre): State<Centre>,
    Path(id): Path<String>,
    JsonBody(new): JsonBody<NewWebhook>,
) -> Result<Json<Webhook>, Problem> {
    centre.webhooks.replace(id, new).await.map(Json)
}

/// Delete a webhook
#[utoipa::path(delete, path = "/webhooks/{id}", tag = "Webhooks", responses((status = 204)))]
async fn remove(State(centre): State<Centre>, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.webhooks.remove(id).await.map(|()| StatusCode::NO_CONTENT)
}
