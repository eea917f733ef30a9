//! Participation in a group communication (5.8.3.4, 5.8.3.5, 5.8.5).
//!
//! The terminal selects the group only once the DCS has confirmed it. Voice and talker indications thus
//! never precede DAC_CONNECT, and speech under way reaches the gate as a late entry.

use r6dc_air::terminal::Command;
use r6dc_r6::i3::{CallReference, CallType, Cause, DacMessage, DefaultCall};
use r6dc_tetrapol::{CallPriority, GroupCall};

use super::{
    Context, Gate,
    transaction::{Phase, Procedure},
};

/// The one communication that a default call names.
fn communication(call: &DefaultCall) -> Result<GroupCall, Cause> {
    match (call.call_type, call.calls.as_slice()) {
        (CallType::Talkgroup, &[talkgroup @ GroupCall::Talkgroup(_)]) => Ok(talkgroup),
        (CallType::Talkgroup, _) => Err(Cause::BadParameter),
        _ => Err(Cause::RequestNotSupported),
    }
}

impl Gate {
    pub(super) fn enter(&mut self, cx: &mut Context, call: DefaultCall) -> Result<(), Cause> {
        self.check_free()?;
        cx.trunk.check_access(communication(&call)?)?;
        self.default_call = Some(call);
        self.offer_default_call(cx);
        Ok(())
    }

    /// Asks the DCS to confirm the default call: after its request, or after a pre-emption.
    pub(super) fn offer_default_call(&mut self, cx: &mut Context) {
        if self.transaction.is_none()
            && let Some(call) = self.default_call.clone()
        {
            let reference = self.begin(Procedure::Group, Phase::Offered);
            cx.out.send(DacMessage::DefaultCallInd { gate: self.info.id, reference, call });
        }
    }

    pub(super) fn confirm_entry(&mut self, cx: &mut Context) -> Result<(), Cause> {
        self.check_offered(Procedure::Group)?;
        let call = communication(self.default_call.as_ref().ok_or(Cause::ProtocolError)?)?;
        self.request(cx, Command::Select(call))?;
        // Each activation tells its own state of encryption (5.10.3.1).
        self.connect(cx, CallPriority::Routine, false);
        Ok(())
    }

    pub(super) fn withdraw_from_group(
        &mut self,
        cx: &mut Context,
        reference: Option<CallReference>,
    ) -> Result<(), Cause> {
        match self.transaction {
            Some(open) if open.procedure == Procedure::Group => {
                self.default_call = None;
                self.withdraw(cx);
                Ok(())
            }
            Some(_) if reference.is_some() => Err(Cause::ProtocolError),
            Some(_) => Err(Cause::GateBusy),
            // The DCS wanted to be sure that the gate is free (5.8.1.1), and it is.
            None => Err(Cause::CallOver),
        }
    }

    /// Ends the participation, if there is one, and keeps the default call.
    pub(super) fn suspend_group(&mut self, cx: &mut Context, cause: Cause) {
        if self.transaction.is_some_and(|open| open.procedure == Procedure::Group) {
            self.command(cx, Command::Deselect);
            self.end(cx, cause);
        }
    }
}
