//! Timer values and deadlines.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

/// A timer value, written as a number of seconds. It is above zero, and short enough to add to any `Instant`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub struct Seconds(Duration);

impl Seconds {
    const LONGEST: f64 = 366.0 * 86_400.0;

    pub const fn from_secs(seconds: u32) -> Self {
        Self(Duration::from_secs(seconds as u64))
    }

    pub const fn from_millis(millis: u32) -> Self {
        Self(Duration::from_millis(millis as u64))
    }

    pub const fn get(self) -> Duration {
        self.0
    }
}

impl TryFrom<f64> for Seconds {
    type Error = String;

    fn try_from(seconds: f64) -> Result<Self, String> {
        if (0.001..=Self::LONGEST).contains(&seconds) {
            Ok(Self(Duration::from_secs_f64(seconds)))
        } else {
            Err(format!("a duration is a number of seconds from 0.001 to {}, not {seconds}", Self::LONGEST))
        }
    }
}

impl From<Seconds> for f64 {
    fn from(seconds: Seconds) -> f64 {
        seconds.0.as_secs_f64()
    }
}

impl std::ops::Add<Seconds> for Instant {
    type Output = Instant;

    fn add(self, seconds: Seconds) -> Instant {
        self + seconds.0
    }
}

/// The first of the deadlines that are set.
pub fn earliest(deadlines: impl IntoIterator<Item = Option<Instant>>) -> Option<Instant> {
    deadlines.into_iter().flatten().min()
}

/// Waits for a state machine's deadline; for ever when it has none.
pub async fn sleep_until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => tokio::time::sleep_until(deadline.into()).await,
        None => std::future::pending().await,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_timer_that_could_spin_or_overflow_is_refused() {
        for bad in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e30] {
            assert!(Seconds::try_from(bad).is_err(), "{bad}");
        }
        assert_eq!(Seconds::try_from(0.25), Ok(Seconds::from_millis(250)));
    }
}
