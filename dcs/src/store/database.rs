//! The SQL. A row holds its object as the JSON of the API.

use std::{collections::BTreeMap, path::Path};

use jiff::Timestamp;
use serde::{Serialize, de::DeserializeOwned};
use sqlx::{
    AssertSqlSafe, QueryBuilder, SqliteConnection, SqlitePool,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous},
};

use super::{Changes, Record};
use crate::{CallState, CallView, CauseView, MessageView, Saved, Traffic};

/// Numbers set aside for each run, in case the wall clock stands behind at the next.
const NUMBERS_PER_RUN: i64 = 1 << 32;
/// A statement costs a trip to the database's thread, so each takes many rows.
const ROWS_PER_STATEMENT: usize = 500;
/// How many received messages the DCS is given at its start, to know them if the DAC repeats them.
const RECALLED: i64 = 1024;

pub(super) async fn start_run(path: &Path) -> sqlx::Result<(SqlitePool, i64, Saved)> {
    let options = SqliteConnectOptions::new()
        .filename(path)
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full);
    let pool = SqlitePoolOptions::new().max_connections(4).connect_with(options).await?;
    r6dc_migrations::SQLITE.run(&pool).await?;
    let now = Timestamp::now();
    close_calls(&pool, now).await?;
    // Starting from the clock keeps numbers apart even when the database is replaced.
    let last: Option<i64> = sqlx::query_scalar("SELECT max(first_number) FROM runs").fetch_one(&pool).await?;
    let first_number = now.as_microsecond().max(last.unwrap_or(0) + NUMBERS_PER_RUN);
    sqlx::query("INSERT INTO runs (first_number) VALUES ($1)").bind(first_number).execute(&pool).await?;
    let saved = saved(&pool).await?;
    Ok((pool, first_number, saved))
}

/// All or nothing.
pub(super) async fn save(pool: &SqlitePool, changes: &Changes) -> sqlx::Result<()> {
    let Changes { calls, messages, emergencies, callbacks, patches, forwards, settings } = changes;
    let mut transaction = pool.begin().await?;
    save_records(&mut transaction, calls.values().collect()).await?;
    save_records(&mut transaction, messages.values().collect()).await?;
    save_records(&mut transaction, emergencies.values().collect()).await?;
    save_standing(&mut transaction, "callbacks", callbacks).await?;
    save_standing(&mut transaction, "patches", patches).await?;
    save_standing(&mut transaction, "forwards", forwards).await?;
    for (network, settings) in settings {
        let query = sqlx::query("REPLACE INTO settings (network, body) VALUES ($1, $2)");
        query.bind(network.as_str()).bind(encode(settings)).execute(&mut *transaction).await?;
    }
    transaction.commit().await
}

/// Newest first.
pub(super) async fn up_to<R: Record>(pool: &SqlitePool, newest: i64, limit: u16) -> sqlx::Result<Vec<R>> {
    let sql = format!("SELECT body FROM {} WHERE id <= $1 ORDER BY id DESC LIMIT $2", R::TABLE);
    decode_all(
        sqlx::query_scalar(AssertSqlSafe(sql)).bind(newest).bind(i64::from(limit)).fetch_all(pool).await?,
    )
}

async fn save_records<R: Record>(connection: &mut SqliteConnection, records: Vec<&R>) -> sqlx::Result<()> {
    for chunk in records.chunks(ROWS_PER_STATEMENT) {
        let mut query = QueryBuilder::new(format!("REPLACE INTO {} (id, unfinished, body) ", R::TABLE));
        query.push_values(chunk, |mut row, record| {
            row.push_bind(record.number()).push_bind(record.is_unfinished()).push_bind(encode(record));
        });
        let reused = chunk.len() == ROWS_PER_STATEMENT;
        query.build().persistent(reused).execute(&mut *connection).await?;
    }
    Ok(())
}

/// For objects that have no history: a row lasts as long as its object.
async fn save_standing<T: Serialize>(
    connection: &mut SqliteConnection,
    table: &'static str,
    changes: &BTreeMap<i64, Option<T>>,
) -> sqlx::Result<()> {
    for (number, object) in changes {
        let query = match object {
            Some(object) => {
                let sql = format!(
                    "INSERT INTO {table} (id, body) VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET body = $2"
                );
                sqlx::query(AssertSqlSafe(sql)).bind(number).bind(encode(object))
            }
            None => sqlx::query(AssertSqlSafe(format!("DELETE FROM {table} WHERE id = $1"))).bind(number),
        };
        query.execute(&mut *connection).await?;
    }
    Ok(())
}

/// Oldest first.
async fn standing<T: DeserializeOwned>(pool: &SqlitePool, table: &'static str) -> sqlx::Result<Vec<T>> {
    let sql = format!("SELECT body FROM {table} ORDER BY id");
    decode_all(sqlx::query_scalar(AssertSqlSafe(sql)).fetch_all(pool).await?)
}

/// Oldest first.
async fn unfinished<R: Record>(pool: &SqlitePool) -> sqlx::Result<Vec<R>> {
    let sql = format!("SELECT body FROM {} WHERE unfinished ORDER BY id", R::TABLE);
    decode_all(sqlx::query_scalar(AssertSqlSafe(sql)).fetch_all(pool).await?)
}

async fn close_calls(pool: &SqlitePool, now: Timestamp) -> sqlx::Result<()> {
    let mut calls: Vec<CallView> = unfinished(pool).await?;
    for call in &mut calls {
        call.state = CallState::Ended;
        call.ended = Some(now);
        call.traffic = Traffic { encrypted: call.traffic.encrypted, ..Traffic::default() };
        call.cause = Some(CauseView {
            code: "centre_restarted".to_owned(),
            text: "The centre stopped during the call".to_owned(),
            retry: true,
        });
    }
    save_records(&mut *pool.acquire().await?, calls.iter().collect()).await
}

async fn saved(pool: &SqlitePool) -> sqlx::Result<Saved> {
    let received = "SELECT body FROM messages WHERE body ->> 'state' = 'received' ORDER BY id DESC LIMIT $1";
    let mut messages: Vec<MessageView> =
        decode_all(sqlx::query_scalar(received).bind(RECALLED).fetch_all(pool).await?)?;
    messages.reverse();
    messages.extend(unfinished(pool).await?);
    let settings: Vec<(String, String)> =
        sqlx::query_as("SELECT network, body FROM settings").fetch_all(pool).await?;
    let settings = settings.into_iter().map(|(network, body)| Ok((network.into(), decode(&body)?)));
    Ok(Saved {
        emergencies: unfinished(pool).await?,
        messages,
        callbacks: standing(pool, "callbacks").await?,
        patches: standing(pool, "patches").await?,
        forwards: standing(pool, "forwards").await?,
        settings: settings.collect::<sqlx::Result<_>>()?,
    })
}

fn encode(object: &impl Serialize) -> String {
    serde_json::to_string(object).expect("a stored object holds only plain data")
}

fn decode<T: DeserializeOwned>(body: &str) -> sqlx::Result<T> {
    serde_json::from_str(body).map_err(|error| sqlx::Error::Decode(Box::new(error)))
}

fn decode_all<T: DeserializeOwned>(bodies: Vec<String>) -> sqlx::Result<Vec<T>> {
    bodies.iter().map(|body| decode(body)).collect()
}
