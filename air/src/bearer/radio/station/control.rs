//! The control channel's superframe (4.1.1), and who gets each slot of the SDCH and of the uplink.

use std::collections::{BTreeMap, VecDeque};

use r6dc_tetrapol::GroupCall;

use super::{super::RCH_COLLISION, BaseStation};
use crate::{
    bearer::{ChannelId, Tti},
    frame::{Asb, Frame, Reception},
    link::{self, Command, FrameNumber, LinkAddress, LinkFrame, Reassembler, Slot},
    message::{CellDetails, Tsdu},
    transport,
};

/// The uplink is left free for random access at least this often, in slots, before another poll begins.
const FREE_SLOT_PERIOD: u64 = 6;
/// A reminder that has waited this many slots goes before the links.
const REMINDER_PATIENCE: u64 = 25;
/// Slots from an activation's last frame until its listeners are on the channel.
const SWITCH_OVER: u64 = 2;
/// Link frames that each queue holds. Beyond that the oldest goes, and is made good by a repeat.
const LONGEST_QUEUE: usize = 256;

#[derive(Debug, Default)]
pub(super) struct Control {
    /// The rest of the BCH or PCH block.
    fixed: VecDeque<Frame>,
    /// The rest of the link frame on the SDCH, and what its end sets off.
    sending: VecDeque<Frame>,
    purpose: Purpose,
    /// In order of urgency: answers, what has changed, its second copy, and what is repeated periodically.
    answers: VecDeque<LinkFrame>,
    news: VecDeque<(LinkFrame, Purpose)>,
    copies: VecDeque<LinkFrame>,
    reminders: VecDeque<Reminder>,
    /// The slot by which each announced channel has its listeners.
    switch_overs: BTreeMap<ChannelId, u64>,
    /// The next PCH wakes every terminal, or those of these groups (4.3.7.2).
    wakes_all: bool,
    activation_bitmap: [u8; 8],

    uplink: Reassembler,
    /// The last slot held a part of a frame that goes on.
    uplink_goes_on: bool,
    last_free_slot: u64,
    /// For the next RCH.
    accesses: Vec<LinkAddress>,
    collided: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Purpose {
    #[default]
    Other,
    Poll(Tti),
    Activation(ChannelId),
}

#[derive(Debug)]
struct Reminder {
    tsdu: Tsdu,
    since: u64,
    frames: VecDeque<LinkFrame>,
}

fn push_bounded<T>(queue: &mut VecDeque<T>, items: impl IntoIterator<Item = T>) {
    queue.extend(items);
    queue.drain(..queue.len().saturating_sub(LONGEST_QUEUE));
}

impl Control {
    pub fn answer(&mut self, frames: impl IntoIterator<Item = LinkFrame>) {
        push_bounded(&mut self.answers, frames);
    }

    pub fn acknowledge_access(&mut self, address: LinkAddress) {
        if self.accesses.len() < 3 && !self.accesses.contains(&address) {
            self.accesses.push(address);
        }
    }

    /// A datagram for one mobile, in order with the announcements.
    pub fn tell(&mut self, frames: Vec<LinkFrame>) {
        push_bounded(&mut self.news, frames.into_iter().map(|frame| (frame, Purpose::Other)));
    }

    pub fn announce(&mut self, tsdu: &Tsdu, frames: Vec<LinkFrame>) {
        // What waits may be outdated now, and must not come last.
        self.reminders.clear();
        if matches!(tsdu, Tsdu::DCallEnd { .. }) || self.copies.len() > 8 {
            self.copies.clear();
        }
        match tsdu {
            Tsdu::DGroupActivation { group, .. } if matches!(group.call(), Some(GroupCall::Talkgroup(_))) => {
                let bit = usize::from(group.group_id.get() % 64);
                self.activation_bitmap[bit / 8] |= 1 << (bit % 8);
            }
            Tsdu::DCallEnd { .. } => {}
            _ => self.wakes_all = true,
        }
        let purpose = tsdu.traffic_channel().map_or(Purpose::Other, |it| Purpose::Activation(it.channel_id));
        if purpose != Purpose::Other {
            self.copies.extend(frames.iter().cloned());
        }
        push_bounded(&mut self.news, frames.into_iter().map(|frame| (frame, purpose)));
    }

    pub fn remind(&mut self, since: u64, tsdu: Tsdu, frames: Vec<LinkFrame>) {
        if self.reminders.iter().all(|waiting| waiting.tsdu != tsdu) {
            push_bounded(&mut self.reminders, [Reminder { tsdu, since, frames: frames.into() }]);
        }
    }

    pub fn hears_uplink(&self) -> bool {
        self.uplink_goes_on
    }

    pub fn await_listeners(&mut self, channel: ChannelId, until: u64) {
        self.switch_overs.insert(channel, until);
    }

    pub fn is_announcing(&self, slot: u64, channel: ChannelId) -> bool {
        let activation = Purpose::Activation(channel);
        self.switch_overs.get(&channel).is_some_and(|until| slot < *until)
            || self.purpose == activation
            || self.news.iter().any(|(_, purpose)| *purpose == activation)
    }

