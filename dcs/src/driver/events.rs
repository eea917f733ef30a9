//! Numbered events, and the ring from which subscribers read at their own pace.

use std::{collections::VecDeque, sync::Arc};

use jiff::Timestamp;
use serde::Serialize;
use tokio::sync::watch;

use crate::Event;

/// A subscriber that falls further behind is told to take a new snapshot.
const KEPT: usize = 16_384;

/// An event, serialised once for all its subscribers.
#[derive(Debug, Clone)]
pub struct NumberedEvent {
    pub seq: i64,
    pub json: Arc<str>,
}

impl NumberedEvent {
    fn new(seq: i64, event: &Event) -> Self {
        #[derive(Serialize)]
        struct Envelope<'a> {
            seq: i64,
            time: Timestamp,
            #[serde(flatten)]
            event: &'a Event,
        }
        let json = serde_json::to_string(&Envelope { seq, time: Timestamp::now(), event });
        Self { seq, json: json.expect("an event holds only plain data").into() }
    }
}

#[derive(Debug)]
struct Ring {
    last: i64,
    events: VecDeque<NumberedEvent>,
}

pub(super) struct EventLog(watch::Sender<Ring>);

impl EventLog {
    pub fn new(first_number: i64) -> Self {
        Self(watch::Sender::new(Ring { last: first_number, events: VecDeque::new() }))
    }

    pub fn last(&self) -> i64 {
        self.0.borrow().last
    }

    pub fn append(&self, event: &Event) {
        let event = NumberedEvent::new(self.last() + 1, event);
        self.0.send_modify(|ring| {
            if ring.events.len() == KEPT {
                ring.events.pop_front();
            }
            ring.last = event.seq;
            ring.events.push_back(event);
        });
    }

    pub fn reader(&self) -> Subscription {
        Subscription { ring: self.0.subscribe(), after: self.last() }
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
    pub async fn next(&mut self) -> Option<NumberedEvent> {
        let ring = self.ring.wait_for(|ring| ring.last != self.after).await.ok()?;
        let behind = usize::try_from(ring.last.saturating_sub(self.after)).ok();
        let kept = behind.and_then(|behind| ring.events.get(ring.events.len().checked_sub(behind)?));
        let event = kept.cloned().unwrap_or_else(|| NumberedEvent::new(ring.last, &Event::Resync));
        self.after = event.seq;
        Some(event)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_subscriber_resumes_while_its_events_are_kept_and_is_told_when_they_are_not() {
        let log = EventLog::new(1000);
        for _ in 0..=KEPT {
            log.append(&Event::ChannelRemoved { id: "x".into() });
        }
        let mut oldest = log.reader().starting_after(Some(1001));
        assert_eq!(oldest.next().await.unwrap().seq, 1002);
        assert_eq!(oldest.next().await.unwrap().seq, 1003);
        for lost in [1000, 0, i64::MIN, log.last() + 1] {
            let event = log.reader().starting_after(Some(lost)).next().await.unwrap();
            assert!(event.json.contains(r#""type":"resync""#));
            assert_eq!(event.seq, log.last());
        }
    }
}
