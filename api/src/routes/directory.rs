//! The radios that have an alias.

use axum::{
    Json,
    extract::{Query, State},
};
use r6dc_dcs::Party;
use r6dc_service::http::Problem;
use r6dc_tetrapol::Address;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    Centre,
    page::{Page, Paging},
};
use crate::openapi::{PageOf, PageQuery};

pub(super) fn routes() -> OpenApiRouter<Centre> {
    OpenApiRouter::new().routes(routes!(list))
}

/// List the radios that have an alias
#[utoipa::path(
    get, path = "/directory", tag = "Directory",
    params(PageQuery),
    responses((status = 200, body = PageOf<Party>)),
)]
async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<Address>>,
) -> Result<Json<Page<Party, Address>>, Problem> {
    let parties = centre.directory.parties().filter(|party| Some(party.address) > paging.cursor);
    Ok(Page::of(parties, paging.limit()?, |party| party.address))
}
