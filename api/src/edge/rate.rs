//! The rate of requests from each address.

use std::{
    collections::HashMap,
    net::IpAddr,
    num::NonZeroU32,
    time::{Duration, Instant},
};

/// A client that has been quiet may send this long's worth of requests at once.
const BURST: Duration = Duration::from_secs(10);
const FEWEST_TO_PRUNE: usize = 1024;

pub(super) struct Rate {
    cost: Duration,
    /// When each address will have paid for what it has sent.
    paid_at: HashMap<IpAddr, Instant>,
    prune_at: usize,
}

impl Rate {
    pub fn new(per_second: NonZeroU32) -> Self {
        Self {
            cost: Duration::from_secs(1) / per_second.get(),
            paid_at: HashMap::new(),
            prune_at: FEWEST_TO_PRUNE,
        }
    }

    /// A refused request costs nothing.
    pub fn admits(&mut self, now: Instant, address: IpAddr) -> bool {
        if self.paid_at.len() >= self.prune_at {
            self.paid_at.retain(|_, paid_at| *paid_at > now);
            self.prune_at = FEWEST_TO_PRUNE.max(2 * self.paid_at.len());
        }
        let paid_at = self.paid_at.entry(address).or_insert(now);
        let next = now.max(*paid_at) + self.cost;
        let admitted = next <= now + BURST;
        if admitted {
            *paid_at = next;
        }
        admitted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_address_has_its_own_burst_and_rate_and_is_forgotten_when_quiet() {
        let (mut rate, start) = (Rate::new(NonZeroU32::new(5).unwrap()), Instant::now());
        let address = |number: u32| IpAddr::from(number.to_be_bytes());
        let mut admitted = |second, number| {
            (0..100).filter(|_| rate.admits(start + Duration::from_secs(second), address(number))).count()
        };
        assert_eq!([admitted(0, 1), admitted(0, 2), admitted(1, 1), admitted(600, 1)], [50, 50, 5, 50]);
        for number in 1000..10_000 {
            assert!(rate.admits(start + Duration::from_secs(number.into()), address(number)));
        }
        assert!(rate.paid_at.len() <= FEWEST_TO_PRUNE);
    }
}
