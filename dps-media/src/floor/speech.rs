//! Speech is numbered as it enters, so that copies which took different ways are known as the same.

use r6dc_r6::i1::Frame;

use crate::PositionId;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Stamp {
    /// A run of frames that all go to the same channels.
    pub passage: u64,
    /// Rises with each frame that enters the switch.
    pub serial: u64,
    /// `None` for a radio.
    pub by: Option<PositionId>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Spoken {
    pub stamp: Stamp,
    pub frame: Frame,
}

/// Numbers frames, passages, turns and transmissions.
#[derive(Debug, Default)]
pub(crate) struct Serials(u64);

impl Serials {
    pub fn take(&mut self) -> u64 {
        self.0 += 1;
        self.0
    }
}
