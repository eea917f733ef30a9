//! The synthetic phrases that radios say by themselves.

use std::sync::{Arc, LazyLock};

use r6dc_air::{
    VoiceFrame,
    vocoder::{Encoder, FLUSH_FRAMES, FRAME_SAMPLES, SILENCE, Samples},
};
use serde::{Deserialize, Serialize};

use crate::wav;

/// 8 kHz mono audio for a radio to say.
pub type Speech = Arc<[i16]>;

/// Speech that has been through the vocoder already, which spares a large fleet the work.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CodedSpeech(pub(crate) Arc<[VoiceFrame]>);

impl CodedSpeech {
    pub fn repeat(frame: VoiceFrame, count: usize) -> Self {
        Self(std::iter::repeat_n(frame, count).collect())
    }

    pub fn new(speech: &[i16]) -> Self {
        let mut encoder = Encoder::new();
        Self(
            (0..)
                .map_while(|index| frame_of(speech, index))
                .map(|samples| encoder.encode(&samples))
                .collect(),
        )
    }
}

/// `None` after the speech, and the silence that flushes the vocoder.
pub(crate) fn frame_of(speech: &[i16], index: usize) -> Option<Samples> {
    let spoken = speech.chunks(FRAME_SAMPLES).nth(index).unwrap_or_default();
    let mut samples = SILENCE;
    samples[..spoken.len()].copy_from_slice(spoken);
    (index < speech.len().div_ceil(FRAME_SAMPLES) + FLUSH_FRAMES).then_some(samples)
}

/// The service that a radio's user belongs to, which decides what they say.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Service {
    Fire,
    Ambulance,
    Police,
}

/// What one service says.
pub(crate) struct Phrases {
    /// Each is a call and its reply.
    pub exchanges: [[Speech; 2]; 2],
    pub acknowledgement: Speech,
}

macro_rules! phrases {
    ($service:literal) => {
        Phrases {
            exchanges: [
                [phrases!($service, 1), phrases!($service, 2)],
                [phrases!($service, 3), phrases!($service, 4)],
            ],
            acknowledgement: phrases!($service, 5),
        }
    };
    ($service:literal, $number:literal) => {
        wav::read(include_bytes!(concat!("../clips/", $service, "-", $number, ".wav")))
            .expect("the built-in clips are WAV files")
            .into()
    };
}

impl Service {
    /// Its built-in synthetic phrases.
    pub fn clips(self) -> impl Iterator<Item = &'static Speech> {
        let phrases = self.phrases();
        phrases.exchanges.as_flattened().iter().chain([&phrases.acknowledgement])
    }

    pub(crate) fn phrases(self) -> &'static Phrases {
        static FIRE: LazyLock<Phrases> = LazyLock::new(|| phrases!("fire"));
        static AMBULANCE: LazyLock<Phrases> = LazyLock::new(|| phrases!("ambulance"));
        static POLICE: LazyLock<Phrases> = LazyLock::new(|| phrases!("police"));
        match self {
            Self::Fire => &FIRE,
            Self::Ambulance => &AMBULANCE,
            Self::Police => &POLICE,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_clip_is_short_audible_and_unclipped() {
        for phrases in [Service::Fire, Service::Ambulance, Service::Police].map(Service::phrases) {
            for clip in phrases.exchanges.as_flattened().iter().chain([&phrases.acknowledgement]) {
                let peak = clip.iter().map(|sample| sample.unsigned_abs()).max().unwrap();
                assert!((8000..32_000).contains(&clip.len()) && (8000..30_000).contains(&peak));
            }
        }
    }
}
