//! Tells an event from its copies at other gates, in whatever order they come.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::{Duration, Instant},
};

use r6dc_r6::i3::GateId;

/// Longer than any line may lag. A subject is forgotten after this, or when there are too many.
const MEMORY: Duration = Duration::from_secs(60);
const MOST_SUBJECTS: usize = 4096;

#[derive(Debug)]
struct Record {
    expires: Instant,
    events: u32,
    heard: BTreeMap<GateId, u32>,
}

/// No gate hears one event twice, so there were as many events as any one gate has heard.
#[derive(Debug)]
pub(super) struct Echoes<S> {
    records: BTreeMap<S, Record>,
    by_age: BTreeSet<(Instant, S)>,
}

impl<S> Default for Echoes<S> {
    fn default() -> Self {
        Self { records: BTreeMap::new(), by_age: BTreeSet::new() }
    }
}

impl<S: Ord + Copy> Echoes<S> {
    pub fn is_new(&mut self, now: Instant, subject: S, gate: GateId) -> bool {
        while let Some(&(expires, oldest)) = self.by_age.first()
            && (expires <= now || self.records.len() > MOST_SUBJECTS)
        {
            self.by_age.pop_first();
            self.records.remove(&oldest);
        }
        let fresh = Record { expires: now, events: 0, heard: BTreeMap::new() };
        let record = self.records.entry(subject).or_insert(fresh);
        let heard = record.heard.entry(gate).or_default();
        *heard += 1;
        let is_new = *heard > record.events;
        if is_new {
            self.by_age.remove(&(record.expires, subject));
            (record.events, record.expires) = (*heard, now + MEMORY);
            self.by_age.insert((record.expires, subject));
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_events_count_as_two_in_any_order_of_their_copies() {
        for gates in [[1, 2, 1, 2], [1, 1, 2, 2], [1, 2, 2, 1], [2, 1, 1, 2]] {
            let (mut echoes, now) = (Echoes::default(), Instant::now());
            let new = gates.iter().filter(|&&gate| echoes.is_new(now, 'a', GateId::new(gate).unwrap()));
            assert_eq!(new.count(), 2, "{gates:?}");
            assert!(echoes.is_new(now + MEMORY, 'a', GateId::MAX));
        }
    }
}
