//! Registration (5.3.3), attachment (5.2.6), location activity (5.3.4), and following the cell's mode.

use std::time::{Duration, Instant};

use r6dc_tetrapol::{CallPriority, SystemMode};

use super::{Directory, Event, MessagePolicy, Role, Terminal, expired, request::forwarding};
use crate::{
    bearer::{ChannelId, ConnectionRef, Tpdu, Uplink},
    message::{Cause, CellDetails, Standing, Status, SystemInfo, Tsdu},
};

/// Location activity waits for a moment without a call, and looks for one this often.
const ACTIVITY_RETRY: Duration = Duration::from_secs(2);

#[derive(Debug, Clone, Copy)]
pub(super) enum Registration {
    NoLink,
    /// Waits for the cell's broadcast.
    Listening,
    /// Its class is too low for the cell, and it takes part in groups alone (PAS 0001-1-3, 6.2.3.4).
    Delayed,
    Requested {
        connection: ConnectionRef,
        t702: Instant,
    },
    Failed {
        retry: Instant,
    },
    Registered,
    /// FBM32: the cell has one open channel, and takes no registration (5.3.1.1).
    Isolated {
        channel: ChannelId,
    },
}

impl Registration {
    pub fn uses(&self, reference: ConnectionRef) -> bool {
        matches!(self, Self::Requested { connection, .. } if *connection == reference)
    }

    pub fn deadline(&self) -> Option<Instant> {
        match *self {
            Self::Requested { t702: deadline, .. } | Self::Failed { retry: deadline } => Some(deadline),
            Self::NoLink | Self::Listening | Self::Delayed | Self::Registered | Self::Isolated { .. } => None,
        }
    }
}

impl Terminal {
    pub(super) fn on_system_info(&mut self, now: Instant, info: &SystemInfo) {
        self.link_deadline = Some(now + self.config.timers.link_silence);
        self.keep_channel(now);
        let before = std::mem::replace(&mut self.cell_mode, info.mode);
        // A radio keeps its registration through FBM31 (5.3.1.1); a gate does not (PAS 0001-5-4, 6.2.2.2).
        let mildest = if self.config.role == Role::Gate { SystemMode::Fbm31 } else { SystemMode::Fbm32 };
        if before != info.mode && (before >= mildest || info.mode == SystemMode::Fbm32) {
            if self.is_registered() {
                self.events.push_back(Event::Reselecting(info.mode));
            }
            self.lose_registration(now, Registration::Listening);
        }
        self.arrive(now, &info.details);
        match (self.registration, &info.details) {
            _ if matches!(self.standing, Standing::ServiceDisabled | Standing::AccessDisabled) => {}
            (Registration::Listening, CellDetails::Isolated(cell)) if info.mode == SystemMode::Fbm32 => {
                self.registration = Registration::Isolated { channel: cell.channel_id };
                self.events.push_back(Event::Registered);
                self.report_mode();
                self.follow_selection(now);
            }
            (Registration::Listening | Registration::Delayed, CellDetails::Connected(cell))
                if !self.may_register_in(now, cell) =>
            {
                if self.roaming.is_delayed && self.config.role == Role::Radio {
                    self.registration = Registration::Delayed;
                    let groups = self.config.groups.clone();
                    self.update_directory(now, |directory| directory.set_delivered(groups));
                }
            }
            (Registration::Listening | Registration::Delayed, _) => self.register(now),
            _ => self.report_mode(),
        }
    }

    fn report_mode(&mut self) {
        if self.is_registered() && std::mem::replace(&mut self.mode, self.cell_mode) != self.cell_mode {
            self.events.push_back(Event::ModeChanged(self.mode));
        }
    }

    /// Tells the network the terminal's settings.
    pub(super) fn attach(&mut self) {
        if self.check_service().is_ok() {
            let policy = self.availability.messages;
            self.groups.declared = self.selected();
            self.uplink.push_back(Uplink::Short(Tsdu::UAttach {
                polling: self.data.polling,
                preferred: self.selected(),
                allows_messages: policy != MessagePolicy::Barred,
                requests_messages: policy == MessagePolicy::Requested,
            }));
        }
    }

    fn register(&mut self, now: Instant) {
        self.lose_registration(now, Registration::Listening);
        let address = self.config.address;
        let request = Tsdu::URegistrationReq {
            host_adr: address,
            system_id: 0,
            serial_nb: self.config.serial,
            reg_seq: 0,
            complete_reg: (!self.has_registered).into(),
            status: self.status(),
        };
        let connection = self.open(CallPriority::Routine, request);
        self.registration = Registration::Requested { connection, t702: now + self.config.timers.t702 };
    }

    pub(super) fn on_registration_tpdu(&mut self, now: Instant, tpdu: Tpdu) {
        let cause = match tpdu {
            Tpdu::Disconnect(Some(Tsdu::DRegistrationAck { host_adr, status, .. }))
                if host_adr == self.config.address =>
            {
                self.registration = Registration::Registered;
                (self.has_registered, self.is_forced) = (true, false);
                self.events.push_back(Event::Registered);
                self.report_mode();
                self.attach();
                self.renew_subscription();
                // 5.3.3.2. The flag does not say to whom the network forwards, so a host is always sent.
                if status.ren || self.config.forwarded_to.is_some() {
                    self.open(CallPriority::Routine, forwarding(self.config.forwarded_to));
                }
                return;
            }
            Tpdu::Disconnect(Some(Tsdu::DRegistrationNak { cause, .. } | Tsdu::DRefusal { cause })) => cause,
            Tpdu::Disconnect(_) => Cause::IDENTIFICATION_ERROR,
            _ => return,
        };
        self.registration = Registration::Failed { retry: now + self.config.timers.registration_retry };
        // A gate has nobody to switch it off and on, so it goes on trying.
        if cause == Cause::REGISTRATION_DISABLED && self.config.role == Role::Radio {
            self.set_standing(now, Standing::ServiceDisabled);
        }
        self.events.push_back(Event::RegistrationRefused(cause));
    }

    pub(super) fn registration_timeout(&mut self, now: Instant) {
        if expired(self.registration.deadline(), now) {
            self.register(now);
        }
        if self.t730.take_if(|t730| *t730 <= now).is_some()
            && matches!(self.registration, Registration::Registered)
        {
            let is_idle = self.call.is_none() && !self.circuit.is_tuned();
            if is_idle {
                self.open(CallPriority::Routine, Tsdu::ULocationActivity { status: self.status() });
            }
            self.t730 = Some(if is_idle { now + self.config.timers.t702 } else { now + ACTIVITY_RETRY });
        }
    }

    pub(super) fn restart_t730(&mut self, now: Instant) {
        self.t730 = self.is_on_radio().then(|| now + self.config.timers.t730);
    }

    fn status(&self) -> Status {
        Status {
            ren: self.config.forwarded_to.is_some(),
            tra: self.standing == Standing::TrafficDisabled,
            ..Status::default()
        }
    }

    /// Ends everything that depends on the registration, without a word to the network.
    pub(super) fn lose_registration(&mut self, now: Instant, next: Registration) {
        let was_registered = self.is_registered();
        self.recovery = Default::default();
        if self.has_group_access() {
            self.registration = next;
            self.selection.fallback = false;
            self.held_offer = None;
            self.end_request(now, Some(Cause::NETWORK_EVENT));
            self.leave_group_channel(now, Cause::NETWORK_EVENT);
            self.update_directory(now, Directory::clear);
            self.forget_activations();
            self.end_call(now, Cause::NETWORK_EVENT);
            self.events.extend(was_registered.then_some(Event::Unregistered));
        }
        self.registration = next;
    }
}
