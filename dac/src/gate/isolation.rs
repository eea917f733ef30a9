//! The gate's line, and the loss of each of its three links (6.1.3 to 6.1.5).

use std::time::Instant;

use r6dc_service::earliest;

use super::{Context, Gate};
use crate::outbox::Event;

/// What a gate is cut off from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Isolation {
    Dac,
    Dps,
    Network,
}

/// When each isolation that was caused on purpose ends.
#[derive(Debug, Default)]
pub(super) struct Isolations([Option<Instant>; 3]);

impl Isolations {
    pub fn holds(&self, isolation: Isolation) -> bool {
        self.0[isolation as usize].is_some()
    }

    pub fn deadline(&self) -> Option<Instant> {
        earliest(self.0)
    }

    fn take_expired(&mut self, isolation: Isolation, now: Instant) -> bool {
        self.0[isolation as usize].take_if(|end| *end <= now).is_some()
    }
}

impl Gate {
    pub fn handle_line_up(&mut self, cx: &mut Context) {
        self.line_open = true;
        if !self.isolations.holds(Isolation::Network) {
            self.terminal.handle_link_up(cx.now);
        }
    }

    pub fn handle_line_down(&mut self, cx: &mut Context) {
        (self.line_open, self.mobile) = (false, None);
        self.terminal.handle_link_down(cx.now);
    }

    pub fn restart_line(&mut self, cx: &mut Context) {
        self.handle_line_down(cx);
        cx.out.events.push_back(Event::RestartLine(self.info.id));
    }

    pub fn isolate(&mut self, cx: &mut Context, isolation: Isolation, until: Instant) {
        let begins = until > cx.now && !self.isolations.holds(isolation);
        if begins || self.isolations.holds(isolation) {
            self.isolations.0[isolation as usize] = Some(until);
        }
        if begins && isolation == Isolation::Network {
            self.restart_line(cx);
        }
        self.end_isolations(cx);
    }

    pub(super) fn end_isolations(&mut self, cx: &mut Context) {
        self.isolations.take_expired(Isolation::Dps, cx.now);
        if self.isolations.take_expired(Isolation::Network, cx.now) && self.line_open {
            self.terminal.handle_link_up(cx.now);
        }
        if self.isolations.take_expired(Isolation::Dac, cx.now) {
            self.follow_registration(cx);
            cx.notices.release_held(cx.out);
        }
    }
}
