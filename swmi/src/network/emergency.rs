//! Emergencies, and the channels that are opened for them (5.7).

use std::time::Instant;

use r6dc_air::{
    bearer::{ConnectionRef, Tpdu},
    message::{Cause, SituationKind, Tsdu},
};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupCall, OpenChannelId, OrganisationId};

use super::{EmergencyHandling, Network, Sender, Timer};

/// An emergency that has no outcome yet.
#[derive(Debug)]
pub(super) struct Emergency {
    from: Sender,
    /// A fast emergency has none (5.7.3).
    connection: Option<ConnectionRef>,
    organisation: OrganisationId,
    kind: SituationKind,
}

#[derive(Debug, Default)]
pub(super) struct EmergencyChannel {
    /// Those it was opened for while its cell was cut off. Until the cell is back, it covers nothing else.
    untold: Vec<Address>,
}

impl Network {
    /// 5.7.4
    pub(super) fn raise_emergency(&mut self, now: Instant, from: Sender, connection: Option<ConnectionRef>) {
        let Ok(organisation) = self.subscriber(from.address).map(|it| it.organisation) else { return };
        let policy = self.config.organisation(organisation);
        let isolated = self.check_switch(from.cell).is_err();
        let kind = match policy.map(|policy| policy.emergency).unwrap_or_default() {
            EmergencyHandling::None if !isolated => SituationKind::EmergencyOnly,
            EmergencyHandling::Crisis if self.crisis_channel_for(from).is_some() => {
                SituationKind::CrisisChannel
            }
            _ => SituationKind::EmergencyChannel,
        };
        let needs_reply = policy.is_some_and(|policy| policy.ask_dispatcher)
            && !isolated
            && kind != SituationKind::EmergencyOnly;
        for centre in self.centres_of(organisation) {
            self.signal(centre, from, kind, CallPriority::Emergency, needs_reply);
        }
        self.emergencies.insert(from.address, Emergency { from, connection, organisation, kind });
        let timer = Timer::Emergency(from.address);
        if !needs_reply {
            self.decide_emergency(now, from.address, true);
        } else if !self.timers.is_set(timer) {
            // Pressing again must not put the channel off.
            self.timers.set(timer, now + self.config.timers.dispatcher_reply);
        }
    }

    /// The crisis channel of the sender's organisation, if it can serve the sender here and now.
    fn crisis_channel_for(&self, from: Sender) -> Option<OpenChannelId> {
        self.check_switch(from.cell).ok()?;
        let subscriber = self.subscriber(from.address).ok()?;
        let id = self.config.organisation(subscriber.organisation)?.crisis_channel?;
        let planned = self.plan_open_channel(self.config.open_channel(id)?, CallPriority::Crisis, Vec::new());
        let channel = self.open_channels.get(&id).unwrap_or(&planned);
        let serves = channel.priority == CallPriority::Crisis
            && channel.cells.contains(&from.cell)
            && channel.groups.iter().any(|&group| self.grants(subscriber, group));
        serves.then_some(id)
    }

    /// 5.7.6. The first answer counts.
    pub(super) fn answer_emergency(
        &mut self,
        now: Instant,
        from: Sender,
        address: Address,
        accept: bool,
    ) -> Result<(), Cause> {
        let dispatcher = self.dispatcher(from.address)?;
        let emergency = self.emergencies.get(&address).ok_or(Cause::IDENTIFICATION_ERROR)?;
        if !dispatcher.serves(emergency.organisation) {
            return Err(Cause::CALLER_BARRED);
        }
        if !self.connected(from.cell, emergency.from.cell) {
            return Err(Cause::NETWORK_EVENT);
        }
        self.decide_emergency(now, address, accept);
        Ok(())
    }

    pub(super) fn decide_emergency(&mut self, now: Instant, address: Address, accept: bool) {
        self.timers.cancel(Timer::Emergency(address));
        let Some(emergency) = self.emergencies.remove(&address) else { return };
        let answer = if accept {
            Tsdu::DEmergencyAck { call: self.open_for(now, &emergency) }
        } else {
            Tsdu::DEmergencyNak {}
        };
        if self.links.address(emergency.from.tti) == Some(address)
            && let Some(connection) = emergency.connection
        {
            self.links.send(emergency.from.tti, connection, Tpdu::Disconnect(Some(answer)));
        }
    }

