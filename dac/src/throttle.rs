//! Keeps a flood of bad input from flooding the log.

use std::time::{Duration, Instant};

/// Counts faults, and lets one in every period be logged.
#[derive(Debug, Default)]
pub(crate) struct Throttle {
    total: u64,
    quiet_until: Option<Instant>,
}

impl Throttle {
    const PERIOD: Duration = Duration::from_secs(5);

    /// Counts one fault. Gives the total so far if this one should be logged.
    pub fn count(&mut self, now: Instant) -> Option<u64> {
        self.total += 1;
        if self.quiet_until.is_some_and(|until| now < until) {
            return None;
        }
        self.quiet_until = Some(now + Self::PERIOD);
        Some(self.total)
    }

    pub fn total(&self) -> u64 {
        self.total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logs_once_a_period_and_counts_all() {
        let (mut throttle, start) = (Throttle::default(), Instant::now());
        let logged: Vec<_> = (0..12).filter_map(|s| throttle.count(start + Duration::from_secs(s))).collect();
        assert_eq!((logged, throttle.total()), (vec![1, 6, 11], 12));
    }
}