    fn next_reminder(&mut self, waiting_since: u64) -> Option<LinkFrame> {
        let reminder = self.reminders.front_mut().filter(|reminder| reminder.since <= waiting_since)?;
        let frame = reminder.frames.pop_front();
        if reminder.frames.is_empty() {
            self.reminders.pop_front();
        }
        frame
    }

    fn rch(&mut self) -> Frame {
        let collision = std::mem::take(&mut self.collided).then_some(RCH_COLLISION);
        let mut entries = self.accesses.drain(..).chain(collision);
        link::rch_frame(std::array::from_fn(|_| entries.next().unwrap_or(LinkAddress::NONE)))
    }
}

impl BaseStation {
    pub(super) fn receive_control(&mut self, reception: &Reception) {
        let frame = self.control.uplink.push(reception);
        let is_garbled = frame.is_none() && reception.frame().is_none();
        self.control.collided |= is_garbled && self.control.last_free_slot + 1 == self.slot;
        self.control.uplink_goes_on = frame.is_none() && (is_garbled || !self.control.uplink.is_idle());
        if let Some(frame) = frame {
            self.on_link_frame(&frame);
        }
    }

    /// ASB Y = 1 bars random access in the slot.
    pub(super) fn control_frame(&mut self) -> Option<Frame> {
        let (slot, is_isolated) = (self.slot, self.is_isolated());
        let mut is_reserved = std::mem::take(&mut self.control.uplink_goes_on);
        let frame = match FrameNumber::wrapping(slot).slot(false) {
            Slot::Bch(0) => {
                self.control.fixed = self.bch()?.into();
                self.control.fixed.pop_front()
            }
            _ if is_isolated && self.control.fixed.is_empty() => None,
            Slot::Pch(0) => {
                self.control.fixed = self.pch().into();
                self.control.fixed.pop_front()
            }
            Slot::Bch(_) | Slot::Pch(_) => self.control.fixed.pop_front(),
            Slot::Rch => Some(self.control.rch()),
            Slot::Sdch => {
                if self.control.sending.is_empty() {
                    self.choose_link_frame(is_reserved);
                }
                self.control.sending.pop_front()
            }
        };
        // A DACH frame that began now would run into the answer to the poll.
        is_reserved |= matches!(self.control.purpose, Purpose::Poll(_)) && self.control.sending.len() <= 1;
        if self.control.sending.is_empty() {
            match std::mem::take(&mut self.control.purpose) {
                Purpose::Poll(tti) => self.links.on_polled(slot, tti),
                Purpose::Activation(channel) => self.control.await_listeners(channel, slot + 1 + SWITCH_OVER),
                Purpose::Other => {}
            }
        }
        self.control.switch_overs.retain(|_, until| slot < *until);
        if !is_reserved {
            self.control.last_free_slot = slot;
        }
        let mut frame = frame.unwrap_or_else(|| link::stuffing(slot as usize));
        let (Frame::Data { asb, .. } | Frame::Voice { asb, .. }) = &mut frame;
        asb.y = is_reserved;
        Some(frame)
    }

    fn choose_link_frame(&mut self, uplink_is_busy: bool) {
        let (slot, control) = (self.slot, &mut self.control);
        let may_poll = !uplink_is_busy && slot <= control.last_free_slot + FREE_SLOT_PERIOD;
        let other = |frame| (frame, Purpose::Other);
        let next = (control.answers.pop_front().map(other))
            .or_else(|| control.news.pop_front())
            .or_else(|| control.copies.pop_front().map(other))
            .or_else(|| control.next_reminder(slot.saturating_sub(REMINDER_PATIENCE)).map(other))
            .or_else(|| {
                let (tti, frame) = may_poll.then(|| self.links.next_poll(slot, None)).flatten()?;
                Some((frame, Purpose::Poll(tti)))
            })
            .or_else(|| control.next_reminder(slot).map(other));
        if let Some((frame, purpose)) = next {
            (control.sending, control.purpose) = (frame.frames(Asb::default()).into(), purpose);
        }
    }

    /// 5.1.2
    fn bch(&self) -> Option<Vec<Frame>> {
        let mut info = self.system_info.clone()?;
        info.bch = self.slot % 200 >= 100;
        if let CellDetails::Connected(cell) = &mut info.details {
            cell.superframe_cpt = (self.slot / 200 % 4096) as u16;
        }
        let information = transport::datagram(&Tsdu::DSystemInfo { info }.encode(), 0, 0).pop()?;
        Some(
            LinkFrame { address: LinkAddress::ALL, command: Command::Ui, information }.frames(Asb::default()),
        )
    }

    fn pch(&mut self) -> [Frame; 2] {
        let all = std::mem::take(&mut self.control.wakes_all).then_some(LinkAddress::ALL);
        let mut entries = self.links.unanswered().map(LinkAddress::from).chain(all);
        let addresses = std::array::from_fn(|_| entries.next().unwrap_or(LinkAddress::NONE));
        link::pch_frames(std::mem::take(&mut self.control.activation_bitmap), addresses)
    }
}
