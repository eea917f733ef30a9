//! Activation of group communications (5.5.5, 5.5.9, 5.5.13).

use std::time::Instant;

use r6dc_air::{
    bearer::{ChannelId, Downlink},
    message::{Cause, GroupHeader, Key, Tsdu},
};
use r6dc_tetrapol::{Address, CellId, GroupCall};

use super::{
    Network, Sender, Timer,
    session::{Owner, traffic_channel},
};

#[derive(Debug)]
pub(super) struct Activation {
    channel: ChannelId,
    cells: Vec<CellId>,
    announcement: Tsdu,
}

impl Network {
    fn cells_of(&self, call: GroupCall) -> &[CellId] {
        match call {
            GroupCall::Talkgroup(talkgroup) => {
                self.coverages.get(&talkgroup.coverage).map_or(&[], Vec::as_slice)
            }
            GroupCall::OpenChannel(_) | GroupCall::Emergency(_) => &[],
        }
    }

    pub(super) fn may_take_part(&self, address: Address, call: GroupCall) -> Result<(), Cause> {
        let subscriber = self.subscribers.get(&address).ok_or(Cause::CALLER_UNKNOWN)?;
        if !subscriber.location.is_some_and(|location| self.cells_of(call).contains(&location.cell)) {
            return Err(Cause::CELL_OUTSIDE_COVERAGE);
        }
        match call {
            GroupCall::Talkgroup(talkgroup) if subscriber.talkgroups.contains(&talkgroup) => Ok(()),
            _ => Err(Cause::CALLER_BARRED),
        }
    }

    pub(super) fn activate_group(&mut self, now: Instant, from: Sender, group: GroupHeader) {
        if let Err(cause) = self.try_to_activate(now, from, group) {
            self.links.send_to_terminal(from.tti, Downlink::Control(Tsdu::DGroupReject { group, cause }));
        }
    }

    fn try_to_activate(&mut self, now: Instant, from: Sender, group: GroupHeader) -> Result<(), Cause> {
        let call = group.call().ok_or(Cause::CELL_OUTSIDE_COVERAGE)?;
        self.may_take_part(from.address, call)?;
        if !self.activations.contains_key(&call) {
            let channel = self.open_session(now, Owner::Group(call))?;
            let announcement = Tsdu::DGroupActivation {
                group,
                channel: traffic_channel(channel),
                key: Key::CLEAR,
                tti: None,
            };
            self.activations
                .insert(call, Activation { channel, cells: self.cells_of(call).to_vec(), announcement });
        }
        self.announce_activation(now, call);
        Ok(())
    }

    pub(super) fn announce_activation(&mut self, now: Instant, call: GroupCall) {
        let Some(activation) = self.activations.get(&call) else { return };
        for &cell in &activation.cells {
            self.links.send_to_cell(cell, &activation.announcement);
        }
        self.timers.set(Timer::Activation(call), now + self.config.timers.d774);
    }

    pub(super) fn activations_in(&self, cell: CellId) -> impl Iterator<Item = Tsdu> {
        let here = self.activations.values().filter(move |activation| activation.cells.contains(&cell));
        here.map(|activation| activation.announcement.clone())
    }

    pub(super) fn deactivate_group(&mut self, call: GroupCall, cause: Cause) {
        let Some(Activation { channel, cells, .. }) = self.activations.remove(&call) else { return };
        self.links.send_to_channel(channel, &Downlink::Signalling(channel, Tsdu::DGroupIdle { cause }));
        for cell in cells {
            self.links.send_to_cell(cell, &Tsdu::DCallEnd { call });
        }
        self.timers.cancel(Timer::Activation(call));
        self.close_session(channel);
    }
}
