//! What all call control shares: references, ends, collisions and guards (5.8.1.3, 5.8.1.4).

use r6dc_r6::i3::{CallReference, Cause, DcsMessage, GateId, ReferenceType};
use r6dc_tetrapol::CallPriority;

use super::{
    Network,
    gate::{Kind, Task},
};
use crate::{Refusal, context::Context};

impl Network {
    pub(super) fn referenced(
        &mut self,
        cx: &Context,
        id: GateId,
        reference: CallReference,
        how: ReferenceType,
    ) {
        let Some(gate) = self.gates.edit(&id) else { return };
        let is_answer = gate.unanswered.take_if(|_| how == ReferenceType::New).is_some();
        if is_answer && gate.task == Task::Leaving(Kind::Group) {
            return self.leave(cx, id, Kind::Private, Some(reference));
        }
        if gate.check.is_some() {
            return self.checked_reference(cx, id, reference);
        }
        if gate.reference.replace(reference) == Some(reference) {
            return;
        }
        // The gate ignored our last request, or we could not make it for want of a reference.
        let again = match (&gate.task, &gate.asked) {
            (Task::Leaving(kind), _) => kind.withdrawal(id, reference),
            (Task::Free, _) => return self.leave(cx, id, Kind::Private, Some(reference)),
            _ if how == ReferenceType::New => return,
            (_, Some(DcsMessage::CallAnswer { .. })) => DcsMessage::CallAnswer { gate: id, reference },
            (_, Some(DcsMessage::DefaultCallResp { .. })) => {
                DcsMessage::DefaultCallResp { gate: id, reference }
            }
            (_, Some(DcsMessage::Transfer { to, subaddress, .. })) => {
                DcsMessage::Transfer { gate: id, reference, to: *to, subaddress: subaddress.clone() }
            }
            _ => return,
        };
        // The guard runs on, so that a gate whose reference is never right ends up reset.
        gate.asked = Some(again.clone());
        self.send(again);
    }

    pub(super) fn call_connected(
        &mut self,
        cx: &mut Context,
        id: GateId,
        reference: CallReference,
        priority: CallPriority,
        encrypted: bool,
    ) {
        // The entry into the fallback channel has no earlier answer (5.8.8).
        if let Some(gate) = self.gates.edit(&id)
            && matches!(gate.asked, Some(DcsMessage::FallbackMochEnter { .. }))
        {
            gate.reference = Some(reference);
            gate.check = None;
            gate.asked = None;
            if gate.task == Task::Leaving(Kind::Private) {
                return self.leave(cx, id, Kind::Private, Some(reference));
            }
        }
        match self.task_of(id, reference) {
            Some(Task::Group(channel, _)) => self.joined(id, &channel, encrypted),
            Some(Task::Private(call)) => self.talking(cx, call, priority, encrypted),
            _ => return,
        }
        if self.gates.get(&id).is_some_and(|gate| gate.check.is_none()) {
            self.stop_waiting(id);
        }
    }

    /// The end of another transaction is ignored (5.8.1.4.1), unless the reference that we hold is in doubt.
    pub(super) fn ended(&mut self, cx: &Context, id: GateId, reference: CallReference, cause: Cause) {
        match self.gates.get(&id) {
            Some(gate) if gate.task == Task::Resetting => {}
            // A message has no reference, so this ends an earlier request that was taken for lost.
            Some(gate) if matches!(gate.task, Task::Message(_)) => {}
            Some(gate)
                if gate.reference.is_some_and(|held| held != reference)
                    && gate.check.is_none()
                    && !matches!(gate.task, Task::Leaving(_)) => {}
            Some(gate) if !gate.info.registered => self.vacate(cx, id, Task::Unknown, cause),
            Some(_) if cause == Cause::ProtocolError => self.restart(cx, id, cause),
            Some(_) => self.vacate(cx, id, Task::Free, cause),
            None => {}
        }
    }

    /// The remedy for a protocol error (5.6.1).
    pub(super) fn restart(&mut self, cx: &Context, id: GateId, cause: Cause) {
        self.vacate(cx, id, Task::Unknown, cause);
        self.reset(cx, id);
    }

    /// DAC_END without a reference: a request failed before it began.
    pub(super) fn refused(&mut self, cx: &Context, id: GateId, cause: Cause, request: Option<&str>) {
        if let Some(gate) = self.gates.edit(&id) {
            gate.unanswered.take_if(|unanswered| request.is_none_or(|name| name == unanswered.name()));
        }
        let Some(gate) = self.gates.get(&id) else { return };
        // The refusal of a request that an incoming call or a release has overtaken concerns nobody.
        if request.is_some() && request != gate.asked.as_ref().map(DcsMessage::name) {
            return tracing::debug!(network = %self.config.id, gate = %id, request, %cause, "a request was refused");
        }
        if cause == Cause::ProtocolError && gate.task != Task::Resetting && !self.is_established(&gate.task) {
            return self.restart(cx, id, cause);
        }
        let Some(asked) = &gate.asked else { return };
        if gate.check.is_some() {
            return self.check_refused(cx, id, cause);
        }
        let withdrawing =
            matches!(asked, DcsMessage::Withdrawal { .. } | DcsMessage::DefaultCallWithdrawal { .. });
        match (&gate.task, gate.reference, cause) {
            (Task::Leaving(_), _, Cause::CallOver) if withdrawing => self.vacate(cx, id, Task::Free, cause),
            (Task::Leaving(Kind::Group), None, Cause::GateBusy) => self.end_unknown_private_call(cx, id),
            (Task::Leaving(_), None, _) if !withdrawing => self.clear(cx, id),
            (&Task::Private(call), Some(_), _) => drop(self.transfer_failed(call, Refusal::Network(cause))),
            (
                Task::Group(..) | Task::Private(_) | Task::Errand(_) | Task::Message(_),
                None,
                Cause::GateBusy,
            ) => {
                self.give_way(cx, id);
                self.clear_busy(cx, id);
            }
            (Task::Group(..) | Task::Private(_) | Task::Errand(_) | Task::Message(_), None, _)
                if cause != Cause::CallOver =>
            {
                self.vacate(cx, id, Task::Free, cause);
            }
            // The gate's transaction goes on, under its guard.
            _ => {}
        }
    }

