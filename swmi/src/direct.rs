//! Direct-mode radios, their TETRA gateway, and our own bridge from the gateway to TETRAPOL (docs/direct-mode.md).

mod bridge;
mod config;
mod handset;
mod mapping;
mod outbox;
mod payload;

use std::{collections::BTreeMap, time::Instant};

use r6dc_air::FRAME;
use r6dc_dmo_gateway::{self as dmo, SLOT, Station, run_slot};
use r6dc_tetrapol::{Address, CallPriority, GroupId};
use serde::Serialize;
use utoipa::ToSchema;

pub use self::config::GatewayConfig;
pub(crate) use self::handset::Handset;
use self::{bridge::Bridge, mapping::Identities};
use crate::{Config, RadioStatus, radio::Radio, simulator::Fleet};

/// A gateway, as its radios show it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct GatewayStatus {
    pub address: u16,
    /// Its one call is in use: another gets through only if it is more urgent.
    pub busy: bool,
    /// The group of its call.
    pub group: Option<GroupId>,
    /// The radio that is in an individual call.
    pub radio: Option<Address>,
    pub priority: Option<CallPriority>,
}

/// One gateway with its channel and its radios.
#[derive(Debug)]
pub(crate) struct Site {
    bridge: Bridge,
    pub handsets: BTreeMap<Address, Handset>,
    start: Instant,
    pub next_slot: Instant,
}

impl Site {
    /// `None` if no radio uses the gateway.
    pub fn new(now: Instant, gateway: &GatewayConfig, config: &Config) -> Option<Self> {
        let ranges = || config.radios.iter().filter(|range| range.gateway == Some(gateway.address));
        let names = Identities::around(ranges().next()?.address);
        let address = dmo::GatewayAddress::new(gateway.address.into());
        let seed = |number: u32| config.traffic.seed.rotate_left(32) ^ u64::from(number);
        let mut handsets = BTreeMap::new();
        for (range, radio) in ranges().flat_map(|range| range.addresses().map(move |radio| (range, radio))) {
            let mut own = dmo::RadioConfig::new(mapping::identity(radio), gateway.kind, address);
            (own.timers, own.seed) = (gateway.radio_timers, seed(radio.get()));
            own.group = range.group.map(mapping::group_ssi);
            handsets.insert(radio, Handset::new(own, names, range.channel, config.callback_status));
        }
        let mut own = dmo::GatewayConfig::new(gateway.kind, address, names.mni());
        (own.timers, own.seed) = (gateway.timers, seed(address.get()));
        let bridge = Bridge::new(own, names, handsets.keys().copied());
        Some(Self { bridge, handsets, start: now, next_slot: now })
    }

    /// Afterwards, each of its radios' proxies may have something to send.
    pub fn run_slot(&mut self, now: Instant, fleet: &mut Fleet) {
        self.next_slot += SLOT;
        let frame = (now - self.start).div_duration_f64(FRAME) as u64;
        let (is_clear, mut radios): (Vec<_>, Vec<_>) = self
            .handsets
            .values_mut()
            .map(|handset| (handset.is_path_clear(frame), &mut handset.radio))
            .unzip();
        let is_clear = |station| match station {
            Station::Gateway => true,
            Station::Radio(place) => is_clear.get(place) == Some(&true),
        };
        run_slot(&mut self.bridge.gateway, &mut radios, |from, to, burst| {
            (is_clear(from) && is_clear(to)).then(|| burst.clone())
        });
        self.bridge.advance(now, fleet);
        for (address, handset) in &mut self.handsets {
            fleet.get(address).into_iter().for_each(|proxy| handset.advance(now, proxy));
        }
    }

    /// `None` if the radio is not one of its own.
    pub fn status(&self, proxy: &Radio) -> Option<RadioStatus> {
        let own = self.handsets.get(&proxy.address())?.status(proxy);
        Some(RadioStatus { gateway: Some(self.bridge.status()), ..own })
    }
}
