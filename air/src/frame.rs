//! The physical layer: one frame of 160 bits every 20 ms.
//!
//! Sending applies the CRC, the convolutional code, the interleaver, the precoder (UHF only), the
//! scrambler, the sync word and the differential coder. Receiving looks for the frames that the fewest
//! channel errors explain.

mod coder;
mod content;
mod information_sets;
mod layout;
mod reception;
mod scrambler;
mod viterbi;
mod word;

use std::fmt;
use std::str::FromStr;

use r6dc_tetrapol::ranged_id;
use serde::{Deserialize, Serialize};

pub use self::coder::Coder;
pub(crate) use self::reception::Candidate;
pub use self::reception::Reception;
use crate::VoiceFrame;

/// Bits 1 to 7 of every downlink frame. Bit 0 depends on the frame before.
pub(crate) const SYNC: u8 = 0b101_0011;

/// The frequency band, which decides the interleaver and the precoder.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Band {
    #[default]
    Uhf,
    Vhf,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the band is uhf or vhf, not {0:?}")]
pub struct UnknownBand(String);

impl FromStr for Band {
    type Err = UnknownBand;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "uhf" => Ok(Self::Uhf),
            "vhf" => Ok(Self::Vhf),
            _ => Err(UnknownBand(text.to_owned())),
        }
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Uhf => "uhf",
            Self::Vhf => "vhf",
        })
    }
}

ranged_id!(
    /// The scrambling constant (SCR) of a channel. 0 means no scrambling.
    Scrambling(u8), "a scrambling constant", 0..=127
);

/// The uplink is the downlink with every bit inverted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    Down,
    Up,
}

impl Direction {
    /// What each octet of a downlink frame is XORed with.
    pub(crate) fn inversion(self) -> u8 {
        match self {
            Self::Down => 0,
            Self::Up => 0xFF,
        }
    }
}

/// The bits of one frame on the air. The first is the most significant of octet 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bits(pub [u8; 20]);

impl Bits {
    pub const LENGTH: usize = 160;

    /// Inverts the bit at `index`, counted in time order, which must be below [`Self::LENGTH`].
    pub fn flip(&mut self, index: usize) {
        self.0[index / 8] ^= 0x80 >> (index % 8);
    }

    /// How many of the seven bits of the sync word are wrong.
    pub(crate) fn sync_errors(&self, direction: Direction) -> u8 {
        ((self.0[0] ^ direction.inversion() ^ SYNC) & 0x7F).count_ones() as u8
    }
}

/// The two signalling bits that every frame carries.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Asb {
    pub x: bool,
    pub y: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Frame {
    Voice {
        asb: Asb,
        payload: VoiceFrame,
    },
    Data {
        asb: Asb,
        /// FN, 0 to 3: the block's place in its link frame.
        number: u8,
        block: [u8; 8],
    },
}

impl Frame {
    pub fn asb(&self) -> Asb {
        match *self {
            Self::Voice { asb, .. } | Self::Data { asb, .. } => asb,
        }
    }
}

/// Turns the successive frames of one channel into a bit file: one byte, 0 or 1, for each bit.
#[derive(Debug, Clone, Default)]
pub struct Serialiser {
    /// The differential coder's memory, which runs on from one frame into the next.
    carry: u8,
}

impl Serialiser {
    pub fn push(&mut self, bits: &Bits) -> [u8; Bits::LENGTH] {
        let mut bytes = std::array::from_fn(|index| (bits.0[index / 8] >> (7 - index % 8)) & 1);
        let parity = bytes.iter().fold(0, |sum, bit| sum ^ bit);
        bytes[0] ^= std::mem::replace(&mut self.carry, parity);
        bytes
    }
}
