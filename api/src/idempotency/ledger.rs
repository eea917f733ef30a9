//! The keys that each caller has used.

use std::{
    collections::{HashMap, VecDeque},
    sync::Arc,
};

use jiff::Timestamp;
use tokio::sync::Mutex;

use super::{Attempt, Key};

/// For each caller, so that one cannot push out another's.
pub(super) const MOST_KEYS: usize = 100_000;

/// What is known of a key's command.
pub(super) enum Slot {
    Unused,
    /// In memory alone.
    Held(Attempt),
    /// In the database.
    Stored,
}

#[derive(Default)]
pub(super) struct Ledger(HashMap<String, Used>);

#[derive(Default)]
struct Used {
    slots: HashMap<Arc<str>, Arc<Mutex<Slot>>>,
    oldest_first: VecDeque<(Timestamp, Arc<str>)>,
}

impl Ledger {
    /// The key's slot, which starts as `new`.
    pub fn slot(&mut self, key: &Key, now: Timestamp, new: Slot) -> Arc<Mutex<Slot>> {
        let used = self.0.entry(key.caller.clone()).or_default();
        if let Some(slot) = used.slots.get(key.name.as_str()) {
            return slot.clone();
        }
        if used.slots.len() == MOST_KEYS {
            used.forget_oldest();
        }
        let (name, slot) = (Arc::<str>::from(key.name.as_str()), Arc::new(Mutex::new(new)));
        used.slots.insert(name.clone(), slot.clone());
        used.oldest_first.push_back((now, name));
        slot
    }

    /// Whether any key was that old.
    pub fn forget_before(&mut self, time: Timestamp) -> bool {
        let mut has_forgotten = false;
        self.0.retain(|_, used| {
            while used.oldest_first.front().is_some_and(|(created, _)| *created < time) {
                used.forget_oldest();
                has_forgotten = true;
            }
            !used.slots.is_empty()
        });
        has_forgotten
    }
}

impl Used {
    fn forget_oldest(&mut self) {
        if let Some((_, name)) = self.oldest_first.pop_front() {
            self.slots.remove(&name);
        }
    }
}
