//! Our direct-mode gateway between its radios and a scripted network, slot by slot.
//!
//! Clause numbers are those of EN 300 396-5.

mod bench;
mod cases;
#[cfg(test)]
mod tests;

use self::{bench::Trials, cases::CASES};
use crate::{CaseReport, Filter, Report, RunError, case::run_cases};

/// Shows each case to `progress` as it ends.
pub async fn run(filter: &Filter, progress: impl FnMut(&CaseReport)) -> Result<Report, RunError> {
    Ok(run_cases(&mut Trials::default(), &filter.select(CASES)?, progress).await)
}
