//! Calls from the network (9.3.1), and those that displace another (9.3.2.2, 9.3.4.2.3).

use super::{
    Gateway,
    call::{Call, Ending, Floor, Phase},
};
use crate::{
    Link, Tick,
    mac::Manner,
    message::{CeaseCause, CircuitMode, Message, PreemptionType, Priority, Purpose, ReleaseCause},
    trunked::{Communication, Grant, IncomingCall, Service, Timeslot, Uplink},
};

impl Gateway {
    pub(super) fn on_incoming_call(&mut self, offer: IncomingCall) {
        if self.call.as_ref().is_some_and(|call| call.id == Some(offer.call)) {
            // Late entry signalling, or another's set-up of the group that a radio is calling (9.3.2.1).
            if self
                .call
                .as_ref()
                .is_some_and(|call| call.is_group && matches!(call.phase, Phase::Calling { .. }))
            {
                self.with_call(|this, call| {
                    this.on_connected(call, offer.service, offer.grant, offer.timeslot)
                });
            }
            return;
        }
        let (is_group, priority) =
            (offer.communication != Communication::PointToPoint, Priority::from(offer.priority));
        if let Some(cause) = self.refusal(&offer, priority) {
            return self.uplink.extend((!is_group).then_some(Uplink::Disconnect(Some(offer.call), cause)));
        }

        if let Some(old) = self.call.take() {
            match old.phase.master() {
                Some(master) => {
                    self.end_call(&old, Ending::OnChannel(ReleaseCause::Preempted));
                    self.interrupt(
                        master,
                        priority,
                        Purpose { is_new_call: true, kind: PreemptionType::ByGateway },
                    );
                }
                None => self.end_call(&old, Ending::Here(ReleaseCause::Preempted)),
            }
            self.turn.claim(self.mac.busy_until.max(self.mac.now));
        }
        self.end_registration_phase();
        let now = self.mac.now;
        // 13.3.1: it cannot read a message and act on it between two slots.
        let phase = Phase::Announcing { not_before: now + 1, until: now + self.config.timers.t301, tries: 0 };
        let mut call = Call {
            id: Some(offer.call),
            peer: offer.caller,
            priority,
            service: Service { is_wide: false, ..offer.service },
            timeslot: offer.timeslot,
            ..Call::new(offer.called, is_group, phase)
        };
        if is_group {
            call.set_floor(offer.grant, CeaseCause::Normal);
        }
        self.call = Some(call);
    }

    fn refusal(&self, offer: &IncomingCall, priority: Priority) -> Option<ReleaseCause> {
        let is_group = offer.communication != Communication::PointToPoint;
        let is_valid = match offer.communication {
            Communication::PointToPoint => self.config.admits(offer.called),
            Communication::Acknowledged => false,
            Communication::PointToMultipoint | Communication::Broadcast => self.config.supports(offer.called),
        };
        let gives_way = |old: &Call| match old.phase {
            Phase::Calling { .. } if old.id.is_none() => priority > old.priority,
            // Our own rule: a group that has fallen silent does not keep the channel.
            _ => priority.preempts(old.priority) || (old.is_group && old.is_at_rest()),
        };
        match &self.call {
            _ if !is_valid => Some(ReleaseCause::UnknownIdentity),
            Some(old) if !gives_way(old) => Some(ReleaseCause::Busy),
            None if !is_group && self.mac.now < self.foreign_until => Some(ReleaseCause::Busy),
            _ => None,
        }
    }

    pub(super) fn advance_incoming(&mut self, call: &mut Call) -> Option<Ending> {
        let (now, timers) = (self.mac.now, self.config.timers);
        match call.phase {
            Phase::Announcing { until, .. } if now >= until => return Some(Ending::Here(ReleaseCause::Busy)),
            Phase::Announcing { not_before, tries, .. } if now >= not_before => {
                self.timeslot = call.timeslot;
                if !self.may_begin(self.setup_rule()) {
                    return None;
                }
                if call.is_group {
                    self.begin_active_call(call, call.timeslot);
                    self.announce(call, Message::Setup);
                } else {
                    call.phase = Phase::Paging { until: self.page(call) + timers.dt361, tries: tries + 1 };
                }
            }
            Phase::Paging { until, tries } if now >= until => {
                if tries >= timers.dn361.0 {
                    return Some(Ending::Here(ReleaseCause::NoAnswer));
                }
                let release = self.pdu(call.address, Message::Release(ReleaseCause::NoAnswer));
                let end = self.mac.send(Manner::twice(Link::Slave), &release);
                let not_before = end + self.turn.draw([timers.dn266, timers.dn267]);
                call.phase = Phase::Announcing { not_before, until: now + timers.t301, tries };
            }
            Phase::Answered { until } if now >= until => {
                return Some(Ending::Here(ReleaseCause::SetupFailure));
            }
            Phase::Answered { .. } => self.keep_reserved(),
            _ => {}
        }
        None
    }

    fn page(&mut self, call: &Call) -> Tick {
        let mut pdu = self.pdu(call.address, Message::SetupPres(call.announcement(&call.peer)));
        pdu.route.source = self.address_of(&call.peer);
        self.mac.send(Manner::GATEWAY_SETUP, &pdu)
    }

    pub(super) fn on_connect(&mut self, call: &mut Call, circuit: CircuitMode) {
        if let (Phase::Paging { .. }, Some(id)) = (&call.phase, call.id) {
            call.service.circuit = circuit;
            call.phase = Phase::Answered { until: self.mac.now + self.config.timers.t301 };
            self.uplink.push_back(Uplink::Connect(id, call.service));
            self.keep_reserved();
        }
    }

    pub(super) fn on_connect_acknowledge(&mut self, call: &mut Call, grant: Grant, timeslot: Timeslot) {
        if let Phase::Answered { .. } = call.phase {
            call.floor = Floor::Free;
            call.set_floor(grant, CeaseCause::Normal);
            self.begin_active_call(call, timeslot);
            self.announce(call, Message::ConnectAck);
        }
    }

    /// D-INFO gives the set-up more time, and so the radio's timer is started again.
    pub(super) fn prolong_setup(&mut self, call: &mut Call, end: Tick) {
        match &mut call.phase {
            Phase::Answered { until } => {
                *until = end;
                self.page(call);
                // 13.4.5.1.2: the radio answers again.
                self.mac.quiet_until = self.mac.busy_until + self.config.timers.dt361;
            }
            Phase::Calling { until, next_ack, .. } => (*until, *next_ack) = (end, self.mac.now),
            _ => {}
        }
    }
}
