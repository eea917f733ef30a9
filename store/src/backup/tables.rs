//! Copying rows from one database to another, whatever their engines.

use std::path::Path;

use futures_util::{StreamExt, TryStreamExt};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, Executor, sqlite::SqliteConnectOptions};

use crate::{
    Database, Engine, Location, Result, Row, Value,
    database::Open,
    query::{postgres_row, sqlite_row},
    sql,
};

const ROWS_AT_ONCE: usize = 2048;

/// In the order of their creation, in which a table comes after those that it refers to.
pub(crate) async fn names(database: &Database) -> Result<Vec<String>> {
    let query = match database.engine() {
        Engine::Sqlite => "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY rowid",
        Engine::Postgres => {
            "SELECT relname::text FROM pg_class WHERE relkind = 'r' \
             AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema()) ORDER BY oid"
        }
    };
    let names: Vec<String> = sql(query).all(database).await?;
    Ok(names.into_iter().filter(|name| name != "_sqlx_migrations" && !name.starts_with("sqlite_")).collect())
}

pub(super) async fn are_empty(database: &Database) -> Result<bool> {
    for table in names(database).await? {
        if sql(format!("SELECT EXISTS (SELECT 1 FROM {})", quoted(&table))).one(database).await? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// All or nothing, and as the source was at one instant. One of the two must be SQLite. Gives the number of rows.
pub(super) async fn copy(source: &Database, target: &Database, tables: &[String]) -> Result<u64> {
    let sqlite = if source.engine() == Engine::Sqlite { source } else { target };
    let mut layouts = Vec::new();
    for table in tables {
        let query = sql("SELECT name, type FROM pragma_table_info($1)").bind(table);
        layouts.push((quoted(table), query.all::<(String, String)>(sqlite).await?));
    }
    let (mut reading, mut writing) = (source.snapshot().await?, target.begin().await?);
    let mut count = 0;
    for (table, columns) in layouts {
        let list = columns.iter().map(|(name, _)| quoted(name)).collect::<Vec<_>>().join(", ");
        let select = sqlx::raw_sql(AssertSqlSafe(format!("SELECT {list} FROM {table}")));
        let rows = match &mut reading.0 {
            Open::Sqlite(open) => open.fetch(select).map(|row| sqlite_row(&row?)).boxed(),
            Open::Postgres(open) => open.fetch(select).map(|row| postgres_row(&row?)).boxed(),
        };
        let mut chunks = rows.try_chunks(ROWS_AT_ONCE);
        while let Some(chunk) = chunks.try_next().await.map_err(|error| error.1)? {
            count += chunk.len() as u64;
            let rows = chunk.into_iter().map(|row| with_typed_nulls(row, &columns)).collect();
            writing.insert(&format!("{table} ({list})"), rows, "").await?;
        }
    }
    // Without the usual limit on time, since the commit may have gigabytes to write.
    match writing.0 {
        Open::Sqlite(open) => open.commit().await?,
        Open::Postgres(open) => open.commit().await?,
    }
    Ok(count)
}

/// Moves SQLite's log into its main file.
pub(super) async fn drop_log(folder: &Path) -> Result<()> {
    let mut connection = SqliteConnectOptions::new().filename(Location::file_in(folder)).connect().await?;
    connection.execute("PRAGMA journal_mode = DELETE").await?;
    Ok(connection.close().await?)
}

/// A NULL from SQLite has no type, and PostgreSQL wants that of the column.
fn with_typed_nulls(row: Row, columns: &[(String, String)]) -> Vec<Value> {
    let typed = |(value, (_, kind)): (Value, &(String, String))| match kind.as_str() {
        "TEXT" if value.is_null() => Value::Text(None),
        "BLOB" if value.is_null() => Value::Blob(None),
        _ => value,
    };
    row.0.zip(columns).map(typed).collect()
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
