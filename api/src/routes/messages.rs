//! Statuses and texts (5.9).

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::StatusCode,
    routing::get,
};
use r6dc_dcs::{Command, MessageId, MessageView, NewMessage};
use r6dc_service::http::{JsonBody, Problem};

use super::{
    Centre,
    commands::Created,
    history,
    page::{Page, Paging},
    problems::not_stored,
};

pub(super) fn routes() -> Router<Centre> {
    Router::new().route("/messages", get(list).post(send)).route("/messages/{id}", get(show))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<MessageId>>,
) -> Result<Json<Page<MessageView, MessageId>>, Problem> {
    history::page(&centre.store, paging).await
}

async fn show(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<MessageView>, Problem> {
    history::find(&centre.store, &id).await.map(Json)
}

/// The message is on disk before it is accepted.
async fn send(
    State(centre): State<Centre>,
    JsonBody(message): JsonBody<NewMessage>,
) -> Result<(StatusCode, Created<MessageView>), Problem> {
    let message: MessageView = centre.obtain(Command::Send(message)).await?;
    let id = message.id;
    centre.store.flush().await.map_err(|error| not_stored(id, error).with("id", id.to_string()))?;
    Ok((StatusCode::ACCEPTED, Created { location: format!("messages/{id}"), object: message }))
}
