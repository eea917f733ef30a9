//! What the centre keeps, in its database. Changes wait in memory, so that a slow or failed disk holds up no call.

mod changes;
mod database;
mod entries;
mod events;
mod folder;
#[cfg(test)]
mod tests;
mod writer;

use std::{
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use r6dc_store::{
    Database, Location, Lock, Run, Tenure,
    history::{Entry, Key},
};
use r6dc_tetrapol::Scope;
use tokio::sync::{Notify, watch};

use self::changes::Changes;
pub use self::{changes::Record, folder::FolderLock};
use crate::{EncodedEvent, Event, NetworkId, NumberedEvent, Saved, Settings};

/// How long [`Store::flush`] waits for the disk.
const PATIENCE: Duration = Duration::from_secs(10);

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
    run: Run,
    database: Database,
    memory: Mutex<Memory>,
    changed: Notify,
    urgent: Notify,
    progress: watch::Sender<Progress>,
    /// Absent if the caller holds it.
    folder: Option<FolderLock>,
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
        let folder = FolderLock::take(folder)?;
        Self::of_run(Run::begin(location).await?, Some(folder)).await
    }

    /// The same, for a standby that has won the lock. It holds its [`FolderLock`] itself.
    pub async fn take_over(lock: Lock) -> Result<Self, StoreError> {
        Self::of_run(Run::take_over(lock).await?, None).await
    }

    async fn of_run(run: Run, folder: Option<FolderLock>) -> Result<Self, StoreError> {
        let database = run.database().clone();
        let saved = database::recover(&database).await?;
        Ok(Self(Arc::new(Shared {
            run,
            database,
            memory: Mutex::new(Memory { saved, ..Memory::default() }),
            changed: Notify::new(),
            urgent: Notify::new(),
            progress: watch::Sender::default(),
            folder,
        })))
    }

    /// Above the number of every event and object of earlier runs, and exact in JavaScript.
    pub fn first_number(&self) -> i64 {
        self.0.run.first_number()
    }

    pub fn tenure(&self) -> &Tenure {
        self.0.run.tenure()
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
        Ok(database::up_to::<R>(&self.0.database, None, number, 1)
            .await?
            .into_iter()
            .find(|it| it.number() == number))
    }

    /// Up to `limit` records older than `before`, open or not, newest first: those of `organisations`, or all.
    pub async fn list<R: Record>(
        &self,
        organisations: Option<&Scope>,
        before: Option<R::Id>,
        limit: u16,
    ) -> Result<Vec<R>, StoreError> {
        let newest = before.map_or(i64::MAX, |id| R::number_of(id).saturating_sub(1));
        let mut found = Vec::new();
        for changes in self.memory().unwritten().rev() {
            found.extend(
                R::among(changes)
                    .range(..=newest)
                    .rev()
                    .map(|(_, it)| it)
                    .filter(|it| it.is_seen_by(organisations))
                    .take(limit.into())
                    .cloned(),
            );
        }
        found.extend(database::up_to(&self.0.database, organisations, newest, limit).await?);
        // The sort is stable, so the latest version of a record stays.
        found.sort_by_key(|record| std::cmp::Reverse(record.number()));
        found.dedup_by_key(|record| record.number());
        found.truncate(limit.into());
        Ok(found)
    }

    /// Waits until every change so far is on disk. After a failure they stay in memory, and are tried again.
    pub async fn flush(&self) -> Result<(), StoreError> {
        let count = self.memory().count;
        let mut progress = self.0.progress.subscribe();
        if progress.borrow().written < count {
            self.0.urgent.notify_one();
        }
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

    /// Puts an object of another part of the centre into the searchable history. `None` takes it out.
    pub fn index(&self, key: Key, entry: Option<Entry>) {
        self.change(&self.0.urgent, |it| it.put_entry(key, entry));
    }

    /// Up to `limit` of the next events that are kept, oldest first. There may be gaps.
    pub(crate) async fn events_after(
        &self,
        seq: i64,
        limit: u16,
    ) -> r6dc_store::Result<Vec<Arc<EncodedEvent>>> {
        // Memory first, since an event may move from there to the database meanwhile.
        let unwritten: Vec<_> = {
            let memory = self.memory();
            let later = memory.unwritten().flat_map(|changes| {
                changes.events.range(changes.events.partition_point(|event| event.seq <= seq)..)
            });
            later.take(limit.into()).cloned().collect()
        };
        if unwritten.first().is_none_or(|event| event.seq - 1 != seq) {
            let stored = events::after(&self.0.database, seq, limit).await?;
            if !stored.is_empty() {
                return Ok(stored);
            }
        }
        Ok(unwritten.iter().map(|event| event.encoded().clone()).collect())
    }

    pub(crate) async fn run_after(&self, last_event: i64) -> r6dc_store::Result<Option<i64>> {
        events::run_after(&self.0.database, last_event).await
    }

    /// Waits until writing fails, or works again.
    pub(crate) async fn failure_other_than(&self, known: Option<String>) -> Option<String> {
        let mut progress = self.0.progress.subscribe();
        let changed = progress.wait_for(|it| it.failure.is_some() != known.is_some()).await;
        changed.ok()?.failure.as_ref().map(ToString::to_string)
    }

    pub(crate) fn record(&self, numbered: Arc<NumberedEvent>) {
        self.record_object(&numbered.event);
        self.change(&self.0.changed, |it| it.put_event(numbered));
    }

    fn record_object(&self, event: &Event) {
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
            Event::PatchRemoved { id, .. } => {
                self.change(&self.0.urgent, |it| drop(it.patches.insert(id.0, None)))
            }
            Event::ForwardUpdated { forward } => {
                self.change(&self.0.urgent, |it| {
                    drop(it.forwards.insert(forward.id.0, Some(forward.clone())))
                });
            }
            Event::ForwardRemoved { id, .. } => {
                self.change(&self.0.urgent, |it| drop(it.forwards.insert(id.0, None)))
            }
            Event::CallbackRemoved { id, .. } => self.change(&self.0.urgent, |it| it.put_callback(*id, None)),
            _ => {}
        }
    }

    pub(crate) fn record_settings(&self, network: NetworkId, settings: Settings) {
        self.change(&self.0.urgent, |it| drop(it.settings.insert(network, settings)));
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
