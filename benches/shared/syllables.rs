//! An utterance whose syllables can be found again behind the vocoder, to time its delay.

use std::{
    f32::consts::TAU,
    time::{Duration, Instant},
};

use r6dc_r6::i1::FRAME_PERIOD;

use super::report::millis;

/// An utterance is this many syllables, each 200 ms of silence and then 100 ms of a vowel.
pub const SYLLABLES: usize = 7;
pub const UTTERANCE: Duration = SAMPLE.saturating_mul((SYLLABLES * SYLLABLE) as u32);
const SYLLABLE: usize = 2400;
const SILENT: usize = 1600;
const LOUD: f32 = 1500.0;
const SAMPLE: Duration = Duration::from_micros(125);

pub fn utterance() -> Vec<i16> {
    let vowel =
        |n: usize| (1..8).map(|k| 4000.0 * (TAU * (k * n % 50) as f32 / 50.0).sin() / k as f32).sum::<f32>();
    (0..SYLLABLES * SYLLABLE).map(|n| if n % SYLLABLE < SILENT { 0 } else { vowel(n) as i16 }).collect()
}

/// Finds where syllables begin.
pub struct Ear {
    quiet: usize,
}

impl Default for Ear {
    fn default() -> Self {
        Self { quiet: SILENT }
    }
}

impl Ear {
    /// When each onset sounds, if the samples are played from now on.
    pub fn onsets(&mut self, samples: impl IntoIterator<Item = f32>) -> Vec<Instant> {
        let mut onsets = Vec::new();
        for (n, sample) in (0..).zip(samples) {
            if sample.abs() > LOUD && self.quiet >= SILENT / 2 {
                onsets.push(Instant::now() + SAMPLE * n);
            }
            self.quiet = if sample.abs() > LOUD { 0 } else { self.quiet + 1 };
        }
        onsets
    }
}

/// The delay of each onset in milliseconds, for a simulated radio that `began` to transmit then.
pub fn delays(began: Instant, onsets: Vec<Instant>) -> Vec<f64> {
    // The simulator has each frame at once. A microphone would have needed 20 ms to collect it.
    let spoken = |n: usize| began - FRAME_PERIOD + SAMPLE * (n * SYLLABLE + SILENT) as u32;
    onsets.into_iter().enumerate().map(|(n, heard)| millis(heard - spoken(n))).collect()
}
