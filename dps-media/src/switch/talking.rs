//! A position's presses, speech and tones.

use std::time::{Duration, Instant};

use r6dc_r6::i1::Frame;

use super::Switch;
use crate::floor::{Press, Spoken, Stamp};
use crate::patch::Speaker;
use crate::{AlertTone, ChannelId, FloorState, Notice, PositionId, Reason};

/// Requests for the same tone within this time are one alert on several channels.
const SAME_ALERT: Duration = Duration::from_millis(200);

/// A position's latest alert.
#[derive(Debug)]
pub(super) struct Alert {
    tone: AlertTone,
    asked: Instant,
    frames: Vec<Spoken>,
}

impl Switch {
    /// Takes a frame from the microphone, for every channel on which the position holds PTT.
    pub fn handle_speech(&mut self, now: Instant, position: PositionId, frame: &Frame) {
        if !self.is_open(position) {
            return;
        }
        let seat = &self.seats[position.slot];
        let stamp = Stamp { passage: seat.passage, serial: self.fabric.serials.take(), by: Some(position) };
        let spoken = Spoken { stamp, frame: *frame };
        for &slot in &seat.channels {
            self.channels[slot].speak(now, &spoken, &self.fabric.settings);
        }
    }

    pub(super) fn press(&mut self, now: Instant, position: PositionId, channel: &ChannelId) {
        if let Some(slot) = self.ask_for_floor(now, position, channel) {
            self.catch_up(now, position, slot);
            self.settle(now, slot);
        }
    }

    pub(super) fn release(&mut self, now: Instant, position: PositionId, slot: usize, name: &ChannelId) {
        self.seats[position.slot].passage = self.fabric.serials.take();
        self.channels[slot].release(position, name, &mut self.fabric.out);
        self.settle(now, slot);
    }

    /// Clears the channel, and all that are patched to it, of everyone else. Only the network can cut off a radio.
    pub(super) fn override_floor(&mut self, now: Instant, position: PositionId, channel: &ChannelId) {
        if let Some(slot) = self.monitor(position, channel, false) {
            let bridge = self.channels[slot].bridge;
            let own_turn = bridge.and_then(|bridge| self.turn_of(bridge, Speaker::Position(position)));
            let other =
                |press: &Press| !press.is_by(position) && !own_turn.is_some_and(|turn| press.relays(turn));
            for member in self.bridged_with(slot) {
                self.channels[member].end_presses(now, Reason::Overridden, &mut self.fabric, other);
            }
            if let (Some(bridge), None) = (bridge, own_turn) {
                self.begin_turn(now, bridge, slot, Speaker::Position(position));
            }
        }
        self.press(now, position, channel);
        if let Some(press) =
            self.membership(position, channel).and_then(|slot| self.channels[slot].held_press(position))
        {
            press.overrides = true;
        }
    }

    pub(super) fn alert(&mut self, now: Instant, position: PositionId, channel: &ChannelId, tone: AlertTone) {
        let held = self
            .membership(position, channel)
            .filter(|&slot| self.channels[slot].held_press(position).is_some());
        let Some(slot) = held.or_else(|| self.ask_for_floor(now, position, channel)) else { return };
        let (latest, serials) = (&mut self.seats[position.slot].alert, &mut self.fabric.serials);
        latest.take_if(|alert| alert.tone != tone || now >= alert.asked + SAME_ALERT);
        let alert = latest.get_or_insert_with(|| {
            let passage = serials.take();
            let number = |frame| Spoken {
                stamp: Stamp { passage, serial: serials.take(), by: Some(position) },
                frame,
            };
            Alert { tone, asked: now, frames: tone.frames().map(number).collect() }
        });
        alert.frames.iter().for_each(|spoken| self.channels[slot].speak(now, spoken, &self.fabric.settings));
        if held.is_none() {
            self.release(now, position, slot, channel);
        }
    }

    /// Gives the channel's slot, unless the press is denied.
    fn ask_for_floor(&mut self, now: Instant, position: PositionId, channel: &ChannelId) -> Option<usize> {
        self.seats[position.slot].passage = self.fabric.serials.take();
        let reason = match self.monitor(position, channel, false) {
            None => Reason::Unavailable,
            Some(slot) => {
                let bridge = self.channels[slot].bridge;
                let holds = self.channels[slot].held_press(position).is_some();
                if holds || !bridge.is_some_and(|bridge| self.is_bridge_busy(bridge, slot, position)) {
                    let turn = bridge.and_then(|bridge| self.turn_of(bridge, Speaker::Position(position)));
                    let talker = (position, &self.seats[position.slot].name);
                    return self.channels[slot]
                        .press(now, talker, channel, turn, &mut self.fabric.out)
                        .then_some(slot);
                }
                Reason::PatchTalking
            }
        };
        let denial =
            Notice::Floor { channel: channel.clone(), state: FloorState::Denied, reason: Some(reason) };
        self.fabric.out.notify(position, denial);
        None
    }

    /// A new press on a member starts with what the position's presses on the others have yet to pass on.
    fn catch_up(&mut self, now: Instant, position: PositionId, slot: usize) {
        for other in self.bridged_with(slot).into_iter().filter(|&other| other != slot) {
            let Some((other, channel)) = self.channels.get2_mut(other, slot) else { continue };
            for press in other.presses.iter().filter(|press| press.is_by(position) && !press.is_spent) {
                press.backlog().for_each(|spoken| channel.speak(now, spoken, &self.fabric.settings));
            }
        }
    }

    /// The channel and those that are patched to it.
    fn bridged_with(&self, slot: usize) -> Vec<usize> {
        self.channels[slot].bridge.map_or_else(|| vec![slot], |bridge| self.bridges[bridge].members.clone())
    }
}
