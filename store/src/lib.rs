//! The database of the r6dc centre: SQLite or PostgreSQL behind one interface.
//!
//! ```
//! # use r6dc_store::{Database, sql};
//! # #[tokio::main] async fn main() -> r6dc_store::Result<()> {
//! let database = Database::for_tests().await;
//! let mut transaction = database.begin().await?;
//! sql("INSERT INTO settings (network, body) VALUES ($1, $2)").bind("main").bind("{}").run(&mut transaction).await?;
//! transaction.commit().await?;
//! let rows: Vec<(String, String)> = sql("SELECT network, body FROM settings").all(&database).await?;
//! assert_eq!(rows, [("main".into(), "{}".into())]);
//! # Ok(()) }
//! ```
//!
//! Statements keep to what the engines share:
//! - Columns are `INTEGER`, `TEXT` and `BLOB` in SQLite; `BIGINT`, `TEXT` and `BYTEA` in PostgreSQL. A flag is 0 or 1.
//! - The centre chooses every key. A restore would not move the counter of an identity column.
//! - `ON CONFLICT` and `RETURNING` are shared; `REPLACE` and the JSON operators are not.
//! - A table is created after those that it refers to.

pub mod backup;
mod database;
mod error;
pub mod history;
mod location;
mod query;
mod run;
mod schema;
#[cfg(test)]
mod tests;
mod value;

pub use database::{Database, Engine, Transaction};
pub use error::{Error, Result};
pub use location::{Location, TEST_SERVER};
pub use query::{Query, Target, sql};
pub use run::{Lock, Outlook, Run, Tenure};
pub use value::{FromRow, FromValue, Json, Row, Value};
