//! Short transactions, which need a free gate and leave it free (5.8.1.4.2.1).

use std::collections::BTreeSet;

use r6dc_r6::i3::{Cause, DcsMessage, GateId, TrunkId};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupCall, GroupId, OpenChannelId, OrganisationId};

use super::{
    Network,
    gate::Task,
    jobs::{Job, Urgency},
    timers::{QUEUED, Timer},
};
use crate::{ChannelId, Refusal, Ticket, context::Context};

/// Beyond this, only errands about an emergency are taken, up to as many again.
const MOST_ERRANDS: usize = 1024;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ErrandId(u64);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Request {
    ClearCall(Address),
    SetUp { channel: OpenChannelId, priority: CallPriority, groups: Vec<GroupId> },
    SetUpEmergency(CellId),
    Release(GroupCall),
    Decide { address: Address, cell: CellId, organisation: OrganisationId, accept: bool },
    Forward { gate: GateId, host: Option<Address> },
}

#[derive(Debug)]
pub(super) struct Errand {
    pub request: Request,
    pub trunks: BTreeSet<TrunkId>,
    urgency: Urgency,
    ticket: Option<Ticket>,
    running: bool,
}

impl Request {
    /// The one gate that will do.
    pub fn own_gate(&self) -> Option<GateId> {
        if let Self::Forward { gate, .. } = self { Some(*gate) } else { None }
    }

    fn message(&self, gate: GateId) -> Option<DcsMessage> {
        Some(match self.clone() {
            Self::ClearCall(caller) => DcsMessage::RemoteCallClearing { gate, caller },
            Self::SetUp { channel, priority, groups } => {
                DcsMessage::MochSetup { gate, channel, priority, groups }
            }
            Self::SetUpEmergency(cell) => DcsMessage::EchSetup { gate, cell },
            Self::Release(GroupCall::OpenChannel(channel)) => DcsMessage::MochRelease { gate, channel },
            Self::Release(GroupCall::Emergency(cell)) => DcsMessage::EchRelease { gate, cell },
            Self::Release(GroupCall::Talkgroup(_)) => return None,
            Self::Decide { address, cell, organisation, accept } => {
                DcsMessage::EmergencySetupAck { gate, address, cell, organisation, accept }
            }
            Self::Forward { host, .. } => DcsMessage::ForwardReq { gate, host },
        })
    }
}

impl Network {
    pub(super) fn start_errand(
        &mut self,
        cx: &Context,
        ticket: Option<Ticket>,
        request: Request,
        trunks: BTreeSet<TrunkId>,
        urgency: Urgency,
    ) -> Result<(), Refusal> {
        self.require_link()?;
        if trunks.is_empty() {
            return Err(self.no_gate());
        }
        if self.errands.len() >= MOST_ERRANDS * if urgency == Urgency::EmergencyErrand { 2 } else { 1 } {
            return Err(Refusal::NotNow("too many requests are waiting for the network"));
        }
        self.last_errand.0 += 1;
        let id = self.last_errand;
        self.hold(cx, ticket);
        self.errands.insert(id, Errand { request, trunks, urgency, ticket, running: false });
        self.timers.start(
            Timer::Errand(id),
            cx.now + if urgency > Urgency::Routine { self.config.guards.reply.get() } else { QUEUED },
        );
        self.queue_errand(cx, id);
        Ok(())
    }

    /// At first, and again after a collision (5.8.1.3).
    pub(super) fn queue_errand(&mut self, cx: &Context, id: ErrandId) {
        let Some(errand) = self.errands.get_mut(&id) else { return };
        errand.running = false;
        self.jobs.push(Job::Errand(id), errand.urgency);
        if !self.timers.is_running(&Timer::Errand(id)) {
            self.errand_found_no_gate(cx, id);
        }
    }

    pub(super) fn errand_found_no_gate(&mut self, cx: &Context, id: ErrandId) {
        if self.errands.get(&id).is_some_and(|errand| !errand.running) {
            self.end_errand(cx, id, Err(self.no_gate()));
        }
    }

    pub(super) fn run_errand(&mut self, cx: &Context, gate: GateId, id: ErrandId) {
        if let Some(&Errand { request: Request::Release(call), .. }) = self.errands.get(&id)
            && self.has_new_emergency(&self.id_of(call))
        {
            let refusal = Refusal::Conflict("a new emergency has been signalled on this channel");
            return self.end_errand(cx, id, Err(refusal));
        }
        let Some(errand) = self.errands.get_mut(&id) else { return };
        let Some(message) = errand.request.message(gate) else { return };
        errand.running = true;
        self.assign(gate, Task::Errand(id), None);
        self.ask(cx, gate, message, self.config.guards.setup.get());
    }

    pub(super) fn end_errand(&mut self, cx: &Context, id: ErrandId, result: Result<(), Refusal>) {
        let Some(Errand { request, ticket, .. }) = self.errands.remove(&id) else { return };
        self.jobs.remove(&Job::Errand(id));
        self.timers.stop(Timer::Errand(id));
        let result = match (request, result) {
            (Request::SetUp { channel, .. }, Ok(())) => {
                return self.await_listing(cx, ticket, GroupCall::OpenChannel(channel));
            }
            (Request::SetUpEmergency(cell), Ok(())) => {
                return self.await_listing(cx, ticket, GroupCall::Emergency(cell));
            }
            (Request::SetUp { channel, .. }, Err(refusal)) => {
                // Without an answer, the broadcast may have been set up all the same.
                if !matches!(refusal, Refusal::LinkDown(_) | Refusal::Network(Cause::TemporaryProblem)) {
                    self.forget_broadcast(channel);
                }
                Err(refusal)
            }
            (Request::Release(call), result) => self.released(cx, call, result),
            (Request::Decide { address, accept, .. }, result) => self.decided(cx, address, accept, result),
            (Request::Forward { gate, host }, Ok(())) => {
                self.edit_gate_settings(gate).forward_to = host;
                Ok(())
            }
            (_, result) => result,
        };
        self.finish(ticket, result);
    }

    pub(super) fn is_release_of(&self, job: &Job, channel: &ChannelId) -> bool {
        let Job::Errand(id) = job else { return false };
        matches!(self.errands.get(id), Some(Errand { request: Request::Release(call), .. }) if self.id_of(*call) == *channel)
    }
}
