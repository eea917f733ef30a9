//! Reading what is stored: calls, messages and emergencies.

use axum::Json;
use r6dc_dcs::{Record, Store};
use r6dc_service::http::Problem;

use super::{
    page::{Page, Paging},
    problems::{not_found, store_failed},
};

/// Newest first.
pub(super) async fn page<R: Record>(
    store: &Store,
    paging: Paging<R::Id>,
) -> Result<Json<Page<R, R::Id>>, Problem> {
    let limit = paging.limit()?;
    let records = store.list(paging.cursor, limit + 1).await.map_err(store_failed)?;
    Ok(Page::of(records, limit, R::id))
}

pub(super) async fn find<R: Record>(store: &Store, id: &str) -> Result<R, Problem> {
    let found = store.get(id.parse().map_err(not_found)?).await.map_err(store_failed)?;
    found.ok_or_else(|| not_found(format!("there is no {id}")))
}
