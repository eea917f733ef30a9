//! The switch: finds the circuit, channel or position that an input is for, and keeps the 20 ms tick.

mod patches;
mod positions;
mod talking;
mod tick;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use r6dc_r6::i1::{FRAME_PERIOD, Packet, Received};
use r6dc_r6::i3::CallReference;
use slab::Slab;

pub use self::positions::MOST_CHANNELS;
use self::positions::Seat;
use crate::channel::{Channel, Fabric};
use crate::floor::{Audience, Serials};
use crate::forward::Forwards;
use crate::line::Line;
use crate::mix::Mixer;
use crate::outbox::Outbox;
use crate::patch::Bridge;
use crate::{
    ChannelId, Datagram, Dropped, Event, Order, PositionId, Reason, Settings, Statistics, StereoFrame,
    StereoPcm, Tap,
};

/// Ticks missed in a stall are made up, so that it adds no lasting delay; but no more than these.
const LONGEST_CATCH_UP: Duration = Duration::from_millis(500);

/// The DPS without I/O. After each input, empty the `poll_` queues.
#[derive(Debug)]
pub struct Switch {
    fabric: Fabric,
    channels: Slab<Channel>,
    seats: Slab<Seat>,
    line_slots: HashMap<SocketAddr, usize>,
    channel_slots: HashMap<ChannelId, usize>,
    /// From each merged channel to the one that carries it.
    merges: HashMap<ChannelId, ChannelId>,
    forwards: Forwards,
    /// The channels of each patch, as call control names them.
    patches: BTreeMap<Arc<str>, Vec<ChannelId>>,
    bridges: Vec<Bridge>,
    urgent: HashSet<ChannelId>,
    /// The slots of the channels that the tick visits.
    awake: Vec<usize>,
    next_tick: Instant,
    next_ssrc: u32,
    next_serial: u64,
    statistics: Statistics,
}

impl Switch {
    /// Circuits take their SSRCs from `first_ssrc` on. It should differ at each start.
    pub fn new(now: Instant, settings: Settings, first_ssrc: u32) -> Self {
        Self {
            fabric: Fabric {
                settings,
                lines: Slab::new(),
                mixer: Mixer::default(),
                audience: Audience::default(),
                serials: Serials::default(),
                out: Outbox::default(),
            },
            channels: Slab::new(),
            seats: Slab::new(),
            line_slots: HashMap::new(),
            channel_slots: HashMap::new(),
            merges: HashMap::new(),
            forwards: Forwards::default(),
            patches: BTreeMap::new(),
            bridges: Vec::new(),
            urgent: HashSet::new(),
            awake: Vec::new(),
            next_tick: now + FRAME_PERIOD,
            next_ssrc: first_ssrc,
            next_serial: 0,
            statistics: Statistics::default(),
        }
    }

    /// Repeating an order does no harm.
    pub fn handle_order(&mut self, now: Instant, order: Order) {
        match order {
            Order::OpenCircuit { gate } => {
                self.line_slot(now, gate);
            }
            Order::CloseCircuit { gate } => {
                if let Some(line) = self.line_slots.remove(&gate) {
                    self.vacate(now, line);
                    self.fabric.lines.remove(line);
                }
            }
            Order::Route { channel, gate, call } => self.route(now, &channel, gate, call),
            Order::Unroute { channel } => {
                if let Some(&slot) = self.channel_slots.get(&channel) {
                    self.detach(now, slot, Reason::NoGate);
                }
            }
            Order::Merge { channel, into } => self.merge(now, &channel, into),
            Order::Forward { id, channel, to } => {
                self.next_ssrc = self.next_ssrc.wrapping_add(1);
                self.forwards.set(id, channel, to, self.next_ssrc);
            }
            Order::Patch { id, channels } => {
                if channels.len() < 2 {
                    self.patches.remove(&id);
                } else {
                    self.patches.insert(id, channels);
                }
                self.rebuild_bridges(now);
            }
            Order::Urgent { channel, on } => self.set_urgent(channel, on),
            Order::Intercom { channel } => {
                let slot = self.channel_slot(&channel);
                self.channels[slot].make_intercom(now, &mut self.fabric);
                self.settle(now, slot);
            }
            Order::Talker { channel, address } => {
                if let Some(&slot) = self.channel_slots.get(self.carrier(&channel)) {
                    self.channels[slot].name_talker(now, address, &mut self.fabric);
                }
            }
            Order::Remove { channel } => {
                self.fabric.mixer.forget(&channel);
                self.merge(now, &channel, None);
                self.set_urgent(channel.clone(), false);
                if let Some(&slot) = self.channel_slots.get(&channel) {
                    self.channels[slot].removed = true;
                    self.detach(now, slot, Reason::Unavailable);
                }
            }
        }
    }

    pub fn handle_datagram(
        &mut self,
        now: Instant,
        from: SocketAddr,
        datagram: &[u8],
    ) -> Result<(), Dropped> {
        let Some(&line) = self.line_slots.get(&from) else {
            self.statistics.foreign_packets += 1;
            return Err(Dropped::UnknownSource);
        };
        let mut packet = Packet::parse(datagram).inspect_err(|_| self.statistics.malformed_packets += 1)?;
        let line = &mut self.fabric.lines[line];
        if line.is_left_over(now, &packet) {
            self.statistics.discarded_frames += 1;
            packet.voice = None;
        }
        let received = line.receive(now, &packet, &mut self.fabric.out);
        let Some(slot) = line.channel.filter(|_| received != Received::Obsolete) else { return Ok(()) };
        let channel = &mut self.channels[slot];
        if received == Received::First {
            channel.jitter.restart();
        }
        if !channel.jitter.insert(now, &packet, received != Received::Stale) {
            self.statistics.discarded_frames += 1;
        }
        channel.follow(now, &mut self.fabric);
        if channel.has_idle_member {
            self.settle(now, slot);
        } else if channel.is_busy() {
            self.wake(slot);
        }
        Ok(())
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if now > self.next_tick + LONGEST_CATCH_UP {
            self.next_tick = now - LONGEST_CATCH_UP;
        }
        while self.next_tick <= now {
            self.next_tick += FRAME_PERIOD;
            self.tick(now);
        }
    }

