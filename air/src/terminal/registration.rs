//! Registration (5.3.3).

use std::time::Instant;

use r6dc_tetrapol::CallPriority;

use super::{Directory, Event, Terminal, expired};
use crate::{
    bearer::{ConnectionRef, Tpdu},
    message::{Cause, Status, Tsdu},
};

#[derive(Debug, Clone, Copy)]
pub(super) enum Registration {
    NoLink,
    /// Waits for the cell's broadcast.
    Listening,
    Requested {
        connection: ConnectionRef,
        t702: Instant,
    },
    Failed {
        retry: Instant,
    },
    Registered,
}

impl Registration {
    pub fn uses(&self, reference: ConnectionRef) -> bool {
        matches!(self, Self::Requested { connection, .. } if *connection == reference)
    }

    pub fn deadline(&self) -> Option<Instant> {
        match *self {
            Self::Requested { t702: deadline, .. } | Self::Failed { retry: deadline } => Some(deadline),
            Self::NoLink | Self::Listening | Self::Registered => None,
        }
    }
}

impl Terminal {
    pub(super) fn on_system_info(&mut self, now: Instant) {
        self.link_deadline = Some(now + self.config.timers.link_silence);
        if matches!(self.registration, Registration::Listening) {
            self.register(now);
        }
    }

    fn register(&mut self, now: Instant) {
        let address = self.config.address;
        let request = Tsdu::URegistrationReq {
            host_adr: address,
            system_id: 0,
            serial_nb: address.get() % 100_000_000,
            reg_seq: 0,
            complete_reg: 1,
            status: Status::default(),
        };
        let connection = self.open(CallPriority::Routine, request);
        self.registration = Registration::Requested { connection, t702: now + self.config.timers.t702 };
    }

    pub(super) fn on_registration_tpdu(&mut self, now: Instant, tpdu: Tpdu) {
        let cause = match tpdu {
            Tpdu::Disconnect(Some(Tsdu::DRegistrationAck { host_adr, .. }))
                if host_adr == self.config.address =>
            {
                self.registration = Registration::Registered;
                return self.events.push_back(Event::Registered);
            }
            Tpdu::Disconnect(Some(Tsdu::DRegistrationNak { cause, .. } | Tsdu::DRefusal { cause })) => cause,
            Tpdu::Disconnect(_) => Cause::IDENTIFICATION_ERROR,
            _ => return,
        };
        self.registration = Registration::Failed { retry: now + self.config.timers.registration_retry };
        self.events.push_back(Event::RegistrationRefused(cause));
    }

    pub(super) fn registration_timeout(&mut self, now: Instant) {
        if expired(self.registration.deadline(), now) {
            self.register(now);
        }
    }

    /// Ends everything that depends on the registration, without a word to the network.
    pub(super) fn lose_registration(&mut self, now: Instant, next: Registration) {
        if self.is_registered() {
            self.leave_group_channel(now, Cause::NETWORK_EVENT);
            self.update_directory(now, |directory| *directory = Directory::default());
            self.forget_activations();
            self.end_call(now, Cause::NETWORK_EVENT);
            self.events.push_back(Event::Unregistered);
        }
        self.registration = next;
    }
}
