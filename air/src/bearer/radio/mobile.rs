//! A terminal's radio. It has one receiver, so it hears either the control channel or one traffic channel, and
//! nothing while it transmits speech.

mod access;
mod control;
mod dedicated;
mod traffic;

use std::collections::VecDeque;

use self::{access::Access, dedicated::Dedicated, traffic::Traffic};
use super::{Burst, CONTROL_CHANNEL, CONTROL_SCRAMBLING, RadioTimers, Z, coder, timers::slots};
use crate::{
    bearer::{ChannelId, Downlink, Uplink},
    frame::{Band, Bits, Direction, Reception},
    link::{FrameNumber, LinkAddress, LinkFrame, Reassembler},
    message::{Cause, TrafficChannel, Tsdu},
    transport::Datagrams,
    vocoder,
};

/// More than a cell has open at once.
const REMEMBERED_CHANNELS: usize = 64;

/// In each slot: [`Self::receive`] the frame of the channel that is [`Self::tuned`], let the terminal answer
/// [`Self::poll_downlink`] through [`Self::handle_uplink`], then [`Self::transmit`].
#[derive(Debug)]
pub struct Mobile {
    timers: RadioTimers,
    power: Power,
    band: Band,
    slot: u64,
    /// The channel of the current slot.
    channel: ChannelId,
    /// What to add to a slot to get its frame number. The BCH tells.
    frame_offset: Option<u64>,
    uplink_scrambling: u8,
    /// The traffic channels that the cell has announced, newest first.
    announced: VecDeque<TrafficChannel>,
    broadcast: Reassembler,
    signalling: Reassembler,
    datagrams: Datagrams,
    access: Access,
    traffic: Traffic,
    dedicated: Dedicated,
    downlink: VecDeque<Downlink>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Power {
    Off,
    On,
    /// U_DETACH gets until this slot (5.2.7).
    Detaching(u64),
}

impl Mobile {
    /// It is off until its terminal attaches. `seed` must differ between the mobiles of a cell.
    pub fn new(timers: RadioTimers, seed: u64) -> Self {
        Self {
            timers,
            power: Power::Off,
            band: Band::default(),
            slot: 0,
            channel: CONTROL_CHANNEL,
            frame_offset: None,
            uplink_scrambling: 0,
            announced: VecDeque::new(),
            broadcast: Reassembler::default(),
            signalling: Reassembler::default(),
            datagrams: Datagrams::default(),
            access: Access::new(timers, seed),
            traffic: Traffic::default(),
            dedicated: Dedicated::default(),
            downlink: VecDeque::new(),
        }
    }

    pub fn handle_uplink(&mut self, uplink: Uplink) {
        match uplink {
            Uplink::Attach(_) => {
                *self = Self { power: Power::On, ..Self::new(self.timers, self.access.draw_seed()) };
            }
            Uplink::Tune(channel) => {
                self.traffic.selected = channel;
                if channel.is_some() {
                    self.access.stop_lingering(self.slot);
                }
            }
            Uplink::Connection(reference, tpdu) => self.access.send(self.slot, reference, tpdu),
            Uplink::Short(report @ Tsdu::UPeriodicData { .. }) => self.dedicated.report = Some(report),
            Uplink::Short(tsdu) => self.access.send_short(tsdu),
            Uplink::Traffic(channel, block) => self.traffic.send(channel, block),
            Uplink::Errored(_) | Uplink::Listen(_) | Uplink::Air(_) => {}
        }
    }

    /// Goes to another cell of its location area, and keeps its TTI and its link (5.3.1.1).
    pub fn change_cell(&mut self) {
        let (power, fresh) = (self.power, Self::new(self.timers, 0));
        let access = std::mem::replace(self, fresh).access;
        (self.power, self.access) = (power, access);
    }

    /// Tells the network, if it can be reached in time, and goes off.
    pub fn switch_off(&mut self) {
        if self.power == Power::On {
            self.traffic = Traffic::default();
            self.access.detach(Cause::NORMAL);
            self.power = Power::Detaching(self.slot + slots(self.timers.t501));
        }
    }

    /// The channel that it is on in the next slot; `None` while it is off.
    pub fn tuned(&self) -> Option<ChannelId> {
        let traffic = self
            .traffic
            .talking_on()
            .or_else(|| self.traffic.wanted().filter(|_| !self.access.needs_control_channel(self.slot + 1)));
        let dedicated = || self.dedicated.due(self.frame_number()?.next()).filter(|_| self.access.is_idle());
        let channel = traffic.or(self.access.data_channel).or_else(dedicated);
        (self.power != Power::Off).then_some(channel.unwrap_or(CONTROL_CHANNEL))
    }

