//! The coder of one channel.

use super::content::{self, Kind};
use super::layout::Layout;
use super::word::Word;
use super::{Band, Bits, Direction, Frame, Reception, SYNC, Scrambling, scrambler, viterbi};

/// Random bits come this near to a data frame once in 10^9 slots.
const MOST_DATA_ERRORS: u8 = 11;

/// In the sync word and the protected bits. Random bits come this near once in 280,000 slots.
const MOST_VOICE_ERRORS: u8 = 4;

/// Encodes and decodes the frames of one channel in one direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Coder {
    band: Band,
    scrambling: Scrambling,
    direction: Direction,
}

impl Coder {
    pub fn new(band: Band, scrambling: Scrambling, direction: Direction) -> Self {
        Self { band, scrambling, direction }
    }

    pub fn band(&self) -> Band {
        self.band
    }

    pub fn scrambling(&self) -> Scrambling {
        self.scrambling
    }

    pub fn direction(&self) -> Direction {
        self.direction
    }

    /// Bit 0 is that of a first frame: a [`super::Serialiser`] corrects it.
    pub fn encode(&self, frame: &Frame) -> Bits {
        let body = Layout::of(self.band, Kind::of(frame)).to_air.apply(content::encode(frame));
        Bits::from(body ^ self.mask() ^ Word([SYNC.into(), 0, 0]))
    }

    pub fn receive(&self, bits: &Bits) -> Reception {
        let body = Word::from(bits) ^ self.mask();
        let data = Layout::of(self.band, Kind::Data).from_air.apply(body);
        if Kind::Data.syndrome(data) == 0 {
            return Kind::Data.frame(Kind::Data.information(data)).into();
        }
        let voice = Layout::of(self.band, Kind::Voice).from_air.apply(body);
        let voice_errors = MOST_VOICE_ERRORS.checked_sub(bits.sync_errors(self.direction));
        if voice_errors.is_some() && Kind::Voice.syndrome(voice) == 0 {
            return Kind::Voice.frame(Kind::Voice.information(voice)).into();
        }
        // Data first: its 84 checks are far better evidence than the 30 of a voice frame.
        let reception = viterbi::data(data, MOST_DATA_ERRORS);
        match voice_errors {
            Some(most_errors) if reception.best().is_none() => viterbi::voice(voice, most_errors),
            _ => reception,
        }
    }

    fn mask(&self) -> Word {
        scrambler::mask(self.scrambling) ^ Word([u64::from_le_bytes([self.direction.inversion(); 8]); 3])
    }
}
