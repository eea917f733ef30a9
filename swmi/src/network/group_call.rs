//! Activation of group communications (5.5.5, 5.5.9, 5.5.12, 5.5.13).

use std::time::Instant;

use r6dc_air::{
    bearer::{ChannelId, Downlink, Tti},
    message::{Cause, GroupHeader, Key, Standing, Tsdu},
};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupCall, GroupId};

use super::{
    Network, Sender, Subscriber, Timer,
    pool::Holder,
    session::{Owner, traffic_channel},
};

/// Our own design, in place of D774: a line loses nothing, so it is reminded of all activations together, once a
/// second. That takes one write, however many groups are active.
const LINE_REMINDER_FRAMES: u64 = 50;

/// In a fallback mode one communication may be active apart in each part of the network.
#[derive(Debug)]
pub(super) struct Activation {
    call: GroupCall,
    origin: CellId,
    /// The cells that it should cover.
    reach: Vec<CellId>,
    /// Those of them that are asked whether anybody listens.
    paged: Vec<CellId>,
    /// Those that have given it a channel.
    cells: Vec<CellId>,
    announcement: Tsdu,
}

impl Network {
    /// The cells of `call` that can be reached from `origin`.
    pub(super) fn reach_of(&self, call: GroupCall, origin: CellId) -> Vec<CellId> {
        let mut cells = match call {
            GroupCall::Talkgroup(talkgroup) => self.coverages.get(&talkgroup.coverage).cloned(),
            GroupCall::OpenChannel(id) => self.open_channels.get(&id).map(|channel| channel.cells.clone()),
            GroupCall::Emergency(cell) => Some(self.emergency_coverage(cell)),
        }
        .unwrap_or_default();
        let local = if let GroupCall::Talkgroup(it) = call {
            self.config.group(it.group).and_then(|it| it.local)
        } else {
            None
        };
        cells.retain(|&cell| {
            self.connected(origin, cell) && local.is_none_or(|local| local == self.base_network(cell))
        });
        cells
    }

    /// A dispatch centre grants the external groups itself (PAS 0001-5-4, 5.7.3).
    pub(super) fn grants(&self, subscriber: &Subscriber, group: GroupId) -> bool {
        subscriber.talkgroups.iter().any(|talkgroup| talkgroup.group == group)
            || subscriber.dispatcher && self.config.group(group).is_some_and(|group| group.external)
    }

