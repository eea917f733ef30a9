//! Private calls in both directions, and their supplementary services (5.8.2).

use std::time::Duration;

use r6dc_air::{
    message::Cause as AirCause,
    terminal::{CallRequest, Command, IncomingCall},
};
use r6dc_r6::i3::{Cause, DacMessage, Service};
use r6dc_tetrapol::{Address, CallPriority, SubAddress};

use super::{
    Context, Gate,
    transaction::{Phase, Procedure, Transaction},
};
use crate::{cause, outbox::refusal};

/// The air interface gives both parties of a pre-empted call the same cause. At the end that was taken, the
/// new call comes right behind it.
const PREEMPTION_WAIT: Duration = Duration::from_millis(100);

impl Gate {
    pub(super) fn place_call(
        &mut self,
        cx: &mut Context,
        called: Vec<Address>,
        subaddress: Option<SubAddress>,
        priority: CallPriority,
        silent: bool,
    ) -> Result<(), Cause> {
        self.check_free()?;
        cx.trunk.check_service(Service::Private)?;
        let procedure = match called.len() {
            _ if !priority.suits_private_call() => return Err(Cause::BadParameter),
            1 => Procedure::Outgoing,
            // 5.8.2.3 keeps these three for individual calls.
            2..=4 if priority != CallPriority::Emergency && !silent && subaddress.is_none() => {
                Procedure::Multiparty
            }
            _ => return Err(Cause::BadParameter),
        };
        let mut call = CallRequest::new(called, priority);
        (call.subaddress, call.silent) = (subaddress, silent);
        self.launch(cx, procedure, Command::Call(call))
    }

    pub(super) fn intrude(&mut self, cx: &mut Context, caller: Address) -> Result<(), Cause> {
        self.check_free()?;
        cx.trunk.check_service(Service::Private)?;
        self.launch(cx, Procedure::Intrusion, Command::Intrude(caller))
    }

    pub(super) fn answer(&mut self, cx: &mut Context) -> Result<(), Cause> {
        self.check_stage(Procedure::Incoming, Phase::Offered)?;
        self.request(cx, Command::Answer)?;
        self.transaction = self.transaction.map(|open| Transaction { phase: Phase::Proceeding, ..open });
        Ok(())
    }

    /// DCS_WITHDRAWAL serves the fallback channel too (5.8.8).
    pub(super) fn withdraw_from_call(&mut self, cx: &mut Context) -> Result<(), Cause> {
        if !self.procedure().is_some_and(|open| open.is_private() || open == Procedure::Fallback) {
            return Err(Cause::ProtocolError);
        }
        self.withdraw(cx);
        Ok(())
    }

    /// A request that makes no sense is dropped without a word (5.8.2.10).
    pub(super) fn listen_to(&mut self, cx: &Context, target: Address, seconds: u8) {
        let individual = [Procedure::Outgoing, Procedure::Incoming];
        if seconds > 0 && individual.iter().any(|&call| self.check_stage(call, Phase::Connected).is_ok()) {
            // R6 has no way to lock the radio's keypad.
            let duration = Duration::from_secs(seconds.into());
            self.command(cx, Command::ListenTo { target, duration, keypad_locked: false });
        }
    }

    /// Only the called party of a connected call may hand it on (5.8.2.12).
    pub(super) fn transfer(
        &mut self,
        cx: &Context,
        to: Address,
        subaddress: Option<SubAddress>,
    ) -> Result<(), Cause> {
        self.check_stage(Procedure::Incoming, Phase::Connected).or(Err(Cause::ForbiddenService))?;
        self.request(cx, Command::Transfer { to, subaddress })
    }

    pub(super) fn on_transfer_refused(&self, cx: &mut Context, cause: AirCause) {
        self.tell(cx, refusal(Some(self.info.id), Some("DCS_TRANSFER"), cause::from_air(cause)));
    }

    pub(super) fn on_incoming(&mut self, cx: &mut Context, call: IncomingCall) {
        // The gate's availability changed while the call was on its way.
        if !self.admits_calls(cx) || (!self.reaches_dcs(cx) && self.installed.is_some()) {
            return self.command(cx, Command::HangUp);
        }
        self.suspend_group(cx, Cause::CallOver);
        // A pre-empted call ends normally (5.8.1.2.1); a set-up has lost a collision (5.8.1.3).
        let connected = self.connected_reference().is_some();
        self.end(cx, if connected { Cause::CallOver } else { Cause::PriorityIncoming });
        self.key(cx, false);
        let IncomingCall { caller, display, subaddress, priority, from_pabx, .. } = call;
        let (gate, reference) = (self.info.id, self.begin(Procedure::Incoming, Phase::Offered, priority));
        self.tell(
            cx,
            DacMessage::IncomingSetup { gate, reference, caller, display, subaddress, priority, from_pabx },
        );
    }

    pub(super) fn on_alerting(&self, cx: &mut Context) {
        if let Some(Transaction { reference, .. }) = self.private_call() {
            self.tell(cx, DacMessage::Alerting { gate: self.info.id, reference });
        }
    }

    pub(super) fn on_released(&mut self, cx: &mut Context, cause: AirCause) {
        match cause {
            _ if self.private_call().is_none() => {}
            _ if !self.terminal.is_registered() => self.end(cx, Self::loss_cause(cx)),
            AirCause::TERMINAL_PREEMPTED => self.preemption = Some(cx.now + PREEMPTION_WAIT),
            _ => self.end(cx, cause::from_air(cause)),
        }
    }

    /// No call came for the gate, so it was the other party that was taken.
    pub(super) fn resolve_preemption(&mut self, cx: &mut Context) {
        if self.preemption.is_some_and(|due| due <= cx.now) {
            self.end(cx, Cause::DistantPreempted);
        }
    }

    fn private_call(&self) -> Option<Transaction> {
        self.transaction.filter(|open| open.procedure.is_private())
    }
}
