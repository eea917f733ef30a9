//! One direction of a TCP connection: it keeps the order, and may be late.

use std::{collections::VecDeque, time::Instant};

pub(super) struct Pipe<T> {
    queue: VecDeque<(Instant, T)>,
    stalled_until: Option<Instant>,
}

impl<T> Default for Pipe<T> {
    fn default() -> Self {
        Self { queue: VecDeque::new(), stalled_until: None }
    }
}

impl<T> Pipe<T> {
    pub fn push(&mut self, due: Instant, item: T) {
        self.queue.push_back((due, item));
    }

    pub fn pop(&mut self, now: Instant) -> Option<T> {
        self.poll_timeout().filter(|due| *due <= now)?;
        self.queue.pop_front().map(|(_, item)| item)
    }

    pub fn retain(&mut self, keep: impl Fn(&T) -> bool) {
        self.queue.retain(|(_, item)| keep(item));
    }

    pub fn stall(&mut self, until: Option<Instant>) {
        self.stalled_until = until;
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.queue.front().map(|(due, _)| self.stalled_until.map_or(*due, |until| until.max(*due)))
    }
}
