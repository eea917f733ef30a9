//! Causes the isolations of 6.1 on purpose, for drills and tests.

use std::time::{Duration, Instant};

use r6dc_r6::i3::GateId;
use tracing::info;

use super::Dac;
use crate::{gate::Isolation, outbox::Event};

/// A longer fault is cut short, so that its end fits an `Instant`.
const LONGEST: Duration = Duration::from_secs(366 * 86_400);

/// Where a gate may be named, `None` stands for every gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The link is closed, and so is every new connection (6.1.2).
    I3Down,
    /// The link stays up, but every request is refused with a temporary cause.
    I3Refusing,
    /// The gate stays in its call, but is cut off from the DAC (6.1.3).
    GateIsolated(Option<GateId>),
    /// No packet passes between the gate and the DPS (6.1.4).
    CircuitCut(Option<GateId>),
    /// The gate has no line to the network (6.1.5).
    LineCut(Option<GateId>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultError {
    #[error("the DAC has no gate {0}")]
    UnknownGate(GateId),
    #[error("the DAC has stopped")]
    Stopped,
}

#[derive(Debug, Default)]
pub(super) struct LinkFaults {
    down_until: Option<Instant>,
    refusing_until: Option<Instant>,
}

impl LinkFaults {
    pub fn is_down(&self, now: Instant) -> bool {
        self.down_until > Some(now)
    }

    pub fn is_refusing(&self, now: Instant) -> bool {
        self.refusing_until > Some(now)
    }
}

impl Dac {
    /// The fault ends by itself after `duration`. Causing it again replaces its end, so no time at all lifts it.
    pub fn cause_fault(&mut self, now: Instant, fault: Fault, duration: Duration) -> Result<(), FaultError> {
        let until = now + duration.min(LONGEST);
        match fault {
            Fault::I3Down => {
                self.link_faults.down_until = Some(until);
                self.out.events.extend(self.link.is_some().then_some(Event::LinkCut));
                self.handle_disconnect(now);
            }
            Fault::I3Refusing => self.link_faults.refusing_until = Some(until),
            Fault::GateIsolated(gate) => self.isolate(now, gate, Isolation::Dac, until)?,
            Fault::CircuitCut(gate) => self.isolate(now, gate, Isolation::Dps, until)?,
            Fault::LineCut(gate) => self.isolate(now, gate, Isolation::Network, until)?,
        }
        info!(?fault, ?duration, "caused a fault on purpose");
        Ok(())
    }

    fn isolate(
        &mut self,
        now: Instant,
        gate: Option<GateId>,
        from: Isolation,
        until: Instant,
    ) -> Result<(), FaultError> {
        for id in gate.map_or_else(|| self.gates().collect(), |gate| vec![gate]) {
            self.with_gate(now, id, |gate, cx| gate.isolate(cx, from, until))
                .ok_or(FaultError::UnknownGate(id))?;
        }
        Ok(())
    }
}
