//! The history of calls, in SQLite. Changes wait in memory, so that a slow or failed disk holds up no call.

mod calls;

use std::{
    collections::BTreeMap,
    fs::{File, TryLockError},
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use jiff::Timestamp;
use r6dc_service::Backoff;
use sqlx::{
    SqlitePool,
    sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions},
};
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use crate::{CallId, CallView};

/// Past this many unwritten calls, the oldest is lost and an error logged.
const MOST_UNWRITTEN: usize = 100_000;
/// Numbers set aside for each run, in case the wall clock stands behind at the next.
const NUMBERS_PER_RUN: i64 = 1 << 32;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    #[error("cannot use the data folder {}: {cause}", path.display())]
    Folder { path: PathBuf, cause: io::Error },
    #[error("another centre is using the data folder {}", .0.display())]
    InUse(PathBuf),
    #[error("cannot open the database {}: {cause}", path.display())]
    Open { path: PathBuf, cause: sqlx::Error },
    #[error("the database failed: {0}")]
    Database(sqlx::Error),
}

#[derive(Debug, Clone)]
pub struct Store(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    pool: SqlitePool,
    first_number: i64,
    unwritten: Mutex<BTreeMap<CallId, CallView>>,
    changed: Notify,
    lock: File,
}

impl Store {
    /// Opens or makes the database in `folder`, and closes the calls that a crash left open.
    pub async fn open(folder: &Path) -> Result<Self, StoreError> {
        let lock = lock(folder)?;
        let path = folder.join("centre.db");
        let (pool, first_number) =
            start_run(&path).await.map_err(|cause| StoreError::Open { path, cause })?;
        Ok(Self(Arc::new(Shared {
            pool,
            first_number,
            unwritten: Mutex::default(),
            changed: Notify::new(),
            lock,
        })))
    }

    /// Above the number of every event and call of earlier runs, and exact in JavaScript.
    pub fn first_number(&self) -> i64 {
        self.0.first_number
    }

    pub async fn call(&self, id: CallId) -> Result<Option<CallView>, StoreError> {
        if let Some(call) = self.unwritten().get(&id) {
            return Ok(Some(call.clone()));
        }
        let found = calls::up_to(&self.0.pool, id, 1).await.map_err(StoreError::Database)?;
        Ok(found.into_iter().find(|call| call.id == id))
    }

    /// Up to `limit` calls older than `before`, live or ended, newest first.
    pub async fn calls(&self, before: Option<CallId>, limit: u16) -> Result<Vec<CallView>, StoreError> {
        let newest = CallId(before.map_or(i64::MAX, |id| id.0.saturating_sub(1)));
        // Memory first: a call leaves it only after it has reached the database.
        let mut found: Vec<_> = self
            .unwritten()
            .range(..=newest)
            .rev()
            .take(limit.into())
            .map(|(_, call)| call.clone())
            .collect();
        found.extend(calls::up_to(&self.0.pool, newest, limit).await.map_err(StoreError::Database)?);
        found.sort_by_key(|call| std::cmp::Reverse(call.id));
        found.dedup_by_key(|call| call.id);
        found.truncate(limit.into());
        Ok(found)
    }

    pub(crate) fn record(&self, call: &CallView) {
        let mut unwritten = self.unwritten();
        unwritten.insert(call.id, call.clone());
        if unwritten.len() > MOST_UNWRITTEN
            && let Some((id, _)) = unwritten.pop_first()
        {
            tracing::error!("{id} is lost from the history: the database is too far behind");
        }
        self.0.changed.notify_one();
    }

    pub(crate) async fn write_until(self, stop: CancellationToken) {
        let mut backoff = Backoff::default();
        loop {
            let last = stop.is_cancelled();
            match self.write().await {
                Ok(()) => {
                    backoff.reset();
                    stop.run_until_cancelled(self.0.changed.notified()).await;
                }
                Err(error) => {
                    tracing::error!("cannot write the call history: {error}");
                    stop.run_until_cancelled(tokio::time::sleep(backoff.next_delay())).await;
                }
            }
            if last {
                self.0.pool.close().await;
                // Closing the file would unlock it too, but a clone of the store may keep it open.
                let _ = self.0.lock.unlock();
                return;
            }
        }
    }

    /// A live call stays in memory too, since its traffic is not stored.
    async fn write(&self) -> sqlx::Result<()> {
        let batch: Vec<_> = self.unwritten().values().cloned().collect();
        calls::save(&self.0.pool, &batch).await?;
        let mut unwritten = self.unwritten();
        for call in batch.iter().filter(|call| call.ended.is_some()) {
            unwritten.remove(&call.id);
        }
        Ok(())
    }

    fn unwritten(&self) -> MutexGuard<'_, BTreeMap<CallId, CallView>> {
        self.0.unwritten.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A second centre would close the live calls of the first.
fn lock(folder: &Path) -> Result<File, StoreError> {
    let failed = |cause| StoreError::Folder { path: folder.to_owned(), cause };
    std::fs::create_dir_all(folder).map_err(failed)?;
    let file = File::create(folder.join("centre.lock")).map_err(failed)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(StoreError::InUse(folder.to_owned())),
        Err(TryLockError::Error(cause)) => Err(failed(cause)),
    }
}

async fn start_run(path: &Path) -> sqlx::Result<(SqlitePool, i64)> {
    let options = SqliteConnectOptions::new()
        .filename(path)
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal);
    let pool = SqlitePoolOptions::new().max_connections(4).connect_with(options).await?;
    r6dc_migrations::SQLITE.run(&pool).await?;
    let now = Timestamp::now();
    calls::close_open(&pool, now).await?;
    // Starting from the clock keeps numbers apart even when the database is replaced.
    let last: Option<i64> = sqlx::query_scalar("SELECT max(first_number) FROM runs").fetch_one(&pool).await?;
    let first_number = now.as_microsecond().max(last.unwrap_or(0) + NUMBERS_PER_RUN);
    sqlx::query("INSERT INTO runs (first_number) VALUES ($1)").bind(first_number).execute(&pool).await?;
    Ok((pool, first_number))
}
