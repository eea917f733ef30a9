//! All the recorder's SQL. It keeps to what SQLite and PostgreSQL share. Times are microseconds since 1970.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sqlx::{QueryBuilder, SqlitePool};

use crate::{
    Recording, RecordingId,
    folder::Place,
    recording::{MICROS_PER_SAMPLE, MOST_SAMPLES},
};

/// Which recordings are wanted. A recording is in a span of time if any part of it is.
#[derive(Debug, Clone, Default)]
pub struct Filter {
    pub channel: Option<String>,
    pub talker: Option<String>,
    pub from: Option<Timestamp>,
    pub to: Option<Timestamp>,
}

/// A place in a list. It stays valid when the recording at that place expires.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Cursor {
    started: i64,
    id: i64,
}

impl Cursor {
    pub fn after(recording: &Recording) -> Self {
        Self { started: recording.started.as_microsecond(), id: recording.id.0 }
    }
}

impl From<Cursor> for String {
    fn from(cursor: Cursor) -> Self {
        format!("{}_{}", cursor.started, cursor.id)
    }
}

impl TryFrom<String> for Cursor {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parse =
            |(started, id): (&str, &str)| Some(Self { started: started.parse().ok()?, id: id.parse().ok()? });
        text.split_once('_').and_then(parse).ok_or_else(|| format!("{text:?} is not a cursor of this list"))
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Index(pub SqlitePool);

impl Index {
    /// Takes each recording with the size of its file. Gives those that were not there already.
    pub async fn add(&self, recordings: &[(Recording, u64)]) -> sqlx::Result<Vec<RecordingId>> {
        let mut query =
            QueryBuilder::new("INSERT INTO recordings (id, channel, talker, started, ended, bytes, body) ");
        query.push_values(recordings, |mut row, (recording, bytes)| {
            row.push_bind(recording.id.0)
                .push_bind(recording.channel.clone())
                .push_bind(recording.talker.clone())
                .push_bind(recording.started.as_microsecond())
                .push_bind(recording.ended.as_microsecond())
                .push_bind(*bytes as i64)
                .push_bind(serde_json::to_string(recording).expect("a recording holds only plain data"));
        });
        query.push(" ON CONFLICT (id) DO NOTHING RETURNING id");
        let added = query.build_query_scalar().persistent(false).fetch_all(&self.0).await?;
        Ok(added.into_iter().map(RecordingId).collect())
    }

    pub async fn get(&self, id: RecordingId) -> sqlx::Result<Option<Recording>> {
        let query = sqlx::query_scalar("SELECT body FROM recordings WHERE id = $1").bind(id.0);
        query.fetch_optional(&self.0).await?.map(decode).transpose()
    }

    pub async fn last_on(&self, channel: &str) -> sqlx::Result<Option<Recording>> {
        let query =
            sqlx::query_scalar("SELECT body FROM recordings WHERE channel = $1 ORDER BY id DESC LIMIT 1");
        query.bind(channel).fetch_optional(&self.0).await?.map(decode).transpose()
    }

    /// Newest first.
    pub async fn list(
        &self,
        filter: &Filter,
        cursor: Option<Cursor>,
        most: u32,
    ) -> sqlx::Result<Vec<Recording>> {
        // One upper bound for both `to` and the cursor, so that the database starts at the nearer.
        let to = (filter.to.map_or(i64::MAX, Timestamp::as_microsecond), i64::MIN);
        let (started, id) = cursor.map_or(to, |cursor| to.min((cursor.started, cursor.id)));
        let mut query = QueryBuilder::new("SELECT body FROM recordings WHERE (started, id) < (");
        query.push_bind(started).push(", ").push_bind(id).push(")");
        if let Some(channel) = &filter.channel {
            query.push(" AND channel = ").push_bind(channel.clone());
        }
        if let Some(talker) = &filter.talker {
            query.push(" AND talker = ").push_bind(talker.clone());
        }
        if let Some(from) = filter.from.map(Timestamp::as_microsecond) {
            query.push(" AND ended > ").push_bind(from);
            query.push(" AND started > ").push_bind(from - MOST_SAMPLES as i64 * MICROS_PER_SAMPLE);
        }
        query.push(" ORDER BY started DESC, id DESC LIMIT ").push_bind(i64::from(most));
        query.build_query_scalar().fetch_all(&self.0).await?.into_iter().map(decode).collect()
    }

    pub async fn total_bytes(&self) -> sqlx::Result<u64> {
        let sql = "SELECT CAST(coalesce(sum(bytes), 0) AS BIGINT) FROM recordings";
        Ok(sqlx::query_scalar::<_, i64>(sql).fetch_one(&self.0).await? as u64)
    }

    /// The first that were made, each with the size of its file.
    pub async fn oldest(&self, most: u32) -> sqlx::Result<Vec<(Place, u64)>> {
        let query = sqlx::query_as("SELECT id, started, bytes FROM recordings ORDER BY id LIMIT $1");
        query.bind(i64::from(most)).fetch_all(&self.0).await?.into_iter().map(sized_place).collect()
    }

    pub async fn ended_before(&self, time: Timestamp, most: u32) -> sqlx::Result<Vec<(Place, u64)>> {
        let sql = "SELECT id, started, bytes FROM recordings WHERE started < $1 AND ended < $1 \
                   ORDER BY started LIMIT $2";
        let query = sqlx::query_as(sql).bind(time.as_microsecond()).bind(i64::from(most));
        query.fetch_all(&self.0).await?.into_iter().map(sized_place).collect()
    }

    pub async fn remove(&self, ids: &[RecordingId]) -> sqlx::Result<()> {
        let mut query = QueryBuilder::new("DELETE FROM recordings WHERE id IN (");
        let mut list = query.separated(", ");
        for id in ids {
            list.push_bind(id.0);
        }
        query.push(")").build().persistent(false).execute(&self.0).await.map(drop)
    }
}

fn sized_place((id, started, bytes): (i64, i64, i64)) -> sqlx::Result<(Place, u64)> {
    let started = Timestamp::from_microsecond(started).map_err(|error| sqlx::Error::Decode(error.into()))?;
    Ok((Place { id: RecordingId(id), started }, bytes as u64))
}

fn decode(body: String) -> sqlx::Result<Recording> {
    serde_json::from_str(&body).map_err(|error| sqlx::Error::Decode(error.into()))
}
