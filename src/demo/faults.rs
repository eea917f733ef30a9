//! Carries the simulator's faults to the DAC and the centre.

use std::time::Duration;

use anyhow::Result;
use r6dc_dac::GateId;
use r6dc_swmi::Fault;
use tokio::sync::watch;

/// The simulator keeps the time, and lifts each fault long before this.
const UNTIL_LIFTED: Duration = Duration::from_secs(10 * 366 * 86_400);

pub struct Relay {
    wanted: watch::Receiver<Vec<Fault>>,
    gates: Vec<GateId>,
    dac: r6dc_dac::Faults,
    position_cut: watch::Sender<bool>,
}

impl Relay {
    pub fn new(network: &mut r6dc_swmi::Server, dac: &r6dc_dac::Server, centre: &r6dc_api::Server) -> Self {
        let gates: Vec<_> = dac.circuits().map(|(gate, _)| gate).collect();
        let wanted = network.delegate_faults(gates.iter().map(|gate| gate.get()).collect());
        Self { wanted, gates, dac: dac.faults(), position_cut: centre.position_cut() }
    }

    /// Runs until the simulator stops.
    pub async fn run(mut self) -> Result<()> {
        let mut in_force = Vec::new();
        while self.wanted.changed().await.is_ok() {
            let faults = self.wanted.borrow_and_update().clone();
            let cut = faults.contains(&Fault::PositionsDown {});
            self.position_cut.send_if_modified(|was| std::mem::replace(was, cut) != cut);
            let wanted: Vec<_> = faults.into_iter().flat_map(|fault| self.at_dac(fault)).collect();
            for (these, not_those, length) in
                [(&wanted, &in_force, UNTIL_LIFTED), (&in_force, &wanted, Duration::ZERO)]
            {
                for fault in these.iter().filter(|fault| !not_those.contains(fault)) {
                    self.dac.cause(*fault, length).await?;
                }
            }
            in_force = wanted;
        }
        Ok(())
    }

    /// Gate by gate, so that the end of a fault of all gates leaves that of one in force.
    fn at_dac(&self, fault: Fault) -> Vec<r6dc_dac::Fault> {
        let of_gate = match fault {
            Fault::I3Down {} => return vec![r6dc_dac::Fault::I3Down],
            Fault::PositionsDown {} | Fault::Fallback { .. } => return Vec::new(),
            Fault::GateDacDown { .. } => r6dc_dac::Fault::GateIsolated,
            Fault::GateDpsDown { .. } => r6dc_dac::Fault::CircuitCut,
            Fault::GateNetworkDown { .. } => r6dc_dac::Fault::LineCut,
        };
        let struck = self.gates.iter().filter(|gate| fault.gate().is_none_or(|id| id == gate.get()));
        struck.map(|gate| of_gate(Some(*gate))).collect()
    }
}
