//! Taking part in group communications (5.5, 5.7).

use std::{collections::BTreeMap, time::Instant};

use r6dc_service::earliest;
use r6dc_tetrapol::{CallPriority, GroupCall, GroupId, OpenChannelId, SystemMode};

use super::{Directory, Event, Notice, PttRefusal, Terminal, expired};
use crate::{
    bearer::{ChannelId, Uplink},
    message::{Adr, Cause, GroupHeader, GroupList, Key, Tsdu},
};

#[derive(Debug, Default)]
pub(super) struct Groups {
    /// The group whose traffic channel the terminal is on.
    pub joined: Option<GroupCall>,
    /// What the control channel says is active, whether or not the terminal has a right to it.
    active: BTreeMap<GroupCall, Activation>,
    /// No activation expires before this. It spares each input a search of them all.
    review_at: Option<Instant>,
    /// The activation that was asked for, and its T773 (5.5.5).
    pub activating: Option<(GroupCall, Instant)>,
    compositions: BTreeMap<GroupId, Vec<GroupId>>,
    /// Notifications that were told, each with its T779.
    notified: Vec<(Event, Instant)>,
    /// The talkgroups that interrupt the selection (5.1.10).
    pub priority: Vec<GroupId>,
    /// The selection that the network was last told.
    pub declared: Option<GroupCall>,
}

#[derive(Debug, Clone, Copy)]
struct Activation {
    channel: ChannelId,
    key: Key,
    expires: Instant,
    /// False once a radio has been on another channel, where it may have missed the end.
    confirmed: bool,
    /// `Event::CellActivity` has told of it.
    reported: bool,
}

impl Activation {
    /// Gives the event, if the user was last told otherwise.
    fn report(&mut self, call: GroupCall, directory: &Directory) -> Option<Event> {
        let (active, encrypted) = (directory.offers(call), self.key.is_encrypted());
        (std::mem::replace(&mut self.reported, active) != active).then_some(Event::CellActivity {
            call,
            active,
            encrypted,
        })
    }
}

impl Groups {
    pub fn deadline(&self) -> Option<Instant> {
        let t773 = self.activating.map(|(_, t773)| t773);
        earliest([t773, self.review_at])
    }

    pub fn key_of(&self, call: GroupCall) -> Option<Key> {
        self.active.get(&call).map(|activation| activation.key)
    }

    pub fn is_active(&self, call: GroupCall) -> bool {
        self.active.get(&call).is_some_and(|activation| activation.confirmed)
    }

    /// The SCH tells of other group communications, but not of talkgroups.
    pub fn doubt_talkgroups(&mut self) {
        for (call, activation) in &mut self.active {
            activation.confirmed &= self.joined == Some(*call) || !matches!(call, GroupCall::Talkgroup(_));
        }
    }
}

impl Terminal {
    /// The group communications of the directory that are active in the cell, and whether each is encrypted.
    pub fn active_groups(&self) -> impl Iterator<Item = (GroupCall, bool)> {
        let reported = self.groups.active.iter().filter(|(_, activation)| activation.reported);
        reported.map(|(call, activation)| (*call, activation.key.is_encrypted()))
    }

    /// Whether `call` is encrypted, if it is among [`Self::active_groups`].
    pub fn active_group(&self, call: GroupCall) -> Option<bool> {
        let reported = self.groups.active.get(&call).filter(|activation| activation.reported);
        reported.map(|activation| activation.key.is_encrypted())
    }

    pub(super) fn update_directory(&mut self, now: Instant, change: impl FnOnce(&mut Directory)) {
        let before = self.directory.clone();
        change(&mut self.directory);
        if self.directory == before {
            return;
        }
        self.events.push_back(Event::DirectoryChanged);
        if self.groups.joined.is_some_and(|call| !self.directory.offers(call)) {
            self.leave_group_channel(now, Cause::COVERAGE_FAULT);
        }
        self.report_activity();
        self.follow_selection(now);
    }

