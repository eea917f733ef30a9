//! Alert tones, which a dispatcher sends to call for attention. The patterns are ours.

use std::f32::consts::TAU;

use r6dc_r6::i1::{FRAME_SAMPLES, Frame};

/// About 12 dB below full scale.
const AMPLITUDE: f32 = 8000.0;
const FRAMES: usize = 75;
/// Each pitch is a multiple of 50 Hz, so a frame holds whole cycles and frames join without a click.
const FRAMES_PER_SECOND: usize = 50;

/// Each lasts 1.5 s.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AlertTone {
    /// 1,000 Hz.
    Steady,
    /// 1,500 and 800 Hz in turn, 300 ms each.
    Warble,
    /// Three beeps of 1,000 Hz, 300 ms each.
    Pulsed,
}

impl AlertTone {
    pub fn frames(self) -> impl Iterator<Item = Frame> {
        (0..FRAMES).map(move |frame| {
            let hertz = match (self, frame / 15 % 2) {
                (Self::Steady, _) | (Self::Pulsed, 0) => 1000,
                (Self::Pulsed, _) => 0,
                (Self::Warble, 0) => 1500,
                (Self::Warble, _) => 800,
            };
            let step = TAU * (hertz / FRAMES_PER_SECOND) as f32 / FRAME_SAMPLES as f32;
            std::array::from_fn(|sample| (AMPLITUDE * (step * sample as f32).sin()) as i16)
        })
    }
}
