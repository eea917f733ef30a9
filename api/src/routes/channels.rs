//! Group communications: open channels, merges, emergency channels and scans (5.8.3 to 5.8.7).

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_dcs::{
    ChannelId, ChannelView, Command, ManualKey, NewEmergencyChannel, NewMerge, NewOpenChannel, NewScan,
    Refusal, ScanList,
};
use r6dc_service::http::{JsonBody, Problem};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    commands::Created,
    page::{Page, Paging},
    problems::refused,
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list))
        .routes(routes!(show, release))
        .routes(routes!(set_manual_key))
        .routes(routes!(open))
        .routes(routes!(merge))
        .routes(routes!(open_for_emergency))
        .routes(routes!(scan))
        .routes(routes!(update_scan))
        .routes(routes!(resume_scan))
}

/// List the channels that exist now
#[utoipa::path(
    get, path = "/channels", tag = "Channels",
    params(PageQuery),
    responses((status = 200, body = PageOf<ChannelView>)),
)]
async fn list(
    centre: Centre,
    Query(paging): Query<Paging<ChannelId>>,
) -> Result<Json<Page<ChannelView, ChannelId>>, Problem> {
    paging.select(centre.state().await?.channels, |channel| channel.id.clone())
}

/// Read a channel
#[utoipa::path(get, path = "/channels/{id}", tag = "Channels", responses((status = 200, body = ChannelView)))]
async fn show(centre: Centre, Path(id): Path<ChannelId>) -> Result<Json<ChannelView>, Problem> {
    let found = centre.state().await?.channels.into_iter().find(|channel| channel.id == id);
    found.map(Json).ok_or_else(|| refused(Refusal::UnknownChannel(id)))
}

/// Release an open channel, merge, emergency channel, scan or intercom
///
/// The answer waits for the network, except for a scan or an intercom.
#[utoipa::path(delete, path = "/channels/{id}", tag = "Channels", responses((status = 204)))]
async fn release(centre: Centre, Path(id): Path<ChannelId>) -> Result<StatusCode, Problem> {
    match id.as_str().parse() {
        Ok(intercom) => {
            centre.dcs.end_intercom(intercom).await.map(|()| StatusCode::NO_CONTENT).map_err(refused)
        }
        Err(_) => centre.perform(Command::Release(id)).await,
    }
}

/// Set or remove the manual key of a channel or a call
#[utoipa::path(
    put, path = "/channels/{id}/manual-key", tag = "Channels",
    request_body = ManualKey,
    responses((status = 204)),
)]
async fn set_manual_key(
    centre: Centre,
    Path(id): Path<ChannelId>,
    JsonBody(key): JsonBody<ManualKey>,
) -> Result<StatusCode, Problem> {
    centre.perform(Command::ManualKey(id, key)).await
}

/// Set up an open, broadcast or crisis channel
///
/// The answer waits for the network, for at most a minute. The centre releases a broadcast after its first transmission.
#[utoipa::path(
    post, path = "/open-channels", tag = "Channels",
    request_body = NewOpenChannel,
    responses((status = 201, body = ChannelView)),
)]
async fn open(
    centre: Centre,
    JsonBody(channel): JsonBody<NewOpenChannel>,
) -> Result<Created<ChannelView>, Problem> {
    create(&centre, Command::OpenChannel(channel)).await
}

/// Merge talkgroups in the network
///
/// The answer waits for the network, for at most a minute. Positions on those talkgroups follow by themselves.
#[utoipa::path(
    post, path = "/merges", tag = "Channels",
    request_body = NewMerge,
    responses((status = 201, body = ChannelView)),
)]
async fn merge(centre: Centre, JsonBody(merge): JsonBody<NewMerge>) -> Result<Created<ChannelView>, Problem> {
    create(&centre, Command::Merge(merge)).await
}

/// Open the emergency channel of a cell
///
/// The answer waits for the network, for at most a minute.
#[utoipa::path(
    post, path = "/emergency-channels", tag = "Channels",
    request_body = NewEmergencyChannel,
    responses((status = 201, body = ChannelView)),
)]
async fn open_for_emergency(
    centre: Centre,
    JsonBody(channel): JsonBody<NewEmergencyChannel>,
) -> Result<Created<ChannelView>, Problem> {
    create(&centre, Command::OpenEmergencyChannel(channel)).await
}

/// Start a scan
///
/// It holds a gate until it is released or the centre stops.
#[utoipa::path(
    post, path = "/scans", tag = "Channels",
    request_body = NewScan,
    responses((status = 201, body = ChannelView)),
)]
async fn scan(centre: Centre, JsonBody(scan): JsonBody<NewScan>) -> Result<Created<ChannelView>, Problem> {
    create(&centre, Command::Scan(scan)).await
}

/// Replace the list of a scan
#[utoipa::path(
    put, path = "/scans/{id}", tag = "Channels",
    request_body = ScanList,
    responses((status = 200, body = ChannelView)),
)]
async fn update_scan(
    centre: Centre,
    Path(id): Path<ChannelId>,
    JsonBody(list): JsonBody<ScanList>,
) -> Result<Json<ChannelView>, Problem> {
    centre.obtain(Command::UpdateScan(id, list)).await.map(Json)
}

/// Make a scan leave the channel that it has stopped on
#[utoipa::path(post, path = "/scans/{id}/resume", tag = "Channels", responses((status = 204)))]
async fn resume_scan(centre: Centre, Path(id): Path<ChannelId>) -> Result<StatusCode, Problem> {
    centre.perform(Command::ResumeScan(id)).await
}

async fn create(centre: &Centre, command: Command) -> Result<Created<ChannelView>, Problem> {
    let channel: ChannelView = centre.obtain(command).await?;
    Ok(Created { location: format!("channels/{}", channel.id), object: channel })
}
