//! What each organisation's status codes mean.

use axum::{
    Json,
    extract::{Path, Query},
    http::StatusCode,
};
use r6dc_fleet::{NewStatusTable, StatusTable};
use r6dc_service::http::{JsonBody, Problem};
use r6dc_tetrapol::OrganisationId;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    fleet::{problem, within},
    page::{Page, Paging},
    problems::not_found,
};
use crate::{
    auth::Caller,
    openapi::{PageOf, PageQuery},
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list)).routes(routes!(show, put, remove))
}

fn parse(text: &str) -> Result<OrganisationId, Problem> {
    let organisation = text.parse().ok().and_then(OrganisationId::new);
    organisation.ok_or_else(|| not_found(format!("{text:?} is not an organisation: they go from 0 to 250")))
}

/// List the status tables
#[utoipa::path(
    get, path = "/status-tables", tag = "Units",
    params(PageQuery),
    responses((status = 200, body = PageOf<StatusTable>)),
)]
async fn list(
    centre: Centre,
    caller: Caller,
    Query(paging): Query<Paging<OrganisationId>>,
) -> Result<Json<Page<StatusTable, String>>, Problem> {
    let (roster, within) = (centre.fleet.roster(), within(&caller));
    let tables = roster.status_tables(&within).filter(|table| Some(table.organisation) > paging.cursor);
    Ok(Page::of(tables.cloned(), paging.limit()?, |table| table.organisation.to_string()))
}

/// Show an organisation's status table
#[utoipa::path(
    get, path = "/status-tables/{organisation}", tag = "Units",
    responses((status = 200, body = StatusTable)),
)]
async fn show(centre: Centre, caller: Caller, Path(id): Path<String>) -> Result<Json<StatusTable>, Problem> {
    centre.fleet.roster().status_table(parse(&id)?, &within(&caller)).cloned().map(Json).map_err(problem)
}

/// Set an organisation's status table
///
/// The statuses that its units have already sent take the new labels.
#[utoipa::path(
    put, path = "/status-tables/{organisation}", tag = "Units",
    request_body = NewStatusTable,
    responses((status = 200, body = StatusTable)),
)]
async fn put(
    centre: Centre,
    caller: Caller,
    Path(id): Path<String>,
    JsonBody(new): JsonBody<NewStatusTable>,
) -> Result<Json<StatusTable>, Problem> {
    let id = parse(&id)?;
    centre
        .edit_roster(&caller, move |roster, within| roster.put_status_table(id, new.clone(), within))
        .await
        .map(Json)
}

/// Remove an organisation's status table
#[utoipa::path(delete, path = "/status-tables/{organisation}", tag = "Units", responses((status = 204)))]
async fn remove(centre: Centre, caller: Caller, Path(id): Path<String>) -> Result<StatusCode, Problem> {
    let id = parse(&id)?;
    centre.edit_roster(&caller, move |roster, within| roster.remove_status_table(id, within)).await?;
    Ok(StatusCode::NO_CONTENT)
}
