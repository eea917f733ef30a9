//! Lists that come in pages.

use axum::{Json, http::StatusCode};
use r6dc_service::http::Problem;
use serde::{Deserialize, Serialize};

const USUAL_LIMIT: u16 = 100;
const HIGHEST_LIMIT: u16 = 1000;

/// The cursor is the key of the last item of the page before.
#[derive(Deserialize)]
pub(super) struct Paging<Key> {
    pub cursor: Option<Key>,
    limit: Option<u64>,
}

#[derive(Serialize)]
pub(super) struct Page<Item, Key> {
    items: Vec<Item>,
    next: Option<Key>,
}

impl<Key> Paging<Key> {
    /// A limit above the highest gets the highest, and a cursor to the rest.
    pub fn limit(&self) -> Result<u16, Problem> {
        match self.limit {
            None => Ok(USUAL_LIMIT),
            Some(0) => Err(Problem::new(StatusCode::BAD_REQUEST, "limit must be at least 1")),
            Some(limit) => Ok(u16::try_from(limit).unwrap_or(u16::MAX).min(HIGHEST_LIMIT)),
        }
    }

    /// One page of a list that is all in memory, in the order of its keys.
    pub fn select<Item>(
        &self,
        mut items: Vec<Item>,
        key: impl Fn(&Item) -> Key,
    ) -> Result<Json<Page<Item, Key>>, Problem>
    where
        Key: Ord,
    {
        items.retain(|item| Some(key(item)) > self.cursor);
        items.sort_by_key(&key);
        Ok(Page::of(items, self.limit()?, key))
    }
}

impl<Item, Key> Page<Item, Key> {
    pub fn map<Other>(self, change: impl FnMut(Item) -> Other) -> Page<Other, Key> {
        Page { items: self.items.into_iter().map(change).collect(), next: self.next }
    }

    /// `items` must go past the limit if there is another page.
    pub fn of(items: impl IntoIterator<Item = Item>, limit: u16, key: impl Fn(&Item) -> Key) -> Json<Self> {
        let mut rest = items.into_iter();
        let items: Vec<_> = rest.by_ref().take(limit.into()).collect();
        let next = rest.next().and(items.last()).map(key);
        Json(Self { items, next })
    }
}
