//! What goes wrong.

use std::time::{Duration, Instant};

use r6dc_dac::GateId;
use r6dc_dcs::Command;
use r6dc_tetrapol::{CellId, SystemMode};

use crate::{
    region::NETWORK,
    world::{Weather, World},
};

const LONGEST: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    CutI3,
    HalfOpenI3,
    StalledI3,
    /// One of the isolations that the DAC offers for drills.
    Isolation,
    HalfOpenLine,
    StalledLines,
    BadRtp,
    GateReset,
    Fallback,
    NetworkRestart,
    DacRestart,
    CentreRestart,
    FailingStore,
}

impl Fault {
    pub const ALL: [Self; 13] = [
        Self::CutI3,
        Self::HalfOpenI3,
        Self::StalledI3,
        Self::Isolation,
        Self::HalfOpenLine,
        Self::StalledLines,
        Self::BadRtp,
        Self::GateReset,
        Self::Fallback,
        Self::NetworkRestart,
        Self::DacRestart,
        Self::CentreRestart,
        Self::FailingStore,
    ];
}

impl World {
    /// Gives the time at which what it has stopped starts again.
    pub fn cause(&mut self, fault: Fault) -> Option<Instant> {
        let length = self.chance.span(LONGEST);
        let (until, gate) = (self.now + length, self.chance.any(self.dac.iter().flat_map(|dac| dac.gates())));
        let (heads, tails) = (self.chance.percent(50), self.chance.percent(50));
        self.report.faults += 1;
        self.trace(format_args!("FAULT {fault:?} for {length:?} ({gate:?}, {heads}, {tails})"));
        match fault {
            Fault::CutI3 => self.cut_i3(true, true),
            Fault::HalfOpenI3 => self.cut_i3(heads, tails && !heads),
            Fault::StalledI3 => self.i3.stall(heads.then_some(until), (tails || !heads).then_some(until)),
            Fault::Isolation => self.isolate(gate.filter(|_| heads || tails), length),
            Fault::HalfOpenLine => self.lines.leave_half_open(gate?),
            Fault::StalledLines => self.lines.stall(Some(self.now + length / 4)),
            Fault::BadRtp => {
                let (lost, repeated) = (self.chance.of(&[0, 5, 30, 80, 100]), self.chance.of(&[0, 10]));
                let longest_delay = Duration::from_millis(self.chance.of(&[2, 60, 400]));
                self.rtp.weather = Some(Weather { lost, repeated, longest_delay, until });
            }
            Fault::GateReset => self.submit(Command::ResetGate(NETWORK.into(), gate?)),
            Fault::Fallback => {
                use SystemMode::*;
                let (mode, cell) =
                    (self.chance.of(&[Fbm1, Fbm2, Fbm31, Fbm32]), CellId::new(1 + u16::from(tails)));
                self.trace(format_args!("the mode is {mode:?}"));
                let fallback = r6dc_swmi::Fault::Fallback { mode, cell: cell.filter(|_| heads) };
                self.network.start_fault(self.now, fallback, length).ok()?;
            }
            Fault::NetworkRestart => self.restart_network(),
            Fault::DacRestart => self.stop_dac(heads),
            Fault::CentreRestart if heads && tails => self.stop_centre(),
            Fault::CentreRestart => self.crash_centre(heads),
            Fault::FailingStore => self.disk.failing_until = Some(until),
        }
        matches!(fault, Fault::DacRestart | Fault::CentreRestart | Fault::FailingStore).then_some(until)
    }

    fn isolate(&mut self, gate: Option<GateId>, length: Duration) {
        use r6dc_dac::Fault::*;
        let isolation =
            self.chance.of(&[I3Down, I3Refusing, GateIsolated(gate), CircuitCut(gate), LineCut(gate)]);
        self.trace(format_args!("the isolation is {isolation:?}"));
        if matches!(isolation, LineCut(_)) {
            self.lines.cut_at = Some(self.now);
        }
        self.dac.iter_mut().for_each(|dac| _ = dac.cause_fault(self.now, isolation, length));
    }

    /// A connection that is half open stays so: the parts must find that out for themselves.
    pub fn end_faults(&mut self) {
        use r6dc_dac::Fault::*;
        self.trace(format_args!("THE FAULTS STOP"));
        self.i3.stall(None, None);
        self.lines.stall(None);
        (self.rtp.weather, self.disk.failing_until) = (None, None);
        self.network.end_faults(self.now);
        for fault in [I3Down, I3Refusing, GateIsolated(None), CircuitCut(None), LineCut(None)] {
            // To cause this one, even for no time, would cut a link that is up.
            if fault != I3Down || !self.i3.is_up_at_dac() {
                self.dac.iter_mut().for_each(|dac| _ = dac.cause_fault(self.now, fault, Duration::ZERO));
            }
        }
        self.start_dac();
        self.start_centre();
    }
}
