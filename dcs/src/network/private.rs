//! Private calls, in both directions (5.8.2.3 to 5.8.2.8).

use r6dc_r6::i3::{CallReference, Cause, DcsMessage, GateId};
use r6dc_tetrapol::{Address, CallPriority, Scope, SystemMode};

use super::{
    Network,
    emergency::Alarm,
    gate::{Kind, Task},
    jobs::{Job, Urgency},
    timers::{QUEUED, RINGING, Timer},
};
use crate::{
    CallId, CallState, CallView, CauseView, Dial, Direction, EmergencyKind, Refusal, Ticket, Traffic,
    context::Context,
};

#[derive(Debug)]
pub(super) struct Call {
    pub view: CallView,
    pub gate: Option<GateId>,
    /// The other party of an individual call, even a hidden one.
    pub peer: Option<Address>,
    pub key_modifier: Option<u32>,
    /// A tone was asked for, so its circuit is heard during the set-up.
    pub toned: bool,
    /// The command that waits for the call's transfer.
    pub transfer: Option<Ticket>,
}

/// 5.8.2.3
fn check(dial: &Dial) -> Result<(), Refusal> {
    let (to, multiparty) = (&dial.to, dial.to.len() > 1);
    let problem =
        if !(1..=4).contains(&to.len()) || (1..to.len()).any(|index| to[..index].contains(&to[index])) {
            "\"to\" must hold one to four different addresses"
        } else if !dial.priority.suits_private_call() {
            "the priority of a private call is routine, flash or emergency"
        } else if multiparty
            && (dial.priority == CallPriority::Emergency || dial.silent || dial.subaddress.is_some())
        {
            "a call to several radios cannot be silent, have a sub-address or have emergency priority"
        } else {
            return Ok(());
        };
    Err(Refusal::Invalid(problem))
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
        check(&dial)?;
        self.require_link()?;
        // A call waits only for a gate that is about to be free. Otherwise the dispatcher is told at once.
        let spare: usize = self.private_stocks().map(|stock| stock.free.len() + stock.soon).sum();
        let urgency = Urgency::from(dial.priority);
        let overtakes = || {
            urgency > Urgency::Routine
                && (spare > 0 || self.victim(&Job::Dial(CallId(0)), urgency, false).is_some())
        };
        if spare <= self.jobs.calls().count() && !overtakes() {
            let isolated = self.pool.stocks().any(|(trunk, _)| self.mode_of(trunk) >= SystemMode::Fbm31);
            return Err(if isolated && self.private_stocks().next().is_none() {
                Refusal::NotNow("the network is in a fallback mode that allows no private calls")
            } else {
                self.no_gate()
            });
        }
        let id = self.open_call(cx, Direction::Out, None, dial.to, dial.priority);
        if let Some(call) = self.calls.edit(&id) {
            call.view.silent = dial.silent;
            call.view.subaddress = dial.subaddress;
        }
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
            self.ask(cx, gate, DcsMessage::CallAnswer { gate, reference }, self.config.guards.setup.get());
        }
        Ok(())
    }

    /// A withdrawal always succeeds (5.8.2.6), so the call is over before the gate is free.
    pub fn hang_up(&mut self, cx: &Context, id: CallId) {
        self.transfer_failed(id, Refusal::Conflict("the call was ended before its transfer"));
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
            self.jobs.push(Job::Dial(id), call.view.priority.into());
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
        let CallView { priority, silent, intrusion, .. } = call.view;
        let setup = match call.peer.filter(|_| intrusion) {
            Some(caller) => DcsMessage::Intrusion { gate, caller },
            None => {
                let (called, subaddress) = (call.view.to.clone(), call.view.subaddress.clone());
                DcsMessage::OutgoingSetup { gate, called, subaddress, priority, silent }
            }
        };
        self.assign(gate, Task::Private(id), None);
        self.ask(cx, gate, setup, self.config.guards.setup.get());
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
    ) -> Option<&mut Call> {
        let Some(called) = self.gates.get(&gate).map(|gate| gate.info.address) else {
            tracing::warn!(network = %self.config.id, %gate, "refused a call on a gate that the DAC has not described");
            self.send(DcsMessage::Withdrawal { gate, reference });
            return None;
        };
        self.give_way(cx, gate);
        let id = self.open_call(cx, Direction::In, caller, vec![called], priority);
        self.assign(gate, Task::Private(id), Some(reference));
        self.guard(cx, gate, RINGING);
        let call = self.calls.edit(&id)?;
        call.gate = Some(gate);
        Some(call)
    }

    /// Overload signalling: the call never reached a gate (5.8.1.2.1.1).
    pub(super) fn missed_call(&mut self, cx: &mut Context, caller: Address, priority: CallPriority) {
        let id = self.open_call(cx, Direction::In, Some(caller), Vec::new(), priority);
        self.end_call(id, Cause::NotifiedCall);
    }

    /// An emergency call that ends before anyone has spoken must not vanish, even if its caller is hidden.
    pub(super) fn keep_missed_emergency(&mut self, cx: &mut Context, call: &CallView, peer: Option<Address>) {
        if let Some(address) = peer
            && call.direction == Direction::In
            && call.priority == CallPriority::Emergency
            && call.connected.is_none()
            && !call.to.is_empty()
        {
            self.raise(
                cx,
                Alarm { address, kind: EmergencyKind::Call, cell: None, organisation: None },
                false,
                None,
            );
        }
    }

    pub(super) fn talking(&mut self, cx: &mut Context, id: CallId, priority: CallPriority, encrypted: bool) {
        let Some(call) = self.calls.edit(&id) else { return };
        call.view.state = CallState::Connected;
        call.view.traffic.encrypted = encrypted;
        if call.view.intrusion {
            call.view.priority = priority;
        }
        let (gate, modifier) = (call.gate, call.key_modifier);
        if let Some(peer) = call.peer.filter(|_| !call.view.intrusion && !call.view.silent) {
            self.drop_callback(cx, peer);
        }
        gate.into_iter().for_each(|gate| self.key_gate(gate, modifier));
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
            let ticket = call.transfer.take();
            if ticket.is_some() && cause == Cause::CallOver {
                let (code, text) = ("transferred".to_owned(), "The call was transferred".to_owned());
                call.view.cause = Some(CauseView { code, text, retry: false });
            }
            self.finish(ticket, if cause == Cause::CallOver { Ok(()) } else { Err(Refusal::Network(cause)) });
        }
    }

    pub(super) fn owners_of_call(&self, radios: &[Address], priority: CallPriority) -> Scope {
        let owners = radios.iter().fold(Scope::NONE, |all, &it| all.union(&self.config.owners_of_radio(it)));
        self.config.or_everyone(owners, priority == CallPriority::Emergency)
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
        let (id, peer) = (CallId(cx.new_number()), other.filter(|_| to.len() <= 1));
        let radios = if direction == Direction::In { from.as_slice() } else { &to };
        let organisations = self.owners_of_call(radios, priority);
        let view = CallView {
            organisations,
            id,
            network: self.config.id.clone(),
            direction,
            from,
            to,
            alias: cx.directory.alias(other),
            priority,
            subaddress: None,
            pabx: false,
            silent: false,
            intrusion: false,
            state,
            traffic: Traffic::default(),
            started: cx.wall_time(),
            connected: None,
            ended: None,
            cause: None,
        };
        let call = Call { view, gate: None, peer, key_modifier: None, toned: false, transfer: None };
        self.calls.edit_or_insert(id, || call);
        id
    }
}
