//! The superframe of the control channel's downlink, and the two channels that carry no link frames.

use std::array::from_fn;

use r6dc_tetrapol::ranged_id;

use super::LinkAddress;
use super::blocks::{self, Block};
use crate::frame::{Asb, Frame, Reception};

/// The PCH has no FCS, and with more errors than this the decoder may miss a rival.
const MOST_PCH_ERRORS: u8 = 7;

ranged_id!(
    /// A frame's place in the superframe of 4 s.
    FrameNumber(u8), "a frame number", 0..=199
);

/// The logical channel of a frame. The BCH and the PCH number their blocks from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    Bch(u8),
    Pch(u8),
    Rch,
    Sdch,
}

impl FrameNumber {
    /// The number of the frame that is `frames` after a frame 0.
    pub fn wrapping(frames: u64) -> Self {
        Self((frames % 200) as u8)
    }

    #[must_use]
    pub fn next(self) -> Self {
        Self::wrapping(u64::from(self.0) + 1)
    }

    /// `extra_pch` is set in a cell whose `mux_type` is 1.
    pub fn slot(self, extra_pch: bool) -> Slot {
        match self.0 % 100 {
            block @ 0..=3 => Slot::Bch(block),
            14 | 39 | 64 | 89 => Slot::Rch,
            place @ (98 | 99) => Slot::Pch(place - 98),
            place @ (48 | 49) if extra_pch => Slot::Pch(place - 48),
            _ => Slot::Sdch,
        }
    }
}

/// The answers to three random accesses.
pub fn rch_frame(addresses: [LinkAddress; 3]) -> Frame {
    let mut block = pack(&addresses);
    blocks::seal(&mut block);
    Frame::Data { asb: Asb::default(), number: 0, block }
}

pub fn read_rch(reception: &Reception) -> Option<[LinkAddress; 3]> {
    reception.candidates().find_map(|candidate| match candidate.frame {
        Frame::Data { number: 0, block, .. } => blocks::unseal(&block).map(unpack),
        _ => None,
    })
}

/// The activation bitmap, then four paged addresses.
pub fn pch_frames(bitmap: [u8; 8], addresses: [LinkAddress; 4]) -> [Frame; 2] {
    [(1, bitmap), (3, pack(&addresses))].map(|(number, block)| Frame::Data {
        asb: Asb::default(),
        number,
        block,
    })
}

pub fn read_pch_addresses(second: &Reception) -> Option<[LinkAddress; 4]> {
    match second.certain_frame()? {
        Frame::Data { number: 3, block, .. } if second.errors()? <= MOST_PCH_ERRORS => Some(unpack(&block)),
        _ => None,
    }
}

fn pack(addresses: &[LinkAddress]) -> Block {
    from_fn(|octet| addresses.get(octet / 2).map_or(0, |address| address.0.to_be_bytes()[octet % 2]))
}

fn unpack<const N: usize>(octets: &[u8]) -> [LinkAddress; N] {
    from_fn(|entry| LinkAddress(u16::from_be_bytes([octets[2 * entry], octets[2 * entry + 1]])))
}
