//! Gate moves and circuit control (5.5.3.2, 5.6). What is wanted is asked for again whenever it may be lost.

use std::collections::BTreeSet;

use r6dc_r6::i3::{Access, Cause, DcsMessage, GateId, TrunkId};
use r6dc_tetrapol::Address;

use super::{
    Network,
    errand::Request,
    gate::{Gate, Task},
    jobs::Urgency,
    timers::Timer,
};
use crate::{
    ChannelId, GateChange, Refusal, Settings, Ticket, TrunkChange, context::Context, saved::GateSettings,
};

/// Past this, a command that must wait for the DAC is refused.
const MOST_WAITING: usize = 4096;

#[derive(Debug, Clone, Copy)]
pub(super) struct Move {
    gate: GateId,
    trunk: TrunkId,
    ticket: Option<Ticket>,
}

impl Network {
    pub fn poll_settings(&mut self) -> Option<Settings> {
        std::mem::take(&mut self.changes.settings).then(|| self.settings.clone())
    }

    pub(super) fn edit_settings(&mut self) -> &mut Settings {
        self.changes.settings = true;
        &mut self.settings
    }

    pub(super) fn edit_gate_settings(&mut self, id: GateId) -> &mut GateSettings {
        self.gates.edit(&id);
        self.edit_settings().gates.entry(id).or_default()
    }

    /// A gate's own, or else its trunk's.
    pub(super) fn gate_settings(&self, id: GateId) -> GateSettings {
        let mut own = self.settings.gates.get(&id).copied().unwrap_or_default();
        if let Some(trunk) = self.gates.get(&id).and_then(|gate| self.settings.trunks.get(&gate.info.trunk)) {
            own.incoming_calls = own.incoming_calls.or(trunk.incoming_calls);
            own.incoming_sms = own.incoming_sms.or(trunk.incoming_sms);
        }
        own
    }

    pub(super) fn is_radio(&self, trunk: TrunkId) -> bool {
        self.handler_of(trunk).is_some_and(|handler| handler.access == Access::Radio)
    }

    pub(super) fn reset_on_request(&mut self, cx: &Context, id: GateId) -> Result<(), Refusal> {
        self.require_link()?;
        self.gates.get(&id).ok_or(Refusal::UnknownGate(id))?;
        self.restart(cx, id, Cause::GateDefective);
        Ok(())
    }

    pub(super) fn set_gate(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        id: GateId,
        change: GateChange,
    ) -> Result<(), Refusal> {
        let gate = self.gates.get(&id).ok_or_else(|| self.unknown(Refusal::UnknownGate(id)))?;
        self.check_gate_change(gate, &change)?;
        let (registered, now_in) = (gate.info.registered, gate.info.trunk);
        if let Some(host) = change.forward_to.filter(|&host| host != gate.info.forwarded_to) {
            self.forward(cx, Some(ticket), id, host)?;
        } else if let Some(host) = change.forward_to {
            self.edit_gate_settings(id).forward_to = host;
        }
        if let Some(trunk) = change.trunk.filter(|&trunk| trunk != now_in) {
            self.hold(cx, Some(ticket));
            self.moves.push_back(Move { gate: id, trunk, ticket: Some(ticket) });
        }
        let wanted = self.edit_gate_settings(id);
        wanted.monitoring = change.monitoring.or(wanted.monitoring);
        wanted.incoming_calls = change.incoming_calls.or(wanted.incoming_calls);
        wanted.incoming_sms = change.incoming_sms.or(wanted.incoming_sms);
        wanted.ptt_priority = change.ptt_priority.or(wanted.ptt_priority);
        self.changes.monitors |= change.monitoring.is_some();
        if change.incoming_calls.or(change.incoming_sms).is_some() {
            self.send_config(cx, id);
        }
        if let Some(priority) = change.ptt_priority.filter(|_| registered) {
            self.send(DcsMessage::PttPriorityChangeReq { gate: id, priority });
        }
        Ok(())
    }

    /// R6 acknowledges few of these requests, so whatever the DAC must refuse is refused here.
    fn check_gate_change(&self, gate: &Gate, change: &GateChange) -> Result<(), Refusal> {
        let radio = self.is_radio(gate.info.trunk);
        if change.monitoring == Some(true) && !radio {
            return Err(Refusal::Invalid("only a radio gate can be kept for monitoring"));
        }
        if change.ptt_priority.is_some() && radio {
            return Err(Refusal::Invalid("only a line gate has a PTT priority of its own"));
        }
        let target = change.trunk.filter(|&trunk| trunk != gate.info.trunk);
        if let Some(trunk) = target {
            self.trunks.get(&trunk).ok_or(Refusal::UnknownTrunk(trunk))?;
            if !radio || !self.is_radio(trunk) {
                return Err(Refusal::Invalid(
                    "only a radio gate can be moved, and only to a trunk of a radio handler",
                ));
            }
            self.require_room()?;
            self.require_link()?;
        }
        let disturbs = target.is_some() || change.monitoring == Some(true) || change.forward_to.is_some();
        if disturbs && matches!(gate.task, Task::Private(_)) {
            return Err(Refusal::Network(Cause::GateBusy));
        }
        Ok(())
    }

