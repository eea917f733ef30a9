//! The shapes of the board's objects and requests in the API.

use std::net::SocketAddr;

use jiff::Timestamp;
use r6dc_tetrapol::Scope;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{ChannelId, ForwardId, IntercomId, PatchId, PositionId};

/// Channels to connect.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"channels": ["main-tg-101", "main-tg-102"], "name": "Motorway"})))]
pub struct NewPatch {
    /// Channels and private calls, of any networks.
    #[schema(min_items = 2, max_items = 32)]
    pub channels: Vec<ChannelId>,
    #[schema(min_length = 1, max_length = 64)]
    pub name: Option<String>,
    #[serde(skip)]
    pub set_by: Scope,
}

/// A connection of channels and calls inside the centre.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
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
    /// Those of its members.
    #[serde(default)]
    #[schema(required = true)]
    pub organisations: Scope,
    /// The organisations of the user who set it, or none for all. A member that leaves them is suspended.
    #[serde(default)]
    #[schema(required = true)]
    pub set_by: Scope,
}

/// Where to send the speech of a channel.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"channel": "main-tg-101", "to": "127.0.0.1:5004"})))]
pub struct NewForward {
    pub channel: ChannelId,
    /// The receiver, as `IP:PORT`.
    #[schema(value_type = String, examples("127.0.0.1:5004"))]
    pub to: SocketAddr,
    #[serde(skip)]
    pub set_by: Scope,
}

/// A channel's speech, sent as plain RTP.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ForwardView {
    pub id: ForwardId,
    pub channel: ChannelId,
    /// The receiver, as `IP:PORT`.
    #[schema(value_type = String, examples("127.0.0.1:5004"))]
    pub to: SocketAddr,
    /// It ends with its channel.
    pub temporary: bool,
    /// Nothing is sent, because a voice circuit has since taken the address.
    pub suspended: bool,
    pub created: Timestamp,
    /// Those of the user who made it, or none for all. It is suspended while its channel is not theirs.
    #[serde(default)]
    #[schema(required = true)]
    pub organisations: Scope,
}

/// One open position socket.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct PositionView {
    pub id: PositionId,
    pub name: String,
    pub since: Timestamp,
    /// Those of its user, or none for all.
    pub organisations: Scope,
}

/// Positions to connect.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"from": "position-1", "to": ["position-2"]})))]
pub struct NewIntercom {
    /// The position that calls. It takes part, whether or not `to` names it.
    pub from: Option<PositionId>,
    pub to: Vec<PositionId>,
}

/// Its id works as a channel id, for its positions alone.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct IntercomView {
    pub id: IntercomId,
    pub from: Option<PositionId>,
    pub positions: Vec<PositionId>,
    pub created: Timestamp,
    /// Those of its positions.
    pub organisations: Scope,
}

/// Who in the centre holds the floor of a channel.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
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

/// A channel on which the centre is talking. Merged talkgroups appear under their merge.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct FloorView {
    pub channel: ChannelId,
    #[serde(flatten)]
    pub speaker: Speaker,
    /// Those of the channel.
    pub organisations: Scope,
}
