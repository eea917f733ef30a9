//! Activation of group communications (5.5.5, 5.5.9, 5.5.12, 5.5.13).

use std::time::Instant;

use r6dc_air::{
    bearer::{ChannelId, Downlink},
    message::{Cause, GroupHeader, Key, Tsdu},
};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupCall, GroupId};

use super::{
    Network, Sender, Subscriber, Timer,
    session::{Owner, traffic_channel},
};

/// In a fallback mode one communication may be active apart in each part of the network.
#[derive(Debug)]
pub(super) struct Activation {
    call: GroupCall,
    origin: CellId,
    cells: Vec<CellId>,
    announcement: Tsdu,
}

impl Network {
    /// The cells of `call` that can be reached from `origin`.
    fn reach_of(&self, call: GroupCall, origin: CellId) -> Vec<CellId> {
        let mut cells = match call {
            GroupCall::Talkgroup(talkgroup) => self.coverages.get(&talkgroup.coverage).cloned(),
            GroupCall::OpenChannel(id) => self.open_channels.get(&id).map(|channel| channel.cells.clone()),
            GroupCall::Emergency(cell) => Some(self.emergency_coverage(cell)),
        }
        .unwrap_or_default();
        cells.retain(|&cell| self.connected(origin, cell));
        cells
    }

    /// A dispatch centre grants the external groups itself (PAS 0001-5-4, 5.7.3).
    pub(super) fn grants(&self, subscriber: &Subscriber, group: GroupId) -> bool {
        subscriber.talkgroups.iter().any(|talkgroup| talkgroup.group == group)
            || subscriber.dispatcher && self.config.group(group).is_some_and(|group| group.external)
    }

    fn has_right(&self, address: Address, call: GroupCall) -> bool {
        self.subscriber(address).is_ok_and(|subscriber| match call {
            GroupCall::Talkgroup(talkgroup) => {
                self.config.talkgroup(talkgroup.group) == Some(talkgroup)
                    && self.grants(subscriber, talkgroup.group)
            }
            GroupCall::OpenChannel(id) => {
                let mut groups = self.open_channels.get(&id).into_iter().flat_map(|channel| &channel.groups);
                groups.any(|&group| self.grants(subscriber, group))
            }
            GroupCall::Emergency(_) => true,
        })
    }

    pub(super) fn may_listen(&self, from: Sender, channel: ChannelId) -> bool {
        self.activations.get(&channel).is_some_and(|activation| {
            activation.cells.contains(&from.cell) && self.has_right(from.address, activation.call)
        })
    }

    /// Only those who set a broadcast up talk on it (5.5.9).
    pub(super) fn may_talk(&self, address: Option<Address>, call: GroupCall) -> bool {
        let GroupCall::OpenChannel(id) = call else { return true };
        self.open_channels.get(&id).is_some_and(|channel| {
            channel.priority != CallPriority::Broadcast
                || address
                    .is_some_and(|address| channel.owner == self.subscriber(address).ok().map(|it| it.team))
        })
    }

    pub(super) fn activate_group(&mut self, now: Instant, from: Sender, group: GroupHeader) {
        let outcome =
            group.call().ok_or(Cause::CELL_OUTSIDE_COVERAGE).and_then(|call| self.activate(now, from, call));
        if let Err(cause) = outcome {
            self.links.send_to_terminal(from.tti, Downlink::Control(Tsdu::DGroupReject { group, cause }));
        }
    }

    pub(super) fn activate_emergency_channel(&mut self, now: Instant, from: Sender, cell: CellId) {
        if let Err(cause) = self.activate(now, from, GroupCall::Emergency(cell)) {
            self.links.send_to_terminal(from.tti, Downlink::Control(Tsdu::DEchReject { cell, cause }));
        }
    }

    fn activate(&mut self, now: Instant, from: Sender, call: GroupCall) -> Result<(), Cause> {
        let cells = self.reach_of(call, from.cell);
        if !cells.contains(&from.cell) {
            return Err(Cause::CELL_OUTSIDE_COVERAGE);
        }
        if !self.has_right(from.address, call) || !self.may_talk(Some(from.address), call) {
            return Err(Cause::CALLER_BARRED);
        }
        let running =
            self.activations.iter().find(|(_, it)| it.call == call && it.cells.contains(&from.cell));
        let channel = match running {
            Some((&channel, _)) => channel,
            None => {
                let channel = self.open_session(now, Owner::Group(call))?;
                let announcement = self.announcement(call, channel);
                self.activations.insert(channel, Activation { call, origin: from.cell, cells, announcement });
                channel
            }
        };
        self.announce_activation(now, channel);
        Ok(())
    }

