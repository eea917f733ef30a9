//! Finding entries, newest first.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Entry, Kind, Terms, Words};
use crate::{Database, Json, Query, Result, sql};

/// How many of a term's latest rows are looked at, to judge how rare it is.
const SAMPLE: i64 = 500;

/// An entry must meet every condition that is given.
#[derive(Debug, Clone, Default)]
pub struct Search {
    /// It begins at this time or later.
    pub from: Option<Timestamp>,
    /// It begins before this time.
    pub to: Option<Timestamp>,
    pub kind: Option<Kind>,
    pub channel: Option<String>,
    pub radio: Option<String>,
    pub words: Words,
    /// It belongs to one of these.
    pub organisations: Option<Vec<u8>>,
}

/// A place in the history. It stays valid while entries come and go.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Cursor {
    time: i64,
    entry: i64,
}

impl From<Cursor> for String {
    fn from(cursor: Cursor) -> Self {
        format!("{}_{}", cursor.time, cursor.entry)
    }
}

impl TryFrom<String> for Cursor {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parse =
            |(time, entry): (&str, &str)| Some(Self { time: time.parse().ok()?, entry: entry.parse().ok()? });
        text.split_once('_').and_then(parse).ok_or_else(|| format!("{text:?} is not a cursor of this list"))
    }
}

impl Search {
    /// Up to `limit` entries that are older than `cursor`, each with its own.
    pub async fn run(
        &self,
        database: &Database,
        cursor: Option<Cursor>,
        limit: u16,
    ) -> Result<Vec<(Cursor, Entry)>> {
        // One upper bound for both `to` and the cursor, so that the database starts at the nearer.
        let to = Cursor { time: self.to.map_or(i64::MAX, Timestamp::as_microsecond), entry: i64::MIN };
        let span = Span {
            from: self.from.map_or(i64::MIN, Timestamp::as_microsecond),
            before: cursor.map_or(to, |cursor| cursor.min(to)),
        };
        let organisations = match &self.organisations {
            None => vec![None],
            Some(organisations) => organisations.iter().copied().map(Some).collect(),
        };
        let mut found = BTreeMap::new();
        for organisation in organisations {
            let rows = span.query(database, &self.terms(organisation), limit).await?.all(database).await?;
            found.extend(rows.into_iter().map(|(time, entry, Json(body))| (Cursor { time, entry }, body)));
        }
        Ok(found.into_iter().rev().take(limit.into()).collect())
    }

    fn terms(&self, organisation: Option<u8>) -> Terms {
        let mut terms = Terms::default();
        organisation.into_iter().for_each(|it| terms.add_organisation(it));
        self.kind.into_iter().for_each(|it| terms.add_kind(it));
        self.channel.iter().for_each(|it| terms.add_channel(it));
        self.radio.iter().for_each(|it| terms.add_radio(it));
        terms.add_words(self.words.0.clone());
        terms
    }
}

struct Span {
    from: i64,
    before: Cursor,
}

impl Span {
    async fn query(&self, database: &Database, terms: &Terms, limit: u16) -> Result<Query> {
        let Some(rarest) = self.rarest(database, terms).await? else {
            return Ok(self.newest("time, entry, body FROM history").push(NEWEST_FIRST).push_bind(limit));
        };
        // A subquery leaves neither engine the choice of starting from the entries.
        let columns =
            "time, entry, (SELECT body FROM history WHERE entry = found.entry) FROM history_terms found";
        let mut query = self.newest(columns).push(" AND term = $4 AND (signature & $5) = $5");
        query = query.bind(rarest).bind(terms.signature()).push(" AND (SELECT time = found.time");
        for pattern in terms.patterns() {
            query = query.push(" AND terms LIKE ").push_bind(pattern);
        }
        Ok(query.push(" FROM history WHERE entry = found.entry)").push(NEWEST_FIRST).push_bind(limit))
    }

    /// The term whose latest rows reach furthest back.
    async fn rarest(&self, database: &Database, terms: &Terms) -> Result<Option<i64>> {
        let hashes = terms.hashes();
        if hashes.len() < 2 {
            return Ok(hashes.first().copied());
        }
        let mut reaches = Vec::new();
        for hash in hashes {
            let query = self.newest("time FROM history_terms").push(" AND term = ").push_bind(hash);
            let query = query.push(NEWEST_FIRST).push("1 OFFSET ").push_bind(SAMPLE);
            match query.optional::<i64>(database).await? {
                Some(time) => reaches.push((time, hash)),
                None => return Ok(Some(hash)),
            }
        }
        Ok(reaches.into_iter().min().map(|(_, hash)| hash))
    }

    fn newest(&self, selection: &str) -> Query {
        let query = sql(format!("SELECT {selection} WHERE time >= $1 AND (time, entry) < ($2, $3)"));
        query.bind(self.from).bind(self.before.time).bind(self.before.entry)
    }
}

const NEWEST_FIRST: &str = " ORDER BY time DESC, entry DESC LIMIT ";
