//! A direct-mode radio that works through a gateway (clauses 5, 6 and 8).

mod access;
mod calls;
mod interface;
mod mail;
mod master;
mod registration;
mod survey;

use std::collections::VecDeque;

pub use self::interface::{Dial, Event, OutgoingData, RadioConfig, Registration};
use self::{
    access::Access,
    calls::{Membership, Setup},
    mail::Parcel,
    master::Master,
    registration::Registrar,
    survey::Survey,
};
use crate::{
    Burst, Link, LinkAddress, Ssi, Tick, Tsi,
    burst::{Colour, Pdu, Route},
    courier::Repetitions,
    mac::{Heard, Mac},
    message::{Message, MessageType, Priority, RequestLabel},
    turn::Turn,
};

/// In each slot, call [`Self::transmit`] and then [`Self::receive`]. Drain [`Self::poll_event`] after each input.
#[derive(Debug)]
pub struct Radio {
    config: RadioConfig,
    mac: Mac,
    turn: Turn,
    /// Its own at layer 2.
    address: LinkAddress,
    survey: Survey,
    step: Step,
    call: Option<Membership>,
    /// Whom it hears.
    talker: Option<LinkAddress>,
    /// PTT is down, and the floor is not yet won.
    press: Option<Priority>,
    setup: Option<Setup>,
    label: RequestLabel,
    /// It has hung up, and the gateway still holds the call.
    is_leaving: bool,
    outbox: VecDeque<Parcel>,
    repetitions: Repetitions,
    registrar: Registrar,
    events: VecDeque<Event>,
}

/// The one procedure that runs.
#[derive(Debug)]
enum Step {
    Idle,
    /// CALL SETUP ORIGINATING, until DT301 or DT302.
    Calling {
        until: Tick,
        is_acknowledged: bool,
    },
    /// DM-CONNECT is out, until DT307.
    Answering {
        until: Tick,
    },
    Access(Access),
    /// The gateway has its request to talk, until DT308 or DT309.
    Queued {
        until: Tick,
    },
    Master(Master),
    Data(Parcel),
    /// Until DT326.
    Registering {
        until: Tick,
    },
}

impl Radio {
    /// `now` may be any count of slots.
    pub fn new(config: RadioConfig, now: Tick) -> Self {
        let mut turn = Turn::new(config.seed);
        let repeated_frames = [config.timers.dn232.0, config.timers.dn233.0];
        Self {
            mac: Mac::new(now, config.kind, config.gateway, config.identity.mni, repeated_frames),
            address: match config.uses_pseudo_address {
                true => LinkAddress::Pseudo(Ssi::new(turn.below(1 << 24))),
                false => LinkAddress::True(config.identity.ssi),
            },
            survey: Survey::default(),
            step: Step::Idle,
            call: None,
            talker: None,
            press: None,
            setup: None,
            label: RequestLabel::new(turn.below(16)),
            is_leaving: false,
            outbox: VecDeque::new(),
            repetitions: Repetitions::default(),
            registrar: Registrar::default(),
            events: VecDeque::new(),
            turn,
            config,
        }
    }

