//! Tones on the circuit (5.8.2.3). The specification names none; these follow ITU-T E.180 at 425 Hz.

use std::{
    f32::consts::TAU,
    time::{Duration, Instant},
};

use r6dc_r6::{
    i1::{FRAME_PERIOD, FRAME_SAMPLES, Frame, SILENCE},
    i3::{Cause, Tone},
};

use super::{Context, Gate, transaction::Procedure};

/// 425 Hz at 8 kHz is 17 cycles in 320 samples.
const CYCLES: usize = 17;
const SAMPLES: usize = 320;
const AMPLITUDE: f32 = 6000.0;
/// After a longer stall the missed frames are skipped, not sent in a burst.
const LONGEST_CATCH_UP: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub(super) struct TonePlayer {
    /// The cadence, in frames.
    on: usize,
    off: usize,
    position: usize,
    due: Instant,
}

impl TonePlayer {
    pub fn deadline(&self) -> Instant {
        self.due
    }

    fn poll_frame(&mut self, now: Instant) -> Option<Frame> {
        if now.checked_duration_since(self.due)? > LONGEST_CATCH_UP {
            self.due = now;
        }
        self.due += FRAME_PERIOD;
        let position = self.position;
        self.position = (position + 1) % (self.on + self.off);
        let sample = |index| {
            let phase = (position * FRAME_SAMPLES + index) * CYCLES % SAMPLES;
            (AMPLITUDE * (TAU * phase as f32 / SAMPLES as f32).sin()) as i16
        };
        Some(if position < self.on { std::array::from_fn(sample) } else { SILENCE })
    }
}

impl Gate {
    pub(super) fn start_tone(&mut self, cx: &mut Context, tone: Tone) -> Result<(), Cause> {
        if !self.procedure().is_some_and(Procedure::is_private) {
            return Err(Cause::ProtocolError);
        }
        let cadence = match tone {
            Tone::Off => None,
            Tone::RingBack => Some((50, 200)),
            Tone::Busy => Some((25, 25)),
            Tone::Congestion => Some((12, 13)),
            _ => return Err(Cause::RequestNotSupported),
        };
        // Speech is never covered.
        let cadence = cadence.filter(|_| !self.receiving);
        self.tone = cadence.map(|(on, off)| TonePlayer { on, off, position: 0, due: cx.now });
        self.play_tone(cx);
        Ok(())
    }

    pub(super) fn play_tone(&mut self, cx: &mut Context) {
        while let Some(frame) = self.tone.as_mut().and_then(|tone| tone.poll_frame(cx.now)) {
            self.send_voice(cx, &frame);
        }
    }
}
