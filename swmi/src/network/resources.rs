//! Ties the cells' pools of channels to the calls that use them.

use std::time::Instant;

use r6dc_air::message::Cause;
use r6dc_tetrapol::CellId;

use super::{
    Network,
    pool::{Claim, Holder, Verdict},
};

/// What happened to a holder because of another's request or release.
#[derive(Debug, Clone, Copy)]
pub(super) enum Change {
    Granted,
    Lost,
}

impl Network {
    /// `Ok(false)` while it waits.
    pub(super) fn claim(&mut self, cell: CellId, claim: Claim) -> Result<bool, Cause> {
        match self.cells.get_mut(&cell).map_or(Verdict::Refused, |it| it.pool.request(claim)) {
            Verdict::Granted => Ok(true),
            Verdict::Preempted(loser) => {
                self.changes.push_back((Change::Lost, loser, cell));
                Ok(true)
            }
            Verdict::Queued => Ok(false),
            Verdict::Refused => Err(Cause::NO_RESOURCES),
        }
    }

    pub(super) fn holds(&self, cell: CellId, holder: Holder) -> bool {
        self.cells.get(&cell).is_some_and(|it| it.pool.holds(holder))
    }

    pub(super) fn release_claim(&mut self, cell: CellId, holder: Holder) {
        let served = self.cells.get_mut(&cell).map(|it| it.pool.release(holder)).unwrap_or_default();
        self.changes.extend(served.into_iter().map(|holder| (Change::Granted, holder, cell)));
    }

    /// Tells the holders, once the procedure that caused their change has finished.
    pub(super) fn settle(&mut self, now: Instant) {
        while let Some((change, holder, cell)) = self.changes.pop_front() {
            match (change, holder) {
                (Change::Granted, _) if !self.holds(cell, holder) => {}
                (Change::Granted, Holder::Call(id)) => self.route_when_served(now, id),
                (Change::Granted, Holder::Group(call)) => {
                    self.served_by(call, cell)
                        .into_iter()
                        .for_each(|cell| self.on_group_served(now, call, cell));
                }
                (Change::Granted, Holder::Data(address)) => self.open_transfer(now, address),
                (Change::Lost, Holder::Call(id)) => self.on_call_preempted(now, id, cell),
                (Change::Lost, Holder::Group(call)) => {
                    self.served_by(call, cell)
                        .into_iter()
                        .for_each(|cell| self.on_group_preempted(now, call, cell));
                }
                (Change::Lost, Holder::Data(_)) => {}
            }
        }
    }
}
