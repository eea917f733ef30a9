//! Patches between channels and calls.

use std::time::Duration;

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::StatusCode,
    routing::get,
};
use r6dc_dcs::{Event, NewPatch, PatchId, PatchView, Refusal};
use r6dc_service::http::{JsonBody, Problem};

use super::{
    Centre,
    commands::{Created, parse_id},
    page::{Page, Paging},
    problems::{not_stored, refused},
};

/// How long an answer waits for the members' gates, so that words spoken right after it are carried.
const JOINING: Duration = Duration::from_secs(2);

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/patches", get(list).post(create))
        .route("/patches/{id}", get(show).put(replace).delete(remove))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<PatchId>>,
) -> Result<Json<Page<PatchView, PatchId>>, Problem> {
    paging.select(centre.state().await?.patches, |patch| patch.id)
}

async fn show(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<PatchView>, Problem> {
    let id = parse_id(&id)?;
    let found = centre.state().await?.patches.into_iter().find(|patch| patch.id == id);
    found.map(Json).ok_or_else(|| refused(Refusal::UnknownPatch(id)))
}

async fn create(
    State(centre): State<Centre>,
    JsonBody(new): JsonBody<NewPatch>,
) -> Result<Created<PatchView>, Problem> {
    let patch = set(&centre, None, new).await?;
    Ok(Created { location: format!("patches/{}", patch.id), object: patch })
}

async fn replace(
    State(centre): State<Centre>,
    Path(id): Path<String>,
    JsonBody(new): JsonBody<NewPatch>,
) -> Result<Json<PatchView>, Problem> {
    set(&centre, Some(parse_id(&id)?), new).await.map(Json)
}

async fn remove(State(centre): State<Centre>, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.dcs.remove_patch(parse_id(&id)?).await.map_err(refused)?;
    centre.store.flush().await.map_err(|error| not_stored("the removal", error))?;
    Ok(StatusCode::NO_CONTENT)
}

/// The patch is on disk before it is confirmed.
async fn set(centre: &Centre, id: Option<PatchId>, new: NewPatch) -> Result<PatchView, Problem> {
    let mut events = centre.dcs.subscribe(None);
    let mut latest = centre.dcs.set_patch(id, new).await.map_err(refused)?;
    centre.store.flush().await.map_err(|error| not_stored(latest.id, error))?;
    let joined = async {
        while !latest.waiting.is_empty()
            && let Some(next) = events.next().await
        {
            if let Event::PatchUpdated { patch } = &next.event
                && (patch.id, &patch.channels) == (latest.id, &latest.channels)
            {
                latest = patch.clone();
            }
        }
    };
    // The patch stands either way, and shows which members still wait.
    let _ = tokio::time::timeout(JOINING, joined).await;
    Ok(latest)
}
