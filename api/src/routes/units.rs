//! Each radio's last status, cell and activity.

use axum::{
    Json,
    extract::{Path, Query},
};
use r6dc_fleet::Unit;
use r6dc_service::http::Problem;
use r6dc_tetrapol::Address;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    fleet::parse_address,
    page::{Page, Paging},
    problems::not_found,
};
use crate::{
    auth::Caller,
    openapi::{PageOf, PageQuery},
};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list)).routes(routes!(show))
}

/// List the units, by address
///
/// A unit is a radio that is in the directory, or that the centre has heard. To keep a board, take `seq` from
/// `/state`, read this list, and apply the `unit.*` events after that number.
#[utoipa::path(
    get, path = "/units", tag = "Units",
    params(PageQuery),
    responses((status = 200, body = PageOf<Unit>)),
)]
async fn list(
    centre: Centre,
    caller: Caller,
    Query(paging): Query<Paging<Address>>,
) -> Result<Json<Page<Unit, Address>>, Problem> {
    let limit = paging.limit()?;
    let units = centre.fleet.units(paging.cursor, usize::from(limit) + 1, |unit| caller.sees(&unit.scope));
    Ok(Page::of(units, limit, |unit| unit.address))
}

/// Show a unit
#[utoipa::path(get, path = "/units/{address}", tag = "Units", responses((status = 200, body = Unit)))]
async fn show(centre: Centre, caller: Caller, Path(address): Path<String>) -> Result<Json<Unit>, Problem> {
    let address = parse_address(&address)?;
    let unit = centre.fleet.unit(address).filter(|unit| caller.sees(&unit.scope));
    unit.map(Json).ok_or_else(|| not_found(format!("no unit {address} is listed or has been heard")))
}