    /// Drops every PTT, so that no gate is left transmitting when the switch stops.
    pub fn shut_down(&mut self, now: Instant) {
        for (_, channel) in &mut self.channels {
            channel.end_presses(now, Reason::Unavailable, &mut self.fabric, |_| true);
            channel.end_reception(&mut self.fabric);
        }
    }

    pub fn poll_timeout(&self) -> Instant {
        self.next_tick
    }

    pub fn poll_transmit(&mut self) -> Option<Datagram> {
        self.fabric.out.datagrams.pop_front()
    }

    pub fn poll_audio(&mut self) -> Option<(PositionId, StereoFrame)> {
        self.poll_pcm().map(|(position, counter, pcm)| (position, StereoFrame::new(counter, pcm)))
    }

    /// [`Self::poll_audio`] without the copy. Gives the frame counter too.
    pub fn poll_pcm(&mut self) -> Option<(PositionId, u32, &StereoPcm)> {
        self.fabric.mixer.poll()
    }

    /// The packets of [`Order::Forward`].
    pub fn poll_forward(&mut self) -> Option<Datagram> {
        self.fabric.out.forwarded.pop_front()
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.fabric.out.events.pop_front()
    }

    pub fn poll_tap(&mut self) -> Option<Tap> {
        self.fabric.out.taps.pop_front()
    }

    pub fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn route(&mut self, now: Instant, channel: &ChannelId, gate: SocketAddr, call: Option<CallReference>) {
        let line = self.line_slot(now, gate);
        self.fabric.lines[line].expect_call(now, call);
        if self.fabric.lines[line].channel.is_some_and(|slot| self.channels[slot].id == *channel) {
            return;
        }
        self.vacate(now, line);
        let slot = self.channel_slot(channel);
        self.channels[slot].detach(now, Reason::NoGate, &mut self.fabric);
        self.channels[slot].attach(now, slot, line, &mut self.fabric);
        self.settle(now, slot);
    }

    fn merge(&mut self, now: Instant, channel: &ChannelId, into: Option<ChannelId>) {
        if self.merges.get(channel) == into.as_ref() {
            return;
        }
        let from = self.carrier_slot(channel);
        let to = self.channel_slot(into.as_ref().unwrap_or(channel));
        // A merging channel may be set up again before the tick that would close it.
        self.channels[to].removed &= into.is_none();
        match into {
            Some(into) => self.merges.insert(channel.clone(), into),
            None => self.merges.remove(channel),
        };
        for member in self.channels[from].hand_over(now, channel, &mut self.fabric) {
            let position = member.position;
            self.channels[to].adopt(member, &mut self.fabric.out);
            self.reseat(position, from);
            self.reseat(position, to);
        }
        self.settle(now, from);
        if to != from {
            self.settle(now, to);
        }
        self.rebuild_bridges(now);
    }

    /// The channel whose gate carries this one.
    fn carrier<'a>(&'a self, channel: &'a ChannelId) -> &'a ChannelId {
        self.merges.get(channel).unwrap_or(channel)
    }

    fn vacate(&mut self, now: Instant, line: usize) {
        if let Some(slot) = self.fabric.lines[line].channel {
            self.detach(now, slot, Reason::NoGate);
        }
    }

    fn detach(&mut self, now: Instant, slot: usize, reason: Reason) {
        self.channels[slot].detach(now, reason, &mut self.fabric);
        self.settle(now, slot);
    }

    /// Follows any change to a channel: moves its floor on, and frees what is no longer used.
    fn settle(&mut self, now: Instant, slot: usize) {
        self.channels[slot].follow(now, &mut self.fabric);
        while let Some(position) = self.channels[slot].dismiss_idle(&mut self.fabric.out) {
            self.reseat(position, slot);
            self.free_if_done(position);
        }
        self.channels[slot].has_idle_member = false;
        if self.channels[slot].is_busy() {
            self.wake(slot);
        } else if self.channels[slot].is_unused() {
            self.channel_slots.remove(&self.channels.remove(slot).id);
        }
    }

    fn line_slot(&mut self, now: Instant, gate: SocketAddr) -> usize {
        *self.line_slots.entry(gate).or_insert_with(|| {
            self.next_ssrc = self.next_ssrc.wrapping_add(1);
            self.fabric.lines.insert(Line::new(now, gate, self.next_ssrc))
        })
    }

    fn channel_slot(&mut self, id: &ChannelId) -> usize {
        if let Some(&slot) = self.channel_slots.get(id) {
            return slot;
        }
        let is_urgent = self.urgent.iter().any(|name| self.carrier(name) == id);
        let slot = self.channels.insert(Channel::new(id.clone(), is_urgent));
        self.channel_slots.insert(id.clone(), slot);
        slot
    }

    fn carrier_slot(&mut self, name: &ChannelId) -> usize {
        self.channel_slot(&self.carrier(name).clone())
    }

    fn set_urgent(&mut self, channel: ChannelId, on: bool) {
        let changed = if on { self.urgent.insert(channel) } else { self.urgent.remove(&channel) };
        if changed {
            self.spread_urgency();
        }
    }
}
