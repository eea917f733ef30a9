//! The radios that have an alias.

use axum::{
    Json, Router,
    extract::{Query, State},
    routing::get,
};
use r6dc_dcs::Party;
use r6dc_service::http::Problem;
use r6dc_tetrapol::Address;

use super::{
    Centre,
    page::{Page, Paging},
};

pub(super) fn routes() -> Router<Centre> {
    Router::new().route("/directory", get(list))
}

async fn list(
    State(centre): State<Centre>,
    Query(paging): Query<Paging<Address>>,
) -> Result<Json<Page<Party, Address>>, Problem> {
    let parties = centre.directory.parties().filter(|party| Some(party.address) > paging.cursor);
    Ok(Page::of(parties, paging.limit()?, |party| party.address))
}
