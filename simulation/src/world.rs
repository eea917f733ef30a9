//! All the parts, what joins them, and the clock.

mod i3;
mod lines;
mod pipe;
mod rtp;

use std::{
    fmt,
    time::{Duration, Instant},
};

use r6dc_air::vocoder::Codec;
use r6dc_dac::Dac;
use r6dc_service::earliest;
use r6dc_swmi::Simulator;

pub(crate) use self::rtp::Weather;
use crate::{
    Bug, Invariant, Report, Violation,
    centre::{Centre, Disk},
    chance::Chance,
    checks::Checks,
    people::Desk,
    region::{self, Region},
};

/// Exchanges at one instant, beyond which the parts count as caught in a loop.
const MOST_EXCHANGES: usize = 10_000;
static DIGEST: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_XZ);

pub(crate) type Trace = Box<dyn FnMut(Duration, fmt::Arguments)>;

pub(crate) struct World {
    pub start: Instant,
    pub now: Instant,
    pub chance: Chance,
    pub region: Region,
    pub bug: Option<Bug>,
    pub network: Simulator,
    /// `None` while it is down, as is the centre.
    pub dac: Option<Dac>,
    dac_file: r6dc_dac::State,
    pub centre: Option<Centre>,
    pub disk: Disk,
    pub desks: [Desk; 3],
    pub i3: i3::Link,
    pub lines: lines::Lines,
    pub rtp: rtp::Circuits,
    pub checks: Checks,
    pub report: Report,
    digest: crc::Digest<'static, u64>,
    trace: Option<Trace>,
}

impl World {
    pub fn new(seed: u64, bug: Option<Bug>, trace: Option<Trace>) -> Self {
        // Only differences from it are ever used.
        let now = Instant::now();
        let mut chance = Chance::new(seed);
        let region = Region::draw(&mut chance, seed);
        let mut world = Self {
            start: now,
            now,
            network: Simulator::new(now, &region.network),
            chance,
            region,
            bug,
            dac: None,
            dac_file: Default::default(),
            centre: None,
            disk: Disk::default(),
            desks: Default::default(),
            i3: Default::default(),
            lines: Default::default(),
            rtp: Default::default(),
            checks: Checks::default(),
            report: Report { seed, ..Report::default() },
            digest: DIGEST.digest(),
            trace,
        };
        world.network.trace_sounds();
        world.start_dac();
        world.start_centre();
        world
    }

    pub fn elapsed(&self) -> Duration {
        self.now - self.start
    }

    pub fn trace(&mut self, what: fmt::Arguments) {
        if let Some(trace) = &mut self.trace {
            trace(self.now - self.start, what);
        }
    }

    pub fn digest(&mut self, bytes: &[u8]) {
        self.digest.update(&(self.elapsed().as_millis() as u64).to_le_bytes());
        self.digest.update(bytes);
    }

    pub fn violate(&mut self, invariant: Invariant, detail: String) {
        let seconds = self.elapsed().as_secs_f64();
        self.report.violation.get_or_insert(Violation { invariant, seconds, detail });
    }

    pub fn is_sound(&self) -> bool {
        self.report.violation.is_none()
    }

    pub fn finish(self) -> Report {
        Report {
            hours: self.elapsed().as_secs_f64() / 3600.0,
            violations: self.report.violation.is_some().into(),
            digest: format!("{:016x}", self.digest.finalize()),
            ..self.report
        }
    }

    /// Its registers, its mailboxes and its radios all start afresh.
    pub fn restart_network(&mut self) {
        self.settle();
        self.note_what_radios_got();
        self.checks.ledger.excuse_what_the_network_holds();
        self.region.network.network.first_mail_id = self.chance.number();
        self.network = Simulator::new(self.now, &self.region.network);
        self.network.trace_sounds();
        self.lose_all_lines();
    }

    pub fn stop_dac(&mut self, closes_sockets: bool) {
        if self.dac.take().is_some() {
            self.close_i3_at_dac(closes_sockets);
            self.abandon_lines(closes_sockets);
        }
    }

    pub fn start_dac(&mut self) {
        if self.dac.is_some() {
            return;
        }
        let file = serde_json::to_vec(&self.dac_file).unwrap_or_default();
        let state = r6dc_dac::State::parse(&file).ok().filter(|_| self.bug != Some(Bug::ForgetfulDac));
        let seed = self.chance.number();
        let mut dac =
            Dac::restore(self.now, &self.region.dac, state.unwrap_or_default(), seed, region::circuit);
        dac.set_codec(Codec::Tags);
        dac.gates().for_each(|gate| self.lines.reopen(gate, self.now));
        self.dac = Some(dac);
    }

    pub fn run_for(&mut self, time: Duration) {
        self.run_until(self.now + time);
    }

    /// It goes on to the next multiple of the region's grain.
    pub fn run_until(&mut self, end: Instant) {
        self.settle();
        let grain = self.region.grain;
        while self.now < end && self.is_sound() {
            let dcs = self.centre.as_ref().and_then(|centre| centre.dcs.poll_timeout());
            let (network, dac) = (self.network.poll_timeout(), self.dac.as_ref().and_then(Dac::poll_timeout));
            let tick = self.centre.as_ref().map(|centre| centre.switch.poll_timeout());
            self.now += grain;
            if tick.is_none_or(|tick| tick > self.now) {
                let pipes = [self.i3.poll_timeout(), self.lines.poll_timeout(), self.rtp.poll_timeout()];
                let next = earliest([dcs, network, dac, tick].into_iter().chain(pipes))
                    .map_or(end, |it| it.min(end));
                while self.now < next {
                    self.now += grain;
                }
            }
            let now = self.now;
            let is_due = |deadline: Option<Instant>| deadline.is_some_and(|deadline| deadline <= now);
            if is_due(network) {
                self.network.handle_timeout(now);
            }
            self.dac.iter_mut().filter(|_| is_due(dac)).for_each(|dac| dac.handle_timeout(now));
            self.centre.iter_mut().filter(|_| is_due(dcs)).for_each(|centre| centre.dcs.handle_timeout(now));
            if is_due(tick) {
                self.tick();
            }
            self.settle();
        }
    }

    /// Carries all that is due between the parts, until none has more to say.
    pub fn settle(&mut self) {
        for _ in 0..MOST_EXCHANGES {
            if !(self.carry_lines() | self.carry_rtp() | self.carry_i3() | self.serve_centre()) {
                if let Some(state) = self.dac.as_mut().and_then(Dac::poll_state) {
                    self.dac_file = state;
                }
                return self.write_disk();
            }
        }
        self.violate(Invariant::Alive, "the parts answer each other without end".into());
    }
}
