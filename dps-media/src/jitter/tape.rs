//! Decoded speech on its way out, which can be lengthened and shortened without changing its pitch.

use std::ops::RangeInclusive;

use r6dc_r6::i1::{FRAME_SAMPLES, Frame};

/// Pitch periods, from 200 Hz down to 67 Hz. A higher voice is matched by two of its periods.
pub const SHORTEST_PERIOD: usize = 40;
pub const LONGEST_PERIOD: usize = 120;
pub const LONGEST_CUT: usize = 2 * LONGEST_PERIOD;
/// Invented speech has faded out after this many frames, as in G.711 Appendix I.
pub const CONCEALED_FRAMES: usize = 3;

const HISTORY: usize = LONGEST_PERIOD + FRAME_SAMPLES;
const UNFADED: usize = FRAME_SAMPLES / 2;
const FADE: usize = CONCEALED_FRAMES * FRAME_SAMPLES - UNFADED;
const CUT_OVERLAP: usize = 80;
const RECOVERY_OVERLAP: usize = 32;
/// About -42 dBFS.
const QUIET_PEAK: u16 = 256;

#[derive(Debug)]
pub struct Tape {
    /// What has been played, then what is ready.
    samples: [i16; HISTORY + LONGEST_CUT + 2 * FRAME_SAMPLES],
    ready: usize,
    /// The last pitch period before a loss, and how many samples have been made from it.
    period: [i16; LONGEST_PERIOD],
    period_len: usize,
    invented: usize,
}

impl Default for Tape {
    fn default() -> Self {
        Self { samples: [0; _], ready: 0, period: [0; _], period_len: LONGEST_PERIOD, invented: 0 }
    }
}

impl Tape {
    pub fn ready(&self) -> usize {
        self.ready
    }

    /// Adds real speech. With `blend` it continues what was invented before it.
    pub fn push(&mut self, mut frame: Frame, blend: bool) {
        if blend && self.invented > 0 {
            for (n, sample) in frame[..RECOVERY_OVERLAP].iter_mut().enumerate() {
                *sample = cross_fade(self.invent(), *sample, n, RECOVERY_OVERLAP);
            }
        }
        self.invented = 0;
        self.write(&frame);
    }

    /// Adds a frame that repeats the last pitch period, ever fainter.
    pub fn conceal(&mut self) {
        if self.invented == 0 {
            self.find_period();
        }
        let frame = std::array::from_fn(|_| self.invent());
        self.write(&frame);
    }

    pub fn is_quiet(&self) -> bool {
        self.samples[HISTORY..][..self.ready].iter().all(|sample| sample.unsigned_abs() < QUIET_PEAK)
    }

    /// Removes whole pitch periods from the start of what is ready, and says how many samples that was.
    pub fn cut(&mut self, lengths: RangeInclusive<usize>) -> usize {
        let speech = &mut self.samples[HISTORY..][..self.ready];
        let length = best_match(&speech[..CUT_OVERLAP], lengths, |lag| &speech[lag..]);
        for n in 0..CUT_OVERLAP {
            speech[n] = cross_fade(speech[n], speech[n + length], n, CUT_OVERLAP);
        }
        speech.copy_within(CUT_OVERLAP + length.., CUT_OVERLAP);
        self.ready -= length;
        length
    }

    /// The next frame, filled up with silence.
    pub fn take(&mut self) -> Option<Frame> {
        if self.ready == 0 {
            return None;
        }
        let end = HISTORY + self.ready.max(FRAME_SAMPLES);
        self.samples[HISTORY + self.ready..end].fill(0);
        let frame = self.samples[HISTORY..].first_chunk().copied();
        self.samples.copy_within(FRAME_SAMPLES..end, 0);
        self.ready = self.ready.saturating_sub(FRAME_SAMPLES);
        frame
    }

    fn write(&mut self, frame: &Frame) {
        self.samples[HISTORY + self.ready..][..FRAME_SAMPLES].copy_from_slice(frame);
        self.ready += FRAME_SAMPLES;
    }

    fn find_period(&mut self) {
        let past = &self.samples[self.ready..][..HISTORY];
        let recent = &past[LONGEST_PERIOD..];
        let length =
            best_match(recent, SHORTEST_PERIOD..=LONGEST_PERIOD, |lag| &past[LONGEST_PERIOD - lag..]);
        self.period[..length].copy_from_slice(&past[HISTORY - length..]);
        // Its end is bent towards what came before its start, so that it loops without a click.
        let overlap = length / 4;
        let before = &past[HISTORY - length - overlap..];
        for (n, sample) in self.period[length - overlap..length].iter_mut().enumerate() {
            *sample = cross_fade(*sample, before[n], n, overlap);
        }
        self.period_len = length;
    }

    fn invent(&mut self) -> i16 {
        let sample = self.period[self.invented % self.period_len];
        let faded = self.invented.saturating_sub(UNFADED).min(FADE);
        self.invented += 1;
        cross_fade(sample, 0, faded, FADE)
    }
}

fn cross_fade(from: i16, to: i16, step: usize, steps: usize) -> i16 {
    (i32::from(from) + (i32::from(to) - i32::from(from)) * step as i32 / steps as i32) as i16
}

/// The lag at which the normalised correlation with `pattern` is highest; of equals, the longest.
fn best_match<'a>(pattern: &[i16], lags: RangeInclusive<usize>, at: impl Fn(usize) -> &'a [i16]) -> usize {
    let dot = |one: &[i16], other: &[i16]| {
        one.iter().zip(other).map(|(&a, &b)| i64::from(i32::from(a) * i32::from(b))).sum::<i64>() as f32
    };
    let mut best = (f32::MIN, *lags.start());
    for lag in lags {
        let candidate = &at(lag)[..pattern.len()];
        let score = dot(pattern, candidate) / (dot(candidate, candidate) + 1.0).sqrt();
        if score >= best.0 {
            best = (score, lag);
        }
    }
    best.1
}
