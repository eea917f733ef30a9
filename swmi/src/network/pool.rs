//! The traffic channels of one cell: allocation, pre-emption and the three queues (PAS 0001-1-3, 7.2).

use std::{cmp::Reverse, collections::BTreeMap};

use r6dc_tetrapol::{Address, CallPriority, GroupCall, OrganisationId};
use serde::Serialize;
use utoipa::ToSchema;

use super::{CallId, CellConfig, DataChannels, Retention, TrunkingPriority, UserPriority};

const WHOLE_CHANNEL: u8 = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    Call(CallId),
    Group(GroupCall),
    Data(Address),
}

/// An internal priority. The tables say what enters it; the order of the fields is our own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    external: CallPriority,
    /// The trunking or the retention priority.
    level: u8,
    user: u8,
    is_recent: bool,
}

/// IAP, IPP and IRP (7.2.3.2).
#[derive(Debug, Clone, Copy)]
pub(super) struct Priorities {
    allocation: Rank,
    /// Data pre-empts nothing.
    preemption: Option<Rank>,
    /// Nothing pre-empts data, or a trunked communication (7.2.4.2).
    retention: Option<Rank>,
    /// Table 8. Our reading: a cell's place in the coverage, which sorts those of equal retention.
    support: usize,
}

impl Rank {
    fn of(external: CallPriority) -> Self {
        Self { external, level: 0, user: 0, is_recent: false }
    }
}

impl Priorities {
    pub fn of_private_call(priority: CallPriority, user: UserPriority) -> Self {
        let with_user = Rank { user: user.get(), ..Rank::of(priority) };
        Self {
            allocation: with_user,
            preemption: Some(Rank::of(priority)),
            retention: Some(with_user),
            support: 0,
        }
    }

    pub fn of_set_up(priority: CallPriority, retention: Retention) -> Self {
        let rank = Rank::of(priority);
        Self {
            allocation: rank,
            preemption: Some(rank),
            retention: Some(Rank { level: 2 * retention as u8, ..rank }),
            support: 0,
        }
    }

    pub fn of_support(self, support: usize) -> Self {
        Self { support, ..self }
    }

    pub fn of_activation(
        priority: CallPriority,
        trunking: TrunkingPriority,
        user: UserPriority,
        is_recent: bool,
    ) -> Self {
        let rank = Rank { level: trunking.get(), ..Rank::of(priority) };
        Self {
            allocation: Rank { user: user.get(), is_recent, ..rank },
            preemption: Some(rank),
            retention: None,
            support: 0,
        }
    }

    pub fn of_data(priority: CallPriority) -> Self {
        Self { allocation: Rank::of(priority), preemption: None, retention: None, support: 0 }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Claim {
    pub holder: Holder,
    /// Without one it counts against no quota.
    pub organisation: Option<OrganisationId>,
    pub priorities: Priorities,
    /// The sixteenths of a data channel that it needs. A voice claim has none.
    pub share: Option<u8>,
    pub may_wait: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Granted,
    /// Granted, at the cost of this holder.
    Preempted(Holder),
    Queued,
    Refused,
}

/// What has become of the requests for a cell's channels, since the start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Tally {
    pub requested: u64,
    pub refused: u64,
    pub queued: u64,
    pub preempted: u64,
}

#[derive(Debug)]
pub(super) struct Pool {
    channels: usize,
    quotas: BTreeMap<OrganisationId, u16>,
    data_limits: DataChannels,
    queuing: bool,
    voice: Vec<Claim>,
    /// The users of each data channel.
    data: BTreeMap<u8, Vec<Claim>>,
    /// All three queues, oldest first. A claim's queue depends on its organisation's use at the moment.
    waiting: Vec<Claim>,
    pub tally: Tally,
}

impl Pool {
    pub fn new(cell: &CellConfig) -> Self {
        Self {
            channels: cell.channels.map_or(usize::MAX, usize::from),
            quotas: cell.quotas.iter().map(|quota| (quota.organisation, quota.channels)).collect(),
            data_limits: cell.data_channels,
            queuing: cell.queuing,
            voice: Vec::new(),
            data: BTreeMap::new(),
            waiting: Vec::new(),
            tally: Tally::default(),
        }
    }

