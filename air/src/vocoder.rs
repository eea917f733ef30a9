//! Speech coding: Codec 2 at 3200 bit/s, standing in for the RP-CELP of PAS 0001-7.
//!
//! The layout is our own. The codec's 64 bits lead the 120-bit voice frame, and the rest is zero.

use std::fmt;

use codec2::{Codec2, Codec2Mode};

use crate::VoiceFrame;

pub const SAMPLE_RATE: u32 = 8000;
pub const FRAME_SAMPLES: usize = 160;

/// One frame of linear audio.
pub type Samples = [i16; FRAME_SAMPLES];

pub const SILENCE: Samples = [0; FRAME_SAMPLES];

/// Frames of [`SILENCE`] to send after the last of a transmission, to push its end through the codec's delay.
pub const FLUSH_FRAMES: usize = 2;

const CODED_BYTES: usize = 8;

/// A run of lost frames fades to silence over this many.
const CONCEALED_FRAMES: usize = 3;

fn new_codec() -> Box<Codec2> {
    Box::new(Codec2::new(Codec2Mode::MODE_3200))
}

/// Codes the speech of one talker.
pub struct Encoder {
    codec: Box<Codec2>,
}

impl Encoder {
    pub fn new() -> Self {
        Self { codec: new_codec() }
    }

    pub fn encode(&mut self, samples: &Samples) -> VoiceFrame {
        let mut bytes = [0; 15];
        self.codec.encode(&mut bytes[..CODED_BYTES], samples);
        VoiceFrame(bytes)
    }

    /// Forgets the speech held in the codec, so that a transmission that was cut off does not open the next.
    pub fn reset(&mut self) {
        *self = Self::new();
    }
}

/// Turns voice frames back into speech.
///
/// The codec draws its noise from one generator per process, so two runs give the same speech but not the
/// same samples.
pub struct Decoder {
    codec: Box<Codec2>,
    last: Option<[u8; 15]>,
    lost: usize,
}

impl Decoder {
    pub fn new() -> Self {
        Self { codec: new_codec(), last: None, lost: 0 }
    }

    /// Decodes any frame, however damaged.
    pub fn decode(&mut self, frame: &VoiceFrame) -> Samples {
        (self.last, self.lost) = (Some(frame.0), 0);
        self.synthesise(&frame.0)
    }

    /// Stands in for a lost frame: the last sound goes on and fades out.
    pub fn conceal(&mut self) -> Samples {
        let Some(last) = self.last.filter(|_| self.lost < CONCEALED_FRAMES) else { return SILENCE };
        let mut samples = self.synthesise(&last);
        let fade = CONCEALED_FRAMES * FRAME_SAMPLES;
        for (sample, position) in samples.iter_mut().zip(self.lost * FRAME_SAMPLES..) {
            *sample = (f32::from(*sample) * (fade - position) as f32 / fade as f32) as i16;
        }
        self.lost += 1;
        samples
    }

    /// Forgets the last talker. Call it between transmissions.
    pub fn reset(&mut self) {
        if self.last.is_some() {
            *self = Self::new();
        }
    }

