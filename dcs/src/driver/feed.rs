//! The events for a client outside the centre: from the store until it has caught up, and then from the ring.

use std::{collections::VecDeque, sync::Arc};

use super::{EncodedEvent, NumberedEvent, ResyncReason, Subscription, events::Next};
use crate::Store;

/// How many stored events are read at once.
const PAGE: u16 = 500;

/// Each event has the number after that of the one before, unless it is a `resync`.
#[derive(Debug)]
pub struct Feed {
    live: Subscription,
    store: Store,
    stored: VecDeque<Arc<EncodedEvent>>,
}

impl Feed {
    pub(super) fn new(live: Subscription, store: Store) -> Self {
        Self { live, store, stored: VecDeque::new() }
    }

    /// `None` once the DCS has stopped. Safe to cancel.
    pub async fn next(&mut self) -> Option<Arc<EncodedEvent>> {
        let event = match self.stored.pop_front() {
            Some(event) => event,
            None => match self.live.peek().await? {
                Next::Event(event) => event.encoded().clone(),
                Next::Behind { ring_starts_after } => self.catch_up(ring_starts_after).await,
                Next::Ahead { last } => resync(last, ResyncReason::Lost),
            },
        };
        self.live.after = event.seq;
        Some(event)
    }

    /// A database that fails must not keep a client from the live events.
    async fn catch_up(&mut self, ring_starts_after: i64) -> Arc<EncodedEvent> {
        let after = self.live.after;
        let Ok(page) = self.store.events_after(after, PAGE).await else {
            return resync(ring_starts_after, ResyncReason::Lost);
        };
        let next_kept = page.first().map_or(i64::MAX, |event| event.seq - 1).min(ring_starts_after);
        let unbroken = page.into_iter().zip(after + 1..).take_while(|(event, seq)| event.seq == *seq);
        self.stored = unbroken.map(|(event, _)| event).collect();
        if let Some(event) = self.stored.pop_front() {
            return event;
        }
        match self.store.run_after(after).await {
            Ok(Some(first_number)) => resync(first_number, ResyncReason::Restart),
            _ => resync(next_kept, ResyncReason::Lost),
        }
    }
}

fn resync(seq: i64, reason: ResyncReason) -> Arc<EncodedEvent> {
    NumberedEvent::resync(seq, reason).encoded().clone()
}
