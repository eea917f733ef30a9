//! Link frames, the blocks that carry them, and the logical channels of the superframe.

mod blocks;
mod command;
mod reassembler;
mod superframe;

use std::fmt;

pub use self::command::Command;
pub use self::reassembler::Reassembler;
pub use self::superframe::{FrameNumber, Slot, pch_frames, rch_frame, read_pch_addresses, read_rch};
use crate::frame::{Asb, Frame};

/// The address of a link frame: `z:1 y:3 x:12`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkAddress(pub u16);

impl LinkAddress {
    /// Every terminal.
    pub const ALL: Self = Self(0x7FFF);
    /// No terminal: an empty entry, or stuffing.
    pub const NONE: Self = Self(0x7000);
}

impl fmt::Display for LinkAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04X}", self.0)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkFrame {
    pub address: LinkAddress,
    pub command: Command,
    /// On reception it includes the padding: 3, 11, 19 ... 59 octets.
    pub information: Vec<u8>,
}

impl LinkFrame {
    pub const LONGEST_INFORMATION: usize = 59;

    /// The radio frames that carry this one: 1 to 8 blocks, and a parity block after 3 or more.
    ///
    /// # Panics
    /// If the information is longer than [`Self::LONGEST_INFORMATION`]: the transport layer segments it.
    pub fn frames(&self, asb: Asb) -> Vec<Frame> {
        assert!(self.information.len() <= Self::LONGEST_INFORMATION, "the information needs segmenting");
        let mut octets =
            [&self.address.0.to_be_bytes()[..], &[self.command.into()], &self.information].concat();
        octets.resize((octets.len() + 2).next_multiple_of(8), 0);
        blocks::seal(&mut octets);
        let (data, _) = octets.as_chunks();
        let with_parity = data.iter().copied().chain([blocks::parity(data)]);
        let numbers = blocks::NUMBERS[data.len() - 1];
        numbers.iter().zip(with_parity).map(|(&number, block)| Frame::Data { asb, number, block }).collect()
    }

    /// How many radio frames [`Self::frames`] gives.
    pub fn slots(&self) -> usize {
        let blocks = (self.information.len() + 5).div_ceil(8);
        blocks + usize::from(blocks > 2)
    }

    /// The link frame in these blocks, if its FCS is right.
    fn from_blocks(blocks: &[blocks::Block]) -> Option<Self> {
        let [high, low, command, information @ ..] = blocks::unseal(blocks.as_flattened())? else {
            return None;
        };
        Some(Self {
            address: LinkAddress(u16::from_be_bytes([*high, *low])),
            command: Command::from(*command),
            information: information.to_vec(),
        })
    }
}

/// A UI frame to no terminal.
const STUFFING_HEADER: [u8; 3] = [0x70, 0x00, 0x03];

/// The frame for an idle slot. The counter varies its pattern.
pub fn stuffing(counter: usize) -> Frame {
    const PATTERN: u64 = 0x48_5763_E690;
    let turn = counter % 40;
    let mut block = ((PATTERN << turn) | (PATTERN >> (40 - turn))).to_be_bytes();
    block[..3].copy_from_slice(&STUFFING_HEADER);
    Frame::Data { asb: Asb::default(), number: 0, block }
}

pub fn is_stuffing(frame: &Frame) -> bool {
    matches!(frame, Frame::Data { number: 0, block, .. } if block.starts_with(&STUFFING_HEADER))
}
