//! What the centre keeps, in its database. Changes wait in memory, so that a slow or failed disk holds up no call.

mod changes;
mod database;
#[cfg(test)]
mod tests;

use std::{
    fs::{File, TryLockError},
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use r6dc_service::Backoff;
use r6dc_store::{Database, Location};
use tokio::sync::{Notify, watch};
use tokio_util::sync::CancellationToken;

use self::changes::Changes;
pub use self::changes::Record;
use crate::{Event, NetworkId, Saved, Settings};

/// How long changes to calls are gathered for one write. Every other change is written at once.
const GATHER: Duration = Duration::from_millis(100);
/// How long [`Store::flush`] waits for the disk.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    #[error("cannot use the data folder {}: {cause}", path.display())]
    Folder { path: PathBuf, cause: io::Error },
    #[error("another centre is using the data folder {}", .0.display())]
    InUse(PathBuf),
    #[error(transparent)]
    Database(#[from] r6dc_store::Error),
    #[error("the database does not answer")]
    Stalled,
}

#[derive(Debug, Clone)]
pub struct Store(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    database: Database,
    first_number: i64,
    memory: Mutex<Memory>,
    changed: Notify,
    urgent: Notify,
    progress: watch::Sender<Progress>,
    lock: File,
}

/// A change moves from `waiting` to `writing`, and leaves memory only after it has reached the database.
#[derive(Debug, Default)]
struct Memory {
    waiting: Changes,
    writing: Option<Arc<Changes>>,
    /// How many changes there have been.
    count: u64,
    saved: Saved,
}

impl Memory {
    /// Oldest first.
    fn unwritten(&self) -> impl DoubleEndedIterator<Item = &Changes> {
        self.writing.as_deref().into_iter().chain([&self.waiting])
    }
}

#[derive(Debug, Default)]
struct Progress {
    /// How many changes are on disk.
    written: u64,
    /// Of the last attempt.
    failure: Option<r6dc_store::Error>,
}

impl Store {
    /// Opens or makes the database in `folder`, and closes the calls that a crash left open.
    pub async fn open(folder: &Path) -> Result<Self, StoreError> {
        Self::open_at(folder, folder.into()).await
    }

    /// The same, with the database at `location`.
    pub async fn open_at(folder: &Path, location: Location) -> Result<Self, StoreError> {
        let lock = lock(folder)?;
        let database = Database::open(location).await?;
        let (first_number, saved) = database::start_run(&database).await?;
        Ok(Self(Arc::new(Shared {
            database,
            first_number,
            memory: Mutex::new(Memory { saved, ..Memory::default() }),
            changed: Notify::new(),
            urgent: Notify::new(),
            progress: watch::Sender::default(),
            lock,
        })))
    }

    /// Above the number of every event and object of earlier runs, and exact in JavaScript.
    pub fn first_number(&self) -> i64 {
        self.0.first_number
    }

    /// For a part of the centre that keeps tables of its own.
    pub fn database(&self) -> Database {
        self.0.database.clone()
    }

    /// A record that has changed lately is found without the database.
    pub async fn get<R: Record>(&self, id: R::Id) -> Result<Option<R>, StoreError> {
        let number = R::number_of(id);
        if let Some(record) =
            self.memory().unwritten().rev().find_map(|changes| R::among(changes).get(&number))
        {
            return Ok(Some(record.clone()));
        }
        Ok(database::up_to::<R>(&self.0.database, number, 1)
            .await?
            .into_iter()
            .find(|it| it.number() == number))
    }

    /// Up to `limit` records older than `before`, open or not, newest first.
    pub async fn list<R: Record>(&self, before: Option<R::Id>, limit: u16) -> Result<Vec<R>, StoreError> {
        let newest = before.map_or(i64::MAX, |id| R::number_of(id).saturating_sub(1));
        let mut found = Vec::new();
        for changes in self.memory().unwritten().rev() {
            found.extend(
                R::among(changes).range(..=newest).rev().take(limit.into()).map(|(_, it)| it.clone()),
            );
        }
        found.extend(database::up_to(&self.0.database, newest, limit).await?);
        // The sort is stable, so the latest version of a record stays.
        found.sort_by_key(|record| std::cmp::Reverse(record.number()));
        found.dedup_by_key(|record| record.number());
        found.truncate(limit.into());
        Ok(found)
    }

    /// Waits until every change so far is on disk. After a failure they stay in memory, and are tried again.
    pub async fn flush(&self) -> Result<(), StoreError> {
        let count = self.memory().count;
        self.0.urgent.notify_one();
        let mut progress = self.0.progress.subscribe();
        let settled = progress.wait_for(|it| it.written >= count || it.failure.is_some());
        let Ok(Ok(progress)) = tokio::time::timeout(PATIENCE, settled).await else {
            return Err(StoreError::Stalled);
        };
        match &progress.failure {
            Some(error) if progress.written < count => Err(StoreError::Database(error.clone())),
            _ => Ok(()),
        }
    }

    /// What was open when the last run ended.
    pub(crate) fn take_saved(&self) -> Saved {
        std::mem::take(&mut self.memory().saved)
    }

    pub(crate) fn record(&self, event: &Event) {
        match event {
            Event::CallUpdated { call } => {
                self.change(&self.0.changed, |it| changes::put(&mut it.calls, call))
            }
            Event::MessageUpdated { message } => {
                self.change(&self.0.urgent, |it| changes::put(&mut it.messages, message));
            }
            Event::EmergencyUpdated { emergency } => {
                self.change(&self.0.urgent, |it| changes::put(&mut it.emergencies, emergency));
            }
            Event::CallbackUpdated { callback } => {
                self.change(&self.0.urgent, |it| it.put_callback(callback.id, Some(callback)));
            }
            Event::PatchUpdated { patch } => {
                self.change(&self.0.urgent, |it| drop(it.patches.insert(patch.id.0, Some(patch.clone()))));
            }
            Event::PatchRemoved { id } => {
                self.change(&self.0.urgent, |it| drop(it.patches.insert(id.0, None)))
            }
            Event::ForwardUpdated { forward } => {
                self.change(&self.0.urgent, |it| {
                    drop(it.forwards.insert(forward.id.0, Some(forward.clone())))
                });
            }
            Event::ForwardRemoved { id } => {
                self.change(&self.0.urgent, |it| drop(it.forwards.insert(id.0, None)))
            }
            Event::CallbackRemoved { id } => self.change(&self.0.urgent, |it| it.put_callback(*id, None)),
            _ => {}
        }
    }

    pub(crate) fn record_settings(&self, network: NetworkId, settings: Settings) {
        self.change(&self.0.urgent, |it| drop(it.settings.insert(network, settings)));
    }

    pub(crate) async fn write_until(self, stop: CancellationToken) {
        let mut backoff = Backoff::default();
        loop {
            let last = stop.is_cancelled();
            match self.write().await {
                Ok(()) => {
                    backoff.reset();
                    stop.run_until_cancelled(self.due()).await;
                }
                Err(error) => {
                    tracing::error!("cannot write to the database: {error}");
                    self.0.progress.send_modify(|progress| progress.failure = Some(error));
                    stop.run_until_cancelled(tokio::time::sleep(backoff.next_delay())).await;
                }
            }
            if last {
                self.0.database.close().await;
                // Closing the file would unlock it too, but a clone of the store may keep it open.
                let _ = self.0.lock.unlock();
                return;
            }
        }
    }

    async fn due(&self) {
        tokio::select! {
            () = self.0.urgent.notified() => {}
            () = self.0.changed.notified() => drop(tokio::time::timeout(GATHER, self.0.urgent.notified()).await),
        }
    }

    async fn write(&self) -> r6dc_store::Result<()> {
        let failed_before = self.memory().writing.clone();
        if let Some(batch) = failed_before {
            database::save(&self.0.database, &batch).await?;
        }
        let (batch, count) = {
            let mut memory = self.memory();
            let batch = Arc::new(std::mem::take(&mut memory.waiting));
            memory.writing = Some(batch.clone());
            (batch, memory.count)
        };
        database::save(&self.0.database, &batch).await?;
        self.memory().writing = None;
        self.0.progress.send_replace(Progress { written: count, failure: None });
        Ok(())
    }

    fn change(&self, signal: &Notify, change: impl FnOnce(&mut Changes)) {
        let mut memory = self.memory();
        change(&mut memory.waiting);
        memory.count += 1;
        signal.notify_one();
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.0.memory.lock().unwrap_or_else(PoisonError::into_inner)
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
