//! Carries speech across patches. One talker at a time has the turn on a bridge; each other member gets a press of
//! its own for that turn, which waits for its own TI. So no member waits for another.

use std::time::Instant;

use super::Switch;
use crate::floor::{Press, Spoken};
use crate::patch::{Bridge, Speaker, Turn};
use crate::{PositionId, Reason, Source};

impl Switch {
    /// Follows a change to the patches or merges.
    pub(super) fn rebuild_bridges(&mut self, now: Instant) {
        let former = std::mem::take(&mut self.bridges);
        let mut touched: Vec<usize> =
            former.iter().flat_map(|bridge| bridge.members.iter().copied()).collect();
        touched.iter().for_each(|&slot| self.channels[slot].bridge = None);
        for (index, members) in self.patched_sets().into_iter().enumerate() {
            members.iter().for_each(|&slot| self.channels[slot].bridge = Some(index));
            touched.extend(&members);
            self.bridges.push(Bridge { members, turn: None });
        }
        let mut turns: Vec<Turn> = former.iter().filter_map(|bridge| bridge.turn).collect();
        turns.sort_by_key(|turn| turn.id);
        for turn in turns {
            match self.channels[turn.origin].bridge.filter(|&bridge| self.bridges[bridge].turn.is_none()) {
                Some(bridge) => self.install_turn(now, bridge, turn),
                None => touched.iter().for_each(|&slot| self.channels[slot].release_relay(turn.id)),
            }
        }
        for &slot in &touched {
            self.cut_stray_relays(now, slot);
            self.wake(slot);
        }
        self.spread_urgency();
    }

    /// The slots of the channels that patches link, directly or not.
    fn patched_sets(&mut self) -> Vec<Vec<usize>> {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for names in self.patches.values().cloned().collect::<Vec<_>>() {
            let mut set: Vec<usize> = names.iter().map(|name| self.carrier_slot(name)).collect();
            // If it turns out to be in no bridge, its next ticks free it.
            set.iter().for_each(|&slot| self.wake(slot));
            let linked: Vec<_> =
                sets.extract_if(.., |other| other.iter().any(|slot| set.contains(slot))).collect();
            set.extend(linked.into_iter().flatten());
            set.sort_unstable();
            set.dedup();
            sets.push(set);
        }
        sets.retain(|set| set.len() > 1);
        sets
    }

    /// Drops at once what a channel still has from one that it is no longer patched to.
    fn cut_stray_relays(&mut self, now: Instant, slot: usize) {
        let members = self.channels[slot].bridge.map_or(&[][..], |bridge| &self.bridges[bridge].members);
        let ids: Vec<_> = members.iter().map(|&member| self.channels[member].id.clone()).collect();
        let channel = &mut self.channels[slot];
        let stray = |press: &Press| matches!(&press.source, Source::Patch(origin) if !ids.contains(origin));
        // It has not failed: if it is patched again during the turn, it joins in.
        let lost_turn = channel.lost_turn;
        channel.end_presses(now, Reason::Unavailable, &mut self.fabric, stray);
        channel.lost_turn = lost_turn;
    }

    /// An emergency is heard on every member, because a position hears only one copy of it.
    pub(super) fn spread_urgency(&mut self) {
        self.channels.iter_mut().for_each(|(_, channel)| channel.is_urgent = false);
        for name in &self.urgent {
            let Some(&slot) = self.channel_slots.get(self.carrier(name)) else { continue };
            let alone = [slot];
            let members =
                self.channels[slot].bridge.map_or(&alone[..], |bridge| &self.bridges[bridge].members);
            members.iter().for_each(|&member| self.channels[member].is_urgent = true);
        }
    }

    /// Passes on what a radio has said on a member, if it has the turn or can take it.
    pub(super) fn relay_reception(&mut self, now: Instant, bridge: usize, slot: usize) {
        let Some(reception) = self.channels[slot].reception.as_ref().filter(|it| it.inlet.is_ready()) else {
            return;
        };
        let speaker = Speaker::Radio(reception.passage);
        if self.bridges[bridge].turn.is_none() {
            self.begin_turn(now, bridge, slot, speaker);
        }
        if self.turn_of(bridge, speaker).is_some() {
            while let Some(spoken) = self.channels[slot].reception.as_mut().and_then(|it| it.inlet.pop()) {
                self.relay(now, bridge, slot, &spoken);
            }
        }
    }

