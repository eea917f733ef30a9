//! The network, its radios and their traffic, without I/O.

mod ether;
mod gateways;
mod slot;
#[cfg(test)]
pub(crate) mod tests;
mod travel;
mod wires;

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    time::{Duration, Instant},
};

use r6dc_air::{
    FRAME,
    bearer::{Downlink, Tti, Uplink},
};
use r6dc_service::earliest;
use r6dc_tetrapol::{Address, CellId};

use self::{
    ether::{Ether, SiteId},
    slot::Transceiver,
    travel::{Journey, MEASUREMENT_PERIOD},
    wires::Wires,
};
use crate::{
    Action, ActiveFault, Config, Fault, FaultError, FaultId, Place, RadioError, RadioStatus, ReceivedData,
    ReceivedMessage, Sound,
    direct::Site,
    faults::Faults,
    network::{LinkError, Network, Operation, OperationError, SubscriberStatus},
    radio::Radio,
    traffic::Traffic,
};

/// Radios that are not ready after this much virtual time finish their registration in real time.
const LONGEST_WARM_UP: Duration = Duration::from_secs(120);
/// The warm-up ends this far into a half superframe, so that a radio gate soon finds a BCH.
const FIRST_SLOT: u64 = 90;

pub(crate) type Fleet = BTreeMap<Address, Radio>;

/// A simulated network. Terminals outside it, such as gates, connect by lines.
///
/// After any `handle_*` or `close_line`, drain `poll_transmit`.
#[derive(Debug)]
pub struct Simulator {
    clock: Instant,
    /// What the warm-up has put the simulator's clock ahead of its caller's.
    head_start: Duration,
    next_slot: Instant,
    network: Network,
    ether: Ether,
    wires: Wires,
    radios: Fleet,
    gateways: Vec<Site>,
    /// Side by side, because each is visited in every slot.
    transceivers: Vec<Transceiver>,
    /// Places in `transceivers`, here and below.
    on_air: BTreeMap<SiteId, Vec<usize>>,
    /// The radios that change their place in `on_air` at the next slot.
    retuned: Vec<(usize, SiteId, SiteId)>,
    /// Each radio cell's position and range.
    sites: Vec<(CellId, Place, f64)>,
    journeys: BTreeMap<Address, Journey>,
    next_measurement: Instant,
    /// When each radio is next woken, so that finding the first does not cost more in a large fleet.
    deadlines: BTreeSet<(Instant, Address)>,
    traffic: Option<Traffic>,
    faults: Faults,
    to_lines: VecDeque<(Tti, Downlink)>,
    sounds: VecDeque<Sound>,
}

impl Simulator {
    /// Starts the network, and lets its radios register under a virtual clock. `config` must have passed validation.
    pub fn new(now: Instant, config: &Config) -> Self {
        let mut radios: Fleet = (config.radios.iter())
            .flat_map(|range| {
                range.addresses().map(move |address| (address, Radio::new(now, address, range, config)))
            })
            .collect();
        let (mut transceivers, mut on_air) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for radio in radios.values_mut().filter(|radio| radio.is_on_air()) {
            radio.transceiver = Some(transceivers.len());
            on_air.entry(radio.site()).or_default().push(transceivers.len());
            transceivers.push(Transceiver::new(radio, config));
        }
        let mut network = Network::new(now, config.network.clone());
        let mut simulator = Self {
            clock: now,
            head_start: Duration::ZERO,
            next_slot: now,
            ether: Ether::new(now, config, &mut network),
            network,
            wires: Wires::default(),
            transceivers,
            on_air,
            retuned: Vec::new(),
            sites: config.network.sites().collect(),
            journeys: BTreeMap::new(),
            next_measurement: now,
            deadlines: BTreeSet::new(),
            radios,
            gateways: config.gateways.iter().filter_map(|gateway| Site::new(now, gateway, config)).collect(),
            traffic: None,
            faults: Faults::default(),
            to_lines: VecDeque::new(),
            sounds: VecDeque::new(),
        };
        // The radios are switched on before the first BCH.
        simulator.radios.keys().copied().collect::<Vec<_>>().into_iter().for_each(|address| {
            simulator.drive(now, address, |_| ());
        });
        simulator.advance(now);
        while simulator.head_start < LONGEST_WARM_UP
            && !((simulator.ether.is_empty() || simulator.ether.slot() % 100 == FIRST_SLOT)
                && simulator.is_ready())
        {
            simulator.head_start += FRAME;
            simulator.advance(now);
        }
        simulator.traffic = config.traffic.enabled.then(|| Traffic::new(simulator.clock, config));
        simulator
    }

