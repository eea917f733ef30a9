//! The SQL. A row holds its object as the JSON of the API.

use std::collections::BTreeMap;

use jiff::Timestamp;
use r6dc_store::{Database, Json, Query, Result, Transaction, history, sql};
use r6dc_tetrapol::Scope;
use serde::{Serialize, de::DeserializeOwned};

use super::{Changes, Record, events};
use crate::{CallState, CallView, CauseView, MessageView, Saved, Traffic};

/// How many received messages the DCS is given at its start, to know them if the DAC repeats them.
const RECALLED: i64 = 1024;

/// Closes the calls that the last run left open, and gives what goes on.
pub(super) async fn recover(database: &Database) -> Result<Saved> {
    close_calls(database, Timestamp::now()).await?;
    saved(database).await
}

/// All or nothing.
pub(super) async fn save(database: &Database, changes: &Changes) -> Result<()> {
    let Changes { calls, messages, emergencies, callbacks, patches, forwards, settings, entries, events } =
        changes;
    let mut transaction = database.begin().await?;
    save_records(&mut transaction, calls.values().collect()).await?;
    save_records(&mut transaction, messages.values().collect()).await?;
    save_records(&mut transaction, emergencies.values().collect()).await?;
    save_standing(&mut transaction, "callbacks", callbacks).await?;
    save_standing(&mut transaction, "patches", patches).await?;
    save_standing(&mut transaction, "forwards", forwards).await?;
    let rows = settings.iter().map(|(network, it)| vec![network.as_str().into(), Json(it).into()]).collect();
    let replace = "ON CONFLICT (network) DO UPDATE SET body = excluded.body";
    transaction.insert("settings (network, body)", rows, replace).await?;
    let added: Vec<_> = entries.iter().filter_map(|(key, entry)| Some((*key, entry.clone()?))).collect();
    history::save(&mut transaction, &added).await?;
    for (key, _) in entries.iter().filter(|(_, entry)| entry.is_none()) {
        history::remove(&mut transaction, *key).await?;
    }
    events::save(&mut transaction, events).await?;
    transaction.commit().await
}

/// Newest first.
pub(super) async fn up_to<R: Record>(
    database: &Database,
    organisations: Option<&Scope>,
    newest: i64,
    limit: u16,
) -> Result<Vec<R>> {
    let mut query = sql(format!("SELECT body FROM {} WHERE id <= $1", R::TABLE)).bind(newest);
    if let Some(organisations) = organisations {
        let or = |query: Query, it| query.push(" OR organisations LIKE ").push_bind(format!("%,{it},%"));
        query = organisations.iter().fold(query.push(" AND (FALSE"), or).push(")");
    }
    objects(database, query.push(" ORDER BY id DESC LIMIT ").push_bind(limit)).await
}

async fn save_records<R: Record>(transaction: &mut Transaction, records: Vec<&R>) -> Result<()> {
    let (mut rows, mut entries) = (Vec::new(), Vec::new());
    for record in records {
        let organisations = record.organisations().to_column();
        rows.push(vec![
            record.number().into(),
            record.is_unfinished().into(),
            organisations.into(),
            Json(record).into(),
        ]);
        entries.push(record.entry());
    }
    let replace = "ON CONFLICT (id) DO UPDATE SET unfinished = excluded.unfinished, \
                   organisations = excluded.organisations, body = excluded.body";
    transaction.insert(&format!("{} (id, unfinished, organisations, body)", R::TABLE), rows, replace).await?;
    history::save(transaction, &entries).await
}

/// For objects that have no history: a row lasts as long as its object.
async fn save_standing<T: Serialize>(
    transaction: &mut Transaction,
    table: &'static str,
    changes: &BTreeMap<i64, Option<T>>,
) -> Result<()> {
    for (&number, object) in changes {
        let query = match object {
            Some(object) => {
                let insert = format!(
                    "INSERT INTO {table} (id, body) VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET body = $2"
                );
                sql(insert).bind(number).bind(Json(object))
            }
            None => sql(format!("DELETE FROM {table} WHERE id = $1")).bind(number),
        };
        query.run(&mut *transaction).await?;
    }
    Ok(())
}

/// Oldest first.
async fn standing<T: DeserializeOwned>(database: &Database, table: &'static str) -> Result<Vec<T>> {
    objects(database, sql(format!("SELECT body FROM {table} ORDER BY id"))).await
}

/// Oldest first.
async fn unfinished<R: Record>(database: &Database) -> Result<Vec<R>> {
    objects(database, sql(format!("SELECT body FROM {} WHERE unfinished = 1 ORDER BY id", R::TABLE))).await
}

async fn close_calls(database: &Database, now: Timestamp) -> Result<()> {
    let mut calls: Vec<CallView> = unfinished(database).await?;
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
    let mut transaction = database.begin().await?;
    save_records(&mut transaction, calls.iter().collect()).await?;
    transaction.commit().await
}

async fn saved(database: &Database) -> Result<Saved> {
    // Inside a JSON string a quotation mark is escaped, so no text of a message can match.
    let received =
        r#"SELECT body FROM messages WHERE body LIKE '%"state":"received"%' ORDER BY id DESC LIMIT $1"#;
    let mut messages: Vec<MessageView> = objects(database, sql(received).bind(RECALLED)).await?;
    messages.reverse();
    messages.extend(unfinished(database).await?);
    let settings: Vec<(String, _)> = sql("SELECT network, body FROM settings").all(database).await?;
    Ok(Saved {
        emergencies: unfinished(database).await?,
        messages,
        callbacks: standing(database, "callbacks").await?,
        patches: standing(database, "patches").await?,
        forwards: standing(database, "forwards").await?,
        settings: settings.into_iter().map(|(network, Json(settings))| (network.into(), settings)).collect(),
    })
}

async fn objects<T: DeserializeOwned>(database: &Database, query: Query) -> Result<Vec<T>> {
    Ok(query.all(database).await?.into_iter().map(|Json(object)| object).collect())
}
