//! The emergency and the messages that a radio has to get to the network, and their retries.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use r6dc_air::{
    message::Cause,
    terminal::{OutgoingMessage, Request},
};

use super::{EmergencyState, RadioError};

/// Messages that a radio holds. More are refused.
pub(crate) const MOST_UNSENT: usize = 256;
const RETRY: Duration = Duration::from_millis(500);
/// The news of an emergency's channel may trail the answer. Words spoken in between would miss the channel.
const CHANNEL_WAIT: Duration = Duration::from_millis(200);

/// No retry can cure these.
const FINAL: [Cause; 6] = [
    Cause::CALLED_UNKNOWN,
    Cause::CALLER_BARRED,
    Cause::CALLED_BARRED,
    Cause::ADDRESS_UNPARSABLE,
    Cause::ENCRYPTION_ERROR,
    Cause::PRIORITY_ERROR,
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Emergency,
    Message,
    Other,
}

#[derive(Debug, Default)]
pub(super) struct Requests {
    emergency: Option<EmergencyState>,
    outbox: VecDeque<OutgoingMessage>,
    message_failure: Option<Cause>,
    /// Of the last other request.
    outcome: Option<Result<(), Cause>>,
    /// Oldest first. There are two while an emergency displaces a message.
    running: VecDeque<Kind>,
    retry_at: Option<Instant>,
    channel_wait: Option<Instant>,
}

impl Requests {
    pub fn emergency(&self) -> Option<EmergencyState> {
        self.emergency
    }

    pub fn unsent(&self) -> usize {
        self.outbox.len()
    }

    pub fn message_failure(&self) -> Option<Cause> {
        self.message_failure
    }

    pub fn outcome(&self) -> Option<String> {
        match self.outcome {
            _ if self.running.contains(&Kind::Other) => Some("running".into()),
            outcome => Some(outcome?.map_or_else(|cause| cause.to_string(), |()| "done".into())),
        }
    }

    /// The terminal has taken a request that is not tried again.
    pub fn on_started(&mut self) {
        self.running.push_back(Kind::Other);
    }

    /// Words wait for the channel of an emergency.
    pub fn holds_speech(&self) -> bool {
        self.running.contains(&Kind::Emergency) || self.channel_wait.is_some()
    }

    pub fn enqueue(&mut self, message: OutgoingMessage) -> Result<(), RadioError> {
        if !message.content.fits() {
            return Err(RadioError::TextTooLong);
        }
        if self.outbox.len() == MOST_UNSENT {
            return Err(RadioError::OutboxFull);
        }
        self.outbox.push_back(message);
        Ok(())
    }

    pub fn raise_emergency(&mut self) {
        if !self.running.contains(&Kind::Emergency) {
            (self.emergency, self.retry_at) = (Some(EmergencyState::Signalling), None);
        }
    }

    /// Says whether the radio has just left its emergency channel.
    pub fn follow_channel(&mut self, on_channel: bool) -> bool {
        if on_channel && self.emergency == Some(EmergencyState::Delivered) {
            self.emergency = Some(EmergencyState::Active);
        }
        self.emergency.take_if(|state| !on_channel && *state == EmergencyState::Active).is_some()
    }

    pub fn enter_direct_mode(&mut self) {
        self.emergency = Some(EmergencyState::DirectMode);
    }

    pub fn leave_direct_mode(&mut self) {
        self.emergency.take_if(|state| *state == EmergencyState::DirectMode);
    }

    pub fn switch_off(&mut self) {
        self.emergency = None;
    }

    /// Offers the terminal the request that is due, if any, and says whether there was one.
    pub fn offer(&mut self, now: Instant, idle: bool, terminal: impl FnOnce(Request) -> bool) -> bool {
        self.channel_wait.take_if(|until| *until <= now);
        self.retry_at.take_if(|at| *at <= now);
        if self.retry_at.is_some() || self.running.contains(&Kind::Emergency) {
            return false;
        }
        let (kind, request) = match self.outbox.front() {
            _ if self.emergency == Some(EmergencyState::Signalling) => (Kind::Emergency, Request::Emergency),
            Some(message) if idle && self.running.is_empty() => {
                (Kind::Message, Request::Send(message.clone()))
            }
            _ => return false,
        };
        if terminal(request) {
            self.running.push_back(kind);
        } else {
            self.retry_at = Some(now + RETRY);
        }
        true
    }

    pub fn on_proceeding(&mut self) {
        if self.running.front() == Some(&Kind::Emergency)
            && self.emergency == Some(EmergencyState::Signalling)
        {
            self.emergency = Some(EmergencyState::Waiting);
        }
    }

    pub fn on_ended(&mut self, now: Instant, failure: Option<Cause>) {
        match (self.running.pop_front(), failure) {
            (None, _) => {}
            (Some(Kind::Other), failure) => self.outcome = Some(failure.map_or(Ok(()), Err)),
            (Some(Kind::Message), Some(cause)) if !FINAL.contains(&cause) => {
                self.retry_at = Some(now + RETRY)
            }
            (Some(Kind::Message), _) => {
                self.outbox.pop_front();
                self.message_failure = failure;
            }
            (Some(Kind::Emergency), _) if self.emergency.is_none() => {}
            (Some(Kind::Emergency), None) => {
                (self.emergency, self.channel_wait) =
                    (Some(EmergencyState::Delivered), Some(now + CHANNEL_WAIT));
            }
            (Some(Kind::Emergency), Some(Cause::USER_REFUSAL | Cause::KEY_ERROR)) => {
                self.emergency = Some(EmergencyState::Refused)
            }
            (Some(Kind::Emergency), Some(_)) => {
                (self.emergency, self.retry_at) = (Some(EmergencyState::Signalling), Some(now + RETRY));
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        r6dc_service::earliest([self.retry_at, self.channel_wait])
    }
}
