//! Forwards of a channel's speech as plain RTP.

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::{StatusCode, header},
    response::IntoResponse,
    routing::get,
};
use r6dc_dcs::{ForwardId, ForwardView, NewForward, Refusal};
use r6dc_service::http::{JsonBody, Problem};

use super::{
    Centre,
    commands::{Created, parse_id},
    page::{Page, Paging},
    problems::{not_stored, refused},
};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/forwards", get(list).post(create))
        .route("/forwards/{id}", get(show).delete(remove))
        .route("/forwards/{id}/sdp", get(describe))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<ForwardId>>,
) -> Result<Json<Page<ForwardView, ForwardId>>, Problem> {
    paging.select(centre.state().await?.forwards, |forward| forward.id)
}

async fn show(State(centre): State<Centre>, Path(id): Path<String>) -> Result<Json<ForwardView>, Problem> {
    find(&centre, &id).await.map(Json)
}

async fn create(
    State(centre): State<Centre>,
    JsonBody(new): JsonBody<NewForward>,
) -> Result<Created<ForwardView>, Problem> {
    let forward = centre.dcs.add_forward(new).await.map_err(refused)?;
    centre.store.flush().await.map_err(|error| not_stored(forward.id, error))?;
    Ok(Created { location: format!("forwards/{}", forward.id), object: forward })
}

async fn remove(State(centre): State<Centre>, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    centre.dcs.remove_forward(parse_id(&id)?).await.map_err(refused)?;
    centre.store.flush().await.map_err(|error| not_stored("the removal", error))?;
    Ok(StatusCode::NO_CONTENT)
}

/// The stream as its receiver needs to know it (RFC 8866).
async fn describe(
    State(centre): State<Centre>,
    Path(id): Path<String>,
) -> Result<impl IntoResponse, Problem> {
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
