//! Delays between attempts to reconnect.

use std::time::Duration;

/// Doubles from 100 ms to 2 s, and never gives up. The cap is low because a link that is back must be used soon.
#[derive(Debug, Clone, Default)]
pub struct Backoff {
    failures: u32,
}

impl Backoff {
    const FIRST: Duration = Duration::from_millis(100);
    const LONGEST: Duration = Duration::from_secs(2);

    /// Counts a failure, and gives the wait before the next attempt.
    pub fn next_delay(&mut self) -> Duration {
        let delay = Self::FIRST.saturating_mul(2_u32.saturating_pow(self.failures)).min(Self::LONGEST);
        self.failures = self.failures.saturating_add(1);
        delay
    }

    pub fn reset(&mut self) {
        self.failures = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_to_a_cap_and_restarts_after_success() {
        let mut backoff = Backoff::default();
        let delays: Vec<_> = (0..100).map(|_| backoff.next_delay().as_millis()).collect();
        assert_eq!(delays[..6], [100, 200, 400, 800, 1600, 2000]);
        assert_eq!(delays[99], 2000);
        backoff.reset();
        assert_eq!(backoff.next_delay().as_millis(), 100);
    }
}
