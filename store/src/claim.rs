//! Keeping a second centre off a PostgreSQL database. It would end the calls of the first and send its messages again.

use std::time::Duration;

use sqlx::{ConnectOptions, Connection, Executor, PgConnection};

use crate::{Database, Error, Location, Result, database::in_time};

/// The server needs a moment to notice that a centre was killed.
const ATTEMPTS: u32 = 20;
const PAUSE: Duration = Duration::from_millis(100);

/// Lasts until it is dropped, or its connection is lost.
#[derive(Debug)]
pub struct Claim(Option<PgConnection>);

impl Database {
    /// On SQLite this does nothing: the lock on the data folder serves.
    pub async fn claim(&self) -> Result<Claim> {
        let Location::Postgres(options) = self.location() else { return Ok(Claim(None)) };
        let mut connection = in_time(options.connect()).await?;
        // Without these, the claim of a machine that has lost power would stand for hours.
        let probes =
            "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3";
        in_time(connection.execute(probes)).await?;
        for _ in 0..ATTEMPTS {
            let lock = sqlx::query_scalar("SELECT pg_try_advisory_lock('runs'::regclass::oid::bigint)");
            if in_time(lock.fetch_one(&mut connection)).await? {
                return Ok(Claim(Some(connection)));
            }
            tokio::time::sleep(PAUSE).await;
        }
        Err(Error::InUse(self.location().to_string()))
    }
}

impl Claim {
    pub async fn release(self) {
        if let Some(connection) = self.0 {
            let _ = in_time(connection.close()).await;
        }
    }
}
