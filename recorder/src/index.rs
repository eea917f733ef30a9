//! All the recorder's SQL. It keeps to what SQLite and PostgreSQL share. Times are microseconds since 1970.

use jiff::Timestamp;
use r6dc_store::{Database, Error, Json, Result, Value, sql};
use serde::{Deserialize, Serialize};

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
    /// Only those that one of these may hear.
    pub organisations: Option<r6dc_tetrapol::Scope>,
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
pub(crate) struct Index(pub Database);

impl Index {
    /// Takes each recording with the size of its file. Gives those that were not there already.
    pub async fn add(&self, recordings: &[(Recording, u64)]) -> Result<Vec<RecordingId>> {
        let mut query = sql(
            "INSERT INTO recordings (id, channel, talker, started, ended, bytes, organisations, body) VALUES ",
        );
        for (index, (recording, bytes)) in recordings.iter().enumerate() {
            let row: [Value; _] = [
                recording.id.0.into(),
                recording.channel.as_str().into(),
                recording.talker.as_deref().into(),
                recording.started.as_microsecond().into(),
                recording.ended.as_microsecond().into(),
                (*bytes as i64).into(),
                recording.organisations.to_column().into(),
                Json(recording).into(),
            ];
            query = query.push(if index == 0 { "" } else { ", " }).push_list(row);
        }
        let added = query.push(" ON CONFLICT (id) DO NOTHING RETURNING id").once().all(&self.0).await?;
        Ok(added.into_iter().map(RecordingId).collect())
    }

    pub async fn get(&self, id: RecordingId) -> Result<Option<Recording>> {
        let query = sql("SELECT body FROM recordings WHERE id = $1").bind(id.0);
        Ok(query.optional(&self.0).await?.map(|Json(recording)| recording))
    }

    pub async fn last_on(&self, channel: &str) -> Result<Option<Recording>> {
        let query = sql("SELECT body FROM recordings WHERE channel = $1 ORDER BY id DESC LIMIT 1");
        Ok(query.bind(channel).optional(&self.0).await?.map(|Json(recording)| recording))
    }

    /// Newest first.
    pub async fn list(&self, filter: &Filter, cursor: Option<Cursor>, most: u32) -> Result<Vec<Recording>> {
        // One upper bound for both `to` and the cursor, so that the database starts at the nearer.
        let to = (filter.to.map_or(i64::MAX, Timestamp::as_microsecond), i64::MIN);
        let (started, id) = cursor.map_or(to, |cursor| to.min((cursor.started, cursor.id)));
        let mut query =
            sql("SELECT body FROM recordings WHERE (started, id) < ($1, $2)").bind(started).bind(id);
        if let Some(channel) = &filter.channel {
            query = query.push(" AND channel = ").push_bind(channel);
        }
        if let Some(own) = &filter.organisations {
            query = query.push(" AND (1 = 0");
            for organisation in own.iter() {
                query = query.push(" OR organisations LIKE ").push_bind(format!("%,{organisation},%"));
            }
            query = query.push(")");
        }
        if let Some(talker) = &filter.talker {
            query = query.push(" AND talker = ").push_bind(talker);
        }
        if let Some(from) = filter.from.map(Timestamp::as_microsecond) {
            query = query.push(" AND ended > ").push_bind(from);
            query = query.push(" AND started > ").push_bind(from - MOST_SAMPLES as i64 * MICROS_PER_SAMPLE);
        }
        let found = query.push(" ORDER BY started DESC, id DESC LIMIT ").push_bind(most).all(&self.0).await?;
        Ok(found.into_iter().map(|Json(recording)| recording).collect())
    }

    pub async fn total_bytes(&self) -> Result<u64> {
        let query = sql("SELECT CAST(coalesce(sum(bytes), 0) AS BIGINT) FROM recordings");
        Ok(query.one::<i64>(&self.0).await? as u64)
    }

    /// The first that were made, each with the size of its file.
    pub async fn oldest(&self, most: u32) -> Result<Vec<(Place, u64)>> {
        let query = sql("SELECT id, started, bytes FROM recordings ORDER BY id LIMIT $1");
        query.bind(most).all(&self.0).await?.into_iter().map(sized_place).collect()
    }

    pub async fn ended_before(&self, time: Timestamp, most: u32) -> Result<Vec<(Place, u64)>> {
        let query = sql("SELECT id, started, bytes FROM recordings WHERE started < $1 AND ended < $1 \
                         ORDER BY started LIMIT $2");
        query
            .bind(time.as_microsecond())
            .bind(most)
            .all(&self.0)
            .await?
            .into_iter()
            .map(sized_place)
            .collect()
    }

    pub async fn remove(&self, ids: &[RecordingId]) -> Result<()> {
        let query = sql("DELETE FROM recordings WHERE id IN ").push_list(ids.iter().map(|id| id.0));
        query.once().run(&self.0).await.map(drop)
    }
}

fn sized_place((id, started, bytes): (i64, i64, i64)) -> Result<(Place, u64)> {
    let started =
        Timestamp::from_microsecond(started).map_err(|error| Error::Unexpected(error.to_string()))?;
    Ok((Place { id: RecordingId(id), started }, bytes as u64))
}
