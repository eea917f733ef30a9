//! Taking part in group communications, for as long as someone wants them (5.8.3.4, 5.8.3.5, 5.8.5).

use std::collections::{BTreeMap, BTreeSet};

use r6dc_r6::i3::{
    CallReference, CallType, Cause, DcsMessage, DefaultCall, GateId, HandlerId, ListClass, Service, TrunkId,
};
use r6dc_service::Backoff;
use r6dc_tetrapol::GroupCall;

use super::{
    Network,
    gate::{Kind, Task},
    jobs::{Job, Urgency},
    timers::{SETUP, Timer},
};
use crate::{ChannelId, Traffic, UserId, context::Context};

#[derive(Debug)]
pub(super) struct Channel {
    /// As its gate was asked to enter it.
    pub call: GroupCall,
    /// The trunks that list it. Each may reach it on a coverage of its own.
    pub trunks: BTreeMap<TrunkId, GroupCall>,
    pub users: BTreeSet<UserId>,
    pub gate: Option<GateId>,
    /// DAC_CONNECT has come.
    pub joined: bool,
    pub active_at: BTreeSet<HandlerId>,
    pub active_at_gate: bool,
    pub traffic: Traffic,
    retry: Backoff,
}

impl Channel {
    pub fn new(call: GroupCall) -> Self {
        Self {
            call,
            trunks: BTreeMap::new(),
            users: BTreeSet::new(),
            gate: None,
            joined: false,
            active_at: BTreeSet::new(),
            active_at_gate: false,
            traffic: Traffic::default(),
            retry: Backoff::default(),
        }
    }

    pub fn default_call(&self) -> DefaultCall {
        DefaultCall { call_type: self.procedures().0, calls: vec![self.call] }
    }

    pub fn service(&self) -> Service {
        self.procedures().1
    }

    pub fn class(&self) -> ListClass {
        self.procedures().2
    }

    fn procedures(&self) -> (CallType, Service, ListClass) {
        match self.call {
            GroupCall::Talkgroup(_) => (CallType::Talkgroup, Service::Talkgroup, ListClass::Talkgroup),
            GroupCall::OpenChannel(_) => {
                (CallType::OpenChannel, Service::OpenChannel, ListClass::OpenChannel)
            }
            GroupCall::Emergency(_) => (CallType::Emergency, Service::Emergency, ListClass::EmergencyChannel),
        }
    }

    fn drop_gate(&mut self) {
        self.gate = None;
        self.joined = false;
        self.active_at_gate = false;
        self.traffic.fall_silent();
    }
}

impl Network {
    pub fn has_channel(&self, id: &ChannelId) -> bool {
        self.channels.contains_key(id)
    }

    pub fn want(&mut self, user: UserId, id: &ChannelId, on: bool) {
        match self.channels.edit(id) {
            Some(channel) if on => channel.users.insert(user),
            Some(channel) => channel.users.remove(&user),
            None => return,
        };
    }

    pub fn forget(&mut self, user: UserId) {
        self.channels.edit_all().for_each(|channel| channel.users.retain(|&other| other != user));
    }

    pub fn forget_all(&mut self) {
        self.channels.edit_all().for_each(|channel| channel.users.clear());
    }

    /// Brings each channel that has changed into line with what is wanted and listed.
    pub(super) fn review_channels(&mut self, cx: &Context) {
        for id in self.channels.touched() {
            let Some(channel) = self.channels.edit(&id) else { continue };
            let wanted = !channel.users.is_empty();
            // A gate may withdraw only once it has joined (5.8.3.5).
            if let Some(gate) = channel.gate.and_then(|gate| self.gates.get(&gate))
                && channel.joined
                && !(wanted && channel.trunks.get(&gate.info.trunk) == Some(&channel.call))
            {
                channel.drop_gate();
                self.leave(cx, gate.info.id, Kind::Group, gate.reference);
            }
            let Some(channel) = self.channels.get(&id).filter(|channel| channel.gate.is_none()) else {
                self.jobs.remove(&Job::Join(id));
                continue;
            };
            if !wanted {
                if channel.trunks.is_empty() {
                    self.channels.remove(&id);
                }
                self.jobs.remove(&Job::Join(id));
            } else if !self.timers.is_running(&Timer::Rejoin(id.clone())) {
                self.jobs.push(Job::Join(id), Urgency::Standing);
            }
        }
    }

    pub(super) fn enter(&mut self, cx: &Context, gate: GateId, id: ChannelId) {
        let (Some(channel), Some(chosen)) = (self.channels.edit(&id), self.gates.get(&gate)) else { return };
        channel.call = channel.trunks.get(&chosen.info.trunk).copied().unwrap_or(channel.call);
        channel.gate = Some(gate);
        let call = channel.default_call();
        self.assign(gate, Task::Group(id), None);
        self.ask(cx, gate, DcsMessage::DefaultCallEnter { gate, call }, SETUP);
    }

    /// DAC_DEFAULT_CALL_IND: the answer to our request, or a gate that returns to its group after pre-emption.
    pub(super) fn offered(
        &mut self,
        cx: &Context,
        gate: GateId,
        reference: CallReference,
        call: &DefaultCall,
    ) {
        if !self.gates.contains_key(&gate) {
            return;
        }
        self.give_way(cx, gate);
        if let [call] = call.calls[..]
            && let id = ChannelId::of(&self.config.id, call)
            && let Some(channel) = self.channels.edit(&id)
            && channel.gate.is_none()
            && !channel.users.is_empty()
        {
            channel.call = call;
            channel.gate = Some(gate);
            self.assign(gate, Task::Group(id), Some(reference));
            self.ask(cx, gate, DcsMessage::DefaultCallResp { gate, reference }, SETUP);
        } else {
            self.leave(cx, gate, Kind::Group, Some(reference));
        }
    }

    pub(super) fn joined(&mut self, id: &ChannelId, encrypted: bool) {
        if let Some(channel) = self.channels.edit(id) {
            channel.joined = true;
            channel.traffic.encrypted = encrypted;
            channel.retry.reset();
        }
    }

    pub(super) fn lost_gate(&mut self, cx: &Context, id: &ChannelId, cause: Cause) {
        let Some(channel) = self.channels.edit(id) else { return };
        if !channel.joined && cause != Cause::PriorityIncoming {
            tracing::debug!(channel = %id, %cause, "a gate could not join");
            self.timers.start(Timer::Rejoin(id.clone()), cx.now + channel.retry.next_delay());
        }
        channel.drop_gate();
    }

    /// The pause after a failure is over, so the next review queues the channel.
    pub(super) fn rejoin(&mut self, id: &ChannelId) {
        self.channels.edit(id);
    }
}
