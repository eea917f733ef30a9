//! Finds link frames in the receptions of one logical channel.
//!
//! Any block's number may be lost, so nothing follows the numbers from block to block. After each slot
//! the latest ones are instead matched against every length of link frame that could end there, and the
//! parity block and the FCS choose among the candidates of each.

use super::blocks::{self, Block, MOST_BLOCKS, NUMBERS};
use super::{LinkFrame, is_stuffing};
use crate::frame::{Candidate, Frame, Reception};

const MOST_SLOTS: usize = MOST_BLOCKS + 1;

/// How many more errors than the likeliest candidates a whole link frame may need.
const MOST_EXTRA_ERRORS: u8 = 3;

/// The most choices of blocks tried for one length. Each wrong one is a chance to fool the FCS.
const MOST_TRIALS: u32 = 48;

/// A frame decoded with fewer errors is not overruled by the parity block.
const DOUBTFUL_ERRORS: u8 = 3;

#[derive(Debug, Clone, Default)]
pub struct Reassembler {
    /// The latest slots that belong to no finished link frame.
    slots: Vec<Reception>,
    /// How many slots were lost since a voice frame, if nothing else came after it.
    lost_since_voice: Option<usize>,
}

impl Reassembler {
    /// Takes the channel's next slot, and gives the link frame that ends in it.
    pub fn push(&mut self, reception: &Reception) -> Option<LinkFrame> {
        match reception.best() {
            Some(Candidate { frame: Frame::Voice { .. }, .. }) => {
                // What was lost between two voice frames was most likely voice.
                let lost = self.lost_since_voice.replace(0).unwrap_or(0);
                self.slots.truncate(self.slots.len().saturating_sub(lost));
                return None;
            }
            Some(best) if best.errors < DOUBTFUL_ERRORS && is_stuffing(&best.frame) => {
                self.reset();
                return None;
            }
            Some(_) => self.lost_since_voice = None,
            None => self.lost_since_voice = self.lost_since_voice.map(|lost| lost.saturating_add(1)),
        }
        if self.slots.len() == MOST_SLOTS {
            self.slots.remove(0);
        }
        self.slots.push(*reception);
        let frame = NUMBERS.iter().rev().find_map(|numbers| {
            let start = self.slots.len().checked_sub(numbers.len())?;
            assemble(&self.slots[start..], numbers)
        })?;
        self.reset();
        Some(frame)
    }

    /// Whether no link frame has begun that could still be completed.
    pub fn is_idle(&self) -> bool {
        !(0..self.slots.len()).map(|start| &self.slots[start..]).any(|begun| {
            NUMBERS.iter().filter(|numbers| numbers.len() > begun.len()).any(|numbers| {
                missing(begun, numbers).is_some_and(|missing| missing.is_none() || begun.len() > 1)
            })
        })
    }

    pub fn reset(&mut self) {
        self.slots.clear();
        self.lost_since_voice = None;
    }
}

/// The blocks with this number that a slot may hold, and the errors that each needs beyond the best.
fn options(slot: &Reception, wanted: u8) -> impl Iterator<Item = (Block, u8)> {
    let least = slot.errors().unwrap_or(0);
    slot.candidates().filter_map(move |Candidate { frame, errors }| match frame {
        Frame::Data { number, block, .. } if number == wanted && !is_stuffing(&frame) => {
            Some((block, errors - least))
        }
        _ => None,
    })
}

fn is_doubtful(slot: &Reception) -> bool {
    slot.errors().is_none_or(|errors| errors >= DOUBTFUL_ERRORS)
}

/// `None` if the slots cannot have these numbers. Otherwise the one, if any, that parity must supply.
fn missing(slots: &[Reception], numbers: &[u8]) -> Option<Option<usize>> {
    let mut missing = None;
    for (index, (slot, &number)) in slots.iter().zip(numbers).enumerate() {
        if options(slot, number).next().is_none()
            && (!has_parity(numbers) || !is_doubtful(slot) || missing.replace(index).is_some())
        {
            return None;
        }
    }
    Some(missing)
}

fn has_parity(numbers: &[u8]) -> bool {
    numbers.len() > 2
}

/// Tries the choices of blocks, the likeliest first.
fn assemble(slots: &[Reception], numbers: &[u8]) -> Option<LinkFrame> {
    let missing = missing(slots, numbers)?;
    let mut search =
        Search { slots, numbers, missing, chosen: [[0; 8]; MOST_SLOTS], trials_left: MOST_TRIALS };
    (0..=MOST_EXTRA_ERRORS).find_map(|extra_errors| search.choose(0, extra_errors))
}

struct Search<'a> {
    slots: &'a [Reception],
    numbers: &'a [u8],
    missing: Option<usize>,
    chosen: [Block; MOST_SLOTS],
    trials_left: u32,
}

impl Search<'_> {
    /// Tries the choices for the slots from `index` on that need exactly `extra_errors`.
    fn choose(&mut self, index: usize, extra_errors: u8) -> Option<LinkFrame> {
        if self.trials_left == 0 {
            return None;
        }
        let slots = self.slots;
        let Some(slot) = slots.get(index) else {
            return if extra_errors == 0 { self.check() } else { None };
        };
        if self.missing == Some(index) {
            return self.choose(index + 1, extra_errors);
        }
        options(slot, self.numbers[index]).find_map(|(block, errors)| {
            self.chosen[index] = block;
            self.choose(index + 1, extra_errors.checked_sub(errors)?)
        })
    }

    fn check(&mut self) -> Option<LinkFrame> {
        let count = self.slots.len();
        if !has_parity(self.numbers) {
            return self.attempt(self.chosen, count);
        }
        let discrepancy = blocks::parity(&self.chosen[..count]);
        if self.missing.is_none() && discrepancy == [0; 8] {
            return self.attempt(self.chosen, count - 1);
        }
        (0..count).find_map(|suspect| {
            if !self.missing.map_or_else(|| is_doubtful(&self.slots[suspect]), |missing| missing == suspect) {
                return None;
            }
            let mut repaired = self.chosen;
            repaired[suspect] = blocks::parity(&[repaired[suspect], discrepancy]);
            self.attempt(repaired, count - 1)
        })
    }

    fn attempt(&mut self, blocks: [Block; MOST_SLOTS], count: usize) -> Option<LinkFrame> {
        self.trials_left = self.trials_left.checked_sub(1)?;
        LinkFrame::from_blocks(&blocks[..count])
    }
}
