//! The coder of one channel.

use super::content::{self, Kind};
use super::layout::Layout;
use super::word::Word;
use super::{
    Band, Bits, Direction, Frame, Reception, SYNC, Scrambling, information_sets, scrambler, viterbi,
};

/// Random bits come this near to a data frame once in 10^9 slots.
const MOST_DATA_ERRORS: u8 = 11;

/// In the sync word and the protected bits. Random bits come this near once in 280,000 slots.
const MOST_VOICE_ERRORS: u8 = 4;

/// A wrong scrambling constant fails about 42 of the 84 checks: one that fails this few is worth a try.
const MOST_FAILED_CHECKS: u32 = 22;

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

    /// The coder that sent these bits: the sync word gives its direction, and the code its scrambling.
    ///
    /// Only a UHF data frame may have errors. A voice frame is weak evidence, which another should confirm.
    pub fn search(band: Band, bits: &Bits) -> Option<Self> {
        let direction = if bits.sync_errors(Direction::Down) <= 3 { Direction::Down } else { Direction::Up };
        let body = Word::from(bits) ^ Self::new(band, Scrambling::MIN, direction).mask();
        [(Kind::Data, MOST_FAILED_CHECKS), (Kind::Voice, 0)].into_iter().find_map(|(kind, most_failed)| {
            let syndrome = kind.syndrome(Layout::of(band, kind).from_air.apply(body));
            let (scrambling, failed) = scrambler::nearest(band, kind, syndrome)?;
            let coder = Self::new(band, scrambling, direction);
            let decodes = || coder.receive(bits).frame().is_some_and(|frame| Kind::of(&frame) == kind);
            (failed <= most_failed && decodes()).then_some(coder)
        })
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
        let reception = self.correct(Kind::Data, data, MOST_DATA_ERRORS);
        match voice_errors {
            Some(most_errors) if reception.best().is_none() => self.correct(Kind::Voice, voice, most_errors),
            _ => reception,
        }
    }

    fn correct(&self, kind: Kind, coded: Word, most_errors: u8) -> Reception {
        match (self.band, kind) {
            (Band::Uhf, Kind::Data) => viterbi::data(coded, most_errors),
            (Band::Uhf, Kind::Voice) => viterbi::voice(coded, most_errors),
            (Band::Vhf, _) => information_sets::decode(kind, coded, most_errors),
        }
    }

    fn mask(&self) -> Word {
        scrambler::mask(self.scrambling) ^ Word([u64::from_le_bytes([self.direction.inversion(); 8]); 3])
    }
}
