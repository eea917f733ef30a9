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
/// The syllables take these pitch periods in turn, in samples. A stall may split a syllable, and the switch then
/// shortens the pauses, so only the pitch tells one from the next.
const PERIODS: [usize; 4] = [50, 72, 42, 60];
/// Longer than any period.
const SHORTEST_PAUSE: usize = 160;
/// A sound is judged by this many samples. A shorter one is no syllable.
const JUDGED: usize = 400;

pub fn utterance() -> Vec<i16> {
    let syllable = |&period: &usize| {
        let harmonic =
            move |k: usize, n: usize| (TAU * (k * n % period) as f32 / period as f32).sin() / k as f32;
        let vowel = move |n| (4000.0 * (1..8).map(|k| harmonic(k, n)).sum::<f32>()) as i16;
        std::iter::repeat_n(0, SILENT).chain((0..SYLLABLE - SILENT).map(vowel))
    };
    PERIODS.iter().cycle().take(SYLLABLES).flat_map(syllable).collect()
}

/// Finds where syllables begin.
pub struct Ear {
    quiet: usize,
    /// The sound that has yet to be judged, and when it began.
    sound: Option<(Instant, Vec<f32>)>,
    last_period: Option<usize>,
}

impl Default for Ear {
    fn default() -> Self {
        Self { quiet: SHORTEST_PAUSE, sound: None, last_period: None }
    }
}

impl Ear {
    /// When each onset sounds, if the samples are played from now on. One may be told by a later call.
    pub fn onsets(&mut self, samples: impl IntoIterator<Item = f32>) -> Vec<Instant> {
        let mut onsets = Vec::new();
        for (n, sample) in (0..).zip(samples) {
            if self.quiet >= SHORTEST_PAUSE {
                self.sound = (sample.abs() > LOUD).then(|| (Instant::now() + SAMPLE * n, Vec::new()));
            }
            self.quiet = if sample.abs() > LOUD { 0 } else { self.quiet + 1 };
            if let Some((_, sound)) = &mut self.sound {
                sound.push(sample);
            }
            if let Some((onset, sound)) = self.sound.take_if(|(_, sound)| sound.len() == JUDGED) {
                let period = period_of(&sound);
                if std::mem::replace(&mut self.last_period, period) != period {
                    onsets.push(onset);
                }
            }
        }
        onsets
    }
}

fn period_of(sound: &[f32]) -> Option<usize> {
    let likeness = |&lag: &usize| sound.iter().zip(&sound[lag..]).map(|(a, b)| a * b).sum::<f32>();
    PERIODS.into_iter().max_by(|one, other| likeness(one).total_cmp(&likeness(other)))
}

/// The delay of each onset in milliseconds, for a simulated radio that `began` to transmit then.
pub fn delays(began: Instant, onsets: Vec<Instant>) -> Vec<f64> {
    // The simulator has each frame at once. A microphone would have needed 20 ms to collect it.
    let spoken = |n: usize| began - FRAME_PERIOD + SAMPLE * (n * SYLLABLE + SILENT) as u32;
    onsets.into_iter().enumerate().map(|(n, heard)| millis(heard - spoken(n))).collect()
}