    pub fn config(&self) -> &RadioConfig {
        &self.config
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// Begins the next slot.
    pub fn transmit(&mut self) -> Option<Burst> {
        self.mac.advance().or_else(|| match self.step {
            Step::Master(_) => self.occupy(),
            Step::Access(_) => self.try_access(),
            _ => None,
        })
    }

    /// Ends the slot.
    pub fn receive(&mut self, burst: Option<&Burst>) {
        let (own, link) = (self.address, self.link());
        let is_echo = |route: Route| route.source == own && !route.is_from_gateway;
        let received = self.mac.receive(burst, |other, route| other == link && !route.is_some_and(is_echo));
        // A request comes from one who may have lost the numbering.
        let is_of_master = received.sync.as_ref().is_none_or(|sync| {
            sync.route.is_from_gateway
                || matches!(sync.kind(), Ok(MessageType::Setup | MessageType::Occupied))
        });
        if let Some((link, position)) = received.numbering.filter(|_| is_of_master) {
            self.mac.follow(link, position);
        }
        for heard in received.heard {
            self.note(&heard);
            match heard {
                Heard::Presence(presence) => self.on_presence(&presence),
                Heard::Pdu(pdu) => self.on_pdu(&pdu),
                Heard::Incomplete(MessageType::SdsData, route) => self.on_incomplete_data(route),
                Heard::Traffic(colour, traffic)
                    if self.talker.map(|it| self.colour_of(it)) == Some(colour) =>
                {
                    self.events.push_back(Event::Traffic(traffic));
                }
                _ => {}
            }
        }
        self.advance();
    }

    fn on_pdu(&mut self, pdu: &Pdu) {
        let is_for_me = self.is_own(pdu.route.destination);
        match (&self.step, &pdu.message) {
            (Step::Master(_), _) => self.on_pdu_as_master(pdu),
            (Step::Data(_), Message::SdsAck(_) | Message::Reject(_) | Message::Preempt(_)) if is_for_me => {
                self.on_data_answer(pdu)
            }
            (_, Message::SdsData(data)) => self.on_data(pdu.route, data, true),
            (_, Message::SdsUdata(data)) => self.on_data(pdu.route, data, false),
            (_, Message::GRegisterAccept(_) | Message::GRegisterReject(_) | Message::GRegisterCancel(_))
                if is_for_me =>
            {
                self.on_registration_message(&pdu.message);
            }
            (Step::Access(_), Message::PreAccept(_) | Message::TxAccept | Message::Reject(_))
                if is_for_me =>
            {
                self.on_access_answer(pdu)
            }
            _ => self.on_call_message(pdu),
        }
    }

    fn advance(&mut self) {
        let now = self.mac.now;
        self.expire_survey();
        self.follow_survey();
        match self.step {
            Step::Calling { until, is_acknowledged } if now >= until => {
                self.on_setup_timeout(is_acknowledged)
            }
            Step::Answering { until } if now >= until => self.step = Step::Idle,
            Step::Queued { until } if now >= until => self.give_up_press(),
            Step::Registering { until } if now >= until => self.on_registration_timeout(),
            Step::Access(_) => self.advance_access(),
            Step::Master(_) => self.advance_master(),
            Step::Data(_) => self.advance_data(),
            _ => {}
        }
        if matches!(self.step, Step::Idle) && self.mac.busy_until <= now + 1 {
            self.choose_procedure();
        }
    }

    fn choose_procedure(&mut self) {
        let is_urgent = self.outbox.front().is_some_and(|it| it.courier.priority() == Priority::Emergency);
        if is_urgent {
            self.seek_channel_for_data();
        } else if self.is_leaving {
            self.seek_to_leave();
        } else if self.setup.is_some() || self.press.is_some() {
            self.seek_floor();
        } else if !self.outbox.is_empty() {
            self.seek_channel_for_data();
        } else {
            self.seek_registration();
        }
    }

    /// The link that it listens to.
    fn link(&self) -> Link {
        match self.step {
            Step::Master(_) | Step::Data(_) | Step::Registering { .. } => self.config.kind.master_link(),
            _ => Link::Slave,
        }
    }

    fn is_own(&self, address: LinkAddress) -> bool {
        address == self.address || address == LinkAddress::True(self.config.identity.ssi)
    }

    fn colour_of(&self, master: LinkAddress) -> Colour {
        Colour(self.config.gateway, master.number())
    }

    /// Its identity for layer 3, when layer 2 does not show it (6.2.1.3.4).
    fn calling(&self) -> Option<Tsi> {
        self.config.uses_pseudo_address.then_some(self.config.identity)
    }

    fn pdu(&self, destination: LinkAddress, message: Message) -> Pdu {
        Pdu { route: Route { is_from_gateway: false, source: self.address, destination }, message }
    }

    fn to_gateway(&self, message: Message) -> Pdu {
        self.pdu(LinkAddress::Absent, message)
    }
}
