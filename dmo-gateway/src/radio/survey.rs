//! The state of the channel, as a radio perceives it (4.2, 8.4.2, 8.4.3).

use super::Radio;
use crate::{
    Frames, Link, LinkAddress, Multiframes, Ssi, Tick,
    burst::{Pdu, Route},
    frame::FRAME,
    mac::{Heard, THIRD},
    message::*,
};

/// What follows an acceptance, until more is heard (13.4.3.1).
const ASSUMED_RESERVATION: Multiframes = Multiframes(5);
/// For the gateway to answer another radio's DM-GSETUP.
const ANSWER: Frames = Frames(6);
/// By which a gateway can be addressed when its own pseudo address is not known (13.5.2.1.3).
const ANY_GATEWAY: LinkAddress = LinkAddress::Pseudo(Ssi::new(0));

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum State {
    #[default]
    Free,
    Occupied,
    Reserved {
        requests: Option<RequestsBitmap>,
        invites_changeover: bool,
    },
    /// Short data or a registration. Only fragments can be pre-empted.
    Transaction {
        has_fragments: bool,
        is_in_call: bool,
    },
    Registration(AccessParameter),
    /// By a call that is not through this gateway.
    Foreign,
}

impl State {
    const CLOSED: Self = Self::Reserved { requests: None, invites_changeover: false };
}

#[derive(Debug, Default)]
pub(super) struct Survey {
    pub state: State,
    /// Absent while it is not known.
    pub master: LinkAddress,
    pub is_gateway_master: bool,
    /// The group or the radio whose call it is.
    pub call: LinkAddress,
    pub priority: Priority,
    /// When the master was last heard.
    pub heard: Tick,
    /// Why the last call ended.
    pub cause: ReleaseCause,
    until: Tick,
}

impl Radio {
    pub(super) fn note(&mut self, heard: &Heard) {
        let (now, end) = (self.mac.now, self.mac.countdown_end);
        match heard {
            Heard::Pdu(pdu) => self.note_pdu(pdu),
            Heard::DataBegins(route, header) => self.note_data(*route, header, true),
            Heard::Traffic(..) if self.survey.state == State::Occupied => self.survey.heard = now,
            Heard::Foreign(true) if self.survey.state == State::Foreign => self.note_free(now),
            Heard::Foreign(false) if matches!(self.survey.state, State::Free | State::Foreign) => {
                self.enter(State::Foreign, now + self.config.timers.dt207);
            }
            Heard::Presence(presence) => match presence.state {
                ChannelState::Free { ends_registration, .. } => {
                    if self.survey.state != State::Free {
                        self.survey.cause = ReleaseCause::LinkFailed;
                        self.note_free(end);
                    }
                    if ends_registration {
                        self.turn.note_preemption(end);
                    }
                }
                ChannelState::Registration { priority, remaining, access } => {
                    (self.survey.master, self.survey.is_gateway_master) = (ANY_GATEWAY, true);
                    (self.survey.call, self.survey.priority) = (LinkAddress::Absent, priority);
                    self.enter(
                        State::Registration(access),
                        self.mac.third_end(Link::Slave, now) + remaining.frames() * FRAME,
                    );
                }
                ChannelState::Occupied(priority) if self.survey.state != State::Occupied => {
                    (self.survey.master, self.survey.priority) = (LinkAddress::Absent, priority);
                    self.enter(State::Occupied, now + self.patience());
                }
                _ => {}
            },
            _ => {}
        }
    }

