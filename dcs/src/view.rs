//! The state of the centre as its users see it. These are the shapes of the API.

use jiff::Timestamp;
use r6dc_r6::i3::{Cause, CauseFamily, Version};
use r6dc_tetrapol::{Address, CallPriority, GroupId};
use serde::{Deserialize, Serialize};

use crate::{CallId, ChannelId, NetworkId};

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Party {
    pub address: Address,
    pub alias: Option<String>,
}

/// Why a call ended, or a command failed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct CauseView {
    pub code: String,
    pub text: String,
    pub retry: bool,
}

impl From<Cause> for CauseView {
    fn from(cause: Cause) -> Self {
        Self {
            code: name_of(cause),
            text: cause.text().to_owned(),
            retry: cause.family() == CauseFamily::Temporary,
        }
    }
}

/// The name that a plain enum has in JSON.
pub(crate) fn name_of(value: impl Serialize) -> String {
    match serde_json::to_value(value) {
        Ok(serde_json::Value::String(name)) => name,
        _ => String::new(),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum GateState {
    Free,
    Busy,
    Monitoring,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct GateView {
    pub id: String,
    pub trunk: String,
    pub address: Address,
    pub registered: bool,
    pub state: GateState,
    pub channel: Option<ChannelId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum LinkState {
    /// The version is agreed and the configuration learnt.
    Up,
    Down,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct NetworkView {
    pub id: NetworkId,
    pub name: String,
    pub link: LinkState,
    pub version: Option<Version>,
    pub gates: Vec<GateView>,
}

/// Who is speaking on a channel or in a call (5.10).
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Traffic {
    pub encrypted: bool,
    pub receiving: bool,
    pub talker: Option<Party>,
    pub transmitting: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChannelKind {
    Talkgroup,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ChannelView {
    pub id: ChannelId,
    pub kind: ChannelKind,
    pub name: String,
    pub network: NetworkId,
    pub group: Option<GroupId>,
    /// The network lists it, and the link is up.
    pub available: bool,
    /// A gate is in it.
    pub joined: bool,
    /// It is wanted, but has no gate yet.
    pub waiting: bool,
    /// It is activated, whether joined or not.
    pub active: bool,
    #[serde(flatten)]
    pub traffic: Traffic,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    In,
    Out,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CallState {
    Dialling,
    /// The called radio rings.
    Alerting,
    /// Incoming, and not answered yet.
    Ringing,
    Connecting,
    Connected,
    Ended,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CallView {
    pub id: CallId,
    pub network: NetworkId,
    pub direction: Direction,
    /// Absent for an outgoing call, and for a caller who hides the address.
    pub from: Option<Address>,
    pub to: Vec<Address>,
    /// Of the other party.
    pub alias: Option<String>,
    pub priority: CallPriority,
    pub state: CallState,
    #[serde(flatten)]
    pub traffic: Traffic,
    pub started: Timestamp,
    pub connected: Option<Timestamp>,
    pub ended: Option<Timestamp>,
    pub cause: Option<CauseView>,
}

/// Everything that is live.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct State {
    pub networks: Vec<NetworkView>,
    pub channels: Vec<ChannelView>,
    pub calls: Vec<CallView>,
}

/// A change. It carries the whole object, which replaces the one before.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "type")]
#[non_exhaustive]
pub enum Event {
    #[serde(rename = "network.updated")]
    NetworkUpdated { network: NetworkView },
    #[serde(rename = "gate.updated")]
    GateUpdated { network: NetworkId, gate: GateView },
    #[serde(rename = "channel.updated")]
    ChannelUpdated { channel: ChannelView },
    #[serde(rename = "channel.removed")]
    ChannelRemoved { id: ChannelId },
    #[serde(rename = "call.updated")]
    CallUpdated { call: CallView },
    /// For one subscriber only: the events that it needs are gone, and it must take a new snapshot.
    #[serde(rename = "resync")]
    Resync,
}
