//! The queue for free gates. The most urgent job goes first; equals go in order of arrival.

use std::{cmp::Reverse, collections::BTreeMap};

use r6dc_r6::i3::{GateId, Service};
use r6dc_tetrapol::CallPriority;

use super::{
    Network,
    gate::{Gate, Task},
};
use crate::{CallId, ChannelId, context::Context};

/// Work that needs a free gate.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Job {
    Join(ChannelId),
    Dial(CallId),
}

/// Least urgent first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    /// It holds its gate for long, so it must leave the reserve alone.
    Standing,
    Call(CallPriority),
}

/// It holds at most one job for each channel and each call.
#[derive(Debug, Default)]
pub(super) struct JobQueue {
    waiting: BTreeMap<Job, (Reverse<Urgency>, u64)>,
    tickets: u64,
}

impl JobQueue {
    /// A job that already waits keeps its place.
    pub fn push(&mut self, job: Job, urgency: Urgency) {
        let ticket = self.ticket();
        self.waiting.entry(job).or_insert((Reverse(urgency), ticket));
    }

    pub fn remove(&mut self, job: &Job) {
        self.waiting.remove(job);
    }

    pub fn calls(&self) -> impl Iterator<Item = CallId> {
        self.waiting.keys().filter_map(|job| if let Job::Dial(call) = job { Some(*call) } else { None })
    }

    fn ticket(&mut self) -> u64 {
        self.tickets += 1;
        self.tickets
    }

    fn in_order(&self) -> Vec<(Job, Urgency)> {
        let mut jobs: Vec<_> = self.waiting.iter().collect();
        jobs.sort_by_key(|&(_, place)| place);
        jobs.into_iter().map(|(job, (urgency, _))| (job.clone(), urgency.0)).collect()
    }
}

impl Network {
    pub(super) fn run_jobs(&mut self, cx: &Context) {
        if !self.is_up() {
            return;
        }
        for (job, urgency) in self.jobs.in_order() {
            let Some(id) = self.choose_gate(&job, urgency) else { continue };
            self.jobs.remove(&job);
            if let Some(gate) = self.gates.edit(&id) {
                gate.turn = self.jobs.ticket();
            }
            match job {
                Job::Join(channel) => self.enter(cx, id, channel),
                Job::Dial(call) => self.set_up(cx, id, call),
            }
        }
    }

    /// The registered gates that may carry private calls.
    pub(super) fn private_gates(&self) -> impl Iterator<Item = &Gate> {
        self.gates.values().filter(|gate| self.offers(gate, Service::Private))
    }

    fn offers(&self, gate: &Gate, service: Service) -> bool {
        gate.info.registered
            && self.trunks.get(&gate.info.trunk).is_some_and(|trunk| trunk.services.contains(&service))
    }

    fn choose_gate(&self, job: &Job, urgency: Urgency) -> Option<GateId> {
        let suits = |gate: &Gate| match job {
            Job::Dial(_) => self.offers(gate, Service::Private),
            Job::Join(channel) => self.channels.get(channel).is_some_and(|channel| {
                channel.trunks.contains_key(&gate.info.trunk) && self.offers(gate, channel.service())
            }),
        };
        let free = self.gates.values().filter(|gate| gate.task == Task::Free && suits(gate));
        let gate = free.min_by_key(|gate| (self.offers(gate, Service::Private), gate.turn))?;
        let reserved =
            urgency == Urgency::Standing && self.offers(gate, Service::Private) && !self.can_spare_a_gate();
        (!reserved).then_some(gate.info.id)
    }

    /// The reserve never takes every gate, or a centre with a single one could hear no talkgroup.
    fn can_spare_a_gate(&self) -> bool {
        let reserve = self.config.reserve.min(self.private_gates().count().saturating_sub(1));
        self.private_gates().filter(|gate| gate.task == Task::Free).count() > reserve
    }
}
