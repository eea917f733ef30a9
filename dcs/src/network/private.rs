//! Private calls, in both directions (5.8.2.3 to 5.8.2.8).

use r6dc_r6::i3::{CallReference, Cause, DcsMessage, GateId};
use r6dc_tetrapol::{Address, CallPriority};

use super::{
    Network,
    gate::{Kind, Task},
    jobs::{Job, Urgency},
    timers::{QUEUED, RINGING, SETUP, Timer},
};
use crate::{CallId, CallState, CallView, Dial, Direction, Refusal, Traffic, context::Context};

#[derive(Debug)]
pub(super) struct Call {
    pub view: CallView,
    pub gate: Option<GateId>,
}

impl Call {
    pub fn is_connected(&self) -> bool {
        self.view.state == CallState::Connected
    }
}

impl Network {
    pub fn call(&self, id: CallId) -> Option<&CallView> {
        self.calls.get(&id).map(|call| &call.view)
    }

    pub fn dial(&mut self, cx: &mut Context, dial: Dial) -> Result<CallId, Refusal> {
        if dial.to.len() != 1 {
            return Err(Refusal::Invalid("\"to\" must hold exactly one address"));
        }
        if !dial.priority.suits_private_call() {
            return Err(Refusal::Invalid("the priority of a private call is routine, flash or emergency"));
        }
        if !self.is_up() {
            return Err(Refusal::LinkDown(self.config.id.clone()));
        }
        // A call waits only for a gate that is about to be free. Otherwise the dispatcher is told at once.
        let spare = self.private_gates().filter(|gate| matches!(gate.task, Task::Free | Task::Leaving(_)));
        if spare.count() <= self.jobs.calls().count() {
            return Err(Refusal::NoGate(self.config.id.clone()));
        }
        let id = self.open_call(cx, Direction::Out, None, dial.to, dial.priority);
        self.timers.start(Timer::Queued(id), cx.now + QUEUED);
        self.queue_call(id);
        Ok(id)
    }

    pub fn answer(&mut self, cx: &Context, id: CallId) -> Result<(), Refusal> {
        let ringing = self.calls.edit(&id).filter(|call| call.view.state == CallState::Ringing);
        let call = ringing.ok_or(Refusal::NotRinging(id))?;
        call.view.state = CallState::Connecting;
        if let Some(gate) = call.gate
            && let Some(reference) = self.gates.get(&gate).and_then(|gate| gate.reference)
        {
            self.ask(cx, gate, DcsMessage::CallAnswer { gate, reference }, SETUP);
        }
        Ok(())
    }

    /// A withdrawal always succeeds (5.8.2.6), so the call is over before the gate is free.
    pub fn hang_up(&mut self, cx: &Context, id: CallId) {
        if let Some(gate) = self.calls.get(&id).and_then(|call| self.gates.get(&call.gate?)) {
            self.leave(cx, gate.info.id, Kind::Private, gate.reference);
        }
        self.end_call(id, Cause::CallOver);
    }

    pub fn hang_up_all(&mut self, cx: &Context) {
        for id in self.calls.keys().copied().collect::<Vec<_>>() {
            self.hang_up(cx, id);
        }
    }

    pub(super) fn queue_call(&mut self, id: CallId) {
        let Some(call) = self.calls.edit(&id) else { return };
        call.gate = None;
        if self.timers.is_running(&Timer::Queued(id)) {
            self.jobs.push(Job::Dial(id), Urgency::Call(call.view.priority));
        } else {
            self.end_call(id, Cause::GateBusy);
        }
    }

    pub(super) fn found_no_gate(&mut self, id: CallId) {
        if self.calls.get(&id).is_some_and(|call| call.gate.is_none()) {
            self.end_call(id, Cause::GateBusy);
        }
    }

    pub(super) fn set_up(&mut self, cx: &Context, gate: GateId, id: CallId) {
        let Some(call) = self.calls.edit(&id) else { return };
        call.gate = Some(gate);
        let (called, priority) = (call.view.to.clone(), call.view.priority);
        self.assign(gate, Task::Private(id), None);
        let setup = DcsMessage::OutgoingSetup { gate, called, subaddress: None, priority, silent: false };
        self.ask(cx, gate, setup, SETUP);
    }

    pub(super) fn alerting(&mut self, cx: &Context, gate: GateId, reference: CallReference) {
        if let Some(Task::Private(id)) = self.task_of(gate, reference)
            && let Some(call) = self.calls.edit(&id).filter(|call| call.view.state == CallState::Dialling)
        {
            call.view.state = CallState::Alerting;
            self.guard(cx, gate, RINGING);
        }
    }

    pub(super) fn incoming(
        &mut self,
        cx: &mut Context,
        gate: GateId,
        reference: CallReference,
        caller: Option<Address>,
        priority: CallPriority,
    ) {
        let Some(called) = self.gates.get(&gate).map(|gate| gate.info.address) else {
            tracing::warn!(network = %self.config.id, %gate, "refused a call on a gate that the DAC has not described");
            return self.send(DcsMessage::Withdrawal { gate, reference });
        };
        self.give_way(cx, gate);
        let id = self.open_call(cx, Direction::In, caller, vec![called], priority);
        if let Some(call) = self.calls.edit(&id) {
            call.gate = Some(gate);
        }
        self.assign(gate, Task::Private(id), Some(reference));
        self.guard(cx, gate, RINGING);
    }

    pub(super) fn talking(&mut self, id: CallId, encrypted: bool) {
        if let Some(call) = self.calls.edit(&id) {
            call.view.state = CallState::Connected;
            call.view.traffic.encrypted = encrypted;
        }
    }

    pub(super) fn is_ringing(&self, id: CallId) -> bool {
        self.call(id).is_some_and(|call| matches!(call.state, CallState::Ringing | CallState::Alerting))
    }

    /// The call is forgotten once its end is published.
    pub(super) fn end_call(&mut self, id: CallId, cause: Cause) {
        self.jobs.remove(&Job::Dial(id));
        self.timers.stop(Timer::Queued(id));
        if let Some(call) = self.calls.edit(&id) {
            call.gate = None;
            call.view.state = CallState::Ended;
            call.view.cause = Some(cause.into());
            call.view.traffic.fall_silent();
        }
    }

    fn open_call(
        &mut self,
        cx: &mut Context,
        direction: Direction,
        from: Option<Address>,
        to: Vec<Address>,
        priority: CallPriority,
    ) -> CallId {
        let (state, other) = match direction {
            Direction::In => (CallState::Ringing, from),
            Direction::Out => (CallState::Dialling, to.first().copied()),
        };
        let id = cx.new_call_id();
        let view = CallView {
            id,
            network: self.config.id.clone(),
            direction,
            from,
            to,
            alias: other.and_then(|address| cx.directory.party(address).alias),
            priority,
            state,
            traffic: Traffic::default(),
            started: cx.wall_time(),
            connected: None,
            ended: None,
            cause: None,
        };
        self.calls.edit_or_insert(id, || Call { view, gate: None });
        id
    }
}