    fn announcement(&self, call: GroupCall, channel: ChannelId) -> Tsdu {
        let channel = traffic_channel(channel);
        let (group, encrypted) = match call {
            GroupCall::Emergency(cell) => return Tsdu::DEchActivation { cell, channel, key: Key::CLEAR },
            GroupCall::Talkgroup(talkgroup) => (
                GroupHeader::talkgroup(talkgroup),
                self.config.group(talkgroup.group).is_some_and(|it| it.encrypted),
            ),
            GroupCall::OpenChannel(id) => {
                let (priority, encrypted) =
                    self.open_channels.get(&id).map(|it| (it.priority, it.encrypted)).unwrap_or_default();
                (GroupHeader::open_channel(id, priority), encrypted)
            }
        };
        Tsdu::DGroupActivation { group, channel, key: Key::new(encrypted), tti: None }
    }

    pub(super) fn announce_activation(&mut self, now: Instant, channel: ChannelId) {
        let Some(activation) = self.activations.get(&channel) else { return };
        for &cell in &activation.cells {
            self.links.send_to_cell(cell, &activation.announcement);
        }
        self.timers.set(Timer::Activation(channel), now + self.config.timers.d774);
    }

    pub(super) fn repeat_activation(&mut self, now: Instant, channel: ChannelId) {
        let Some(activation) = self.activations.get(&channel) else { return };
        for &cell in &activation.cells {
            self.links.repeat_in_cell(cell, &activation.announcement);
        }
        self.timers.set(Timer::Activation(channel), now + self.config.timers.d774);
    }

    pub(super) fn is_active_in(&self, channel: ChannelId, cell: CellId) -> bool {
        self.activations.get(&channel).is_some_and(|activation| activation.cells.contains(&cell))
    }

    pub(super) fn activations_in(&self, cell: CellId) -> impl Iterator<Item = Tsdu> {
        let here = self.activations.values().filter(move |activation| activation.cells.contains(&cell));
        here.map(|activation| activation.announcement.clone())
    }

    /// Ends an activation, telling the participants with `last_word`.
    pub(super) fn deactivate_group(&mut self, channel: ChannelId, last_word: Tsdu) {
        let Some(Activation { call, cells, .. }) = self.activations.remove(&channel) else { return };
        self.links.send_to_channel(channel, &Downlink::Signalling(channel, last_word));
        for cell in cells {
            self.links.send_to_cell(cell, &Tsdu::DCallEnd { call });
        }
        self.timers.cancel(Timer::Activation(channel));
        self.close_session(channel);
    }

    /// The communication is released.
    pub(super) fn disperse(&mut self, call: GroupCall) {
        let channels = self.activations.iter().filter(|(_, it)| it.call == call).map(|(&channel, _)| channel);
        for channel in channels.collect::<Vec<_>>() {
            self.deactivate_group(channel, Tsdu::DGroupEnd { cause: Cause::NORMAL });
        }
    }

    /// After a change of mode, each activation goes on in the cells that its talker can still reach. Of two
    /// that meet again, one with a talker stays.
    pub(super) fn regroup_activations(&mut self, now: Instant) {
        let mut channels: Vec<_> = self.activations.keys().map(|&it| (it, self.talker_cell(it))).collect();
        channels.sort_by_key(|(_, talker)| talker.is_none());
        let mut kept: Vec<(ChannelId, GroupCall, CellId, Vec<CellId>)> = Vec::new();
        for (channel, talker) in channels {
            let Some(&Activation { call, origin, .. }) = self.activations.get(&channel) else { continue };
            let origin = talker.unwrap_or(origin);
            let cells = self.reach_of(call, origin);
            if cells.is_empty()
                || kept.iter().any(|(_, other, _, cells)| *other == call && cells.contains(&origin))
            {
                self.deactivate_group(channel, Tsdu::DGroupEnd { cause: Cause::COVERAGE_NOT_GUARANTEED });
            } else {
                kept.push((channel, call, origin, cells));
            }
        }
        for (channel, call, origin, cells) in kept {
            let Some(activation) = self.activations.get_mut(&channel) else { continue };
            for lost in activation.cells.iter().copied().filter(|cell| !cells.contains(cell)) {
                self.links.disperse(
                    channel,
                    lost,
                    &Tsdu::DGroupEnd { cause: Cause::COVERAGE_NOT_GUARANTEED },
                );
                self.links.send_to_cell(lost, &Tsdu::DCallEnd { call });
            }
            (activation.origin, activation.cells) = (origin, cells);
            self.announce_activation(now, channel);
        }
    }
}