    fn synthesise(&mut self, bytes: &[u8; 15]) -> Samples {
        let mut samples = SILENCE;
        self.codec.decode(&mut samples, &bytes[..CODED_BYTES]);
        samples
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("lost", &self.lost).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    /// Below this level, a frame is inaudible beside speech.
    const QUIET: f32 = 30.0;

    fn phase(hertz: f32, sample: usize) -> f32 {
        TAU * hertz * sample as f32 / SAMPLE_RATE as f32
    }

    /// A sung note: the harmonics of a pitch, loudest around a formant at 600 Hz.
    fn vowel(pitch: f32, frames: usize) -> Vec<Samples> {
        let harmonic = |hertz: f32, n| 2000.0 / (1.0 + (hertz / 200.0 - 3.0).powi(2)) * phase(hertz, n).sin();
        let sample = |n| (1..=16).map(|number| harmonic(pitch * number as f32, n)).sum::<f32>();
        (0..frames).map(|frame| std::array::from_fn(|n| sample(frame * FRAME_SAMPLES + n) as i16)).collect()
    }

    fn level(samples: &[i16]) -> f32 {
        (samples.iter().map(|&sample| f32::from(sample).powi(2)).sum::<f32>() / samples.len() as f32).sqrt()
    }

    fn pitch(samples: &[i16]) -> f32 {
        let likeness = |lag: usize| {
            samples.iter().zip(&samples[lag..]).map(|(&a, &b)| i64::from(a) * i64::from(b)).sum::<i64>()
        };
        SAMPLE_RATE as f32 / (25..100).max_by_key(|&lag| likeness(lag)).unwrap() as f32
    }

    fn carry(encoder: &mut Encoder, decoder: &mut Decoder, frames: &[Samples]) -> Vec<Samples> {
        frames.iter().map(|frame| decoder.decode(&encoder.encode(frame))).collect()
    }

    #[test]
    fn pitch_and_level_survive() {
        for sung in [100.0, 125.0, 200.0] {
            let spoken = vowel(sung, 20);
            let heard = carry(&mut Encoder::new(), &mut Decoder::new(), &spoken);
            let steady = heard[10..].as_flattened();
            assert!((pitch(steady) / sung - 1.0).abs() < 0.04, "{sung} Hz became {}", pitch(steady));
            let gain = level(steady) / level(spoken.as_flattened());
            assert!((0.5..2.0).contains(&gain), "gain {gain} at {sung} Hz");
        }
    }

    #[test]
    fn flushing_brings_out_the_last_sound_and_leaves_nothing_behind() {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        let spoken = vowel(125.0, 10);
        carry(&mut encoder, &mut decoder, &spoken);
        let flushed = carry(&mut encoder, &mut decoder, &[SILENCE; FLUSH_FRAMES]);
        assert!(level(&flushed[0]) > level(&spoken[9]) / 2.0, "the end of the speech is in the flush");
        let after = carry(&mut encoder, &mut decoder, &[SILENCE; 3]);
        assert!(after.iter().all(|frame| level(frame) < QUIET), "{}", level(&after[0]));
    }

    #[test]
    fn a_transmission_that_was_cut_off_does_not_open_the_next() {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        carry(&mut encoder, &mut decoder, &vowel(125.0, 10));
        encoder.reset();
        decoder.reset();
        assert_eq!(decoder.conceal(), SILENCE);
        assert!(level(carry(&mut encoder, &mut decoder, &[SILENCE; 2]).as_flattened()) < QUIET);
    }

    #[test]
    fn lost_frames_fade_to_silence() {
        let mut decoder = Decoder::new();
        let heard = carry(&mut Encoder::new(), &mut decoder, &vowel(125.0, 10));
        let levels = [(); 4].map(|()| level(&decoder.conceal()));
        assert!(levels[0] > level(&heard[9]) / 2.0, "{levels:?}");
        assert!(levels.is_sorted_by(|a, b| a > b) && levels[3] == 0.0, "{levels:?}");
    }

    #[test]
    fn noise_in_either_direction_leaves_the_codec_working() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        for byte in 0..=u8::MAX {
            decoder.decode(&VoiceFrame([byte; 15]));
        }
        for _ in 0..5000 {
            decoder.decode(&VoiceFrame(std::array::from_fn(|_| random.u8(..))));
        }
        for _ in 0..200 {
            encoder.encode(&std::array::from_fn(|_| random.i16(..)));
            encoder.encode(&[random.choice([i16::MIN, i16::MAX]).unwrap(); FRAME_SAMPLES]);
        }
        let heard = carry(&mut encoder, &mut decoder, &vowel(125.0, 30));
        assert!((pitch(heard[20..].as_flattened()) - 125.0).abs() < 5.0);
    }
}
