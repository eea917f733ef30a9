//! The recordings that the index does not have yet, shared by the writer, the archivist and the library.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Mutex, MutexGuard, PoisonError},
};

use tokio::sync::Notify;

use crate::{Recording, RecordingId};

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    entries: Mutex<Entries>,
    closing: Notify,
}

#[derive(Debug, Default)]
struct Entries {
    known: BTreeMap<RecordingId, Recording>,
    /// The files that will not grow any more. Those of an earlier run are not `known` until they are sealed.
    closed: BTreeSet<RecordingId>,
}

impl Ledger {
    pub fn put(&self, recording: Recording) {
        self.entries().known.insert(recording.id, recording);
    }

    pub fn close(&self, id: RecordingId) {
        self.entries().closed.insert(id);
        self.closing.notify_one();
    }

    pub fn remove(&self, id: RecordingId) {
        let mut entries = self.entries();
        entries.known.remove(&id);
        entries.closed.remove(&id);
    }

    pub async fn something_closed(&self) {
        self.closing.notified().await;
    }

    /// Oldest first.
    pub fn closed(&self, most: usize) -> Vec<RecordingId> {
        self.entries().closed.iter().take(most).copied().collect()
    }

    pub fn get(&self, id: RecordingId) -> Option<Recording> {
        self.entries().known.get(&id).cloned()
    }

    /// Newest first.
    pub fn find(&self, most: usize, wanted: impl Fn(&Recording) -> bool) -> Vec<Recording> {
        self.entries().known.values().rev().filter(|it| wanted(it)).take(most).cloned().collect()
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
