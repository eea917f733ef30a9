//! The positions' side of the switch.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Switch;
use super::talking::Alert;
use crate::channel::Listening;
use crate::floor::Press;
use crate::{ChannelId, Event, Notice, PositionId, Reason, Request};

/// The most channels that one position may use at once.
pub const MOST_CHANNELS: usize = 256;

/// A position, as the switch knows it.
#[derive(Debug)]
pub(super) struct Seat {
    id: PositionId,
    pub name: Arc<str>,
    /// Of the speech that it sends now. Each press and release starts another.
    pub passage: u64,
    pub alert: Option<Alert>,
    /// The slots of the channels that it is a member of.
    pub channels: Vec<usize>,
    /// It has closed, and stays only until its last speech is sent.
    closed: bool,
}

impl Switch {
    /// `name` is the talker in reports and recordings.
    pub fn open_position(&mut self, name: Arc<str>) -> PositionId {
        self.next_serial += 1;
        let id = PositionId { slot: self.seats.vacant_key(), serial: self.next_serial };
        self.seats.insert(Seat { id, name, passage: 0, alert: None, channels: Vec::new(), closed: false });
        self.fabric.mixer.open(id);
        id
    }

    /// Frees the position's floors. [`Event::PositionGone`] follows.
    pub fn close_position(&mut self, now: Instant, position: PositionId) {
        if !self.is_open(position) {
            return;
        }
        for &slot in &self.seats[position.slot].channels {
            if let Some(press) = self.channels[slot].held_press(position) {
                press.orphan();
            }
        }
        for (slot, name) in self.memberships(position) {
            self.leave(now, position, slot, &name);
        }
        self.seats[position.slot].closed = true;
        self.fabric.mixer.close(position);
        self.free_if_done(position);
    }

    pub fn handle_request(&mut self, now: Instant, position: PositionId, request: Request) {
        if !self.is_open(position) {
            return;
        }
        match request {
            Request::Monitor { channel, on: true } => {
                self.monitor(position, &channel, true);
            }
            Request::Monitor { channel, on: false } => match self.membership(position, &channel) {
                Some(slot) => self.leave(now, position, slot, &channel),
                None => self.fabric.out.notify(position, Notice::Monitoring { channel, on: false }),
            },
            Request::Select { channels } => self.select(now, position, &channels),
            Request::Ptt { channel, on: true } => self.press(now, position, &channel),
            Request::Ptt { channel, on: false } => {
                if let Some(slot) = self.membership(position, &channel) {
                    self.release(now, position, slot, &channel);
                }
            }
            Request::Override { channel } => self.override_floor(now, position, &channel),
            Request::Alert { channel, tone } => self.alert(now, position, &channel, tone),
            Request::Volume { channel, gain_db, muted } => {
                self.fabric.mixer.set_volume(position, channel, gain_db, muted, &mut self.fabric.out);
            }
            Request::MuteOthers { seconds } => {
                self.fabric.mixer.mute_others(now, position, Duration::from_secs(seconds.into()));
            }
            Request::Levelling { on } => self.fabric.mixer.set_levelling(position, on),
            Request::Meters { on } => self.fabric.mixer.set_meters(position, on),
            Request::Abandon { channel } => {
                if let Some(slot) = self.membership(position, &channel) {
                    let own = |press: &Press| press.is_by(position) && press.names.contains(&channel);
                    self.channels[slot].end_presses(now, Reason::Unavailable, &mut self.fabric, own);
                    self.leave(now, position, slot, &channel);
                }
            }
        }
    }

    pub(super) fn free_if_done(&mut self, position: PositionId) {
        let seat = &self.seats[position.slot];
        if seat.closed && seat.channels.is_empty() {
            self.seats.remove(position.slot);
            self.fabric.out.events.push_back(Event::PositionGone { position });
        }
    }

    pub(super) fn is_open(&self, position: PositionId) -> bool {
        self.seats.get(position.slot).is_some_and(|seat| seat.id == position && !seat.closed)
    }

    /// Brings a seat's list into line with the members of a channel.
    pub(super) fn reseat(&mut self, position: PositionId, slot: usize) {
        let slots = &mut self.seats[position.slot].channels;
        if self.channels[slot].names(position).next().is_none() {
            slots.retain(|&other| other != slot);
        } else if !slots.contains(&slot) {
            slots.push(slot);
        }
    }

    pub(super) fn membership(&self, position: PositionId, channel: &ChannelId) -> Option<usize> {
        let slot = *self.channel_slots.get(self.carrier(channel))?;
        self.channels[slot].names(position).any(|name| name == channel).then_some(slot)
    }

    fn memberships(&self, position: PositionId) -> Vec<(usize, ChannelId)> {
        let slots = self.seats[position.slot].channels.iter();
        slots
            .flat_map(|&slot| self.channels[slot].names(position).map(move |name| (slot, name.clone())))
            .collect()
    }

    fn join(&mut self, position: PositionId, channel: &ChannelId) -> Option<usize> {
        if let Some(slot) = self.membership(position, channel) {
            return Some(slot);
        }
        if self.seats[position.slot].channels.len() >= MOST_CHANNELS {
            self.fabric.out.notify(position, Notice::TooManyChannels { channel: channel.clone() });
            return None;
        }
        let slot = self.carrier_slot(channel);
        self.channels[slot].admit(position, channel, &mut self.fabric.out);
        self.reseat(position, slot);
        Some(slot)
    }

    pub(super) fn monitor(
        &mut self,
        position: PositionId,
        channel: &ChannelId,
        confirm: bool,
    ) -> Option<usize> {
        let slot = self.join(position, channel)?;
        self.channels[slot]
            .listen(position, channel, confirm, &mut self.fabric.out, |listening| listening.monitored = true);
        Some(slot)
    }

    fn leave(&mut self, now: Instant, position: PositionId, slot: usize, name: &ChannelId) {
        // Leaving under another name may have freed the channel.
        let Some(channel) = self.channels.get_mut(slot) else { return };
        channel.listen(position, name, true, &mut self.fabric.out, |listening| {
            *listening = Listening::default()
        });
        self.release(now, position, slot, name);
    }

    fn select(&mut self, now: Instant, position: PositionId, channels: &[ChannelId]) {
        for (slot, name) in self.memberships(position) {
            if !channels.contains(&name) && self.channels.contains(slot) {
                self.set_selected(position, slot, &name, false);
                self.settle(now, slot);
            }
        }
        for channel in channels {
            if let Some(slot) = self.join(position, channel) {
                self.set_selected(position, slot, channel, true);
            }
        }
    }

    fn set_selected(&mut self, position: PositionId, slot: usize, name: &ChannelId, selected: bool) {
        self.channels[slot]
            .listen(position, name, false, &mut self.fabric.out, |listening| listening.selected = selected);
    }
}
