//! Channels that are patched together, and whose turn it is to talk on them.

mod echo;

use std::collections::VecDeque;
use std::time::Instant;

pub(crate) use self::echo::Sent;
use self::echo::{EchoCheck, Verdict};
use crate::PositionId;
use crate::floor::Spoken;

/// Half a second: a radio that begins no earlier than this before its turn still arrives whole.
const WAITING_FRAMES: usize = 25;
/// Three seconds, while it is not known whether they are an echo.
const SUSPECT_FRAMES: usize = 150;

/// Patches that share a channel make one bridge, and speech crosses a bridge once. So there is no loop.
#[derive(Debug)]
pub(crate) struct Bridge {
    /// Channel slots.
    pub members: Vec<usize>,
    pub turn: Option<Turn>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Turn {
    pub id: u64,
    pub speaker: Speaker,
    /// The slot of the channel on which it began.
    pub origin: usize,
    pub since: Instant,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Speaker {
    /// With the passage of its reception.
    Radio(u64),
    Position(PositionId),
}

/// A radio's speech on its way into a bridge.
#[derive(Debug, Default)]
pub(crate) struct Inlet {
    held: VecDeque<Spoken>,
    check: Option<EchoCheck>,
    barred: bool,
}

impl Inlet {
    pub fn new(check: Option<EchoCheck>) -> Self {
        Self { check, ..Self::default() }
    }

    pub fn push(&mut self, spoken: Spoken, sent: &Sent) {
        if self.barred {
            return;
        }
        let room = if self.check.is_some() { SUSPECT_FRAMES } else { WAITING_FRAMES };
        self.held.drain(..(self.held.len() + 1).saturating_sub(room));
        self.held.push_back(spoken);
        if let Some(verdict) = self.check.as_mut().and_then(|check| check.hear(&spoken.frame, sent)) {
            self.judge(verdict);
        }
    }

    /// No more will come.
    pub fn finish(&mut self) {
        if let Some(check) = &self.check {
            self.judge(check.verdict());
        }
    }

    /// Nothing more of this reception enters.
    pub fn bar(&mut self) {
        *self = Self { barred: true, ..Self::default() };
    }

    pub fn is_ready(&self) -> bool {
        self.check.is_none() && !self.held.is_empty()
    }

    pub fn pop(&mut self) -> Option<Spoken> {
        self.held.pop_front()
    }

    fn judge(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Echo => self.bar(),
            Verdict::New => self.check = None,
        }
    }
}
