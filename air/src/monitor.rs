//! A passive decoder: a stream of demodulated bits in, messages out.
//!
//! It finds the frame boundary, the polarity, the scrambling constant and the frame number by itself. It
//! holds on to its input while it searches, up to a fixed amount, so the first messages are not lost.

mod control;
mod framer;
mod listener;
mod traffic;

use std::fmt;

use self::control::ControlChannel;
use self::framer::Framer;
use self::listener::Listener;
use self::traffic::TrafficChannel;
use crate::VoiceFrame;
use crate::frame::{Band, Coder, Direction};
use crate::link::{FrameNumber, LinkAddress};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChannelKind {
    Control,
    Traffic,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LogicalChannel {
    Bch,
    Sdch,
    Sch,
    Vch,
}

impl fmt::Display for LogicalChannel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bch => "BCH",
            Self::Sdch => "SDCH",
            Self::Sch => "SCH",
            Self::Vch => "VCH",
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Content {
    /// Reassembled, from the codop on.
    Tsdu(Vec<u8>),
    /// The information field of a UI_VCH frame.
    VchLsdu(Vec<u8>),
    /// The information field of a UI_CD frame.
    CdLsdu(Vec<u8>),
    Voice(VoiceFrame),
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    pub content: Content,
    /// Voice has none.
    pub address: Option<LinkAddress>,
    pub channel: LogicalChannel,
    /// The message's last frame, counted from the start of the input.
    pub frame: u64,
    /// That frame's place in the superframe, on a control channel that has given it.
    pub number: Option<FrameNumber>,
    pub direction: Direction,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    pub bits: u64,
    /// The slots for which a frame boundary was known.
    pub frames: u64,
    pub good_frames: u64,
    pub corrected_bits: u64,
    /// That of the latest good frame.
    pub coder: Option<Coder>,
}

enum Channel {
    Control(ControlChannel),
    Traffic(TrafficChannel),
}

pub struct Monitor {
    framer: Framer,
    channel: Channel,
    listener: Listener,
}

impl Monitor {
    /// Without a band, it finds that too.
    pub fn new(band: Option<Band>, kind: ChannelKind) -> Self {
        let channel = match kind {
            ChannelKind::Control => Channel::Control(ControlChannel::default()),
            ChannelKind::Traffic => Channel::Traffic(TrafficChannel::default()),
        };
        Self { framer: Framer::new(band), channel, listener: Listener::default() }
    }

    /// Takes more of the stream, as one byte for each bit. Only the low bit of a byte counts.
    pub fn push(&mut self, bits: &[u8]) {
        for part in bits.chunks(framer::LONGEST_PUSH) {
            self.framer.push(part);
            self.decode();
        }
    }

    /// Ends the stream, and decodes what was held back.
    pub fn finish(&mut self) {
        self.framer.finish();
        self.decode();
        if let Channel::Control(channel) = &mut self.channel {
            channel.release(&mut self.listener);
        }
    }

    /// The next message, in the order of their last frames. Drain them after each push.
    pub fn poll(&mut self) -> Option<Message> {
        self.listener.poll()
    }

    pub fn statistics(&self) -> Statistics {
        self.framer.statistics()
    }

    fn decode(&mut self) {
        while let Some(heard) = self.framer.poll() {
            match &mut self.channel {
                Channel::Control(channel) => channel.push(heard, &mut self.listener),
                Channel::Traffic(channel) => channel.push(&heard, &mut self.listener),
            }
        }
    }
}
