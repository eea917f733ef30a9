//! Taking part in group communications, for as long as someone wants them (5.8.3.4, 5.8.3.5, 5.8.5).

use std::collections::BTreeSet;

use r6dc_r6::i3::{CallReference, CallType, Cause, DcsMessage, DefaultCall, GateId, TrunkId};

use super::{
    Network,
    channel::{Channel, Subject},
    gate::{Kind, Task},
    jobs::Job,
    timers::Timer,
};
use crate::{ChannelId, UserId, context::Context};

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

    /// Takes what the patches and forwards need, of any network. Tells whether anything changes for this one.
    pub fn keep_joined(&mut self, needed: &BTreeSet<ChannelId>) -> bool {
        let own = needed.iter().filter(|id| id.is_of(&self.config.id)).cloned();
        let before = std::mem::replace(&mut self.kept, own.chain(self.config.always_joined()).collect());
        for id in before.symmetric_difference(&self.kept) {
            self.channels.edit(id);
        }
        before != self.kept
    }

    pub fn forget(&mut self, user: UserId) {
        self.channels.edit_where(
            |channel| channel.users.contains(&user),
            |channel| {
                channel.users.remove(&user);
            },
        );
    }

    /// Brings each channel that has changed into line with what is wanted and listed.
    pub(super) fn review_channels(&mut self, cx: &Context) {
        for id in self.channels.touched() {
            self.touch_merge_of(&id);
        }
        for id in self.channels.touched() {
            self.review_gate_of(cx, &id);
            let Some(channel) = self.channels.get(&id).filter(|channel| channel.gate.is_none()) else {
                self.jobs.remove(&Job::Join(id));
                continue;
            };
            if !self.is_wanted(&id, channel) {
                if !channel.is_listed() && channel.merged_into.is_none() {
                    self.channels.remove(&id);
                } else if let Some(channel) = self.channels.edit(&id) {
                    channel.returning = false;
                }
                self.jobs.remove(&Job::Join(id));
            } else if !self.timers.is_running(&Timer::Rejoin(id.clone())) {
                self.jobs.push(Job::Join(id), self.urgency_of(channel));
            }
        }
    }

    /// A gate may withdraw only once it has joined (5.8.3.5).
    fn review_gate_of(&mut self, cx: &Context, id: &ChannelId) {
        let Some(channel) = self.channels.get(id).filter(|channel| channel.joined) else { return };
        let Some(gate) = channel.gate.and_then(|gate| self.gates.get(&gate)) else { return };
        // Without the link no other gate could take over.
        let deaf = gate.circuit_down && self.is_up();
        let (gate, calls) = (gate.info.id, self.calls_for(channel, gate.info.trunk));
        // Without the link the gate stays in its group anyway, so a user who comes back can still hear it.
        if self.connection.is_none() && channel.call().is_some() && !self.closing {
            return;
        }
        let wanted = self.is_wanted(id, channel) && !deaf;
        if !(wanted && (calls == channel.entered || self.modify_scan(id, gate, calls))) {
            self.evict(cx, gate, Cause::CallOver);
        }
    }

    pub(super) fn enter(&mut self, cx: &Context, gate: GateId, id: ChannelId) {
        let (Some(channel), Some(chosen)) = (self.channels.get(&id), self.gates.get(&gate)) else { return };
        let calls = self.calls_for(channel, chosen.info.trunk);
        let Some(channel) = self.channels.edit(&id) else { return };
        channel.entered = calls;
        channel.gate = Some(gate);
        let kind = if matches!(channel.subject, Subject::Fallback(_)) { Kind::Private } else { Kind::Group };
        let request = channel.entry(gate);
        self.assign(gate, Task::Group(id, kind), None);
        self.ask(cx, gate, request, self.config.guards.setup.get());
    }

    /// DAC_DEFAULT_CALL_IND: the answer to our request, or a gate that returns to its group after pre-emption.
    pub(super) fn offered(
        &mut self,
        cx: &Context,
        gate: GateId,
        reference: CallReference,
        call: DefaultCall,
    ) {
        let Some(offering) = self.gates.get(&gate) else { return };
        let trunk = offering.info.trunk;
        let asked_for = offering
            .task
            .channel()
            .filter(|id| self.channels.get(id).is_some_and(|channel| channel.entered == call.calls));
        self.give_way(cx, gate);
        let needs_gate = |id: &ChannelId| {
            self.channels.get(id).is_some_and(|channel| channel.gate.is_none() && self.is_wanted(id, channel))
        };
        if let Some(id) = asked_for.or_else(|| self.owner_of(&call, trunk)).filter(needs_gate)
            && let Some(channel) = self.channels.edit(&id)
        {
            channel.entered = call.calls;
            channel.gate = Some(gate);
            self.assign(gate, Task::Group(id, Kind::Group), Some(reference));
            self.ask(
                cx,
                gate,
                DcsMessage::DefaultCallResp { gate, reference },
                self.config.guards.setup.get(),
            );
        } else {
            self.leave(cx, gate, Kind::Group, Some(reference));
        }
    }

    fn owner_of(&self, call: &DefaultCall, trunk: TrunkId) -> Option<ChannelId> {
        if !matches!(call.call_type, CallType::PriorityScan | CallType::SequentialScan) {
            return call.calls.first().map(|&call| self.id_of(call));
        }
        let is_this_scan = |channel: &Channel| {
            channel.gate.is_none()
                && matches!(&channel.subject, Subject::Scan(scan) if scan.call_type() == call.call_type)
                && self.calls_for(channel, trunk) == call.calls
        };
        self.channels.iter().find(|(_, channel)| is_this_scan(channel)).map(|(id, _)| id.clone())
    }

    pub(super) fn joined(&mut self, gate: GateId, id: &ChannelId, encrypted: bool) {
        let Some(channel) = self.channels.edit(id) else { return };
        channel.joined = true;
        channel.failure = None;
        channel.traffic.encrypted = encrypted;
        channel.retry.reset();
        let modifier = channel.key_modifier;
        self.key_gate(gate, modifier);
    }

    pub(super) fn lost_gate(&mut self, cx: &Context, id: &ChannelId, cause: Cause) {
        let Some(channel) = self.channels.edit(id) else { return };
        if !channel.joined && !matches!(cause, Cause::PriorityIncoming | Cause::PriorityApplication) {
            tracing::debug!(channel = %id, %cause, "a gate could not join");
            channel.failure = Some(cause).filter(|&cause| cause != Cause::CallOver);
            self.timers.start(Timer::Rejoin(id.clone()), cx.now + channel.retry.next_delay());
        }
        channel.drop_gate();
    }
}
