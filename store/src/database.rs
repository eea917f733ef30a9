//! Connections and transactions.

use std::{path::Path, sync::Arc, time::Duration};

use sqlx::{
    ConnectOptions, Connection, PgPool, Postgres, Sqlite, SqlitePool,
    pool::PoolOptions,
    postgres::PgConnectOptions,
    sqlite::{SqliteConnectOptions, SqliteSynchronous},
};
use tempfile::TempDir;

use crate::{Error, Location, Result, Value, run::admit_writer, schema, sql};

/// How long a statement may take before the database counts as down.
pub(crate) const PATIENCE: Duration = Duration::from_secs(10);
/// How long a statement waits for a connection, and then for SQLite's one writer.
const QUEUEING: Duration = Duration::from_secs(4);
/// A statement costs a round trip, so an insertion takes many rows in each.
const ROWS_PER_STATEMENT: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    Sqlite,
    Postgres,
}

/// A pool of connections, which are made again when the database comes back. Clones share it.
#[derive(Debug, Clone)]
pub struct Database(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    pool: Pool,
    location: Location,
    _temporary: Option<TempDir>,
}

#[derive(Debug)]
pub(crate) enum Pool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

impl Database {
    /// Opens or makes the database, and brings its tables up to this version. Several processes may have it open.
    pub async fn open(location: impl Into<Location>) -> Result<Self> {
        Self::connect(location.into(), None).await?.migrated().await
    }

    /// A new, empty database: on PostgreSQL if [`TEST_SERVER`](crate::TEST_SERVER) is set, and otherwise on SQLite.
    ///
    /// # Panics
    /// If it cannot be made.
    pub async fn for_tests() -> Self {
        let database = match Location::postgres_for_tests().await {
            Some(url) => Self::connect(url.parse().expect("the test server has a URL"), None).await,
            None => {
                let folder = tempfile::tempdir().expect("there is a temporary folder");
                Self::connect(folder.path().into(), Some(folder)).await
            }
        };
        database.expect("the test database opens").migrated().await.expect("the migrations work")
    }

    pub fn engine(&self) -> Engine {
        match self.pool() {
            Pool::Sqlite(_) => Engine::Sqlite,
            Pool::Postgres(_) => Engine::Postgres,
        }
    }

    pub fn location(&self) -> &Location {
        &self.0.location
    }

    /// Whether the database answers.
    pub async fn ping(&self) -> Result<()> {
        sql("SELECT max(first_number) FROM runs").one::<Option<i64>>(self).await.map(drop)
    }

    /// Starts a transaction that may write. SQLite runs one at a time, so keep it short. PostgreSQL runs them side by
    /// side, so what one has read may change before it commits.
    pub async fn begin(&self) -> Result<Transaction> {
        self.begin_with("BEGIN IMMEDIATE", "BEGIN").await
    }

