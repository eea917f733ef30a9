//! The logical channels of a control channel.
//!
//! Only D_SYSTEM_INFO tells which slot is which. Slots are held back until one has come, at the start and
//! whenever the count is in doubt, and are then numbered backwards from it.

use std::collections::VecDeque;

use super::LogicalChannel;
use super::framer::Heard;
use super::listener::Listener;
use crate::frame::{Direction, Frame, Reception};
use crate::link::{Command, FrameNumber, LinkAddress, LinkFrame, Reassembler, Slot, read_rch};
use crate::message::{CellDetails, Tsdu};
use crate::transport::Datagrams;

/// Five superframes, in which ten D_SYSTEM_INFO are due.
const MOST_HELD: usize = 1000;

#[derive(Debug, Clone, Copy)]
struct Numbering {
    /// What turns a slot's index into its frame number.
    offset: u64,
    extra_pch: bool,
}

impl Numbering {
    /// What a link frame that ends in the slot `index` tells, if it is a D_SYSTEM_INFO.
    fn given_by(frame: &LinkFrame, index: u64) -> Option<Self> {
        if (frame.address, frame.command) != (LinkAddress::ALL, Command::Ui) {
            return None;
        }
        let tsdu = Datagrams::default().push(index, frame.address.0, &frame.information)?;
        let Ok(Tsdu::DSystemInfo { info }) = Tsdu::decode(&tsdu) else { return None };
        let last_number = 100 * u64::from(info.bch) + frame.slots() as u64 - 1;
        let extra_pch = matches!(info.details, CellDetails::Connected(cell) if cell.mux_type == 1);
        Some(Self { offset: last_number + 200 - index % 200, extra_pch })
    }

    fn place(self, index: u64) -> (FrameNumber, Slot) {
        let number = FrameNumber::wrapping(index + self.offset);
        (number, number.slot(self.extra_pch))
    }

    /// Whether a slot plainly holds something else than it should.
    fn is_contradicted_by(self, heard: &Heard) -> bool {
        let sure = || heard.reception.frame().filter(|_| heard.reception.errors() <= Some(2));
        match self.place(heard.index).1 {
            Slot::Rch => sure().is_some() && read_rch(&heard.reception).is_none(),
            Slot::Bch(0) => sure().is_some_and(|frame| !matches!(frame, Frame::Data { number: 1, .. })),
            _ => false,
        }
    }
}

#[derive(Default)]
pub(super) struct ControlChannel {
    numbering: Option<Numbering>,
    is_confirmed: bool,
    held: VecDeque<Heard>,
    /// Looks for D_SYSTEM_INFO in the slots that are held.
    scout: Reassembler,
    bch: Reassembler,
    sdch: Reassembler,
}

impl ControlChannel {
    pub fn push(&mut self, mut heard: Heard, listener: &mut Listener) {
        if heard.reception.best().is_some_and(|best| matches!(best.frame, Frame::Voice { .. })) {
            heard.reception = Reception::lost();
        }
        if heard.direction == Direction::Up {
            self.release(listener);
            if let Some(frame) = self.sdch.push(&heard.reception) {
                listener.link_frame(&heard, None, LogicalChannel::Sdch, frame);
            }
            return;
        }
        if let Some(numbering) = self.numbering {
            if heard.after_break {
                self.release(listener);
            }
            self.is_confirmed &= !heard.after_break && !numbering.is_contradicted_by(&heard);
        }
        if self.is_confirmed {
            self.route(&heard, listener);
        } else {
            self.hold(heard, listener);
        }
    }

    fn hold(&mut self, heard: Heard, listener: &mut Listener) {
        self.held.push_back(heard);
        let frame = self.scout.push(&heard.reception);
        if let Some(numbering) = frame.and_then(|frame| Numbering::given_by(&frame, heard.index)) {
            self.numbering = Some(numbering);
            self.is_confirmed = true;
            self.release(listener);
        } else if self.held.len() > MOST_HELD
            && let Some(oldest) = self.held.pop_front()
        {
            self.route(&oldest, listener);
        }
    }

    /// Decodes the slots that were held back, with the best numbering there is.
    pub fn release(&mut self, listener: &mut Listener) {
        while let Some(heard) = self.held.pop_front() {
            self.route(&heard, listener);
        }
    }

    fn route(&mut self, heard: &Heard, listener: &mut Listener) {
        let (number, slot) = self.numbering.map(|numbering| numbering.place(heard.index)).unzip();
        let (reassembler, channel) = match slot.unwrap_or(Slot::Sdch) {
            Slot::Bch(_) => (&mut self.bch, LogicalChannel::Bch),
            Slot::Sdch => (&mut self.sdch, LogicalChannel::Sdch),
            Slot::Pch(_) | Slot::Rch => return,
        };
        if slot == Some(Slot::Bch(0)) {
            reassembler.reset();
        }
        let Some(frame) = reassembler.push(&heard.reception) else { return };
        // An RCH block has a good FCS too, and only its place tells it from a link frame.
        if number.is_none() && frame.slots() == 1 {
            return;
        }
        if channel == LogicalChannel::Bch
            && let Some(numbering) = Numbering::given_by(&frame, heard.index)
        {
            self.numbering = Some(numbering);
        }
        listener.link_frame(heard, number, channel, frame);
    }
}
