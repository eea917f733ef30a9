//! Statuses and texts (5.9).

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_dcs::{Command, MessageId, MessageView, NewMessage};
use r6dc_service::http::{JsonBody, Problem};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::Created,
    history,
    page::{Page, Paging},
    problems::not_stored,
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list, send)).routes(routes!(show))
}

/// List statuses and texts of both directions, newest first
#[utoipa::path(
    get, path = "/messages", tag = "Messages",
    params(PageQuery),
    responses((status = 200, body = PageOf<MessageView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<MessageId>>,
) -> Result<Json<Page<MessageView, MessageId>>, Problem> {
    history::page(&centre, paging).await
}

/// Read a message
#[utoipa::path(get, path = "/messages/{id}", tag = "Messages", responses((status = 200, body = MessageView)))]
async fn show(centre: Centre, Path(id): Path<String>) -> Result<Json<MessageView>, Problem> {
    history::find(&centre, &id).await.map(Json)
}

/// Send a status or a text
///
/// The message is on disk before it is accepted. It queues by priority until a gate is free.
#[utoipa::path(
    post, path = "/messages", tag = "Messages",
    request_body = NewMessage,
    responses((status = 202, body = MessageView)),
)]
async fn send(
    centre: Centre,
    JsonBody(message): JsonBody<NewMessage>,
) -> Result<(StatusCode, Created<MessageView>), Problem> {
    let message: MessageView = centre.obtain(Command::Send(message)).await?;
    let id = message.id;
    centre.store.flush().await.map_err(|error| not_stored(id, error).with("id", id.to_string()))?;
    Ok((StatusCode::ACCEPTED, Created { location: format!("messages/{id}"), object: message }))
}
