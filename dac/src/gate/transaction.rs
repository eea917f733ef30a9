//! What all of call control shares (5.8.1): one transaction at a time, and its reference.

use r6dc_air::terminal::Command;
use r6dc_r6::i3::{CallReference, Cause, DacMessage, ReferenceType};
use r6dc_tetrapol::CallPriority;

use super::{Context, Gate};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Procedure {
    /// Participation in the default call (5.8.3.4).
    Group,
    Outgoing,
    Incoming,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// Waits for the DCS: DCS_DEFAULT_CALL_RESP or DCS_CALL_ANSWER.
    Offered,
    /// Waits for the network.
    Proceeding,
    /// After DAC_CONNECT: voice and its signalling flow.
    Connected,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Transaction {
    pub reference: CallReference,
    pub procedure: Procedure,
    pub phase: Phase,
    /// The DCS asked to leave, so the end is normal whatever the air interface calls it (5.8.2.4).
    pub withdrawn: bool,
}

impl Transaction {
    pub fn is_private(self) -> bool {
        matches!(self.procedure, Procedure::Outgoing | Procedure::Incoming)
    }
}

impl Gate {
    pub(super) fn check_free(&self) -> Result<(), Cause> {
        match self.transaction {
            _ if !self.info.registered => Err(Cause::GateDefective),
            Some(_) => Err(Cause::GateBusy),
            None => Ok(()),
        }
    }

    /// A request with a wrong reference is ignored; a busy gate names the right one (5.8.1.4.1).
    pub(super) fn check_reference(&self, cx: &mut Context, given: CallReference) -> bool {
        let Some(Transaction { reference, .. }) = self.transaction else { return false };
        if given != reference {
            let reference_type = ReferenceType::Current;
            cx.out.send(DacMessage::CallReference { gate: self.info.id, reference, reference_type });
        }
        given == reference
    }

    /// Fails unless the transaction is `procedure` and waits for the DCS.
    pub(super) fn check_offered(&self, procedure: Procedure) -> Result<(), Cause> {
        match self.transaction {
            Some(open) if open.procedure == procedure && open.phase == Phase::Offered => Ok(()),
            _ => Err(Cause::ProtocolError),
        }
    }

    pub(super) fn connected_reference(&self) -> Option<CallReference> {
        self.transaction.filter(|open| open.phase == Phase::Connected).map(|open| open.reference)
    }

    pub(super) fn begin(&mut self, procedure: Procedure, phase: Phase) -> CallReference {
        let reference = self.next_reference;
        self.next_reference = reference.next();
        self.transaction = Some(Transaction { reference, procedure, phase, withdrawn: false });
        reference
    }

    pub(super) fn connect(&mut self, cx: &mut Context, priority: CallPriority, encrypted: bool) {
        let Some(open) = &mut self.transaction else { return };
        open.phase = Phase::Connected;
        cx.out.send(DacMessage::Connect {
            gate: self.info.id,
            reference: open.reference,
            priority,
            encrypted,
        });
    }

    /// Leaves the transaction for the DCS. It always succeeds (5.8.2.6).
    pub(super) fn withdraw(&mut self, cx: &mut Context) {
        let Some(open) = &mut self.transaction else { return };
        open.withdrawn = true;
        let command = if open.is_private() { Command::HangUp } else { Command::Deselect };
        self.command(cx, command);
        // The ends of speech and of the activation are told while the reference is still valid.
        self.follow_terminal(cx);
        self.end(cx, Cause::CallOver);
    }

    /// Frees the gate, and leaves nothing raised on its circuit.
    pub(super) fn end(&mut self, cx: &mut Context, cause: Cause) {
        self.on_reception(cx, false);
        self.cut_off_press(cx);
        let Some(Transaction { reference, withdrawn, .. }) = self.transaction.take() else { return };
        let cause = if withdrawn { Cause::CallOver } else { cause };
        cx.out.send(DacMessage::End {
            gate: Some(self.info.id),
            reference: Some(reference),
            cause,
            request: None,
        });
    }
}
