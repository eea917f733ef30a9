//! The checks on the blocks of a link frame: their numbers, their parity and the FCS.

use crc::{CRC_16_IBM_SDLC, Crc};

pub(super) type Block = [u8; 8];

pub(super) const MOST_BLOCKS: usize = 8;

/// The FN of each radio frame, for link frames of 1 to 8 blocks. A final 1 is the parity block.
pub(super) const NUMBERS: [&[u8]; MOST_BLOCKS] = [
    &[0],
    &[1, 3],
    &[1, 2, 2, 1],
    &[1, 2, 3, 2, 1],
    &[1, 2, 3, 3, 2, 1],
    &[1, 2, 3, 3, 3, 2, 1],
    &[1, 2, 3, 3, 3, 3, 2, 1],
    &[1, 2, 3, 3, 3, 3, 3, 2, 1],
];

static FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);

pub(super) fn parity(blocks: &[Block]) -> Block {
    blocks.iter().fold(0, |sum, block| sum ^ u64::from_ne_bytes(*block)).to_ne_bytes()
}

/// Writes the FCS into the last two octets.
pub(super) fn seal(octets: &mut [u8]) {
    if let Some((covered, fcs)) = octets.split_last_chunk_mut() {
        *fcs = FCS.checksum(covered).to_le_bytes();
    }
}

/// The octets before the FCS, if it is right.
pub(super) fn unseal(octets: &[u8]) -> Option<&[u8]> {
    let (covered, fcs) = octets.split_last_chunk()?;
    (FCS.checksum(covered).to_le_bytes() == *fcs).then_some(covered)
}
