//! The gates of each trunk by readiness, so that finding one takes no scan.

use std::collections::{BTreeMap, BTreeSet};

use r6dc_r6::i3::{GateId, TrunkId};

use super::gate::{Gate, Task};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Readiness {
    /// With its turn. The longest free goes first, so that a faulty gate does not get every retry.
    Free(u64),
    Soon,
    Taken,
}

/// The gates of one trunk that are registered, heard by the DPS and not kept for monitoring.
#[derive(Debug, Default)]
pub(super) struct Stock {
    pub free: BTreeSet<(u64, GateId)>,
    /// In a short transaction, or being withdrawn.
    pub soon: usize,
    pub all: usize,
}

#[derive(Debug, Default)]
pub(super) struct Pool {
    stocks: BTreeMap<TrunkId, Stock>,
    places: BTreeMap<GateId, (TrunkId, Readiness)>,
    turns: u64,
}

impl Pool {
    pub fn stocks(&self) -> impl Iterator<Item = (TrunkId, &Stock)> {
        self.stocks.iter().filter(|(_, stock)| stock.all > 0).map(|(&trunk, stock)| (trunk, stock))
    }

    pub fn file(&mut self, gate: &Gate) {
        let (id, trunk) = (gate.info.id, gate.info.trunk);
        self.remove(id);
        if !gate.is_usable() {
            return;
        }
        let stock = self.stocks.entry(trunk).or_default();
        stock.all += 1;
        let readiness = if gate.task == Task::Free {
            self.turns += 1;
            stock.free.insert((self.turns, id));
            Readiness::Free(self.turns)
        } else if gate.task.is_brief() {
            stock.soon += 1;
            Readiness::Soon
        } else {
            Readiness::Taken
        };
        self.places.insert(id, (trunk, readiness));
    }

    pub fn remove(&mut self, id: GateId) {
        let Some((trunk, readiness)) = self.places.remove(&id) else { return };
        let Some(stock) = self.stocks.get_mut(&trunk) else { return };
        stock.all -= 1;
        match readiness {
            Readiness::Free(turn) => drop(stock.free.remove(&(turn, id))),
            Readiness::Soon => stock.soon -= 1,
            Readiness::Taken => {}
        }
    }
}
