//! A million calls of 2,000 radios in three organisations, one every 30 seconds, and a page of each kind of search.

use std::time::Instant;

use anyhow::{Result, ensure};
use jiff::Timestamp;
use r6dc_store::{
    Database, Engine,
    history::{self, Entry, Key, Kind},
    sql,
};
use reqwest::Client;
use serde_json::Value;

/// This many calls are stored as the centre stores them. SQL then copies them to later times, which is quicker.
const ORIGINALS: i64 = 10_000;
const COPIES: i64 = 99;
const SECONDS_APART: i64 = 30;
/// 2025-01-01
const START: i64 = 1_735_689_600;
const REPEATS: usize = 20;

pub async fn fill(database: &Database) -> Result<()> {
    let mut entries = Vec::new();
    let mut random = fastrand::Rng::with_seed(1);
    for number in 0..ORIGINALS {
        let (radio, time) = (random.usize(..2000), Timestamp::from_second(START + number * SECONDS_APART)?);
        let entry = Entry {
            ended: Some(time),
            organisations: vec![radio as u8 % 3],
            to: vec![(101_510_000 + radio).to_string()],
            alias: Some(format!("{} {}", ["Engine", "Medic", "Patrol"][radio % 3], radio / 3)),
            priority: Some("routine".into()),
            state: Some("ended".into()),
            ..Entry::new(Kind::Call, format!("call-{number}"), time)
        };
        entries.push((Key::new(Kind::Call, number), entry));
    }
    let mut transaction = database.begin().await?;
    history::save(&mut transaction, &entries).await?;
    transaction.commit().await?;
    let micros = ORIGINALS * SECONDS_APART * 1_000_000;
    for (table, rest) in [("history", "terms, body"), ("history_terms", "term, signature")] {
        sql(format!("CREATE TABLE originals AS SELECT * FROM {table}")).run(database).await?;
        let insert = format!(
            "INSERT INTO {table} (entry, time, {rest}) SELECT entry + $1, time + $2, {rest} FROM originals"
        );
        for copy in 1..=COPIES {
            sql(insert.clone()).bind(copy << 32).bind(copy * micros).run(database).await?;
        }
        sql("DROP TABLE originals").run(database).await?;
    }
    if database.engine() == Engine::Postgres {
        // The server does this by itself, in time.
        sql("VACUUM ANALYZE history_terms").run(database).await?;
        sql("ANALYZE history").run(database).await?;
    }
    let calls: i64 = sql("SELECT count(*) FROM history").one(database).await?;
    ensure!(calls == 1_000_000, "there are {calls} calls");
    Ok(())
}

pub async fn measure(client: &Client, api: &str) -> Result<()> {
    for (what, query, expected) in [
        ("the latest calls", "", 100),
        ("one day, long ago", "from=2025-02-01&to=2025-02-01", 100),
        ("one radio", "radio=101510007", 100),
        ("a common word", "text=engine", 100),
        ("a common and a rare word", "text=medic+2", 100),
        ("a radio, a word and a span", "radio=101510007&text=medic&kind=call&to=2025-09-01", 100),
        ("a word that never occurs", "text=zeppelin", 0),
        ("a channel without calls", "channel=main-tg-101", 0),
        ("two common words that never meet", "text=engine+patrol", 0),
    ] {
        let mut times = Vec::new();
        for _ in 0..REPEATS {
            let start = Instant::now();
            let answer =
                client.get(format!("{api}/history?{query}")).bearer_auth(crate::TOKEN).send().await?;
            let page: Value = answer.error_for_status()?.json().await?;
            times.push(start.elapsed());
            ensure!(page["items"].as_array().map(Vec::len) == Some(expected), "{what}: {page}");
        }
        crate::report(&format!("A search of a million calls: {what}"), times, 100.0);
    }
    Ok(())
}
