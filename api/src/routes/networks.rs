//! Networks, and the control of their gates and trunks (5.5.3, 5.6, 5.7.6).

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::StatusCode,
    routing::{get, patch, post},
};
use r6dc_dcs::{Command, GateChange, GateView, NetworkId, NetworkView, Refusal, TrunkChange, TrunkView};
use r6dc_r6::i3::{GateId, TrunkId};
use r6dc_service::http::{JsonBody, Problem};

use super::{
    Centre,
    commands::Given,
    page::{Page, Paging},
    problems::{not_stored, refused},
};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/networks", get(list))
        .route("/networks/{network}", get(show))
        .route("/networks/{network}/gates/{gate}", patch(change_gate))
        .route("/networks/{network}/gates/{gate}/reset", post(reset_gate))
        .route("/networks/{network}/trunks/{trunk}", patch(change_trunk))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<NetworkId>>,
) -> Result<Json<Page<NetworkView, NetworkId>>, Problem> {
    paging.select(centre.state().await?.networks, |network| network.id.clone())
}

async fn show(State(centre): State<Centre>, Path(id): Path<NetworkId>) -> Result<Json<NetworkView>, Problem> {
    let found = centre.state().await?.networks.into_iter().find(|network| network.id == id);
    found.map(Json).ok_or_else(|| refused(Refusal::UnknownNetwork(id)))
}

async fn reset_gate(
    State(centre): State<Centre>,
    Path((network, gate)): Path<(NetworkId, GateId)>,
) -> Result<StatusCode, Problem> {
    centre.perform(Command::ResetGate(network, gate)).await
}

async fn change_gate(
    State(centre): State<Centre>,
    Path((network, gate)): Path<(NetworkId, GateId)>,
    JsonBody(change): JsonBody<GateChange>,
) -> Result<Json<GateView>, Problem> {
    set(&centre, Command::SetGate(network, gate, change)).await
}

async fn change_trunk(
    State(centre): State<Centre>,
    Path((network, trunk)): Path<(NetworkId, TrunkId)>,
    JsonBody(change): JsonBody<TrunkChange>,
) -> Result<Json<TrunkView>, Problem> {
    set(&centre, Command::SetTrunk(network, trunk, change)).await
}

/// The setting is on disk before it is confirmed.
async fn set<T: Given>(centre: &Centre, command: Command) -> Result<Json<T>, Problem> {
    let object = centre.obtain(command).await?;
    centre.store.flush().await.map_err(|error| not_stored("the change", error))?;
    Ok(Json(object))
}
