//! What a receiver makes of one slot.

use super::{Asb, Frame};

/// The most candidates kept for one slot.
const MOST_CANDIDATES: usize = 6;

/// A candidate is kept if it needs at most this many more errors than the best one.
pub(super) const MARGIN: u8 = 2;

/// A frame that may have been sent, and how many channel errors that would mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub frame: Frame,
    pub errors: u8,
}

/// The frames that may have been sent in one slot, the likeliest first. They all pass the CRC, and the
/// link layer chooses among them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Reception {
    candidates: [Option<Candidate>; MOST_CANDIDATES],
}

impl Reception {
    /// A slot in which nothing was heard.
    pub fn lost() -> Self {
        Self::default()
    }

    /// The frame, unless the slot holds noise or two frames are equally likely.
    pub fn frame(&self) -> Option<Frame> {
        self.leading_by(1)
    }

    /// The signalling bits of the likeliest frame, even if it has an equal.
    pub fn asb(&self) -> Option<Asb> {
        self.best().map(|best| best.frame.asb())
    }

    /// The channel errors that were corrected. In a voice frame, only those in the protected bits show.
    pub fn errors(&self) -> Option<u8> {
        self.best().map(|best| best.errors)
    }

    /// The frame if it has no rival at all: for content that has no check of its own.
    pub(crate) fn certain_frame(&self) -> Option<Frame> {
        self.leading_by(MARGIN + 1)
    }

    fn leading_by(&self, lead: u8) -> Option<Frame> {
        let best = self.best()?;
        self.candidates[1].is_none_or(|rival| rival.errors >= best.errors + lead).then_some(best.frame)
    }

    pub(crate) fn best(&self) -> Option<Candidate> {
        self.candidates[0]
    }

    pub(crate) fn candidates(&self) -> impl Iterator<Item = Candidate> {
        let most = self.errors().map_or(0, |errors| errors + MARGIN);
        self.candidates.iter().map_while(move |slot| slot.filter(|candidate| candidate.errors <= most))
    }

    /// Keeps a candidate if it is new and among the best.
    pub(super) fn offer(&mut self, candidate: Candidate) {
        if self.candidates.contains(&Some(candidate)) {
            return;
        }
        let is_worse = |slot: &Option<Candidate>| slot.is_none_or(|kept| kept.errors > candidate.errors);
        if let Some(place) = self.candidates.iter().position(is_worse) {
            self.candidates[place..].rotate_right(1);
            self.candidates[place] = Some(candidate);
        }
    }
}

impl From<Frame> for Reception {
    /// The frame, received without errors.
    fn from(frame: Frame) -> Self {
        let mut reception = Self::lost();
        reception.candidates[0] = Some(Candidate { frame, errors: 0 });
        reception
    }
}
