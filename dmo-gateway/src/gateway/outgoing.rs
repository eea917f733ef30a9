//! Calls from a radio (9.3.2).

use super::{
    Gateway,
    call::{Call, Ending, Floor, Phase},
};
use crate::{
    Link, LinkAddress, Multiframes, Ssi, Tsi,
    mac::Manner,
    message::{CeaseCause, GAck, GConnect, GSetup, Message, Priority, Reception, ReleaseCause},
    trunked::{Communication, Downlink, Grant, OutgoingCall, Party, Service, Timeslot, Uplink},
};

/// Between two DM-GACK, so that a radio's timers outlast a long wait (9.3.2.1, note 2).
pub(super) const ACK_PERIOD: Multiframes = Multiframes(4);

impl Gateway {
    pub(super) fn on_outgoing_call(&mut self, radio: LinkAddress, setup: GSetup) {
        let now = self.mac.now;
        if let Some(call) = &mut self.call {
            let master = call.phase.master();
            let is_same_radio = call.address == radio || master == Some(radio);
            match &mut call.phase {
                Phase::Calling { label, next_ack, .. } if is_same_radio && *label == setup.label => {
                    return *next_ack = now;
                }
                Phase::Announcing { .. } if setup.priority <= call.priority => {
                    return self.turn.claim(self.mac.quiet_until);
                }
                Phase::Announcing { .. } => {}
                // The radio has missed something, and believes the channel to be free.
                Phase::Calling { .. } | Phase::Granted { .. } if is_same_radio => {}
                // 13.4.2.2.3, note 3
                _ if setup.priority == Priority::Emergency
                    && call.priority < Priority::Emergency
                    && master.is_none() => {}
                _ => return,
            }
            self.with_call(|_, _| Some(Ending::OnChannel(ReleaseCause::Preempted)));
        } else if (now < self.foreign_until || self.is_soliciting()) && setup.priority < Priority::Emergency {
            return;
        }
        self.end_registration_phase();
        self.align();

        let identity = setup.addressing.calling.map(|tsi| tsi.ssi).or(radio.identity());
        let identity = match self.check_caller(identity, &setup) {
            Ok(identity) => identity,
            Err(cause) => {
                let end =
                    self.mac.send(Manner::twice(Link::Slave), &self.pdu(radio, Message::Release(cause)));
                return self.turn.note_busy(end);
            }
        };
        let service = Service { circuit: setup.circuit, is_encrypted: setup.is_encrypted, is_wide: false };
        let called = Tsi { mni: setup.called.mni.unwrap_or(self.config.mni), ssi: setup.called.ssi };
        if setup.is_group {
            self.note_group(identity, called.ssi);
        }
        let request = OutgoingCall {
            communication: if setup.is_group {
                Communication::PointToMultipoint
            } else {
                Communication::PointToPoint
            },
            priority: setup.priority.into(),
            service,
            called: Party { identity: Some(called), external: setup.addressing.external() },
            area: setup.area,
            radio: self.named(identity),
        };
        let peer = if setup.is_group { Party::default() } else { request.called.clone() };
        let phase = Phase::Calling {
            label: setup.label,
            unsent: Some(request),
            until: now + self.config.timers.t303,
            next_ack: now,
        };
        self.call = Some(Call {
            address: radio,
            is_owner: true,
            peer,
            priority: setup.priority,
            service,
            ..Call::new(if setup.is_group { called.ssi } else { identity }, setup.is_group, phase)
        });
    }

    fn check_caller(&self, identity: Option<Ssi>, setup: &GSetup) -> Result<Ssi, ReleaseCause> {
        let identity = identity.filter(|radio| self.config.admits(*radio)).ok_or(ReleaseCause::ByGateway)?;
        let is_local =
            setup.called.mni.is_none_or(|mni| mni == self.config.mni) && self.is_registered(setup.called.ssi);
        match setup.is_group {
            _ if !self.has_network => Err(ReleaseCause::SetupFailure),
            true if !self.config.supports(setup.called.ssi) => Err(ReleaseCause::ByGateway),
            false if is_local => Err(ReleaseCause::SameGateway),
            _ => Ok(identity),
        }
    }

    pub(super) fn on_incomplete_setup(&mut self, radio: LinkAddress) {
        if self.call.is_none() {
            let ack = GAck { reception: Reception::Incomplete, ..GAck::default() };
            let end = self.mac.send(Manner::twice(Link::Slave), &self.pdu(radio, Message::GAck(ack)));
            self.turn.note_busy(end);
        }
    }

    pub(super) fn advance_outgoing(&mut self, call: &mut Call) -> Option<Ending> {
        let (now, reservation) = (self.mac.now, self.reservation(call));
        let Phase::Calling { unsent, until, next_ack, .. } = &mut call.phase else { return None };
        if now >= *until {
            return Some(Ending::Here(ReleaseCause::SetupFailure));
        }
        self.uplink.extend(unsent.take_if(|_| self.disconnecting.is_none()).map(Uplink::Setup));
        self.keep_reserved();
        if now >= *next_ack {
            *next_ack = now + ACK_PERIOD;
            let ack = GAck { reservation: Some(reservation), ..GAck::default() };
            self.mac.send(Manner::GATEWAY_SETUP, &self.pdu(call.address, Message::GAck(ack)));
        }
        None
    }

    pub(super) fn on_setup_answer(&mut self, call: &mut Call, downlink: Downlink) -> Option<Ending> {
        match (downlink, &mut call.phase) {
            (Downlink::CallProceeding(_) | Downlink::Alert(_), Phase::Calling { until, .. }) => {
                *until = self.mac.now + self.config.timers.t302;
                None
            }
            (Downlink::Connect { service, grant, timeslot, is_owner, .. }, _) => {
                call.is_owner = is_owner || service.is_wide;
                self.on_connected(call, service, grant, timeslot)
            }
            (Downlink::TransferFailed | Downlink::Break, _) => {
                Some(Ending::ByNetwork(ReleaseCause::SetupFailure))
            }
            _ => None,
        }
    }

    pub(super) fn on_connected(
        &mut self,
        call: &mut Call,
        service: Service,
        grant: Grant,
        timeslot: Timeslot,
    ) -> Option<Ending> {
        let (&Phase::Calling { label, .. }, radio) = (&call.phase, call.address) else { return None };
        if service.is_wide {
            return Some(Ending::Here(ReleaseCause::ByGateway));
        }
        call.service = service;
        call.set_floor(grant, CeaseCause::Normal);
        self.begin_active_call(call, timeslot);
        if call.is_group {
            call.address = LinkAddress::True(call.party);
        }
        if call.floor != Floor::Ours {
            self.announce(call, Message::Setup);
            return None;
        }
        let connect = GConnect {
            circuit: service.circuit,
            is_encrypted: service.is_encrypted,
            is_group: call.is_group,
            label,
            ..GConnect::default()
        };
        let end = self.mac.send(Manner::GATEWAY_SETUP, &self.pdu(radio, Message::GConnect(connect)));
        call.phase = Phase::Granted { radio, until: end + self.config.timers.dt363, is_first: true };
        None
    }
}
