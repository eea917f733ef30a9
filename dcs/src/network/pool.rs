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

/// The gates of one trunk that are registered and not kept for monitoring.
#[derive(Debug, Default)]
pub(super) struct Stock {
    pub free: BTreeSet<(u64, GateId)>,
    /// In a short transaction, or being withdrawn.
    pub soon: usize,
    pub all: usize,
}

/// What a gate can carry, or what some work needs. A gate whose circuit is dead can still signal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Carries {
    Signalling,
    Voice,
}

impl Gate {
    pub fn carries(&self) -> Carries {
        if self.circuit_down { Carries::Signalling } else { Carries::Voice }
    }
}

type Shelf = (TrunkId, Carries);

#[derive(Debug, Default)]
pub(super) struct Pool {
    stocks: BTreeMap<Shelf, Stock>,
    places: BTreeMap<GateId, (Shelf, Readiness)>,
    turns: u64,
}

impl Pool {
    /// The gates that can carry voice.
    pub fn stocks(&self) -> impl Iterator<Item = (TrunkId, &Stock)> {
        self.stocks_for(Carries::Voice)
    }

    /// For signalling, a trunk may come twice: with its live gates, and with the others.
    pub fn stocks_for(&self, need: Carries) -> impl Iterator<Item = (TrunkId, &Stock)> {
        let fitting =
            self.stocks.iter().filter(move |((_, carries), stock)| *carries >= need && stock.all > 0);
        fitting.map(|(&(trunk, _), stock)| (trunk, stock))
    }

    pub fn file(&mut self, gate: &Gate) {
        let (id, shelf) = (gate.info.id, (gate.info.trunk, gate.carries()));
        self.remove(id);
        if !gate.is_usable() {
            return;
        }
        let stock = self.stocks.entry(shelf).or_default();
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
        self.places.insert(id, (shelf, readiness));
    }

    pub fn remove(&mut self, id: GateId) {
        let Some((shelf, readiness)) = self.places.remove(&id) else { return };
        let Some(stock) = self.stocks.get_mut(&shelf) else { return };
        stock.all -= 1;
        match readiness {
            Readiness::Free(turn) => drop(stock.free.remove(&(turn, id))),
            Readiness::Soon => stock.soon -= 1,
            Readiness::Taken => {}
        }
    }
}
