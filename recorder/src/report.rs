//! What the recorder tells the centre.

use std::collections::BTreeSet;

use tokio::sync::mpsc;

use crate::{Recording, RecordingId};

#[derive(Debug, Clone, PartialEq)]
pub enum Report {
    /// It is in the index.
    Created(Box<Recording>),
    Expired(Vec<RecordingId>),
    Raised(Trouble, String),
    Cleared(Trouble),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trouble {
    DiskLow,
    /// The disk is full, or refuses to write.
    Stopped,
    /// The recorder fell so far behind that the switch dropped speech meant for it.
    Overrun,
    /// Audio is written, but not indexed or not expired.
    Index,
}

/// Reports each trouble once, when it starts and when it ends.
pub(crate) struct Reporter {
    reports: mpsc::UnboundedSender<Report>,
    raised: BTreeSet<Trouble>,
}

impl Reporter {
    pub fn new(reports: mpsc::UnboundedSender<Report>) -> Self {
        Self { reports, raised: BTreeSet::new() }
    }

    pub fn send(&self, report: Report) {
        // Nobody listens while the centre shuts down.
        let _ = self.reports.send(report);
    }

    pub fn raise(&mut self, trouble: Trouble, detail: String) {
        if self.raised.insert(trouble) {
            self.send(Report::Raised(trouble, detail));
        }
    }

    pub fn clear(&mut self, trouble: Trouble) {
        if self.raised.remove(&trouble) {
            self.send(Report::Cleared(trouble));
        }
    }

    pub fn is_raised(&self, trouble: Trouble) -> bool {
        self.raised.contains(&trouble)
    }
}
