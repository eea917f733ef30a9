//! Private calls (5.8.2).

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_dcs::{CallId, CallOf, CallView, Command, Dial, Listen, Outcome, Refusal, Transfer};
use r6dc_r6::i3::Tone;
use r6dc_service::http::{JsonBody, Problem};
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::{Created, Given},
    history,
    page::{Page, Paging},
    problems::{not_found, refused},
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list, dial))
        .routes(routes!(show, hang_up))
        .routes(routes!(answer))
        .routes(routes!(transfer))
        .routes(routes!(listen))
        .routes(routes!(play_tone))
        .routes(routes!(intrude))
        .routes(routes!(clear))
}

/// A tone to play.
#[derive(Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"tone": "ring_back"})))]
struct PlayTone {
    tone: Tone,
}

/// List live and ended calls, newest first
#[utoipa::path(
    get, path = "/calls", tag = "Calls",
    params(PageQuery),
    responses((status = 200, body = PageOf<CallView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<CallId>>,
) -> Result<Json<Page<CallView, CallId>>, Problem> {
    history::page(&centre, paging).await
}

/// Read a call
#[utoipa::path(get, path = "/calls/{id}", tag = "Calls", responses((status = 200, body = CallView)))]
async fn show(centre: Centre, Path(id): Path<String>) -> Result<Json<CallView>, Problem> {
    history::find(&centre, &id).await.map(Json)
}

/// Place a private call
///
/// The answer comes at once. The call then goes through `dialling`, `alerting` and `connected`, or to `ended` with a cause.
#[utoipa::path(
    post, path = "/calls", tag = "Calls",
    request_body = Dial,
    responses((status = 201, body = CallView)),
)]
async fn dial(centre: Centre, JsonBody(dial): JsonBody<Dial>) -> Result<Created<CallView>, Problem> {
    centre.obtain(Command::Dial(dial)).await.map(created)
}

/// Enter the call that a radio placed
#[utoipa::path(
    post, path = "/intrusions", tag = "Calls",
    request_body = CallOf,
    responses((status = 201, body = CallView)),
)]
async fn intrude(centre: Centre, JsonBody(call): JsonBody<CallOf>) -> Result<Created<CallView>, Problem> {
    centre.obtain(Command::Intrude(call)).await.map(created)
}

/// End the call that a radio placed
///
/// The answer waits for the network, for at most a minute.
#[utoipa::path(post, path = "/clearings", tag = "Calls", request_body = CallOf, responses((status = 204)))]
async fn clear(centre: Centre, JsonBody(call): JsonBody<CallOf>) -> Result<StatusCode, Problem> {
    centre.perform(Command::ClearCall(call)).await
}

/// Answer a ringing call
#[utoipa::path(post, path = "/calls/{id}/answer", tag = "Calls", responses((status = 200, body = CallView)))]
async fn answer(centre: Centre, Path(id): Path<String>) -> Result<Json<CallView>, Problem> {
    let outcome = act(&centre, &id, Command::Answer).await?.ok_or_else(over)?;
    CallView::from_outcome(outcome).map(Json)
}

/// Hang up or refuse a call
///
/// Both ends may hang up at once, so a call that is over already is no error.
#[utoipa::path(delete, path = "/calls/{id}", tag = "Calls", responses((status = 204)))]
async fn hang_up(centre: Centre, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    act(&centre, &id, Command::HangUp).await.map(|_| StatusCode::NO_CONTENT)
}

/// Transfer an incoming call that has been answered
///
/// The answer waits for the network, for at most a minute.
#[utoipa::path(
    post, path = "/calls/{id}/transfer", tag = "Calls",
    request_body = Transfer,
    responses((status = 204)),
)]
async fn transfer(
    centre: Centre,
    Path(id): Path<String>,
    JsonBody(transfer): JsonBody<Transfer>,
) -> Result<StatusCode, Problem> {
    done(act(&centre, &id, |id| Command::Transfer(id, transfer)).await?)
}

/// Start ambience listening
///
/// The call must be connected, and with one radio.
#[utoipa::path(
    post, path = "/calls/{id}/listen", tag = "Calls",
    request_body = Listen,
    responses((status = 204)),
)]
async fn listen(
    centre: Centre,
    Path(id): Path<String>,
    JsonBody(listen): JsonBody<Listen>,
) -> Result<StatusCode, Problem> {
    done(act(&centre, &id, |id| Command::Listen(id, listen)).await?)
}

/// Play a tone during the set-up of a call
///
/// The positions on the call hear it.
#[utoipa::path(
    post, path = "/calls/{id}/tone", tag = "Calls",
    request_body = PlayTone,
    responses((status = 204)),
)]
async fn play_tone(
    centre: Centre,
    Path(id): Path<String>,
    JsonBody(PlayTone { tone }): JsonBody<PlayTone>,
) -> Result<StatusCode, Problem> {
    done(act(&centre, &id, |id| Command::Tone(id, tone)).await?)
}

/// `None` if the call is over. A live call does not need the database.
async fn act(
    centre: &Centre,
    id: &str,
    command: impl FnOnce(CallId) -> Command,
) -> Result<Option<Outcome>, Problem> {
    match centre.dcs.submit(command(id.parse().map_err(not_found)?)).await {
        Err(Refusal::UnknownCall(_)) => history::find::<CallView>(centre, id).await.map(|_| None),
        outcome => outcome.map(Some).map_err(refused),
    }
}

fn done(outcome: Option<Outcome>) -> Result<StatusCode, Problem> {
    outcome.map(|_| StatusCode::NO_CONTENT).ok_or_else(over)
}

fn over() -> Problem {
    Problem::new(StatusCode::CONFLICT, "the call is over")
}

fn created(call: CallView) -> Created<CallView> {
    Created { location: format!("calls/{}", call.id), object: call }
}
