//! The control API: the buttons, microphone and loudspeaker of every radio, and the faults.

mod buttons;
mod document;
mod faults;
mod operator;

use std::{collections::BTreeSet, sync::Arc};

use axum::{
    Json, Router,
    body::Bytes,
    extract::{DefaultBodyLimit, Path, State, rejection::BytesRejection},
    http::{StatusCode, header},
    middleware,
    response::IntoResponse,
    routing::get,
};
use r6dc_air::{terminal::Refusal, vocoder::FRAME_SAMPLES};
use r6dc_service::{
    Token,
    http::{Problem, as_problems, require_token},
};
use r6dc_tetrapol::Address;
use serde::Serialize;
use tokio::sync::Semaphore;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

pub use self::document::openapi_document;

use super::{Handle, Stopped};
use crate::{
    Action, RadioError, RadioStatus, ReceivedData, ReceivedMessage,
    wav::{self, WavError},
};

const LARGEST_WAV_MIB: usize = 64;
/// WAVs that are converted at once. Others wait, in order, so that conversion never takes every core.
const CONVERSIONS: usize = 1;
/// How much of a loudspeaker's history the simulator's task decodes between its other work.
const FRAMES_AT_A_TIME: usize = 25;

#[derive(Clone)]
struct Api {
    simulator: Handle,
    conversions: Arc<Semaphore>,
    /// `None` when no DAC is within reach.
    gates: Option<Arc<BTreeSet<u16>>>,
}

/// The radio's state just after it took the request.
type Accepted = (StatusCode, Json<RadioStatus>);

/// Every list fits in one page.
#[derive(Serialize, ToSchema)]
struct Page<T> {
    items: Vec<T>,
    next: Option<String>,
}

fn routes() -> OpenApiRouter<Api> {
    OpenApiRouter::new()
        .routes(routes!(talk))
        .layer(DefaultBodyLimit::max(LARGEST_WAV_MIB << 20))
        .routes(routes!(list))
        .routes(routes!(status))
        .routes(routes!(heard))
        .routes(routes!(messages))
        .routes(routes!(received_data))
        .merge(buttons::routes())
        .merge(faults::routes())
        .merge(operator::routes())
}

pub(super) fn router(simulator: Handle, token: Token, gates: Option<BTreeSet<u16>>) -> Router {
    Router::from(routes())
        .layer(middleware::from_fn_with_state(token, require_token))
        .route("/openapi.json", get(async || Json(openapi_document())))
        .layer(middleware::from_fn(as_problems))
        .with_state(Api {
            simulator,
            conversions: Arc::new(Semaphore::new(CONVERSIONS)),
            gates: gates.map(Arc::new),
        })
}

impl Api {
    async fn status(&self, address: Address) -> Result<RadioStatus, Problem> {
        Ok(self.simulator.ask(move |simulator, _| simulator.radio(address)).await??)
    }

    async fn act(&self, address: Address, action: Action) -> Result<Accepted, Problem> {
        Ok((StatusCode::ACCEPTED, Json(self.simulator.act(address, action).await??)))
    }
}

/// List the radios
#[utoipa::path(get, path = "/radios", responses((status = 200, body = Page<RadioStatus>)))]
async fn list(State(api): State<Api>) -> Result<Json<Page<RadioStatus>>, Problem> {
    Ok(page(api.simulator.radios().await?))
}

/// Read one radio
#[utoipa::path(get, path = "/radios/{address}", responses((status = 200, body = RadioStatus)))]
async fn status(State(api): State<Api>, Path(address): Path<Address>) -> Result<Json<RadioStatus>, Problem> {
    api.status(address).await.map(Json)
}

/// Press PTT, speak a WAV and release
#[utoipa::path(
    post, path = "/radios/{address}/talk", request_body(content = String, content_type = "audio/wav"),
    responses((status = 202, body = RadioStatus)),
)]
async fn talk(
    State(api): State<Api>,
    Path(address): Path<Address>,
    file: Result<Bytes, BytesRejection>,
) -> Result<Accepted, Problem> {
    api.status(address).await?;
    let file = file.map_err(|rejection| match rejection.status() {
        status @ StatusCode::PAYLOAD_TOO_LARGE => {
            Problem::new(status, format!("a WAV file may hold at most {LARGEST_WAV_MIB} MiB"))
        }
        status => Problem::new(status, rejection.body_text()),
    })?;
    let _turn = api.conversions.acquire().await;
    let speech = tokio::task::spawn_blocking(move || wav::read(&file)).await;
    let speech = speech.map_err(|error| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error))??;
    api.act(address, Action::Talk(speech.into())).await
}

/// Take what its loudspeaker has played since the last time
#[utoipa::path(
    get, path = "/radios/{address}/heard",
    responses((status = 200, body = String, content_type = "audio/wav")),
)]
async fn heard(State(api): State<Api>, Path(address): Path<Address>) -> Result<impl IntoResponse, Problem> {
    let mut samples = Vec::new();
    loop {
        let piece =
            api.simulator.ask(move |simulator, _| simulator.take_heard(address, FRAMES_AT_A_TIME)).await??;
        samples.extend_from_slice(&piece);
        if piece.len() < FRAMES_AT_A_TIME * FRAME_SAMPLES {
            let headers = [(header::CONTENT_TYPE, "audio/wav"), (header::CACHE_CONTROL, "no-store")];
            return Ok((headers, wav::write(&samples)?));
        }
    }
}

/// List the last 1,000 packets, datagrams and broadcasts that it received
#[utoipa::path(get, path = "/radios/{address}/data", responses((status = 200, body = Page<ReceivedData>)))]
async fn received_data(
    State(api): State<Api>,
    Path(address): Path<Address>,
) -> Result<Json<Page<ReceivedData>>, Problem> {
    Ok(page(api.simulator.ask(move |simulator, _| simulator.data(address)).await??))
}

/// List the last 1,000 texts and statuses that it received
#[utoipa::path(get, path = "/radios/{address}/messages", responses((status = 200, body = Page<ReceivedMessage>)))]
async fn messages(
    State(api): State<Api>,
    Path(address): Path<Address>,
) -> Result<Json<Page<ReceivedMessage>>, Problem> {
    Ok(page(api.simulator.ask(move |simulator, _| simulator.messages(address)).await??))
}

fn page<T>(items: Vec<T>) -> Json<Page<T>> {
    Json(Page { items, next: None })
}

impl From<Stopped> for Problem {
    fn from(error: Stopped) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, error)
    }
}

impl From<RadioError> for Problem {
    fn from(error: RadioError) -> Self {
        let status = match error {
            RadioError::Unknown(_) => StatusCode::NOT_FOUND,
            RadioError::QueueFull | RadioError::OutboxFull => StatusCode::TOO_MANY_REQUESTS,
            RadioError::TextTooLong
            | RadioError::UnknownCell(_)
            | RadioError::Refused(Refusal::Invalid(_)) => StatusCode::UNPROCESSABLE_ENTITY,
            RadioError::Off
            | RadioError::OnLine
            | RadioError::NotInDirectMode
            | RadioError::KeypadLocked
            | RadioError::NotOffered
            | RadioError::NobodyListens
            | RadioError::Refused(_) => StatusCode::CONFLICT,
        };
        Self::new(status, error)
    }
}

impl From<WavError> for Problem {
    fn from(error: WavError) -> Self {
        let status = match error {
            WavError::TooLong(_) => StatusCode::PAYLOAD_TOO_LARGE,
            _ => StatusCode::BAD_REQUEST,
        };
        Self::new(status, error)
    }
}
