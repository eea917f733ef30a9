//! Why a command was not carried out.

use r6dc_r6::i3::{Cause, CauseFamily, GateId, TrunkId};

use crate::{
    CallId, CallbackId, ChannelId, EmergencyId, ForwardId, NetworkId, PatchId, PositionId, view::name_of,
};

/// Its text is for a dispatcher.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("there is no channel {0}")]
    UnknownChannel(ChannelId),
    #[error("there is no network {0}")]
    UnknownNetwork(NetworkId),
    #[error("no call {0} is in progress")]
    UnknownCall(CallId),
    #[error("no emergency {0} is open")]
    UnknownEmergency(EmergencyId),
    #[error("no request {0} is waiting")]
    UnknownCallback(CallbackId),
    #[error("there is no patch {0}")]
    UnknownPatch(PatchId),
    #[error("there is no forward {0}")]
    UnknownForward(ForwardId),
    #[error("no position {0} is connected")]
    UnknownPosition(PositionId),
    #[error("this patch would close a loop: {channel} is already connected through {through}")]
    Loop { channel: ChannelId, through: String },
    #[error("the network has no gate {0}")]
    UnknownGate(GateId),
    #[error("the network has no trunk {0}")]
    UnknownTrunk(TrunkId),
    #[error("{0} is not ringing: it is outgoing or already answered")]
    NotRinging(CallId),
    #[error("{0} is outside your organisations")]
    Foreign(String),
    #[error("{0} has claimed this request")]
    Claimed(String),
    /// The request is wrong in itself.
    #[error("{0}")]
    Invalid(&'static str),
    /// The request does not fit the present state of its object.
    #[error("{0}")]
    Conflict(&'static str),
    /// The same request may succeed later.
    #[error("{0}")]
    NotNow(&'static str),
    #[error("the link to network {0} is down")]
    LinkDown(NetworkId),
    #[error("no suitable gate of network {0} is free")]
    NoGate(NetworkId),
    /// The DAC, the gate or the network said no.
    #[error("{0}")]
    Network(Cause),
    #[error("the centre is shutting down")]
    Stopped,
}

/// What sort of fault a [`Refusal`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RefusalKind {
    NotFound,
    Forbidden,
    Invalid,
    Conflict,
    /// Worth trying again.
    Unavailable,
    /// The network refused, and will again.
    Rejected,
}

impl Refusal {
    /// The R6 cause that stands for this refusal, where the network is the reason.
    pub fn cause(&self) -> Option<Cause> {
        match self {
            Self::LinkDown(_) => Some(Cause::TemporaryProblem),
            Self::NoGate(_) => Some(Cause::GateBusy),
            Self::Network(cause) => Some(*cause),
            _ => None,
        }
    }

    pub fn kind(&self) -> RefusalKind {
        match self {
            Self::UnknownChannel(_)
            | Self::UnknownNetwork(_)
            | Self::UnknownCall(_)
            | Self::UnknownEmergency(_)
            | Self::UnknownCallback(_)
            | Self::UnknownPatch(_)
            | Self::UnknownForward(_)
            | Self::UnknownPosition(_)
            | Self::UnknownGate(_)
            | Self::UnknownTrunk(_) => RefusalKind::NotFound,
            Self::Foreign(_) => RefusalKind::Forbidden,
            Self::Invalid(_) => RefusalKind::Invalid,
            Self::NotRinging(_) | Self::Claimed(_) | Self::Conflict(_) | Self::Loop { .. } => {
                RefusalKind::Conflict
            }
            Self::Network(cause) if cause.family() != CauseFamily::Temporary => RefusalKind::Rejected,
            Self::Network(_) | Self::NotNow(_) | Self::LinkDown(_) | Self::NoGate(_) | Self::Stopped => {
                RefusalKind::Unavailable
            }
        }
    }

    /// A name for programs: that of the cause, or else of the kind.
    pub fn code(&self) -> String {
        let kind = match self.kind() {
            _ if matches!(self, Self::Loop { .. }) => "loop",
            _ if matches!(self, Self::Claimed(_)) => "claimed",
            RefusalKind::NotFound => "not_found",
            RefusalKind::Forbidden => "forbidden",
            RefusalKind::Invalid => "invalid",
            RefusalKind::Conflict => "conflict",
            RefusalKind::Unavailable | RefusalKind::Rejected => "unavailable",
        };
        self.cause().map_or_else(|| kind.to_owned(), name_of)
    }

    /// Whether the same request may succeed later.
    pub fn retry(&self) -> bool {
        self.kind() == RefusalKind::Unavailable
    }
}