    /// Whether every radio is registered and on its group, but those that are off, barred or have a bad channel.
    pub fn is_ready(&self) -> bool {
        self.radios.values().all(|radio| {
            (radio.is_ready() || !radio.is_on() || radio.is_barred() || !radio.channel().is_perfect())
                && self.handset(radio.address()).is_none_or(|handset| handset.is_ready(radio))
        })
    }

    /// In order of address.
    pub fn radios(&self) -> impl Iterator<Item = RadioStatus> {
        self.radios.values().map(|radio| self.status_of(radio))
    }

    pub fn radio(&self, address: Address) -> Result<RadioStatus, RadioError> {
        self.radios.get(&address).map(|radio| self.status_of(radio)).ok_or(RadioError::Unknown(address))
    }

    /// The last thousand messages that a radio received, oldest first.
    pub fn messages(&self, address: Address) -> Result<Vec<ReceivedMessage>, RadioError> {
        let direct = self.handset(address).map(|handset| handset.inbox.iter().cloned().collect());
        direct.or_else(|| self.radios.get(&address).map(Radio::messages)).ok_or(RadioError::Unknown(address))
    }

    /// The same for packets, datagrams and broadcasts.
    pub fn data(&self, address: Address) -> Result<Vec<ReceivedData>, RadioError> {
        self.radios.get(&address).map(Radio::data).ok_or(RadioError::Unknown(address))
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn subscriber(&self, address: Address) -> Option<SubscriberStatus> {
        self.network.subscriber_status(self.clock, address)
    }

    pub fn operate(&mut self, now: Instant, operation: Operation) -> Result<(), OperationError> {
        let now = self.advance(now);
        let outcome = self.network.operate(now, operation);
        self.deliver(now);
        outcome
    }

    /// The names of the messages that the radios have sent and received since the last call, in order. The first call starts the trace.
    pub fn take_trace(&mut self) -> Vec<&'static str> {
        if self.ether.trace.is_none() {
            self.radios.values_mut().for_each(|radio| radio.trace = Some(Default::default()));
        }
        self.ether.trace.replace(Vec::new()).unwrap_or_default()
    }

    /// From now on, [`Self::poll_sound`] must be drained too.
    pub fn trace_sounds(&mut self) {
        self.radios.values_mut().for_each(|radio| radio.sounds = Some(Default::default()));
    }

    /// The next voice frame that a radio spoke or played, unless it was the same as the one before.
    pub fn poll_sound(&mut self) -> Option<Sound> {
        self.sounds.pop_front()
    }

    /// What a radio has played since the last call, at 8 kHz, without the silence between transmissions.
    ///
    /// Decoding happens here, so a caller in real time bounds the work with `most_frames`.
    pub fn take_heard(&mut self, address: Address, most_frames: usize) -> Result<Vec<i16>, RadioError> {
        if let Some(handset) = self.handset_mut(address) {
            return Ok(handset.loudspeaker.take(most_frames));
        }
        Ok(self.radios.get_mut(&address).ok_or(RadioError::Unknown(address))?.take_heard(most_frames))
    }

    pub fn handle_action(
        &mut self,
        now: Instant,
        address: Address,
        action: Action,
    ) -> Result<(), RadioError> {
        let now = self.advance(now);
        self.act(now, address, action)
    }

    fn act(&mut self, now: Instant, address: Address, action: Action) -> Result<(), RadioError> {
        let outcome = match action {
            action if self.handset(address).is_some() => self.act_in_direct_mode(now, address, action),
            Action::Move { to, time } => Some(self.set_out(now, address, to, time)),
            action => self.drive(now, address, |radio| radio.handle_action(now, action)),
        };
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
        let now = self.advance(now);
        fault.check(self.network.config())?;
        let started = self.faults.start(now, fault, length)?;
        self.apply_fallbacks(now);
        Ok(started)
    }

    pub fn end_fault(&mut self, now: Instant, id: FaultId) -> Result<(), FaultError> {
        let now = self.advance(now);
        self.faults.end(id)?;
        self.apply_fallbacks(now);
        Ok(())
    }

    pub fn end_faults(&mut self, now: Instant) {
        let now = self.advance(now);
        self.faults.end_all();
        self.apply_fallbacks(now);
    }

    /// Those in force, oldest first.
    pub fn faults(&self, now: Instant) -> impl Iterator<Item = ActiveFault> {
        self.faults.list(now + self.head_start)
    }

