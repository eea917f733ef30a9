//! A group communication of any kind, and how a gate enters it.

use std::collections::{BTreeMap, BTreeSet};

use r6dc_r6::i3::{
    CallType, Cause, DcsMessage, DefaultCall, GateId, HandlerId, ListClass, OpenChannelInfo, Service, TrunkId,
};
use r6dc_service::Backoff;
use r6dc_tetrapol::{CallPriority, GroupCall, SystemMode};

use super::{Network, jobs::Urgency, scan::Scan};
use crate::{ChannelId, ChannelKind, Traffic, UserId};

#[derive(Debug)]
pub(super) enum Subject {
    Listed(GroupCall),
    Scan(Scan),
    Fallback(HandlerId),
}

#[derive(Debug)]
pub(super) struct Channel {
    pub subject: Subject,
    /// The trunks that list it. Each may reach it on a coverage of its own.
    pub trunks: BTreeMap<TrunkId, GroupCall>,
    /// Of an open channel, as last listed.
    pub info: Option<OpenChannelInfo>,
    pub users: BTreeSet<UserId>,
    pub merged_into: Option<ChannelId>,
    /// The talkgroups that are merged into it.
    pub members: Vec<ChannelId>,
    pub gate: Option<GateId>,
    /// What its gate was asked to enter.
    pub entered: Vec<GroupCall>,
    /// DAC_CONNECT has come.
    pub joined: bool,
    /// Its users were hearing it, so it goes before channels that have never had a gate.
    pub returning: bool,
    pub active_at: BTreeSet<HandlerId>,
    pub active_at_gate: bool,
    pub hearing: Option<GroupCall>,
    pub traffic: Traffic,
    pub key_modifier: Option<u32>,
    pub failure: Option<Cause>,
    pub retry: Backoff,
}

pub(super) fn class_of(call: GroupCall) -> ListClass {
    match call {
        GroupCall::Talkgroup(_) => ListClass::Talkgroup,
        GroupCall::OpenChannel(_) => ListClass::OpenChannel,
        GroupCall::Emergency(_) => ListClass::EmergencyChannel,
    }
}

pub(super) fn service_of(call: GroupCall) -> Service {
    match call {
        GroupCall::Talkgroup(_) => Service::Talkgroup,
        GroupCall::OpenChannel(_) => Service::OpenChannel,
        GroupCall::Emergency(_) => Service::Emergency,
    }
}

impl Channel {
    pub fn new(subject: Subject) -> Self {
        Self {
            subject,
            trunks: BTreeMap::new(),
            info: None,
            users: BTreeSet::new(),
            merged_into: None,
            members: Vec::new(),
            gate: None,
            entered: Vec::new(),
            joined: false,
            returning: false,
            active_at: BTreeSet::new(),
            active_at_gate: false,
            hearing: None,
            traffic: Traffic::default(),
            key_modifier: None,
            failure: None,
            retry: Backoff::default(),
        }
    }

    pub fn call(&self) -> Option<GroupCall> {
        if let Subject::Listed(call) = self.subject { Some(call) } else { None }
    }

    pub fn is_listed(&self) -> bool {
        !self.trunks.is_empty()
    }

    pub fn is_active(&self) -> bool {
        self.active_at_gate || !self.active_at.is_empty()
    }

    pub fn kind(&self) -> ChannelKind {
        match (&self.subject, self.info.as_ref().map(|info| (info.priority, info.merging))) {
            (Subject::Scan(_), _) => ChannelKind::Scan,
            (Subject::Fallback(_), _) => ChannelKind::Fallback,
            (Subject::Listed(GroupCall::Talkgroup(_)), _) => ChannelKind::Talkgroup,
            (Subject::Listed(GroupCall::Emergency(_)), _) => ChannelKind::Emergency,
            (_, Some((CallPriority::Broadcast, _))) => ChannelKind::Broadcast,
            (_, Some((CallPriority::Crisis, _))) => ChannelKind::Crisis,
            (_, Some((_, true))) => ChannelKind::Merge,
            _ => ChannelKind::OpenChannel,
        }
    }

    /// What a trunk must offer to carry it.
    pub fn service(&self) -> Service {
        if self.kind() == ChannelKind::Crisis {
            Service::Emergency
        } else {
            self.call().map_or(Service::OpenChannel, service_of)
        }
    }

    /// The request that puts a gate into what is `entered`.
    pub fn entry(&self, gate: GateId) -> DcsMessage {
        let call_type = match (&self.subject, self.kind()) {
            (Subject::Fallback(_), _) => return DcsMessage::FallbackMochEnter { gate },
            (Subject::Scan(scan), _) => scan.call_type(),
            (_, ChannelKind::Talkgroup) => CallType::Talkgroup,
            (_, ChannelKind::Emergency) => CallType::Emergency,
            (_, ChannelKind::Broadcast) => CallType::Broadcast,
            (_, ChannelKind::Crisis) => CallType::Crisis,
            _ => CallType::OpenChannel,
        };
        DcsMessage::DefaultCallEnter { gate, call: DefaultCall { call_type, calls: self.entered.clone() } }
    }

    pub fn drop_gate(&mut self) {
        self.returning |= self.joined;
        self.gate = None;
        self.joined = false;
        self.active_at_gate = false;
        self.hearing = None;
        self.traffic.fall_silent();
        self.traffic.manual_key = false;
    }
}

impl Network {
    pub(super) fn channel_of(&self, call: GroupCall) -> Option<&Channel> {
        self.channels.get(&self.id_of(call))
    }

    pub(super) fn id_of(&self, call: GroupCall) -> ChannelId {
        ChannelId::of(&self.config.id, call)
    }

    /// Whether it should have a gate of its own.
    pub(super) fn is_wanted(&self, id: &ChannelId, channel: &Channel) -> bool {
        let has_users = |id: &ChannelId| {
            self.kept.contains(id) || self.channels.get(id).is_some_and(|it| !it.users.is_empty())
        };
        !self.closing
            && channel.merged_into.is_none()
            && match &channel.subject {
                Subject::Scan(scan) => !scan.released,
                Subject::Fallback(handler) => self.is_in_fbm32(*handler),
                Subject::Listed(_) => {
                    has_users(id)
                        || channel.members.iter().any(has_users)
                        || self.emergencies_on(id).next().is_some()
                }
            }
    }

    pub(super) fn urgency_of(&self, channel: &Channel) -> Urgency {
        match channel.kind() {
            ChannelKind::Emergency | ChannelKind::Crisis => Urgency::Emergency,
            ChannelKind::Fallback => Urgency::Flash,
            ChannelKind::Broadcast => Urgency::Routine,
            _ if channel.returning => Urgency::Returning,
            _ => Urgency::Standing,
        }
    }

    pub(super) fn may_enter(&self, channel: &Channel, trunk: TrunkId) -> bool {
        match &channel.subject {
            Subject::Listed(_) => {
                channel.trunks.contains_key(&trunk) && self.offers(trunk, channel.service())
            }
            Subject::Scan(scan) => self.may_scan(scan, trunk),
            Subject::Fallback(handler) => {
                self.handler_of(trunk).is_some_and(|it| it.id == *handler && it.mode == SystemMode::Fbm32)
            }
        }
    }

    /// What a gate of this trunk should be in.
    pub(super) fn calls_for(&self, channel: &Channel, trunk: TrunkId) -> Vec<GroupCall> {
        match &channel.subject {
            Subject::Listed(_) => channel.trunks.get(&trunk).copied().into_iter().collect(),
            Subject::Scan(scan) => self.scan_list(scan, trunk),
            Subject::Fallback(_) => Vec::new(),
        }
    }
}
