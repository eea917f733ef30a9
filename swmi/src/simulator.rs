//! The network, its radios and their traffic, without I/O.

mod ether;
#[cfg(test)]
pub(crate) mod tests;

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    time::{Duration, Instant},
};

use r6dc_air::bearer::{Downlink, Tti, Uplink};
use r6dc_service::earliest;
use r6dc_tetrapol::Address;

use self::ether::Ether;
use crate::{
    Action, ActiveFault, Config, Fault, FaultError, FaultId, RadioError, RadioStatus, ReceivedMessage,
    faults::Faults,
    network::{LinkError, Network},
    radio::Radio,
    traffic::Traffic,
};

pub(crate) type Fleet = BTreeMap<Address, Radio>;

/// A simulated network. Terminals outside it, such as gates, connect by lines.
///
/// After any `handle_*` or `close_line`, drain `poll_transmit`.
#[derive(Debug)]
pub struct Simulator {
    network: Network,
    ether: Ether,
    radios: Fleet,
    /// Each radio's next deadline, so that finding the first does not cost more in a large fleet.
    deadlines: BTreeSet<(Instant, Address)>,
    traffic: Option<Traffic>,
    faults: Faults,
    to_lines: VecDeque<(Tti, Downlink)>,
}

impl Simulator {
    /// Starts the network and switches the radios on. `config` must have passed validation.
    pub fn new(now: Instant, config: &Config) -> Self {
        let radios: Fleet = (config.radios.iter())
            .flat_map(|range| {
                range.addresses().map(move |address| (address, Radio::new(address, range, config)))
            })
            .collect();
        let mut simulator = Self {
            network: Network::new(now, config.network.clone()),
            ether: Ether::default(),
            deadlines: radios.keys().map(|&address| (now, address)).collect(),
            radios,
            traffic: config.traffic.enabled.then(|| Traffic::new(now, config)),
            faults: Faults::new(&config.network),
            to_lines: VecDeque::new(),
        };
        simulator.handle_timeout(now);
        simulator
    }

    /// Whether every radio that is on is registered and on its group.
    pub fn is_ready(&self) -> bool {
        self.radios.values().all(|radio| radio.is_ready() || !radio.is_on())
    }

    /// In order of address.
    pub fn radios(&self) -> impl Iterator<Item = RadioStatus> {
        self.radios.values().map(Radio::status)
    }

    pub fn radio(&self, address: Address) -> Result<RadioStatus, RadioError> {
        self.radios.get(&address).map(Radio::status).ok_or(RadioError::Unknown(address))
    }

    /// The last thousand messages that a radio received, oldest first.
    pub fn messages(&self, address: Address) -> Result<Vec<ReceivedMessage>, RadioError> {
        self.radios.get(&address).map(Radio::messages).ok_or(RadioError::Unknown(address))
    }

    /// What a radio has played since the last call, at 8 kHz, without the silence between transmissions.
    ///
    /// Decoding happens here, so a caller in real time bounds the work with `most_frames`.
    pub fn take_heard(&mut self, address: Address, most_frames: usize) -> Result<Vec<i16>, RadioError> {
        Ok(self.radios.get_mut(&address).ok_or(RadioError::Unknown(address))?.take_heard(most_frames))
    }

    pub fn handle_action(
        &mut self,
        now: Instant,
        address: Address,
        action: Action,
    ) -> Result<(), RadioError> {
        let outcome = self.drive(now, address, |radio| radio.handle_action(now, action));
        self.deliver(now);
        outcome.ok_or(RadioError::Unknown(address))?
    }

    /// The simulator applies a fallback. It only keeps the time of the other faults, which its driver reads
    /// from [`Self::faults`].
    pub fn start_fault(
        &mut self,
        now: Instant,
        fault: Fault,
        length: Duration,
    ) -> Result<ActiveFault, FaultError> {
        let started = self.faults.start(now, fault, length)?;
        self.apply_fallbacks(now);
        Ok(started)
    }

    pub fn end_fault(&mut self, now: Instant, id: FaultId) -> Result<(), FaultError> {
        self.faults.end(id)?;
        self.apply_fallbacks(now);
        Ok(())
    }

    pub fn end_faults(&mut self, now: Instant) {
        self.faults.end_all();
        self.apply_fallbacks(now);
    }

    /// Those in force, oldest first.
    pub fn faults(&self, now: Instant) -> impl Iterator<Item = ActiveFault> {
        self.faults.list(now)
    }

    /// Gives a new line its identity; `None` when all are taken.
    pub fn open_line(&mut self) -> Option<Tti> {
        self.network.open_link()
    }

    /// The terminal is gone: its registration and its calls end.
    pub fn close_line(&mut self, now: Instant, line: Tti) {
        self.network.close_link(now, line);
        self.deliver(now);
    }

    /// On an error the caller closes the line.
    pub fn handle_uplink(&mut self, now: Instant, line: Tti, uplink: Uplink) -> Result<(), LinkError> {
        let outcome = self.network.handle_uplink(now, line, uplink);
        self.deliver(now);
        outcome
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        // The network goes first, so that after a stall the radios hear it before they give it up.
        self.network.handle_timeout(now);
        self.deliver(now);
        if self.faults.expire(now) {
            self.apply_fallbacks(now);
        }
        while let Some(&(deadline, address)) = self.deadlines.first()
            && deadline <= now
        {
            self.deadlines.pop_first();
            self.drive(now, address, |radio| radio.handle_timeout(now));
            self.deliver(now);
        }
        while let Some((address, action)) =
            self.traffic.as_mut().and_then(|traffic| traffic.poll_action(now, &self.radios))
        {
            if let Err(error) = self.handle_action(now, address, action) {
                tracing::debug!(radio = %address, "background traffic skipped a turn: {error}");
            }
        }
    }

    /// The next thing to send, and the line that it goes to.
    pub fn poll_transmit(&mut self) -> Option<(Tti, Downlink)> {
        self.to_lines.pop_front()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([
            self.network.poll_timeout(),
            self.faults.poll_timeout(),
            self.deadlines.first().map(|(deadline, _)| *deadline),
            self.traffic.as_ref().and_then(Traffic::poll_timeout),
        ])
    }

    fn apply_fallbacks(&mut self, now: Instant) {
        self.network.set_isolations(now, &self.faults.fallbacks());
        self.deliver(now);
    }

    /// Gives one radio its input, and passes on what comes of it.
    fn drive<T>(&mut self, now: Instant, address: Address, input: impl FnOnce(&mut Radio) -> T) -> Option<T> {
        let radio = self.radios.get_mut(&address)?;
        if let Some(deadline) = radio.poll_timeout() {
            self.deadlines.remove(&(deadline, address));
        }
        let outcome = input(radio);
        self.ether.carry_uplink(now, radio, &mut self.network);
        self.deadlines.extend(radio.poll_timeout().map(|deadline| (deadline, address)));
        while let Some(heard) = radio.poll_heard() {
            if let Some(traffic) = &mut self.traffic {
                traffic.handle_heard(now, radio, heard);
            }
        }
        Some(outcome)
    }

    /// Hands out what the network sends, including its answers to what that sets off.
    fn deliver(&mut self, now: Instant) {
        while let Some((tti, downlink)) = self.network.poll_transmit() {
            match self.ether.radio(tti) {
                Some(address) => _ = self.drive(now, address, |radio| radio.handle_downlink(now, downlink)),
                None => self.to_lines.push_back((tti, downlink)),
            }
        }
    }
}
