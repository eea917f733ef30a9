//! Patches between channels and calls.

use std::time::Duration;

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_dcs::{Event, NewPatch, PatchId, PatchView, Refusal};
use r6dc_service::http::{JsonBody, Problem};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::{Created, parse_id},
    page::{Page, Paging},
    problems::{not_stored, refused},
};
use crate::openapi::{PageOf, PageQuery};

/// How long an answer waits for the members' gates, so that words spoken right after it are carried.
const JOINING: Duration = Duration::from_secs(2);

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list, create)).routes(routes!(show, replace, remove))
}

/// List the patches
#[utoipa::path(
    get, path = "/patches", tag = "Patches",
    params(PageQuery),
    responses((status = 200, body = PageOf<PatchView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<PatchId>>,
) -> Result<Json<Page<PatchView, PatchId>>, Problem> {
    paging.select(centre.state().await?.patches, |patch| patch.id)
}

/// Read a patch
#[utoipa::path(get, path = "/patches/{id}", tag = "Patches", responses((status = 200, body = PatchView)))]
async fn show(centre: Centre, Path(id): Path<String>) -> Result<Json<PatchView>, Problem> {
    let id = parse_id(&id)?;
    let found = centre.state().await?.patches.into_iter().find(|patch| patch.id == id);
    found.map(Json).ok_or_else(|| refused(Refusal::UnknownPatch(id)))
}

/// Patch channels together
///
/// The patch is on disk before the answer, which waits up to 2 s for the members' gates.
/// One that would give speech a second way between two channels is refused with the code `loop`.
#[utoipa::path(
    post, path = "/patches", tag = "Patches",
    request_body = NewPatch,
    responses((status = 201, body = PatchView)),
)]
async fn create(centre: Centre, JsonBody(new): JsonBody<NewPatch>) -> Result<Created<PatchView>, Problem> {
    let patch = set(&centre, None, new).await?;
    Ok(Created { location: format!("patches/{}", patch.id), object: patch })
}

/// Replace the members and the name of a patch
#[utoipa::path(
    put, path = "/patches/{id}", tag = "Patches",
    request_body = NewPatch,
    responses((status = 200, body = PatchView)),
)]
async fn replace(
    centre: Centre,
    Path(id): Path<String>,
    JsonBody(new): JsonBody<NewPatch>,
) -> Result<Json<PatchView>, Problem> {
    set(&centre, Some(parse_id(&id)?), new).await.map(Json)
}

/// End a patch
#[utoipa::path(delete, path = "/patches/{id}", tag = "Patches", responses((status = 204)))]
async fn remove(centre: Centre, Path(id): Path<String>) -> Result<StatusCode, Problem> {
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
