//! The aliases of radios and channels.

use axum::{
    Json,
    body::Bytes,
    extract::{Path, Query},
    http::{StatusCode, header},
    response::IntoResponse,
};
use r6dc_dcs::ChannelId;
use r6dc_fleet::{ChannelEntry, Details, Entry, ImportOptions, ImportReport, Key, RadioEntry};
use r6dc_service::http::{JsonBody, Problem};
use r6dc_tetrapol::Address;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    fleet::{parse_address, problem, within},
    page::{Page, Paging},
};
use crate::{
    auth::Caller,
    openapi::{File, PageOf, PageQuery},
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new()
        .routes(routes!(list))
        .routes(routes!(show, put, remove))
        .routes(routes!(list_channels))
        .routes(routes!(show_channel, put_channel, remove_channel))
        .routes(routes!(import))
        .routes(routes!(export))
}

fn radio(address: &str) -> Result<Key, Problem> {
    parse_address(address).map(Key::Radio)
}

fn channel(id: &str) -> Result<Key, Problem> {
    Key::channel(id).map_err(problem)
}

impl Centre {
    fn entry(&self, caller: &Caller, key: &Key) -> Result<Json<Entry>, Problem> {
        self.fleet.roster().entry(key, &within(caller)).map(Json).map_err(problem)
    }

    async fn put_entry(&self, caller: &Caller, key: Key, details: Details) -> Result<Json<Entry>, Problem> {
        self.edit_roster(caller, move |roster, within| roster.put(&key, details.clone(), within))
            .await
            .map(Json)
    }

    async fn remove_entry(&self, caller: &Caller, key: Key) -> Result<StatusCode, Problem> {
        self.edit_roster(caller, move |roster, within| roster.remove(&key, within)).await?;
        Ok(StatusCode::NO_CONTENT)
    }
}

/// List the radios in the directory, by address
#[utoipa::path(
    get, path = "/directory", tag = "Directory",
    params(PageQuery),
    responses((status = 200, body = PageOf<RadioEntry>)),
)]
async fn list(
    centre: Centre,
    caller: Caller,
    Query(paging): Query<Paging<Address>>,
) -> Result<Json<Page<RadioEntry, Address>>, Problem> {
    let (roster, within) = (centre.fleet.roster(), within(&caller));
    let radios = roster.radios(&within).filter(|radio| Some(radio.address) > paging.cursor);
    Ok(Page::of(radios, paging.limit()?, |radio| radio.address))
}

/// Look up a radio
#[utoipa::path(get, path = "/directory/{address}", tag = "Directory", responses((status = 200, body = RadioEntry)))]
async fn show(centre: Centre, caller: Caller, Path(address): Path<String>) -> Result<Json<Entry>, Problem> {
    centre.entry(&caller, &radio(&address)?)
}

/// Add or change a radio
///
/// Live calls, emergencies and requests to talk take the new alias at once. History keeps the old one.
#[utoipa::path(
    put, path = "/directory/{address}", tag = "Directory",
    request_body = Details,
    responses((status = 200, body = RadioEntry)),
)]
async fn put(
    centre: Centre,
    caller: Caller,
    Path(address): Path<String>,
    JsonBody(details): JsonBody<Details>,
) -> Result<Json<Entry>, Problem> {
    centre.put_entry(&caller, radio(&address)?, details).await
}

/// Remove a radio from the directory
#[utoipa::path(delete, path = "/directory/{address}", tag = "Directory", responses((status = 204)))]
async fn remove(centre: Centre, caller: Caller, Path(address): Path<String>) -> Result<StatusCode, Problem> {
    centre.remove_entry(&caller, radio(&address)?).await
}

/// List the channels in the directory
///
/// A channel that is not listed has its name from the configuration.
#[utoipa::path(
    get, path = "/directory/channels", tag = "Directory",
    params(PageQuery),
    responses((status = 200, body = PageOf<ChannelEntry>)),
)]
async fn list_channels(
    centre: Centre,
    caller: Caller,
    Query(paging): Query<Paging<ChannelId>>,
) -> Result<Json<Page<ChannelEntry, ChannelId>>, Problem> {
    paging.select(centre.fleet.roster().channels(&within(&caller)).collect(), |entry| entry.channel.clone())
}

/// Look up a channel in the directory
#[utoipa::path(
    get, path = "/directory/channels/{id}", tag = "Directory",
    responses((status = 200, body = ChannelEntry)),
)]
async fn show_channel(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Json<Entry>, Problem> {
    centre.entry(&caller, &channel(&id)?)
}

/// Name a talkgroup or an open channel
#[utoipa::path(
    put, path = "/directory/channels/{id}", tag = "Directory",
    request_body = Details,
    responses((status = 200, body = ChannelEntry)),
)]
async fn put_channel(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
    JsonBody(details): JsonBody<Details>,
) -> Result<Json<Entry>, Problem> {
    centre.put_entry(&caller, channel(&id)?, details).await
}

/// Give a channel back its name from the configuration
#[utoipa::path(delete, path = "/directory/channels/{id}", tag = "Directory", responses((status = 204)))]
async fn remove_channel(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<StatusCode, Problem> {
    centre.remove_entry(&caller, channel(&id)?).await
}

/// Import a CSV or xlsx file
///
/// The body is the file, whatever its declared type. A bad or ambiguous file changes nothing, and gets 422 with
/// the code `bad_file` and `faults`: a list of `sheet`, `line` and `cause`.
#[utoipa::path(
    post, path = "/directory/import", tag = "Directory",
    params(ImportOptions),
    request_body(content = File, content_type = "application/octet-stream"),
    responses((status = 200, body = ImportReport)),
)]
async fn import(
    centre: Centre,
    caller: Caller,
    Query(options): Query<ImportOptions>,
    file: Bytes,
) -> Result<Json<ImportReport>, Problem> {
    centre.fleet.import(file.into(), options, within(&caller)).await.map(Json).map_err(problem)
}

/// Export the directory as CSV
///
/// No cell runs as a formula, and the file imports to the same data.
#[utoipa::path(
    get, path = "/directory/export", tag = "Directory",
    responses((status = 200, body = File, content_type = "text/csv")),
)]
async fn export(centre: Centre, caller: Caller) -> impl IntoResponse {
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"directory.csv\""),
    ];
    (headers, centre.fleet.roster().export(&within(&caller)))
}
