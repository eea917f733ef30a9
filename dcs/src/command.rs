//! What users ask of the DCS, and why it may refuse.

use r6dc_r6::i3::Cause;
use r6dc_tetrapol::{Address, CallPriority};
use serde::Deserialize;

use crate::{CallId, ChannelId, NetworkId};

/// A private call to place.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dial {
    pub to: Vec<Address>,
    #[serde(default)]
    pub priority: CallPriority,
    /// When absent, the DCS picks a network that is up, the called radio's own first.
    pub network: Option<NetworkId>,
}

/// Why a command was not carried out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("there is no channel {0}")]
    UnknownChannel(ChannelId),
    #[error("there is no network {0}")]
    UnknownNetwork(NetworkId),
    #[error("no call {0} is in progress")]
    UnknownCall(CallId),
    #[error("{0} is not ringing: it is outgoing or already answered")]
    NotRinging(CallId),
    #[error("{0}")]
    Invalid(&'static str),
    #[error("the link to network {0} is down")]
    LinkDown(NetworkId),
    #[error("no gate of network {0} is free for a private call")]
    NoGate(NetworkId),
    #[error("the centre is shutting down")]
    Stopped,
}

impl Refusal {
    /// The R6 cause that stands for this refusal, where the network is the reason.
    pub fn cause(&self) -> Option<Cause> {
        match self {
            Self::LinkDown(_) => Some(Cause::TemporaryProblem),
            Self::NoGate(_) => Some(Cause::GateBusy),
            _ => None,
        }
    }
}