    /// Whether a position that has the floor of a member has the turn too. It takes the turn if it can.
    pub(super) fn claim_turn(
        &mut self,
        now: Instant,
        bridge: usize,
        slot: usize,
        position: PositionId,
    ) -> bool {
        let speaker = Speaker::Position(position);
        // The network has put the dispatcher before a radio on the same channel.
        let displaced = |turn: Turn| turn.origin == slot && matches!(turn.speaker, Speaker::Radio(_));
        if self.bridges[bridge].turn.is_none_or(displaced) {
            self.begin_turn(now, bridge, slot, speaker);
        }
        self.turn_of(bridge, speaker).is_some()
    }

    pub(super) fn turn_of(&self, bridge: usize, speaker: Speaker) -> Option<u64> {
        self.bridges[bridge].turn.filter(|turn| turn.speaker == speaker).map(|turn| turn.id)
    }

    /// Queues a frame of the turn on every other member.
    pub(super) fn relay(&mut self, now: Instant, bridge: usize, from: usize, spoken: &Spoken) {
        let Some(turn) = self.bridges[bridge].turn else { return };
        for index in 0..self.bridges[bridge].members.len() {
            let to = self.bridges[bridge].members[index];
            if to == from {
                continue;
            }
            let Some((origin, far)) = self.channels.get2_mut(from, to) else { continue };
            let reception = origin.reception.as_ref().filter(|_| spoken.stamp.by.is_none());
            let address = reception.and_then(|reception| reception.trace.address());
            far.relay(now, turn.id, (&origin.id, address), spoken, &mut self.fabric);
            self.wake(to);
        }
    }

    /// Whether someone else talks on another member, and is not about to finish.
    pub(super) fn is_bridge_busy(&self, bridge: usize, slot: usize, position: PositionId) -> bool {
        let Bridge { members, turn } = &self.bridges[bridge];
        let radio_talks = turn.is_some_and(|turn| {
            matches!(turn.speaker, Speaker::Radio(_))
                && turn.origin != slot
                && self.channels[turn.origin].is_receiving(&self.fabric)
        });
        let mut presses =
            members.iter().filter(|&&other| other != slot).flat_map(|&other| &self.channels[other].presses);
        radio_talks || presses.any(|press| press.rivals(position) && press.is_keyed() && !press.is_ending())
    }

    /// Ends the turn if its talker has finished, vanished or talked too long.
    pub(super) fn review_turn(&mut self, now: Instant, bridge: usize) {
        let Bridge { members, turn: Some(turn) } = &self.bridges[bridge] else { return };
        let goes_on = match turn.speaker {
            Speaker::Position(position) => {
                members.iter().flat_map(|&slot| &self.channels[slot].presses).any(|press| {
                    press.is_by(position) && !press.is_spent && (press.is_granted() || press.overrides)
                })
            }
            Speaker::Radio(passage) => match &mut self.channels[turn.origin].reception {
                Some(reception) if reception.passage == passage => {
                    let in_time = now < turn.since + self.fabric.settings.transmission_limit;
                    if !in_time {
                        reception.inlet.bar();
                    }
                    in_time
                }
                _ => false,
            },
        };
        if !goes_on {
            self.end_turn(bridge);
        }
    }

    pub(super) fn begin_turn(&mut self, now: Instant, bridge: usize, origin: usize, speaker: Speaker) {
        self.end_turn(bridge);
        let turn = Turn { id: self.fabric.serials.take(), speaker, origin, since: now };
        self.install_turn(now, bridge, turn);
    }

    /// The first talker wins: other dispatchers on the other members are told so.
    fn install_turn(&mut self, now: Instant, bridge: usize, turn: Turn) {
        self.bridges[bridge].turn = Some(turn);
        let loses = |press: &Press| {
            !press.is_spent
                && press.position().is_some_and(|position| Speaker::Position(position) != turn.speaker)
        };
        for &slot in self.bridges[bridge].members.iter().filter(|&&slot| slot != turn.origin) {
            self.channels[slot].end_presses(now, Reason::PatchTalking, &mut self.fabric, loses);
        }
    }

    /// What the members still hold of the turn goes out in their own time.
    fn end_turn(&mut self, bridge: usize) {
        let Some(turn) = self.bridges[bridge].turn.take() else { return };
        for &slot in &self.bridges[bridge].members {
            let channel = &mut self.channels[slot];
            channel.release_relay(turn.id);
            for press in channel.presses.iter_mut().filter(|press| !press.held) {
                press.is_spent |= press.position().map(Speaker::Position) == Some(turn.speaker);
            }
        }
    }
}
