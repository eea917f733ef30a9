//! Individual calls in both directions (5.8.2.3 to 5.8.2.8).

use r6dc_air::{
    message::Cause as AirCause,
    terminal::{CallRequest, Command, IncomingCall},
};
use r6dc_r6::i3::{Cause, DacMessage, ReferenceType, Service};
use r6dc_tetrapol::{Address, CallPriority, SubAddress};

use super::{
    Context, Gate,
    transaction::{Phase, Procedure, Transaction},
};
use crate::cause;

impl Gate {
    /// Whether a call could be presented to the DCS (6.1.2).
    pub(super) fn takes_calls(cx: &Context) -> bool {
        cx.out.link_up && cx.trunk.check_service(Service::Private).is_ok()
    }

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
        match called.len() {
            1 if priority.suits_private_call() => {}
            2..=4 => return Err(Cause::RequestNotSupported),
            _ => return Err(Cause::BadParameter),
        }
        let mut call = CallRequest::new(called, priority);
        (call.subaddress, call.silent) = (subaddress, silent);
        self.request(cx, Command::Call(call))?;
        let reference = self.begin(Procedure::Outgoing, Phase::Proceeding);
        cx.out.send(DacMessage::CallReference {
            gate: self.info.id,
            reference,
            reference_type: ReferenceType::New,
        });
        Ok(())
    }

    pub(super) fn answer(&mut self, cx: &mut Context) -> Result<(), Cause> {
        self.check_offered(Procedure::Incoming)?;
        self.request(cx, Command::Answer)?;
        self.transaction = self.transaction.map(|open| Transaction { phase: Phase::Proceeding, ..open });
        Ok(())
    }

    pub(super) fn withdraw_from_private_call(&mut self, cx: &mut Context) -> Result<(), Cause> {
        self.private_call().ok_or(Cause::ProtocolError)?;
        self.withdraw(cx);
        Ok(())
    }

    pub(super) fn on_incoming(&mut self, cx: &mut Context, call: IncomingCall) {
        if !Self::takes_calls(cx) {
            // Nobody could answer. 6.1.2 lets such a call ring out; ending it now keeps the group on air.
            return self.command(cx, Command::HangUp);
        }
        self.suspend_group(cx, Cause::CallOver);
        let IncomingCall { caller, display, subaddress, priority, from_pabx, .. } = call;
        let (gate, reference) = (self.info.id, self.begin(Procedure::Incoming, Phase::Offered));
        cx.out.send(DacMessage::IncomingSetup {
            gate,
            reference,
            caller,
            display,
            subaddress,
            priority,
            from_pabx,
        });
    }

    pub(super) fn on_alerting(&self, cx: &mut Context) {
        if let Some(Transaction { reference, .. }) = self.private_call() {
            cx.out.send(DacMessage::Alerting { gate: self.info.id, reference });
        }
    }

    /// `displaced` says that an incoming call takes the gate.
    pub(super) fn on_released(&mut self, cx: &mut Context, cause: AirCause, displaced: bool) {
        let Some(open) = self.private_call() else { return };
        let cause = match open.phase {
            _ if !self.terminal.is_registered() => Cause::LinkFailure,
            // 5.8.1.2.1
            Phase::Connected if displaced => Cause::CallOver,
            // 5.8.1.3
            _ if displaced => Cause::PriorityIncoming,
            _ => cause::from_air(cause),
        };
        self.end(cx, cause);
    }

    fn private_call(&self) -> Option<Transaction> {
        self.transaction.filter(|open| open.is_private())
    }
}
