//! Finding out what a gate is doing, after a start or a loss of the link (6.1.2).
//!
//! R6 has no request for a gate's state, and a reset would cut a live call. So a gate that serves nobody is
//! cleared, and one that carries speech is checked with two requests that a busy gate must turn down.

use std::time::Duration;

use r6dc_r6::i3::{CallReference, Cause, DcsMessage, GateId};

use super::{
    Network,
    gate::{Kind, Task},
};
use crate::{Refusal, context::Context};

/// How long a gate is left alone when it keeps refusing work.
const REST: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Check {
    /// It starts once the gate is learnt again.
    Due,
    /// Is the gate still busy? If so, it refuses a request that needs a free gate.
    Busy,
    /// In the same transaction? A wrong reference makes it tell the right one (5.8.1.4.1).
    Reference,
}

impl Check {
    pub fn is_due(self) -> bool {
        self == Self::Due
    }
}

impl Network {
    /// The link is lost. Established calls keep their gates and their speech; set-ups fail.
    pub(super) fn suspend_gates(&mut self, cx: &Context) {
        self.gates.edit_all().for_each(|gate| (gate.configured, gate.unanswered) = (false, None));
        let gates: Vec<_> = self.gates.iter().map(|(&id, gate)| (id, gate.task.clone())).collect();
        for (id, task) in gates {
            if !self.is_established(&task) {
                self.vacate(cx, id, Task::Unknown, Cause::LinkFailure);
            } else {
                self.suspend(id);
            }
        }
    }

    /// The gate is not registered. Its group moves to another. A private call cannot, and lives on if only the
    /// DAC has lost the gate (6.1.3), so it is kept for a while.
    pub(super) fn gate_lost(&mut self, cx: &Context, id: GateId) {
        let Some(gate) = self.gates.get(&id) else { return };
        if matches!(gate.task, Task::Private(_)) && self.is_established(&gate.task) {
            self.suspend(id);
            self.guard(cx, id, self.config.guards.setup.get());
        } else {
            self.vacate(cx, id, Task::Unknown, Cause::GateDefective);
        }
    }

    fn suspend(&mut self, id: GateId) {
        let Some(gate) = self.gates.edit(&id) else { return };
        gate.check = Some(Check::Due);
        if let Task::Private(call) = gate.task {
            self.transfer_failed(call, Refusal::Network(Cause::LinkFailure));
        }
        self.stop_waiting(id);
    }

    pub(super) fn is_established(&self, task: &Task) -> bool {
        match task {
            Task::Group(channel, _) => self.channels.get(channel).is_some_and(|channel| channel.joined),
            Task::Private(call) => self.calls.get(call).is_some_and(|call| call.is_connected()),
            _ => false,
        }
    }

    /// The gate can be reached, and is registered.
    pub(super) fn recover(&mut self, cx: &Context, id: GateId) {
        self.configure(cx, id);
        let Some(gate) = self.gates.edit(&id) else { return };
        if gate.task == Task::Unknown {
            return self.clear(cx, id);
        }
        if gate.check != Some(Check::Due) {
            return;
        }
        gate.check = Some(Check::Busy);
        // If the gate turns out to be free, entering its group again is also the remedy.
        let channel = gate.task.channel().and_then(|channel| self.channels.get(&channel));
        let request = match channel {
            Some(channel) => channel.entry(id),
            None => DcsMessage::DefaultCallWithdrawal { gate: id, reference: None },
        };
        self.ask(cx, id, request, self.config.guards.reply.get());
    }

    pub(super) fn check_refused(&mut self, cx: &Context, id: GateId, cause: Cause) {
        let Some(gate) = self.gates.edit(&id) else { return };
        match (cause, gate.check, gate.task.kind().zip(gate.reference)) {
            (Cause::GateBusy, Some(Check::Busy), Some((kind, reference))) => {
                gate.check = Some(Check::Reference);
                self.ask(cx, id, kind.withdrawal(id, reference.next()), self.config.guards.reply.get());
            }
            (Cause::CallOver, ..) => self.vacate(cx, id, Task::Free, cause),
            _ => {
                self.vacate(cx, id, Task::Unknown, cause);
                self.clear(cx, id);
            }
        }
    }

    pub(super) fn checked_reference(&mut self, cx: &Context, id: GateId, current: CallReference) {
        if let Some(task) = self.task_of(id, current) {
            // What is wanted of its channel may have changed meanwhile.
            task.channel().and_then(|channel| self.channels.edit(&channel));
            self.assign(id, task, Some(current));
        } else {
            self.vacate(cx, id, Task::Unknown, Cause::LinkFailure);
            self.clear(cx, id);
        }
    }

    /// A gate can be in no call and yet unable to begin one, as while it finds the network again. Cleared at once
    /// each time, it would get the same request without end.
    pub(super) fn clear_busy(&mut self, cx: &Context, id: GateId) {
        let Some(gate) = self.gates.edit(&id) else { return };
        match gate.found_busy.replace(cx.now) {
            Some(before) if cx.now < before + REST => self.guard(cx, id, REST),
            _ => self.clear(cx, id),
        }
    }

    /// Frees a gate of whatever group it was left in (5.8.1.1).
    pub(super) fn clear(&mut self, cx: &Context, id: GateId) {
        // One that monitors is in no call, and would refuse the request as busy.
        if self.gates.get(&id).is_some_and(|gate| gate.monitoring) {
            self.assign(id, Task::Free, None);
            return;
        }
        self.assign(id, Task::Leaving(Kind::Group), None);
        self.ask(
            cx,
            id,
            DcsMessage::DefaultCallWithdrawal { gate: id, reference: None },
            self.config.guards.reply.get(),
        );
    }

    /// No dispatcher can hear this call. Any reference will do: the gate corrects a wrong one.
    pub(super) fn end_unknown_private_call(&mut self, cx: &Context, id: GateId) {
        self.leave(cx, id, Kind::Private, Some(CallReference::MIN));
    }

    /// The last resort (5.6.1). The gate is cleared when it has registered again, or when the guard runs out.
    pub(super) fn reset(&mut self, cx: &Context, id: GateId) {
        self.assign(id, Task::Resetting, None);
        if let Some(gate) = self.gates.edit(&id) {
            gate.configured = false;
        }
        self.ask(cx, id, DcsMessage::AgReset { gate: id }, self.config.guards.setup.get());
    }
}
