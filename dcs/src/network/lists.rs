//! The monitoring lists, which tell what each trunk can reach, and the external groups (5.7).

use std::collections::{BTreeMap, VecDeque};

use r6dc_r6::i3::{
    Access, Cause, CauseFamily, DcsMessage, ListClass, ListEntry, OpenChannelInfo, Service, TrunkId,
    TrunkInfo,
};
use r6dc_tetrapol::{CoverageId, GroupCall, GroupId, Talkgroup};

use super::{
    Network,
    channel::{Channel, Subject, class_of},
    timers::{RELIST, Timer},
};
use crate::{ChannelId, Refusal, Ticket, context::Context};

const CLASSES: [ListClass; 5] = [
    ListClass::EmergencyChannel,
    ListClass::OpenChannel,
    ListClass::Talkgroup,
    ListClass::Coverage,
    ListClass::Group,
];

#[derive(Debug)]
pub(super) struct Trunk {
    pub info: TrunkInfo,
    pub groups: Vec<GroupId>,
    pub coverages: Vec<CoverageId>,
    talkgroups: Vec<Talkgroup>,
    /// As the DAC has accepted them.
    external: Vec<GroupId>,
    /// Lists of external groups that await their acknowledgement.
    pub deliveries: VecDeque<(Vec<GroupId>, Option<Ticket>)>,
}

impl Network {
    /// External groups go first: they must be there before a gate enters one (5.7.3).
    pub(super) fn learn_trunk(&mut self, info: TrunkInfo) {
        let id = info.id;
        let new = || Trunk {
            info: info.clone(),
            groups: Vec::new(),
            coverages: Vec::new(),
            talkgroups: Vec::new(),
            external: Vec::new(),
            deliveries: VecDeque::new(),
        };
        self.trunks.entry(id).or_insert_with(new).info = info.clone();
        self.changes.network = true;
        let groups = self.external_groups(id);
        if !groups.is_empty() || self.settings.trunks.get(&id).is_some_and(|it| it.external_groups.is_some())
        {
            self.deliver(id, groups, None);
        }
        self.ask_for_lists(id);
    }

    pub(super) fn ask_for_lists(&mut self, trunk: TrunkId) {
        for class in CLASSES {
            self.send(DcsMessage::SortedListReq { trunk, class });
        }
    }

    /// The DAC tells a list unasked only when it changes.
    pub(super) fn retry_lists(&mut self, cx: &Context, trunk: Option<TrunkId>, failure: Option<Cause>) {
        if let Some(trunk) = trunk.filter(|trunk| self.trunks.contains_key(trunk))
            && failure.is_some_and(|cause| cause.family() == CauseFamily::Temporary)
        {
            self.timers.start(Timer::ListsAgain(trunk), cx.now + RELIST);
        }
    }

    /// We drop a released channel without waiting for the lists. If it is set up again before they show its
    /// release, they never change, and so the DAC tells nothing.
    pub(super) fn ask_for_channels(&mut self) {
        for trunk in self.trunks.keys().copied().collect::<Vec<_>>() {
            for class in [ListClass::EmergencyChannel, ListClass::OpenChannel] {
                self.send(DcsMessage::SortedListReq { trunk, class });
            }
        }
    }

    /// The channel has just been set up.
    pub(super) fn expect_listing(&mut self, call: GroupCall) {
        if self.timers.is_running(&Timer::Relist) && !self.channel_of(call).is_some_and(Channel::is_listed) {
            self.ask_for_channels();
        }
    }

    /// Those that are wanted on a trunk.
    pub(super) fn external_groups(&self, trunk: TrunkId) -> Vec<GroupId> {
        let carries =
            self.trunks.get(&trunk).is_some_and(|it| it.info.services.contains(&Service::Talkgroup));
        let configured =
            || self.config.external_groups.iter().filter(|_| carries).map(|it| it.group).collect();
        self.settings.trunks.get(&trunk).and_then(|it| it.external_groups.clone()).unwrap_or_else(configured)
    }

    pub(super) fn deliver(&mut self, id: TrunkId, groups: Vec<GroupId>, ticket: Option<Ticket>) {
        if let Some(trunk) = self.trunks.get_mut(&id) {
            trunk.deliveries.push_back((groups.clone(), ticket));
            self.send(DcsMessage::SortedListInd { trunk: id, groups });
        }
    }