    /// Starts a transaction that sees the database at one instant, and holds up no writer.
    pub async fn snapshot(&self) -> Result<Transaction> {
        self.begin_with("BEGIN", "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await
    }

    /// Closes every connection, for all clones.
    pub async fn close(&self) {
        let closed = async {
            match self.pool() {
                Pool::Sqlite(pool) => pool.close().await,
                Pool::Postgres(pool) => pool.close().await,
            }
        };
        let _ = tokio::time::timeout(QUEUEING, closed).await;
    }

    pub(crate) fn pool(&self) -> &Pool {
        &self.0.pool
    }

    /// Changes nothing in a database that exists.
    pub(crate) async fn connect(location: Location, temporary: Option<TempDir>) -> Result<Self> {
        let pool = match &location {
            Location::Folder(folder) => sqlite(folder, temporary.is_none()).await.map(Pool::Sqlite),
            Location::Postgres(options) => postgres(options).await.map(Pool::Postgres),
        };
        let pool =
            pool.map_err(|cause| Error::Open { location: location.to_string(), cause: cause.to_string() })?;
        Ok(Self(Arc::new(Shared { pool, location, _temporary: temporary })))
    }

    /// Its connections serve one run, and end with it.
    pub(crate) fn of_run(options: &PgConnectOptions, first_number: i64) -> Self {
        let pool = postgres_pool()
            .after_connect(move |connection, _| Box::pin(admit_writer(connection, first_number)))
            .connect_lazy_with(named(options));
        let location = Location::Postgres(options.clone().into());
        Self(Arc::new(Shared { pool: Pool::Postgres(pool), location, _temporary: None }))
    }

    async fn migrated(self) -> Result<Self> {
        match schema::migrate(&self, |_| true).await {
            Ok(()) => Ok(self),
            Err(error) => {
                self.close().await;
                Err(error)
            }
        }
    }

    async fn begin_with(&self, sqlite: &'static str, postgres: &'static str) -> Result<Transaction> {
        in_time(async {
            Ok(Transaction(match self.pool() {
                Pool::Sqlite(pool) => Open::Sqlite(pool.begin_with(sqlite).await?),
                Pool::Postgres(pool) => Open::Postgres(pool.begin_with(postgres).await?),
            }))
        })
        .await
    }
}

async fn sqlite(folder: &Path, durable: bool) -> sqlx::Result<SqlitePool> {
    std::fs::create_dir_all(folder)?;
    let options = SqliteConnectOptions::new()
        .filename(Location::file_in(folder))
        .create_if_missing(true)
        .busy_timeout(QUEUEING)
        .synchronous(if durable { SqliteSynchronous::Full } else { SqliteSynchronous::Off })
        // Without a limit, the log keeps the size to which it grew during a backup.
        .pragma("journal_size_limit", "67108864")
        .disable_statement_logging();
    let pool = PoolOptions::new().max_connections(8).acquire_timeout(QUEUEING).test_before_acquire(false);
    pool.connect_with(options).await
}

async fn postgres(options: &PgConnectOptions) -> sqlx::Result<PgPool> {
    let options = named(options);
    // A pool would try again and report a timeout, whatever the cause.
    let first = tokio::time::timeout(PATIENCE, options.connect()).await;
    first.map_err(|_| std::io::Error::from(std::io::ErrorKind::TimedOut))??.close().await?;
    Ok(postgres_pool().connect_lazy_with(options))
}

fn postgres_pool() -> PoolOptions<Postgres> {
    PoolOptions::new().max_connections(8).acquire_timeout(QUEUEING)
}

fn named(options: &PgConnectOptions) -> PgConnectOptions {
    options.clone().application_name("r6dc").disable_statement_logging()
}

pub(crate) async fn in_time<T>(work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    Ok(tokio::time::timeout(PATIENCE, work).await.map_err(|_| Error::Unavailable)??)
}

/// All or nothing. Dropping it undoes its changes.
#[derive(Debug)]
pub struct Transaction(pub(crate) Open);

#[derive(Debug)]
pub(crate) enum Open {
    Sqlite(sqlx::Transaction<'static, Sqlite>),
    Postgres(sqlx::Transaction<'static, Postgres>),
}

impl Transaction {
    /// When this succeeds, the changes are on disk.
    pub async fn commit(self) -> Result<()> {
        match self.0 {
            Open::Sqlite(open) => in_time(open.commit()).await,
            Open::Postgres(open) => in_time(open.commit()).await,
        }
    }

    /// Inserts any number of rows. `into` is `table (columns)`, and `ending` is empty or an `ON CONFLICT` clause.
    pub async fn insert(&mut self, into: &str, rows: Vec<Vec<Value>>, ending: &str) -> Result<()> {
        let mut rows = rows.into_iter();
        while rows.len() > 0 {
            // Powers of two keep the different statements few, so that each is prepared once.
            let count = 1 << rows.len().min(ROWS_PER_STATEMENT).ilog2();
            let mut query = sql(format!("INSERT INTO {into} VALUES "));
            for (index, row) in rows.by_ref().take(count).enumerate() {
                query = query.push(if index == 0 { "(" } else { ", (" });
                for (column, value) in row.into_iter().enumerate() {
                    query = query.push(if column == 0 { "" } else { ", " });
                    query = match self.0 {
                        // SQLite looks a numbered placeholder up in a list, which is slow among thousands.
                        Open::Sqlite(_) => query.push("?").bind(value),
                        Open::Postgres(_) => query.push_bind(value),
                    };
                }
                query = query.push(")");
            }
            query.push(" ").push(ending).run(&mut *self).await?;
        }
        Ok(())
    }
}
