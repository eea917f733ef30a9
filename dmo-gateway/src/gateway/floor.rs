//! Who talks in an active call (9.3.3, 9.3.4). The trunked floor is recorded, and the channel is made to follow it.

use super::{
    Gateway, MOST_BURSTS,
    call::{Call, Ending, Floor, Phase, Request, Transaction},
    outgoing::ACK_PERIOD,
};
use crate::{
    Link, LinkAddress, Traffic,
    burst::{Colour, Pdu},
    mac::Manner,
    message::*,
    trunked::{Downlink, Grant, Party, Service, Uplink},
};

/// One that is going out, and the next.
const MOST_TRANSACTIONS: usize = 2;

impl Call {
    /// `cause` is for the talker who loses it.
    pub fn set_floor(&mut self, grant: Grant, cause: CeaseCause) {
        let floor = match grant {
            Grant::Granted => Floor::Ours,
            Grant::ToAnother(talker) => Floor::Theirs(talker),
            Grant::NotGranted | Grant::Queued => Floor::Free,
        };
        if floor == self.floor {
            return;
        }
        self.transactions.iter_mut().for_each(|it| _ = it.end.get_or_insert(cause));
        if let Floor::Theirs(talker) = &floor {
            self.transactions.truncate(MOST_TRANSACTIONS - 1);
            self.transactions.push_back(Transaction {
                talker: talker.clone(),
                bursts: Default::default(),
                end: None,
            });
        }
        self.floor = floor;
    }

    fn withdraw_floor(&mut self, cause: CeaseCause) {
        let before = match self.floor.clone() {
            Floor::Withdrawn(before, _) => before,
            floor => Box::new(floor),
        };
        self.set_floor(Grant::NotGranted, cause);
        self.floor = Floor::Withdrawn(before, cause);
    }
}

impl Gateway {
    pub(super) fn on_floor_message(&mut self, call: &mut Call, downlink: Downlink) {
        let demanded =
            call.request.as_ref().filter(|request| request.is_demanded).map(|request| request.identity);
        match downlink {
            Downlink::TxGranted(_, Grant::NotGranted) if demanded.is_some() => {
                self.refuse(call, GatewayRejectCause::ByNetwork)
            }
            Downlink::TransferFailed => self.refuse(call, GatewayRejectCause::TransmissionFailure),
            Downlink::TxGranted(_, Grant::Queued) => {
                call.request.iter_mut().for_each(|it| it.next_ack = self.mac.now)
            }
            // 9.3.3.4.1, note 3: the group hears of our own grant.
            Downlink::TxGranted(_, Grant::ToAnother(talker))
                if call.floor == Floor::Ours
                    || demanded.is_some() && talker.identity.map(|tsi| tsi.ssi) == demanded => {}
            Downlink::TxGranted(id, grant)
            | Downlink::TxInterrupt(id, grant)
            | Downlink::CallRestore(id, grant) => {
                if matches!(grant, Grant::ToAnother(_))
                    && call.request.take().is_some_and(|it| it.is_demanded)
                {
                    self.uplink.push_back(Uplink::TxCeased(id));
                }
                call.set_floor(grant, CeaseCause::TrunkedTransaction);
            }
            Downlink::TxCeased(_) => call.set_floor(Grant::NotGranted, CeaseCause::Normal),
            Downlink::TxWait(_) => call.withdraw_floor(CeaseCause::Wait),
            Downlink::Break => call.withdraw_floor(CeaseCause::Break),
            Downlink::TxContinue(..) | Downlink::Resume => {
                let Floor::Withdrawn(before, _) = call.floor.clone() else { return };
                let grant = match (*before, matches!(downlink, Downlink::TxContinue(_, true))) {
                    (Floor::Ours, true) => Grant::Granted,
                    (Floor::Theirs(talker), true) => Grant::ToAnother(talker),
                    _ => Grant::NotGranted,
                };
                call.set_floor(grant, CeaseCause::Normal);
            }
            Downlink::Traffic(traffic) => {
                if let Some(open) = call.transactions.back_mut().filter(|it| it.end.is_none()) {
                    open.bursts.drain(..(open.bursts.len() + 1).saturating_sub(MOST_BURSTS));
                    open.bursts.push_back(traffic);
                }
            }
            _ => {}
        }
    }

