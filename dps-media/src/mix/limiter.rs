//! Keeps a sum within 16 bits by turning it down, not by clipping it. It adds no delay, and changes
//! nothing that fits.

use r6dc_r6::i1::{FRAME_SAMPLES, Frame};

use super::Wide;

const CEILING: f32 = i16::MAX as f32;
/// How far the gain recovers in a frame: 0.3 dB.
const RELEASE: f32 = 1.035;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Limiter {
    gain: f32,
}

impl Default for Limiter {
    fn default() -> Self {
        Self { gain: 1.0 }
    }
}

impl Limiter {
    pub fn digest(self) -> u64 {
        self.gain.to_bits().into()
    }

    pub fn apply(&mut self, sum: &mut Wide) -> Frame {
        let before = self.gain;
        self.gain = (before * RELEASE).min(CEILING / peak(sum).max(CEILING));
        if before < 1.0 || self.gain < 1.0 {
            // The gain slides, and has arrived by the first sample that would not fit.
            let slide = sum.iter().position(|sample| sample.abs() * before > CEILING);
            let (sliding, rest) = sum.split_at_mut(slide.unwrap_or(FRAME_SAMPLES));
            ramp(sliding, before, self.gain);
            rest.iter_mut().for_each(|sample| *sample *= self.gain);
        }
        sum.map(round)
    }
}

/// Applies a gain that moves evenly, so that a change makes no click.
pub(super) fn ramp(samples: &mut [f32], from: f32, to: f32) {
    let step = (to - from) / samples.len() as f32;
    for (index, sample) in samples.iter_mut().enumerate() {
        *sample *= from + step * index as i32 as f32;
    }
}

/// Magnitudes are ordered as their bits are, and integers are compared in vectors where floats are not.
fn peak(samples: &Wide) -> f32 {
    let bits = samples.iter().fold(0, |peak, sample| sample.abs().to_bits().cast_signed().max(peak));
    f32::from_bits(bits.cast_unsigned())
}

/// For a sample that fits. Adding 1.5 × 2²³ leaves it rounded in the low bits; unlike `as`, this vectorises.
fn round(sample: f32) -> i16 {
    (sample + 12_582_912.0).to_bits() as i16
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn tone(amplitude: f32) -> Wide {
        std::array::from_fn(|n| amplitude * (n as f32 * std::f32::consts::TAU / 20.0).sin())
    }

    #[test]
    fn an_overload_keeps_its_shape_and_the_gain_comes_back() {
        let mut limiter = Limiter::default();
        limiter.apply(&mut tone(3.0 * CEILING));
        for (limited, expected) in limiter.apply(&mut tone(3.0 * CEILING)).into_iter().zip(tone(CEILING)) {
            assert!((f32::from(limited) - expected).abs() <= 1.0, "{limited} for {expected}");
        }
        let peaks: Vec<_> = (0..50).map(|_| limiter.apply(&mut tone(9000.0))[5]).collect();
        assert!(peaks.is_sorted() && peaks[0] < 3100 && peaks[49] == 9000, "{peaks:?}");
    }

    proptest! {
        #[test]
        fn no_sample_wraps_or_grows(frames in prop::collection::vec((0.0..40_f32, any::<[i16; 32]>()), 1..8)) {
            let mut limiter = Limiter::default();
            for (gain, samples) in frames {
                let sum: Wide = std::array::from_fn(|n| gain * f32::from(samples[n / 5]));
                for (limited, sample) in limiter.apply(&mut sum.clone()).map(f32::from).into_iter().zip(sum) {
                    prop_assert!(limited * sample >= 0.0 && limited.abs() <= sample.abs() + 0.5);
                }
            }
        }
    }
}
