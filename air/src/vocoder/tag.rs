//! Frames that carry a number in place of speech, so that a simulation can follow each utterance cheaply.
//!
//! As audio, a tag is the signs of the samples. It outlasts A-law and any gain, and a mix of two reads as none.

use std::num::NonZeroU32;

use super::{Parameters, SILENCE, Samples, protection};
use crate::VoiceFrame;

const LEVEL: i16 = 4000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tag(pub NonZeroU32);

impl Tag {
    pub fn frame(self) -> VoiceFrame {
        protection::protect(self.bits())
    }

    pub fn samples(self) -> Samples {
        samples_of(self.bits())
    }

    pub fn in_frame(frame: &VoiceFrame) -> Option<Self> {
        Self::in_bits(protection::recover(frame)?)
    }

    pub fn in_samples(samples: &Samples) -> Option<Self> {
        Self::in_bits(bits_of(samples))
    }

    /// The number, and then a check on it. Without the mask, a frame that is one sample late would pass as
    /// twice the number.
    fn bits(self) -> Parameters {
        let check = (u64::from(self.0.get()).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 29) as u32;
        u64::from(self.0.get()) << 32 | u64::from(check ^ 0x5555_5555)
    }

    fn in_bits(bits: Parameters) -> Option<Self> {
        NonZeroU32::new((bits >> 32) as u32).map(Self).filter(|tag| tag.bits() == bits)
    }
}

pub(super) fn bits_of(samples: &Samples) -> Parameters {
    samples[..64].iter().rev().fold(0, |bits, sample| bits << 1 | u64::from(*sample > 100))
}

pub(super) fn samples_of(bits: Parameters) -> Samples {
    let mut samples = SILENCE;
    if bits != 0 {
        for (place, sample) in samples[..64].iter_mut().enumerate() {
            *sample = if bits >> place & 1 == 1 { LEVEL } else { -LEVEL };
        }
        samples.copy_within(..64, 64);
        samples.copy_within(..32, 128);
    }
    samples
}
