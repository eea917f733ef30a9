//! What keeps the terminal and the network in step when a transaction goes wrong: T504 (4.3.4.2) and
//! resynchronisation (5.2.2).

use std::{collections::BTreeMap, time::Instant};

use r6dc_service::earliest;
use r6dc_tetrapol::CallPriority;

use super::Terminal;
use crate::{
    bearer::{ConnectionRef, Tpdu},
    message::{Cause, Tsdu},
};

#[derive(Debug, Default)]
pub(super) struct Recovery {
    /// The transactions that only wait for the network's X_EMPTY, each with its T504.
    closing: BTreeMap<ConnectionRef, Instant>,
    /// The U_EVENT_REPORT that has had no answer, and when it goes again.
    report: Option<(ConnectionRef, Cause, Instant)>,
}

impl Recovery {
    pub fn deadline(&self) -> Option<Instant> {
        earliest([self.closing.values().min().copied(), self.report.map(|(.., again)| again)])
    }

    /// Until it is over, the user can only signal an emergency.
    pub fn is_resynchronising(&self) -> bool {
        self.report.is_some()
    }

    pub fn on_tpdu(&mut self, connection: ConnectionRef, tpdu: &Tpdu) {
        self.closing.remove(&connection);
        self.report.take_if(|(own, ..)| match tpdu {
            Tpdu::Disconnect(_) => *own == connection,
            // The network offers a call only to a terminal that it holds to be free.
            Tpdu::Request { tsdu, .. } => matches!(tsdu, Tsdu::DCallSetup { .. }),
            _ => false,
        });
    }
}

impl Terminal {
    /// The terminal's last word in a transaction that the network closes.
    pub(super) fn conclude(&mut self, now: Instant, connection: ConnectionRef, last: Tpdu) {
        self.send(connection, last);
        self.recovery.closing.insert(connection, now + self.config.timers.t504);
    }

    pub(super) fn resynchronise(&mut self, now: Instant, cause: Cause) {
        let connection = self.open(CallPriority::Routine, Tsdu::UEventReport { cause });
        self.recovery.report = Some((connection, cause, now + self.config.timers.t770));
    }

    pub(super) fn recovery_timeout(&mut self, now: Instant) {
        let overdue: Vec<_> = self.recovery.closing.extract_if(.., |_, t504| *t504 <= now).collect();
        for (connection, _) in overdue {
            self.send(connection, Tpdu::Disconnect(None));
        }
        if let Some((_, cause, _)) = self.recovery.report.take_if(|(.., again)| *again <= now) {
            self.resynchronise(now, cause);
        }
    }
}
