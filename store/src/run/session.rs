//! The advisory locks of a centre, and the PostgreSQL session that holds one.

use std::{pin::pin, time::Duration};

use sqlx::{AssertSqlSafe, ConnectOptions, Connection, PgConnection, Postgres, postgres::PgConnectOptions};
use tokio::time::{sleep, timeout};

use super::{LATEST_RUN, NEW_RUN, number_after};
use crate::{Error, Result, database::PATIENCE};

/// The first half of every key, so that centres in different schemas do not meet.
const SCHEMA: &str = "coalesce((SELECT oid FROM pg_namespace WHERE nspname = current_schema()), 0)";
/// How many heartbeats fit into a session's timeout.
const HEARTBEATS: u32 = 8;
const EVICTION_CHECK: Duration = Duration::from_millis(5);

/// The second half of a key.
#[derive(Clone, Copy)]
pub(super) enum Key {
    /// Exclusive: its holder is the active centre.
    Active = 0,
    /// Shared by the pooled connections of a run, so that the next run finds them.
    Writer = 1,
    /// Shared by the nodes that stand by.
    Standby = 2,
}

impl Key {
    fn take(self, function: &str) -> String {
        format!("SELECT {function}({SCHEMA}::int, {})", self as u8)
    }

    fn holders(self) -> String {
        format!(
            "FROM pg_locks WHERE locktype = 'advisory' AND granted AND classid = {SCHEMA} AND objid = {} \
             AND objsubid = 2 AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
            self as u8
        )
    }
}

/// Lets a new connection serve the run, unless a later one has begun. The lock comes before the check, and a later
/// run is recorded before it evicts. So each connection is either refused here or evicted there.
pub(crate) async fn admit_writer(connection: &mut PgConnection, first_number: i64) -> sqlx::Result<()> {
    sqlx::query(AssertSqlSafe(Key::Writer.take("pg_advisory_lock_shared"))).execute(&mut *connection).await?;
    let latest: Option<i64> = sqlx::query_scalar(LATEST_RUN).fetch_one(connection).await?;
    if latest == Some(first_number) {
        return Ok(());
    }
    Err(sqlx::Error::InvalidArgument("another centre has taken the database over".to_owned()))
}

/// After an error, drop it: that frees its locks.
#[derive(Debug)]
pub(super) struct Session {
    connection: PgConnection,
    options: PgConnectOptions,
    timeout: Option<Duration>,
}

impl Session {
    /// With a `timeout`, the server ends the session when it has been silent for so long.
    pub async fn open(options: &PgConnectOptions, timeout: Option<Duration>) -> Result<Self> {
        let options = options.clone().application_name("r6dc lock").disable_statement_logging();
        let connection = within(timeout, options.connect()).await?;
        let mut session = Self { connection, options, timeout };
        let settings = match timeout {
            Some(timeout) => format!("SET idle_session_timeout = {}", timeout.as_millis()),
            // Without these, the lock of a machine that has lost power would stand for hours.
            None => {
                "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3"
                    .to_owned()
            }
        };
        within(timeout, sqlx::raw_sql(AssertSqlSafe(settings)).execute(&mut session.connection)).await?;
        Ok(session)
    }

    pub fn options(&self) -> &PgConnectOptions {
        &self.options
    }

    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    pub fn heartbeat(&self) -> Duration {
        self.timeout.unwrap_or(PATIENCE) / HEARTBEATS
    }

    pub async fn try_lock(&mut self) -> Result<bool> {
        self.ask(Key::Active.take("pg_try_advisory_lock")).await
    }

    pub async fn stand_by(&mut self, on: bool) -> Result<()> {
        let function = if on { "pg_try_advisory_lock_shared" } else { "pg_advisory_unlock_shared" };
        self.ask::<bool>(Key::Standby.take(function)).await.map(drop)
    }

    pub async fn is_held(&mut self, key: Key) -> Result<bool> {
        self.ask(format!("SELECT EXISTS (SELECT {})", key.holders())).await
    }

    pub async fn latest_run(&mut self) -> Result<Option<i64>> {
        self.ask(LATEST_RUN.to_owned()).await
    }

    /// Whether the latest run has not ended in order, so that it may still be going on.
    pub async fn is_run_open(&mut self) -> Result<bool> {
        let open = "SELECT coalesce((SELECT last_event IS NULL FROM runs ORDER BY first_number DESC LIMIT 1), FALSE)";
        Ok(self.ask("SELECT to_regclass('runs') IS NOT NULL".to_owned()).await?
            && self.ask(open.to_owned()).await?)
    }

    /// On this session, so that only the holder of the lock can do it.
    pub async fn begin_run(&mut self) -> Result<i64> {
        let first_number = number_after(self.latest_run().await?);
        within(None, sqlx::query(NEW_RUN).bind(first_number).execute(&mut self.connection)).await?;
        Ok(first_number)
    }

    /// Ends the connections of earlier runs, and waits until they are gone. Their open transactions are undone.
    pub async fn evict_writers(&mut self) -> Result<()> {
        let evict = format!("SELECT count(pg_terminate_backend(pid)) {}", Key::Writer.holders());
        let all = async {
            while self.ask::<i64>(evict.clone()).await? > 0 {
                sleep(EVICTION_CHECK).await;
            }
            Ok(())
        };
        timeout(PATIENCE, all).await.map_err(|_| Error::Unavailable)?
    }

    pub async fn kept_alive_during<T>(&mut self, work: impl Future<Output = T>) -> Result<T> {
        let mut work = pin!(work);
        loop {
            match timeout(self.heartbeat(), &mut work).await {
                Ok(outcome) => return Ok(outcome),
                Err(_) => self.ask::<bool>("SELECT TRUE".to_owned()).await?,
            };
        }
    }

    pub async fn close(self) {
        let _ = within(self.timeout, self.connection.close()).await;
    }

    async fn ask<T>(&mut self, query: String) -> Result<T>
    where
        T: for<'a> sqlx::Decode<'a, Postgres> + sqlx::Type<Postgres> + Send + Unpin,
    {
        within(self.timeout, sqlx::query_scalar(AssertSqlSafe(query)).fetch_one(&mut self.connection)).await
    }
}

async fn within<T>(limit: Option<Duration>, work: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    Ok(timeout(limit.unwrap_or(PATIENCE), work).await.map_err(|_| Error::Unavailable)??)
}