    /// DAC_SORTED_LIST_ACK. One that refuses an optional list leaves that list empty (5.7.4).
    pub(super) fn delivered(
        &mut self,
        id: Option<TrunkId>,
        class: Option<ListClass>,
        failure: Option<Cause>,
    ) {
        let waiting =
            || self.trunks.iter().find(|(_, trunk)| !trunk.deliveries.is_empty()).map(|(&id, _)| id);
        let Some(id) = id.or_else(waiting).filter(|_| class.is_none_or(|class| class == ListClass::Group))
        else {
            return;
        };
        let Some(trunk) = self.trunks.get_mut(&id) else { return };
        let Some((groups, ticket)) = trunk.deliveries.pop_front() else { return };
        if let Some(cause) = failure {
            tracing::warn!(network = %self.config.id, trunk = %id, %cause, "the DAC refused external groups");
            return self.finish(ticket, Err(Refusal::Network(cause)));
        }
        trunk.external.clone_from(&groups);
        if ticket.is_some() {
            self.edit_settings().trunks.entry(id).or_default().external_groups = Some(groups);
            self.changes.network = true;
            self.send(DcsMessage::SortedListReq { trunk: id, class: ListClass::Group });
        }
        self.relist_talkgroups(id);
        self.finish(ticket, Ok(()));
    }

    /// Each list is whole, and replaces the one before (5.7.5).
    pub(super) fn listed(&mut self, id: TrunkId, class: ListClass, entries: Vec<ListEntry>) {
        let Some(trunk) = self.trunks.get_mut(&id) else { return };
        let (mut groups, mut coverages, mut talkgroups) = (Vec::new(), Vec::new(), Vec::new());
        let (mut calls, mut open) = (Vec::new(), Vec::new());
        for entry in entries {
            match entry {
                ListEntry::Group(group) => groups.push(group),
                ListEntry::Coverage(coverage) => coverages.push(coverage),
                ListEntry::Talkgroup(talkgroup) => talkgroups.push(talkgroup),
                ListEntry::EmergencyChannel(cell) => calls.push(GroupCall::Emergency(cell)),
                ListEntry::OpenChannel(info) => {
                    calls.push(GroupCall::OpenChannel(info.id));
                    open.push(info);
                }
            }
        }
        match class {
            ListClass::Group => {
                self.changes.network |= trunk.groups != groups;
                trunk.groups = groups;
            }
            ListClass::Coverage => {
                self.changes.network |= trunk.coverages != coverages;
                trunk.coverages = coverages;
                self.relist_talkgroups(id);
            }
            ListClass::Talkgroup => {
                trunk.talkgroups = talkgroups;
                self.relist_talkgroups(id);
            }
            ListClass::OpenChannel | ListClass::EmergencyChannel => self.relist(id, class, calls),
        }
        open.into_iter().for_each(|info| self.describe_open_channel(id, info));
    }

    /// A radio trunk's list lags by seconds, and may still give the groups, and so the owners, of an earlier set-up.
    fn describe_open_channel(&mut self, trunk: TrunkId, info: OpenChannelInfo) {
        let id = self.id_of(GroupCall::OpenChannel(info.id));
        let by_line = |trunk| self.handler_of(trunk).is_some_and(|handler| handler.access == Access::Line);
        let outranked = !by_line(trunk)
            && self.channels.get(&id).is_some_and(|channel| channel.trunks.keys().copied().any(by_line));
        if !outranked && let Some(channel) = self.channels.edit(&id) {
            channel.info = Some(info);
        }
    }

    /// An external talkgroup is within reach wherever its coverage is (5.7.3), whether listed or not.
    fn relist_talkgroups(&mut self, id: TrunkId) {
        let Some(trunk) = self.trunks.get(&id) else { return };
        let external = trunk.external.iter().filter_map(|&group| {
            let configured = self.config.external_groups.iter().find(|it| it.group == group);
            let coverage = configured.map(|it| it.coverage).or(trunk.coverages.first().copied())?;
            trunk.coverages.contains(&coverage).then_some(Talkgroup { group, coverage })
        });
        let calls = external.chain(trunk.talkgroups.iter().copied()).map(GroupCall::Talkgroup).collect();
        self.relist(id, ListClass::Talkgroup, calls);
    }

    fn relist(&mut self, trunk: TrunkId, class: ListClass, calls: Vec<GroupCall>) {
        let calls = calls.into_iter().filter(|&call| class_of(call) == class);
        let calls: BTreeMap<ChannelId, _> = calls.map(|call| (self.id_of(call), call)).collect();
        let network = &self.config.id;
        let is_gone =
            |&call: &GroupCall| class_of(call) == class && !calls.contains_key(&ChannelId::of(network, call));
        self.channels.edit_where(
            |channel| channel.trunks.get(&trunk).is_some_and(is_gone),
            |channel| {
                channel.trunks.remove(&trunk);
                if !channel.is_listed() {
                    channel.active_at.clear();
                }
            },
        );
        for (id, call) in calls {
            if self.channels.get(&id).and_then(|channel| channel.trunks.get(&trunk)) != Some(&call) {
                self.channels
                    .edit_or_insert(id, || Channel::new(Subject::Listed(call)))
                    .trunks
                    .insert(trunk, call);
            }
        }
        self.changes.lists = true;
    }

    /// Follows any change of the lists or of a handler's mode.
    pub(super) fn review_lists(&mut self) {
        self.review_merges();
        self.channels.edit_where(|channel| channel.call().is_none(), |_| {});
        self.review_emergencies();
        self.review_set_ups();
    }
}