    fn note_pdu(&mut self, Pdu { route, message }: &Pdu) {
        let (now, end) = (self.mac.now, self.mac.countdown_end);
        match message {
            Message::Setup(call) | Message::Occupied(call) | Message::ConnectAck(call) => {
                self.note_call(*route, call.priority);
                self.enter(State::Occupied, now + self.patience());
            }
            Message::SetupPres(call) => {
                self.note_call(*route, call.priority);
                self.enter(State::CLOSED, now + self.patience());
            }
            // The gateway takes over, and says which requests it wants.
            Message::TxCeased(_) if !route.is_from_gateway => self.assume_reservation(),
            Message::Reserved(reservation)
            | Message::TxCeased(TxCeased { reservation, .. })
            | Message::GAck(GAck { reservation: Some(reservation), .. }) => {
                let Reservation { requests, invites_changeover, remaining, priority, .. } = *reservation;
                self.note_call(*route, priority);
                let until = self.mac.third_end(Link::Slave, now) + u64::from(remaining.get()) * THIRD;
                self.enter(
                    State::Reserved { requests, invites_changeover },
                    until.min(now + self.patience()),
                );
                self.survey.cause = ReleaseCause::Unknown;
            }
            Message::GSetup(_) if self.survey.state == State::Free => self.enter(State::CLOSED, end + ANSWER),
            Message::PreAccept(Purpose { is_new_call: true, .. }) => {
                self.mac.forget_fragments();
                self.survey.cause = ReleaseCause::Preempted;
                self.note_free(end);
                if self.is_own(route.destination) {
                    self.turn.claim(end)
                } else {
                    self.turn.note_preemption(end)
                }
            }
            Message::GConnect(_)
            | Message::GTxAccept(_)
            | Message::GPreAccept(_)
            | Message::TxAccept
            | Message::PreAccept(_) => {
                self.assume_reservation();
            }
            Message::Release(cause) => {
                self.survey.cause = *cause;
                self.note_free(end);
            }
            Message::SdsData(data) | Message::SdsUdata(data)
                if !matches!(self.survey.state, State::Transaction { has_fragments: true, .. }) =>
            {
                self.note_data(*route, &data.header, false);
            }
            Message::GRegisterRequest(GRegisterRequest { is_unsolicited: true, remaining, .. })
            | Message::GRegisterCancel(GRegisterCancel { remaining, .. })
                if self.survey.state == State::Free =>
            {
                let until = now + (1 + u64::from(remaining.get())) * FRAME;
                self.enter(State::Transaction { has_fragments: false, is_in_call: false }, until);
            }
            _ => {}
        }
    }

    fn note_call(&mut self, route: Route, priority: Priority) {
        let master = if route.source == LinkAddress::Absent { ANY_GATEWAY } else { route.source };
        (self.survey.master, self.survey.is_gateway_master) = (master, route.is_from_gateway);
        (self.survey.call, self.survey.priority) = (route.destination, priority);
    }

    fn note_data(&mut self, route: Route, header: &DataHeader, has_fragments: bool) {
        (self.survey.master, self.survey.is_gateway_master) = (route.source, route.is_from_gateway);
        if !header.is_in_call {
            (self.survey.call, self.survey.priority) = (LinkAddress::Absent, header.priority);
        }
        let until = self.mac.now + (1 + 2 * u64::from(header.remaining.get())) * FRAME;
        self.enter(State::Transaction { has_fragments, is_in_call: header.is_in_call }, until);
    }

    pub(super) fn assume_reservation(&mut self) {
        self.enter(State::CLOSED, self.mac.now + ASSUMED_RESERVATION);
    }

    pub(super) fn note_free(&mut self, end: Tick) {
        (self.survey.state, self.survey.call) = (State::Free, LinkAddress::Absent);
        self.turn.note_busy(end);
    }

    /// Short data in a call is over, and the gateway will reserve the channel again.
    pub(super) fn await_reservation(&mut self) {
        self.enter(State::CLOSED, self.mac.now + self.config.timers.dt208);
    }

    fn enter(&mut self, state: State, until: Tick) {
        (self.survey.state, self.survey.until, self.survey.heard) = (state, until, self.mac.now);
    }

    fn patience(&self) -> Frames {
        if self.call.is_some() { self.config.timers.dt221 } else { self.config.timers.dt207 }
    }

    pub(super) fn expire_survey(&mut self) {
        match self.survey.state {
            _ if self.mac.now + 1 < self.survey.until => {}
            State::Free => {}
            State::Transaction { is_in_call: true, .. } => self.await_reservation(),
            _ => {
                self.survey.cause = ReleaseCause::LinkFailed;
                self.note_free(self.survey.until);
            }
        }
    }
}
