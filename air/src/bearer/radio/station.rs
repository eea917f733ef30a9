//! A cell's base station: its control channel, its traffic channels, and a link to each mobile.

mod carrier;
mod control;
mod data;
mod links;
mod paging;

use std::collections::{BTreeMap, VecDeque};

use r6dc_service::Seconds;
use r6dc_tetrapol::{GroupCall, SystemMode};

pub use self::links::CarriedLink;
use self::{carrier::Carrier, control::Control, data::DataCarrier, links::Links};
use super::{Airwaves, CONTROL_CHANNEL, CONTROL_SCRAMBLING, RadioTimers, coder, timers::slots};
use crate::{
    bearer::{ChannelId, Downlink, Tti, Uplink},
    frame::{Band, Bits, Direction},
    link::{Command, LinkAddress, LinkFrame},
    message::{CellDetails, SystemInfo, TrafficChannel, Tsdu},
    transport, vocoder,
};

/// Our own design. A mobile may miss a short FBM32, and nothing would tell it that its link had gone. After this
/// long each has heard of it or lost the cell, even one that was talking.
const LINKS_OUTLAST_ISOLATION: Seconds = Seconds::from_secs(75);

/// The random identity of a mobile that has no TTI.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rti(u16);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum StationEvent {
    /// A mobile asks for a TTI. Answer with [`BaseStation::assign`].
    Newcomer(Rti),
    /// A mobile uses a TTI that has no link here. Answer with [`BaseStation::admit`].
    Stranger(Tti),
    /// Without a TTI, it comes from a talker who is not known.
    Uplink(Option<Tti>, Uplink),
    /// The mobile has detached, or no longer answers. Its TTI is free.
    LinkLost(Tti),
    /// The name of a message that the station has sent or dealt with by itself.
    Handled(&'static str),
}

/// In each slot: [`Self::receive`] what came in the last one, serve [`Self::poll_event`], then [`Self::transmit`].
#[derive(Debug)]
pub struct BaseStation {
    band: Band,
    timers: RadioTimers,
    /// The slot that is sent next.
    slot: u64,
    /// The cell is off the air until it has this.
    system_info: Option<SystemInfo>,
    control: Control,
    links: Links,
    carriers: BTreeMap<ChannelId, Carrier>,
    data_carriers: BTreeMap<ChannelId, DataCarrier>,
    /// The end of D722.
    silent_until: u64,
    /// In FBM32, the slot in which the links from before it end.
    links_expire: Option<u64>,
    datagram_reference: u8,
    events: VecDeque<StationEvent>,
}

impl BaseStation {
    pub fn new(band: Band, timers: RadioTimers) -> Self {
        Self {
            band,
            timers,
            slot: 0,
            system_info: None,
            control: Control::default(),
            links: Links::default(),
            carriers: BTreeMap::new(),
            data_carriers: BTreeMap::new(),
            silent_until: 0,
            links_expire: None,
            datagram_reference: 0,
            events: VecDeque::new(),
        }
    }

    /// Puts a traffic channel on the air, unless it is on.
    pub fn open_channel(&mut self, mut channel: TrafficChannel) {
        if self.is_isolated() {
            // The short D_SYSTEM_INFO names the fallback channel without its scrambling.
            (channel.u_ch_scrambling, channel.d_ch_scrambling) =
                (self.uplink_scrambling(), CONTROL_SCRAMBLING);
        }
        let slot = self.slot;
        self.carriers.entry(channel.channel_id).or_insert_with(|| Carrier::new(slot, channel)).keep_open();
    }

    /// The others go off the air once they have sent what they hold.
    pub fn retain_channels(&mut self, is_in_use: impl Fn(ChannelId) -> bool) {
        self.carriers.retain(|&channel, carrier| is_in_use(channel) || carrier.wind_down());
    }

    /// Without a TTI it is for the whole cell, or for the talker who is not known.
    pub fn handle_downlink(&mut self, to: Option<Tti>, downlink: Downlink) {
        let address = to.map_or(LinkAddress::ALL, LinkAddress::from);
        match (to, downlink) {
            (_, Downlink::Control(Tsdu::DSystemInfo { info })) => self.set_system_info(info),
            (None, Downlink::Control(tsdu)) => self.announce(&tsdu),
            (Some(tti), Downlink::Control(tsdu)) => self.send_datagram(tti, tsdu),
            (_, Downlink::Repeated(tsdu)) => {
                let frames = self.datagram(address, &tsdu);
                self.control.remind(self.slot, tsdu, frames);
            }
            (Some(tti), Downlink::Connection(reference, tpdu)) => self.send_tpdu(tti, reference, &tpdu),
            (Some(tti), Downlink::Released) => self.drop_link(tti),
            (_, Downlink::Signalling(channel, tsdu)) => {
                let frames = self.datagram(address, &tsdu);
                self.with_carrier(channel, |carrier| carrier.send_last_word(frames));
            }
            (None, Downlink::Traffic(channel, block)) => {
                self.with_carrier(channel, |carrier| carrier.send_block(block));
            }
            (_, Downlink::Interrupt(channel)) => self.with_carrier(channel, |carrier| carrier.interrupt(to)),
            _ => {}
        }
    }

