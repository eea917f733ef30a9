//! R6-I1, on a network that may lose, delay, reorder and repeat packets.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use r6dc_dac::GateId;

use super::World;
use crate::{
    Bug,
    region::{DPS, circuit},
};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Weather {
    /// In percent, as is the next.
    pub lost: u8,
    pub repeated: u8,
    pub longest_delay: Duration,
    pub until: Instant,
}

#[derive(Debug, Clone, Copy)]
enum Way {
    ToDps,
    ToGate,
}

#[derive(Default)]
pub(crate) struct Circuits {
    pub weather: Option<Weather>,
    delayed: BTreeMap<(Instant, u32), (Way, GateId, Vec<u8>)>,
    count: u32,
}

impl Circuits {
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.delayed.first_key_value().map(|((due, _), _)| *due)
    }
}

impl World {
    pub(super) fn carry_rtp(&mut self) -> bool {
        let mut has_moved = false;
        while let Some(packet) = self.rtp.delayed.first_entry().filter(|packet| packet.key().0 <= self.now) {
            let (way, gate, bytes) = packet.remove();
            self.deliver_rtp(way, gate, &bytes);
            has_moved = true;
        }
        while let Some(datagram) = self.dac.as_mut().and_then(|dac| dac.poll_datagram()) {
            self.send_rtp(Way::ToDps, datagram.gate, datagram.bytes());
        }
        while let Some(datagram) = self.centre.as_mut().and_then(|centre| centre.switch.poll_transmit()) {
            GateId::new(datagram.to.port())
                .into_iter()
                .for_each(|gate| self.send_rtp(Way::ToGate, gate, datagram.bytes()));
            has_moved = true;
        }
        has_moved
    }

    fn send_rtp(&mut self, way: Way, gate: GateId, bytes: &[u8]) {
        let Some(weather) = self.rtp.weather.filter(|weather| self.now < weather.until) else {
            return self.deliver_rtp(way, gate, bytes);
        };
        for _ in 0..1 + u8::from(self.chance.percent(weather.repeated)) {
            if !self.chance.percent(weather.lost) {
                self.rtp.count += 1;
                let due = self.now + self.chance.span(weather.longest_delay);
                self.rtp.delayed.insert((due, self.rtp.count), (way, gate, bytes.to_vec()));
            }
        }
    }

    fn deliver_rtp(&mut self, way: Way, gate: GateId, bytes: &[u8]) {
        match (way, &mut self.dac, &mut self.centre) {
            (Way::ToGate, Some(dac), _) => dac.handle_datagram(self.now, gate, DPS, bytes),
            (Way::ToDps, _, Some(centre)) => {
                let is_crossed = self.bug == Some(Bug::CrossedCircuits) && gate.get() <= 2;
                let from = GateId::new(gate.get() ^ 3).filter(|_| is_crossed).unwrap_or(gate);
                // A circuit is unknown until the DCS has learnt of its gate.
                let _ = centre.switch.handle_datagram(self.now, circuit(from), bytes);
            }
            _ => {}
        }
    }
}
