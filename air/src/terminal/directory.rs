//! The group communications open to a terminal: its delivered groups, against the cell's broadcast (5.5.1).

use std::collections::BTreeSet;

use r6dc_tetrapol::{CoverageId, GroupCall, GroupId, Talkgroup};

use crate::message::GroupList;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Directory {
    delivered: BTreeSet<Talkgroup>,
    coverages: BTreeSet<CoverageId>,
}

impl Directory {
    /// The terminal's talkgroups whose coverage is set up in the cell, in order.
    pub fn talkgroups(&self) -> impl Iterator<Item = Talkgroup> {
        self.delivered.iter().copied().filter(|talkgroup| self.coverages.contains(&talkgroup.coverage))
    }

    /// The groups that the network delivered.
    pub fn groups(&self) -> impl Iterator<Item = GroupId> {
        self.delivered.iter().map(|talkgroup| talkgroup.group)
    }

    /// The coverages that include the cell.
    pub fn coverages(&self) -> impl Iterator<Item = CoverageId> {
        self.coverages.iter().copied()
    }

    /// Whether the terminal can take part in `call` here and now.
    pub fn offers(&self, call: GroupCall) -> bool {
        match call {
            GroupCall::Talkgroup(talkgroup) => {
                self.delivered.contains(&talkgroup) && self.coverages.contains(&talkgroup.coverage)
            }
            GroupCall::OpenChannel(_) | GroupCall::Emergency(_) => false,
        }
    }

    pub(super) fn set_delivered(&mut self, talkgroups: Vec<Talkgroup>) {
        self.delivered = talkgroups.into_iter().collect();
    }

    pub(super) fn set_list(&mut self, list: &GroupList) {
        self.coverages =
            list.talk_groups.iter().filter_map(|entry| CoverageId::new(entry.coverage_id)).collect();
    }
}
