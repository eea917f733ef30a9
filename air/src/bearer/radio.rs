//! The radio bearer: a terminal's [`Mobile`] and a cell's [`BaseStation`], which exchange one frame in each slot
//! of 20 ms. The access, link and paging rules are our own design around PAS 0001-3-1, 4.2 and 4.3.
//!
//! Both count time in slots. In a slot the downlink comes first, so a mobile may answer what it has just heard.

mod acknowledged;
mod mobile;
mod speech;
mod station;
mod timers;

use std::ops::RangeInclusive;

pub use self::{
    mobile::Mobile,
    station::{BaseStation, CarriedLink, Rti, StationEvent},
    timers::RadioTimers,
};
use super::{ChannelId, Tti};
use crate::{
    frame::{Band, Bits, Coder, Direction, Scrambling},
    link::{Command, FrameNumber, LinkAddress, LinkFrame},
    message::Tsdu,
};

/// Every cell's main control channel.
pub const CONTROL_CHANNEL: ChannelId = ChannelId::MIN;

/// The system constant of the control channel's downlink (4.1.1).
pub const CONTROL_SCRAMBLING: u8 = 67;

/// Our range of random identities (4.2.1.1.2).
const RTIS: RangeInclusive<u16> = 0x7001..=0x7ffe;

/// On an address, turns a D_RETURN into a page, and an RCH entry into a refusal.
const Z: u16 = 0x8000;
const RCH_COLLISION: LinkAddress = LinkAddress(Z | 0x5000);

/// The TSDU of a DACH frame has this length (4.2.2.3).
const SHORT_MESSAGE: usize = 10;

/// A talker listens for SCH_TI in this frame of each half superframe (PAS 0001-3-4, 5.3.5).
const SCH_TI_FRAME: u8 = 50;
/// It also listens this many slots after U_START_SPEECH, so that the loser of a race stops before its first word.
const SCH_TI_AFTER_START: u64 = 3;

/// One frame from a mobile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Burst {
    pub slot: u64,
    pub channel: ChannelId,
    pub bits: Bits,
}

/// All that a cell sends in one slot.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Airwaves {
    pub slot: u64,
    pub band: Band,
    pub carriers: Vec<(ChannelId, Bits)>,
}

impl Airwaves {
    pub fn on(&self, channel: ChannelId) -> Option<Bits> {
        self.carriers.iter().find(|(carrier, _)| *carrier == channel).map(|(_, bits)| *bits)
    }
}

impl From<Tti> for LinkAddress {
    fn from(tti: Tti) -> Self {
        Self(tti.get())
    }
}

fn coder(band: Band, scrambling: u8, direction: Direction) -> Coder {
    Coder::new(band, Scrambling::new(scrambling).unwrap_or(Scrambling::MIN), direction)
}

/// A link frame without information.
fn bare(address: LinkAddress, command: Command) -> LinkFrame {
    LinkFrame { address, command, information: Vec::new() }
}

/// The link frame of a short message.
fn short_frame(address: LinkAddress, command: Command, tsdu: &Tsdu) -> LinkFrame {
    let mut information = [&[tsdu.tsap()], &tsdu.encode()[..]].concat();
    information.resize(1 + SHORT_MESSAGE, 0);
    LinkFrame { address, command, information }
}

fn short_message_in(frame: &LinkFrame) -> Option<Tsdu> {
    Tsdu::decode(frame.information.get(1..)?).ok()
}

fn is_sch_ti(number: FrameNumber) -> bool {
    number.get() % 100 == SCH_TI_FRAME
}
