//! The queue for free gates. The most urgent job goes first; equals go in order of arrival.

use std::{cmp::Reverse, collections::BTreeMap, time::Instant};

use r6dc_r6::i3::{Access, GateId, HandlerId, Service, TrunkId, TrunkKind};
use r6dc_tetrapol::{CallPriority, SystemMode};

use super::{
    Network,
    errand::ErrandId,
    gate::Task,
    pool::{Carries, Stock},
};
use crate::{CallId, ChannelId, context::Context};

/// Work that needs a free gate. Messages have a queue of their own.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Job {
    Join(ChannelId),
    Dial(CallId),
    Errand(ErrandId),
    Watch(HandlerId),
}

impl Job {
    pub fn needs(&self) -> Carries {
        if matches!(self, Self::Errand(_)) { Carries::Signalling } else { Carries::Voice }
    }
}

/// Least urgent first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    /// It holds its gate for long, so it must leave the reserve alone.
    Standing,
    /// The same, but its users were hearing it until it lost its gate.
    Returning,
    Routine,
    /// It cannot do with just any gate, so it takes one from a group.
    Particular,
    Flash,
    Emergency,
    /// A short transaction about an emergency.
    EmergencyErrand,
}

impl From<CallPriority> for Urgency {
    fn from(priority: CallPriority) -> Self {
        match priority {
            CallPriority::Emergency | CallPriority::Crisis => Self::Emergency,
            CallPriority::Flash => Self::Flash,
            _ => Self::Routine,
        }
    }
}

type Place = (Reverse<Urgency>, u64);

/// It holds at most one job for each channel, call, errand and handler.
#[derive(Debug, Default)]
pub(super) struct JobQueue {
    order: BTreeMap<Place, Job>,
    places: BTreeMap<Job, Place>,
    /// The gate that is being freed for a job, and until when the job counts on it.
    pub claims: BTreeMap<Job, (GateId, Instant)>,
    arrivals: u64,
}

impl JobQueue {
    /// A job that already waits with this urgency keeps its place.
    pub fn push(&mut self, job: Job, urgency: Urgency) {
        if self.places.get(&job).is_none_or(|place| place.0 != Reverse(urgency)) {
            self.remove(&job);
            self.arrivals += 1;
            self.places.insert(job.clone(), (Reverse(urgency), self.arrivals));
            self.order.insert((Reverse(urgency), self.arrivals), job);
        }
    }

    pub fn remove(&mut self, job: &Job) {
        if let Some(place) = self.places.remove(job) {
            self.order.remove(&place);
            self.claims.remove(job);
        }
    }

    pub fn calls(&self) -> impl Iterator<Item = CallId> {
        let from_first = self.places.range(Job::Dial(CallId(i64::MIN))..);
        from_first.map_while(|(job, _)| if let Job::Dial(call) = job { Some(*call) } else { None })
    }

    fn after(&self, (urgency, arrival): Place) -> Option<(Place, Job)> {
        self.order.range((urgency, arrival + 1)..).next().map(|(&place, job)| (place, job.clone()))
    }
}

impl Network {
    pub(super) fn run_jobs(&mut self, cx: &mut Context) {
        if self.is_up() && !self.closing {
            self.run_between(cx, Urgency::EmergencyErrand, Urgency::Routine);
            self.send_messages(cx);
            self.review_channels(cx);
            if self.pool.stocks().any(|(_, stock)| !stock.free.is_empty()) {
                self.run_between(cx, Urgency::Returning, Urgency::Standing);
            }
        }
    }

