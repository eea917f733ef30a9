//! Setting up and releasing multisite open channels of every kind (5.5.2, 5.5.11).

use std::time::Instant;

use r6dc_air::message::{Adr, Cause, OpenChannelEntry, Tsdu};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupCall, GroupId, OpenChannelId, OrganisationId};

use super::{Network, OpenChannelConfig, Sender};

/// D_CRISIS_NOTIFICATION holds no more.
const MOST_NOTIFIED_GROUPS: usize = 5;

/// A channel that is set up.
#[derive(Debug)]
pub(super) struct OpenChannel {
    pub cells: Vec<CellId>,
    pub priority: CallPriority,
    pub groups: Vec<GroupId>,
    pub encrypted: bool,
    merging: bool,
    pub tower: bool,
    pub participants: Vec<Address>,
    /// The team that set it up, which alone may talk on a broadcast.
    pub owner: Option<Address>,
}

impl OpenChannel {
    pub fn entry(&self, id: OpenChannelId, neighbouring_cell: u16) -> OpenChannelEntry {
        OpenChannelEntry {
            coverage_id: id.get(),
            call_priority: if self.merging {
                OpenChannelEntry::MERGING
            } else if self.tower {
                OpenChannelEntry::TOWER
            } else {
                self.priority.code()
            },
            group_id: if let [only] = self.groups[..] { only } else { OpenChannelEntry::combined_group(id) },
            add: !self.participants.is_empty(),
            mbn: false,
            neighbouring_cell,
        }
    }

    pub fn composition(&self, id: OpenChannelId) -> impl Iterator<Item = Tsdu> {
        let group_id = OpenChannelEntry::combined_group(id);
        let groups = (self.groups.len() > 1)
            .then(|| Tsdu::DGroupComposition { group_id, group_ids: self.groups.clone() });
        let addresses: Vec<_> = self.participants.iter().copied().map(Adr::Rfsi).collect();
        groups.into_iter().chain(
            (!addresses.is_empty())
                .then_some(Tsdu::DAdditionalParticipants { coverage_id: id.get(), addresses }),
        )
    }
}

impl Network {
    /// The channel as it would be if it were set up. Without `groups`, it has its default ones.
    pub(super) fn plan_open_channel(
        &self,
        config: &OpenChannelConfig,
        priority: CallPriority,
        mut groups: Vec<GroupId>,
    ) -> OpenChannel {
        if groups.is_empty() {
            groups.clone_from(&config.groups);
        }
        groups.sort();
        groups.dedup();
        OpenChannel {
            cells: self.coverages.get(&config.coverage).cloned().unwrap_or_default(),
            priority,
            groups,
            encrypted: config.encrypted,
            merging: config.merging && priority == CallPriority::Routine,
            tower: config.tower && priority == CallPriority::Routine,
            participants: config.participants.clone(),
            owner: None,
        }
    }

    pub(super) fn set_up_open_channel(
        &mut self,
        now: Instant,
        from: Sender,
        id: OpenChannelId,
        priority: CallPriority,
        groups: Vec<GroupId>,
    ) -> Result<(), Cause> {
        let config = self.config.open_channel(id).ok_or(Cause::OCH_NOT_CREATED)?;
        if self.open_channels.contains_key(&id) {
            return Err(Cause::OCH_ALREADY_SET_UP);
        }
        if groups.len() > OpenChannelConfig::MOST_GROUPS {
            return Err(Cause::TOO_MANY_OG);
        }
        let mut channel = self.plan_open_channel(config, priority, groups);
        if matches!(priority, CallPriority::Urgent | CallPriority::Emergency)
            || channel.groups.is_empty()
            || channel.groups.iter().any(|&group| self.config.talkgroup(group).is_none())
        {
            return Err(Cause::ADDRESS_INCONSISTENT);
        }
        self.check_channel_rights(from, &channel)?;
        // A radio can follow its talkgroup into one merge only.
        let overlaps =
            |other: &OpenChannel| other.merging && other.groups.iter().any(|it| channel.groups.contains(it));
        if channel.merging && self.open_channels.values().any(overlaps) {
            return Err(Cause::OCH_ALREADY_SET_UP);
        }
        let subscriber = self.subscriber(from.address)?;
        channel.owner = Some(subscriber.team);
        let organisation = subscriber.organisation;
        if priority == CallPriority::Broadcast {
            // 5.5.3.2
            let group_ids = channel.groups.iter().copied().take(MOST_NOTIFIED_GROUPS).collect();
            let notification = Tsdu::DBroadcastNotification { group_ids };
            channel.cells.iter().for_each(|cell| self.links.send_to_cell(*cell, &notification));
        }
        self.open(now, id, channel);
        if priority == CallPriority::Crisis {
            self.notify_crisis(id, from.address, organisation);
        }
        Ok(())
    }

    pub(super) fn open(&mut self, now: Instant, id: OpenChannelId, channel: OpenChannel) {
        let cells = channel.cells.clone();
        self.open_channels.insert(id, channel);
        self.hold_channels(now, GroupCall::OpenChannel(id), &cells);
        self.revise_lists(&cells);
    }

    /// 5.5.3.1
    pub(super) fn notify_crisis(
        &mut self,
        id: OpenChannelId,
        address: Address,
        organisation: OrganisationId,
    ) {
        let Some(channel) = self.open_channels.get(&id) else { return };
        let notification = Tsdu::DCrisisNotification {
            calling_adr: address,
            organisation: organisation.get(),
            coverage_id: id.get(),
            group_ids: channel.groups.iter().copied().take(MOST_NOTIFIED_GROUPS).collect(),
        };
        for &cell in &channel.cells {
            self.links.send_to_cell(cell, &notification);
        }
    }

    pub(super) fn release_open_channel(
        &mut self,
        now: Instant,
        from: Sender,
        id: OpenChannelId,
    ) -> Result<(), Cause> {
        let channel = self.open_channels.get(&id).ok_or(Cause::OCH_UNKNOWN)?;
        self.check_channel_rights(from, channel)?;
        let cells = channel.cells.clone();
        self.disperse(now, GroupCall::OpenChannel(id));
        self.open_channels.remove(&id);
        self.revise_lists(&cells);
        Ok(())
    }

    /// 5.6.2
    pub(super) fn accept_speech_request(&mut self, from: Sender, address: Address) {
        if let Some(to) = self
            .location(address)
            .filter(|to| self.dispatcher(from.address).is_ok() && self.connected(from.cell, to.cell))
        {
            self.links.send_to_cell(to.cell, &Tsdu::DPriorityGrpWaiting { address });
        }
    }

    fn check_channel_rights(&self, from: Sender, channel: &OpenChannel) -> Result<(), Cause> {
        self.check_switch(from.cell)?;
        let subscriber = self.dispatcher(from.address)?;
        if !channel.cells.contains(&from.cell) {
            return Err(Cause::CELL_OUTSIDE_COVERAGE);
        }
        let holds_one = channel.groups.iter().any(|&group| self.grants(subscriber, group));
        if holds_one { Ok(()) } else { Err(Cause::CALLER_BARRED) }
    }
}
