//! Umbrella cells (PAS 0001-1-3, 3.1): one channel of theirs serves a group in all the cells that they cover.

use r6dc_tetrapol::{CellId, CoverageId, GroupCall};

use super::{Network, pool::Holder};

impl Network {
    pub(super) fn umbrella_over(&self, cell: CellId) -> Option<CellId> {
        self.cells.get(&cell)?.umbrella
    }

    /// The cells that the communication's coverage names, umbrellas among them.
    pub(super) fn named_cells(&self, call: GroupCall) -> &[CellId] {
        let id: Option<CoverageId> = match call {
            GroupCall::Talkgroup(talkgroup) => Some(talkgroup.coverage),
            GroupCall::OpenChannel(id) => self.config.open_channel(id).map(|channel| channel.coverage),
            GroupCall::Emergency(_) => None,
        };
        self.config.coverages.iter().find(|coverage| Some(coverage.id) == id).map_or(&[], |it| &it.cells)
    }

    /// The cell whose channel carries `call` in `cell`. A cell that is cut off from its umbrella uses its own.
    pub(super) fn provider(&self, call: GroupCall, cell: CellId) -> CellId {
        let serves =
            |umbrella: &CellId| self.named_cells(call).contains(umbrella) && self.connected(cell, *umbrella);
        self.umbrella_over(cell).filter(serves).unwrap_or(cell)
    }

    /// The cells for which a channel of `provider` carries `call`.
    pub(super) fn served_by(&self, call: GroupCall, provider: CellId) -> Vec<CellId> {
        match self.config.cell(provider).filter(|cell| !cell.covers.is_empty()) {
            Some(umbrella) => {
                umbrella.covers.iter().copied().filter(|it| self.provider(call, *it) == provider).collect()
            }
            None => vec![provider],
        }
    }

    /// Gives the umbrella's channel back, unless another of its cells uses it or waits for it.
    pub(super) fn leave_umbrella(&mut self, call: GroupCall, cell: CellId) {
        let Some(umbrella) = self.umbrella_over(cell) else { return };
        let needs_it = |other: &CellId| {
            *other != cell
                && (self.queued.contains_key(&(call, *other)) || self.activation_in(call, *other).is_some())
        };
        if !self.served_by(call, umbrella).iter().any(needs_it) {
            self.release_claim(umbrella, Holder::Group(call));
        }
    }
}
