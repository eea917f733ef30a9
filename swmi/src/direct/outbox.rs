//! Messages on their way over the direct-mode channel: one part at a time, each until it is acknowledged.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use r6dc_dmo_gateway::message::Content;
use r6dc_tetrapol::StatusContent;

use super::payload;

const RETRY: Duration = Duration::from_secs(2);
/// For 54 frames, the receiver takes the same content for a repetition.
pub(super) const SAME_AGAIN: Duration = Duration::from_millis(3200);

/// `T` is what goes with each part.
#[derive(Debug)]
pub(super) struct Outbox<T> {
    messages: VecDeque<(T, VecDeque<Content>)>,
    reference: u8,
    is_sending: bool,
    retry_at: Option<Instant>,
    delivered: Option<(Content, Instant)>,
}

impl<T: Clone> Outbox<T> {
    pub fn new() -> Self {
        Self { messages: VecDeque::new(), reference: 0, is_sending: false, retry_at: None, delivered: None }
    }

    pub fn len(&self) -> usize {
        self.messages.len()
    }

    pub fn push(&mut self, envelope: T, content: &StatusContent) {
        self.reference = self.reference.wrapping_add(1);
        self.messages.push_back((envelope, payload::parts(content, self.reference).into()));
    }

    /// The part that is due. [`Self::on_outcome`] must follow.
    pub fn poll_part(&mut self, now: Instant) -> Option<(T, Content)> {
        let (envelope, parts) = self.messages.front()?;
        let part = parts.front()?;
        let is_same =
            self.delivered.as_ref().is_some_and(|(last, at)| last == part && now < *at + SAME_AGAIN);
        if self.is_sending || is_same || self.retry_at.is_some_and(|at| now < at) {
            return None;
        }
        self.is_sending = true;
        Some((envelope.clone(), part.clone()))
    }

    pub fn on_outcome(&mut self, now: Instant, is_delivered: bool) {
        if std::mem::take(&mut self.is_sending) && is_delivered {
            let part = self.messages.front_mut().and_then(|(_, parts)| parts.pop_front());
            self.delivered = part.map(|part| (part, now));
            self.messages.pop_front_if(|(_, parts)| parts.is_empty());
        } else {
            self.retry_at = Some(now + RETRY);
        }
    }
}
