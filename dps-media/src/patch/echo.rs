//! Knows an echo by its content, so that a quick reply need not be shut out with it. The method is ours.
//!
//! Loudness and brightness, frame by frame, outlast a vocoder and a change of gain. What comes in is compared with
//! every stretch of what was lately sent.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use r6dc_r6::i1::{FRAME_SAMPLES, Frame};

/// A minute of sent speech.
const HISTORY: usize = 3000;
/// A frame below this level, in dB above one step of a sample, tells nothing.
const QUIET_DB: f32 = 50.0;
/// So many loud frames that match nothing are new speech.
const FRAMES_TO_CLEAR: usize = 10;
/// So many that still match are an echo.
const FRAMES_TO_CONDEMN: usize = 50;
/// Concealment and a vocoder may draw out the end by so many frames.
const OVERHANG: usize = 4;
/// The mean square of the differences, in dB², up to which two stretches are the same.
const TOLERANCE: f32 = 60.0;
/// The same for a sound that does not vary: two tones differ little.
const STEADY_TOLERANCE: f32 = 6.0;
/// Brightness varies less than loudness, and a vocoder keeps it better.
const BRIGHTNESS_WEIGHT: f32 = 3.0;

#[derive(Debug, Clone, Copy)]
struct Print {
    loudness: f32,
    brightness: f32,
}

impl Print {
    fn of(frame: &Frame) -> Self {
        let decibels = |sum: f32| 10.0 * (1.0 + sum / FRAME_SAMPLES as f32).log10();
        let loudness = decibels(frame.iter().map(|&sample| f32::from(sample).powi(2)).sum());
        let steps = frame.windows(2).map(|pair| (f32::from(pair[1]) - f32::from(pair[0])).powi(2));
        Self { loudness, brightness: decibels(steps.sum()) - loudness }
    }
}

/// What was lately sent on a patched channel.
#[derive(Debug, Default)]
pub(crate) struct Sent {
    prints: VecDeque<Print>,
    /// How many have left the front.
    forgotten: usize,
    last: Option<Instant>,
}

impl Sent {
    pub fn push(&mut self, now: Instant, window: Duration, frame: &Frame) {
        let stale = if self.is_recent(now, window) {
            usize::from(self.prints.len() == HISTORY)
        } else {
            self.prints.len()
        };
        self.prints.drain(..stale);
        self.forgotten += stale;
        self.prints.push_back(Print::of(frame));
        self.last = Some(now);
    }

    /// A check for speech that begins now, unless it is too late to be an echo.
    pub fn suspect(&self, now: Instant, window: Duration) -> Option<EchoCheck> {
        self.is_recent(now, window).then(EchoCheck::default)
    }

    fn is_recent(&self, now: Instant, window: Duration) -> bool {
        self.last.is_some_and(|last| now < last + window)
    }
}

/// The guess that the first loud frame was the sent frame `start`.
#[derive(Debug, Default)]
struct Alignment {
    start: usize,
    compared: f32,
    overhang: usize,
    gain: f32,
    squares: f32,
}

impl Alignment {
    fn matches(&self, tolerance: f32) -> bool {
        let mean_gain = self.gain / self.compared;
        self.overhang <= OVERHANG && self.squares / self.compared - mean_gain.powi(2) <= tolerance
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Echo,
    New,
}

#[derive(Debug, Default)]
pub(crate) struct EchoCheck {
    alignments: Vec<Alignment>,
    /// Frames since the first loud one, and the loud ones among them.
    frames: usize,
    loud: usize,
    /// The least and the greatest loudness among those.
    range: Option<(f32, f32)>,
}

impl EchoCheck {
    /// Takes the next frame, and gives the verdict once it is sure.
    pub fn hear(&mut self, frame: &Frame, sent: &Sent) -> Option<Verdict> {
        let print = Print::of(frame);
        if print.loudness < QUIET_DB {
            self.frames += usize::from(self.loud > 0);
            return None;
        }
        if self.loud == 0 {
            let starts = sent.forgotten..sent.forgotten + sent.prints.len();
            self.alignments.extend(starts.map(|start| Alignment { start, ..Alignment::default() }));
        }
        for alignment in &mut self.alignments {
            let index = (alignment.start + self.frames).checked_sub(sent.forgotten);
            let Some(original) = index.and_then(|index| sent.prints.get(index)) else {
                alignment.overhang += 1;
                continue;
            };
            let gain = print.loudness - original.loudness;
            alignment.compared += 1.0;
            alignment.gain += gain;
            alignment.squares +=
                gain.powi(2) + BRIGHTNESS_WEIGHT * (print.brightness - original.brightness).powi(2);
        }
        self.frames += 1;
        self.loud += 1;
        let (least, greatest) = self.range.unwrap_or((print.loudness, print.loudness));
        self.range = Some((least.min(print.loudness), greatest.max(print.loudness)));
        let sure_after = |verdict| if verdict == Verdict::New { FRAMES_TO_CLEAR } else { FRAMES_TO_CONDEMN };
        Some(self.verdict()).filter(|&verdict| self.loud >= sure_after(verdict))
    }

    /// The best guess so far. Mere quiet is not worth passing on.
    pub fn verdict(&self) -> Verdict {
        let Some((least, greatest)) = self.range else { return Verdict::Echo };
        let tolerance = TOLERANCE.min(STEADY_TOLERANCE + (greatest - least).powi(2));
        if self.alignments.iter().any(|alignment| alignment.matches(tolerance)) {
            Verdict::Echo
        } else {
            Verdict::New
        }
    }
}
