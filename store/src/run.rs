//! One run of the centre. On PostgreSQL it holds a lock, since a second centre would end the calls of the first and
//! send its messages again.

mod keeper;
mod session;
mod standby;
mod tenure;

use std::time::Duration;

use jiff::Timestamp;
use tokio::time::sleep;

pub(crate) use self::session::admit_writer;
use self::{keeper::Keeper, session::Session};
pub use self::{
    standby::{Lock, Outlook},
    tenure::Tenure,
};
use crate::{Database, Error, Location, Result, sql};

/// Numbers set aside for each run, in case the wall clock stands behind at the next.
const NUMBERS_PER_RUN: i64 = 1 << 32;
const LATEST_RUN: &str = "SELECT max(first_number) FROM runs";
const NEW_RUN: &str = "INSERT INTO runs (first_number) VALUES ($1)";
/// The server needs a moment to notice that a centre was killed.
const ATTEMPTS: u32 = 20;
const PAUSE: Duration = Duration::from_millis(100);

/// Lasts until it is ended or dropped, or a later run begins.
#[derive(Debug)]
pub struct Run {
    database: Database,
    first_number: i64,
    tenure: Tenure,
    /// Absent on SQLite, where the lock on the data folder serves.
    keeper: Option<Keeper>,
}

impl Run {
    /// For a centre without a standby. Fails if another centre has the database.
    pub async fn begin(location: Location) -> Result<Self> {
        let Location::Postgres(options) = &location else {
            let database = Database::open(location).await?;
            let first_number = number_after(sql(LATEST_RUN).one(&database).await?);
            sql(NEW_RUN).bind(first_number).run(&database).await?;
            return Ok(Self { database, first_number, tenure: Tenure::unlimited(), keeper: None });
        };
        let mut session = Session::open(options, None)
            .await
            .map_err(|cause| Error::Open { location: location.to_string(), cause: cause.to_string() })?;
        for _ in 0..ATTEMPTS {
            if session.try_lock().await? {
                return Self::take_over(Lock { session }).await;
            }
            sleep(PAUSE).await;
        }
        Err(Error::InUse(location.to_string()))
    }

    /// When this returns, no earlier run can write to the database any more.
    pub async fn take_over(Lock { mut session }: Lock) -> Result<Self> {
        let location = Location::Postgres(session.options().clone().into());
        // A transaction that a frozen centre has left open would hold up a migration.
        session.evict_writers().await?;
        session.kept_alive_during(Database::open(location)).await??.close().await;
        let first_number = session.begin_run().await?;
        session.evict_writers().await?;
        let database = Database::of_run(session.options(), first_number);
        let tenure = session.timeout().map_or_else(Tenure::unlimited, |_| Tenure::limited());
        let keeper = Keeper::start(session, first_number, tenure.clone(), database.clone());
        Ok(Self { database, first_number, tenure, keeper: Some(keeper) })
    }

    /// On PostgreSQL, it fails once a later run has begun.
    pub fn database(&self) -> &Database {
        &self.database
    }

    /// At least 2³² above that of every earlier run, and exact in JavaScript.
    pub fn first_number(&self) -> i64 {
        self.first_number
    }

    pub fn tenure(&self) -> &Tenure {
        &self.tenure
    }

    /// Closes the database, and then gives up the lock.
    pub async fn end(&self) {
        self.database.close().await;
        if let Some(keeper) = &self.keeper {
            keeper.release().await;
        }
    }
}

/// Starting from the clock keeps numbers apart even when the database is replaced.
fn number_after(latest: Option<i64>) -> i64 {
    Timestamp::now().as_microsecond().max(latest.unwrap_or(0) + NUMBERS_PER_RUN)
}
