//! Random traffic: each kind arrives as a Poisson process, at radios drawn evenly.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::{Duration, Instant},
};

use r6dc_air::terminal::CallRequest;
use r6dc_service::Seconds;
use r6dc_swmi::{Action, CodedSpeech, Config, Destination, Service, Simulator};
use r6dc_tetrapol::{Address, CallPriority, CellId, StatusContent};
use serde::Deserialize;

/// Of each kind, in an hour.
const HIGHEST_RATE: f64 = 1_000_000.0;
/// Radios that are tried for one arrival. If all are busy, it is dropped.
const DRAWS: usize = 50;
const JOURNEY: Duration = Duration::from_secs(120);

/// The `[load]` table. Its rates are for the whole fleet, in an hour.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Load {
    talk: f64,
    centre_calls: f64,
    radio_calls: f64,
    statuses: f64,
    moves: f64,
    emergencies: f64,
    /// The mean time from dialling to hanging up, which is exponential.
    call_seconds: Seconds,
}

impl Default for Load {
    fn default() -> Self {
        Self {
            talk: 0.0,
            centre_calls: 0.0,
            radio_calls: 0.0,
            statuses: 0.0,
            moves: 0.0,
            emergencies: 0.0,
            call_seconds: Seconds::from_secs(30),
        }
    }
}

#[derive(Debug, Clone, Copy)]
enum Kind {
    Talk,
    CentreCall,
    RadioCall,
    Status,
    Move,
    Emergency,
}

impl Load {
    fn rates(&self) -> [(Kind, f64); 6] {
        use Kind::*;
        [
            (Talk, self.talk),
            (CentreCall, self.centre_calls),
            (RadioCall, self.radio_calls),
            (Status, self.statuses),
            (Move, self.moves),
            (Emergency, self.emergencies),
        ]
    }

    pub fn check(&self) -> Result<(), String> {
        match self.rates().iter().all(|(_, rate)| (0.0..=HIGHEST_RATE).contains(rate)) {
            true => Ok(()),
            false => Err(format!("a rate is from 0 to {HIGHEST_RATE} an hour")),
        }
    }
}

pub(crate) struct Generator {
    load: Load,
    random: fastrand::Rng,
    radios: Vec<(Address, Service)>,
    cells: Vec<CellId>,
    clips: Vec<(Service, CodedSpeech)>,
    next: Option<Instant>,
    /// The callers, by when they hang up.
    hang_ups: BTreeSet<(Instant, Address)>,
    /// Whom each caller has dialled. Neither is drawn again until the caller has hung up.
    engaged: BTreeMap<Address, Option<Address>>,
    pub actions: u64,
}

impl Generator {
    pub fn new(now: Instant, load: &Load, config: &Config) -> Self {
        let cells: Vec<_> =
            config.network.cells.iter().filter(|cell| !cell.line).map(|cell| cell.id).collect();
        let in_the_field = config.radios.iter().filter(|range| cells.contains(&range.cell));
        let radios = in_the_field
            .flat_map(|range| range.addresses().map(|address| (address, range.service)))
            .collect();
        let services =
            [Service::Fire, Service::Ambulance, Service::Police].into_iter().filter(|_| load.talk > 0.0);
        let clips =
            services.flat_map(|service| service.clips().map(move |clip| (service, CodedSpeech::new(clip))));
        let mut generator = Self {
            load: load.clone(),
            random: fastrand::Rng::with_seed(config.traffic.seed),
            radios,
            cells,
            clips: clips.collect(),
            next: None,
            hang_ups: BTreeSet::new(),
            engaged: BTreeMap::new(),
            actions: 0,
        };
        generator.schedule(now);
        generator
    }

    fn total_rate(&self) -> f64 {
        self.load.rates().iter().map(|(_, rate)| rate).sum()
    }

    fn exponential(&mut self, mean_seconds: f64) -> Option<Duration> {
        Duration::try_from_secs_f64(-mean_seconds * (1.0 - self.random.f64()).ln()).ok()
    }

    fn schedule(&mut self, after: Instant) {
        self.next = self.exponential(3600.0 / self.total_rate()).and_then(|gap| after.checked_add(gap));
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        r6dc_service::earliest([self.next, self.hang_ups.first().map(|(at, _)| *at)])
    }

    pub fn handle_timeout(&mut self, now: Instant, simulator: &mut Simulator) {
        while let Some(&(at, caller)) = self.hang_ups.first().filter(|(at, _)| *at <= now) {
            self.hang_ups.remove(&(at, caller));
            self.engaged.remove(&caller).flatten().map(|called| self.engaged.remove(&called));
            // The call may have ended by itself.
            let _ = simulator.handle_action(now, caller, Action::HangUp);
        }
        while let Some(due) = self.next.filter(|due| *due <= now) {
            self.schedule(due);
            if let Some((address, action)) = self.arrival(now, simulator) {
                self.actions += u64::from(simulator.handle_action(now, address, action).is_ok());
            }
        }
    }

    fn free_radio(&mut self, simulator: &Simulator, except: Option<Address>) -> Option<(Address, Service)> {
        (0..DRAWS).filter_map(|_| self.random.choice(&self.radios).copied()).find(|&(address, _)| {
            Some(address) != except
                && !self.engaged.contains_key(&address)
                && simulator.radio(address).is_ok_and(|it| it.registered && it.call.is_none())
        })
    }

    fn arrival(&mut self, now: Instant, simulator: &Simulator) -> Option<(Address, Action)> {
        let mut share = self.random.f64() * self.total_rate();
        let (kind, _) = self.load.rates().into_iter().find(|(_, rate)| {
            share -= rate;
            share < 0.0
        })?;
        let (address, service) = self.free_radio(simulator, None)?;
        let action = match kind {
            Kind::Talk => {
                let own: Vec<_> = self.clips.iter().filter(|(own, _)| *own == service).collect();
                Action::TalkCoded(self.random.choice(own)?.1.clone())
            }
            Kind::CentreCall => self.call(now, address, None)?,
            Kind::RadioCall => {
                let (called, _) = self.free_radio(simulator, Some(address))?;
                self.call(now, address, Some(called))?
            }
            Kind::Status => Action::Message {
                to: None,
                content: StatusContent::Code(self.random.u8(1..=6)),
                priority: CallPriority::Routine,
            },
            Kind::Move => {
                Action::Move { to: Destination::Cell(*self.random.choice(&self.cells)?), time: JOURNEY }
            }
            Kind::Emergency => Action::Emergency,
        };
        Some((address, action))
    }

    fn call(&mut self, now: Instant, caller: Address, called: Option<Address>) -> Option<Action> {
        let length = self.exponential(self.load.call_seconds.get().as_secs_f64())?;
        self.hang_ups.insert((now + length, caller));
        self.engaged.extend(called.map(|called| (called, None)).into_iter().chain([(caller, called)]));
        Some(Action::Call(CallRequest::new(called.into_iter().collect(), CallPriority::Routine)))
    }
}

#[cfg(test)]
mod tests;
