//! The two ends of one connection: version negotiation (5.3, 5.5.1) and keep-alive (5.5.2).
//!
//! A released link stays released. The next connection gets a new one.

#[cfg(test)]
mod tests;

use std::{collections::VecDeque, net::SocketAddr, time::Instant};

use r6dc_service::Seconds;
use serde::{Deserialize, Serialize};

use super::{DacMessage, DcsMessage, Version};

/// The timers of 5.5.2. The specification gives no values; the defaults are our own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LinkTimers {
    /// The time from one DCS_INTERFACE_REQ to the next.
    pub t100: Seconds,
    /// How much longer than T100 the DAC waits for it.
    pub t101: Seconds,
    /// How long the DCS waits for the answer.
    pub t102: Seconds,
}

impl Default for LinkTimers {
    fn default() -> Self {
        Self { t100: Seconds::from_secs(5), t101: Seconds::from_secs(3), t102: Seconds::from_secs(3) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkEvent {
    /// The version is agreed, and other messages may flow.
    Up(Version),
    /// The owner must close the connection.
    Released(ReleaseReason),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReleaseReason {
    #[error("the DCS sent no DCS_INTERFACE_REQ within T100 + T101")]
    DcsSilent,
    #[error("the DAC sent no DAC_INTERFACE_IND within T102")]
    DacSilent,
    #[error("interface version {0} is not supported")]
    UnsupportedVersion(Version),
    #[error("the interface version changed from {agreed} to {now} on a live connection")]
    VersionChanged { agreed: Version, now: Version },
    #[error("{0} came before the interface version was agreed")]
    NotNegotiated(&'static str),
}

#[derive(Debug, Clone, Copy)]
enum State {
    Negotiating,
    Up(Version),
    Released,
}

/// What both ends keep.
#[derive(Debug)]
struct Link {
    state: State,
    deadline: Instant,
    /// At most one `Up` and one `Released`.
    events: VecDeque<LinkEvent>,
}

impl Link {
    fn new(deadline: Instant) -> Self {
        Self { state: State::Negotiating, deadline, events: VecDeque::new() }
    }

    fn version(&self) -> Option<Version> {
        match self.state {
            State::Up(version) => Some(version),
            State::Negotiating | State::Released => None,
        }
    }

    fn deadline(&self) -> Option<Instant> {
        (!matches!(self.state, State::Released)).then_some(self.deadline)
    }

    fn is_due(&self, now: Instant) -> bool {
        self.deadline().is_some_and(|deadline| deadline <= now)
    }

    fn release(&mut self, reason: ReleaseReason) {
        self.state = State::Released;
        self.events.push_back(LinkEvent::Released(reason));
    }

    /// Takes the version of an interface exchange, and says whether the link is up after it.
    fn agree(&mut self, version: Version, highest: Version) -> bool {
        match self.state {
            State::Negotiating if (Version::FIRST..=highest).contains(&version) => {
                self.state = State::Up(version);
                self.events.push_back(LinkEvent::Up(version));
            }
            State::Negotiating => self.release(ReleaseReason::UnsupportedVersion(version)),
            State::Up(agreed) if agreed != version => {
                self.release(ReleaseReason::VersionChanged { agreed, now: version });
            }
            State::Up(_) | State::Released => {}
        }
        self.version().is_some()
    }

    /// Whether another message may pass. Negotiation is the first transaction (5.5.1).
    fn admits(&mut self, name: &'static str) -> bool {
        if matches!(self.state, State::Negotiating) {
            self.release(ReleaseReason::NotNegotiated(name));
        }
        self.version().is_some()
    }
}

/// The DCS's end: it proposes a version, and repeats the exchange every T100.
#[derive(Debug)]
pub struct DcsLink {
    link: Link,
    timers: LinkTimers,
    preferred: Version,
    circuits: Option<SocketAddr>,
    /// When the request that awaits its answer was made.
    asked: Option<Instant>,
    request: Option<DcsMessage>,
}

impl DcsLink {
    /// Starts on a connection that has just opened. The first request is ready at once.
    pub fn new(now: Instant, timers: LinkTimers, version: Version, circuits: Option<SocketAddr>) -> Self {
        let mut this =
            Self { link: Link::new(now), timers, preferred: version, circuits, asked: None, request: None };
        this.ask(now);
        this
    }

    /// Gives back a message that is not the link's own, while the link is up.
    pub fn handle_message(&mut self, now: Instant, message: DacMessage) -> Option<DacMessage> {
        let DacMessage::InterfaceInd { version, .. } = message else {
            return self.link.admits(message.name()).then_some(message);
        };
        if self.link.agree(version, self.preferred)
            && let Some(asked) = self.asked.take()
        {
            // Counted from the request, so that a slow answer does not use up the DAC's T101.
            self.link.deadline = now.max(asked + self.timers.t100);
        }
        None
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        match self.asked {
            _ if !self.link.is_due(now) => {}
            Some(_) => self.link.release(ReleaseReason::DacSilent),
            None => self.ask(now),
        }
    }

    pub fn poll_transmit(&mut self) -> Option<DcsMessage> {
        self.request.take()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.link.deadline()
    }

    pub fn poll_event(&mut self) -> Option<LinkEvent> {
        self.link.events.pop_front()
    }

    /// The agreed version, while the link is up.
    pub fn version(&self) -> Option<Version> {
        self.link.version()
    }

    fn ask(&mut self, now: Instant) {
        let version = self.version().unwrap_or(self.preferred);
        self.request = Some(DcsMessage::InterfaceReq { version, circuits: self.circuits, epoch: None });
        self.asked = Some(now);
        self.link.deadline = now + self.timers.t102;
    }
}

/// The DAC's end: it settles the version, and answers every request.
#[derive(Debug)]
pub struct DacLink {
    link: Link,
    timers: LinkTimers,
    highest: Version,
    circuits: Option<SocketAddr>,
    answers_owed: usize,
}

impl DacLink {
    /// Starts on a connection that has just been accepted.
    pub fn new(now: Instant, timers: LinkTimers, highest_version: Version) -> Self {
        let link = Link::new(now + timers.t100 + timers.t101);
        Self { link, timers, highest: highest_version, circuits: None, answers_owed: 0 }
    }

    /// Gives back a message that is not the link's own, while the link is up.
    pub fn handle_message(&mut self, now: Instant, message: DcsMessage) -> Option<DcsMessage> {
        let DcsMessage::InterfaceReq { version, circuits, .. } = message else {
            return self.link.admits(message.name()).then_some(message);
        };
        // 5.3 would let a DAC release a newer DCS; 5.5.1 has it offer its own highest version instead.
        if self.link.agree(version.min(self.highest), self.highest) {
            self.circuits = circuits.or(self.circuits);
            self.answers_owed += 1;
            self.link.deadline = now + self.timers.t100 + self.timers.t101;
        }
        None
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if self.link.is_due(now) {
            self.link.release(ReleaseReason::DcsSilent);
        }
    }

    pub fn poll_transmit(&mut self) -> Option<DacMessage> {
        self.answers_owed = self.answers_owed.checked_sub(1)?;
        self.version().map(|version| DacMessage::InterfaceInd { version, epoch: None })
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.link.deadline()
    }

    pub fn poll_event(&mut self) -> Option<LinkEvent> {
        self.link.events.pop_front()
    }

    /// The agreed version, while the link is up.
    pub fn version(&self) -> Option<Version> {
        self.link.version()
    }

    /// The DPS's end of the R6-I1 circuits, as the DCS last gave it.
    pub fn circuits(&self) -> Option<SocketAddr> {
        self.circuits
    }
}
