//! The air between the cells' base stations and their mobiles, and the stations' tie to the network.

use std::{collections::BTreeMap, time::Instant};

use r6dc_air::{
    bearer::{
        ChannelId, Downlink, Tti,
        radio::{Airwaves, BaseStation, Burst, CONTROL_CHANNEL, StationEvent},
    },
    frame::Bits,
};
use r6dc_tetrapol::{Address, CellId};

use crate::{
    Config,
    network::{LinkError, Network},
};

/// A transmitter that skips fewer slots than this is still in the same transmission.
const KEY_GAP: u64 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Transmitter {
    Radio(Address),
    /// A mobile outside the simulator, whose frames come over this line.
    Remote(Tti),
}

/// A cell, and one of its control channels. Each has a station of its own, which carries all traffic channels.
pub(super) type SiteId = (CellId, u8);

#[derive(Debug)]
pub(super) struct Ether {
    sites: BTreeMap<SiteId, Site>,
    /// The cell of each link that ends in a base station.
    links: BTreeMap<Tti, SiteId>,
    remotes: BTreeMap<Tti, CellId>,
    /// The slot that is on air.
    slot: u64,
    noise: fastrand::Rng,
    /// The messages that the stations deal with by themselves, while they are traced.
    pub trace: Option<Vec<&'static str>>,
}

#[derive(Debug)]
struct Site {
    station: BaseStation,
    /// The station's own link: it gets the broadcast, and speaks for talkers who are not known.
    own: Tti,
    bursts: BTreeMap<Transmitter, Burst>,
    /// The first and the last slot of each transmission.
    keyed: BTreeMap<Transmitter, (u64, u64)>,
}

impl Ether {
    pub fn new(now: Instant, config: &Config, network: &mut Network) -> Self {
        let (has_stations, config) = (!config.lines_only, &config.network);
        let site = |id: SiteId| {
            let own = network.open_station(now, id.0)?;
            let station = BaseStation::new(config.band, config.radio_timers);
            Some((id, Site { station, own, bursts: BTreeMap::new(), keyed: BTreeMap::new() }))
        };
        let sites: BTreeMap<_, _> = config
            .cells
            .iter()
            .filter(|cell| has_stations && cell.has_control_channel())
            .flat_map(|cell| (0..=cell.extended_control_channels).map(|channel| (cell.id, channel)))
            .filter_map(site)
            .collect();
        Self {
            links: sites.iter().map(|(&id, site)| (site.own, id)).collect(),
            sites,
            remotes: BTreeMap::new(),
            slot: 0,
            noise: fastrand::Rng::with_seed(0),
            trace: None,
        }
    }

    pub fn sites(&self) -> Vec<SiteId> {
        self.sites.keys().copied().collect()
    }

    pub fn is_empty(&self) -> bool {
        self.sites.is_empty()
    }

    pub fn slot(&self) -> u64 {
        self.slot
    }

    pub fn add_remote(&mut self, line: Tti, cell: CellId) -> Result<(), LinkError> {
        self.sites.get(&(cell, 0)).ok_or(LinkError::NoRadioCell(cell))?;
        self.remotes.insert(line, cell);
        Ok(())
    }

    pub fn remove_remote(&mut self, line: Tti) {
        self.remotes.remove(&line);
    }

    pub fn remotes_in(&self, id: SiteId) -> impl Iterator<Item = Tti> {
        self.remotes.iter().filter(move |(_, own)| (**own, 0) == id).map(|(line, _)| *line)
    }

    /// A frame that its line delayed beyond its slot still counts, and meets no other.
    pub fn carry_remote(
        &mut self,
        now: Instant,
        line: Tti,
        burst: Burst,
        network: &mut Network,
    ) -> Result<(), LinkError> {
        let id = (*self.remotes.get(&line).ok_or(LinkError::NotAttached)?, 0);
        if burst.slot == self.slot {
            self.carry(id, Transmitter::Remote(line), burst);
        } else if burst.slot < self.slot {
            self.receive(now, id, burst, network);
        }
        Ok(())
    }