    /// Gives a new line its identity; `None` when all are taken.
    pub fn open_line(&mut self) -> Option<Tti> {
        self.network.open_link()
    }

    /// The terminal is gone: its registration and its calls end.
    pub fn close_line(&mut self, now: Instant, line: Tti) {
        let now = self.advance(now);
        self.ether.remove_remote(line);
        self.network.close_link(now, line);
        self.deliver(now);
    }

    /// On an error the caller closes the line.
    pub fn handle_uplink(&mut self, now: Instant, line: Tti, uplink: Uplink) -> Result<(), LinkError> {
        let now = self.advance(now);
        let outcome = match uplink {
            Uplink::Listen(cell) => self.ether.add_remote(line, cell),
            Uplink::Air(burst) => self.ether.carry_remote(now, line, burst, &mut self.network),
            uplink => self.network.handle_uplink(now, line, uplink),
        };
        self.deliver(now);
        outcome
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.advance(now);
    }

    /// Meets each deadline at its own time, so that a stall delays the radio channels and damages nothing. Gives
    /// the time by the simulator's own clock.
    fn advance(&mut self, now: Instant) -> Instant {
        let now = self.clock.max(now + self.head_start);
        while let Some(deadline) = self.next_deadline().filter(|deadline| *deadline <= now) {
            self.clock = self.clock.max(deadline);
            self.meet_deadlines(self.clock);
        }
        self.clock = now;
        now
    }

    fn meet_deadlines(&mut self, now: Instant) {
        self.network.handle_timeout(now);
        self.deliver(now);
        if self.faults.expire(now) {
            self.apply_fallbacks(now);
        }
        while let Some(&(deadline, address)) = self.deadlines.first()
            && deadline <= now
        {
            self.deadlines.pop_first();
            self.drive(now, address, |radio| {
                radio.wake_at = None;
                radio.handle_timeout(now);
            });
            self.deliver(now);
        }
        while let Some((address, action)) =
            self.traffic.as_mut().and_then(|traffic| traffic.poll_action(now, &self.radios))
        {
            if let Err(error) = self.act(now, address, action) {
                tracing::debug!(radio = %address, "background traffic skipped a turn: {error}");
            }
        }
        if self.next_measurement <= now {
            self.next_measurement = now + MEASUREMENT_PERIOD;
            self.journeys
                .keys()
                .copied()
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|address| self.measure(now, address));
            self.deliver(now);
        }
        self.run_gateways(now);
        if self.next_slot <= now && !self.ether.is_empty() {
            self.next_slot += FRAME;
            self.run_slot(now);
        }
    }

    /// The next thing to send, and the line that it goes to.
    pub fn poll_transmit(&mut self) -> Option<(Tti, Downlink)> {
        self.to_lines.pop_front()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.next_deadline().map(|deadline| deadline.max(self.clock) - self.head_start)
    }

    fn next_deadline(&self) -> Option<Instant> {
        earliest([
            (!self.ether.is_empty()).then_some(self.next_slot),
            self.gateways.iter().map(|site| site.next_slot).min(),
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

        let site = radio.site();
        let outcome = input(radio);
        match radio.transceiver.and_then(|place| Some((place, self.transceivers.get_mut(place)?))) {
            Some((place, transceiver)) => {
                if radio.site() != site {
                    self.retuned.push((place, site, radio.site()));
                    transceiver.change_cell();
                }
                transceiver.follow(now, radio);
            }
            None => self.wires.carry_uplink(now, radio, &mut self.network),
        }
        if let Some((all, own)) = self.ether.trace.as_mut().zip(radio.trace.as_mut()) {
            all.append(&mut own.names);
        }
        if let Some(sounds) = &mut radio.sounds {
            self.sounds.extend(sounds.noted.drain(..));
        }
        // Each voice frame puts a deadline off. To wake the radio early costs less than to follow that.
        if let Some(deadline) =
            radio.poll_timeout().filter(|deadline| radio.wake_at.is_none_or(|at| *deadline < at))
        {
            if let Some(later) = radio.wake_at.replace(deadline) {
                self.deadlines.remove(&(later, address));
            }
            self.deadlines.insert((deadline, address));
        }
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
            let Some(downlink) = self.ether.deliver(tti, downlink, &self.network) else { continue };
            match self.wires.radio(tti) {
                Some(address) => _ = self.drive(now, address, |radio| radio.handle_downlink(now, downlink)),
                None => self.to_lines.push_back((tti, downlink)),
            }
        }
    }
}
