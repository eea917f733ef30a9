//! The stored events.

use std::{collections::VecDeque, sync::Arc};

use r6dc_store::{Database, Json, Result, Transaction, sql};
use r6dc_tetrapol::Scope;

use crate::{EncodedEvent, NumberedEvent};

/// How many events are kept.
pub(super) const KEPT: u32 = 200_000;
/// After this many more, the oldest are deleted.
pub(super) const SURPLUS: usize = 10_000;

pub(super) async fn save(transaction: &mut Transaction, events: &VecDeque<Arc<NumberedEvent>>) -> Result<()> {
    let row = |event: &EncodedEvent| {
        let organisations = event.scope().map(Scope::to_column);
        let channels = Json(event.channels());
        vec![
            event.seq.into(),
            event.kind().into(),
            organisations.into(),
            channels.into(),
            event.json().into(),
        ]
    };
    let rows: Vec<_> = events.iter().map(|event| row(event.encoded())).collect();
    // A commit whose answer was lost is tried again.
    transaction
        .insert("events (seq, type, organisations, channels, body)", rows, "ON CONFLICT DO NOTHING")
        .await
}

pub(super) async fn after(database: &Database, seq: i64, limit: u16) -> Result<Vec<Arc<EncodedEvent>>> {
    let query = sql(
        "SELECT seq, type, organisations, channels, body FROM events WHERE seq > $1 ORDER BY seq LIMIT $2",
    );
    let rows: Vec<(_, _, Option<String>, _, _)> = query.bind(seq).bind(limit).all(database).await?;
    let events = rows.into_iter().map(|(seq, kind, organisations, Json(channels), json)| {
        EncodedEvent::new(seq, kind, organisations.as_deref().map(Scope::from_column), channels, json)
    });
    Ok(events.map(Arc::new).collect())
}

pub(super) async fn keep_latest(database: &Database, count: u32) -> Result<()> {
    let query = sql("SELECT seq FROM events ORDER BY seq DESC LIMIT 1 OFFSET $1").bind(count);
    let Some(newest_surplus) = query.optional::<i64>(database).await? else { return Ok(()) };
    sql("DELETE FROM events WHERE seq <= $1").bind(newest_surplus).run(database).await.map(drop)
}

/// Notes that the run has ended with its last event stored.
pub(super) async fn end_run(database: &Database, first_number: i64) -> Result<()> {
    let query =
        sql("UPDATE runs SET last_event = coalesce((SELECT max(seq) FROM events WHERE seq > $1), $1) \
                     WHERE first_number = $1");
    query.bind(first_number).run(database).await.map(drop)
}

/// The first number of the next run, if `seq` is known to be the last event of its own.
pub(super) async fn run_after(database: &Database, seq: i64) -> Result<Option<i64>> {
    let query = sql("SELECT min(first_number) FROM runs WHERE first_number > $1 \
                     AND EXISTS (SELECT 1 FROM runs WHERE last_event = $1)");
    query.bind(seq).one(database).await
}