    pub(super) fn advance_floor(&mut self, call: &mut Call) -> Option<Ending> {
        let now = self.mac.now;
        self.advance_request(call);
        let has_words = !call.transactions.is_empty();
        match call.phase {
            Phase::Granted { until, is_first: true, .. } | Phase::Receiving { until, .. } if now >= until => {
                self.next_presence = now;
                return Some(Ending::OnChannel(ReleaseCause::LinkFailed));
            }
            Phase::Granted { until, .. } if now >= until => self.reserve(call),
            Phase::Receiving { radio, t311, .. } if now >= t311 => {
                self.take_back(call, radio, PreemptionType::TransactionTimer)
            }
            Phase::Granted { radio, .. } | Phase::Receiving { radio, .. } => match call.floor {
                Floor::Ours => {}
                Floor::Withdrawn(_, CeaseCause::Wait) => self.take_back(call, radio, PreemptionType::Wait),
                Floor::Withdrawn(..) => self.take_back(call, radio, PreemptionType::Break),
                Floor::Free | Floor::Theirs(_) => {
                    self.take_back(call, radio, PreemptionType::TrunkedTransaction)
                }
            },
            Phase::Interrupting { .. } if self.ousting.is_none() => {
                return Some(Ending::OnChannel(ReleaseCause::LinkFailed));
            }
            Phase::Sending { .. } => {
                if let Some(cause) = call
                    .transactions
                    .pop_front_if(|it| it.bursts.is_empty() && it.end.is_some())
                    .and_then(|it| it.end)
                {
                    self.cease(call, cause, None);
                }
            }
            Phase::Yielded { until } if now >= until && self.mac.is_idle() => self.reserve(call),
            Phase::Reserved if self.mail.is_sending() => self.keep_reserved(),
            Phase::Reserved if has_words => self.announce(call, Message::Setup),
            Phase::Reserved if !call.is_group || call.request.is_some() || call.floor != Floor::Free => {
                self.keep_reserved()
            }
            Phase::Reserved if now + 1 >= self.mac.reserved_until => {
                return Some(Ending::OnChannel(ReleaseCause::Unknown));
            }
            _ => {}
        }
        // 9.3.3.1.1, 9.3.3.11
        let is_used =
            matches!(call.phase, Phase::Granted { .. } | Phase::Receiving { .. }) || !self.speech.is_empty();
        if call.floor == Floor::Ours && !is_used && !call.request.as_ref().is_some_and(|it| it.is_demanded) {
            call.floor = Floor::Free;
            self.uplink.extend(call.id.map(Uplink::TxCeased));
        }
        None
    }

    /// The gateway becomes master, for the first of the network's talkers or just to announce the call.
    pub(super) fn announce(&mut self, call: &mut Call, kind: fn(Announcement) -> Message) {
        if call.transactions.is_empty() {
            let (talker, end) = (call.peer.clone(), Some(CeaseCause::Normal));
            call.transactions.push_back(Transaction { talker, bursts: Default::default(), end });
        }
        let Some(Transaction { talker, .. }) = call.transactions.front() else { return };
        let source = self.address_of(talker);
        let mut pdu = self.pdu(call.address, kind(call.announcement(talker)));
        pdu.route.source = source;
        self.mac.withdraw_acknowledgement();
        self.mac.send(Manner::GATEWAY_SETUP, &pdu);
        // 9.3.1.1, note 2
        let info = match (talker.identity.filter(|_| source.identity().is_none()), talker.external.clone()) {
            (Some(identity), Some(number)) => Some(Info::Both(identity, number)),
            (identity, number) => identity.map(Info::Calling).or(number.map(Info::External)),
        };
        if let Some(info) = info {
            self.mac.steal(Link::Slave, 1, &[Pdu { message: Message::Info(info), ..pdu }]);
        }
        call.phase = Phase::Sending { source };
    }

    /// 13.5.2.1.2
    pub(super) fn address_of(&self, party: &Party) -> LinkAddress {
        party
            .identity
            .filter(|tsi| tsi.mni == self.config.mni)
            .map_or(self.pseudo, |tsi| LinkAddress::True(tsi.ssi))
    }

    /// Ends the gateway's transmission, with the acceptance of a pre-emption if there is one.
    fn cease(&mut self, call: &mut Call, cause: CeaseCause, acceptance: Option<Pdu>) {
        self.begin_reservation(call);
        let mut reservation = self.reservation(call);
        reservation.requests.take_if(|_| acceptance.is_some());
        let ceased = self.pdu(call.address, Message::TxCeased(TxCeased { reservation, cause }));
        self.mac.steal(Link::Slave, 2, &acceptance.into_iter().chain([ceased]).collect::<Vec<_>>());
    }

    /// 9.3.4.2.1, 9.3.4.2.2
    fn take_back(&mut self, call: &mut Call, radio: LinkAddress, kind: PreemptionType) {
        self.speech.clear();
        self.interrupt(radio, call.priority, Purpose { is_new_call: false, kind });
        call.phase = Phase::Interrupting { radio };
    }

