//! Calls, messages, emergencies and recordings in one list, which can be searched and exported.

mod csv;
mod search;
mod terms;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::terms::Terms;
pub use self::{
    csv::{Csv, Separator, defuse},
    search::{Cursor, Search},
    terms::Words,
};
use crate::{Json, Result, Transaction, sql};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = HistoryKind)]
pub enum Kind {
    Call,
    Message,
    Emergency,
    /// One transmission, on a channel or in a call.
    Recording,
}

impl Kind {
    fn name(self) -> &'static str {
        ["call", "message", "emergency", "recording"][self as usize]
    }
}

/// The summary of a call, a message, an emergency or a recording.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = HistoryEntry)]
pub struct Entry {
    pub kind: Kind,
    /// Of the whole object, in the list for its kind.
    pub id: String,
    pub time: Timestamp,
    pub ended: Option<Timestamp>,
    #[schema(value_type = Vec<u32>)]
    pub organisations: Vec<u8>,
    pub channel: Option<String>,
    pub channel_name: Option<String>,
    /// A radio's address or a dispatcher's name.
    pub from: Option<String>,
    /// Addresses, or `group N` or `function ORGANISATION/N`.
    pub to: Vec<String>,
    /// Of the radio, as it was at the time.
    pub alias: Option<String>,
    pub text: Option<String>,
    pub status: Option<u8>,
    pub priority: Option<String>,
    pub state: Option<String>,
    pub cause: Option<String>,
}

impl Entry {
    pub fn new(kind: Kind, id: String, time: Timestamp) -> Self {
        Self {
            kind,
            id,
            time,
            ended: None,
            organisations: Vec::new(),
            channel: None,
            channel_name: None,
            from: None,
            to: Vec::new(),
            alias: None,
            text: None,
            status: None,
            priority: None,
            state: None,
            cause: None,
        }
    }
}

/// Tells an entry from all others. Objects of different kinds may have the same number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(i64);

impl Key {
    pub fn new(kind: Kind, number: i64) -> Self {
        Self(number << 3 | kind as i64)
    }
}

/// Adds entries, or replaces those with the same keys. No key may be given twice.
pub async fn save(transaction: &mut Transaction, entries: &[(Key, Entry)]) -> Result<()> {
    let (mut rows, mut index) = (Vec::new(), Vec::new());
    for (Key(key), entry) in entries {
        let (terms, time) = (Terms::of(entry), entry.time.as_microsecond());
        let signature = terms.signature();
        index.extend(terms.hashes().into_iter().map(|hash| [hash, time, *key, signature]));
        rows.push(vec![(*key).into(), time.into(), terms.to_column().into(), Json(entry).into()]);
    }
    let replace = "ON CONFLICT (entry) DO UPDATE SET time = excluded.time, terms = excluded.terms, \
                   body = excluded.body";
    transaction.insert("history (entry, time, terms, body)", rows, replace).await?;
    // A row for a term that an entry has lost does no harm: a search checks the entry itself.
    let replace = "ON CONFLICT (term, time, entry) DO UPDATE SET signature = excluded.signature \
                   WHERE history_terms.signature <> excluded.signature";
    index.sort_unstable();
    let index = index.into_iter().map(|row| row.map(Into::into).into()).collect();
    transaction.insert("history_terms (term, time, entry, signature)", index, replace).await
}

pub async fn remove(transaction: &mut Transaction, Key(key): Key) -> Result<()> {
    let query = sql("DELETE FROM history WHERE entry = $1 RETURNING body").bind(key);
    let Some(Json::<Entry>(entry)) = query.optional(&mut *transaction).await? else { return Ok(()) };
    let query = sql("DELETE FROM history_terms WHERE time = $1 AND entry = $2 AND term IN ");
    let query = query.bind(entry.time.as_microsecond()).bind(key).push_list(Terms::of(&entry).hashes());
    query.run(transaction).await.map(drop)
}
