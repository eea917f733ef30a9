//! Reading what is stored: calls, messages and emergencies.

use axum::Json;
use r6dc_dcs::Record;
use r6dc_service::http::Problem;

use super::{
    Centre,
    page::{Page, Paging},
    problems::{not_found, store_failed},
};

/// Newest first. `centre` must be the one confined to the caller, here and in [`find`].
pub(super) async fn page<R: Record>(
    centre: &Centre,
    paging: Paging<R::Id>,
) -> Result<Json<Page<R, R::Id>>, Problem> {
    let limit = paging.limit()?;
    let records = centre.store.list(centre.dcs.organisations(), paging.cursor, limit + 1).await;
    Ok(Page::of(records.map_err(store_failed)?, limit, R::id))
}

pub(super) async fn find<R: Record>(centre: &Centre, id: &str) -> Result<R, Problem> {
    let found = centre.store.get::<R>(id.parse().map_err(not_found)?).await.map_err(store_failed)?;
    let seen = found.filter(|record| record.is_seen_by(centre.dcs.organisations()));
    seen.ok_or_else(|| not_found(format!("there is no {id}")))
}
