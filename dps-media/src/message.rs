//! What goes into the switch and what comes out, apart from audio.

use r6dc_r6::i3::CallReference;
use std::net::SocketAddr;
use std::sync::Arc;

use r6dc_r6::i1::PacketError;

use crate::AlertTone;

/// The id of a channel or private call. It means nothing to the switch.
pub type ChannelId = Arc<str>;

/// Names a position. It is never used again once that has closed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PositionId {
    pub(crate) slot: usize,
    pub(crate) serial: u64,
}

/// From call control. A circuit is named by the address of its gate.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    OpenCircuit {
        gate: SocketAddr,
    },
    CloseCircuit {
        gate: SocketAddr,
    },
    /// The gate is in this channel, and so in no other. Opens the circuit if need be.
    Route {
        channel: ChannelId,
        gate: SocketAddr,
        /// The gate's transaction, which tells this channel's voice from that of its last.
        call: Option<CallReference>,
    },
    /// The channel has no gate for now. Its listeners stay.
    Unroute {
        channel: ChannelId,
    },
    /// Those who use `channel` hear and talk on `into`, under the name that they know; with `None`, no longer.
    Merge {
        channel: ChannelId,
        into: Option<ChannelId>,
    },
    /// The channel or call is over. Its listeners leave once they have heard the rest.
    Remove {
        channel: ChannelId,
    },
    /// Creates or replaces a patch; with fewer than two channels, removes it. Call control refuses loops: here,
    /// patches that share a channel act as one.
    Patch {
        id: Arc<str>,
        channels: Vec<ChannelId>,
    },
    /// An emergency is on the channel, which overrides every mute and volume.
    Urgent {
        channel: ChannelId,
        on: bool,
    },
    /// The channel needs no gate: its floor is granted at once. [`Order::Remove`] ends it.
    Intercom {
        channel: ChannelId,
    },
    /// Sends what is heard on the channel as plain RTP; with `None`, no longer.
    Forward {
        id: Arc<str>,
        channel: ChannelId,
        to: Option<SocketAddr>,
    },
    /// Names the radio that is talking. It may come a little before or after the voice.
    Talker {
        channel: ChannelId,
        address: Arc<str>,
    },
}

/// Where the speech on a channel comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    Radio,
    /// With the position's name.
    Position(Arc<str>),
    /// With the member of the patch on which it was spoken.
    Patch(ChannelId),
}

/// To call control.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    Circuit {
        gate: SocketAddr,
        alive: bool,
    },
    /// The talker has changed. Merged channels are reported under the one that carries them.
    Floor {
        channel: ChannelId,
        talker: Option<Source>,
    },
}

/// From a position.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Request {
    /// Off also deselects the channel, and releases PTT on it.
    Monitor {
        channel: ChannelId,
        on: bool,
    },
    /// Replaces the selection. A selected channel is heard, whether monitored or not.
    Select {
        channels: Vec<ChannelId>,
    },
    /// A press also monitors the channel, so that the talker hears the reply.
    Ptt {
        channel: ChannelId,
        on: bool,
    },
    /// Call control refused a [`Notice::Wanted`]: leaves the channel at once, and denies a waiting press.
    Abandon {
        channel: ChannelId,
    },
    /// A supervisor's press, which takes the floor from a colleague or a patch. `Ptt` releases it.
    Override {
        channel: ChannelId,
    },
    /// Takes the floor, plays the tone and releases. During the position's own press, the tone joins its speech.
    Alert {
        channel: ChannelId,
        tone: AlertTone,
    },
    Volume {
        channel: ChannelId,
        gain_db: f32,
        muted: bool,
    },
    /// Mutes the unselected channels for a time. Zero ends it.
    MuteOthers {
        seconds: u32,
    },
    Levelling {
        on: bool,
    },
    /// Asks for [`Notice::Levels`].
    Meters {
        on: bool,
    },
}

/// To a position.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Notice {
    /// The position began or ceased to need a gate in the channel. Call control must be told.
    Wanted {
        channel: ChannelId,
        on: bool,
    },
    Monitoring {
        channel: ChannelId,
        on: bool,
    },
    Floor {
        channel: ChannelId,
        state: FloorState,
        reason: Option<Reason>,
    },
    /// Another position began or ceased to talk on a channel that this one hears.
    Colleague {
        channel: ChannelId,
        name: Arc<str>,
        on: bool,
    },
    /// The time of a [`Request::MuteOthers`] is up.
    MuteExpired,
    /// The peak of each channel that sounds, in dBFS and before the position's volume.
    Levels(Vec<(ChannelId, i8)>),
    /// The position already has [`crate::MOST_CHANNELS`].
    TooManyChannels {
        channel: ChannelId,
    },
}

/// A press is `Waiting`, then `Granted` and `Released`; or it is `Denied`, or `Released` before any speech.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum FloorState {
    Waiting,
    Granted,
    Denied,
    Released,
}

/// Why a press was denied, or ended other than by its talker.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
    #[error("another dispatcher is talking")]
    ColleagueTalking,
    #[error("a radio is talking")]
    RadioTalking,
    #[error("the network refused the transmission")]
    Refused,
    #[error("the network cut the transmission off")]
    CutOff,
    #[error("the network did not answer in time")]
    NoAnswer,
    #[error("no gate is in the channel")]
    NoGate,
    #[error("the voice circuit to the gate is down")]
    CircuitDown,
    #[error("the channel or call is not available")]
    Unavailable,
    #[error("no audio came from the microphone")]
    NoAudio,
    #[error("the transmission was too long")]
    TooLong,
    #[error("someone is talking on a patched channel")]
    PatchTalking,
    #[error("a supervisor took the floor")]
    Overridden,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    Notice {
        position: PositionId,
        notice: Notice,
    },
    /// The last of a closed position's speech has been sent. Nothing more follows for it.
    PositionGone {
        position: PositionId,
    },
    Circuit {
        gate: SocketAddr,
        alive: bool,
    },
    /// See [`Report::Floor`].
    Floor {
        channel: ChannelId,
        talker: Option<Source>,
    },
}

/// Why a datagram was not used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Dropped {
    #[error("no gate has this address")]
    UnknownSource,
    #[error(transparent)]
    Malformed(#[from] PacketError),
}

/// Counts since the start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, utoipa::ToSchema)]
#[non_exhaustive]
#[schema(as = MediaCounters)]
pub struct Statistics {
    pub foreign_packets: u64,
    pub malformed_packets: u64,
    /// Voice that was repeated, came after its turn or its call, or overflowed a jitter buffer.
    pub discarded_frames: u64,
}
