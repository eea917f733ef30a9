//! A trunk (4.3.2.1) and its monitoring lists (5.7).

mod access;

use std::collections::{BTreeMap, BTreeSet};

use r6dc_air::terminal::Directory;
use r6dc_r6::i3::{DacMessage, GateId, ListClass, ListEntry, OpenChannelInfo, Service, TrunkInfo};
use r6dc_tetrapol::{CallPriority, CellId, CoverageId, GroupId, OpenChannelId, Talkgroup};

pub(crate) use self::access::channel_service;
use crate::{config::TrunkConfig, outbox::Outbox, tally::Tally};

/// The lists of communications, in the order of figure 65.
const CALL_LISTS: [ListClass; 3] =
    [ListClass::EmergencyChannel, ListClass::OpenChannel, ListClass::Talkgroup];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Channel {
    id: OpenChannelId,
    pub priority: CallPriority,
    merging: bool,
    groups: Vec<GroupId>,
}

/// One line of a monitoring list.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Listed {
    EmergencyChannel(CellId),
    OpenChannel(Channel),
    Talkgroup(Talkgroup),
    Coverage(CoverageId),
    Group(GroupId),
}

impl Listed {
    fn class(&self) -> ListClass {
        match self {
            Self::EmergencyChannel(_) => ListClass::EmergencyChannel,
            Self::OpenChannel(_) => ListClass::OpenChannel,
            Self::Talkgroup(_) => ListClass::Talkgroup,
            Self::Coverage(_) => ListClass::Coverage,
            Self::Group(_) => ListClass::Group,
        }
    }

    fn entry(&self) -> ListEntry {
        match self.clone() {
            Self::EmergencyChannel(cell) => ListEntry::EmergencyChannel(cell),
            Self::OpenChannel(Channel { id, priority, merging, groups }) => {
                ListEntry::OpenChannel(OpenChannelInfo { id, priority, groups, merging })
            }
            Self::Talkgroup(talkgroup) => ListEntry::Talkgroup(talkgroup),
            Self::Coverage(coverage) => ListEntry::Coverage(coverage),
            Self::Group(group) => ListEntry::Group(group),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Trunk {
    pub info: TrunkInfo,
    pub gates: BTreeSet<GateId>,
    /// The rights of a trunk are those of all its registered gates together (4.3.2.1).
    lists: Tally<Listed>,
    /// The groups that the DCS has delivered (5.7.6).
    external: BTreeSet<GroupId>,
    changed: BTreeSet<ListClass>,
    sent: BTreeMap<ListClass, Vec<ListEntry>>,
}

impl Trunk {
    pub fn new(config: &TrunkConfig) -> Self {
        let TrunkConfig { id, name, handler, organisation, kind, services } = config.clone();
        let services = BTreeSet::from_iter(services).into_iter().collect();
        Self {
            info: TrunkInfo { id, name, handler, organisation, kind, services },
            gates: BTreeSet::new(),
            lists: Tally::default(),
            external: BTreeSet::new(),
            changed: BTreeSet::new(),
            sent: BTreeMap::new(),
        }
    }

    pub fn external_groups(&self) -> impl Iterator<Item = GroupId> {
        self.external.iter().copied()
    }

    /// Says whether they differ from those before.
    pub fn set_external_groups(&mut self, groups: Vec<GroupId>) -> bool {
        std::mem::replace(&mut self.external, BTreeSet::from_iter(groups)) != self.external
    }

    pub fn open_channel(&self, id: OpenChannelId) -> Option<&Channel> {
        let least = Channel { id, priority: CallPriority::Routine, merging: false, groups: Vec::new() };
        match self.lists.first_from(&Listed::OpenChannel(least)) {
            Some(Listed::OpenChannel(channel)) if channel.id == id => Some(channel),
            _ => None,
        }
    }

    pub fn entries(&self, class: ListClass) -> Vec<ListEntry> {
        let external: Vec<_> = self.external_groups().map(Listed::Group).collect();
        let items = self.lists.items().chain(&external).filter(|item| item.class() == class);
        let mut entries: Vec<_> = BTreeSet::from_iter(items).into_iter().map(Listed::entry).collect();
        // While a channel changes, two gates may describe it differently.
        entries.dedup_by(
            |a, b| matches!((a, b), (ListEntry::OpenChannel(a), ListEntry::OpenChannel(b)) if a.id == b.id),
        );
        entries
    }

    /// Brings one gate's `share` of the lists up to date. A gate that is out of service has no directory.
    pub fn update_lists(&mut self, share: &mut BTreeSet<Listed>, directory: Option<&Directory>) {
        let known = directory.map(|directory| self.listed_in(directory)).unwrap_or_default();
        for item in share.difference(&known).filter(|&item| self.lists.remove(item.clone())) {
            self.changed.insert(item.class());
        }
        for item in known.difference(share).filter(|&item| self.lists.add(item.clone())) {
            self.changed.insert(item.class());
        }
        *share = known;
    }

    fn listed_in(&self, directory: &Directory) -> BTreeSet<Listed> {
        let mut known: BTreeSet<_> = directory.coverages().map(Listed::Coverage).collect();
        known.extend(directory.groups().map(Listed::Group));
        if self.carries(Service::Talkgroup) {
            known.extend(directory.talkgroups().map(Listed::Talkgroup));
        }
        if self.carries(Service::Emergency) {
            known.extend(directory.emergency_channels().map(Listed::EmergencyChannel));
        }
        for channel in
            directory.open_channels().filter(|channel| self.carries(channel_service(channel.priority)))
        {
            let (id, priority, merging) = (channel.id, channel.priority, channel.merging);
            known.insert(Listed::OpenChannel(Channel {
                id,
                priority,
                merging,
                groups: channel.groups.clone(),
            }));
        }
        known
    }

    /// 5.7.5. The list of groups is given only on request (5.7.3).
    pub fn send_changed_lists(&mut self, out: &mut Outbox) {
        for class in std::mem::take(&mut self.changed).into_iter().filter(|&class| class != ListClass::Group)
        {
            if self.entries(class) != self.sent.get(&class).map_or(&[][..], Vec::as_slice) {
                self.send_list(out, class);
            }
        }
    }

    /// Sends the lists of communications, changed or not (6.2).
    pub fn send_call_lists(&mut self, out: &mut Outbox) {
        for class in CALL_LISTS {
            self.send_list(out, class);
        }
    }

    fn send_list(&mut self, out: &mut Outbox, class: ListClass) {
        let entries = self.entries(class);
        self.sent.insert(class, entries.clone());
        out.send(DacMessage::SortedListInd { trunk: self.info.id, class, entries });
    }
}