    /// What a receiver picked up in `slot`. A slot without a signal needs no call.
    pub fn receive(&mut self, slot: u64, channel: ChannelId, bits: Bits) {
        let own = self.uplink_scrambling();
        if channel == CONTROL_CHANNEL {
            if !self.is_isolated() {
                self.receive_control(&coder(self.band, own, Direction::Up).receive(&bits));
            }
            return;
        }
        let Some(carrier) = self.carriers.get_mut(&channel) else {
            self.receive_data(channel, bits);
            return;
        };
        let scrambling = carrier.channel.u_ch_scrambling;
        let reception = vocoder::receive(&coder(self.band, scrambling, Direction::Up), &bits);
        let known = |address: LinkAddress| Tti::new(address.0).filter(|tti| self.links.contains(*tti));
        carrier.receive(slot, &reception, known, &mut self.events);
    }

    pub fn poll_event(&mut self) -> Option<StationEvent> {
        self.events.pop_front()
    }

    pub fn transmit(&mut self) -> Airwaves {
        if self.links_expire.take_if(|expiry| *expiry <= self.slot).is_some() {
            self.drop_all_links();
        }
        self.supervise_links();
        let (slot, band, is_isolated) = (self.slot, self.band, self.is_isolated());
        let mut carriers = Vec::with_capacity(1 + self.carriers.len());
        if let Some(frame) = self.control_frame().filter(|_| slot >= self.silent_until) {
            carriers.push((CONTROL_CHANNEL, coder(band, CONTROL_SCRAMBLING, Direction::Down).encode(&frame)));
        }
        for (&channel, carrier) in &mut self.carriers {
            let is_awaited = self.control.is_announcing(slot, channel) || self.links.is_joining(channel);
            let frame = carrier.transmit(slot, is_awaited, is_isolated, &mut self.events);
            let scrambling = carrier.channel.d_ch_scrambling;
            carriers.push((channel, coder(band, scrambling, Direction::Down).encode(&frame)));
        }
        self.transmit_data(&mut carriers);
        self.slot += 1;
        Airwaves { slot, band, carriers }
    }

    fn with_carrier(&mut self, channel: ChannelId, act: impl FnOnce(&mut Carrier)) {
        self.carriers.get_mut(&channel).map(act);
    }

    fn is_isolated(&self) -> bool {
        self.system_info.as_ref().is_some_and(|info| info.mode == SystemMode::Fbm32)
    }

    fn uplink_scrambling(&self) -> u8 {
        self.system_info.as_ref().map_or(0, |info| match &info.details {
            CellDetails::Connected(cell) => cell.u_ch_scrambling,
            CellDetails::Isolated(cell) => cell.u_ch_scrambling,
        })
    }

    fn set_system_info(&mut self, info: SystemInfo) {
        let was_isolated = self.is_isolated();
        if self.system_info.replace(info.clone()).is_none_or(|before| before.mode == info.mode) {
            return;
        }
        if self.is_isolated() != was_isolated {
            self.silent_until = self.slot + slots(self.timers.d722);
        }
        if self.is_isolated() {
            // 5.1.2: the control channel carries the BCH alone.
            self.control = Control::default();
        }
        self.links_expire = self.is_isolated().then(|| self.slot + slots(LINKS_OUTLAST_ISOLATION));
        self.send_on_carriers(LinkAddress::ALL, &Tsdu::DSystemInfo { info }, true);
    }

    /// 4.3.7. Mobiles on a traffic channel hear no control channel, so what may call them away goes there too.
    fn announce(&mut self, tsdu: &Tsdu) {
        let call = match tsdu {
            Tsdu::DGroupActivation { group, .. } | Tsdu::DOcActivation { group, .. } => group.call(),
            Tsdu::DCallEnd { call } => Some(*call),
            _ => None,
        };
        let frames = self.datagram(LinkAddress::ALL, tsdu);
        self.control.announce(tsdu, frames);
        if !matches!(call, Some(GroupCall::Talkgroup(_))) && !matches!(tsdu, Tsdu::DBroadcast { .. }) {
            let can_wait = matches!(tsdu, Tsdu::DCallEnd { .. }) || tsdu.tsap() == 0;
            self.send_on_carriers(LinkAddress::ALL, tsdu, !can_wait);
        }
    }

    fn send_on_carriers(&mut self, address: LinkAddress, tsdu: &Tsdu, is_urgent: bool) {
        let (frames, own) = (self.datagram(address, tsdu), tsdu.traffic_channel());
        for carrier in self.carriers.values_mut().filter(|carrier| Some(carrier.channel) != own) {
            carrier.signal(frames.clone(), is_urgent);
        }
    }

    fn datagram(&mut self, address: LinkAddress, tsdu: &Tsdu) -> Vec<LinkFrame> {
        self.datagram_reference = (self.datagram_reference + 1) % 128;
        let fields = transport::datagram(&tsdu.encode(), tsdu.tsap(), self.datagram_reference);
        fields
            .into_iter()
            .map(|information| LinkFrame { address, command: Command::Ui, information })
            .collect()
    }
}
