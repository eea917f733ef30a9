//! A frame's worth of packed bits, and linear maps on them.

use std::array::from_fn;
use std::ops::{BitXor, BitXorAssign};

use super::Bits;

/// 192 bits, numbered from the least significant of the first lane.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Word(pub [u64; 3]);

impl Word {
    pub fn unit(index: usize) -> Self {
        let mut word = Self::default();
        word.0[index / 64] = 1 << (index % 64);
        word
    }

    /// Where a word made from [`Bits`] holds bit `k` of the body, which follows the sync octet.
    pub fn body_index(k: usize) -> usize {
        (k + 8) ^ 7
    }

    pub fn bit(self, index: usize) -> bool {
        (self.0[index / 64] >> (index % 64)) & 1 == 1
    }

    pub fn weight(self) -> u32 {
        self.0.iter().map(|lane| lane.count_ones()).sum()
    }
}

impl BitXor for Word {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        Self([self.0[0] ^ other.0[0], self.0[1] ^ other.0[1], self.0[2] ^ other.0[2]])
    }
}

impl BitXorAssign for Word {
    fn bitxor_assign(&mut self, other: Self) {
        *self = *self ^ other;
    }
}

impl From<&Bits> for Word {
    fn from(bits: &Bits) -> Self {
        let mut octets = [0; 24];
        octets[..20].copy_from_slice(&bits.0);
        let (lanes, _) = octets.as_chunks();
        Self(from_fn(|lane| u64::from_le_bytes(lanes[lane])))
    }
}

impl From<Word> for Bits {
    fn from(word: Word) -> Self {
        Self(from_fn(|octet| (word.0[octet / 8] >> (octet % 8 * 8)) as u8))
    }
}

/// A map that preserves XOR, tabulated four bits at a time so that it stays in the first-level cache.
pub(super) struct LinearMap(Vec<[Word; 16]>);

impl LinearMap {
    /// The map that sends bit `i` to `images[i]`.
    pub fn new(images: &[Word; 192]) -> Self {
        let tabulate = |images: &[Word]| {
            let mut table = [Word::default(); 16];
            for nibble in 1..16_usize {
                table[nibble] = table[nibble & (nibble - 1)] ^ images[nibble.trailing_zeros() as usize];
            }
            table
        };
        Self(images.chunks(4).map(tabulate).collect())
    }

    pub fn apply(&self, word: Word) -> Word {
        let mut image = Word::default();
        for (mut lane, tables) in word.0.into_iter().zip(self.0.chunks_exact(16)) {
            for table in tables {
                image ^= table[(lane & 15) as usize];
                lane >>= 4;
            }
        }
        image
    }
}
