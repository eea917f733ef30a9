//! A trace of the speech that enters and leaves a radio.

use r6dc_air::VoiceFrame;

use super::{Radio, RadioStatus};

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sound {
    /// As it was at that moment.
    pub radio: RadioStatus,
    pub frame: VoiceFrame,
    /// Otherwise it was played.
    pub is_spoken: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Sounds {
    pub noted: Vec<Sound>,
    last: Option<VoiceFrame>,
}

impl Radio {
    pub(super) fn note_sound(&mut self, frame: VoiceFrame, is_spoken: bool) {
        if self.sounds.as_mut().is_some_and(|sounds| sounds.last.replace(frame) != Some(frame)) {
            let sound = Sound { radio: self.status(), frame, is_spoken };
            self.sounds.get_or_insert_default().noted.push(sound);
        }
    }
}
