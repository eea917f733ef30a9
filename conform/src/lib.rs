//! Conformance runs: each plays one side of an interface, and checks the other, clause by clause.
//!
//! Clause numbers are those of PAS 0001-5-4, except in [`air`] and [`dmo`].

pub mod air;
mod case;
pub mod dac;
pub mod dcs;
pub mod dmo;
#[cfg(test)]
mod manual;
mod peer;
mod report;

pub use case::{Filter, RunError};
pub use report::{CaseReport, Report, Verdict};
