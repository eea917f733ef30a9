//! Our terminal against our network, over the radio bearer and under a virtual clock.
//!
//! Clause numbers are those of PAS 0001-3-1, or after `1-3:` those of PAS 0001-1-3.

mod bench;
mod cases;
#[cfg(test)]
mod tests;

use self::{bench::Air, cases::CASES};
use crate::{CaseReport, Filter, Report, RunError, case::run_cases};

/// Shows each case to `progress` as it ends.
pub async fn run(filter: &Filter, progress: impl FnMut(&CaseReport)) -> Result<Report, RunError> {
    Ok(run_cases(&mut Air::default(), &filter.select(CASES)?, progress).await)
}
