//! The information bits of a frame, their CRC and the convolutional code.
//!
//! Information bit `i` is bit `i` of a `u128`. The first 26 are the *head*, coded alike in both kinds of
//! frame; the rest are the *tail*, coded only in a data frame. In a *coded word*, lane 0 holds the
//! head's two output streams, 32 bits apart, and lanes 1 and 2 hold the tail's.

use super::word::Word;
use super::{Asb, Frame};
use crate::VoiceFrame;

pub(super) const HEAD_STEPS: usize = 26;
pub(super) const TAIL_STEPS: usize = 50;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Voice,
    Data,
}

/// A CRC of `N` bits that directly follows the bits that it covers.
struct Crc<const N: usize> {
    /// The information bits that each check bit sums.
    taps: [u128; N],
    covered: usize,
}

const DATA_CRC: Crc<5> = Crc::new(0b10_0101, 69);
const VOICE_CRC: Crc<3> = Crc::new(0b1011, 23);
const VOICE_CRC_INVERSION: u128 = 0b111 << VOICE_CRC.covered;

impl<const N: usize> Crc<N> {
    const fn new(polynomial: u8, covered: usize) -> Self {
        let mut taps = [0; N];
        let mut remainder = 1 << (N - 1);
        let mut bit = covered;
        while bit > 0 {
            bit -= 1;
            remainder <<= 1;
            if remainder >> N == 1 {
                remainder ^= polynomial;
            }
            let mut check = 0;
            while check < N {
                taps[check] |= (((remainder >> (N - 1 - check)) & 1) as u128) << bit;
                check += 1;
            }
        }
        Self { taps, covered }
    }

    /// The check bits, in their place.
    fn of(&self, information: u128) -> u128 {
        let sums = self.taps.iter().rev().map(|taps| (information & taps).count_ones() & 1);
        u128::from(sums.fold(0, |crc, sum| (crc << 1) | sum)) << self.covered
    }
}

const fn low(bits: usize) -> u128 {
    (1 << bits) - 1
}

/// Delays a stream of `steps` bits, taking the end round to the start: the code is tail-biting.
fn delay(stream: u64, by: usize, steps: usize) -> u64 {
    ((stream << by) | (stream >> (steps - by))) & low(steps) as u64
}

/// The outputs of generators 7 and 5.
fn convolve(input: u64, steps: usize) -> [u64; 2] {
    let outer = input ^ delay(input, 2, steps);
    [outer ^ delay(input, 1, steps), outer]
}

/// The two outputs differ by the previous input.
fn deconvolve([first, second]: [u64; 2], steps: usize) -> u64 {
    delay(first ^ second, steps - 1, steps)
}

/// Zero for a code sequence. An error sets two or three neighbouring bits.
fn violations([first, second]: [u64; 2], steps: usize) -> u64 {
    convolve(first, steps)[1] ^ convolve(second, steps)[0]
}

pub(super) fn head(coded: Word) -> [u64; 2] {
    [coded.0[0] & low(HEAD_STEPS) as u64, coded.0[0] >> 32]
}

pub(super) fn tail(coded: Word) -> [u64; 2] {
    [coded.0[1], coded.0[2]]
}

impl Kind {
    pub fn of(frame: &Frame) -> Self {
        match frame {
            Frame::Voice { .. } => Self::Voice,
            Frame::Data { .. } => Self::Data,
        }
    }

    /// The information bits of a coded word that has no errors.
    pub fn information(self, coded: Word) -> u128 {
        let tail = match self {
            Self::Data => deconvolve(tail(coded), TAIL_STEPS).into(),
            Self::Voice => u128::from(coded.0[1]) | (u128::from(coded.0[2]) << TAIL_STEPS),
        };
        u128::from(deconvolve(head(coded), HEAD_STEPS)) | (tail << HEAD_STEPS)
    }

    /// Zero if the kind bit, the CRC and the fixed bits are right. At most 8 bits wide.
    pub fn failed_checks(self, information: u128) -> u8 {
        let kind = (information & 1) as u8 ^ self as u8;
        let others = match self {
            Self::Data => (information ^ DATA_CRC.of(information)) >> DATA_CRC.covered,
            Self::Voice => {
                ((information ^ VOICE_CRC.of(information) ^ VOICE_CRC_INVERSION) >> VOICE_CRC.covered) & 0b111
            }
        };
        kind | ((others as u8) << 1)
    }

    /// Every check that a coded word fails: zero for a frame of this kind.
    pub fn syndrome(self, coded: Word) -> u128 {
        let tail = if self == Self::Data { violations(tail(coded), TAIL_STEPS) } else { 0 };
        u128::from(self.failed_checks(self.information(coded)))
            | (u128::from(violations(head(coded), HEAD_STEPS)) << 8)
            | (u128::from(tail) << 64)
    }

    /// What inverting these coded bits does to the syndrome of any word.
    pub fn syndrome_change(self, pattern: Word) -> u128 {
        self.syndrome(pattern) ^ self.syndrome(Word::default())
    }

    pub fn frame(self, information: u128) -> Frame {
        let asb = |at: usize| Asb { x: (information >> at) & 1 == 1, y: (information >> (at + 1)) & 1 == 1 };
        match self {
            Self::Data => Frame::Data {
                asb: asb(67),
                number: (information >> 1) as u8 & 3,
                block: ((information >> 3) as u64).to_le_bytes(),
            },
            Self::Voice => {
                let payload = ((information >> 1) & low(20)) | (information >> HEAD_STEPS << 20);
                let [payload @ .., _] = payload.to_le_bytes();
                Frame::Voice { asb: asb(21), payload: VoiceFrame(payload) }
            }
        }
    }
}

/// The coded word of a frame.
pub(super) fn encode(frame: &Frame) -> Word {
    let asb = u128::from(frame.asb().x) | (u128::from(frame.asb().y) << 1);
    let (information, tail) = match *frame {
        Frame::Data { number, block, .. } => {
            let block = u128::from(u64::from_le_bytes(block));
            let covered = 1 | (u128::from(number & 3) << 1) | (block << 3) | (asb << 67);
            let information = covered | DATA_CRC.of(covered);
            (information, convolve((information >> HEAD_STEPS) as u64, TAIL_STEPS))
        }
        Frame::Voice { payload, .. } => {
            let payload = payload.0.iter().rev().fold(0, |bits, &octet| (bits << 8) | u128::from(octet));
            let covered = ((payload & low(20)) << 1) | (asb << 21);
            let tail = [(payload >> 20) & low(TAIL_STEPS), payload >> (20 + TAIL_STEPS)];
            (covered | (VOICE_CRC.of(covered) ^ VOICE_CRC_INVERSION), tail.map(|lane| lane as u64))
        }
    };
    let [first, second] = convolve((information & low(HEAD_STEPS)) as u64, HEAD_STEPS);
    Word([first | (second << 32), tail[0], tail[1]])
}
