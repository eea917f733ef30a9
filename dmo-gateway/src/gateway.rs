//! The gateway: a DM-GATE, or a DM-REP/GATE of type 1A or 1B.

mod call;
mod channel;
mod floor;
mod incoming;
mod mail;
mod mobility;
mod outgoing;
mod repeater;

use std::collections::{BTreeSet, VecDeque};

use self::{
    call::{Call, Phase},
    channel::Ousting,
    mail::Mail,
    mobility::Mobility,
};
use crate::{
    Burst, GatewayAddress, GatewayTimers, Kind, Link, LinkAddress, Mni, Position, Ssi, Tick, Traffic,
    burst::{Pdu, Route},
    frame::FRAME,
    mac::{Heard, Mac},
    message::{Message, MessageType, Priority, Registrations, Restriction, Validity},
    trunked::{CallId, Downlink, Timeslot, Uplink},
    turn::Turn,
};

/// Bursts of one transaction that may wait in the gateway: three seconds. Beyond that the oldest goes.
const MOST_BURSTS: usize = 51;
/// Slots by which the trunked uplink lags its downlink (figure 3).
const UPLINK_LAG: u64 = 2;

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GatewayConfig {
    pub kind: Kind,
    pub address: GatewayAddress,
    pub mni: Mni,
    /// The groups that it supports. Without a list, all.
    pub groups: Option<BTreeSet<Ssi>>,
    /// The radios that may use it. Without a list, all.
    pub users: Option<BTreeSet<Ssi>>,
    /// Outside a registration phase.
    pub registrations: Registrations,
    pub supports_short_data: bool,
    pub timers: GatewayTimers,
    pub seed: u64,
}

impl GatewayConfig {
    pub fn new(kind: Kind, address: GatewayAddress, mni: Mni) -> Self {
        Self {
            kind,
            address,
            mni,
            groups: None,
            users: None,
            registrations: Registrations::Permitted,
            supports_short_data: true,
            timers: GatewayTimers::default(),
            seed: 0,
        }
    }

    fn supports(&self, group: Ssi) -> bool {
        self.groups.as_ref().is_none_or(|groups| groups.contains(&group))
    }

    fn admits(&self, radio: Ssi) -> bool {
        self.users.as_ref().is_none_or(|users| users.contains(&radio))
    }
}

/// The gateway's one call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallState {
    /// Absent until the network has answered U-SETUP.
    pub id: Option<CallId>,
    pub is_group: bool,
    /// The group, or the direct-mode radio.
    pub party: Ssi,
    pub priority: Priority,
    /// Nobody talks, and nobody has asked to.
    pub is_at_rest: bool,
}

/// In each slot, call [`Self::transmit`] and then [`Self::receive`]. Drain [`Self::poll_uplink`] after each input.
#[derive(Debug)]
pub struct Gateway {
    config: GatewayConfig,
    mac: Mac,
    turn: Turn,
    /// 13.5.2.1.3
    pseudo: LinkAddress,
    has_network: bool,
    timeslot: Timeslot,
    call: Option<Call>,
    /// T308, for the call that was disconnected.
    disconnecting: Option<(CallId, Tick)>,
    ousting: Option<Ousting>,
    /// Until then, a call that is not through this gateway has the channel (DT267).
    foreign_until: Tick,
    next_presence: Tick,
    restriction: (Restriction, Validity),
    mail: Mail,
    mobility: Mobility,
    /// On its way to the trunked uplink.
    speech: VecDeque<Traffic>,
    uplink: VecDeque<Uplink>,
}

impl Gateway {
    /// It serves no radio until [`Downlink::Registered`].
    pub fn new(config: GatewayConfig) -> Self {
        let GatewayConfig { kind, address, mni, timers, .. } = config;
        let mut turn = Turn::new(config.seed);
        let mut mac = Mac::new(Tick(0), kind, address, mni, [timers.dn232.0, timers.dn233.0]);
        mac.lag_behind_network(kind.lag());
        Self {
            mac,
            pseudo: LinkAddress::Pseudo(Ssi::new(address.get() << 14 | turn.below(1 << 14))),
            has_network: false,
            timeslot: Timeslot::First,
            call: None,
            disconnecting: None,
            ousting: None,
            foreign_until: Tick(0),
            next_presence: Tick(0),
            restriction: (Restriction::Open, Validity::UNRESTRICTED),
            mail: Mail::default(),
            mobility: Mobility::new(turn.below(16)),
            turn,
            speech: VecDeque::new(),
            uplink: VecDeque::new(),
            config,
        }
    }

    pub fn config(&self) -> &GatewayConfig {
        &self.config
    }

    /// The slot in progress, or the last one.
    pub fn now(&self) -> Tick {
        self.mac.now
    }

    pub fn call(&self) -> Option<CallState> {
        self.call.as_ref().map(|call| CallState {
            id: call.id,
            is_group: call.is_group,
            party: call.party,
            priority: call.priority,
            is_at_rest: call.is_at_rest(),
        })
    }

    /// Short data that waits for the channel or for its acknowledgement.
    pub fn unsent(&self) -> usize {
        self.mail.len()
    }

