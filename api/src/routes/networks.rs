//! Networks, and the control of their gates and trunks (5.5.3, 5.6, 5.7.6).

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_dcs::{Command, GateChange, GateView, NetworkId, NetworkView, Refusal, TrunkChange, TrunkView};
use r6dc_r6::i3::{GateId, TrunkId};
use r6dc_service::http::{JsonBody, Problem};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::Given,
    page::{Page, Paging},
    problems::{not_stored, refused},
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list))
        .routes(routes!(show))
        .routes(routes!(change_gate))
        .routes(routes!(reset_gate))
        .routes(routes!(change_trunk))
}

/// List the networks
#[utoipa::path(
    get, path = "/networks", tag = "Networks",
    params(PageQuery),
    responses((status = 200, body = PageOf<NetworkView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<NetworkId>>,
) -> Result<Json<Page<NetworkView, NetworkId>>, Problem> {
    paging.select(centre.state().await?.networks, |network| network.id.clone())
}

/// Read a network
#[utoipa::path(
    get, path = "/networks/{network}", tag = "Networks",
    responses((status = 200, body = NetworkView)),
)]
async fn show(centre: Centre, Path(id): Path<NetworkId>) -> Result<Json<NetworkView>, Problem> {
    let found = centre.state().await?.networks.into_iter().find(|network| network.id == id);
    found.map(Json).ok_or_else(|| refused(Refusal::UnknownNetwork(id)))
}

/// Reset a gate
#[utoipa::path(
    post, path = "/networks/{network}/gates/{gate}/reset", tag = "Networks",
    params(("network" = NetworkId, Path), ("gate" = GateId, Path)),
    responses((status = 204)),
)]
async fn reset_gate(
    centre: Centre,
    Path((network, gate)): Path<(NetworkId, GateId)>,
) -> Result<StatusCode, Problem> {
    centre.perform(Command::ResetGate(network, gate)).await
}

/// Change the settings of a gate
///
/// With `forward_to` or `trunk`, the answer waits for the network.
#[utoipa::path(
    patch, path = "/networks/{network}/gates/{gate}", tag = "Networks",
    params(("network" = NetworkId, Path), ("gate" = GateId, Path)), request_body = GateChange,
    responses((status = 200, body = GateView)),
)]
async fn change_gate(
    centre: Centre,
    Path((network, gate)): Path<(NetworkId, GateId)>,
    JsonBody(change): JsonBody<GateChange>,
) -> Result<Json<GateView>, Problem> {
    set(&centre, Command::SetGate(network, gate, change)).await
}

/// Change the settings of a trunk
///
/// With `external_groups`, the answer waits for the network.
#[utoipa::path(
    patch, path = "/networks/{network}/trunks/{trunk}", tag = "Networks",
    params(("network" = NetworkId, Path), ("trunk" = TrunkId, Path)), request_body = TrunkChange,
    responses((status = 200, body = TrunkView)),
)]
async fn change_trunk(
    centre: Centre,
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
