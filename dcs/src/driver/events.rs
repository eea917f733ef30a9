//! Numbered events, and the ring from which subscribers read at their own pace.

use std::{
    collections::VecDeque,
    sync::{Arc, OnceLock},
};

use jiff::Timestamp;
use serde::Serialize;
use tokio::sync::watch;

use crate::Event;

/// A subscriber that falls further behind is told to take a new snapshot.
const KEPT: usize = 16_384;

/// An event with its place in the stream.
#[derive(Debug, Serialize)]
pub struct NumberedEvent {
    pub seq: i64,
    pub time: Timestamp,
    #[serde(flatten)]
    pub event: Event,
    #[serde(skip)]
    json: OnceLock<String>,
}

impl NumberedEvent {
    fn new(seq: i64, event: Event) -> Arc<Self> {
        Arc::new(Self { seq, time: Timestamp::now(), event, json: OnceLock::new() })
    }

    /// Made once for all subscribers, by the first that asks.
    pub fn json(&self) -> &str {
        self.json.get_or_init(|| serde_json::to_string(self).expect("an event holds only plain data"))
    }
}

#[derive(Debug)]
struct Ring {
    last: i64,
    events: VecDeque<Arc<NumberedEvent>>,
}

pub(super) struct EventLog {
    ring: watch::Sender<Ring>,
    last: i64,
    unpublished: Vec<Arc<NumberedEvent>>,
}

impl EventLog {
    pub fn new(first_number: i64) -> Self {
        let ring = watch::Sender::new(Ring { last: first_number, events: VecDeque::new() });
        Self { ring, last: first_number, unpublished: Vec::new() }
    }

    pub fn last(&self) -> i64 {
        self.last
    }

    pub fn append(&mut self, event: Event) {
        self.last += 1;
        self.unpublished.push(NumberedEvent::new(self.last, event));
    }

    /// Wakes the subscribers, once for all that was appended.
    pub fn publish(&mut self) {
        if self.unpublished.is_empty() {
            return;
        }
        self.ring.send_modify(|ring| {
            ring.last = self.last;
            ring.events.extend(self.unpublished.drain(..));
            ring.events.drain(..ring.events.len().saturating_sub(KEPT));
        });
    }

    pub fn reader(&self) -> Subscription {
        Subscription { ring: self.ring.subscribe(), after: self.last() }
    }
}

/// A place in the stream of events.
#[derive(Debug, Clone)]
pub struct Subscription {
    ring: watch::Receiver<Ring>,
    after: i64,
}

impl Subscription {
    pub(super) fn starting_after(&self, after: Option<i64>) -> Self {
        Self { ring: self.ring.clone(), after: after.unwrap_or_else(|| self.ring.borrow().last) }
    }

    /// The next event, or [`Event::Resync`] if that one is gone. `None` once the DCS has stopped. Safe to cancel.
    pub async fn next(&mut self) -> Option<Arc<NumberedEvent>> {
        let ring = self.ring.wait_for(|ring| ring.last != self.after).await.ok()?;
        let behind = usize::try_from(ring.last.saturating_sub(self.after)).ok();
        let kept = behind.and_then(|behind| ring.events.get(ring.events.len().checked_sub(behind)?));
        let event = kept.cloned().unwrap_or_else(|| NumberedEvent::new(ring.last, Event::Resync));
        self.after = event.seq;
        Some(event)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_subscriber_resumes_while_its_events_are_kept_and_is_told_when_they_are_not() {
        let mut log = EventLog::new(1000);
        for _ in 0..=KEPT {
            log.append(Event::ChannelRemoved { id: "x".into() });
        }
        log.publish();
        let mut oldest = log.reader().starting_after(Some(1001));
        assert_eq!(oldest.next().await.unwrap().seq, 1002);
        assert_eq!(oldest.next().await.unwrap().seq, 1003);
        for lost in [1000, 0, i64::MIN, log.last() + 1] {
            let event = log.reader().starting_after(Some(lost)).next().await.unwrap();
            assert!(event.json().contains(r#""type":"resync""#));
            assert_eq!(event.seq, log.last());
        }
    }
}
