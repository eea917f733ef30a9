//! Guard timers. All are our own: 5.8.1.4.2.2 leaves it to the sender of a request not to strand a gate.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::{Duration, Instant},
};

use r6dc_r6::i3::{GateId, TrunkId};
use r6dc_tetrapol::OpenChannelId;

use super::errand::ErrandId;
use crate::{CallId, ChannelId, EmergencyId, MessageId, Ticket};

/// For the network to decide an emergency by itself.
pub(super) const DECISION: Duration = Duration::from_secs(30);
/// Before a configuration request that met a passing fault is repeated.
pub(super) const PAUSE: Duration = Duration::from_secs(1);
/// For a person to answer. The network's own timer should run out first.
pub(super) const RINGING: Duration = Duration::from_secs(120);
/// For a gate to come free for an outgoing call.
pub(super) const QUEUED: Duration = Duration::from_secs(5);
/// For a gate that is being freed for an urgent job, before another is taken.
pub(super) const CLAIM: Duration = Duration::from_secs(2);
/// For the link to come up at the start, and for a new circuit to be heard, before an alarm.
pub(super) const FIRST_CONTACT: Duration = Duration::from_secs(10);
/// Before the lists are asked for: after a release, and after a refusal.
pub(super) const RELIST: Duration = Duration::from_secs(10);
/// For the outcome of a command.
pub(super) const COMMAND: Duration = Duration::from_secs(45);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timer {
    Walk,
    WalkAgain,
    FirstLink,
    Circuits,
    Gate(GateId),
    Rejoin(ChannelId),
    Queued(CallId),
    Errand(ErrandId),
    Claim(GateId),
    Wait(Ticket),
    Broadcast(OpenChannelId),
    Decision(EmergencyId),
    Relist,
    ListsAgain(TrunkId),
    Resend(MessageId),
}

#[derive(Debug, Default)]
pub(super) struct Timers {
    deadlines: BTreeMap<Timer, Instant>,
    order: BTreeSet<(Instant, Timer)>,
}

impl Timers {
    pub fn start(&mut self, timer: Timer, deadline: Instant) {
        self.stop(timer.clone());
        self.deadlines.insert(timer.clone(), deadline);
        self.order.insert((deadline, timer));
    }

    pub fn stop(&mut self, timer: Timer) {
        if let Some(deadline) = self.deadlines.remove(&timer) {
            self.order.remove(&(deadline, timer));
        }
    }

    pub fn is_running(&self, timer: &Timer) -> bool {
        self.deadlines.contains_key(timer)
    }

    pub fn next(&self) -> Option<Instant> {
        self.order.first().map(|(deadline, _)| *deadline)
    }

    pub fn pop_expired(&mut self, now: Instant) -> Option<Timer> {
        self.next().filter(|&deadline| deadline <= now)?;
        let (_, timer) = self.order.pop_first()?;
        self.deadlines.remove(&timer);
        Some(timer)
    }
}
