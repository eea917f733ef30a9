//! Private calls (5.8.2).

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::StatusCode,
    routing::{get, post},
};
use r6dc_dcs::{CallId, CallOf, CallView, Command, Dial, Listen, Outcome, Refusal, Transfer};
use r6dc_r6::i3::Tone;
use r6dc_service::http::{JsonBody, Problem};
use serde::Deserialize;

use super::{
    Centre,
    commands::{Created, Given},
    history,
    page::{Page, Paging},
    problems::{not_found, refused},
};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/calls", get(list).post(dial))
        .route("/calls/{id}", get(show).delete(hang_up))
        .route("/calls/{id}/answer", post(answer))
        .route("/calls/{id}/transfer", post(transfer))
        .route("/calls/{id}/listen", post(listen))
        .route("/calls/{id}/tone", post(play_tone))
        .route("/intrusions", post(intrude))
        .route("/clearings", post(clear))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PlayTone {
    tone: Tone,
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<CallId>>,
) -> Result<Json<Page<CallView, CallId>>, Problem> {
    history::page(&centre.store, paging).await
}

async fn show(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<CallView>, Problem> {
    history::find(&centre.store, &id).await.map(Json)
}

async fn dial(
    State(centre): State<Centre>,
    JsonBody(dial): JsonBody<Dial>,
) -> Result<Created<CallView>, Problem> {
    centre.obtain(Command::Dial(dial)).await.map(created)
}

async fn intrude(
    State(centre): State<Centre>,
    JsonBody(call): JsonBody<CallOf>,
) -> Result<Created<CallView>, Problem> {
    centre.obtain(Command::Intrude(call)).await.map(created)
}

async fn clear(
    State(centre): State<Centre>,
    JsonBody(call): JsonBody<CallOf>,
) -> Result<StatusCode, Problem> {
    centre.perform(Command::ClearCall(call)).await
}

async fn answer(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<CallView>, Problem> {
    let outcome = act(&centre, &id, Command::Answer).await?.ok_or_else(over)?;
    CallView::from_outcome(outcome).map(Json)
}

/// Both ends may hang up at once, so a call that is over already is no error.
async fn hang_up(State(centre): State<Centre>, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    act(&centre, &id, Command::HangUp).await.map(|_| StatusCode::NO_CONTENT)
}

async fn transfer(
    State(centre): State<Centre>,
    Path(id): Path<String>,
    JsonBody(transfer): JsonBody<Transfer>,
) -> Result<StatusCode, Problem> {
    done(act(&centre, &id, |id| Command::Transfer(id, transfer)).await?)
}

async fn listen(
    State(centre): State<Centre>,
    Path(id): Path<String>,
    JsonBody(listen): JsonBody<Listen>,
) -> Result<StatusCode, Problem> {
    done(act(&centre, &id, |id| Command::Listen(id, listen)).await?)
}

async fn play_tone(
    State(centre): State<Centre>,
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
        Err(Refusal::UnknownCall(_)) => history::find::<CallView>(&centre.store, id).await.map(|_| None),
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
