//! The table of calls.

use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use sqlx::{Row, SqlitePool, sqlite::SqliteRow};

use crate::{CallId, CallView, CauseView, Traffic, view::name_of};

pub(super) async fn save(pool: &SqlitePool, calls: &[CallView]) -> sqlx::Result<()> {
    let mut transaction = pool.begin().await?;
    for call in calls {
        sqlx::query(
            "INSERT INTO calls (id, network, direction, caller, called, alias, priority, state, encrypted, started,
                                connected, ended, cause)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13)
             ON CONFLICT (id) DO UPDATE SET state = $8, encrypted = $9, connected = $11, ended = $12, cause = $13
             WHERE state <> $8 OR encrypted <> $9",
        )
        .bind(call.id.0)
        .bind(call.network.as_str())
        .bind(name_of(call.direction))
        .bind(call.from.map(|address| address.to_string()))
        .bind(call.to.iter().map(ToString::to_string).collect::<Vec<_>>().join(","))
        .bind(&call.alias)
        .bind(name_of(call.priority))
        .bind(name_of(call.state))
        .bind(call.traffic.encrypted)
        .bind(call.started.as_microsecond())
        .bind(call.connected.map(Timestamp::as_microsecond))
        .bind(call.ended.map(Timestamp::as_microsecond))
        .bind(call.cause.as_ref().map(|cause| json!(cause).to_string()))
        .execute(&mut *transaction)
        .await?;
    }
    transaction.commit().await
}

pub(super) async fn close_open(pool: &SqlitePool, now: Timestamp) -> sqlx::Result<()> {
    let cause = CauseView {
        code: "centre_restarted".to_owned(),
        text: "The centre stopped during the call".to_owned(),
        retry: true,
    };
    sqlx::query("UPDATE calls SET state = 'ended', ended = $1, cause = $2 WHERE ended IS NULL")
        .bind(now.as_microsecond())
        .bind(json!(cause).to_string())
        .execute(pool)
        .await
        .map(drop)
}

/// Newest first.
pub(super) async fn up_to(pool: &SqlitePool, newest: CallId, limit: u16) -> sqlx::Result<Vec<CallView>> {
    let query = sqlx::query("SELECT * FROM calls WHERE id <= $1 ORDER BY id DESC LIMIT $2");
    query.bind(newest.0).bind(i64::from(limit)).fetch_all(pool).await?.iter().map(read).collect()
}

fn read(row: &SqliteRow) -> sqlx::Result<CallView> {
    let text = |column| row.try_get::<Option<&str>, _>(column);
    let time = |micros| Timestamp::from_microsecond(micros).map_err(undecodable);
    let later = |column| row.try_get::<Option<i64>, _>(column)?.map(time).transpose();
    Ok(CallView {
        id: CallId(row.try_get("id")?),
        network: parse(text("network")?)?,
        direction: parse(text("direction")?)?,
        from: parse(text("caller")?)?,
        to: row.try_get::<&str, _>("called")?.split_terminator(',').map(parse).collect::<Result<_, _>>()?,
        alias: row.try_get("alias")?,
        priority: parse(text("priority")?)?,
        state: parse(text("state")?)?,
        traffic: Traffic { encrypted: row.try_get("encrypted")?, ..Traffic::default() },
        started: time(row.try_get("started")?)?,
        connected: later("connected")?,
        ended: later("ended")?,
        cause: text("cause")?.map(serde_json::from_str).transpose().map_err(undecodable)?,
    })
}

/// Columns spell their values as the API does.
fn parse<T: DeserializeOwned>(text: impl Into<Value>) -> sqlx::Result<T> {
    serde_json::from_value(text.into()).map_err(undecodable)
}

fn undecodable(error: impl std::error::Error + Send + Sync + 'static) -> sqlx::Error {
    sqlx::Error::Decode(Box::new(error))
}
