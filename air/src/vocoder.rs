//! Speech coding: Codec 2 at 3200 bit/s, standing in for the RP-CELP of PAS 0001-7.

mod corrector;
mod protection;
mod tag;

use std::fmt;

use codec2::{Codec2, Codec2Mode};

use self::protection::Parameters;
pub use self::{protection::receive, tag::Tag};
use crate::VoiceFrame;

pub const SAMPLE_RATE: u32 = 8000;
pub const FRAME_SAMPLES: usize = 160;

/// One frame of linear audio.
pub type Samples = [i16; FRAME_SAMPLES];

pub const SILENCE: Samples = [0; FRAME_SAMPLES];

/// Frames of [`SILENCE`] to send after the last of a transmission, to push its end through the codec's delay.
pub const FLUSH_FRAMES: usize = 2;

/// How far each of a run of lost frames lies below the last sound, in the codec's steps of 1.6 dB. The first
/// two hardly fade, because signalling steals that many from clear speech. The codec does the fading, so that
/// it also leads smoothly into the next good frame.
const FADE: [u64; 6] = [0, 1, 3, 6, 10, 15];

/// Codec 2 gives the energy in five Gray-coded bits, after two of voicing and seven of pitch.
fn quieter(parameters: Parameters, steps: u64) -> Parameters {
    const SHIFT: u32 = 50;
    let gray = parameters >> SHIFT & 0x1f;
    let energy = (0..5).fold(0, |energy, shift| energy ^ gray >> shift).saturating_sub(steps);
    parameters ^ (gray ^ energy ^ energy >> 1) << SHIFT
}

/// What voice frames hold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    #[default]
    Codec2,
    /// See [`Tag`].
    Tags,
}

impl Codec {
    fn start(self) -> Option<Box<Codec2>> {
        (self == Self::Codec2).then(|| Box::new(Codec2::new(Codec2Mode::MODE_3200)))
    }
}

/// Repairs a frame, changes the codec's bits, and protects them again.
pub(crate) fn transform(
    frame: &VoiceFrame,
    change: impl FnOnce([u8; 8]) -> Option<[u8; 8]>,
) -> Option<VoiceFrame> {
    let changed = change(protection::recover(frame)?.to_be_bytes())?;
    Some(protection::protect(Parameters::from_be_bytes(changed)))
}

/// Codes the speech of one talker.
pub struct Encoder {
    codec: Option<Box<Codec2>>,
}

impl Encoder {
    pub fn new() -> Self {
        Self::of(Codec::Codec2)
    }

    pub fn of(codec: Codec) -> Self {
        Self { codec: codec.start() }
    }

    pub fn encode(&mut self, samples: &Samples) -> VoiceFrame {
        let Some(codec) = &mut self.codec else { return protection::protect(tag::bits_of(samples)) };
        let mut bytes = [0; 8];
        codec.encode(&mut bytes, samples);
        protection::protect(Parameters::from_be_bytes(bytes))
    }

    /// Forgets the speech held in the codec, so that a transmission that was cut off does not open the next.
    pub fn reset(&mut self) {
        if self.codec.is_some() {
            *self = Self::new();
        }
    }
}

/// Turns voice frames back into speech.
///
/// The codec draws its noise from one generator per process, so two runs give the same speech but not the
/// same samples.
pub struct Decoder {
    codec: Option<Box<Codec2>>,
    last: Option<Parameters>,
    lost: usize,
}

impl Decoder {
    pub fn new() -> Self {
        Self::of(Codec::Codec2)
    }

    pub fn of(codec: Codec) -> Self {
        Self { codec: codec.start(), last: None, lost: 0 }
    }

    /// Repairs a damaged frame, or else conceals it.
    pub fn decode(&mut self, frame: &VoiceFrame) -> Samples {
        let Some(parameters) = protection::recover(frame) else { return self.conceal() };
        (self.last, self.lost) = (self.codec.is_some().then_some(parameters), 0);
        self.synthesise(parameters)
    }

    /// Stands in for a lost frame: the last sound goes on, and then fades out.
    pub fn conceal(&mut self) -> Samples {
        let (Some(last), Some(&steps)) = (self.last, FADE.get(self.lost)) else { return SILENCE };
        self.lost += 1;
        let mut samples = self.synthesise(quieter(last, steps));
        if self.lost == FADE.len() {
            // The codec's lowest energy is not yet silence.
            for (sample, left) in samples.iter_mut().zip((0..FRAME_SAMPLES).rev()) {
                *sample = (f32::from(*sample) * left as f32 / FRAME_SAMPLES as f32) as i16;
            }
        }
        samples
    }

    /// Forgets the last talker. Call it between transmissions.
    pub fn reset(&mut self) {
        if self.last.is_some() {
            *self = Self::new();
        }
    }

    fn synthesise(&mut self, parameters: Parameters) -> Samples {
        let Some(codec) = &mut self.codec else { return tag::samples_of(parameters) };
        let mut samples = SILENCE;
        codec.decode(&mut samples, &parameters.to_be_bytes());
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
    fn two_stolen_frames_leave_no_dip_and_a_longer_loss_fades_to_silence() {
        let mut decoder = Decoder::new();
        let heard = carry(&mut Encoder::new(), &mut decoder, &vowel(100.0, 10));
        let steady = level(&heard[9]);
        let levels = [(); 7].map(|()| level(&decoder.conceal()) / steady);
        assert!(levels[..2].iter().all(|level| (0.75..1.25).contains(level)), "{levels:?}");
        assert!(levels[2..].is_sorted_by(|a, b| a > b) && levels[6] == 0.0, "{levels:?}");
    }

    #[test]
    fn frames_of_noise_are_not_played() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut decoder = Decoder::new();
        for _ in 0..100 {
            assert_eq!(decoder.decode(&VoiceFrame(std::array::from_fn(|_| random.u8(..)))), SILENCE);
        }
    }

    #[test]
    fn noise_in_either_direction_leaves_the_codec_working() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        for byte in 0..=u8::MAX {
            decoder.decode(&protection::protect(Parameters::from_be_bytes([byte; 8])));
        }
        for _ in 0..5000 {
            decoder.decode(&protection::protect(random.u64(..)));
        }
        for _ in 0..200 {
            encoder.encode(&std::array::from_fn(|_| random.i16(..)));
            encoder.encode(&[random.choice([i16::MIN, i16::MAX]).unwrap(); FRAME_SAMPLES]);
        }
        let heard = carry(&mut encoder, &mut decoder, &vowel(125.0, 30));
        assert!((pitch(heard[20..].as_flattened()) - 125.0).abs() < 5.0);
    }
}
