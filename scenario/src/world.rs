//! The network's side of R6, without I/O: the simulator and the DAC, joined by the gates' lines.

use std::{
    collections::BTreeMap,
    net::SocketAddr,
    time::{Duration, Instant},
};

use r6dc_air::bearer::Tti;
use r6dc_dac::{Dac, Event, GateId};
use r6dc_swmi::{Fault, Simulator};
use r6dc_tetrapol::Address;

use crate::{Scenario, file::Deed};

pub(crate) fn gate_addresses(dac: &r6dc_dac::Config) -> impl Iterator<Item = Address> {
    let runs = dac.gates.iter();
    runs.flat_map(|run| (run.first_address.get()..).take(run.count.into()).filter_map(Address::new))
}

pub(crate) struct World {
    pub simulator: Simulator,
    pub dac: Dac,
    lines: BTreeMap<GateId, Tti>,
    gates: BTreeMap<Tti, GateId>,
    addresses: Vec<Address>,
    /// The DAC has ended the link, and its connection must be closed.
    pub link_is_over: bool,
}

impl World {
    pub fn new(now: Instant, scenario: &Scenario, circuit: impl Fn(GateId) -> SocketAddr) -> Self {
        let mut world = Self {
            simulator: Simulator::new(now, &scenario.network),
            dac: Dac::new(now, &scenario.dac, scenario.network.traffic.seed as u32, circuit),
            lines: BTreeMap::new(),
            gates: BTreeMap::new(),
            addresses: gate_addresses(&scenario.dac).collect(),
            link_is_over: false,
        };
        world.dac.gates().collect::<Vec<_>>().into_iter().for_each(|gate| world.open_line(now, gate));
        world
    }

    fn open_line(&mut self, now: Instant, gate: GateId) {
        if let Some(old) = self.lines.remove(&gate) {
            self.gates.remove(&old);
            self.simulator.close_line(now, old);
            self.dac.handle_line_down(now, gate);
        }
        if let Some(line) = self.simulator.open_line() {
            self.lines.insert(gate, line);
            self.gates.insert(line, gate);
            self.dac.handle_line_up(now, gate);
        }
    }

    pub fn gates_are_registered(&self) -> bool {
        self.addresses.iter().all(|address| self.simulator.network().is_registered(*address))
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        r6dc_service::earliest([self.simulator.poll_timeout(), self.dac.poll_timeout()])
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.simulator.handle_timeout(now);
        self.dac.handle_timeout(now);
    }

    /// Carries what waits on the lines, and says whether there was anything.
    pub fn exchange(&mut self, now: Instant) -> bool {
        let mut has_moved = false;
        while let Some((gate, uplink)) = self.dac.poll_uplink() {
            has_moved = true;
            // The gate finds a line that the network refuses silent, and asks for another.
            let _ = self.lines.get(&gate).map(|line| self.simulator.handle_uplink(now, *line, uplink));
        }
        // One at a time, so that what a gate sent on one line never reaches its next.
        if let Some(event) = self.dac.poll_event() {
            has_moved = true;
            match event {
                Event::RestartLine(gate) => self.open_line(now, gate),
                Event::LinkReleased(_) | Event::LinkCut => self.link_is_over = true,
                _ => {}
            }
        }
        while let Some((line, downlink)) = self.simulator.poll_transmit() {
            has_moved = true;
            self.gates
                .get(&line)
                .into_iter()
                .for_each(|gate| self.dac.handle_downlink(now, *gate, downlink.clone()));
        }
        has_moved
    }

    pub fn perform(&mut self, now: Instant, deed: &Deed) -> Result<(), Box<dyn std::error::Error>> {
        match deed {
            Deed::Radio(address, actions) => Ok(actions
                .iter()
                .try_for_each(|action| self.simulator.handle_action(now, *address, action.clone()))?),
            Deed::Operator(operation) => Ok(self.simulator.operate(now, operation.clone())?),
            Deed::Fault(fault, length) => self.cause(now, *fault, *length),
        }
    }

    fn cause(
        &mut self,
        now: Instant,
        fault: Fault,
        length: Duration,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let gate = fault.gate().and_then(GateId::new);
        let at_dac = match fault {
            Fault::I3Down {} => r6dc_dac::Fault::I3Down,
            Fault::GateDacDown { .. } => r6dc_dac::Fault::GateIsolated(gate),
            Fault::GateDpsDown { .. } => r6dc_dac::Fault::CircuitCut(gate),
            Fault::GateNetworkDown { .. } => r6dc_dac::Fault::LineCut(gate),
            Fault::Fallback { .. } | Fault::PositionsDown {} => {
                return Ok(self.simulator.start_fault(now, fault, length).map(drop)?);
            }
        };
        Ok(self.dac.cause_fault(now, at_dac, length)?)
    }
}