    pub(super) fn on_group_datagram(&mut self, now: Instant, tsdu: Tsdu) {
        match tsdu {
            Tsdu::DGroupComposition { group_id, group_ids } => {
                self.groups.compositions.insert(group_id, group_ids);
            }
            Tsdu::DGroupList { list } => self.on_group_list(now, &list),
            Tsdu::DTkgPrioList { group_ids } => self.groups.priority = group_ids,
            Tsdu::DAdditionalParticipants { coverage_id, addresses } => {
                if let Some(id) = OpenChannelId::new(coverage_id)
                    .filter(|_| addresses.contains(&Adr::Rfsi(self.config.address)))
                {
                    self.update_directory(now, |directory| directory.invite(id));
                }
            }
            Tsdu::DGroupActivation { group, channel, key, .. }
            | Tsdu::DOcActivation { group, channel, key }
            | Tsdu::DPriorityGrpActivation { group, channel, key } => {
                if let Some(call) = group.call() {
                    self.on_activation(now, call, channel.channel_id, key);
                }
            }
            // 5.5.6, 5.5.7. To answer with a request for the activation is our own design.
            Tsdu::DGroupPaging { group, key } | Tsdu::DOcPaging { group, key }
                if self.keys.can_use(key)
                    && self.call.is_none()
                    && group.call().is_some_and(|call| self.is_interested_in(call)) =>
            {
                self.uplink.push_back(Uplink::Short(self.activation_request(group)));
            }
            Tsdu::DGroupOverloadId { group } => self.on_overload(now, group.call()),
            Tsdu::DEchOverloadId { cell_id, .. } => {
                self.on_overload(now, Some(GroupCall::Emergency(cell_id)))
            }
            Tsdu::DBroadcastNotification { group_ids } => self.on_broadcast_notification(now, &group_ids),
            Tsdu::DPriorityGrpWaiting { address } if address == self.config.address => {
                self.events.push_back(Event::Notice(Notice::SpeechRequestAccepted));
            }
            Tsdu::DEchActivation { cell, channel, key } => {
                self.on_activation(now, GroupCall::Emergency(cell), channel.channel_id, key);
            }
            Tsdu::DGroupReject { group, cause } | Tsdu::DOcReject { group, cause } => {
                self.on_reject(group.call(), cause)
            }
            Tsdu::DEchReject { cell, cause } => self.on_reject(Some(GroupCall::Emergency(cell)), cause),
            Tsdu::DGroupIdle { cause } | Tsdu::DGroupEnd { cause } => {
                if let Some(call) = self.groups.joined {
                    self.end_activation(now, call, cause);
                }
            }
            Tsdu::DCallEnd { call } => self.end_activation(now, call, Cause::NORMAL),
            Tsdu::DEmergencyNotification { cell, calling_adr } => {
                self.notify(now, Event::EmergencyOpened { cell, address: calling_adr });
                let is_awaited = self.request.is_some()
                    && !self.is_in_brief_request()
                    && self.cell_mode == SystemMode::Fbm31;
                if is_awaited && calling_adr == self.config.address {
                    self.enter_own_emergency_channel(now);
                }
            }
            Tsdu::DCrisisNotification { calling_adr, organisation, coverage_id, .. } => {
                if let (Ok(channel), Ok(organisation)) =
                    (i64::from(coverage_id).try_into(), i64::from(organisation).try_into())
                {
                    self.notify(now, Event::CrisisOpened { channel, address: calling_adr, organisation });
                }
            }
            _ => {}
        }
    }

    fn on_group_list(&mut self, now: Instant, list: &GroupList) {
        // The next channel of the same number may have other participants.
        let mut compositions = std::mem::take(&mut self.groups.compositions);
        compositions.retain(|id, _| list.open_channels.iter().any(|entry| entry.group_id == *id));
        self.update_directory(now, |directory| directory.set_list(list, &compositions));
        self.groups.compositions = compositions;
        self.selection.emergency.take_if(|call| !self.directory.offers(*call));
        self.enter_awaited_emergency_channel(now);
        self.roaming.list.clone_from(list);
        self.declare_selection();
    }

    /// A network that saves channels wants to know it (PAS 0001-1-3, 7.4.3.1). Our reading of `csg` says so.
    pub(super) fn declare_selection(&mut self) {
        if self.roaming.list.csg && self.groups.declared != self.selected() {
            self.attach();
        }
    }

    fn on_overload(&mut self, now: Instant, call: Option<GroupCall>) {
        if let Some((_, deadline)) = self.groups.activating.as_mut().filter(|(asked, _)| Some(*asked) == call)
        {
            *deadline = now + self.config.timers.queued;
            self.events.push_back(Event::Notice(Notice::Queued));
        }
    }

    fn notify(&mut self, now: Instant, event: Event) {
        self.groups.notified.retain(|(_, t779)| now < *t779);
        if self.groups.notified.iter().all(|(told, _)| *told != event) {
            self.groups.notified.push((event.clone(), now + self.config.timers.t779));
            self.events.push_back(event);
        }
    }

    fn on_activation(&mut self, now: Instant, call: GroupCall, channel: ChannelId, key: Key) {
        if !self.keys.can_use(key) {
            self.on_reject(Some(call), Cause::KEY_ERROR);
        }
        if self.groups.active.get(&call).is_some_and(|known| known.channel != channel) {
            self.end_activation(now, call, Cause::COMMUNICATION_CHANGE);
        }
        let expires = now + self.config.timers.activation_silence;
        let new = Activation { channel, key, expires, confirmed: true, reported: false };
        let activation = self.groups.active.entry(call).or_insert(new);
        (activation.expires, activation.confirmed) = (expires, true);
        if !activation.reported {
            self.events.extend(activation.report(call, &self.directory));
        }
        self.groups.review_at.get_or_insert(expires);
        self.follow_selection(now);
    }

