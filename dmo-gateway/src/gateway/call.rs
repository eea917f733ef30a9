//! The state of the gateway's one call, its time-outs and its end (9.2, 9.3.3.7 to 9.3.3.12).

use std::collections::VecDeque;

use super::Gateway;
use crate::{
    Link, LinkAddress, Ssi, Tick, Traffic,
    burst::Route,
    mac::Manner,
    message::{Announcement, CeaseCause, GatewayReleaseCause, Message, Priority, ReleaseCause, RequestLabel},
    trunked::{CallId, Downlink, Grant, OutgoingCall, Party, Service, Timeslot, Uplink},
};

#[derive(Debug)]
pub(super) struct Call {
    pub id: Option<CallId>,
    pub is_group: bool,
    pub is_owner: bool,
    /// The group, or the radio.
    pub party: Ssi,
    /// The same on the channel. While a radio sets a call up, that radio.
    pub address: LinkAddress,
    /// On the trunked side.
    pub peer: Party,
    pub priority: Priority,
    pub service: Service,
    pub timeslot: Timeslot,
    pub t310: Tick,
    pub phase: Phase,
    pub floor: Floor,
    pub request: Option<Request>,
    /// What the network's talkers have said and the channel has yet to carry.
    pub transactions: VecDeque<Transaction>,
    /// The network has ended the call, and the last words are still going out.
    pub released: Option<ReleaseCause>,
}

#[derive(Debug)]
pub(super) enum Phase {
    /// An incoming call waits for the channel.
    Announcing {
        not_before: Tick,
        until: Tick,
        tries: u8,
    },
    /// CALL SETUP PRES_CHECK ORIGINATING, until DT361 and then until T301.
    Paging {
        until: Tick,
        tries: u8,
    },
    Answered {
        until: Tick,
    },
    /// CALL SETUP TERMINATING, until T303 or T302. `unsent` waits for the end of the last call's disconnection.
    Calling {
        label: RequestLabel,
        unsent: Option<OutgoingCall>,
        until: Tick,
        next_ack: Tick,
    },
    /// A radio has been told to become master: until DT363, DT365 or DT367.
    Granted {
        radio: LinkAddress,
        until: Tick,
        is_first: bool,
    },
    /// CALL ACTIVE TX OCCUPATION.
    Sending {
        source: LinkAddress,
    },
    /// CALL ACTIVE RX OCCUPATION, until DT266 or T311.
    Receiving {
        radio: LinkAddress,
        until: Tick,
        t311: Tick,
    },
    /// WAIT RSP OCCUPATION.
    Interrupting {
        radio: LinkAddress,
    },
    /// CALL ACTIVE TX RESERVATION.
    Reserved,
    /// The same, while the channel is left to a radio that was accepted: until DT268, DT269, DT366 or DT368.
    Yielded {
        until: Tick,
    },
}

impl Phase {
    pub fn master(&self) -> Option<LinkAddress> {
        match *self {
            Self::Granted { radio, .. } | Self::Receiving { radio, .. } | Self::Interrupting { radio } => {
                Some(radio)
            }
            _ => None,
        }
    }

    pub fn is_setup(&self) -> bool {
        matches!(
            self,
            Self::Announcing { .. } | Self::Paging { .. } | Self::Answered { .. } | Self::Calling { .. }
        )
    }
}

/// Who may transmit on the trunked side.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Floor {
    Free,
    Ours,
    Theirs(Party),
    /// By D-TX WAIT or a break.
    Withdrawn(Box<Floor>, CeaseCause),
}

/// A radio's request to transmit.
#[derive(Debug)]
pub(super) struct Request {
    pub radio: LinkAddress,
    pub identity: Ssi,
    pub priority: Priority,
    pub service: Service,
    pub is_preemption: bool,
    pub is_demanded: bool,
    pub next_ack: Tick,
    pub until: Tick,
}

#[derive(Debug)]
pub(super) struct Transaction {
    pub talker: Party,
    pub bursts: VecDeque<Traffic>,
    pub end: Option<CeaseCause>,
}

/// How a call ends.
#[derive(Debug, Clone, Copy)]
pub(super) enum Ending {
    /// Both sides are told.
    Here(ReleaseCause),
    CallTimer,
    ByNetwork(ReleaseCause),
    /// The radios know already.
    OnChannel(ReleaseCause),
}