    /// The presence signal tells of it from now on (6.6.1).
    pub fn restrict(&mut self, restriction: Restriction, validity: Validity) {
        (self.restriction, self.next_presence) = ((restriction, validity), self.mac.now);
    }

    /// Begins the next slot.
    pub fn transmit(&mut self) -> Option<Burst> {
        let planned = self.mac.advance();
        self.relay_speech();
        planned.or_else(|| self.maintain_channel())
    }

    /// Ends the slot.
    pub fn receive(&mut self, burst: Option<&Burst>) {
        let received = self.mac.receive(burst, |_, route| route.is_none_or(|route| !route.is_from_gateway));
        if let Some((link, position)) = received
            .numbering
            .filter(|_| self.call.is_none() && self.ousting.is_none() && !self.is_soliciting())
        {
            // 13.4.4.9: a radio that has heard no presence signal has a timing of its own.
            self.mac.follow(link, position);
        }
        self.repeat(burst, &received);
        for heard in received.heard {
            match heard {
                Heard::Pdu(pdu) => self.on_pdu(pdu),
                Heard::Traffic(colour, traffic) => self.on_traffic(colour, traffic),
                Heard::Incomplete(MessageType::GSetup, route) => self.on_incomplete_setup(route.source),
                Heard::Incomplete(MessageType::SdsData, route) => self.on_incomplete_data(route.source),
                Heard::Foreign(true) => self.foreign_until = self.mac.now,
                Heard::Foreign(false) => self.foreign_until = self.mac.now + self.config.timers.dt267,
                Heard::Incomplete(..) | Heard::DataBegins(..) | Heard::Presence(_) => {}
            }
        }
        self.advance();
    }

    pub fn handle_downlink(&mut self, downlink: Downlink) {
        match downlink {
            Downlink::Setup(call) => self.on_incoming_call(call),
            Downlink::Data(data) => self.on_network_data(data),
            Downlink::MmStatus(status) => self.on_status(status),
            Downlink::Registered => {
                self.has_network = true;
                self.on_registered();
            }
            Downlink::Break | Downlink::Resume => {
                (self.has_network, self.next_presence) = (downlink == Downlink::Resume, self.mac.now);
                self.on_call_message(downlink);
            }
            _ => self.on_call_message(downlink),
        }
        self.advance();
    }

    pub fn poll_uplink(&mut self) -> Option<Uplink> {
        self.uplink.pop_front()
    }

    /// 12.3.1.1.1
    fn on_pdu(&mut self, Pdu { route, message }: Pdu) {
        if self.is_answer_to_ousting(route, &message) {
            return;
        }
        match message {
            Message::GRegisterRequest(request) => self.on_registration(route.source, &request),
            Message::GCancelAck(_) => self.on_cancel_ack(route.source),
            Message::Preempt(request) if self.is_soliciting() => {
                self.on_phase_preemption(route.source, &request)
            }
            Message::Preempt(request) if self.mail.is_sending() => {
                self.on_data_preemption(route.source, &request)
            }
            Message::SdsData(data) => self.on_radio_data(route, data, true),
            Message::SdsUdata(data) => self.on_radio_data(route, data, false),
            Message::SdsAck(_) | Message::Reject(_) => self.on_receipt(route.source, &message),
            Message::GSetup(setup) => self.on_outgoing_call(route.source, setup),
            Message::Setup(_) | Message::Occupied(_) if !self.expects_master(route.source) => {
                self.dismiss(route.source)
            }
            message => {
                if matches!(message, Message::PreAccept(_)) {
                    self.mac.forget_fragments();
                }
                self.with_call(|this, call| this.on_radio_message(call, route, message));
            }
        }
    }

    fn advance(&mut self) {
        let now = self.mac.now;
        self.disconnecting.take_if(|(_, t308)| now >= *t308);
        self.ousting.take_if(|ousting| now >= ousting.until);
        self.with_call(Self::advance_call);
        self.advance_mail();
        self.advance_mobility();
        self.advance_presence();
    }

    /// One burst in each traffic slot of the uplink, so that one waits while frame 18 passes (4.3.2.2).
    fn relay_speech(&mut self) {
        if !self.speech.is_empty() && self.mac.now.0 >= FRAME + UPLINK_LAG {
            let position = Position::of(Tick(self.mac.now.0 - UPLINK_LAG - self.timeslot as u64));
            self.uplink.extend(self.speech.pop_front_if(|_| position.carries_traffic()).map(Uplink::Traffic));
        }
    }

    /// 13.5.2.1
    fn pdu(&self, destination: LinkAddress, message: Message) -> Pdu {
        let source = if message.kind().is_gateway_specific() { LinkAddress::Absent } else { self.pseudo };
        Pdu { route: Route { is_from_gateway: true, source, destination }, message }
    }

    fn expects_master(&self, radio: LinkAddress) -> bool {
        self.call.as_ref().and_then(|call| call.phase.master()) == Some(radio)
    }

    /// The link on which it talks to a radio that is master.
    fn master_link(&self) -> Link {
        self.config.kind.master_link()
    }

    fn is_sending_speech(&self) -> bool {
        self.call.as_ref().is_some_and(|call| matches!(call.phase, Phase::Sending { .. }))
    }
}
