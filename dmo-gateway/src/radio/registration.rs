//! A radio's registration (6.4), and its right to use the gateway (6.6.1).

use super::{Radio, Registration, Step, access::Task, survey::State};
use crate::{
    Frames, Link, LinkAddress, Ssi, Tick, Tsi, frame::MULTIFRAME, mac::Manner, message::*, turn::Rule,
};

#[derive(Debug, Default)]
pub(super) struct Registrar {
    state: Registration,
    /// Under which it was accepted or rejected.
    label: RegistrationLabel,
    /// As the last presence signal said.
    invitation: Registrations,
    /// The group that was selected when it last asked.
    group: Option<Ssi>,
    tries: u8,
    not_before: Tick,
    /// DT234.
    until: Option<Tick>,
    permit: Permit,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Permit {
    /// No restriction has been heard.
    #[default]
    Assumed,
    Until(Tick),
}

impl Registrar {
    pub fn forget(&mut self) {
        (self.state, self.tries) = (Registration::NotRegistered, 0);
    }
}

impl Radio {
    pub fn registration(&self) -> Registration {
        self.registrar.state
    }

    pub(super) fn is_permitted(&self) -> bool {
        !matches!(self.registrar.permit, Permit::Until(end) if self.mac.now >= end)
    }

    /// 6.4.5
    pub(super) fn may_call(&self) -> bool {
        use RegistrationRejectCause::{ByGateway, NotKnown};
        self.is_permitted() && !matches!(self.registrar.state, Registration::Rejected(NotKnown | ByGateway))
    }

    pub(super) fn on_presence(&mut self, presence: &Presence) {
        let (now, identity) = (self.mac.now, self.config.identity);
        let own = [Some(identity), self.config.group.map(|ssi| Tsi { ssi, ..identity })];
        let is_named =
            own.into_iter().flatten().any(|address| presence.restriction.names(address, presence.mni));
        self.registrar.permit = match (&presence.restriction, self.registrar.permit) {
            (Restriction::Open, _) => Permit::Assumed,
            (Restriction::ByArrangement | Restriction::Proprietary(_), _) if self.config.has_arrangement => {
                Permit::Assumed
            }
            _ if is_named => Permit::Until(
                presence.validity.multiframes().map_or(Tick(u64::MAX), |count| now + count * MULTIFRAME),
            ),
            (_, Permit::Assumed) => Permit::Until(now),
            (_, permit) => permit,
        };
        if presence.is_repeater && !matches!(presence.state, ChannelState::Registration { .. }) {
            self.mac.repeated_frames =
                presence.repeated_frames.map(|frames| u64::from(frames.get().max(1)) + 1);
        }
        // All radios hear an invitation at once, and must not answer at once.
        if std::mem::replace(&mut self.registrar.invitation, presence.registrations) != presence.registrations
            || self.registrar.label != presence.label
        {
            self.registrar.not_before = now + self.turn.draw([Frames(0), self.config.timers.dn236]);
        }
        if std::mem::replace(&mut self.registrar.label, presence.label) != presence.label {
            self.registrar.forget();
        }
        self.on_presence_as_master(presence.state);
    }

    pub(super) fn seek_registration(&mut self) {
        let (now, timers, link) = (self.mac.now, self.config.timers, self.config.kind.master_link());
        if !self.config.registers
            || self.registrar.state != Registration::NotRegistered
            || !self.is_permitted()
        {
            return;
        }
        self.registrar.group = self.config.group;
        let calling = self.calling();
        let request = |is_unsolicited| {
            let group = self.config.group.filter(|_| calling.is_none());
            self.to_gateway(Message::GRegisterRequest(GRegisterRequest {
                is_unsolicited,
                calling,
                group,
                ..GRegisterRequest::default()
            }))
        };
        let (solicited, unsolicited) = (request(false), request(true));
        let rule = Rule { wait: [timers.dn235, timers.dn236], windows: [timers.dt205, timers.dt206] };
        let state = self.survey.state;
        match state {
            State::Registration(_) => self.begin_access(Task::Register, Priority::Normal, solicited),
            _ if self.registrar.invitation < Registrations::Permitted || now < self.registrar.not_before => {}
            _ if self.may_begin(link, rule) => {
                self.registrar.until = None;
                self.step = Step::Registering {
                    until: self.mac.send(Manner::radio_setup(link), &unsolicited) + timers.dt326,
                };
            }
            _ if now >= *self.registrar.until.get_or_insert(now + timers.dt234) => self.defer_registration(),
            _ => {}
        }
    }

    pub(super) fn on_registration_timeout(&mut self) {
        let timers = self.config.timers;
        self.step = Step::Idle;
        self.registrar.tries += 1;
        self.registrar.not_before = self.mac.now + self.turn.draw([timers.dn237, timers.dn238]);
        if self.registrar.tries >= timers.dn326.0 {
            self.defer_registration();
        }
    }

    /// The procedure has failed. It begins again with the next invitation.
    pub(super) fn defer_registration(&mut self) {
        (self.registrar.tries, self.registrar.until) = (0, None);
        self.registrar.invitation = Registrations::NotPermitted;
    }

    pub(super) fn on_registration_message(&mut self, message: &Message) {
        let (state, label) = match *message {
            Message::GRegisterAccept(GRegisterAccept { label, .. })
                if self.registrar.group != self.config.group =>
            {
                (Registration::NotRegistered, label)
            }
            Message::GRegisterAccept(GRegisterAccept { label, .. }) => (Registration::Accepted, label),
            Message::GRegisterCancel(GRegisterCancel {
                cause: RegistrationRejectCause::NoResponse,
                label,
                ..
            }) => (Registration::NotRegistered, label),
            Message::GRegisterReject(GRegisterReject { label, cause, .. })
            | Message::GRegisterCancel(GRegisterCancel { label, cause, .. }) => {
                (Registration::Rejected(cause), label)
            }
            _ => return,
        };
        (self.registrar.state, self.registrar.label, self.registrar.tries) = (state, label, 0);
        if let Message::GRegisterCancel(_) = message {
            let mut ack = self.to_gateway(Message::GCancelAck(GCancelAck { label }));
            ack.route.source = LinkAddress::True(self.config.identity.ssi);
            self.mac.send(Manner::twice(Link::Slave).in_frames(self.config.timers.dn210.0), &ack);
        } else if matches!(&self.step, Step::Registering { .. })
            || matches!(&self.step, Step::Access(it) if it.task == Task::Register)
        {
            self.step = Step::Idle;
        }
    }
}