    pub(super) fn set_trunk(
        &mut self,
        cx: &Context,
        ticket: Ticket,
        id: TrunkId,
        change: TrunkChange,
    ) -> Result<(), Refusal> {
        self.trunks.get(&id).ok_or_else(|| self.unknown(Refusal::UnknownTrunk(id)))?;
        let TrunkChange { incoming_calls, incoming_sms, external_groups } = change;
        if let Some(groups) = external_groups {
            let groups = groups.into_iter().collect::<BTreeSet<_>>().into_iter().collect();
            self.require_room()?;
            if self.connection.is_some() {
                self.hold(cx, Some(ticket));
                self.deliver(id, groups, Some(ticket));
            } else {
                self.edit_settings().trunks.entry(id).or_default().external_groups = Some(groups);
            }
        }
        self.changes.network = true;
        if incoming_calls.or(incoming_sms).is_none() {
            return Ok(());
        }
        let wanted = self.edit_settings().trunks.entry(id).or_default();
        wanted.incoming_calls = incoming_calls.or(wanted.incoming_calls);
        wanted.incoming_sms = incoming_sms.or(wanted.incoming_sms);
        // As at the DAC, the trunk's setting replaces that of each of its gates.
        self.gates.edit_where(
            |gate| gate.info.trunk == id,
            |gate| {
                if let Some(own) = self.settings.gates.get_mut(&gate.info.id) {
                    own.incoming_calls = own.incoming_calls.filter(|_| incoming_calls.is_none());
                    own.incoming_sms = own.incoming_sms.filter(|_| incoming_sms.is_none());
                }
            },
        );
        let incoming_calls = incoming_calls.map(|on| on && !self.bars_calls(cx));
        self.send(DcsMessage::Config {
            gate: None,
            trunk: Some(id),
            monitoring: None,
            incoming_calls,
            incoming_sms,
        });
        Ok(())
    }

    /// Before the configuration is learnt, nothing can be called unknown.
    fn unknown(&self, refusal: Refusal) -> Refusal {
        self.require_link().err().unwrap_or(refusal)
    }

    fn require_room(&self) -> Result<(), Refusal> {
        let full = self.waits.len() >= MOST_WAITING;
        if full { Err(Refusal::NotNow("too many requests are waiting for the network")) } else { Ok(()) }
    }

    fn bars_calls(&self, cx: &Context) -> bool {
        self.config.bar_when_unattended && !cx.attended
    }

    /// 6.1.1
    pub fn attendance_changed(&mut self, cx: &Context) {
        if self.config.bar_when_unattended {
            for id in self.gates.keys().copied().collect::<Vec<_>>() {
                self.send_config(cx, id);
            }
        }
    }

    /// DCS_CONFIG, unless all is left to the DAC. A radio gate is always told whether it monitors.
    pub(super) fn send_config(&mut self, cx: &Context, id: GateId) {
        let Some(gate) = self.gates.get(&id).filter(|gate| gate.configured) else { return };
        let GateSettings { mut incoming_calls, incoming_sms, barred_for_circuit, .. } =
            self.gate_settings(id);
        if self.config.bar_when_unattended || barred_for_circuit {
            incoming_calls =
                Some(!self.bars_calls(cx) && !gate.circuit_down && incoming_calls != Some(false));
        }
        let monitoring = self.is_radio(gate.info.trunk).then_some(gate.monitoring);
        if barred_for_circuit && !gate.circuit_down && self.connection.is_some() {
            self.edit_gate_settings(id).barred_for_circuit = false;
        }
        if monitoring.or(incoming_calls).or(incoming_sms).is_some() {
            self.send(DcsMessage::Config {
                gate: Some(id),
                trunk: None,
                monitoring,
                incoming_calls,
                incoming_sms,
            });
        }
    }

    /// The gate has registered, or the link is new.
    pub(super) fn configure(&mut self, cx: &Context, id: GateId) {
        let Some(gate) = self.gates.edit(&id).filter(|gate| gate.info.registered && !gate.configured) else {
            return;
        };
        gate.configured = true;
        self.send_config(cx, id);
        if let Some(priority) = self.gate_settings(id).ptt_priority {
            self.send(DcsMessage::PttPriorityChangeReq { gate: id, priority });
        }
        self.restore_forwarding(cx, id);
    }

