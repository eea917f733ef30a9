//! Slots, frames and multiframes (4.3.1).

use std::{
    ops::{Add, Sub},
    time::Duration,
};

use serde::Deserialize;

use crate::bits::{Bits, DecodeError, Element, Reader};

/// 85/6 ms, to the nanosecond.
pub const SLOT: Duration = Duration::from_nanos(14_166_667);
pub(crate) const FRAME: u64 = 4;
pub(crate) const MULTIFRAME: u64 = 18 * FRAME;

/// A count of slots. Slot 0 is the first of a multiframe on the trunked downlink.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tick(pub u64);

impl Add<u64> for Tick {
    type Output = Self;

    fn add(self, slots: u64) -> Self {
        Self(self.0 + slots)
    }
}

impl Add<Duration> for Tick {
    type Output = Self;

    fn add(self, time: Duration) -> Self {
        self + u64::from(u32::try_from(time.as_nanos().div_ceil(SLOT.as_nanos())).unwrap_or(u32::MAX))
    }
}

/// The slots from the second to the first, or 0.
impl Sub for Tick {
    type Output = u64;

    fn sub(self, earlier: Self) -> u64 {
        self.0.saturating_sub(earlier.0)
    }
}

/// A slot's place in its multiframe.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Position(u8);

impl Position {
    pub fn new(frame: u8, slot: u8) -> Option<Self> {
        ((1..=18).contains(&frame) && (1..=4).contains(&slot)).then(|| Self((frame - 1) * 4 + slot - 1))
    }

    /// By the numbering of the trunked downlink.
    pub fn of(tick: Tick) -> Self {
        Self((tick.0 % MULTIFRAME) as u8)
    }

    pub fn frame(self) -> u8 {
        self.0 / 4 + 1
    }

    pub fn slot(self) -> u8 {
        self.0 % 4 + 1
    }

    pub(crate) fn index(self) -> u64 {
        self.0.into()
    }

    pub(crate) fn is_slot_3_of(self, frames: &[u8]) -> bool {
        self.slot() == 3 && frames.contains(&self.frame())
    }

    pub(crate) fn carries_traffic(self) -> bool {
        self.slot() == 1 && self.frame() != 18
    }

    pub(crate) fn tells_of_occupation(self) -> bool {
        self.is_slot_3_of(&[6, 12, 18]) || (self.frame(), self.slot()) == (18, 1)
    }

    pub(crate) fn tells_of_reservation(self) -> bool {
        self.frame().is_multiple_of(6) && self.slot() % 2 == 1
    }
}

/// The slot counts from 0 and the frame from 1, by our reading: part 3 defines them.
impl Element for Position {
    fn put(&self, bits: &mut Bits) {
        bits.push(u32::from(self.slot()) - 1, 2);
        bits.push(self.frame().into(), 5);
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        let (slot, value) = (reader.number(2)?, reader.number(5)?);
        Self::new(value as u8, slot as u8 + 1)
            .ok_or(DecodeError::Reserved { element: "the frame number", value })
    }
}

/// The types of gateway (4.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
pub enum Kind {
    /// DM-GATE: radios hear each other directly.
    #[default]
    #[serde(rename = "gate")]
    Gate,
    /// A DM-REP/GATE on one carrier.
    #[serde(rename = "1a")]
    Repeater1A,
    /// A DM-REP/GATE on a pair of carriers.
    #[serde(rename = "1b")]
    Repeater1B,
}

impl Kind {
    pub(crate) fn repeats(self) -> bool {
        self != Self::Gate
    }

    /// Slots from the trunked downlink's slot to slot 1 of the slave link (13.4.1.1, 13.4.1.2.1, 13.4.1.2.3).
    pub(crate) fn lag(self) -> u64 {
        if self == Self::Repeater1B { 5 } else { 3 }
    }

    /// The link on which a radio that is master transmits.
    pub(crate) fn master_link(self) -> Link {
        if self.repeats() { Link::Master } else { Link::Slave }
    }
}

/// A DM-GATE has the slave link alone (13.4.1.2).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Link {
    #[default]
    Slave,
    Master,
}

impl Link {
    /// Slots by which the slave link lags the master link.
    pub(crate) const LAG: u64 = 3;

    pub(crate) fn lead(self) -> u64 {
        if self == Self::Master { Self::LAG } else { 0 }
    }
}

impl Element for Link {
    fn put(&self, bits: &mut Bits) {
        bits.put(&(*self == Self::Master));
    }

    fn take(reader: &mut Reader) -> Result<Self, DecodeError> {
        Ok(if reader.take()? { Self::Master } else { Self::Slave })
    }
}
