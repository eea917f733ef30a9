//! What a terminal and the network hand to the layers beneath them, whichever bearer carries it.

pub mod line;
pub mod radio;

use r6dc_tetrapol::{CallPriority, CellId, ranged_id};

use self::radio::{Airwaves, Burst};
use crate::{
    VoiceFrame,
    message::{Cause, EndToEnd, Tsdu, VoiceControl},
};

ranged_id!(
    /// A temporary terminal identity, as a link address (4.2.1.1.1). The range is our own choice.
    Tti(u16), "a TTI", 0x2000..=0x6fff
);
ranged_id!(
    /// A radio channel, or its stand-in on a line.
    ChannelId(u16), "a channel", 0..=4095
);
ranged_id!(
    /// Names a transport connection at both ends. Our own rule: each kind of opener has a pool of its own.
    ConnectionRef(u8), "a connection reference", 0..=14
);

impl ConnectionRef {
    pub const FIRST_OF_TERMINAL: Self = Self(0);
    pub const FIRST_OF_NETWORK: Self = Self(4);
    /// The network's deliveries, which go on beside any call.
    pub const FIRST_OF_DELIVERIES: Self = Self(8);
    /// The terminal's transactions without speech.
    pub const FIRST_OF_REQUESTS: Self = Self(12);

    /// Gives this reference and moves on within its pool, so that a late message never meets a new connection.
    pub fn take(&mut self) -> Self {
        let next =
            if *self == Self::MAX { Self::FIRST_OF_REQUESTS } else { Self(self.0 & 12 | (self.0 + 1) & 3) };
        std::mem::replace(self, next)
    }
}

/// One step of an application transaction (4.2.2.4).
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tpdu {
    /// CR: opens it.
    Request {
        priority: CallPriority,
        tsdu: Tsdu,
    },
    /// CC: D_ACK or U_ACK.
    Confirm,
    Data(Tsdu),
    /// DR: closes it. Without a TSDU it is X_EMPTY.
    Disconnect(Option<Tsdu>),
    /// A CR or DT whose TSDU cannot be read (4.3.3). To send one is to play a later version.
    Unreadable(Cause),
}

/// What a voice channel carries (PAS 0001-3-4, 4.2).
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Block {
    Voice(VoiceFrame),
    Control(VoiceControl),
    EndToEnd(EndToEnd),
}

/// From a terminal.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Uplink {
    /// Asks for a link in a cell. The first thing sent.
    Attach(CellId),
    /// For the bearer alone: the terminal goes to a traffic channel, or back to the control channel.
    Tune(Option<ChannelId>),
    Connection(ConnectionRef, Tpdu),
    /// A short message on the DACH (4.2.2.3).
    Short(Tsdu),
    Traffic(ChannelId, Block),
    /// From a base station: a voice frame of the talker was lost or stolen.
    Errored(ChannelId),
    /// In place of `Attach`, on the line of a mobile outside the simulator: asks for a cell's airwaves.
    Listen(CellId),
    /// What that mobile transmits.
    Air(Burst),
}

/// To a terminal.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Downlink {
    /// A datagram on the control channel.
    Control(Tsdu),
    Connection(ConnectionRef, Tpdu),
    /// A datagram on the SCH of a traffic channel.
    Signalling(ChannelId, Tsdu),
    Traffic(ChannelId, Block),
    /// SCH_TI: stop transmitting (PAS 0001-3-4, 5.3.3).
    Interrupt(ChannelId),
    /// To a base station: a periodic datagram, which says nothing new.
    Repeated(Tsdu),
    /// From a mobile: a voice frame was lost or stolen.
    Errored(ChannelId),
    /// The radio link is over, and the registration with it.
    Released,
    /// On a line that has asked for them.
    Air(Airwaves),
}
