//! Recordings: the list, their audio, instant replay and export.

use std::io::ErrorKind;

use axum::{
    Json,
    extract::{Path, Query},
    http::{HeaderMap, StatusCode},
    response::Response,
};
use jiff::Timestamp;
use r6dc_recorder::{Cursor, Filter, Gaps, LibraryError, Recording};
use r6dc_service::http::Problem;
use r6dc_tetrapol::Address;
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    page::{Page, Paging},
    problems::not_found,
    wav::Wav,
};
use crate::openapi::{PageOf, PageQuery, WavAnswer};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list))
        .routes(routes!(export))
        .routes(routes!(show))
        .routes(routes!(audio))
        .routes(routes!(replay))
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Search {
    channel: Option<String>,
    /// The address of a radio, or the name of a dispatcher.
    talker: Option<String>,
    from: Option<Timestamp>,
    to: Option<Timestamp>,
}

#[derive(Deserialize, utoipa::IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Export {
    channel: String,
    from: Timestamp,
    to: Timestamp,
    #[serde(default)]
    #[param(inline)]
    gaps: Gaps,
}

/// List the recordings, newest first
#[utoipa::path(
    get, path = "/recordings", tag = "Recordings",
    params(Search, PageQuery),
    responses((status = 200, body = PageOf<Recording>)),
)]
async fn list(
    centre: Centre,
    Query(Search { channel, talker, from, to }): Query<Search>,
    Query(paging): Query<Paging<Cursor>>,
) -> Result<Json<Page<Recording, Cursor>>, Problem> {
    let talker = talker.map(|text| text.parse::<Address>().map_or(text, |address| address.to_string()));
    let (filter, limit) = (Filter { channel, talker, from, to, organisations: None }, paging.limit()?);
    let found = centre.recordings.list(&filter, paging.cursor, u32::from(limit) + 1).await.map_err(failed)?;
    Ok(Page::of(found, limit, Cursor::after))
}

/// Read a recording
#[utoipa::path(
    get, path = "/recordings/{id}", tag = "Recordings",
    responses((status = 200, body = Recording)),
)]
async fn show(centre: Centre, Path(id): Path<String>) -> Result<Json<Recording>, Problem> {
    find(&centre, &id).await.map(Json)
}

/// Play a recording
#[utoipa::path(get, path = "/recordings/{id}/audio", tag = "Recordings", responses(WavAnswer))]
async fn audio(centre: Centre, Path(id): Path<String>, request: HeaderMap) -> Result<Response, Problem> {
    play(&centre, find(&centre, &id).await?, &request).await
}

/// Replay the last transmission on a channel
#[utoipa::path(get, path = "/channels/{id}/replay", tag = "Recordings", responses(WavAnswer))]
async fn replay(
    centre: Centre,
    Path(channel): Path<String>,
    request: HeaderMap,
) -> Result<Response, Problem> {
    let last = centre.recordings.last_on(&channel).await.map_err(failed)?;
    play(&centre, last.ok_or_else(|| not_found(format!("there is no recording of {channel}")))?, &request)
        .await
}

/// Export a span of time on one channel as one WAV
#[utoipa::path(get, path = "/recordings/export", tag = "Recordings", params(Export), responses(WavAnswer))]
async fn export(
    centre: Centre,
    Query(Export { channel, from, to, gaps }): Query<Export>,
    request: HeaderMap,
) -> Result<Response, Problem> {
    // Otherwise a misspelt channel would give a plausible file of silence.
    if centre.recordings.last_on(&channel).await.map_err(failed)?.is_none() {
        return Err(not_found(format!("there is no recording of {channel}")));
    }
    let audio = centre.recordings.export(&channel, from..to, gaps).await.map_err(failed)?;
    let name = format!("{channel}-{}", from.strftime("%Y%m%dT%H%M%SZ"));
    Ok(Wav { audio, name, sha256: None, location: None }.answer(&request))
}

async fn find(centre: &Centre, id: &str) -> Result<Recording, Problem> {
    let found = centre.recordings.get(id.parse().map_err(not_found)?).await.map_err(failed)?;
    found.ok_or_else(|| not_found(format!("there is no {id}")))
}

async fn play(centre: &Centre, recording: Recording, request: &HeaderMap) -> Result<Response, Problem> {
    let audio = centre.recordings.audio(&recording).await.map_err(failed)?;
    let location = Some(format!("/api/v1/recordings/{}/audio", recording.id));
    Ok(Wav { audio, name: recording.id.to_string(), sha256: recording.sha256, location }.answer(request))
}

fn failed(error: LibraryError) -> Problem {
    match &error {
        LibraryError::EmptySpan | LibraryError::SpanTooLong => Problem::new(StatusCode::BAD_REQUEST, error),
        LibraryError::File(cause)
            if matches!(
                cause.kind(),
                ErrorKind::NotFound | ErrorKind::UnexpectedEof | ErrorKind::InvalidData
            ) =>
        {
            Problem::new(StatusCode::GONE, error).with("code", "audio_lost")
        }
        _ => Problem::new(StatusCode::SERVICE_UNAVAILABLE, error),
    }
}
