//! The invariants. Each module sees what passes between the parts, and keeps its own account of it.

mod audience;
mod gates;
mod ledger;
mod places;
mod recovery;

pub(crate) use self::{audience::Listener, places::Place};

#[derive(Default)]
pub(crate) struct Checks {
    pub gates: gates::Gates,
    pub places: places::Places,
    pub audience: audience::Audience,
    pub ledger: ledger::Ledger,
}

impl Checks {
    /// The centre's process has ended.
    pub fn forget_centre(&mut self) {
        self.gates.forget_routes();
        self.audience.forget_recordings();
    }
}
