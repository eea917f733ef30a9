//! Waiting for the lock of the active centre.

use std::time::{Duration, Instant};

use sqlx::postgres::PgConnectOptions;
use tokio::time::sleep;

use super::session::{Key, Session};
use crate::{Database, Error, Location, Result, schema};

/// How often the lock is tried. It is the first part of every takeover.
const POLL: Duration = Duration::from_millis(100);
const RECONNECT: Duration = Duration::from_millis(500);
/// In timeouts: how long a free lock is left to an active node that has lost only its connection.
const HEAD_START: u32 = 2;

/// What a node that stands by knows.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outlook {
    /// Another node holds the lock.
    Held,
    /// No node does, but the last one may be about to take it back.
    Free,
    NoDatabase(String),
}

/// The lock, newly won. Give it to [`Run::take_over`](super::Run::take_over) at once.
#[derive(Debug)]
pub struct Lock {
    pub(super) session: Session,
}

impl Lock {
    /// Stands by for as long as it takes, through any failure of the database. Whoever holds the lock loses it
    /// after `timeout` of silence.
    pub async fn wait(
        location: &Location,
        timeout: Duration,
        mut report: impl FnMut(Outlook),
    ) -> Result<Self> {
        let Location::Postgres(options) = location else {
            return Err(Error::Open {
                location: location.to_string(),
                cause: "a standby needs PostgreSQL".into(),
            });
        };
        loop {
            match Self::wait_on_one_session(options, timeout, &mut report).await {
                outcome @ (Ok(_) | Err(Error::Newer { .. })) => return outcome,
                Err(error) => report(Outlook::NoDatabase(error.to_string())),
            }
            sleep(RECONNECT).await;
        }
    }

    async fn wait_on_one_session(
        options: &PgConnectOptions,
        timeout: Duration,
        report: &mut impl FnMut(Outlook),
    ) -> Result<Self> {
        // A node that could never take over must say so now.
        let database = Database::connect(Location::Postgres(options.clone().into()), None).await?;
        let known = schema::applied(&database).await;
        database.close().await;
        known?;

        let mut session = Session::open(options, Some(timeout)).await?;
        session.stand_by(true).await?;
        let connected = Instant::now();
        while connected.elapsed() < timeout * HEAD_START
            && !session.is_held(Key::Active).await?
            && session.is_run_open().await?
        {
            report(Outlook::Free);
            sleep(POLL).await;
        }
        while !session.try_lock().await? {
            report(Outlook::Held);
            sleep(POLL).await;
        }
        session.stand_by(false).await?;
        Ok(Self { session })
    }
}
