//! Limits on failed sign-ins, such that a stranger cannot lock a dispatcher out of their own desk.

use std::{
    collections::{HashMap, HashSet},
    net::{IpAddr, Ipv6Addr},
    time::{Duration, Instant},
};

use crate::{Error, Result};

const WINDOW: Duration = Duration::from_secs(60);
const PER_NAME_AND_ADDRESS: u32 = 5;
const PER_NAME: u32 = 20;
/// A whole shift may sign in at once through one proxy.
const PER_ADDRESS: u32 = 100;
const MOST_FAMILIAR: usize = 65_536;

type Key = (Option<String>, Option<IpAddr>);

#[derive(Debug, Default)]
pub(crate) struct Throttle {
    /// When each window ends, and the attempts in it.
    windows: HashMap<Key, (Instant, u32)>,
    /// Where each name has signed in before.
    familiar: HashSet<(String, IpAddr)>,
}

impl Throttle {
    /// An attempt counts as failed until it succeeds, so that many at once get no further than many in turn.
    pub fn attempt(&mut self, now: Instant, name: &str, address: IpAddr) -> Result<()> {
        self.windows.retain(|_, (end, _)| *end > now);
        let limits = self.limits(name, address);
        let full =
            limits.iter().filter_map(|(key, most)| self.windows.get(key).filter(|(_, count)| count >= most));
        if let Some(end) = full.map(|&(end, _)| end).max() {
            return Err(Error::Throttled { seconds: (end - now).as_secs_f64().ceil() as u64 });
        }
        for (key, _) in limits {
            self.windows.entry(key).or_insert((now + WINDOW, 0)).1 += 1;
        }
        Ok(())
    }

    pub fn succeeded(&mut self, name: &str, address: IpAddr) {
        for (key, _) in self.limits(name, address) {
            self.windows.entry(key).and_modify(|(_, count)| *count = count.saturating_sub(1));
        }
        if self.familiar.len() >= MOST_FAMILIAR {
            self.familiar.clear();
        }
        self.familiar.insert((name.to_owned(), site(address)));
    }

    fn limits(&self, name: &str, address: IpAddr) -> Vec<(Key, u32)> {
        let (name, address) = (name.to_owned(), site(address));
        let mut limits = vec![((Some(name.clone()), Some(address)), PER_NAME_AND_ADDRESS)];
        if !self.familiar.contains(&(name.clone(), address)) {
            limits.extend([((Some(name), None), PER_NAME), ((None, Some(address)), PER_ADDRESS)]);
        }
        limits
    }
}

/// One IPv6 host commands a whole /64.
fn site(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guessing_is_slowed_but_the_usual_desk_stays_open() {
        let (mut throttle, now, host) =
            (Throttle::default(), Instant::now(), |last| IpAddr::from([192, 0, 2, last]));
        throttle.attempt(now, "desk", host(0)).unwrap();
        throttle.succeeded("desk", host(0));
        let mut passed = |tries: Vec<(String, IpAddr)>| {
            tries.iter().filter(|(name, from)| throttle.attempt(now, name, *from).is_ok()).count()
        };
        assert_eq!(passed(vec![("desk".into(), host(1)); 9]), 5);
        assert_eq!(passed((2..99).map(|last| ("desk".into(), host(last))).collect()), 15);
        let one_site =
            |number| (format!("user{number}"), IpAddr::from([0x2001, 0xdb8, 0, 0, 0, 0, 0, number]));
        assert_eq!(passed((0..200).map(one_site).collect()), 100);
        assert_eq!(passed(vec![("desk".into(), host(0))]), 1);
        assert!(matches!(throttle.attempt(now, "desk", host(1)), Err(Error::Throttled { seconds: 60 })));
        throttle.attempt(now + WINDOW, "desk", host(1)).unwrap();
    }
}
