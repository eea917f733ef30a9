//! What all of call control shares (5.8.1): one transaction at a time, and its reference.

use r6dc_air::terminal::Command;
use r6dc_r6::i3::{CallReference, Cause, DacMessage, MessageReference, ReferenceType};
use r6dc_tetrapol::{CallPriority, GroupCall, SystemMode};

use super::{Context, Gate};
use crate::cause;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Procedure {
    /// Participation in the default call (5.8.3.4).
    Group,
    /// The one channel of FBM32 (5.8.8).
    Fallback,
    /// An individual call from the centre.
    Outgoing,
    Multiparty,
    Intrusion,
    Incoming,
    /// A transaction without speech that ends with DAC_END.
    Errand,
    /// 5.6.6
    Forward,
    /// 5.9.3
    Message(MessageReference),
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
    pub priority: CallPriority,
    /// Under a key of the network.
    pub encrypted: bool,
    /// The DCS asked to leave, so the end is normal whatever the air interface calls it (5.8.2.4).
    pub withdrawn: bool,
}

/// What a gate is doing. R6 has no way to ask.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occupation {
    Unregistered,
    Free,
    /// With the first communication of a scan.
    Group {
        call: GroupCall,
        is_pressed: bool,
    },
    /// A private call, the fallback channel, or a transaction that is under way.
    Other,
}

impl Procedure {
    pub fn is_private(self) -> bool {
        matches!(self, Self::Outgoing | Self::Multiparty | Self::Intrusion | Self::Incoming)
    }

    pub fn has_speech(self) -> bool {
        !matches!(self, Self::Errand | Self::Forward | Self::Message(_))
    }

    /// Whether the DCS is told its reference.
    fn is_call_control(self) -> bool {
        !matches!(self, Self::Forward | Self::Message(_))
    }
}

impl Gate {
    pub fn occupation(&self) -> Occupation {
        match (self.transaction, self.terminal.selected()) {
            _ if !self.info.registered => Occupation::Unregistered,
            (None, None) if self.press.is_none() => Occupation::Free,
            (Some(Transaction { procedure: Procedure::Group, phase: Phase::Connected, .. }), Some(call)) => {
                Occupation::Group { call, is_pressed: self.press.is_some() }
            }
            _ => Occupation::Other,
        }
    }

    pub(super) fn check_registered(&self) -> Result<(), Cause> {
        if self.info.registered { Ok(()) } else { Err(Cause::GateDefective) }
    }

    /// Fails unless the gate reaches more of the network than its cell (6.2.3.1).
    pub(super) fn check_served(&self) -> Result<(), Cause> {
        self.check_registered()?;
        if self.mode == SystemMode::Fbm32 { Err(Cause::TemporaryProblem) } else { Ok(()) }
    }

    pub(super) fn check_idle(&self) -> Result<(), Cause> {
        self.check_registered()?;
        if self.transaction.is_some() { Err(Cause::GateBusy) } else { Ok(()) }
    }

    /// Fails unless call control may take the gate (5.8.1.1).
    pub(super) fn check_free(&self) -> Result<(), Cause> {
        self.check_idle()?;
        if self.admission.monitoring { Err(Cause::GateBusy) } else { Ok(()) }
    }

    /// A request with a wrong reference is ignored; a busy gate names the right one (5.8.1.4.1).
    pub(super) fn check_reference(&self, cx: &mut Context, given: CallReference) -> bool {
        let open = self.transaction.filter(|open| open.procedure.is_call_control());
        let Some(Transaction { reference, .. }) = open else { return false };
        if given != reference {
            let reference_type = ReferenceType::Current;
            self.tell(cx, DacMessage::CallReference { gate: self.info.id, reference, reference_type });
        }
        given == reference
    }

    /// Fails unless the transaction is `procedure`, and in `phase`.
    pub(super) fn check_stage(&self, procedure: Procedure, phase: Phase) -> Result<(), Cause> {
        match self.transaction {
            Some(open) if open.procedure == procedure && open.phase == phase => Ok(()),
            _ => Err(Cause::ProtocolError),
        }
    }

    pub(super) fn procedure(&self) -> Option<Procedure> {
        self.transaction.map(|open| open.procedure)
    }

    pub(super) fn connected_reference(&self) -> Option<CallReference> {
        self.transaction.filter(|open| open.phase == Phase::Connected).map(|open| open.reference)
    }

    pub(super) fn begin(
        &mut self,
        procedure: Procedure,
        phase: Phase,
        priority: CallPriority,
    ) -> CallReference {
        let reference = self.next_reference;
        if procedure.is_call_control() {
            self.next_reference = reference.next();
        }
        self.transaction =
            Some(Transaction { reference, procedure, phase, priority, encrypted: false, withdrawn: false });
        reference
    }

    /// Starts a transaction for the DCS, if the terminal takes `command` (5.8.1.4.2).
    pub(super) fn launch(
        &mut self,
        cx: &mut Context,
        procedure: Procedure,
        command: Command,
    ) -> Result<(), Cause> {
        self.request(cx, command)?;
        let reference = self.begin(procedure, Phase::Proceeding, CallPriority::Routine);
        if procedure.is_call_control() {
            let reference_type = ReferenceType::New;
            self.tell(cx, DacMessage::CallReference { gate: self.info.id, reference, reference_type });
        }
        Ok(())
    }

    pub(super) fn connect(&mut self, cx: &mut Context, priority: CallPriority, encrypted: bool) {
        let Some(open) = &mut self.transaction else { return };
        (open.phase, open.priority, open.encrypted) = (Phase::Connected, priority, encrypted);
        let (gate, reference, encrypted) = (self.info.id, open.reference, encrypted || self.keyed);
        self.tone = None;
        self.tell(cx, DacMessage::Connect { gate, reference, priority, encrypted });
    }

    /// Leaves a communication for the DCS. It always succeeds (5.8.2.6).
    pub(super) fn withdraw(&mut self, cx: &mut Context) {
        let Some(open) = self.transaction.as_mut().filter(|open| open.procedure.has_speech()) else { return };
        open.withdrawn = true;
        let command = if open.procedure.is_private() { Command::HangUp } else { Command::Deselect };
        self.flush_speech(cx);
        self.command(cx, command);
        // The ends of speech and of the activation are told while the reference is still valid.
        self.follow_terminal(cx);
        if self.transaction.is_some_and(|open| open.withdrawn) {
            self.end(cx, Cause::CallOver);
        }
    }

    /// Frees the gate, and leaves nothing raised on its circuit.
    pub(super) fn end(&mut self, cx: &mut Context, cause: Cause) {
        self.on_reception(cx, false);
        self.cut_off_press(cx);
        (self.tone, self.heard, self.preemption) = (None, None, None);
        let Some(Transaction { reference, procedure, withdrawn, .. }) = self.transaction.take() else {
            return;
        };
        if self.keyed && procedure.has_speech() {
            self.key(cx, false);
        }
        let (gate, cause) = (self.info.id, if withdrawn { Cause::CallOver } else { cause });
        let failure = (cause != Cause::CallOver).then_some(cause);
        let message = match procedure {
            Procedure::Forward => DacMessage::ForwardState { gate, host: self.info.forwarded_to, failure },
            Procedure::Message(message) => {
                DacMessage::StatusConf { gate, message, failure: failure.map(cause::for_message) }
            }
            _ => DacMessage::End { gate: Some(gate), reference: Some(reference), cause, request: None },
        };
        self.tell(cx, message);
    }
}
