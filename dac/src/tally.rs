//! The union of what many gates know, kept without asking each of them.

use std::collections::{BTreeMap, btree_map::Entry};

/// Counts the gates that hold each item.
#[derive(Debug)]
pub(crate) struct Tally<T>(BTreeMap<T, usize>);

impl<T> Default for Tally<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T: Ord> Tally<T> {
    /// True when no gate held the item before.
    pub fn add(&mut self, item: T) -> bool {
        let holders = self.0.entry(item).or_default();
        *holders += 1;
        *holders == 1
    }

    /// True when the last holder has gone.
    pub fn remove(&mut self, item: T) -> bool {
        let Entry::Occupied(mut holders) = self.0.entry(item) else { return false };
        *holders.get_mut() -= 1;
        let last = *holders.get() == 0;
        if last {
            holders.remove();
        }
        last
    }

    pub fn contains(&self, item: &T) -> bool {
        self.0.contains_key(item)
    }

    pub fn first_from(&self, least: &T) -> Option<&T> {
        self.0.range(least..).next().map(|(item, _)| item)
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.0.keys()
    }
}