    fn has_right(&self, address: Address, call: GroupCall) -> bool {
        self.subscriber(address).is_ok_and(|subscriber| match call {
            _ if subscriber.standing != Standing::Enabled => false,
            _ if self.is_object(call) => true,
            GroupCall::Talkgroup(talkgroup) => {
                self.config.talkgroup(talkgroup.group) == Some(talkgroup)
                    && self.grants(subscriber, talkgroup.group)
            }
            GroupCall::OpenChannel(id) => self.open_channels.get(&id).is_some_and(|it| {
                it.participants.contains(&address)
                    || it.groups.iter().any(|&group| self.grants(subscriber, group))
            }),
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
        match group.call() {
            Some(call) => self.ask_activation(now, from, call),
            None => self.links.send_to_terminal(
                from.tti,
                Downlink::Control(Tsdu::DGroupReject { group, cause: Cause::CELL_OUTSIDE_COVERAGE }),
            ),
        }
    }

    pub(super) fn ask_activation(&mut self, now: Instant, from: Sender, call: GroupCall) {
        if let Err(cause) = self.activate(now, from, call) {
            self.links.send_to_terminal(from.tti, Downlink::Control(self.rejection(call, cause)));
        }
    }

    /// The activation that should cover the cell, whether or not it has a channel there.
    pub(super) fn activation_in(&self, call: GroupCall, cell: CellId) -> Option<ChannelId> {
        self.activations
            .iter()
            .find(|(_, it)| it.call == call && it.reach.contains(&cell))
            .map(|(channel, _)| *channel)
    }

    pub(super) fn activate(&mut self, now: Instant, from: Sender, call: GroupCall) -> Result<(), Cause> {
        let reach = self.reach_of(call, from.cell);
        if !reach.contains(&from.cell) {
            return Err(Cause::CELL_OUTSIDE_COVERAGE);
        }
        let running = self.activation_in(call, from.cell);
        let may_begin = running.is_some() || !self.is_tower(call) || self.dispatcher(from.address).is_ok();
        if !self.has_right(from.address, call) || !self.may_talk(Some(from.address), call) || !may_begin {
            return Err(Cause::CALLER_BARRED);
        }
        if !self.claim_for_group(now, call, Some(from.address), from.cell)? {
            self.queue_activation(now, from, call);
            return Ok(());
        }
        if let Some(channel) = running {
            self.extend_activation(now, channel, from.cell);
            return Ok(());
        }
        let channel =
            self.open_session(now, Owner::Group(call)).inspect_err(|_| self.let_go(call, from.cell))?;
        let announcement = self.announcement(call, channel);
        let paged = reach
            .iter()
            .copied()
            .filter(|&cell| cell != from.cell && self.saves_channel(call, cell))
            .collect();
        self.activations.insert(
            channel,
            Activation { call, origin: from.cell, reach, paged, cells: Vec::new(), announcement },
        );
        self.spread_activation(now, channel, Some(from.address));
        Ok(())
    }

    /// Takes a channel in each cell that should have one, and tells the terminals.
    fn spread_activation(&mut self, now: Instant, channel: ChannelId, by: Option<Address>) {
        let Some(Activation { call, reach, paged, .. }) = self.activations.get(&channel) else { return };
        let (call, mut cells) =
            (*call, reach.iter().copied().filter(|cell| !paged.contains(cell)).collect::<Vec<_>>());
        cells.retain(|&cell| self.claim_for_group(now, call, by, cell) == Ok(true));
        self.links.carry(channel, cells.clone());
        self.activations.entry(channel).and_modify(|activation| activation.cells = cells);
        self.announce_activation(now, channel);
        self.page(channel);
    }

    /// The cell has given a channel.
    pub(super) fn extend_activation(&mut self, now: Instant, channel: ChannelId, cell: CellId) {
        let Some(activation) = self.activations.get_mut(&channel) else { return };
        activation.paged.retain(|paged| *paged != cell);
        if !activation.cells.contains(&cell) {
            activation.cells.push(cell);
            self.links.carry(channel, activation.cells.clone());
        }
        self.announce_activation(now, channel);
    }

    pub(super) fn withdraw_activation(&mut self, channel: ChannelId, cell: CellId, cause: Cause) {
        let Some(activation) = self.activations.get_mut(&channel).filter(|it| it.cells.contains(&cell))
        else {
            return;
        };
        activation.cells.retain(|other| *other != cell);
        self.links.disperse(channel, cell, &Tsdu::DGroupEnd { cause });
        self.links.send_to_cell(cell, &Tsdu::DCallEnd { call: activation.call });
        self.links.carry(channel, activation.cells.clone());
    }

    /// 5.5.6, 5.5.7
    fn page(&mut self, channel: ChannelId) {
        let Some(Activation { paged, announcement, .. }) = self.activations.get(&channel) else { return };
        let paging = match *announcement {
            Tsdu::DGroupActivation { group, key, .. } => Tsdu::DGroupPaging { group, key },
            Tsdu::DOcActivation { group, key, .. } => Tsdu::DOcPaging { group, key },
            _ => return,
        };
        paged.iter().for_each(|cell| self.links.repeat_in_cell(*cell, &paging));
    }

    fn is_tower(&self, call: GroupCall) -> bool {
        matches!(call, GroupCall::OpenChannel(id) if self.open_channels.get(&id).is_some_and(|it| it.tower))
    }

    /// Our own design: an object is a number that is no group, in a coverage that allows them.
    fn is_object(&self, call: GroupCall) -> bool {
        matches!(call, GroupCall::Talkgroup(talkgroup) if self.config.group(talkgroup.group).is_none() && self.config.coverages.iter().any(|it| it.id == talkgroup.coverage && it.object_calls))
    }

    /// An emergency channel has none.
    pub(super) fn header_of(&self, call: GroupCall) -> Option<GroupHeader> {
        match call {
            GroupCall::Talkgroup(talkgroup) => Some(GroupHeader::talkgroup(talkgroup)),
            GroupCall::OpenChannel(id) => Some(GroupHeader::open_channel(
                id,
                self.open_channels.get(&id).map(|it| it.priority).unwrap_or_default(),
            )),
            GroupCall::Emergency(_) => None,
        }
    }

    pub(super) fn rejection(&self, call: GroupCall, cause: Cause) -> Tsdu {
        match (self.header_of(call), call) {
            (Some(group), _) if self.is_object(call) => Tsdu::DOcReject { group, cause },
            (Some(group), _) => Tsdu::DGroupReject { group, cause },
            (None, GroupCall::Emergency(cell)) => Tsdu::DEchReject { cell, cause },
            (None, _) => Tsdu::DReject { cause },
        }
    }

    fn announcement(&self, call: GroupCall, channel: ChannelId) -> Tsdu {
        let channel = traffic_channel(channel);
        let (group, (encrypted, number)) = match call {
            GroupCall::Emergency(cell) => return Tsdu::DEchActivation { cell, channel, key: Key::CLEAR },
            GroupCall::Talkgroup(talkgroup) => (
                GroupHeader::talkgroup(talkgroup),
                self.config.group(talkgroup.group).map(|it| (it.encrypted, it.key)).unwrap_or_default(),
            ),
            GroupCall::OpenChannel(id) => {
                let (priority, encrypted) =
                    self.open_channels.get(&id).map(|it| (it.priority, it.encrypted)).unwrap_or_default();
                (GroupHeader::open_channel(id, priority), (encrypted, None))
            }
        };
        let key = self.keys.for_speech(encrypted, number);
        if self.is_object(call) {
            Tsdu::DOcActivation { group, channel, key }
        } else if self.is_tower(call) {
            Tsdu::DPriorityGrpActivation { group, channel, key }
        } else {
            Tsdu::DGroupActivation { group, channel, key, tti: None }
        }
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
            self.links.send_to_stations(cell, &Downlink::Repeated(activation.announcement.clone()));
        }
        self.page(channel);
        self.timers.set(Timer::Activation(channel), now + self.config.timers.d774);
    }

    /// Runs in every frame. The lines take turns, so that the reminders hold up no speech.
    pub(super) fn remind_lines(&mut self, frame: u64) {
        let is_due = |tti: &Tti| (frame + u64::from(tti.get())).is_multiple_of(LINE_REMINDER_FRAMES);
        for cell in &self.config.cells {
            for tti in self.links.lines_in(cell.id).filter(is_due).collect::<Vec<_>>() {
                let here = self.activations.values().filter(|it| it.cells.contains(&cell.id));
                for activation in here {
                    self.links.send_to_terminal(tti, Downlink::Control(activation.announcement.clone()));
                }
            }
        }
    }

    pub(super) fn is_active_in(&self, channel: ChannelId, cell: CellId) -> bool {
        self.activations.get(&channel).is_some_and(|activation| activation.cells.contains(&cell))
    }

    pub(super) fn activations_in(&self, cell: CellId) -> impl Iterator<Item = Tsdu> {
        let here = self.activations.values().filter(move |activation| activation.cells.contains(&cell));
        here.map(|activation| activation.announcement.clone())
    }

    /// Ends an activation, telling the participants with `last_word`.
    pub(super) fn deactivate_group(&mut self, now: Instant, channel: ChannelId, last_word: Tsdu) {
        let Some(Activation { call, reach, cells, .. }) = self.activations.remove(&channel) else { return };
        self.links.send_to_channel(channel, &Downlink::Signalling(channel, last_word));
        for cell in cells {
            self.links.send_to_cell(cell, &Tsdu::DCallEnd { call });
        }
        reach.into_iter().for_each(|cell| self.let_go(call, cell));
        self.recent_until.retain(|_, until| now < *until);
        self.recent_until.insert(call, now + self.config.timers.recent_user);
        self.timers.cancel(Timer::Activation(channel));
        self.close_session(channel);
    }

    /// The communication is released.
    pub(super) fn disperse(&mut self, now: Instant, call: GroupCall) {
        let channels = self.activations.iter().filter(|(_, it)| it.call == call).map(|(&channel, _)| channel);
        for channel in channels.collect::<Vec<_>>() {
            self.deactivate_group(now, channel, Tsdu::DGroupEnd { cause: Cause::NORMAL });
        }
        for cell in self.cells.keys().copied().collect::<Vec<_>>() {
            self.give_up_activation(call, cell, Cause::OCH_UNKNOWN);
            self.release_claim(cell, Holder::Group(call));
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
                self.deactivate_group(
                    now,
                    channel,
                    Tsdu::DGroupEnd { cause: Cause::COVERAGE_NOT_GUARANTEED },
                );
            } else {
                kept.push((channel, call, origin, cells));
            }
        }
        for (channel, call, origin, reach) in kept {
            let before = self.activations.get(&channel).map(|it| it.reach.clone()).unwrap_or_default();
            for lost in before.into_iter().filter(|cell| !reach.contains(cell)) {
                self.withdraw_activation(channel, lost, Cause::COVERAGE_NOT_GUARANTEED);
                self.let_go(call, lost);
            }
            // PAS 0001-1-3, 7.4.5: in doubt, a cell gives a channel.
            self.activations
                .entry(channel)
                .and_modify(|it| (it.origin, it.reach, it.paged) = (origin, reach, Vec::new()));
            self.spread_activation(now, channel, None);
        }
    }
}
