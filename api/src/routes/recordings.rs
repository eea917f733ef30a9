//! Recordings: the list, their audio, instant replay and export.

use std::io::ErrorKind;

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::{HeaderMap, StatusCode},
    response::Response,
    routing::get,
};
use jiff::Timestamp;
use r6dc_recorder::{Cursor, Filter, Gaps, LibraryError, Recording};
use r6dc_service::http::Problem;
use r6dc_tetrapol::Address;
use serde::Deserialize;

use super::{
    Centre,
    page::{Page, Paging},
    problems::not_found,
    wav::Wav,
};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/recordings", get(list))
        .route("/recordings/export", get(export))
        .route("/recordings/{id}", get(show))
        .route("/recordings/{id}/audio", get(audio))
        .route("/channels/{id}/replay", get(replay))
}

#[derive(Deserialize)]
struct Search {
    channel: Option<String>,
    talker: Option<String>,
    from: Option<Timestamp>,
    to: Option<Timestamp>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Export {
    channel: String,
    from: Timestamp,
    to: Timestamp,
    #[serde(default)]
    gaps: Gaps,
}

async fn list(
    State(centre): State<Centre>,
    Query(Search { channel, talker, from, to }): Query<Search>,
    Query(paging): Query<Paging<Cursor>>,
) -> Result<Json<Page<Recording, Cursor>>, Problem> {
    let talker = talker.map(|text| text.parse::<Address>().map_or(text, |address| address.to_string()));
    let (filter, limit) = (Filter { channel, talker, from, to }, paging.limit()?);
    let found = centre.recordings.list(&filter, paging.cursor, u32::from(limit) + 1).await.map_err(failed)?;
    Ok(Page::of(found, limit, Cursor::after))
}

async fn show(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<Recording>, Problem> {
    find(&centre, &id).await.map(Json)
}

async fn audio(
    State(centre): State<Centre>,
    Path(id): Path<String>,
    request: HeaderMap,
) -> Result<Response, Problem> {
    play(&centre, find(&centre, &id).await?, &request).await
}

async fn replay(
    State(centre): State<Centre>,
    Path(channel): Path<String>,
    request: HeaderMap,
) -> Result<Response, Problem> {
    let last = centre.recordings.last_on(&channel).await.map_err(failed)?;
    play(&centre, last.ok_or_else(|| not_found(format!("there is no recording of {channel}")))?, &request)
        .await
}

async fn export(
    State(centre): State<Centre>,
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
