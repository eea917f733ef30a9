//! Group communications: open channels, merges, emergency channels and scans (5.8.3 to 5.8.7).

use axum::{
    Json, Router,
    extract::{Path, Query, State},
    http::StatusCode,
    routing::{get, post, put},
};
use r6dc_dcs::{
    ChannelId, ChannelView, Command, ManualKey, NewEmergencyChannel, NewMerge, NewOpenChannel, NewScan,
    Refusal, ScanList,
};
use r6dc_service::http::{JsonBody, Problem};

use super::{
    Centre,
    commands::Created,
    page::{Page, Paging},
    problems::refused,
};

pub(super) fn routes() -> Router<Centre> {
    Router::new()
        .route("/channels", get(list))
        .route("/channels/{id}", get(show).delete(release))
        .route("/channels/{id}/manual-key", put(set_manual_key))
        .route("/open-channels", post(open))
        .route("/merges", post(merge))
        .route("/emergency-channels", post(open_for_emergency))
        .route("/scans", post(scan))
        .route("/scans/{id}", put(update_scan))
        .route("/scans/{id}/resume", post(resume_scan))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<ChannelId>>,
) -> Result<Json<Page<ChannelView, ChannelId>>, Problem> {
    paging.select(centre.state().await?.channels, |channel| channel.id.clone())
}

async fn show(State(centre): State<Centre>, Path(id): Path<ChannelId>) -> Result<Json<ChannelView>, Problem> {
    let found = centre.state().await?.channels.into_iter().find(|channel| channel.id == id);
    found.map(Json).ok_or_else(|| refused(Refusal::UnknownChannel(id)))
}

async fn release(State(centre): State<Centre>, Path(id): Path<ChannelId>) -> Result<StatusCode, Problem> {
    match id.as_str().parse() {
        Ok(intercom) => {
            centre.dcs.end_intercom(intercom).await.map(|()| StatusCode::NO_CONTENT).map_err(refused)
        }
        Err(_) => centre.perform(Command::Release(id)).await,
    }
}

async fn set_manual_key(
    State(centre): State<Centre>,
    Path(id): Path<ChannelId>,
    JsonBody(key): JsonBody<ManualKey>,
) -> Result<StatusCode, Problem> {
    centre.perform(Command::ManualKey(id, key)).await
}

async fn open(
    State(centre): State<Centre>,
    JsonBody(channel): JsonBody<NewOpenChannel>,
) -> Result<Created<ChannelView>, Problem> {
    create(&centre, Command::OpenChannel(channel)).await
}

async fn merge(
    State(centre): State<Centre>,
    JsonBody(merge): JsonBody<NewMerge>,
) -> Result<Created<ChannelView>, Problem> {
    create(&centre, Command::Merge(merge)).await
}

async fn open_for_emergency(
    State(centre): State<Centre>,
    JsonBody(channel): JsonBody<NewEmergencyChannel>,
) -> Result<Created<ChannelView>, Problem> {
    create(&centre, Command::OpenEmergencyChannel(channel)).await
}

async fn scan(
    State(centre): State<Centre>,
    JsonBody(scan): JsonBody<NewScan>,
) -> Result<Created<ChannelView>, Problem> {
    create(&centre, Command::Scan(scan)).await
}

async fn update_scan(
    State(centre): State<Centre>,
    Path(id): Path<ChannelId>,
    JsonBody(list): JsonBody<ScanList>,
) -> Result<Json<ChannelView>, Problem> {
    centre.obtain(Command::UpdateScan(id, list)).await.map(Json)
}

async fn resume_scan(State(centre): State<Centre>, Path(id): Path<ChannelId>) -> Result<StatusCode, Problem> {
    centre.perform(Command::ResumeScan(id)).await
}

async fn create(centre: &Centre, command: Command) -> Result<Created<ChannelView>, Problem> {
    let channel: ChannelView = centre.obtain(command).await?;
    Ok(Created { location: format!("channels/{}", channel.id), object: channel })
}