    pub(super) fn guard_expired(&mut self, cx: &Context, id: GateId) {
        let Some(gate) = self.gates.edit(&id) else { return };
        if gate.task == Task::Unknown && gate.info.registered {
            return self.recover(cx, id);
        }
        gate.unanswered = None;
        tracing::warn!(network = %self.config.id, gate = %id, task = ?gate.task, "the gate did not answer in time");
        let (task, reference) = (gate.task.clone(), gate.reference);
        if !gate.info.registered {
            return self.vacate(cx, id, Task::Unknown, Cause::GateDefective);
        }
        if let Task::Private(call) = task
            && self.transfer_failed(call, Refusal::Network(Cause::NoAnswer))
        {
            return;
        }
        let cause = match task {
            Task::Leaving(_) => return self.reset(cx, id),
            Task::Private(call) if self.is_ringing(call) => Cause::NoAnswer,
            _ => Cause::TemporaryProblem,
        };
        self.vacate(cx, id, Task::Unknown, cause);
        match task.kind() {
            Some(kind) if reference.is_some() => self.leave(cx, id, kind, reference),
            _ => self.recover(cx, id),
        }
    }

    /// Takes a gate from whatever it served: a channel waits for another, a private call ends.
    pub(super) fn vacate(&mut self, cx: &Context, id: GateId, next: Task, cause: Cause) {
        let unanswered = self.gates.get(&id).and_then(|gate| gate.unanswered.clone());
        let task = match unanswered.filter(|_| next == Task::Free) {
            Some(request) => self.await_answer(cx, id, request),
            None => self.assign(id, next, None),
        };
        self.abandon(cx, task, cause);
    }

    /// The request may yet begin a transaction that nobody wants, which is then withdrawn. Gives the old task.
    fn await_answer(&mut self, cx: &Context, id: GateId, request: DcsMessage) -> Task {
        let task = self.assign(id, Task::Leaving(Kind::Private), None);
        if let Some(gate) = self.gates.edit(&id) {
            gate.asked = Some(request);
        }
        self.guard(cx, id, self.config.guards.reply.get());
        task
    }

    /// Tells the owner of a task that it has no gate any more.
    pub(super) fn abandon(&mut self, cx: &Context, task: Task, cause: Cause) {
        match task {
            Task::Errand(errand) if cause == Cause::CallOver => self.end_errand(cx, errand, Ok(())),
            Task::Errand(errand) => self.end_errand(cx, errand, Err(Refusal::Network(cause))),
            Task::Message(message) => self.message_returned(cx, message, cause),
            Task::Group(channel, _) => self.lost_gate(cx, &channel, cause),
            Task::Private(call) => self.end_call(call, cause),
            _ => {}
        }
    }

    /// The network has taken the gate, and wins (5.8.1.3). A request that had not begun goes to another gate.
    pub(super) fn give_way(&mut self, cx: &Context, id: GateId) {
        match self.gates.get(&id).map(|gate| (&gate.task, gate.reference)) {
            Some((&Task::Private(call), None)) => {
                self.assign(id, Task::Unknown, None);
                self.queue_call(call);
            }
            Some((&Task::Errand(errand), None)) => {
                self.assign(id, Task::Unknown, None);
                self.queue_errand(cx, errand);
            }
            _ => self.vacate(cx, id, Task::Unknown, Cause::PriorityIncoming),
        }
    }

    /// Withdraws a gate that serves nobody. Without a reference, the withdrawal waits for one.
    pub(super) fn leave(&mut self, cx: &Context, id: GateId, kind: Kind, reference: Option<CallReference>) {
        let Some(gate) = self.gates.edit(&id) else { return };
        if self.connection.is_none() || gate.check.is_some_and(|check| check.is_due()) {
            self.assign(id, Task::Unknown, None);
            return;
        }
        let asked = gate.asked.take();
        self.assign(id, Task::Leaving(kind), reference);
        match (reference, self.gates.edit(&id)) {
            (Some(reference), _) => {
                self.ask(cx, id, kind.withdrawal(id, reference), self.config.guards.reply.get())
            }
            (None, Some(gate)) => {
                gate.asked = asked;
                self.guard(cx, id, self.config.guards.reply.get());
            }
            (None, None) => {}
        }
    }
}
