//! The mobile on the control channel's uplink: random access (4.3.2.1), its TTI (5.3.2), and its turns on the link.

use std::collections::{BTreeSet, VecDeque};

use r6dc_service::Seconds;

use super::super::{
    RCH_COLLISION, RTIS, RadioTimers, acknowledged::Acknowledged, bare, short_frame, timers::slots,
};
use crate::{
    bearer::{ChannelId, ConnectionRef, Tpdu, Tti},
    frame::{Asb, Frame},
    link::{Command, LinkAddress, LinkFrame},
    message::{Cause, Tsdu},
};

/// Slots that a mobile waits for the cell's answer to an access.
const ANSWER_WAIT: u64 = 12;
/// The same once the cell has shown that it knows of the mobile's need.
const TURN_WAIT: u64 = 50;
/// A paged mobile that is not polled in this many slots says that it has come.
const PAGE_ANSWER_WAIT: u64 = 6;
/// After each failure the back-off doubles, up to two to this power in free slots.
const WIDEST_BACK_OFF: u32 = 7;
/// Beyond this, the oldest goes.
const MOST_SHORT_MESSAGES: usize = 16;

#[derive(Debug)]
pub(super) struct Access {
    timers: RadioTimers,
    random: fastrand::Rng,
    identity: Identity,
    link: Acknowledged,
    short_messages: VecDeque<Tsdu>,
    short_sequence: u8,
    /// The rest of the link frame that is going out.
    sending: VecDeque<Frame>,
    /// The cell has just given the mobile its turn, with this command.
    polled: Option<Command>,
    /// The cell lets random access begin in this slot.
    slot_is_free: bool,
    contention: Contention,
    /// Until this slot the cell is expected to poll unasked.
    turn_due: u64,
    open: BTreeSet<ConnectionRef>,
    /// T500, T501 or D503.
    stay_until: u64,
    paged_at: Option<u64>,
    /// Slots on the control channel with something to send, since the cell last answered.
    unanswered: u64,
    refused: bool,
    /// The data channel that the network has assigned, and the transaction that it is for (5.8.2).
    assigned: Option<(ChannelId, ConnectionRef)>,
    /// It follows `assigned` once the answer in hand is out.
    pub data_channel: Option<ChannelId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Identity {
    Random(u16),
    /// The cell has yet to open the link.
    Assigned(Tti),
    Connected(Tti),
}

#[derive(Debug, Default)]
struct Contention {
    attempts: u32,
    /// No new attempt before this slot.
    wait_until: u64,
    free_slots_to_skip: u32,
}

impl Access {
    pub fn new(timers: RadioTimers, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        Self {
            timers,
            identity: Identity::Random(random.u16(RTIS)),
            // All the mobiles of a cell learn of its return in the same slot.
            contention: Contention { free_slots_to_skip: random.u32(..8), ..Contention::default() },
            random,
            link: Acknowledged::default(),
            short_messages: VecDeque::new(),
            short_sequence: 0,
            sending: VecDeque::new(),
            polled: None,
            slot_is_free: false,
            turn_due: 0,
            open: BTreeSet::new(),
            stay_until: 0,
            paged_at: None,
            unanswered: 0,
            refused: false,
            assigned: None,
            data_channel: None,
        }
    }

    pub fn draw_seed(&mut self) -> u64 {
        self.random.u64(..)
    }

    /// Forgets the TTI, and all that waited to go under it.
    pub fn release(&mut self) {
        *self = Self::new(self.timers, self.draw_seed());
    }

    pub fn address(&self) -> LinkAddress {
        match self.identity {
            Identity::Random(rti) => LinkAddress(rti),
            Identity::Assigned(tti) | Identity::Connected(tti) => tti.into(),
        }
    }

    fn is_connected(&self) -> bool {
        matches!(self.identity, Identity::Connected(_))
    }

    pub fn has_work(&self) -> bool {
        self.link.backlog() > 0 || !self.short_messages.is_empty() || !self.sending.is_empty()
    }

