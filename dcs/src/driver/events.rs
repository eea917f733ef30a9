//! Numbered events, and the ring from which subscribers read at their own pace.

use std::{
    collections::VecDeque,
    sync::{Arc, OnceLock},
    time::{Duration, Instant},
};

use jiff::Timestamp;
use serde::Serialize;
use tokio::sync::watch;

use super::EncodedEvent;
use crate::Event;

/// Further behind, a [`Feed`](super::Feed) turns to the store, and a [`Subscription`] gets [`Event::Resync`].
const KEPT: usize = 16_384;
/// So that the ring's memory follows the load, and does not creep up for hours in a quiet centre.
const KEPT_FOR: Duration = Duration::from_secs(60);

/// An event with its place in the stream.
#[derive(Debug, Serialize)]
pub struct NumberedEvent {
    pub seq: i64,
    pub time: Timestamp,
    #[serde(flatten)]
    pub event: Event,
    /// Of [`Event::Resync`].
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<ResyncReason>,
    #[serde(skip)]
    encoded: OnceLock<Arc<EncodedEvent>>,
}

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum ResyncReason {
    /// No event was missed, but what was live has changed without events.
    Restart,
    /// Events may have been missed.
    Lost,
}

impl NumberedEvent {
    pub(crate) fn new(seq: i64, event: Event) -> Arc<Self> {
        Arc::new(Self { seq, time: Timestamp::now(), event, reason: None, encoded: OnceLock::new() })
    }

    pub(super) fn resync(seq: i64, reason: ResyncReason) -> Arc<Self> {
        let (event, reason) = (Event::Resync, Some(reason));
        Arc::new(Self { seq, time: Timestamp::now(), event, reason, encoded: OnceLock::new() })
    }

    /// Made once for all subscribers and the store, by the first that asks.
    pub fn encoded(&self) -> &Arc<EncodedEvent> {
        self.encoded.get_or_init(|| Arc::new(EncodedEvent::of(self)))
    }

    pub fn json(&self) -> &str {
        self.encoded().json()
    }
}

#[derive(Debug)]
struct Ring {
    last: i64,
    /// Each with the time at which it was published.
    events: VecDeque<(Instant, Arc<NumberedEvent>)>,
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

    pub fn append(&mut self, event: Event) -> Arc<NumberedEvent> {
        self.last += 1;
        let numbered = NumberedEvent::new(self.last, event);
        self.unpublished.push(numbered.clone());
        numbered
    }

    /// Wakes the subscribers, once for all that was appended.
    pub fn publish(&mut self, now: Instant) {
        if self.unpublished.is_empty() {
            return;
        }
        self.ring.send_modify(|ring| {
            ring.last = self.last;
            let expired = ring.events.partition_point(|(published, _)| *published + KEPT_FOR < now);
            ring.events.extend(self.unpublished.drain(..).map(|event| (now, event)));
            ring.events.drain(..expired.max(ring.events.len().saturating_sub(KEPT)));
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
    pub(super) after: i64,
}

pub(super) enum Next {
    Event(Arc<NumberedEvent>),
    Behind {
        ring_starts_after: i64,
    },
    /// The number comes from another centre, or from before a restore.
    Ahead {
        last: i64,
    },
}

impl Subscription {
    pub(super) fn starting_after(&self, after: Option<i64>) -> Self {
        Self { ring: self.ring.clone(), after: after.unwrap_or_else(|| self.ring.borrow().last) }
    }

    /// The next event, or [`Event::Resync`] if that one is gone. `None` once the DCS has stopped. Safe to cancel.
    pub async fn next(&mut self) -> Option<Arc<NumberedEvent>> {
        let event = match self.peek().await? {
            Next::Event(event) => event,
            _ => NumberedEvent::resync(self.ring.borrow().last, ResyncReason::Lost),
        };
        self.after = event.seq;
        Some(event)
    }

    /// Waits for what comes next, without moving on.
    pub(super) async fn peek(&mut self) -> Option<Next> {
        let ring = self.ring.wait_for(|ring| ring.last != self.after).await.ok()?;
        let Ok(behind) = usize::try_from(ring.last.saturating_sub(self.after)) else {
            return Some(Next::Ahead { last: ring.last });
        };
        Some(match ring.events.len().checked_sub(behind) {
            Some(index) => Next::Event(ring.events[index].1.clone()),
            None => Next::Behind { ring_starts_after: ring.last - ring.events.len() as i64 },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn event() -> Event {
        Event::ChannelRemoved { id: "x".into(), organisations: r6dc_tetrapol::Scope::NONE }
    }

    #[tokio::test]
    async fn an_event_leaves_the_ring_when_a_new_one_finds_it_over_a_minute_old() {
        let (mut log, start) = (EventLog::new(0), Instant::now());
        for seconds in [0, 1, 61] {
            log.append(event());
            log.publish(start + Duration::from_secs(seconds));
        }
        let next = log.reader().starting_after(Some(0)).peek().await;
        assert!(matches!(next, Some(Next::Behind { ring_starts_after: 1 })));
        assert_eq!(log.reader().starting_after(Some(1)).next().await.unwrap().seq, 2);
    }

    #[tokio::test]
    async fn a_subscriber_resumes_while_its_events_are_kept_and_is_told_when_they_are_not() {
        let mut log = EventLog::new(1000);
        for _ in 0..=KEPT {
            log.append(event());
        }
        log.publish(Instant::now());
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