    /// 9.3.3.8.2
    pub(super) fn change_service(&mut self, call: &mut Call, service: Service) {
        if std::mem::replace(&mut call.service, service) != service && call.is_at_rest() {
            self.announce(call, Message::Setup);
        }
    }

    pub(super) fn on_request(
        &mut self,
        call: &mut Call,
        radio: LinkAddress,
        demand: &Demand,
        is_preemption: bool,
    ) {
        let is_occupied = matches!(call.phase, Phase::Sending { .. }) || !call.transactions.is_empty();
        if call.phase.is_setup() || call.phase.master().is_some() || (is_occupied && !is_preemption) {
            return;
        }
        let now = self.mac.now;
        if let Some(own) = call.request.as_mut().filter(|request| request.radio == radio) {
            return own.next_ack = now;
        }
        let identity =
            demand.calling.map(|tsi| tsi.ssi).or(radio.identity()).filter(|it| self.config.admits(*it));
        let is_valid = (call.is_group || radio == call.address)
            && (!is_occupied || demand.priority >= Priority::Preemptive)
            && call.request.as_ref().is_none_or(|other| demand.priority > other.priority)
            && !matches!(call.floor, Floor::Withdrawn(..));
        let (Some(identity), Some(id), true) = (identity, call.id, is_valid) else {
            return self.answer(call, &self.pdu(radio, Message::GReject(GatewayRejectCause::ByGateway)));
        };
        self.give_up_request(call, GatewayRejectCause::ByGateway);
        if call.is_group {
            self.note_group(identity, call.party);
        }
        // 9.3.3.8.1
        let service = Service { circuit: demand.circuit, is_encrypted: demand.is_encrypted, is_wide: false };
        self.uplink.extend((service != call.service).then_some(Uplink::Info(id, service)));
        let (priority, until) = (demand.priority, now + self.config.timers.t302);
        call.request = Some(Request {
            radio,
            identity,
            priority,
            service,
            is_preemption,
            is_demanded: false,
            next_ack: now,
            until,
        });
    }

    fn advance_request(&mut self, call: &mut Call) {
        let (Some(request), Some(id), now) = (&mut call.request, call.id, self.mac.now) else { return };
        if now >= request.until {
            return self.give_up_request(call, GatewayRejectCause::TransmissionFailure);
        }
        if request.is_demanded && call.floor == Floor::Ours {
            return call.request.take().into_iter().for_each(|request| self.accept(call, &request));
        }
        if !request.is_demanded && call.floor != Floor::Ours && request.service == call.service {
            request.is_demanded = true;
            self.uplink.push_back(Uplink::TxDemand {
                call: id,
                priority: request.priority,
                radio: self.named(request.identity),
            });
        }
        if now >= request.next_ack {
            request.next_ack = now + ACK_PERIOD;
            let ack = self.pdu(request.radio, Message::GAck(GAck::default()));
            self.answer(call, &ack);
        }
    }

    fn accept(&mut self, call: &mut Call, request: &Request) {
        let Service { circuit, is_encrypted, .. } = call.service;
        let acceptance =
            Acceptance { circuit, is_encrypted, is_group: call.is_group, ..Acceptance::default() };
        let kind = if request.is_preemption { Message::GPreAccept } else { Message::GTxAccept };
        let (pdu, timers) = (self.pdu(request.radio, kind(acceptance)), self.config.timers);
        self.mac.withdraw_acknowledgement();
        call.transactions.clear();
        let until = if let Phase::Sending { .. } = call.phase {
            self.cease(call, CeaseCause::Preempted, Some(pdu));
            self.mac.busy_until + timers.dt365
        } else {
            self.mac.send(Manner::twice(Link::Slave), &pdu) + timers.dt367
        };
        call.phase = Phase::Granted { radio: request.radio, until, is_first: false };
    }

    fn give_up_request(&mut self, call: &mut Call, cause: GatewayRejectCause) {
        let is_demanded = call.request.as_ref().is_some_and(|request| request.is_demanded);
        self.uplink.extend(call.id.filter(|_| is_demanded).map(Uplink::TxCeased));
        self.refuse(call, cause);
    }

    fn refuse(&mut self, call: &mut Call, cause: GatewayRejectCause) {
        if let Some(request) = call.request.take() {
            self.mac.withdraw_acknowledgement();
            self.answer(call, &self.pdu(request.radio, Message::GReject(cause)));
        }
    }

