//! The group communications open to a terminal: its groups, against the cell's broadcast (5.5.1).

use std::collections::{BTreeMap, BTreeSet};

use r6dc_tetrapol::{CallPriority, CellId, CoverageId, GroupCall, GroupId, OpenChannelId, Talkgroup};

use crate::message::{GroupList, OpenChannelEntry};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Directory {
    delivered: BTreeSet<Talkgroup>,
    external: BTreeSet<GroupId>,
    /// The channels that name the terminal as an additional participant (5.1.6).
    invited: BTreeSet<OpenChannelId>,
    coverages: BTreeSet<CoverageId>,
    emergency_channels: BTreeSet<CellId>,
    /// Every open channel of the cell whose participants are known, with a right to it or not.
    open_channels: BTreeMap<OpenChannelId, OpenChannel>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenChannel {
    pub id: OpenChannelId,
    pub priority: CallPriority,
    pub groups: Vec<GroupId>,
    /// The talkgroups of `groups` are merged into it.
    pub merging: bool,
    /// Only a dispatcher activates it (5.6).
    pub tower: bool,
}

impl Directory {
    /// The delivered talkgroups whose coverage is set up in the cell, in order.
    pub fn talkgroups(&self) -> impl Iterator<Item = Talkgroup> {
        self.delivered.iter().copied().filter(|talkgroup| self.coverages.contains(&talkgroup.coverage))
    }

    /// The groups that the network delivered, then the external ones.
    pub fn groups(&self) -> impl Iterator<Item = GroupId> {
        self.delivered.iter().map(|talkgroup| talkgroup.group).chain(self.external.iter().copied())
    }

    /// The coverages that include the cell.
    pub fn coverages(&self) -> impl Iterator<Item = CoverageId> {
        self.coverages.iter().copied()
    }

    /// The open channels of the cell that the terminal holds a group of.
    pub fn open_channels(&self) -> impl Iterator<Item = &OpenChannel> {
        self.open_channels.values().filter(|channel| self.holds_a_group_of(channel))
    }

    /// The emergency channels that reach the cell, each named by its own cell.
    pub fn emergency_channels(&self) -> impl Iterator<Item = CellId> {
        self.emergency_channels.iter().copied()
    }

    /// Whether the terminal can take part in `call` here and now.
    pub fn offers(&self, call: GroupCall) -> bool {
        match call {
            GroupCall::Talkgroup(talkgroup) => {
                (self.delivered.contains(&talkgroup) || self.external.contains(&talkgroup.group))
                    && self.coverages.contains(&talkgroup.coverage)
            }
            GroupCall::OpenChannel(id) => {
                self.open_channels.get(&id).is_some_and(|channel| self.holds_a_group_of(channel))
            }
            GroupCall::Emergency(cell) => self.emergency_channels.contains(&cell),
        }
    }

    fn holds_a_group_of(&self, channel: &OpenChannel) -> bool {
        self.invited.contains(&channel.id) || self.groups().any(|group| channel.groups.contains(&group))
    }

    pub(super) fn invite(&mut self, channel: OpenChannelId) {
        self.invited.insert(channel);
    }

    pub(super) fn open_channel(&self, id: OpenChannelId) -> Option<&OpenChannel> {
        self.open_channels.get(&id)
    }

    pub(super) fn set_delivered(&mut self, talkgroups: Vec<Talkgroup>) {
        self.delivered = talkgroups.into_iter().collect();
    }

    pub(super) fn set_external(&mut self, groups: Vec<GroupId>) {
        self.external = groups.into_iter().collect();
    }

    /// Forgets what the network said.
    pub(super) fn clear(&mut self) {
        *self = Self { external: std::mem::take(&mut self.external), ..Self::default() };
    }

    pub(super) fn set_list(&mut self, list: &GroupList, compositions: &BTreeMap<GroupId, Vec<GroupId>>) {
        self.coverages =
            list.talk_groups.iter().filter_map(|entry| CoverageId::new(entry.coverage_id)).collect();
        self.emergency_channels = list.emergency.iter().map(|entry| entry.cell_id).collect();
        let describe = |entry: &OpenChannelEntry| {
            let id = OpenChannelId::new(entry.coverage_id)?;
            let groups = if entry.group_id == OpenChannelEntry::combined_group(id) {
                compositions.get(&entry.group_id)?.clone()
            } else {
                vec![entry.group_id]
            };
            let priority = CallPriority::from_code(entry.call_priority).unwrap_or_default();
            let merging = entry.call_priority == OpenChannelEntry::MERGING;
            Some((
                id,
                OpenChannel {
                    id,
                    priority,
                    groups,
                    merging,
                    tower: entry.call_priority == OpenChannelEntry::TOWER,
                },
            ))
        };
        self.open_channels = list.open_channels.iter().filter_map(describe).collect();
    }
}
