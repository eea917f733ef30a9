//! Something that must, or must never, be seen within a time.

use std::{fmt, ops::Range, time::Duration};

use r6dc_service::pattern::{excerpt, fits};
use r6dc_swmi::Simulator;
use r6dc_tetrapol::{Address, CellId};
use serde_json::{Value, json};

use crate::{Check, Verdict};

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Radio(Address),
    Subscriber(Address),
    Cell(CellId),
    /// A message in either direction, by its name.
    R6(String),
    /// A list of our own centre's state.
    Centre(String),
}

impl Subject {
    /// For those that the simulator holds.
    pub fn state(&self, simulator: &Simulator) -> Option<Value> {
        match self {
            Self::Radio(address) => simulator.radio(*address).ok().map(|it| json!(it)),
            Self::Subscriber(address) => simulator.subscriber(*address).map(|it| json!(it)),
            Self::Cell(id) => simulator.network().cell_statuses().find(|it| it.id == *id).map(|it| json!(it)),
            Self::R6(_) | Self::Centre(_) => None,
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Radio(address) => write!(f, "radio {address}"),
            Self::Subscriber(address) => write!(f, "subscriber {address}"),
            Self::Cell(id) => write!(f, "cell {id}"),
            Self::R6(name) => write!(f, "R6 message {name}"),
            Self::Centre(list) => write!(f, "centre's list {list}"),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Expectation {
    pub name: String,
    pub line: usize,
    pub window: Range<Duration>,
    pub subject: Subject,
    pub pattern: Value,
    pub never: bool,
    pub count: usize,
}

/// An expectation that is not decided yet.
pub(crate) struct Watch<'a> {
    pub expectation: &'a Expectation,
    matches: usize,
    last_seen: Option<Value>,
}

impl<'a> Watch<'a> {
    pub fn new(expectation: &'a Expectation) -> Self {
        Self { expectation, matches: 0, last_seen: None }
    }

    /// Messages add up. The items of a list count only while they are there together.
    pub fn see(&mut self, values: &[Value]) {
        let Expectation { subject, pattern, .. } = self.expectation;
        let fitting = values.iter().filter(|value| fits(value, pattern)).count();
        self.matches = if matches!(subject, Subject::R6(_)) {
            self.matches + fitting
        } else {
            self.matches.max(fitting)
        };
        self.last_seen = values.last().map(|value| excerpt(value, pattern)).or(self.last_seen.take());
    }

    pub fn decide(&self, now: Duration) -> Option<Check> {
        let Expectation { window, pattern, never, count, .. } = self.expectation;
        let (verdict, detail) = match (self.matches >= *count, never) {
            (true, false) => (Verdict::Pass, None),
            (true, true) => (Verdict::Fail, Some(format!("it was {pattern}"))),
            (false, _) if now < window.end => return None,
            (false, true) => (Verdict::Pass, None),
            (false, false) if *count > 1 => {
                (Verdict::Fail, Some(format!("{} of {count} were {pattern}", self.matches)))
            }
            (false, false) => {
                let seen =
                    self.last_seen.as_ref().map_or("none was seen".into(), |it| format!("it was last {it}"));
                (Verdict::Fail, Some(format!("expected {pattern}, but {seen}")))
            }
        };
        Some(self.check(now, verdict, detail))
    }

    pub fn check(&self, at: Duration, verdict: Verdict, detail: Option<String>) -> Check {
        Check { name: self.expectation.name.clone(), line: self.expectation.line, at, verdict, detail }
    }
}