    fn run_between(&mut self, cx: &mut Context, highest: Urgency, lowest: Urgency) {
        let mut last = (Reverse(highest), 0);
        while let Some((place, job)) = self.jobs.after(last).filter(|(place, _)| place.0.0 >= lowest) {
            last = place;
            let Some(gate) = self.choose_gate(&job, place.0.0) else {
                self.make_room(cx, &job, place.0.0);
                continue;
            };
            self.jobs.remove(&job);
            match job {
                Job::Join(channel) => self.enter(cx, gate, channel),
                Job::Dial(call) => self.set_up(cx, gate, call),
                Job::Errand(errand) => self.run_errand(cx, gate, errand),
                Job::Watch(_) => self.set_monitoring(cx, gate, true),
            }
        }
    }

    /// Whether a trunk carries a service in its handler's present mode (5.8.2.14, 6.2.3.1).
    pub(super) fn offers(&self, trunk: TrunkId, service: Service) -> bool {
        self.trunks.get(&trunk).is_some_and(|it| it.info.services.contains(&service))
            && match self.mode_of(trunk) {
                SystemMode::Fbm32 => false,
                SystemMode::Fbm31 => service != Service::Private,
                _ => true,
            }
    }

    pub(super) fn private_stocks(&self) -> impl Iterator<Item = &Stock> {
        self.pool.stocks().filter(|&(trunk, _)| self.offers(trunk, Service::Private)).map(|(_, stock)| stock)
    }

    pub(super) fn suits(&self, job: &Job, trunk: TrunkId) -> bool {
        match job {
            Job::Dial(_) => self.offers(trunk, Service::Private),
            Job::Join(id) => self.channels.get(id).is_some_and(|channel| self.may_enter(channel, trunk)),
            Job::Errand(id) => self.errands.get(id).is_some_and(|errand| errand.trunks.contains(&trunk)),
            Job::Watch(handler) => self.handler_of(trunk).is_some_and(|it| it.id == *handler),
        }
    }

    /// Whether the job will do with this very gate.
    pub(super) fn accepts(&self, job: &Job, gate: GateId) -> bool {
        match job {
            Job::Watch(_) => self.gate_settings(gate).monitoring != Some(false),
            _ => self.own_gate(job).is_none_or(|own| own == gate),
        }
    }

    fn own_gate(&self, job: &Job) -> Option<GateId> {
        if let Job::Errand(id) = job { self.errands.get(id)?.request.own_gate() } else { None }
    }

    fn choose_gate(&self, job: &Job, urgency: Urgency) -> Option<GateId> {
        if let Some(own) = self.own_gate(job) {
            return self.gates.get(&own).filter(|gate| gate.task == Task::Free).map(|_| own);
        }
        let reserved = urgency <= Urgency::Returning && !self.can_spare_a_gate();
        self.best_free_gate(
            job.needs(),
            |trunk| self.suits(job, trunk) && !(reserved && self.offers(trunk, Service::Private)),
            |gate| self.accepts(job, gate),
        )
    }

    /// Line gates of a pool, on a handler that is not isolated, come first.
    pub(super) fn best_free_gate(
        &self,
        need: Carries,
        suits: impl Fn(TrunkId) -> bool,
        accepts: impl Fn(GateId) -> bool,
    ) -> Option<GateId> {
        let candidates = self.pool.stocks_for(need).filter_map(|(trunk, stock)| {
            let first = stock.free.iter().find(|(_, gate)| accepts(*gate)).filter(|_| suits(trunk))?;
            let radio = self.handler_of(trunk).is_some_and(|handler| handler.access == Access::Radio);
            let terminal = self.trunks.get(&trunk)?.info.kind == TrunkKind::Terminal;
            Some(((self.mode_of(trunk), radio, terminal, self.offers(trunk, Service::Private)), first))
        });
        candidates.min().map(|(_, &(_, gate))| gate)
    }

    /// The reserve never takes every gate, or a centre with a single one could hear no talkgroup.
    fn can_spare_a_gate(&self) -> bool {
        let (all, free) = self
            .private_stocks()
            .fold((0, 0), |(all, free), stock| (all + stock.all, free + stock.free.len()));
        free > self.config.reserve.min(all.saturating_sub(1))
    }
}
