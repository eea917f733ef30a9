//! Emergencies, lost calls and messages: told once however many gates hear them, and lost neither with the link
//! nor with a restart.

mod backlog;
mod echoes;

use std::{collections::VecDeque, sync::Arc, time::Instant};

use r6dc_air::message::MailId;
use r6dc_r6::i3::{DacMessage, GateId, HandlerId, Serial, Signalling};
use r6dc_tetrapol::{Address, CallPriority, GroupCall};
use tracing::warn;

use self::{backlog::Backlog, echoes::Echoes};
use crate::outbox::Outbox;

/// Notices that only isolated gates have heard. One more drops the oldest, an emergency last.
const MOST_HELD: usize = 1024;

/// What makes two notices the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    /// With a digest of its sender and content.
    Message(MailId, u64),
    Situation(MailId, Address),
    Opened(HandlerId, GroupCall, Address),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Witness {
    pub gate: GateId,
    /// Cut off from the DAC (6.1.3).
    pub isolated: bool,
}

#[derive(Debug)]
pub(crate) struct Notices {
    echoes: Echoes<Subject>,
    held: VecDeque<(Subject, DacMessage)>,
    /// Apart, so that no flood of messages pushes out an emergency.
    emergencies: Backlog,
    others: Backlog,
    next_serial: u32,
    /// Since [`Self::poll_kept`].
    has_changed: bool,
}

fn is_emergency(message: &DacMessage) -> bool {
    match *message {
        DacMessage::SignallingInd { signalling: Signalling::Overload, priority, .. } => {
            priority == CallPriority::Emergency
        }
        DacMessage::StatusInd { .. } => false,
        _ => true,
    }
}

impl Notices {
    /// `kept` is what an earlier run could not be sure that the DCS has.
    pub fn new(seed: u32, kept: impl Iterator<Item = DacMessage>) -> Self {
        let mut notices = Self {
            echoes: Echoes::default(),
            held: VecDeque::new(),
            emergencies: Backlog::default(),
            others: Backlog::default(),
            // Neighbouring seeds give serials that lie far apart.
            next_serial: seed.wrapping_mul(0x9e37_79b1),
            has_changed: false,
        };
        kept.for_each(|message| notices.post(&mut Outbox::default(), message));
        notices
    }

    /// All that must outlast a restart, if it has changed.
    pub fn poll_kept(&mut self) -> Option<Vec<Arc<DacMessage>>> {
        let held = self.held.iter().map(|(_, message)| Arc::new(message.clone()));
        std::mem::take(&mut self.has_changed)
            .then(|| self.emergencies.messages().chain(self.others.messages()).chain(held).collect())
    }

    pub fn hear(
        &mut self,
        now: Instant,
        out: &mut Outbox,
        witness: Witness,
        subject: Subject,
        message: DacMessage,
    ) {
        match (self.echoes.is_new(now, subject, witness.gate), witness.isolated) {
            (true, false) => self.post(out, message),
            (true, true) => self.hold(subject, message),
            (false, false) => {
                let held = self.held.iter().position(|(held, _)| *held == subject);
                if held.and_then(|index| self.held.remove(index)).is_some() {
                    self.post(out, message);
                }
            }
            (false, true) => {}
        }
    }

    /// An isolated gate is back.
    pub fn release_held(&mut self, out: &mut Outbox) {
        while let Some((_, message)) = self.held.pop_front() {
            self.post(out, message);
        }
    }

    pub fn on_keep_alive(&mut self) {
        self.has_changed |= self.emergencies.on_keep_alive() | self.others.on_keep_alive();
    }

    /// A new link is up. A notification has no serial, so it goes again only while its channel `is_open`.
    pub fn replay(&mut self, out: &mut Outbox, is_open: impl Fn(HandlerId, GroupCall) -> bool) {
        self.emergencies.retain(|message| match *message {
            DacMessage::EmergencyNotification { handler, cell, .. } => {
                is_open(handler, GroupCall::Emergency(cell))
            }
            DacMessage::CrisisNotification { handler, channel, .. } => {
                is_open(handler, GroupCall::OpenChannel(channel))
            }
            _ => true,
        });
        self.emergencies.replay(out);
        self.others.replay(out);
    }

    fn hold(&mut self, subject: Subject, message: DacMessage) {
        if self.held.len() >= MOST_HELD {
            warn!("too much waits in gates that are cut off from the DAC; dropped the oldest");
            self.held.remove(self.held.iter().position(|(_, held)| !is_emergency(held)).unwrap_or(0));
        }
        self.held.push_back((subject, message));
        self.has_changed = true;
    }

    fn post(&mut self, out: &mut Outbox, mut message: DacMessage) {
        self.has_changed = true;
        if let DacMessage::SignallingInd { serial: serial @ None, .. }
        | DacMessage::StatusInd { serial: serial @ None, .. } = &mut message
        {
            *serial = Serial::new(self.next_serial);
            self.next_serial = self.next_serial.wrapping_add(1);
        }
        if is_emergency(&message) { &mut self.emergencies } else { &mut self.others }.post(out, message);
    }
}
