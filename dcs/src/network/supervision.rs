//! Alarms for the link and the voice circuits, and keeping voice off a gate whose circuit is dead.
//!
//! 6.1.4 leaves the circuits to the DPS. What the DCS does with its reports is our own design.

use std::net::SocketAddr;

use r6dc_r6::i3::GateId;

use super::{
    Network,
    timers::{FIRST_CONTACT, Timer},
};
use crate::{Alarm, Severity, context::Context};

impl Network {
    pub fn circuit_reported(&mut self, cx: &mut Context, circuit: SocketAddr) {
        let gates = self.gates.values().filter(|gate| gate.info.circuit == circuit);
        for id in gates.map(|gate| gate.info.id).collect::<Vec<_>>() {
            self.review_circuit(cx, id);
        }
    }

    /// Brings a gate into line with the last report on its circuit.
    pub(super) fn review_circuit(&mut self, cx: &mut Context, id: GateId) {
        let Some(gate) = self.gates.get(&id) else { return };
        let alive = cx.circuits_alive.get(&gate.info.circuit).copied();
        if alive == Some(true) {
            cx.clear_alarm(&self.silence_alarm());
        } else if alive.is_none() && self.circuits.is_some() && !self.timers.is_running(&Timer::Circuits) {
            self.timers.start(Timer::Circuits, cx.now + FIRST_CONTACT);
        }
        let down = alive == Some(false);
        let Some(gate) = self.gates.edit(&id).filter(|gate| gate.circuit_down != down) else { return };
        gate.circuit_down = down;
        self.pool.file(gate);
        // The review of its channel withdraws the gate. A private call cannot move, and waits for the circuit.
        gate.task.channel().and_then(|channel| self.channels.edit(&channel));
        if down && self.is_up() {
            self.edit_gate_settings(id).barred_for_circuit = true;
        }
        if self.connection.is_some() && self.gate_settings(id).barred_for_circuit {
            self.send_config(cx, id);
        }
    }

    /// A circuit that has never been heard is dead, if others work. If none does, no gate is better than another.
    pub(super) fn review_silent_circuits(&mut self, cx: &mut Context) {
        let (heard, silent): (Vec<_>, Vec<_>) = (self.gates.values().map(|gate| gate.info.circuit))
            .partition(|circuit| cx.circuits_alive.contains_key(circuit));
        if heard.is_empty() && !silent.is_empty() {
            let detail = format!(
                "No voice circuit of network {} has been heard. Check that UDP passes between its gates and the centre.",
                self.config.id
            );
            let id = self.silence_alarm();
            cx.raise_alarm(Alarm { id, kind: "no_circuits", severity: Severity::Critical, detail });
            return self.timers.start(Timer::Circuits, cx.now + FIRST_CONTACT);
        }
        for circuit in silent {
            cx.circuits_alive.insert(circuit, false);
            self.circuit_reported(cx, circuit);
        }
    }

    pub(super) fn publish_circuit_alarm(&self, cx: &mut Context, gate: GateId) {
        let network = &self.config.id;
        let id = format!("circuit-{network}-{gate}");
        if self.gates.get(&gate).is_some_and(|gate| gate.circuit_down) {
            let detail = format!("The voice circuit to gate {gate} of network {network} is down.");
            cx.raise_alarm(Alarm { id, kind: "circuit_down", severity: Severity::Warning, detail });
        } else {
            cx.clear_alarm(&id);
        }
    }

    pub(super) fn publish_link_alarm(&self, cx: &mut Context) {
        let id = format!("link-{}", self.config.id);
        if self.is_up() {
            cx.clear_alarm(&id);
        } else {
            let detail = format!("The link to the DAC of network {} is down.", self.config.id);
            cx.raise_alarm(Alarm { id, kind: "link_down", severity: Severity::Critical, detail });
        }
    }

    fn silence_alarm(&self) -> String {
        format!("circuits-{}", self.config.id)
    }
}