    /// Voice channels, data channels and waiting requests.
    pub fn usage(&self) -> [usize; 3] {
        [self.voice.len(), self.data.len(), self.waiting.len()]
    }

    pub fn holds(&self, holder: Holder) -> bool {
        self.voice.iter().chain(self.data.values().flatten()).any(|claim| claim.holder == holder)
    }

    pub fn data_channel_of(&self, holder: Holder) -> Option<u8> {
        self.data
            .iter()
            .find(|(_, users)| users.iter().any(|claim| claim.holder == holder))
            .map(|(number, _)| *number)
    }

    /// Asking again for the same holder changes nothing.
    pub fn request(&mut self, claim: Claim) -> Verdict {
        if self.holds(claim.holder) {
            return Verdict::Granted;
        }
        if self.waiting.iter().any(|other| other.holder == claim.holder) {
            return Verdict::Queued;
        }
        self.tally.requested += 1;
        if self.fits(&claim) {
            self.grant(claim);
            return Verdict::Granted;
        }
        let weakest = (self.voice.iter_mut().filter(|held| held.priorities.retention.is_some()))
            .filter(|held| held.priorities.retention < claim.priorities.preemption)
            .min_by_key(|held| (held.priorities.retention, Reverse(held.priorities.support)));
        if let Some(held) = weakest {
            self.tally.preempted += 1;
            return Verdict::Preempted(std::mem::replace(held, claim).holder);
        }
        // Our own rule: an emergency waits even where nothing else does.
        if claim.may_wait && (self.queuing || claim.priorities.allocation.external >= CallPriority::Crisis) {
            self.tally.queued += 1;
            self.waiting.push(claim);
            return Verdict::Queued;
        }
        self.tally.refused += 1;
        Verdict::Refused
    }

    /// Gives up a channel or a place in a queue, and tells who has been served as a result.
    pub fn release(&mut self, holder: Holder) -> Vec<Holder> {
        for claims in [&mut self.voice, &mut self.waiting].into_iter().chain(self.data.values_mut()) {
            claims.retain(|claim| claim.holder != holder);
        }
        self.data.retain(|_, users| !users.is_empty());
        std::iter::from_fn(|| self.serve_next()).collect()
    }

    /// 7.2.4.3: the best of queues 1 and 3, or else of queue 2.
    fn serve_next(&mut self) -> Option<Holder> {
        let candidates = self.waiting.iter().enumerate().rev().filter(|(_, claim)| self.fits(claim));
        let (place, _) =
            candidates.max_by_key(|(_, claim)| (!self.is_over_quota(claim), claim.priorities.allocation))?;
        let claim = self.waiting.remove(place);
        self.grant(claim);
        Some(claim.holder)
    }

    fn is_over_quota(&self, claim: &Claim) -> bool {
        let Some(organisation) = claim.organisation.filter(|_| claim.share.is_none()) else { return false };
        let used = self.voice.iter().filter(|held| held.organisation == Some(organisation)).count();
        !self.quotas.is_empty() && used >= self.quotas.get(&organisation).copied().unwrap_or(0).into()
    }

    fn fits(&self, claim: &Claim) -> bool {
        let DataChannels { min, max } = self.data_limits;
        let is_one_free = self.voice.len() + self.data.len().max(min.into()) < self.channels;
        match claim.share {
            None => is_one_free,
            Some(share) => {
                self.data.values().any(|users| has_room(users, share))
                    || self.data.len() < max.into() && (is_one_free || self.data.len() < min.into())
            }
        }
    }

    fn grant(&mut self, claim: Claim) {
        let Some(share) = claim.share else { return self.voice.push(claim) };
        let shared = self.data.iter().find(|(_, users)| has_room(users, share)).map(|(number, _)| *number);
        let number = shared.or_else(|| (0..u8::MAX).find(|number| !self.data.contains_key(number)));
        self.data.entry(number.unwrap_or(u8::MAX)).or_default().push(claim);
    }
}

fn has_room(users: &[Claim], share: u8) -> bool {
    users.iter().filter_map(|claim| claim.share).sum::<u8>() + share <= WHOLE_CHANNEL
}

#[cfg(test)]
mod tests;
