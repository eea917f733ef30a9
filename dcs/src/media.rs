//! What the DCS tells the DPS (PAS 0001-5-4, 4.1.4).

use std::net::SocketAddr;

use r6dc_dps_media::{Order, Source};
use r6dc_r6::i3::CallReference;
use r6dc_tetrapol::Address;

use crate::{ChannelId, ForwardId, PatchId, Speaker};

/// An order for the DPS. A circuit is named by the gate's RTP address, and carries at most one channel.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum MediaOrder {
    /// A gate exists. Its circuit stays open while R6-I3 is down (5.4.1).
    OpenCircuit { circuit: SocketAddr },
    /// The gate is gone. Its channel has been unrouted first.
    CloseCircuit { circuit: SocketAddr },
    /// The gate of an open circuit is now in the talkgroup or private call.
    Route { channel: ChannelId, circuit: SocketAddr, call: Option<CallReference> },
    /// The channel has lost its gate. Those who want it still do.
    Unroute { channel: ChannelId },
    /// Those who use `channel` now hear and talk on `into`, under the old name; with `None`, no longer (5.8.6).
    /// A merged channel has no route of its own, and is never merged into.
    Merge { channel: ChannelId, into: Option<ChannelId> },
    /// The channel no longer exists, as when a private call ends. It has been unrouted first.
    Remove { channel: ChannelId },
    /// These channels, none of them merged, now hear each other. An empty list ends the patch.
    Patch { id: PatchId, channels: Vec<ChannelId> },
    /// The channel's speech now goes to this address as plain RTP; with `None`, no longer.
    Forward { id: ForwardId, channel: ChannelId, to: Option<SocketAddr> },
    /// A channel between positions, which needs no gate. `Remove` ends it.
    Intercom { channel: ChannelId },
    /// The channel carries an emergency, which every listener must hear. `Remove` ends that too.
    Urgent { channel: ChannelId, on: bool },
    /// This radio has begun to talk.
    Talker { channel: ChannelId, address: Address },
}

impl From<MediaOrder> for Order {
    fn from(order: MediaOrder) -> Self {
        match order {
            MediaOrder::OpenCircuit { circuit } => Self::OpenCircuit { gate: circuit },
            MediaOrder::CloseCircuit { circuit } => Self::CloseCircuit { gate: circuit },
            MediaOrder::Route { channel, circuit, call } => {
                Self::Route { channel: channel.as_str().into(), gate: circuit, call }
            }
            MediaOrder::Unroute { channel } => Self::Unroute { channel: channel.as_str().into() },
            MediaOrder::Merge { channel, into } => {
                Self::Merge { channel: channel.as_str().into(), into: into.map(|into| into.as_str().into()) }
            }
            MediaOrder::Patch { id, channels } => Self::Patch {
                id: id.to_string().into(),
                channels: channels.iter().map(|channel| channel.as_str().into()).collect(),
            },
            MediaOrder::Forward { id, channel, to } => {
                Self::Forward { id: id.to_string().into(), channel: channel.as_str().into(), to }
            }
            MediaOrder::Intercom { channel } => Self::Intercom { channel: channel.as_str().into() },
            MediaOrder::Urgent { channel, on } => Self::Urgent { channel: channel.as_str().into(), on },
            MediaOrder::Talker { channel, address } => {
                Self::Talker { channel: channel.as_str().into(), address: address.to_string().into() }
            }
            MediaOrder::Remove { channel } => Self::Remove { channel: channel.as_str().into() },
        }
    }
}

impl Speaker {
    /// The DCS learns of a radio's speech from the network.
    pub fn of(source: Source) -> Option<Self> {
        match source {
            Source::Radio => None,
            Source::Position(name) => Some(Self::Position { name: name.to_string() }),
            Source::Patch(from) => Some(Self::Patch { from: (*from).into() }),
        }
    }
}