    fn on_reject(&mut self, call: Option<GroupCall>, cause: Cause) {
        if self.groups.activating.is_some_and(|(asked, _)| Some(asked) == call) {
            self.fail_activation(cause);
        }
    }

    fn end_activation(&mut self, now: Instant, call: GroupCall, cause: Cause) {
        let ended = self.groups.active.remove(&call);
        if self.groups.joined == Some(call) {
            // A press that crossed the end of the activation starts the next one.
            let pressed = self.circuit.take_waiting_press();
            self.leave_group_channel(now, cause);
            if pressed {
                self.press_ptt(now);
            }
        }
        if let Some(Activation { reported: true, key, .. }) = ended {
            self.events.push_back(Event::CellActivity { call, active: false, encrypted: key.is_encrypted() });
        }
        self.follow_selection(now);
    }

    pub(super) fn forget_activations(&mut self) {
        self.groups.active.clear();
    }

    fn report_activity(&mut self) {
        for (&call, activation) in &mut self.groups.active {
            self.events.extend(activation.report(call, &self.directory));
        }
    }

    /// Goes to the traffic channel of an active group (4.3.9).
    pub(super) fn join(&mut self, now: Instant, call: GroupCall) {
        if let Some(&Activation { channel, key, .. }) = self.groups.active.get(&call) {
            self.groups.joined = Some(call);
            self.groups.activating = None;
            self.events.push_back(Event::Activated { call, encrypted: key.is_encrypted() });
            self.enter_channel(now, channel, key);
        }
    }

    /// Leaves the group's traffic channel, and gives up any press made for the group.
    pub(super) fn leave_group_channel(&mut self, now: Instant, cause: Cause) {
        if self.groups.activating.is_some() {
            self.fail_activation(cause);
        }
        if let Some(call) = self.groups.joined.take() {
            self.leave_channel(now);
            self.events.push_back(Event::Deactivated { call, cause });
        } else if self.call.is_none() {
            // The fallback channel, if any.
            self.leave_channel(now);
        }
    }

    /// The traffic channel went quiet.
    pub(super) fn lose_group_channel(&mut self, now: Instant) {
        match self.groups.joined {
            Some(call) => self.end_activation(now, call, Cause::POOR_TCH_QUALITY),
            None => {
                self.leave_group_channel(now, Cause::POOR_TCH_QUALITY);
                self.follow_selection(now);
            }
        }
    }

    /// Asks the network to activate a group (5.5.5).
    pub(super) fn request_activation(&mut self, now: Instant, call: GroupCall) {
        self.groups.activating = Some((call, now + self.config.timers.t773));
        if self.groups.is_active(call) {
            return;
        }
        self.uplink.push_back(Uplink::Short(match call {
            GroupCall::Talkgroup(talkgroup) => self.activation_request(GroupHeader::talkgroup(talkgroup)),
            GroupCall::OpenChannel(id) => {
                let channel = self.directory.open_channel(id);
                let group =
                    GroupHeader::open_channel(id, channel.map_or(CallPriority::Routine, |it| it.priority));
                if channel.is_some_and(|it| it.tower) {
                    Tsdu::UPriorityGrpActivation { group }
                } else {
                    self.activation_request(group)
                }
            }
            GroupCall::Emergency(cell) => Tsdu::UEchActivation { cell },
        }));
    }

    fn activation_request(&self, group: GroupHeader) -> Tsdu {
        Tsdu::UGroupActivation {
            group,
            user_priority: self.config.user_priority,
            address: self.config.address,
        }
    }

    pub(super) fn fail_activation(&mut self, cause: Cause) {
        self.groups.activating = None;
        self.refuse_press(PttRefusal::Activation(cause));
    }

    pub(super) fn group_timeout(&mut self, now: Instant) {
        if expired(self.groups.activating.map(|(_, t773)| t773), now) {
            self.fail_activation(Cause::APPLICATION_EVENT);
            self.follow_selection(now);
        }
        if expired(self.groups.review_at, now) {
            self.expire_activations(now);
        }
    }

    fn expire_activations(&mut self, now: Instant) {
        while let Some((&call, activation)) =
            self.groups.active.iter_mut().find(|(_, activation)| activation.expires <= now)
        {
            if self.groups.joined == Some(call) {
                // The traffic channel itself shows that the group is still active.
                activation.expires = now + self.config.timers.activation_silence;
            } else {
                self.end_activation(now, call, Cause::NORMAL);
            }
        }
        self.groups.review_at = self.groups.active.values().map(|activation| activation.expires).min();
    }
}