    /// The network keeps moves and forwardings, so these are asked for only where it has lost them.
    pub(super) fn restore_lasting_settings(&mut self, cx: &Context) {
        for (gate, wanted) in self.settings.gates.clone() {
            let now_in = self.gates.get(&gate).map(|gate| gate.info.trunk);
            if let Some(trunk) = wanted.trunk.filter(|&trunk| now_in.is_some_and(|now_in| now_in != trunk)) {
                self.moves.push_back(Move { gate, trunk, ticket: None });
            }
            self.restore_forwarding(cx, gate);
        }
    }

    fn restore_forwarding(&mut self, cx: &Context, id: GateId) {
        if let Some(host) = self.gate_settings(id).forward_to
            && self.is_up()
            && self
                .gates
                .get(&id)
                .is_some_and(|gate| gate.info.registered && gate.info.forwarded_to != Some(host))
            && let Err(refusal) = self.forward(cx, None, id, Some(host))
        {
            tracing::warn!(network = %self.config.id, gate = %id, %refusal, "a forwarding was not restored");
        }
    }

    /// The gate must be free (5.6.6), so its group moves to another.
    fn forward(
        &mut self,
        cx: &Context,
        ticket: Option<Ticket>,
        gate: GateId,
        host: Option<Address>,
    ) -> Result<(), Refusal> {
        let trunk = self.gates.get(&gate).filter(|gate| gate.info.registered).map(|gate| gate.info.trunk);
        let trunk = trunk.ok_or(Refusal::Network(Cause::GateDefective))?;
        self.start_errand(cx, ticket, Request::Forward { gate, host }, [trunk].into(), Urgency::Particular)
    }

    /// DAC_FORWARD_STATE
    pub(super) fn forwarded(
        &mut self,
        cx: &Context,
        id: GateId,
        host: Option<Address>,
        failure: Option<Cause>,
    ) {
        let Some(gate) = self.gates.edit(&id) else { return };
        gate.info.forwarded_to = host;
        match failure {
            _ if !matches!(gate.asked, Some(DcsMessage::ForwardReq { .. })) => {}
            Some(Cause::GateBusy) => self.refused(cx, id, Cause::GateBusy, None),
            _ => self.vacate(cx, id, Task::Free, failure.unwrap_or(Cause::CallOver)),
        }
    }

    /// Configuration requests go one at a time (5.5.3.1).
    pub(super) fn run_moves(&mut self, cx: &Context) {
        if let Some(&Move { gate, trunk, .. }) = self.moves.front()
            && self.is_up()
            && !self.timers.is_running(&Timer::Walk)
        {
            self.send(DcsMessage::ConfigurationUpdateReq { trunk, gates: vec![gate] });
            self.timers.start(Timer::Walk, cx.now + self.config.guards.reply.get());
        }
    }

    pub(super) fn moved(&mut self, result: Result<(), Refusal>) {
        let Some(Move { gate, trunk, ticket }) = self.moves.pop_front() else { return };
        self.timers.stop(Timer::Walk);
        if result.is_ok() {
            self.edit_gate_settings(gate).trunk = Some(trunk);
        }
        self.finish(ticket, result);
    }

    /// The modifier follows the channel or call to whichever gate carries it (5.6.5).
    pub(super) fn set_manual_key(&mut self, id: &ChannelId, modifier: Option<u32>) -> Result<(), Refusal> {
        self.require_link()?;
        let carrier = self.carrier_of(id);
        let gate = if let Some(call) = id.as_str().parse().ok().and_then(|id| self.calls.edit(&id)) {
            call.key_modifier = modifier;
            call.gate.filter(|_| call.is_connected())
        } else {
            let channel = self.channels.edit(&carrier).ok_or_else(|| Refusal::UnknownChannel(id.clone()))?;
            if channel.kind() == crate::ChannelKind::Fallback {
                return Err(Refusal::Conflict("the fallback channel takes no manual key"));
            }
            channel.key_modifier = modifier;
            channel.gate.filter(|_| channel.joined)
        };
        match (gate, modifier) {
            (Some(gate), None) => self.send(DcsMessage::UseManualKey { gate, on: false }),
            (Some(gate), _) => self.key_gate(gate, modifier),
            (None, _) => {}
        }
        Ok(())
    }

    /// The use of a manual key ends with the gate's communication.
    pub(super) fn key_gate(&mut self, gate: GateId, modifier: Option<u32>) {
        if let Some(modifier) = modifier {
            self.send(DcsMessage::SetManualKey { gate, modifier });
            self.send(DcsMessage::UseManualKey { gate, on: true });
        }
    }
}
