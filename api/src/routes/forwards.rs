//! Forwards of a channel's speech as plain RTP.

use axum::{
    Json,
    extract::{Path, Query},
    http::{StatusCode, header},
    response::IntoResponse,
};
use r6dc_dcs::{ForwardId, ForwardView, NewForward, Refusal};
use r6dc_service::http::{JsonBody, Problem};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::{Created, parse_id},
    page::{Page, Paging},
    problems::{not_stored, refused},
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list, create)).routes(routes!(show, remove)).routes(routes!(describe))
}

/// List the forwards
#[utoipa::path(
    get, path = "/forwards", tag = "Forwards",
    params(PageQuery),
    responses((status = 200, body = PageOf<ForwardView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<ForwardId>>,
) -> Result<Json<Page<ForwardView, ForwardId>>, Problem> {
    paging.select(centre.state().await?.forwards, |forward| forward.id)
}

/// Read a forward
#[utoipa::path(get, path = "/forwards/{id}", tag = "Forwards", responses((status = 200, body = ForwardView)))]
async fn show(centre: Centre, Path(id): Path<String>) -> Result<Json<ForwardView>, Problem> {
    find(&centre, &id).await.map(Json)
}

/// Forward a channel's speech as plain RTP
///
/// The stream is G.711 A-law, 20 ms a packet. The forward is on disk before the answer.
#[utoipa::path(
    post, path = "/forwards", tag = "Forwards",
    request_body = NewForward,
    responses((status = 201, body = ForwardView)),
)]
async fn create(
    centre: Centre,
    JsonBody(new): JsonBody<NewForward>,
) -> Result<Created<ForwardView>, Problem> {
    let forward = centre.dcs.add_forward(new).await.map_err(refused)?;
    centre.store.flush().await.map_err(|error| not_stored(forward.id, error))?;
    Ok(Created { location: format!("forwards/{}", forward.id), object: forward })
}

/// End a forward
#[utoipa::path(delete, path = "/forwards/{id}", tag = "Forwards", responses((status = 204)))]
async fn remove(centre: Centre, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.dcs.remove_forward(parse_id(&id)?).await.map_err(refused)?;
    centre.store.flush().await.map_err(|error| not_stored("the removal", error))?;
    Ok(StatusCode::NO_CONTENT)
}

/// Read a forward's session description (RFC 8866), for its receiver
#[utoipa::path(
    get, path = "/forwards/{id}/sdp", tag = "Forwards",
    responses((status = 200, body = String, content_type = "application/sdp")),
)]
async fn describe(centre: Centre, Path(id): Path<String>) -> Result<impl IntoResponse, Problem> {
    let ForwardView { channel, to, created, .. } = find(&centre, &id).await?;
    let address = format!("IN {} {}", if to.is_ipv4() { "IP4" } else { "IP6" }, to.ip());
    let lines = [
        "v=0",
        &format!("o=- {} 1 {address}", created.as_microsecond()),
        &format!("s={channel}"),
        &format!("c={address}"),
        "t=0 0",
        &format!("m=audio {} RTP/AVP 8", to.port()),
        "a=rtpmap:8 PCMA/8000",
        "a=ptime:20",
        "a=recvonly",
    ];
    Ok(([(header::CONTENT_TYPE, "application/sdp")], lines.join("\r\n") + "\r\n"))
}

async fn find(centre: &Centre, id: &str) -> Result<ForwardView, Problem> {
    let id = parse_id(id)?;
    let found = centre.state().await?.forwards.into_iter().find(|forward| forward.id == id);
    found.ok_or_else(|| refused(Refusal::UnknownForward(id)))
}
