//! The random wait before a transmission on a channel that has just come free (8.4.2.2.3, 13.4.2.2.4).

use crate::{Frames, Tick};

/// Frames that are left to a pre-emptor.
const HEAD_START: u16 = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rule {
    pub wait: [Frames; 2],
    /// For how long the rule applies after a call, and after a pre-emption.
    pub windows: [Frames; 2],
}

#[derive(Debug)]
pub(crate) struct Turn {
    random: fastrand::Rng,
    free_since: Option<Tick>,
    follows_preemption: bool,
    drawn: Option<(Rule, Tick)>,
    /// Until then, the channel is this station's without a wait.
    claimed_until: Tick,
}

impl Turn {
    pub fn new(seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self { random, free_since: None, follows_preemption: false, drawn: None, claimed_until: Tick(0) }
    }

    pub fn note_busy(&mut self, until: Tick) {
        if Some(until) > self.free_since {
            (self.free_since, self.follows_preemption, self.drawn) = (Some(until), false, None);
        }
    }

    /// Another has pre-empted the call, whose last message ends at `end`.
    pub fn note_preemption(&mut self, end: Tick) {
        self.note_busy(end);
        self.follows_preemption = true;
    }

    pub fn claim(&mut self, end: Tick) {
        self.claimed_until = end + Frames(HEAD_START);
    }

    pub fn is_due(&mut self, now: Tick, rule: Rule) -> bool {
        let Some(since) = self.free_since.filter(|_| now >= self.claimed_until) else { return true };
        if now + 1 < since {
            return false;
        }
        let due = match self.drawn.filter(|(drawn_by, _)| *drawn_by == rule) {
            Some((_, due)) => due,
            None if self.follows_preemption && now < since + rule.windows[1] => {
                now + self.draw(rule.wait) + Frames(HEAD_START)
            }
            None if now < since + rule.windows[0] => now + self.draw(rule.wait),
            None => now,
        };
        self.drawn = Some((rule, due));
        now >= due
    }

    pub fn draw(&mut self, [least, most]: [Frames; 2]) -> Frames {
        Frames(self.random.u16(least.0..=most.0.max(least.0)))
    }

    pub fn below(&mut self, limit: u32) -> u32 {
        self.random.u32(..limit.max(1))
    }
}
