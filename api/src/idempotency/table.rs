//! Keys and their answers in the database.

use axum::http::StatusCode;
use jiff::Timestamp;
use r6dc_store::{Database, Json, Result, sql};

use super::{Answer, Attempt, Key};

type Headers = Json<Vec<(String, String)>>;

/// Oldest first.
pub(super) async fn keys(database: &Database) -> Result<Vec<(Key, Timestamp)>> {
    let rows: Vec<(String, String, i64)> =
        sql("SELECT caller, name, created FROM idempotency ORDER BY created").all(database).await?;
    let time = |created| Timestamp::from_microsecond(created).unwrap_or_default();
    Ok(rows.into_iter().map(|(caller, name, created)| (Key { caller, name }, time(created))).collect())
}

pub(super) async fn read(database: &Database, key: &Key) -> Result<Option<Attempt>> {
    type Row = (Vec<u8>, Option<i64>, Option<Headers>, Option<Vec<u8>>);
    let query =
        sql("SELECT fingerprint, status, headers, body FROM idempotency WHERE caller = $1 AND name = $2");
    let row: Option<Row> = query.bind(&key.caller).bind(&key.name).optional(database).await?;
    Ok(row.map(|(fingerprint, status, headers, body)| {
        let answer = || {
            let headers = headers?.0.into_iter();
            Some(Answer {
                status: StatusCode::from_u16(status?.try_into().ok()?).ok()?,
                headers: headers
                    .filter_map(|(name, value)| name.parse().ok().zip(value.parse().ok()))
                    .collect(),
                body: body?.into(),
            })
        };
        Attempt { fingerprint, answer: answer() }
    }))
}

/// A write that comes late undoes no answer, and no later use of the key.
pub(super) async fn write(database: Database, key: Key, created: Timestamp, attempt: Attempt) -> Result<()> {
    let answer = attempt.answer.as_ref();
    let headers = answer.map(|answer| {
        let texts = answer.headers.iter().filter_map(|(name, value)| Some((name, value.to_str().ok()?)));
        serde_json::json!(texts.map(|(name, value)| (name.as_str(), value)).collect::<Vec<_>>()).to_string()
    });
    let query = sql(
        "INSERT INTO idempotency (caller, name, created, fingerprint, status, headers, body)
         VALUES ($1, $2, $3, $4, $5, $6, $7)
         ON CONFLICT (caller, name) DO UPDATE SET created = excluded.created, fingerprint = excluded.fingerprint,
             status = excluded.status, headers = excluded.headers, body = excluded.body
         WHERE idempotency.created < excluded.created OR excluded.status IS NOT NULL",
    );
    let query =
        query.bind(key.caller).bind(key.name).bind(created.as_microsecond()).bind(attempt.fingerprint);
    let query = query.bind(answer.map(|answer| answer.status.as_u16())).bind(headers);
    query.bind(answer.map(|answer| answer.body.to_vec())).run(&database).await.map(drop)
}

/// Frees a key that has no answer.
pub(super) async fn remove(database: Database, key: Key) -> Result<()> {
    let query = sql("DELETE FROM idempotency WHERE caller = $1 AND name = $2 AND status IS NULL");
    query.bind(key.caller).bind(key.name).run(&database).await.map(drop)
}

pub(super) async fn remove_before(database: Database, time: Timestamp) -> Result<()> {
    sql("DELETE FROM idempotency WHERE created < $1")
        .bind(time.as_microsecond())
        .run(&database)
        .await
        .map(drop)
}