    /// `bits` is `None` when the channel had no signal.
    pub fn receive(&mut self, slot: u64, band: Band, bits: Option<Bits>) {
        let Some(channel) = self.tuned() else { return };
        if std::mem::replace(&mut self.channel, channel) != channel {
            self.broadcast.reset();
            self.signalling.reset();
            self.traffic.on_retuned();
        }
        (self.slot, self.band) = (slot, band);
        let is_deaf = self.dedicated.is_on(channel)
            || channel != CONTROL_CHANNEL && self.traffic.is_deaf(slot, self.frame_number());
        if is_deaf {
            return;
        }
        let scrambling = self.announcement().map_or(CONTROL_SCRAMBLING, |it| it.d_ch_scrambling);
        let coder = coder(band, scrambling, Direction::Down);
        if channel == CONTROL_CHANNEL {
            self.receive_control(&bits.map_or_else(Reception::lost, |bits| coder.receive(&bits)));
        } else if self.access.data_channel == Some(channel) {
            self.receive_data(&bits.map_or_else(Reception::lost, |bits| coder.receive(&bits)));
        } else {
            self.receive_traffic(&bits.map_or_else(Reception::lost, |bits| vocoder::receive(&coder, &bits)));
        }
    }

    pub fn poll_downlink(&mut self) -> Option<Downlink> {
        self.downlink.pop_front()
    }

    pub fn transmit(&mut self) -> Option<Burst> {
        let (slot, channel) = (self.slot, self.channel);
        let frame = match self.power {
            Power::Off => None,
            Power::Detaching(until) if slot >= until || !self.access.has_work() => {
                self.power = Power::Off;
                None
            }
            _ if channel == CONTROL_CHANNEL || self.access.data_channel == Some(channel) => {
                self.access.transmit(slot)
            }
            _ if self.dedicated.is_on(channel) => self.dedicated.transmit(self.access.address()),
            _ => self.traffic.transmit(slot, self.frame_number(), channel, self.access.address()),
        }?;
        let scrambling = self.announcement().map_or(self.uplink_scrambling, |it| it.u_ch_scrambling);
        Some(Burst { slot, channel, bits: coder(self.band, scrambling, Direction::Up).encode(&frame) })
    }

    fn frame_number(&self) -> Option<FrameNumber> {
        self.frame_offset.map(|offset| FrameNumber::wrapping(self.slot % 200 + offset))
    }

    /// The control channel has none, nor has the channel of a cell in FBM32, which is scrambled like it.
    fn announcement(&self) -> Option<&TrafficChannel> {
        let dedicated = self.dedicated.place.as_ref().map(|it| &it.channel);
        dedicated.into_iter().chain(&self.announced).find(|announced| announced.channel_id == self.channel)
    }

    fn note_channel(&mut self, tsdu: &Tsdu) {
        let channel = match tsdu {
            Tsdu::DConnectDch { channel, .. } => Some(*channel),
            Tsdu::DPeriodicAccessSubscriptionAck { place } => {
                self.dedicated.place = *place;
                place.map(|it| it.channel)
            }
            _ => tsdu.traffic_channel(),
        };
        if let Some(channel) = channel {
            self.announced.retain(|known| known.channel_id != channel.channel_id);
            self.announced.truncate(REMEMBERED_CHANNELS - 1);
            self.announced.push_front(channel);
        }
    }

    /// The TSDU that this UI frame completes, if it is for the terminal.
    fn datagram(&mut self, frame: &LinkFrame) -> Option<Tsdu> {
        let own = self.access.address();
        let is_page = frame.address.0 == own.0 | Z;
        if !(frame.address == own || frame.address == LinkAddress::ALL || is_page) {
            return None;
        }
        let tsdu =
            Tsdu::decode(&self.datagrams.push(self.slot, frame.address.0, &frame.information)?).ok()?;
        self.note_channel(&tsdu);
        match tsdu {
            _ if is_page => self.access.on_page(self.slot, self.timers.t501),
            Tsdu::DTtiAssignment { rti, tti, .. } => self.access.on_assignment(rti, tti),
            // T564, or T501 (5.8.5.2, 4.3.2.2.5).
            Tsdu::DDatagramNotify { .. } | Tsdu::DBackCch {} => {
                self.access.on_page(self.slot, self.timers.t501);
                return Some(tsdu);
            }
            tsdu => return Some(tsdu),
        }
        None
    }
}