    fn open_for(
        &mut self,
        now: Instant,
        &Emergency { from, organisation, kind, .. }: &Emergency,
    ) -> Option<GroupCall> {
        if kind == SituationKind::EmergencyOnly {
            return None;
        }
        // 5.7.1: when the crisis channel cannot be had, the cell's own channel opens.
        let Some(id) = self.crisis_channel_for(from).filter(|_| kind == SituationKind::CrisisChannel) else {
            self.open_emergency_channel(now, from.cell, from.address);
            return Some(GroupCall::Emergency(from.cell));
        };
        if !self.open_channels.contains_key(&id) {
            let channel =
                self.plan_open_channel(self.config.open_channel(id)?, CallPriority::Crisis, Vec::new());
            self.open(now, id, channel);
        }
        self.notify_crisis(id, from.address, organisation);
        Some(GroupCall::OpenChannel(id))
    }

    /// The cells that the emergency channel of `cell` covers.
    pub(super) fn emergency_coverage(&self, cell: CellId) -> Vec<CellId> {
        let Some(channel) = self.emergency_channels.get(&cell) else { return Vec::new() };
        let cells = self.cells.iter().filter(|(id, it)| **id == cell || it.line && channel.untold.is_empty());
        cells.map(|(id, _)| *id).collect()
    }

    fn open_emergency_channel(&mut self, now: Instant, cell: CellId, address: Address) {
        let isolated = self.check_switch(cell).is_err();
        let new = !self.emergency_channels.contains_key(&cell);
        let channel = self.emergency_channels.entry(cell).or_default();
        if isolated && (new || !channel.untold.is_empty()) && !channel.untold.contains(&address) {
            channel.untold.push(address);
        }
        let cells = self.emergency_coverage(cell);
        self.hold_channels(now, GroupCall::Emergency(cell), &cells);
        self.revise_lists(&cells);
        for covered in cells {
            self.links.send_to_cell(covered, &Tsdu::DEmergencyNotification { cell, calling_adr: address });
        }
    }

    /// 5.7.1 closes a channel that was opened in an isolated cell once the cell is back. We extend it to the
    /// dispatchers instead, who have yet to hear of the emergency.
    pub(super) fn reconnect_emergency_channels(&mut self, now: Instant) {
        let back: Vec<_> =
            self.emergency_channels.keys().copied().filter(|&it| self.check_switch(it).is_ok()).collect();
        for cell in back {
            let untold =
                self.emergency_channels.get_mut(&cell).map(|channel| std::mem::take(&mut channel.untold));
            for address in untold.unwrap_or_default() {
                self.open_emergency_channel(now, cell, address);
            }
        }
    }

    /// 5.7.7
    pub(super) fn set_up_emergency_channel(
        &mut self,
        now: Instant,
        from: Sender,
        cell: CellId,
    ) -> Result<(), Cause> {
        let subscriber = self.subscriber(from.address)?;
        if !subscriber.dispatcher && cell == from.cell {
            // 5.7.1, mode 1. To tell the dispatchers as in mode 2 is our own addition.
            for centre in self.centres_of(subscriber.organisation) {
                self.signal(centre, from, SituationKind::EmergencyChannel, CallPriority::Emergency, false);
            }
        } else {
            self.check_emergency_rights(from, cell)?;
        }
        self.open_emergency_channel(now, cell, from.address);
        Ok(())
    }

    pub(super) fn release_emergency_channel(
        &mut self,
        now: Instant,
        from: Sender,
        cell: CellId,
    ) -> Result<(), Cause> {
        self.check_emergency_rights(from, cell)?;
        let cells = self.emergency_coverage(cell);
        self.emergency_channels.remove(&cell).ok_or(Cause::OCH_UNKNOWN)?;
        self.disperse(now, GroupCall::Emergency(cell));
        self.revise_lists(&cells);
        Ok(())
    }

    fn check_emergency_rights(&self, from: Sender, cell: CellId) -> Result<(), Cause> {
        self.dispatcher(from.address)?;
        self.cells.get(&cell).ok_or(Cause::OCH_NOT_CREATED)?;
        if from.cell != cell && !self.cells.get(&from.cell).is_some_and(|own| own.line) {
            return Err(Cause::CELL_OUTSIDE_COVERAGE);
        }
        self.check_switch(from.cell)?;
        if self.connected(from.cell, cell) { Ok(()) } else { Err(Cause::NETWORK_EVENT) }
    }
}
