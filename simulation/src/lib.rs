//! The whole of r6dc under a virtual clock, with seeded faults.
//!
//! The network, its radios, the gates, the DAC, the DCS and the DPS are the state machines that the daemons run.
//! This crate stands in for what surrounds them: sockets, the database, and people. A seed decides everything.

mod centre;
mod chance;
mod checks;
mod course;
mod faults;
mod people;
mod planted;
mod region;
mod report;
#[cfg(test)]
mod tests;
mod world;

use std::time::Duration;

pub use self::{
    planted::Bug,
    report::{Invariant, Report, Violation},
};

#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Simulation {
    pub seed: u64,
    /// In virtual time. The last round is seen through, so a run is a little longer.
    pub length: Duration,
    pub bug: Option<Bug>,
}

impl Simulation {
    pub fn new(seed: u64, length: Duration) -> Self {
        Self { seed, length, bug: None }
    }

    /// Stops at the first violation.
    pub fn run(self) -> Report {
        course::run(self, None)
    }

    /// The same run, which tells each step to `trace`.
    pub fn run_traced(self, trace: impl FnMut(Duration, std::fmt::Arguments) + 'static) -> Report {
        course::run(self, Some(Box::new(trace)))
    }
}
