//! What layer 2 of the gateway and of a radio have in common: the numbering, repeated sending and reassembly.

mod receiving;
mod sending;

use std::collections::BTreeMap;

use self::receiving::Reassembly;
pub(crate) use self::{
    receiving::{Heard, Received},
    sending::Manner,
};
use crate::{
    Burst, GatewayAddress, Kind, Link, Mni, Position, Tick,
    burst::Route,
    frame::{FRAME, MULTIFRAME},
    message::MessageType,
};

/// Reservation time is counted in these, which end with frames 6, 12 and 18.
pub(crate) const THIRD: u64 = MULTIFRAME / 3;

#[derive(Debug)]
pub(crate) struct Mac {
    /// The slot in progress, or the last one.
    pub now: Tick,
    pub kind: Kind,
    pub gateway: GatewayAddress,
    pub mni: Mni,
    /// DN232 and DN233.
    pub repeated_frames: [u64; 2],
    /// When the announced reservation ends.
    pub reserved_until: Tick,
    /// When the last frame countdown that was heard ends.
    pub countdown_end: Tick,
    /// The same, with its fragments.
    pub quiet_until: Tick,
    /// When the last of its own sequences ends.
    pub busy_until: Tick,
    /// Added to a tick, it gives the position on the slave link.
    offset: u64,
    planned: BTreeMap<Tick, (Burst, Option<MessageType>)>,
    /// The sequences whose repetitions may still come, each with its end.
    recent: Vec<(Option<(MessageType, Route)>, Tick)>,
    reassembly: Option<Reassembly>,
}

impl Mac {
    pub fn new(now: Tick, kind: Kind, gateway: GatewayAddress, mni: Mni, repeated_frames: [u8; 2]) -> Self {
        Self {
            now,
            kind,
            gateway,
            mni,
            repeated_frames: repeated_frames.map(u64::from),
            reserved_until: now,
            countdown_end: now,
            quiet_until: now,
            busy_until: now,
            offset: 0,
            planned: BTreeMap::new(),
            recent: Vec::new(),
            reassembly: None,
        }
    }

    pub fn position(&self, link: Link, tick: Tick) -> Position {
        Position::of(tick + self.offset + link.lead())
    }

    pub fn here(&self, link: Link) -> Position {
        self.position(link, self.now)
    }

    /// Takes the numbering of a burst in this slot.
    pub fn follow(&mut self, link: Link, position: Position) {
        self.offset =
            (position.index() + 2 * MULTIFRAME - link.lead() - self.now.0 % MULTIFRAME) % MULTIFRAME;
    }

    /// Puts slot 1 of the slave link so many slots after slot 1 of the trunked downlink (13.4.7.15).
    pub fn lag_behind_network(&mut self, slots: u64) {
        self.offset = MULTIFRAME - slots;
    }

    /// The first slot 1 from `tick` on.
    pub fn frame_start(&self, link: Link, tick: Tick) -> Tick {
        tick + (FRAME - self.position(link, tick).index() % FRAME) % FRAME
    }

    /// The end of the frame 6, 12 or 18 that `tick` lies in or before.
    pub fn third_end(&self, link: Link, tick: Tick) -> Tick {
        tick + (THIRD - self.position(link, tick).index() % THIRD)
    }

    /// Nothing that was heard or planned reaches into the next slot.
    pub fn is_idle(&self) -> bool {
        self.quiet_until.max(self.busy_until) <= self.now + 1
    }

    /// A sequence begins on a free channel only in the last moment, so that all that could forbid it has been heard.
    pub fn is_before_frame(&self, link: Link) -> bool {
        self.here(link).slot() == 4
    }

    /// Begins the next slot, and gives what was planned for it.
    pub fn advance(&mut self) -> Option<Burst> {
        self.now = self.now + 1;
        self.planned.remove(&self.now).map(|(burst, _)| burst)
    }
}
