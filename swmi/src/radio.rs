//! A simulated radio: the terminal that the gates use too, with a user and a loudspeaker.

mod loudspeaker;
mod talker;

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use r6dc_air::{
    bearer::{Downlink, Uplink},
    terminal::{CallRequest, Command, Event, Refusal, Terminal, TerminalConfig},
};
use r6dc_service::{Seconds, earliest};
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupCall, GroupId, Talkgroup};
use serde::Serialize;

use self::{
    loudspeaker::Loudspeaker,
    talker::{MOST_UTTERANCES, Talker},
};
use crate::{Config, RadioConfig, Service, Speech, wav};

/// What a radio's user can be asked to do.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Says this in the private call if there is one, or else on the selected group, once the channel is free.
    Talk(Speech),
    /// Places a private call; without `to`, to the centre.
    Call {
        to: Option<Address>,
        priority: CallPriority,
    },
    /// Does nothing if the call is answered already.
    Answer,
    HangUp,
}

/// Why a radio did nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RadioError {
    #[error("there is no simulated radio {0}")]
    Unknown(Address),
    #[error("the radio has no selected group and no private call to talk in")]
    NobodyListens,
    #[error("the radio already has {MOST_UTTERANCES} things to say; try again when it has said some")]
    QueueFull,
    #[error(transparent)]
    Refused(#[from] Refusal),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RadioStatus {
    pub address: Address,
    pub service: Service,
    pub cell: CellId,
    pub registered: bool,
    /// The selected group.
    pub talkgroup: Option<Talkgroup>,
    pub call: Option<CallStatus>,
    /// Why the last private call ended.
    pub last_release: Option<String>,
    pub transmitting: bool,
    pub receiving: bool,
    /// Who is being received, once that is known.
    pub talker: Option<Address>,
    /// Utterances not yet finished.
    pub queued: usize,
    /// Utterances that were given up or cut short, since the start.
    pub unsaid: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CallStatus {
    pub state: CallState,
    pub peer: Address,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CallState {
    Calling,
    Ringing,
    Answered,
    Connected,
}

#[derive(Debug, Default)]
struct Reception {
    talker: Option<Address>,
    frames: usize,
}

/// A transmission that a radio heard to its end.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Heard {
    pub talker: Address,
    pub frames: usize,
}

/// After any `handle_*`, drain `poll_transmit` and `poll_heard`.
#[derive(Debug)]
pub(crate) struct Radio {
    terminal: Terminal,
    service: Service,
    cell: CellId,
    talkgroup: Option<Talkgroup>,
    centre: Address,
    /// `None` leaves a call ringing.
    answer_after: Option<Duration>,
    has_link: bool,
    call: Option<CallStatus>,
    answer_at: Option<Instant>,
    last_release: Option<String>,
    reception: Option<Reception>,
    talker: Talker,
    loudspeaker: Loudspeaker,
    heard: VecDeque<Heard>,
}

impl Radio {
    pub fn new(address: Address, radio: &RadioConfig, config: &Config) -> Self {
        let mut terminal = TerminalConfig::new(address, radio.cell);
        // The longest recording must fit in one transmission, with its flush.
        terminal.timers.t600 = Seconds::from_secs(wav::LONGEST_SECONDS + 5);
        Self {
            terminal: Terminal::new(terminal),
            service: radio.service,
            cell: radio.cell,
            talkgroup: radio.group.and_then(|group| config.network.talkgroup(group)),
            centre: config.centre,
            answer_after: config.answer.automatic.then_some(config.answer.after.get()),
            has_link: false,
            call: None,
            answer_at: None,
            last_release: None,
            reception: None,
            talker: Talker::default(),
            loudspeaker: Loudspeaker::default(),
            heard: VecDeque::new(),
        }
    }

    pub fn address(&self) -> Address {
        self.terminal.address()
    }

    pub fn service(&self) -> Service {
        self.service
    }

    pub fn group(&self) -> Option<GroupId> {
        self.talkgroup.map(|talkgroup| talkgroup.group)
    }

    pub fn call_state(&self) -> Option<CallState> {
        self.call.map(|call| call.state)
    }

    pub fn has_link(&self) -> bool {
        self.has_link
    }

    /// Registered, and on its group.
    pub fn is_ready(&self) -> bool {
        self.terminal.is_registered() && self.terminal.selected() == self.talkgroup.map(GroupCall::Talkgroup)
    }

    /// Neither hearing anything nor having anything to say.
    pub fn is_quiet(&self) -> bool {
        self.reception.is_none() && self.talker.queued() == 0
    }

    pub fn status(&self) -> RadioStatus {
        RadioStatus {
            address: self.address(),
            service: self.service,
            cell: self.cell,
            registered: self.terminal.is_registered(),
            talkgroup: self.talkgroup,
            call: self.call,
            last_release: self.last_release.clone(),
            transmitting: self.talker.is_speaking(),
            receiving: self.reception.is_some(),
            talker: self.reception.as_ref().and_then(|reception| reception.talker),
            queued: self.talker.queued(),
            unsaid: self.talker.unsaid(),
        }
    }

    pub fn take_heard(&mut self, most_frames: usize) -> Vec<i16> {
        self.loudspeaker.take(most_frames)
    }

    pub fn handle_link_up(&mut self, now: Instant) {
        self.has_link = true;
        self.terminal.handle_link_up(now);
        self.advance(now);
    }

    pub fn handle_downlink(&mut self, now: Instant, downlink: Downlink) {
        self.terminal.handle_downlink(now, downlink);
        self.advance(now);
    }

    pub fn handle_action(&mut self, now: Instant, action: Action) -> Result<(), RadioError> {
        match action {
            Action::Talk(_) if self.call.is_none() && self.talkgroup.is_none() => {
                return Err(RadioError::NobodyListens);
            }
            Action::Talk(_) if self.talker.queued() == MOST_UTTERANCES => return Err(RadioError::QueueFull),
            Action::Talk(speech) => self.talker.enqueue(speech),
            Action::Call { to, priority } => {
                let peer = to.unwrap_or(self.centre);
                self.terminal.handle_command(now, Command::Call(CallRequest::new(vec![peer], priority)))?;
                self.set_call(Some(CallStatus { state: CallState::Calling, peer }));
            }
            Action::Answer
                if matches!(self.call_state(), Some(CallState::Answered | CallState::Connected)) => {}
            Action::Answer => {
                self.terminal.handle_command(now, Command::Answer)?;
                self.set_call_state(CallState::Answered);
            }
            Action::HangUp => self.terminal.handle_command(now, Command::HangUp)?,
        }
        self.advance(now);
        Ok(())
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if self.answer_at.take_if(|at| *at <= now).is_some()
            && let Err(error) = self.handle_action(now, Action::Answer)
        {
            tracing::warn!(radio = %self.address(), "cannot answer: {error}");
        }
        self.terminal.handle_timeout(now);
        self.advance(now);
    }

    pub fn poll_transmit(&mut self) -> Option<Uplink> {
        self.terminal.poll_transmit()
    }

    pub fn poll_heard(&mut self) -> Option<Heard> {
        self.heard.pop_front()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([self.terminal.poll_timeout(), self.talker.poll_timeout(), self.answer_at])
    }

    /// Lets the terminal and its user answer each other until neither has more to do.
    fn advance(&mut self, now: Instant) {
        loop {
            while let Some(event) = self.terminal.poll_event() {
                self.on_event(now, event);
            }
            let reachable = self.call_state().map_or(self.is_ready(), |state| state == CallState::Connected);
            let Some(command) = self.talker.poll_command(now, reachable && self.reception.is_none()) else {
                return;
            };
            if self.terminal.handle_command(now, command).is_err() {
                self.talker.on_floor_lost();
            }
        }
    }

    fn on_event(&mut self, now: Instant, event: Event) {
        match event {
            Event::Registered | Event::DirectoryChanged => self.select_group(now),
            Event::RegistrationRefused(cause) => {
                tracing::warn!(radio = %self.address(), "the network refused the registration: {cause}");
            }
            Event::LinkSilent => self.has_link = false,
            Event::Incoming(call) => {
                self.set_call(Some(CallStatus { state: CallState::Ringing, peer: call.caller }));
                self.answer_at = self.answer_after.map(|ring| now + ring);
            }
            Event::Connected { .. } => self.set_call_state(CallState::Connected),
            Event::Released { cause } => {
                self.set_call(None);
                self.last_release = Some(cause.to_string());
            }
            Event::ReceiveStarted => self.reception = Some(Reception::default()),
            Event::Talker { address, .. } => self.reception.get_or_insert_default().talker = Some(address),
            Event::Voice(frame) => {
                self.reception.get_or_insert_default().frames += 1;
                self.loudspeaker.play(frame);
            }
            Event::ReceiveEnded => {
                self.loudspeaker.end_transmission();
                if let Some(Reception { talker: Some(talker), frames }) = self.reception.take() {
                    self.heard.push_back(Heard { talker, frames });
                }
            }
            Event::TransmitStarted => self.talker.on_floor_granted(now),
            Event::TransmitEnded(_) | Event::PttRefused(_) => self.talker.on_floor_lost(),
            _ => {}
        }
    }

    /// The terminal keeps the choice, but takes it only once the network has delivered the group.
    fn select_group(&mut self, now: Instant) {
        if let Some(call) = self.talkgroup.map(GroupCall::Talkgroup)
            && self.terminal.selected().is_none()
            && self.terminal.directory().offers(call)
            && let Err(error) = self.terminal.handle_command(now, Command::Select(call))
        {
            tracing::warn!(radio = %self.address(), "cannot select {call}: {error}");
        }
    }

    /// A private call begins or ends, and so the audience changes.
    fn set_call(&mut self, call: Option<CallStatus>) {
        self.call = call;
        self.answer_at = None;
        self.talker.forget();
    }

    fn set_call_state(&mut self, state: CallState) {
        self.call = self.call.map(|call| CallStatus { state, ..call });
        self.answer_at = None;
    }
}