    /// In one frame, stolen from the traffic if there is any.
    fn answer(&mut self, call: &Call, pdu: &Pdu) {
        match call.phase {
            Phase::Sending { .. } => self.mac.steal(Link::Slave, 1, std::slice::from_ref(pdu)),
            _ => self.mac.send(Manner::twice(Link::Slave).in_frames(1), pdu),
        };
    }

    /// DM-PREEMPT, while the gateway is master (9.3.4.1).
    pub(super) fn on_preemption(
        &mut self,
        call: &mut Call,
        radio: LinkAddress,
        request: &Preempt,
    ) -> Option<Ending> {
        let acceptance = self.pdu(radio, Message::PreAccept(request.purpose.clone()));
        let (is_sending, timers) = (matches!(call.phase, Phase::Sending { .. }), self.config.timers);
        if request.purpose.is_new_call && request.priority.preempts(call.priority) {
            self.mac.withdraw_acknowledgement();
            let end = match is_sending {
                true => self.mac.steal(
                    Link::Slave,
                    2,
                    &[acceptance, self.pdu(call.address, Message::Release(ReleaseCause::Preempted))],
                ),
                false => self.mac.send(Manner::twice(Link::Slave), &acceptance),
            };
            self.turn.note_preemption(end);
            return Some(Ending::OnChannel(ReleaseCause::Preempted));
        }
        let is_for_data = request.purpose == Purpose { is_new_call: false, kind: PreemptionType::ShortData };
        if !is_for_data
            || request.priority < Priority::Preemptive
            || call.phase.is_setup()
            || !self.config.supports_short_data
        {
            self.answer(call, &self.pdu(radio, Message::Reject(RejectCause::ByGateway)));
        } else if is_sending {
            self.cease(call, CeaseCause::Preempted, Some(acceptance));
            call.phase = Phase::Yielded { until: self.mac.busy_until + timers.dt366 };
        } else {
            call.phase = Phase::Yielded {
                until: self.mac.send(Manner::twice(Link::Slave), &acceptance) + timers.dt368,
            };
        }
        None
    }

    /// DM-TX REQUEST (9.3.3.4.2).
    pub(super) fn on_data_request(&mut self, call: &mut Call, radio: LinkAddress) {
        if !self.config.supports_short_data {
            self.answer(call, &self.pdu(radio, Message::Reject(RejectCause::NoShortData)));
        } else if call.is_at_rest() && !self.mail.is_sending() {
            let end = self.mac.send(Manner::twice(Link::Slave), &self.pdu(radio, Message::TxAccept));
            call.phase = Phase::Yielded { until: end + self.config.timers.dt368 };
        }
    }

    pub(super) fn on_master_message(
        &mut self,
        call: &mut Call,
        radio: LinkAddress,
        message: &Message,
    ) -> Option<Ending> {
        let (end, timers) = (self.mac.quiet_until, self.config.timers);
        match message {
            Message::Setup(_) | Message::Occupied(_) => self.hear_master(call, radio),
            Message::TxCeased(_) => self.reserve(call),
            Message::Release(cause) => return Some(Ending::OnChannel(*cause)),
            Message::PreAccept(Purpose { is_new_call: true, .. }) => {
                self.turn.note_preemption(end);
                return Some(Ending::OnChannel(ReleaseCause::Preempted));
            }
            // 13.4.4.11
            Message::PreAccept(Purpose { kind: PreemptionType::Circuit, .. }) => {
                call.phase = Phase::Yielded { until: end + timers.dt268 }
            }
            Message::PreAccept(Purpose { kind: PreemptionType::ShortData, .. }) => {
                call.phase = Phase::Yielded { until: end + timers.dt269 }
            }
            Message::PreAccept(_) => self.reserve(call),
            _ => {}
        }
        None
    }

    fn hear_master(&mut self, call: &mut Call, radio: LinkAddress) {
        let (now, timers) = (self.mac.now, self.config.timers);
        let t311 = match call.phase {
            Phase::Granted { .. } => now + timers.t311,
            Phase::Receiving { t311, .. } => t311,
            _ => return,
        };
        call.phase = Phase::Receiving { radio, until: now + timers.dt266, t311 };
    }

    /// 11.3.1
    pub(super) fn on_traffic(&mut self, colour: Colour, traffic: Traffic) {
        self.with_call(|this, call| {
            let radio =
                call.phase.master().filter(|radio| Colour(this.config.address, radio.number()) == colour)?;
            this.hear_master(call, radio);
            if matches!(call.phase, Phase::Receiving { .. }) && this.speech.len() < MOST_BURSTS {
                this.speech.push_back(traffic);
            }
            None
        });
    }
}