    /// No frame is half sent, and no answer is due.
    pub fn is_idle(&self) -> bool {
        !self.has_work() && self.open.is_empty()
    }

    pub fn needs_control_channel(&self, slot: u64) -> bool {
        self.has_work() || slot < self.stay_until
    }

    pub fn send(&mut self, slot: u64, reference: ConnectionRef, tpdu: Tpdu) {
        if !self.is_connected() {
            // Only a registration goes without a link, and a new one replaces the last.
            self.link = Acknowledged::default();
        }
        self.follow_connection(slot, reference, &tpdu);
        self.link.push(reference, &tpdu);
    }

    pub fn send_short(&mut self, tsdu: Tsdu) {
        // PAS 0001-1-3, 6.2.3.4: a group is activated without a link too.
        if self.is_connected() || matches!(tsdu, Tsdu::UGroupActivation { .. }) {
            self.assigned = None;
            if self.short_messages.len() == MOST_SHORT_MESSAGES {
                // The first may be on air.
                self.short_messages.remove(1);
            }
            self.short_messages.push_back(tsdu);
        }
    }

    pub fn detach(&mut self, cause: Cause) {
        self.link = Acknowledged::default();
        self.short_messages.truncate(1);
        self.send_short(Tsdu::UDetach { cause });
    }

    fn follow_connection(&mut self, slot: u64, reference: ConnectionRef, tpdu: &Tpdu) {
        if slot >= self.stay_until {
            self.open.clear();
        }
        if let Tpdu::Data(Tsdu::DConnectDch { dch_low_layer: 0, channel }) = tpdu {
            self.assigned = Some((channel.channel_id, reference));
        }
        self.assigned.take_if(|(_, own)| *own == reference && matches!(tpdu, Tpdu::Disconnect(_)));
        match tpdu {
            Tpdu::Disconnect(_) => self.open.remove(&reference),
            _ => self.open.insert(reference),
        };
        self.linger(slot);
    }

    fn linger(&mut self, slot: u64) {
        self.stay_until =
            slot + slots(if self.open.is_empty() { self.timers.d503 } else { self.timers.t501 });
    }

    /// Speech is about to begin, and outweighs an answer that may come: the cell can page for that. A page that
    /// has come must be seen through first (4.3.2.2.1).
    pub fn stop_lingering(&mut self, slot: u64) {
        if self.paged_at.is_none() {
            self.open.clear();
            self.stay_until = self.stay_until.min(slot + slots(self.timers.d503));
        }
    }

    pub fn begin_slot(&mut self, is_free: bool) {
        (self.slot_is_free, self.polled) = (is_free, None);
    }

    pub fn on_page(&mut self, slot: u64, stay: Seconds) {
        if self.is_connected() {
            self.stay_until = self.stay_until.max(slot + slots(stay));
            self.paged_at.get_or_insert(slot);
        }
    }

    pub fn on_assignment(&mut self, rti: u16, tti: Option<u16>) {
        if self.identity == Identity::Random(rti)
            && let Some(tti) = tti.and_then(Tti::new)
        {
            self.identity = Identity::Assigned(tti);
        }
    }

    pub fn on_rch(&mut self, slot: u64, entries: [LinkAddress; 3]) {
        if entries.contains(&self.address()) {
            (self.turn_due, self.unanswered) = (slot + TURN_WAIT, 0);
        } else if entries.contains(&RCH_COLLISION) {
            // No answer is coming, so the back-off can begin.
            self.contention.wait_until = 0;
        }
    }

