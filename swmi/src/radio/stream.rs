//! Speech that is passed on as it arrives, in bursts, and leaves at the pace of speech.

use std::{collections::VecDeque, sync::LazyLock};

use r6dc_air::{
    VoiceFrame,
    vocoder::{Encoder, FRAME_SAMPLES},
};

/// Direct mode sends no traffic in frame 18, so bursts come up to 113 ms apart.
const HELD_BACK_FRAMES: usize = 6;

static SILENCE: LazyLock<VoiceFrame> = LazyLock::new(|| Encoder::new().encode(&[0; FRAME_SAMPLES]));

#[derive(Debug, Default)]
pub(super) struct Stream {
    frames: VecDeque<VoiceFrame>,
    has_begun: bool,
    pub is_closed: bool,
}

impl Stream {
    pub fn push(&mut self, frame: VoiceFrame) {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.frames.extend([*SILENCE; HELD_BACK_FRAMES]);
        }
        self.frames.push_back(frame);
    }

    /// Silence while nothing has come, and `None` at the end.
    pub fn next_frame(&mut self) -> Option<VoiceFrame> {
        self.frames.pop_front().or((!self.is_closed).then(|| *SILENCE))
    }
}
