//! The network's keys, and their renewal (5.10).

use std::{collections::BTreeMap, time::Instant};

use r6dc_air::{
    message::{DeliveredKey, Key, Standing},
    security::{Challenge, Secret},
};

use super::{KeyNumber, Network, Timer, orders::Order};

#[derive(Debug)]
pub(super) struct Keys {
    /// Seeded, so that a run can be repeated. These keys guard nothing real.
    random: fastrand::Rng,
    secrets: BTreeMap<Key, Secret>,
    /// The RNK that calls use.
    pub current: Key,
    /// The one that is being delivered in its place.
    next: Option<Key>,
}

impl Keys {
    pub fn new(seed: u64) -> Self {
        let mut keys = Self {
            random: fastrand::Rng::with_seed(seed),
            secrets: BTreeMap::new(),
            current: Key::NETWORK,
            next: None,
        };
        let numbered = (KeyNumber::MIN.get()..=KeyNumber::MAX.get()).map(Key::numbered);
        keys.secrets = numbered.chain([Key::NETWORK]).map(|key| (key, keys.draw())).collect();
        keys
    }

    pub fn draw(&mut self) -> Secret {
        Secret(self.random.u128(..).to_be_bytes())
    }

    pub fn challenge(&mut self) -> Challenge {
        self.random.u64(..).to_be_bytes()
    }

    pub fn network_keys(&self) -> impl Iterator<Item = Key> {
        [self.current].into_iter().chain(self.next)
    }

    pub fn wrapped(&self, key: Key, tkk: &Secret) -> DeliveredKey {
        DeliveredKey {
            key,
            wrapped: self.secrets.get(&key).map(|secret| tkk.wrap(secret)).unwrap_or_default(),
        }
    }

    /// Ciphers a packet, or deciphers it.
    pub fn cipher(&self, key: Key, challenge: &Challenge, mut data: Vec<u8>) -> Vec<u8> {
        if let Some(secret) = self.secrets.get(&key) {
            secret.cipher(challenge, &mut data);
        }
        data
    }

    pub fn for_speech(&self, encrypted: bool, number: Option<KeyNumber>) -> Key {
        match number {
            Some(number) => Key::numbered(number.get()),
            None if encrypted => self.current,
            None => Key::CLEAR,
        }
    }

    pub fn finish_renewal(&mut self) {
        self.current = self.next.take().unwrap_or(self.current);
    }
}

impl Network {
    /// Calls keep the old key until every terminal within reach has the new one, or the time is up.
    pub(super) fn renew_network_key(&mut self, now: Instant) {
        if self.keys.next.is_none() {
            let next =
                Key { key_index: self.keys.current.key_index % KeyNumber::MAX.get() + 1, ..Key::NETWORK };
            let secret = self.keys.draw();
            self.keys.secrets.insert(next, secret);
            self.keys.next = Some(next);
        }
        self.timers.set(Timer::Renewal, now + self.config.timers.key_renewal);
        for address in self.subscribers.keys().copied().collect::<Vec<_>>() {
            self.order(now, address, Order::NetworkKey);
        }
    }

    pub(super) fn review_renewal(&mut self) {
        let mut present =
            self.subscribers.values().filter(|it| it.location.is_some() && it.standing == Standing::Enabled);
        if self.keys.next.is_some()
            && present.all(|it| it.orders.all().all(|order| order != Order::NetworkKey))
        {
            self.keys.finish_renewal();
        }
    }
}
