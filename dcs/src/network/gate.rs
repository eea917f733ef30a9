//! The state of a gate, which the DCS alone keeps (5.8.1.1).

use std::time::{Duration, Instant};

use r6dc_r6::i3::{CallReference, DcsMessage, GateId, GateInfo};

use super::{Network, errand::ErrandId, recovery::Check, timers::Timer};
use crate::{CallId, ChannelId, MessageId, context::Context};

#[derive(Debug)]
pub(super) struct Gate {
    pub info: GateInfo,
    pub task: Task,
    pub reference: Option<CallReference>,
    /// The request that awaits its answer.
    pub asked: Option<DcsMessage>,
    /// A request for a new reference that has had no answer, even if its task has left the gate. The answer does
    /// not name its call, so the gate takes no other until then.
    pub unanswered: Option<DcsMessage>,
    /// Present from a loss of the link until the task is confirmed.
    pub check: Option<Check>,
    /// It is kept for monitoring, and takes no job (5.6.2).
    pub monitoring: bool,
    /// It has been told its settings since it registered, on this link.
    pub configured: bool,
    /// The DPS does not hear it (6.1.4).
    pub circuit_down: bool,
    /// When it last refused a request as busy, while it was thought to be free.
    pub found_busy: Option<Instant>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Task {
    /// It may be in any call. It is cleared as soon as it can be reached.
    Unknown,
    Resetting,
    Free,
    Group(ChannelId, Kind),
    Private(CallId),
    Errand(ErrandId),
    Message(MessageId),
    /// It serves nobody, and its DAC_END is awaited.
    Leaving(Kind),
}

/// Groups and private calls are left with different messages. The fallback channel is left like a call (5.8.8).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Group,
    Private,
}

impl Kind {
    pub fn withdrawal(self, gate: GateId, reference: CallReference) -> DcsMessage {
        match self {
            Self::Group => DcsMessage::DefaultCallWithdrawal { gate, reference: Some(reference) },
            Self::Private => DcsMessage::Withdrawal { gate, reference },
        }
    }
}

impl Task {
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Private(_) => Some(Kind::Private),
            Self::Group(_, kind) | Self::Leaving(kind) => Some(*kind),
            Self::Unknown | Self::Resetting | Self::Free | Self::Errand(_) | Self::Message(_) => None,
        }
    }

    /// The gate will soon be free by itself.
    pub fn is_brief(&self) -> bool {
        matches!(self, Self::Leaving(_) | Self::Errand(_) | Self::Message(_))
    }

    pub fn channel(&self) -> Option<ChannelId> {
        match self {
            Self::Group(channel, _) => Some(channel.clone()),
            Self::Private(call) => Some((*call).into()),
            _ => None,
        }
    }
}

impl Gate {
    pub fn new(info: GateInfo) -> Self {
        Self {
            info,
            task: Task::Unknown,
            reference: None,
            asked: None,
            unanswered: None,
            check: None,
            monitoring: false,
            configured: false,
            circuit_down: false,
            found_busy: None,
        }
    }

    pub fn is_usable(&self) -> bool {
        self.info.registered && !self.monitoring
    }
}

fn asks_for_reference(request: &DcsMessage) -> bool {
    matches!(
        request,
        DcsMessage::OutgoingSetup { .. }
            | DcsMessage::Intrusion { .. }
            | DcsMessage::RemoteCallClearing { .. }
            | DcsMessage::MochSetup { .. }
            | DcsMessage::MochRelease { .. }
            | DcsMessage::EchSetup { .. }
            | DcsMessage::EchRelease { .. }
            | DcsMessage::EmergencySetupAck { .. }
    )
}

impl Network {
    /// Gives a gate a new task, and returns the old one.
    pub(super) fn assign(&mut self, id: GateId, task: Task, reference: Option<CallReference>) -> Task {
        self.stop_waiting(id);
        let Some(gate) = self.gates.edit(&id) else { return Task::Unknown };
        gate.reference = reference;
        gate.check = None;
        let before = std::mem::replace(&mut gate.task, task);
        self.pool.file(gate);
        before
    }

    /// Sends a request, and guards the wait for its answer.
    pub(super) fn ask(&mut self, cx: &Context, id: GateId, request: DcsMessage, patience: Duration) {
        let Some(gate) = self.gates.edit(&id) else { return };
        gate.asked = Some(request.clone());
        if asks_for_reference(&request) {
            gate.unanswered = Some(request.clone());
        }
        self.send(request);
        self.guard(cx, id, patience);
    }

    pub(super) fn guard(&mut self, cx: &Context, id: GateId, patience: Duration) {
        self.timers.start(Timer::Gate(id), cx.now + patience);
    }

    pub(super) fn stop_waiting(&mut self, id: GateId) {
        self.timers.stop(Timer::Gate(id));
        if let Some(gate) = self.gates.edit(&id) {
            gate.asked = None;
        }
    }

    pub(super) fn transaction_of(&self, gate: Option<GateId>) -> Option<(GateId, CallReference)> {
        gate.zip(self.gates.get(&gate?)?.reference)
    }

    /// The task that a message is about. One with another reference is ignored (5.8.1.4.1).
    pub(super) fn task_of(&self, id: GateId, reference: CallReference) -> Option<Task> {
        self.gates.get(&id).filter(|gate| gate.reference == Some(reference)).map(|gate| gate.task.clone())
    }
}