impl Call {
    pub fn new(party: Ssi, is_group: bool, phase: Phase) -> Self {
        Self {
            id: None,
            is_group,
            is_owner: false,
            party,
            address: LinkAddress::True(party),
            peer: Party::default(),
            priority: Priority::Normal,
            service: Service::default(),
            timeslot: Timeslot::First,
            t310: Tick(u64::MAX),
            phase,
            floor: Floor::Free,
            request: None,
            transactions: VecDeque::new(),
            released: None,
        }
    }

    pub fn is_at_rest(&self) -> bool {
        matches!(self.phase, Phase::Reserved) && self.request.is_none() && self.transactions.is_empty()
    }

    pub fn announcement(&self, talker: &Party) -> Announcement {
        Announcement {
            may_linearize: true,
            may_preempt: true,
            circuit: self.service.circuit,
            priority: self.priority,
            is_encrypted: self.service.is_encrypted,
            is_group: self.is_group,
            is_external: talker.external.is_some(),
            ..Announcement::default()
        }
    }
}

impl Gateway {
    pub(super) fn with_call(&mut self, step: impl FnOnce(&mut Self, &mut Call) -> Option<Ending>) {
        let Some(mut call) = self.call.take() else { return };
        match step(self, &mut call) {
            Some(ending) => self.end_call(&call, ending),
            None => self.call = Some(call),
        }
    }

    pub(super) fn advance_call(&mut self, call: &mut Call) -> Option<Ending> {
        let now = self.mac.now;
        if now >= call.t310 {
            return Some(Ending::CallTimer);
        }
        let has_words = call.transactions.iter().any(|it| !it.bursts.is_empty());
        if let Some(cause) = call.released.filter(|_| !has_words) {
            return Some(Ending::ByNetwork(cause));
        }
        match call.phase {
            Phase::Announcing { .. } | Phase::Paging { .. } | Phase::Answered { .. } => {
                self.advance_incoming(call)
            }
            Phase::Calling { .. } => self.advance_outgoing(call),
            _ => self.advance_floor(call),
        }
    }

    pub(super) fn on_call_message(&mut self, downlink: Downlink) {
        let id = match downlink {
            Downlink::CallProceeding(id)
            | Downlink::Alert(id)
            | Downlink::Connect { call: id, .. }
            | Downlink::ConnectAcknowledge { call: id, .. }
            | Downlink::Info { call: id, .. }
            | Downlink::TxGranted(id, _)
            | Downlink::TxCeased(id)
            | Downlink::TxInterrupt(id, _)
            | Downlink::TxWait(id)
            | Downlink::TxContinue(id, _)
            | Downlink::CallRestore(id, _)
            | Downlink::Disconnect(id, _) => Some(id),
            Downlink::Release(id, _) => id,
            _ => None,
        };
        if let Downlink::Disconnect(id, _) = downlink {
            self.uplink.push_back(Uplink::Release(id));
        }
        let is_release = matches!(downlink, Downlink::Release(..));
        if self.disconnecting.take_if(|(old, _)| Some(*old) == id && is_release).is_some() {
            return;
        }
        let is_for_call = self.call.as_ref().is_some_and(|call| match call.phase {
            Phase::Calling { unsent: Some(_), .. } => false,
            _ if is_release && id.is_none() => call.id.is_none(),
            _ => call.id.is_none() || id.is_none() || call.id == id,
        });
        if is_for_call {
            self.with_call(|this, call| {
                call.id = call.id.or(id);
                this.on_network_message(call, downlink)
            });
        } else if let Downlink::Connect { call, .. } = downlink {
            self.uplink.push_back(Uplink::Disconnect(Some(call), ReleaseCause::ByGateway));
        }
    }

