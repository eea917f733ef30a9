//! A map that remembers which entries may have changed, so that only those are published.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Deref,
};

#[derive(Debug)]
pub(crate) struct Tracked<K, V> {
    entries: BTreeMap<K, V>,
    touched: BTreeSet<K>,
}

impl<K: Ord + Clone, V> Tracked<K, V> {
    pub fn new() -> Self {
        Self { entries: BTreeMap::new(), touched: BTreeSet::new() }
    }

    pub fn edit(&mut self, key: &K) -> Option<&mut V> {
        let entry = self.entries.get_mut(key)?;
        self.touched.insert(key.clone());
        Some(entry)
    }

    /// For the publisher's own edits.
    pub fn edit_untracked(&mut self, key: &K) -> Option<&mut V> {
        self.entries.get_mut(key)
    }

    pub fn edit_or_insert(&mut self, key: K, new: impl FnOnce() -> V) -> &mut V {
        self.touched.insert(key.clone());
        self.entries.entry(key).or_insert_with(new)
    }

    pub fn edit_all(&mut self) -> impl Iterator<Item = &mut V> {
        self.touched.extend(self.entries.keys().cloned());
        self.entries.values_mut()
    }

    /// Marks only the entries that are chosen.
    pub fn edit_where(&mut self, chosen: impl Fn(&V) -> bool, mut edit: impl FnMut(&mut V)) {
        for (key, entry) in self.entries.iter_mut().filter(|(_, entry)| chosen(entry)) {
            self.touched.insert(key.clone());
            edit(entry);
        }
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.touched.insert(key.clone());
        self.entries.remove(key)
    }

    pub fn touched(&self) -> Vec<K> {
        self.touched.iter().cloned().collect()
    }

    pub fn take_touched(&mut self) -> BTreeSet<K> {
        std::mem::take(&mut self.touched)
    }
}

impl<K, V> Deref for Tracked<K, V> {
    type Target = BTreeMap<K, V>;

    fn deref(&self) -> &Self::Target {
        &self.entries
    }
}
