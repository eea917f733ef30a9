//! Simulated terminals that are on a line: their messages pass whole, at once and without loss.

use std::{collections::BTreeMap, time::Instant};

use r6dc_air::bearer::Tti;
use r6dc_tetrapol::Address;

use crate::{network::Network, radio::Radio};

#[derive(Debug, Default)]
pub(super) struct Wires {
    links: BTreeMap<Address, Tti>,
    radios: BTreeMap<Tti, Address>,
}

impl Wires {
    /// The radio at the end of a link; `None` for any other link.
    pub fn radio(&self, tti: Tti) -> Option<Address> {
        self.radios.get(&tti).copied()
    }

    /// Gives the network what the radio has to send, over a new link if it has lost its own.
    pub fn carry_uplink(&mut self, now: Instant, radio: &mut Radio, network: &mut Network) {
        if !radio.is_on() {
            return self.disconnect(now, radio.address(), network);
        }
        if !radio.has_link() {
            self.connect(now, radio, network);
        }
        let Some(&tti) = self.links.get(&radio.address()) else { return };
        while let Some(uplink) = radio.poll_transmit() {
            if let Err(error) = network.handle_uplink(now, tti, uplink) {
                tracing::warn!(radio = %radio.address(), "the network rejected a message: {error}");
            }
        }
    }

    fn disconnect(&mut self, now: Instant, address: Address, network: &mut Network) {
        if let Some(old) = self.links.remove(&address) {
            self.radios.remove(&old);
            network.close_link(now, old);
        }
    }

    fn connect(&mut self, now: Instant, radio: &mut Radio, network: &mut Network) {
        let address = radio.address();
        self.disconnect(now, address, network);
        let Some(tti) = network.open_link() else {
            return tracing::warn!(radio = %address, "the network has no TTI left");
        };
        self.links.insert(address, tti);
        self.radios.insert(tti, address);
        radio.handle_link_up(now);
    }
}