    pub fn on_frame(&mut self, slot: u64, frame: &LinkFrame) -> Option<(ConnectionRef, Tpdu)> {
        if frame.address != self.address() {
            return None;
        }
        match (frame.command, self.identity) {
            (Command::Dm, Identity::Connected(_)) => self.refused = true,
            (Command::Snrm, Identity::Assigned(tti) | Identity::Connected(tti)) => {
                self.identity = Identity::Connected(tti);
                self.take_turn(slot, frame.command);
            }
            (Command::Dach { sequence, .. }, _) if sequence == self.short_sequence => {
                if let Tsdu::UAnswerToPaging {} = self.short_messages.pop_front()? {
                    self.stay_until = self.stay_until.max(slot + slots(self.timers.t507));
                }
                self.short_sequence = (sequence + 1) % 8;
                (self.contention, self.unanswered) = (Contention::default(), 0);
            }
            (Command::I { .. } | Command::Rr { .. }, Identity::Connected(_)) => {
                self.take_turn(slot, frame.command);
                let (reference, tpdu) = self.link.receive(frame)?;
                self.follow_connection(slot, reference, &tpdu);
                return Some((reference, tpdu));
            }
            _ => {}
        }
        None
    }

    fn take_turn(&mut self, slot: u64, command: Command) {
        (self.polled, self.paged_at, self.unanswered) = (Some(command), None, 0);
        if self.short_messages.is_empty() {
            self.contention = Contention::default();
        }
        self.linger(slot);
    }

    /// Says whether the link has just been lost.
    pub fn supervise(&mut self, slot: u64) -> bool {
        if self.paged_at.take_if(|paged| slot >= *paged + PAGE_ANSWER_WAIT).is_some() && !self.has_work() {
            self.send_short(Tsdu::UAnswerToPaging {});
        }
        self.unanswered += u64::from(self.has_work());
        let is_stillborn = matches!(self.identity, Identity::Assigned(_))
            && self.unanswered > slots(self.timers.d700) * u64::from(self.timers.n700) + 2 * TURN_WAIT;
        let is_lost = self.refused || is_stillborn || self.unanswered > slots(self.timers.t208);
        if is_lost {
            self.release();
        }
        is_lost
    }

    pub fn transmit(&mut self, slot: u64) -> Option<Frame> {
        let next = match self.polled.take() {
            Some(poll) => Some(self.answer(slot, poll)),
            None if self.sending.is_empty() => self.contend(slot),
            None => None,
        };
        if let Some(frame) = next {
            self.sending = frame.frames(Asb::default()).into();
        }
        let frame = self.sending.pop_front();
        if self.sending.is_empty() {
            // A data channel polls without pause, so one that is silent for T501 has gone.
            self.assigned.take_if(|_| slot >= self.stay_until);
            self.data_channel = self.assigned.map(|(channel, _)| channel);
        }
        frame
    }

    fn answer(&mut self, slot: u64, poll: Command) -> LinkFrame {
        let address = self.address();
        let answer = if poll == Command::Snrm { bare(address, Command::Ua) } else { self.link.turn(address) };
        // The cell polls again after anything but RR.
        self.turn_due = if matches!(answer.command, Command::Rr { .. }) { 0 } else { slot + TURN_WAIT };
        answer
    }

    /// A DACH or RACH frame, if one is due and may begin in this slot.
    fn contend(&mut self, slot: u64) -> Option<LinkFrame> {
        let needs_turn = self.link.backlog() > 0
            && slot >= self.turn_due
            && !matches!(self.identity, Identity::Assigned(_));
        let is_due = needs_turn || !self.short_messages.is_empty();
        if !is_due || !self.slot_is_free || slot < self.contention.wait_until {
            return None;
        }
        if let Some(fewer) = self.contention.free_slots_to_skip.checked_sub(1) {
            self.contention.free_slots_to_skip = fewer;
            return None;
        }
        let attempts = self.contention.attempts + 1;
        let free_slots_to_skip = self.random.u32(..1 << (attempts + 1).min(WIDEST_BACK_OFF));
        self.contention = Contention { attempts, wait_until: slot + ANSWER_WAIT, free_slots_to_skip };
        let address = self.address();
        let Some(tsdu) = self.short_messages.front() else {
            return Some(bare(address, Command::Rr { nr: 0, poll: false }));
        };

        let command = Command::Dach { sequence: self.short_sequence, retry: attempts > 1 };
        Some(short_frame(address, command, tsdu))
    }
}
