//! The database schema of the r6dc centre.

use sqlx::migrate::Migrator;

/// The migrations for SQLite.
pub static SQLITE: Migrator = sqlx::migrate!("./sqlite");