    pub fn carry(&mut self, id: SiteId, from: Transmitter, burst: Burst) {
        let Some(site) = self.sites.get_mut(&id) else { return };
        site.keyed.entry(from).or_insert((burst.slot, burst.slot)).1 = burst.slot;
        site.bursts.insert(from, burst);
    }

    /// Ends the slot in a cell. On the control channel, frames that meet destroy each other. On a traffic channel
    /// the receiver is captured by the transmission that began last, so that a talker can be pre-empted.
    pub fn end_slot(&mut self, now: Instant, id: SiteId, network: &mut Network) {
        let Some(site) = self.sites.get_mut(&id) else { return };
        let mut heard = BTreeMap::<ChannelId, (u64, Burst)>::new();
        for (from, burst) in std::mem::take(&mut site.bursts) {
            let since = site.keyed.get(&from).map_or(0, |(since, _)| *since);
            let rival = heard.get(&burst.channel).map(|(since, _)| *since);
            if rival.is_some() && burst.channel == CONTROL_CHANNEL {
                let bits = Bits(std::array::from_fn(|_| self.noise.u8(..)));
                heard.insert(burst.channel, (since, Burst { bits, ..burst }));
            } else if rival < Some(since) {
                heard.insert(burst.channel, (since, burst));
            }
        }
        site.keyed.retain(|_, (_, last)| self.slot < *last + KEY_GAP);
        for (_, burst) in heard.into_values() {
            self.receive(now, id, burst, network);
        }
    }

    pub fn begin_slot(&mut self, now: Instant, id: SiteId, network: &mut Network) -> Option<Airwaves> {
        let station = &mut self.sites.get_mut(&id)?.station;
        station.retain_channels(|channel| network.on_air(channel, id.0).is_some());
        let airwaves = station.transmit();
        self.slot = airwaves.slot;
        self.serve(now, id, network);
        Some(airwaves)
    }

    /// Gives back what is not for a base station.
    pub fn deliver(&mut self, to: Tti, downlink: Downlink, network: &Network) -> Option<Downlink> {
        let Some((cell, site)) =
            self.links.get(&to).and_then(|cell| Some((cell.0, self.sites.get_mut(cell)?)))
        else {
            return Some(downlink);
        };
        if let Downlink::Traffic(channel, _) = downlink {
            network.on_air(channel, cell).into_iter().for_each(|it| site.station.open_channel(it));
        }
        site.station.handle_downlink((to != site.own).then_some(to), downlink);
        None
    }

    fn receive(&mut self, now: Instant, id: SiteId, burst: Burst, network: &mut Network) {
        if let Some(site) = self.sites.get_mut(&id) {
            site.station.receive(burst.slot, burst.channel, burst.bits);
        }
        self.serve(now, id, network);
    }

    /// A mobile keeps its link as it moves within a location area.
    fn admit(&mut self, now: Instant, id: SiteId, tti: Tti, network: &mut Network) {
        let from = self.links.get(&tti).filter(|from| network.share_location_area(from.0, id.0));
        let link = from.and_then(|from| self.sites.get_mut(from)?.station.hand_over(tti));
        if link.is_some() {
            self.links.insert(tti, id);
            network.relocate(now, tti, id.0);
        }
        self.sites.entry(id).and_modify(|site| site.station.admit(tti, link));
    }

    fn serve(&mut self, now: Instant, id: SiteId, network: &mut Network) {
        while let Some(site) = self.sites.get_mut(&id)
            && let Some(event) = site.station.poll_event()
        {
            match event {
                StationEvent::Stranger(tti) => self.admit(now, id, tti, network),
                StationEvent::Newcomer(rti) => {
                    let tti = network.open_radio_link(id.0);
                    self.links.extend(tti.map(|tti| (tti, id)));
                    site.station.assign(rti, tti);
                }
                StationEvent::Uplink(from, uplink) => {
                    if let Err(error) = network.handle_uplink(now, from.unwrap_or(site.own), uplink) {
                        tracing::debug!(cell = %id.0, "the network rejected a message: {error}");
                    }
                }
                StationEvent::Handled(name) => self.trace.iter_mut().for_each(|trace| trace.push(name)),
                StationEvent::LinkLost(tti) => {
                    self.links.remove(&tti);
                    network.close_link(now, tti);
                }
            }
        }
    }
}
