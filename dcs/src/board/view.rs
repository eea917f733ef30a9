//! The shapes of the board's objects and requests in the API.

use std::net::SocketAddr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{ChannelId, ForwardId, IntercomId, PatchId, PositionId};

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NewPatch {
    /// Channels and private calls, of any networks.
    pub channels: Vec<ChannelId>,
    pub name: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PatchView {
    pub id: PatchId,
    pub name: Option<String>,
    pub channels: Vec<ChannelId>,
    /// The members that leave when they end: all but talkgroups and ordinary open channels.
    pub temporary: Vec<ChannelId>,
    /// The members that have no gate now.
    pub waiting: Vec<ChannelId>,
    /// The members that are left out, because a later merge or scan would make them close a loop.
    pub suspended: Vec<ChannelId>,
    pub created: Timestamp,
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NewForward {
    pub channel: ChannelId,
    pub to: SocketAddr,
}

/// A channel's speech, sent as plain RTP.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ForwardView {
    pub id: ForwardId,
    pub channel: ChannelId,
    pub to: SocketAddr,
    /// It ends with its channel.
    pub temporary: bool,
    /// Nothing is sent, because a voice circuit has since taken the address.
    pub suspended: bool,
    pub created: Timestamp,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PositionView {
    pub id: PositionId,
    pub name: String,
    pub since: Timestamp,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NewIntercom {
    /// The position that calls. It takes part, whether or not `to` names it.
    pub from: Option<PositionId>,
    pub to: Vec<PositionId>,
}

/// Its id works as a channel id, for its positions alone.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct IntercomView {
    pub id: IntercomId,
    pub from: Option<PositionId>,
    pub positions: Vec<PositionId>,
    pub created: Timestamp,
}

/// Who in the centre holds the floor of a channel.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "source", rename_all = "snake_case")]
pub enum Speaker {
    Position {
        name: String,
    },
    Patch {
        /// The member on which the words are spoken.
        from: ChannelId,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FloorView {
    pub channel: ChannelId,
    #[serde(flatten)]
    pub speaker: Speaker,
}
