//! Taking a gate for something more urgent. To the network it is a normal release (5.8.1.2.2).

use r6dc_r6::i3::{Cause, GateId};

use super::{
    Network,
    gate::{Gate, Task},
    jobs::{Job, Urgency},
    timers::{CLAIM, Timer},
};
use crate::context::Context;

/// What taking a gate costs, least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Loss {
    /// The gate is about to be free, or its channel is the one to be released.
    Nothing,
    Group {
        urgency: Urgency,
        transmitting: bool,
        active: bool,
        users: usize,
    },
    Call(Urgency),
    EmergencyGroup {
        active: bool,
    },
}

impl Network {
    /// No gate is free for the job: frees one, if the job is worth it and none is on its way.
    pub(super) fn make_room(&mut self, cx: &Context, job: &Job, urgency: Urgency) {
        if urgency == Urgency::Routine && !matches!(job, Job::Errand(_)) || urgency < Urgency::Routine {
            return;
        }
        let claim = self.jobs.claims.get(job);
        let pending = claim.filter(|(gate, _)| self.gates.get(gate).is_some_and(|gate| gate.task.is_brief()));
        if pending.is_some_and(|&(_, until)| cx.now < until) {
            return;
        }
        // A job that has waited for one gate in vain does not wait for another.
        let Some(id) = self.victim(job, urgency, pending.is_none()) else { return };
        self.jobs.claims.insert(job.clone(), (id, cx.now + CLAIM));
        self.timers.start(Timer::Claim(id), cx.now + CLAIM);
        self.evict(cx, id, Cause::PriorityApplication);
    }

    /// Withdraws a gate from its group or private call. A group then waits for another.
    pub(super) fn evict(&mut self, cx: &Context, id: GateId, cause: Cause) {
        let Some(gate) = self.gates.get(&id).filter(|gate| !gate.task.is_brief()) else { return };
        let (task, Some(kind)) = (gate.task.clone(), gate.task.kind()) else { return };
        self.leave(cx, id, kind, gate.reference);
        self.abandon(cx, task, cause);
    }

    pub(super) fn victim(&self, job: &Job, urgency: Urgency, patient: bool) -> Option<GateId> {
        let claimed = |id| self.jobs.claims.values().any(|&(gate, _)| gate == id);
        let gates = self.gates.values().filter(|gate| {
            gate.is_usable()
                && gate.carries() >= job.needs()
                && self.accepts(job, gate.info.id)
                && (!gate.task.is_brief() || patient && !claimed(gate.info.id))
        });
        let losses = gates.filter_map(|gate| Some((self.loss(job, gate)?, gate)));
        let bearable = losses.filter(|&(loss, gate)| {
            let worth_it = match loss {
                Loss::Nothing => true,
                Loss::Group { urgency: held, .. } | Loss::Call(held) if held >= urgency => false,
                Loss::Group { .. } => urgency >= Urgency::Particular,
                Loss::Call(held) => urgency >= Urgency::Flash && held < Urgency::Emergency,
                Loss::EmergencyGroup { .. } => urgency == Urgency::EmergencyErrand,
            };
            worth_it && self.suits(job, gate.info.trunk)
        });
        bearable.min_by_key(|&(loss, _)| loss).map(|(_, gate)| gate.info.id)
    }

    fn loss(&self, job: &Job, gate: &Gate) -> Option<Loss> {
        match &gate.task {
            Task::Private(call) => Some(Loss::Call(self.call(*call)?.priority.into())),
            Task::Group(id, _) if self.is_release_of(job, id) => Some(Loss::Nothing),
            Task::Group(id, _) => {
                let channel = self.channels.get(id)?;
                let (active, transmitting) = (channel.active_at_gate, channel.traffic.transmitting);
                Some(match self.urgency_of(channel) {
                    Urgency::Emergency => Loss::EmergencyGroup { active },
                    urgency => {
                        let urgency = urgency.max(Urgency::Returning);
                        Loss::Group { urgency, transmitting, active, users: channel.users.len() }
                    }
                })
            }
            task => task.is_brief().then_some(Loss::Nothing),
        }
    }
}
