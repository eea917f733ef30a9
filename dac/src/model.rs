//! The objects above the gates (4.3.2.1), with what their gates know of the network (5.7, 5.10.3.1).

use std::collections::BTreeSet;

use r6dc_air::terminal::Directory;
use r6dc_r6::i3::{Cause, DacMessage, GateId, HandlerInfo, ListClass, ListEntry, Service, TrunkInfo};
use r6dc_tetrapol::{CoverageId, GroupCall, GroupId, SystemMode, Talkgroup};

use crate::{
    config::{HandlerConfig, TrunkConfig},
    outbox::Outbox,
    tally::Tally,
};

#[derive(Debug)]
pub(crate) struct Handler {
    pub info: HandlerInfo,
    active: Tally<GroupCall>,
}

impl Handler {
    pub fn new(config: &HandlerConfig) -> Self {
        let HandlerConfig { id, name, cell, access } = config.clone();
        Self {
            info: HandlerInfo { id, name, access, cell, mode: SystemMode::Normal },
            active: Tally::default(),
        }
    }

    /// One gate saw an activation begin or end. The DCS hears of it once for the handler (5.10.3.1).
    pub fn count_activity(&mut self, out: &mut Outbox, call: GroupCall, active: bool, encrypted: bool) {
        if if active { self.active.add(call) } else { self.active.remove(call) } {
            out.send(DacMessage::AhActivationInd { handler: self.info.id, call, active, encrypted });
        }
    }
}

/// One line of a monitoring list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Listed {
    Talkgroup(Talkgroup),
    Coverage(CoverageId),
    Group(GroupId),
}

impl Listed {
    fn class(self) -> ListClass {
        match self {
            Self::Talkgroup(_) => ListClass::Talkgroup,
            Self::Coverage(_) => ListClass::Coverage,
            Self::Group(_) => ListClass::Group,
        }
    }

    fn entry(self) -> ListEntry {
        match self {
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
}

impl Trunk {
    pub fn new(config: &TrunkConfig) -> Self {
        let TrunkConfig { id, name, handler, organisation, kind, services } = config.clone();
        let services = BTreeSet::from_iter(services).into_iter().collect();
        let info = TrunkInfo { id, name, handler, organisation, kind, services };
        Self { info, gates: BTreeSet::new(), lists: Tally::default() }
    }

    pub fn check_service(&self, service: Service) -> Result<(), Cause> {
        if self.info.services.contains(&service) { Ok(()) } else { Err(Cause::CallNotSupportedByTrunk) }
    }

    /// Passes exactly the communications that the lists show (5.7.2).
    pub fn check_access(&self, call: GroupCall) -> Result<(), Cause> {
        let GroupCall::Talkgroup(talkgroup) = call else { return Err(Cause::RequestNotSupported) };
        self.check_service(Service::Talkgroup)?;
        if self.lists.contains(&Listed::Talkgroup(talkgroup)) { Ok(()) } else { Err(Cause::AccessRightError) }
    }

    pub fn list(&self, class: ListClass) -> DacMessage {
        let entries = self.lists.items().filter(|item| item.class() == class).map(|item| item.entry());
        DacMessage::SortedListInd { trunk: self.info.id, class, entries: entries.collect() }
    }

    /// Brings one gate's `share` of the lists up to date, and sends each list that changed (5.7.5).
    pub fn update_lists(&mut self, out: &mut Outbox, share: &mut BTreeSet<Listed>, directory: &Directory) {
        let mut known: BTreeSet<_> = directory.coverages().map(Listed::Coverage).collect();
        known.extend(directory.groups().map(Listed::Group));
        if self.check_service(Service::Talkgroup).is_ok() {
            known.extend(directory.talkgroups().map(Listed::Talkgroup));
        }
        let mut changed = BTreeSet::new();
        changed.extend(
            share.difference(&known).filter(|&&item| self.lists.remove(item)).map(|item| item.class()),
        );
        changed
            .extend(known.difference(share).filter(|&&item| self.lists.add(item)).map(|item| item.class()));
        *share = known;
        // The list of groups is given only on request (5.7.3).
        changed.remove(&ListClass::Group);
        for class in changed {
            out.send(self.list(class));
        }
    }
}
