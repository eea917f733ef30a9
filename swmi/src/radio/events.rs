//! How a radio's user takes what the terminal tells.

use std::time::{Duration, Instant};

use r6dc_air::{
    message::ShortMessage,
    terminal::{Command, DataService, Event, IncomingCall, Notice, PttRefusal},
    vocoder::SAMPLE_RATE,
};
use r6dc_tetrapol::GroupCall;

use super::{CallState, CallStatus, Heard, Proxy, Radio, ReceivedData, ReceivedMessage, Reception};

/// Beyond this, the oldest goes.
pub(crate) const KEPT_MESSAGES: usize = 1000;
/// The ambience ends this much early, so that the vocoder's flush fits in.
const AMBIENCE_MARGIN: Duration = Duration::from_millis(200);

impl Radio {
    pub(super) fn on_event(&mut self, now: Instant, event: Event) {
        match event {
            Event::Registered | Event::DirectoryChanged => {
                self.display.refusal.take_if(|_| self.terminal.is_registered());
                self.follow_directory(now);
            }
            Event::RegistrationRefused(cause) => {
                let is_new = self.display.refusal.replace(cause.to_string()).is_none();
                if is_new {
                    tracing::warn!(radio = %self.address(), "the network refused the registration: {cause}");
                }
            }
            Event::LinkSilent | Event::Retuned => self.has_link = false,
            Event::Notice(notice) => {
                self.display.notice = Some(notice);
                if notice == Notice::EmergencyUnanswered && self.has_direct_mode {
                    self.switch(now, false);
                    self.requests.enter_direct_mode();
                }
            }
            Event::Data(received) => {
                let text = str::from_utf8(&received.data)
                    .ok()
                    .filter(|_| received.service != DataService::Datagram)
                    .map(str::to_owned);
                self.data.drain(..(self.data.len() + 1).saturating_sub(KEPT_MESSAGES));
                self.data.push_back(ReceivedData {
                    service: received.service,
                    from: received.from,
                    hex: hex::encode(&received.data),
                    text,
                });
            }
            Event::Activated { encrypted, .. } => self.display.encrypted = encrypted,
            Event::Deactivated { .. } => self.display.encrypted = false,
            Event::Incoming(call) => self.ring(now, call),
            Event::Connected { encrypted, .. } => {
                self.display.encrypted = encrypted;
                self.set_call_state(CallState::Connected);
            }
            Event::Released { cause } => {
                self.set_call(None);
                self.display.encrypted = false;
                self.proxy.iter_mut().for_each(|proxy| proxy.on_released(cause));
                self.last_release = Some(cause.to_string());
            }
            // Direct mode has no way to open a microphone.
            Event::Listened { .. } if self.proxy.is_some() => {
                _ = self.terminal.handle_command(now, Command::Ptt(false))
            }
            Event::Listened { duration, keypad_locked } => self.give_ambience(now, duration, keypad_locked),
            Event::Proceeding => self.requests.on_proceeding(),
            Event::RequestEnded { failure } => self.requests.on_ended(now, failure),
            Event::Message(message) => self.keep(message),
            Event::ReceiveStarted => {
                self.reception = Some(Reception::default());
                self.proxy.iter_mut().for_each(Proxy::on_reception_started);
            }
            Event::Talker { address, display } => {
                let reception = self.reception.get_or_insert_default();
                (reception.talker, reception.hidden) = (Some(address), !display);
            }
            Event::Alias(alias) => self.reception.get_or_insert_default().alias = Some(alias),
            Event::Voice(frame) => {
                self.reception.get_or_insert_default().frames += 1;
                match &mut self.proxy {
                    Some(proxy) => proxy.on_voice(frame),
                    None => self.loudspeaker.play(frame),
                }
                frame.into_iter().for_each(|frame| self.note_sound(frame, false));
            }
            Event::ReceiveEnded => {
                self.loudspeaker.end_transmission();
                if let Some(Reception { talker: Some(talker), frames, .. }) = self.reception.take() {
                    self.heard.push_back(Heard { talker, frames });
                    self.display.heard += 1;
                }
            }
            Event::TransmitStarted => {
                self.display.press_failure = None;
                self.talker.on_floor_granted(now);
            }
            Event::PttRefused(PttRefusal::Activation(cause)) => {
                self.display.press_failure = Some(cause.to_string());
                self.talker.on_floor_lost();
            }
            Event::TransmitEnded(_) | Event::PttRefused(_) => self.talker.on_floor_lost(),
            _ => {}
        }
    }

    fn ring(&mut self, now: Instant, call: IncomingCall) {
        let IncomingCall { caller: peer, display, subaddress, priority, silent, .. } = call;
        // The terminal answers a silent call by itself.
        let state = if silent { CallState::Answered } else { CallState::Ringing };
        self.set_call(Some(CallStatus { state, peer, priority, subaddress, silent, hidden: !display }));
        self.answer_at =
            (self.auto_answer && !silent && self.proxy.is_none()).then_some(now + self.answer_after);
    }

    /// What an open microphone picks up: the phrases of the radio's service, one after another.
    fn give_ambience(&mut self, now: Instant, length: Duration, keypad_locked: bool) {
        let samples = (length.saturating_sub(AMBIENCE_MARGIN) * SAMPLE_RATE).as_secs() as usize;
        let clips = self.service.phrases().exchanges.as_flattened();
        self.talker.overhear(
            now,
            clips.iter().flat_map(|clip| clip.iter().copied()).cycle().take(samples).collect(),
            keypad_locked,
        );
    }

    fn keep(&mut self, message: ShortMessage) {
        if self.inbox.len() == KEPT_MESSAGES {
            self.inbox.pop_front();
        }
        let ShortMessage { from, priority, application, content, .. } = message;
        self.inbox.push_back(ReceivedMessage::new(from, content, priority, application));
    }

    /// Selects the talkgroup once the network has delivered it, and leaves a channel that has closed.
    fn follow_directory(&mut self, now: Instant) {
        let directory = self.terminal.directory();
        // Until the cell's list is in, everything looks closed.
        if directory.coverages().next().is_none() {
            return;
        }
        let visit_over = self.visited.take_if(|channel| !directory.offers(*channel)).is_some();
        let delivered = self.talkgroup.is_some_and(|home| directory.offers(GroupCall::Talkgroup(home)));
        if self.terminal.emergency_channel().is_some() {
            return;
        }
        if visit_over && self.call.is_none() {
            self.talker.forget();
        }
        // The visit may have ended earlier, while the radio was on its emergency channel.
        let choice = self.visited.or(self.talkgroup.map(GroupCall::Talkgroup));
        if self.terminal.selected().map_or(delivered, |selected| Some(selected) != choice) {
            self.restore_selection(now);
        }
    }

    /// The terminal enters and leaves the channel of its own emergency by itself.
    pub(super) fn follow_emergency(&mut self, now: Instant) {
        if self.requests.follow_channel(self.terminal.emergency_channel().is_some()) {
            if self.call.is_none() {
                self.talker.forget();
            }
            self.restore_selection(now);
        }
    }

    pub(super) fn restore_selection(&mut self, now: Instant) {
        let choice = self.visited.or(self.talkgroup.map(GroupCall::Talkgroup));
        if let Err(error) =
            self.terminal.handle_command(now, choice.map_or(Command::Deselect, Command::Select))
        {
            tracing::warn!(radio = %self.address(), "cannot return to its group: {error}");
        }
    }
}
