//! When a group communication holds a cell's channel: trunking modes, queues and channel saving (PAS 0001-1-3,
//! 7.2 and 7.4).

use std::time::Instant;

use r6dc_air::{
    bearer::Downlink,
    message::{Cause, Tsdu},
};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupCall, GroupId, SystemMode};

use super::{
    Network, Sender, Timer, Trunking,
    pool::{Claim, Holder, Priorities},
};

impl Network {
    /// Table 5.
    pub(super) fn trunking_of(&self, call: GroupCall) -> Trunking {
        match call {
            GroupCall::Talkgroup(it) => self.config.group(it.group).map(|it| it.trunking).unwrap_or_default(),
            GroupCall::OpenChannel(id) if self.priority_of(call) < CallPriority::Broadcast => {
                self.config.open_channel(id).map(|it| it.trunking).unwrap_or_default()
            }
            _ => Trunking::Message,
        }
    }

    fn priority_of(&self, call: GroupCall) -> CallPriority {
        match call {
            GroupCall::Talkgroup(_) => CallPriority::Routine,
            GroupCall::OpenChannel(id) => {
                self.open_channels.get(&id).map(|it| it.priority).unwrap_or_default()
            }
            GroupCall::Emergency(_) => CallPriority::Emergency,
        }
    }

    /// `Ok(false)` while it waits.
    pub(super) fn claim_for_group(
        &mut self,
        now: Instant,
        call: GroupCall,
        by: Option<Address>,
        cell: CellId,
    ) -> Result<bool, Cause> {
        let (priority, cell) = (self.priority_of(call), self.provider(call, cell));
        let (organisation, trunking, retention) = match call {
            GroupCall::Talkgroup(it) => self
                .config
                .group(it.group)
                .map(|it| (it.organisation, it.trunking_priority, Default::default())),
            GroupCall::OpenChannel(id) => {
                self.config.open_channel(id).map(|it| (it.organisation, it.trunking_priority, it.retention))
            }
            GroupCall::Emergency(_) => None,
        }
        .unwrap_or_default();
        let priorities = if self.trunking_of(call) == Trunking::Message {
            let support = self.named_cells(call).iter().position(|named| *named == cell).unwrap_or(0);
            Priorities::of_set_up(priority, retention).of_support(support)
        } else {
            let user = by.and_then(|address| self.subscribers.get(&address)).map(|it| it.user_priority);
            let is_recent = self.recent_until.get(&call).is_some_and(|until| now < *until);
            Priorities::of_activation(priority, trunking, user.unwrap_or_default(), is_recent)
        };
        let organisation = organisation.filter(|_| priority < CallPriority::Crisis);
        self.claim(
            cell,
            Claim { holder: Holder::Group(call), organisation, priorities, share: None, may_wait: true },
        )
    }

    /// A message-trunked communication takes its channels when it is set up.
    pub(super) fn hold_channels(&mut self, now: Instant, call: GroupCall, cells: &[CellId]) {
        if self.trunking_of(call) == Trunking::Message {
            for &cell in cells {
                // A cell that refuses is asked again at each activation.
                let _ = self.claim_for_group(now, call, None, cell);
            }
        }
    }

    /// An activation has left the cell.
    pub(super) fn let_go(&mut self, call: GroupCall, cell: CellId) {
        if self.trunking_of(call) != Trunking::Message && !self.queued.contains_key(&(call, cell)) {
            self.release_claim(cell, Holder::Group(call));
            self.leave_umbrella(call, cell);
        }
    }

    /// Whether a cell is asked for listeners before it gives a channel (7.4.3, 7.4.5).
    pub(super) fn saves_channel(&self, call: GroupCall, cell: CellId) -> bool {
        let applies = match call {
            // A priority group draws members who have selected something else.
            GroupCall::Talkgroup(talkgroup) => {
                self.config.group(talkgroup.group).is_none_or(|group| group.channel_saving && !group.priority)
            }
            GroupCall::OpenChannel(id) => self.config.open_channel(id).is_some_and(|it| it.channel_saving),
            GroupCall::Emergency(_) => false,
        };
        applies
            && self.cells.get(&cell).is_some_and(|it| !it.line)
            && self.mode(cell) == SystemMode::Normal
            && self.provider(call, cell) == cell
            && !self.preferences.contains_key(&(call, cell))
    }

    /// 5.5.8, 5.7.10
    pub(super) fn queue_activation(&mut self, now: Instant, from: Sender, call: GroupCall) {
        if self.queued.insert((call, from.cell), from).is_none() {
            self.timers.set(Timer::Queued(call, from.cell), now + self.config.timers.queue_wait);
        }
        let notice = match (self.header_of(call), call) {
            (Some(group), _) => Tsdu::DGroupOverloadId { group },
            (None, GroupCall::Emergency(cell_id)) => {
                Tsdu::DEchOverloadId { hook: 0, r#type: 0, group_id: GroupId::MIN, cell_id, organisation: 0 }
            }
            (None, _) => return,
        };
        self.links.send_to_terminal(from.tti, Downlink::Control(notice));
    }

    pub(super) fn give_up_activation(&mut self, call: GroupCall, cell: CellId, cause: Cause) {
        self.timers.cancel(Timer::Queued(call, cell));
        if self.queued.remove(&(call, cell)).is_some() {
            // Every terminal that waits for it must hear.
            self.links.send_to_cell(cell, &self.rejection(call, cause));
            if self.activation_in(call, cell).is_none() {
                self.let_go(call, cell);
            }
        }
    }

    pub(super) fn on_group_served(&mut self, now: Instant, call: GroupCall, cell: CellId) {
        self.timers.cancel(Timer::Queued(call, cell));
        let asker = self.queued.remove(&(call, cell));
        match self.activation_in(call, cell) {
            Some(channel) => self.extend_activation(now, channel, cell),
            None if asker.is_some_and(|from| self.activate(now, from, call).is_ok()) => {}
            None => self.let_go(call, cell),
        }
    }

    /// The communication goes on elsewhere, and waits to come back here.
    pub(super) fn on_group_preempted(&mut self, now: Instant, call: GroupCall, cell: CellId) {
        if let Some(channel) = self.activation_in(call, cell) {
            self.withdraw_activation(channel, cell, Cause::RESOURCE_PREEMPTED);
        }
        if self.reach_of(call, cell).contains(&cell) {
            self.hold_channels(now, call, &[cell]);
        }
    }
}