    fn on_network_message(&mut self, call: &mut Call, downlink: Downlink) -> Option<Ending> {
        let now = self.mac.now;
        match downlink {
            Downlink::Release(_, cause) | Downlink::Disconnect(_, cause) => {
                call.released = Some(cause);
                call.set_floor(Grant::NotGranted, CeaseCause::Normal);
            }
            Downlink::Info { service: Some(Service { is_wide: true, .. }), .. } => {
                return Some(Ending::Here(ReleaseCause::ByGateway));
            }
            Downlink::Info { setup_time, call_time, service, .. } => {
                call.t310 = call_time.map_or(call.t310, |time| now + time);
                setup_time.into_iter().for_each(|time| self.prolong_setup(call, now + time));
                service.into_iter().for_each(|service| self.change_service(call, service));
            }
            Downlink::ConnectAcknowledge { grant, timeslot, .. } => {
                self.on_connect_acknowledge(call, grant, timeslot)
            }
            downlink if matches!(call.phase, Phase::Calling { .. }) => {
                return self.on_setup_answer(call, downlink);
            }
            downlink => self.on_floor_message(call, downlink),
        }
        None
    }

    pub(super) fn on_radio_message(
        &mut self,
        call: &mut Call,
        route: Route,
        message: Message,
    ) -> Option<Ending> {
        let is_party = route.source == call.address;
        match message {
            Message::Connect(circuit) if is_party => self.on_connect(call, circuit),
            // Outside a set-up, this use of DM-DISCONNECT is our own.
            Message::Disconnect if is_party => return Some(Ending::Here(ReleaseCause::ByUser)),
            Message::Preempt(request) if call.phase.master().is_none() => {
                return self.on_preemption(call, route.source, &request);
            }
            Message::TxRequest(_) if call.phase.master().is_none() => {
                self.on_data_request(call, route.source)
            }
            Message::GTxRequest(request) => self.on_request(call, route.source, &request.demand, false),
            Message::GPreempt(request) => self.on_request(call, route.source, &request.demand, true),
            message if call.phase.master() == Some(route.source) => {
                return self.on_master_message(call, route.source, &message);
            }
            _ => {}
        }
        None
    }

    pub(super) fn end_call(&mut self, call: &Call, ending: Ending) {
        let (cause, why) = match ending {
            Ending::CallTimer => (ReleaseCause::ResourceLost, GatewayReleaseCause::CallTimerExpired),
            Ending::ByNetwork(cause) => (cause, GatewayReleaseCause::ResourceLost),
            Ending::Here(cause) | Ending::OnChannel(cause) => (cause, GatewayReleaseCause::Unknown),
        };
        if !matches!(ending, Ending::ByNetwork(_)) {
            self.leave_network(call, cause);
        }
        let release = self.pdu(call.address, Message::Release(cause));
        match (&call.phase, call.phase.master()) {
            _ if matches!(ending, Ending::OnChannel(_)) => {}
            (Phase::Announcing { .. }, _) => {}
            (_, Some(master)) => self.oust(master, Message::GRelease(why)),
            (Phase::Sending { .. }, _) => _ = self.mac.steal(Link::Slave, 2, &[release]),
            _ => {
                self.mac.withdraw_acknowledgement();
                self.mac.send(Manner::twice(Link::Slave), &release);
            }
        }
        self.speech.clear();
        self.timeslot = Timeslot::First;
        self.turn.note_busy(self.mac.busy_until.max(self.mac.quiet_until));
    }

    /// 9.3.3.9.1
    fn leave_network(&mut self, call: &Call, cause: ReleaseCause) {
        let is_asking = call.floor == Floor::Ours || call.request.as_ref().is_some_and(|it| it.is_demanded);
        if matches!(call.phase, Phase::Calling { unsent: Some(_), .. }) || call.released.is_some() {
            return;
        }
        // The last words of a master that releases the call.
        self.uplink.extend(self.speech.drain(..).map(Uplink::Traffic));
        if call.is_owner || !call.is_group {
            self.uplink.push_back(Uplink::Disconnect(call.id, cause));
            self.disconnecting = call.id.map(|id| (id, self.mac.now + self.config.timers.t308));
        } else {
            self.uplink.extend(call.id.filter(|_| is_asking).map(Uplink::TxCeased));
        }
    }

    /// The network has connected the call.
    pub(super) fn begin_active_call(&mut self, call: &mut Call, timeslot: Timeslot) {
        (call.timeslot, self.timeslot) = (timeslot, timeslot);
        call.t310 = self.mac.now + self.config.timers.t310;
        self.mac.withdraw_acknowledgement();
        self.align();
    }
}
