//! One slot of 20 ms in every radio cell.

use std::time::Instant;

use r6dc_air::{
    bearer::{
        Downlink,
        radio::{Airwaves, Burst, Mobile},
    },
    frame::Bits,
};
use r6dc_tetrapol::Address;

use super::{
    Simulator,
    ether::{SiteId, Transmitter},
};
use crate::{Config, channel::Path, radio::Radio};

/// The radio part of a simulated radio, and the way from it to its base station.
#[derive(Debug)]
pub(super) struct Transceiver {
    address: Address,
    mobile: Mobile,
    path: Path,
}

impl Transceiver {
    pub fn new(radio: &Radio, config: &Config) -> Self {
        let seed = config.traffic.seed.rotate_left(32) ^ u64::from(radio.address().get());
        Self {
            address: radio.address(),
            mobile: Mobile::new(config.network.radio_timers, seed),
            path: Path::new(!seed, radio.channel()),
        }
    }

    /// Takes what the radio has to send, and follows its settings.
    pub fn follow(&mut self, now: Instant, radio: &mut Radio) {
        self.path.set(radio.channel());
        if !radio.is_on() {
            return self.mobile.switch_off();
        }
        if !radio.has_link() {
            radio.handle_link_up(now);
        }
        while let Some(uplink) = radio.poll_transmit() {
            self.mobile.handle_uplink(uplink);
        }
    }

    pub fn change_cell(&mut self) {
        self.mobile.change_cell();
    }

    fn receive(&mut self, airwaves: &Airwaves) -> Vec<Downlink> {
        let sent = self.mobile.tuned().and_then(|channel| airwaves.on(channel));
        let heard = sent.and_then(|bits| self.path.carry(airwaves.slot, bits.0));
        self.mobile.receive(airwaves.slot, airwaves.band, heard.map(Bits));
        std::iter::from_fn(|| self.mobile.poll_downlink()).collect()
    }

    fn transmit(&mut self) -> Option<Burst> {
        let burst = self.mobile.transmit()?;
        Some(Burst { bits: Bits(self.path.carry(burst.slot, burst.bits.0)?), ..burst })
    }
}

impl Simulator {
    pub(super) fn run_slot(&mut self, now: Instant) {
        for (place, from, to) in self.retuned.drain(..) {
            self.on_air.entry(from).or_default().retain(|other| *other != place);
            self.on_air.entry(to).or_default().push(place);
        }
        let sites = self.ether.sites();
        for &site in &sites {
            self.ether.end_slot(now, site, &mut self.network);
            self.deliver(now);
        }
        for site in sites {
            let Some(airwaves) = self.ether.begin_slot(now, site, &mut self.network) else { continue };
            self.deliver(now);
            let places = self.on_air.get_mut(&site).map(std::mem::take).unwrap_or_default();
            for &place in &places {
                self.run_radio(now, site, place, &airwaves);
            }
            self.on_air.insert(site, places);
            self.to_lines
                .extend(self.ether.remotes_in(site).map(|line| (line, Downlink::Air(airwaves.clone()))));
        }
    }

    fn run_radio(&mut self, now: Instant, site: SiteId, place: usize, airwaves: &Airwaves) -> Option<()> {
        let mut transceiver = self.transceivers.get_mut(place)?;
        let (address, heard) = (transceiver.address, transceiver.receive(airwaves));
        if !heard.is_empty() {
            self.drive(now, address, |radio| heard.into_iter().for_each(|it| radio.handle_downlink(now, it)));
            transceiver = self.transceivers.get_mut(place)?;
        }
        self.ether.carry(site, Transmitter::Radio(address), transceiver.transmit()?);
        Some(())
    }
}
