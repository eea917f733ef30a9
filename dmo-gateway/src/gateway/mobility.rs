//! Registration of the radios, and the address set that the network keeps of them (10.3, 13.5.8).

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::Gateway;
use crate::{
    Frames, Link, LinkAddress, Ssi, Tick, frame::FRAME, mac::Manner, message::*, trunked::Uplink, turn::Rule,
};

/// More are rejected.
const MOST_RADIOS: usize = 1024;
/// A cancellation and a registration phase are always randomised after a call.
const AFTER_A_CALL: [Frames; 2] = [Frames(18); 2];

#[derive(Debug)]
pub(super) struct Mobility {
    pub label: RegistrationLabel,
    /// Each with the group that it has asked for.
    radios: BTreeMap<Ssi, Option<Ssi>>,
    mode: Mode,
    /// What the network holds, if that is known.
    forwarded: Option<BTreeSet<Ssi>>,
    /// With its T352.
    request: Option<(UplinkStatus, Tick)>,
    cancellations: VecDeque<Cancellation>,
    phase: Option<Solicitation>,
}

/// Its standing with the network as a gateway.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mode {
    Off,
    Starting,
    Continuing,
    Accepted,
    Stopping,
}

#[derive(Debug)]
struct Cancellation {
    radio: Ssi,
    cause: RegistrationRejectCause,
    tries: u8,
    /// DT375 while it runs. Otherwise, when the next try is due.
    due: Tick,
    is_sent: bool,
    dt275: Tick,
}

#[derive(Debug, Clone, Copy)]
struct Solicitation {
    length: Frames,
    access: AccessParameter,
    /// Once it has begun.
    end: Option<Tick>,
}

impl Mobility {
    pub fn new(label: u32) -> Self {
        Self {
            label: RegistrationLabel::new(label),
            radios: BTreeMap::new(),
            mode: Mode::Off,
            forwarded: None,
            request: None,
            cancellations: VecDeque::new(),
            phase: None,
        }
    }

    pub fn is_accepted(&self) -> bool {
        matches!(self.mode, Mode::Accepted | Mode::Continuing)
    }

    fn next_request(&self) -> Option<UplinkStatus> {
        let registered = self.radios.keys().copied();
        match (self.mode, &self.forwarded) {
            (Mode::Off, _) => None,
            (Mode::Starting, _) => Some(UplinkStatus::Start(Addresses::first_of(registered), None)),
            (Mode::Continuing, _) => Some(UplinkStatus::Continue(None)),
            (Mode::Stopping, _) => Some(UplinkStatus::Stop),
            (Mode::Accepted, None) => Some(UplinkStatus::Replace(Addresses::first_of(registered))),
            (Mode::Accepted, Some(set)) if set.iter().eq(self.radios.keys()) => None,
            (Mode::Accepted, Some(set)) => {
                let new = Addresses::first_of(registered.filter(|radio| !set.contains(radio)));
                let gone =
                    Addresses::first_of(set.iter().copied().filter(|radio| !self.radios.contains_key(radio)));
                Some(if new.is_empty() { UplinkStatus::Remove(gone) } else { UplinkStatus::Add(new) })
            }
        }
    }
}

impl Gateway {
    /// The registered radios, each with the group that it has last asked for or talked in.
    pub fn registrations(&self) -> impl Iterator<Item = (Ssi, Option<Ssi>)> {
        self.mobility.radios.iter().map(|(radio, group)| (*radio, *group))
    }

    /// Holds a registration phase once the channel is free. Each radio chooses among 2^`access` slots.
    pub fn solicit(&mut self, length: Frames, access: AccessParameter) {
        if !self.is_soliciting() {
            self.mobility.phase = Some(Solicitation { length: Frames(length.0.min(216)), access, end: None });
        }
    }

    pub fn is_soliciting(&self) -> bool {
        self.mobility.phase.is_some_and(|phase| phase.end.is_some())
    }

    /// 10.3.4
    pub fn cancel(&mut self, radio: Ssi, cause: RegistrationRejectCause) {
        if self.mobility.radios.remove(&radio).is_some() {
            let (due, dt275) = (self.mac.now, self.mac.now + self.config.timers.dt275);
            self.mobility.cancellations.push_back(Cancellation {
                radio,
                cause,
                tries: 0,
                due,
                is_sent: false,
                dt275,
            });
        }
    }

    /// Every radio must then register again (10.3.2).
    pub fn change_label(&mut self) {
        self.mobility.label = RegistrationLabel::new(self.mobility.label.get() + 1);
        self.mobility.radios.clear();
        self.next_presence = self.mac.now;
    }

    /// Tells the network that it no longer acts for its radios (10.3.1).
    pub fn stop_forwarding(&mut self) {
        (self.mobility.mode, self.mobility.request) = (Mode::Stopping, None);
    }

    pub(super) fn is_registered(&self, radio: Ssi) -> bool {
        self.mobility.radios.contains_key(&radio)
    }

    /// Our own rule: a radio that talks in a group has selected it, though it may not yet have registered for it.
    pub(super) fn note_group(&mut self, radio: Ssi, group: Ssi) {
        self.mobility.radios.entry(radio).and_modify(|own| *own = Some(group));
    }

    /// The DM-MS address element (B.1).
    pub(super) fn named(&self, radio: Ssi) -> Option<Ssi> {
        self.mobility.is_accepted().then_some(radio)
    }

    pub(super) fn on_registered(&mut self) {
        self.mobility.mode = if self.mobility.is_accepted() { Mode::Continuing } else { Mode::Starting };
        (self.mobility.request, self.next_presence) = (None, self.mac.now);
    }

    /// 10.3.5
    pub(super) fn on_status(&mut self, status: DownlinkStatus) {
        use {DownlinkStatus as Down, UplinkStatus as Up};
        let is_command = matches!(status, Down::Remove(_) | Down::ChangeLabel | Down::Stop);
        let request = self.mobility.request.take_if(|_| !is_command).map(|(request, _)| request);
        match (status, request) {
            (Down::StartAccepted(refused), Some(Up::Start(sent, _)))
            | (Down::AddressesAccepted(refused), Some(Up::Replace(sent))) => {
                (self.mobility.mode, self.mobility.forwarded) = (Mode::Accepted, Some(sent.ssis().collect()));
                self.drop_refused(&refused);
            }
            (Down::AddressesAccepted(refused), Some(Up::Add(sent))) => {
                self.mobility.forwarded.get_or_insert_default().extend(sent.ssis());
                self.drop_refused(&refused);
            }
            (Down::AddressesAccepted(_), Some(Up::Remove(sent))) => {
                self.mobility
                    .forwarded
                    .get_or_insert_default()
                    .retain(|radio| !sent.ssis().any(|gone| gone == *radio));
            }
            (Down::ContinueAccepted { has_addresses }, Some(Up::Continue(_))) => {
                self.mobility.mode = Mode::Accepted;
                self.mobility.forwarded.take_if(|_| !has_addresses);
            }
            (Down::StartRejected | Down::ContinueRejected | Down::StopAccepted, Some(_)) => {
                self.leave_gateway_mode()
            }
            (Down::Remove(radios), _) => {
                self.uplink.push_back(Uplink::MmStatus(Up::RemovalAccepted));
                self.drop_refused(&radios);
            }
            (Down::ChangeLabel, _) => {
                self.uplink.push_back(Uplink::MmStatus(Up::LabelChangeAccepted));
                self.change_label();
            }
            (Down::Stop, _) => {
                self.uplink.push_back(Uplink::MmStatus(Up::StopAccepted));
                self.leave_gateway_mode();
            }
            _ => {}
        }
    }

    fn drop_refused(&mut self, radios: &Addresses) {
        for radio in radios.ssis() {
            self.mobility.forwarded.iter_mut().for_each(|set| _ = set.remove(&radio));
            self.cancel(radio, RegistrationRejectCause::ByNetwork);
        }
    }

    fn leave_gateway_mode(&mut self) {
        (self.mobility.mode, self.mobility.forwarded, self.mobility.request) = (Mode::Off, None, None);
        self.change_label();
    }

    /// 10.3.3
    pub(super) fn on_registration(&mut self, address: LinkAddress, request: &GRegisterRequest) {
        let GRegisterRequest { is_unsolicited, group, .. } = *request;
        let is_welcome = match is_unsolicited {
            true => {
                self.call.is_none()
                    && !self.is_soliciting()
                    && self.config.registrations >= Registrations::Permitted
            }
            false => self.is_soliciting(),
        };
        if !is_welcome {
            return;
        }
        let (radio, label) = (request.calling.map(|tsi| tsi.ssi).or(address.identity()), self.mobility.label);
        let reject = |cause| Message::GRegisterReject(GRegisterReject { is_unsolicited, label, cause });
        let answer = match radio.filter(|radio| self.config.admits(*radio)) {
            None => reject(RegistrationRejectCause::NotKnown),
            Some(_) if group.is_some_and(|group| !self.config.supports(group)) => {
                reject(RegistrationRejectCause::GroupNotSupported)
            }
            Some(radio) if self.mobility.radios.len() >= MOST_RADIOS && !self.is_registered(radio) => {
                reject(RegistrationRejectCause::ByGateway)
            }
            Some(radio) => {
                self.mobility.radios.insert(radio, group);
                self.mobility.cancellations.retain(|it| it.radio != radio);
                Message::GRegisterAccept(GRegisterAccept { is_unsolicited, label })
            }
        };
        if is_unsolicited {
            self.answer_master(address, answer);
        } else {
            self.mac.send(Manner { link: Link::Slave, frames: 1, slots: &[1] }, &self.pdu(address, answer));
        }
    }

    pub(super) fn on_cancel_ack(&mut self, radio: LinkAddress) {
        self.mobility.cancellations.retain(|it| LinkAddress::True(it.radio) != radio);
        self.turn.note_busy(self.mac.quiet_until);
    }

    pub(super) fn on_phase_preemption(&mut self, radio: LinkAddress, request: &Preempt) {
        if request.priority.preempts(Priority::Normal) {
            self.mobility.phase = None;
            let end = self.mac.send(
                Manner::twice(Link::Slave),
                &self.pdu(radio, Message::PreAccept(request.purpose.clone())),
            );
            self.turn.note_preemption(end);
        } else {
            self.mac.send(
                Manner::twice(Link::Slave).in_frames(1),
                &self.pdu(radio, Message::Reject(RejectCause::PriorityTooLow)),
            );
        }
    }

    /// Before its time (13.5.8.5).
    pub(super) fn end_registration_phase(&mut self) {
        if self.is_soliciting() {
            self.mobility.phase = None;
            self.announce_presence(ChannelState::Free {
                ends_registration: true,
                timing: RepeaterTiming::default(),
            });
            self.turn.claim(self.mac.busy_until);
        }
    }

    pub(super) fn phase_state(&self, tick: Tick) -> Option<ChannelState> {
        let Solicitation { access, end, .. } = self.mobility.phase?;
        let remaining = PhaseTime::of((end? - self.mac.third_end(Link::Slave, tick)) / FRAME);
        Some(ChannelState::Registration { priority: Priority::Normal, remaining, access })
    }

    pub(super) fn is_cancelling(&self) -> bool {
        self.mobility.cancellations.front().is_some_and(|it| it.is_sent)
    }

    pub(super) fn advance_mobility(&mut self) {
        let (now, timers) = (self.mac.now, self.config.timers);
        self.mobility.request.take_if(|(_, t352)| now >= *t352);
        if self.has_network
            && self.mobility.request.is_none()
            && let Some(request) = self.mobility.next_request()
        {
            self.uplink.push_back(Uplink::MmStatus(request.clone()));
            self.mobility.request = Some((request, now + timers.t352));
        }
        self.advance_cancellation();
        let phase = self.mobility.phase;
        match phase {
            Some(Solicitation { end: Some(end), .. }) if now + 1 >= end => {
                self.mobility.phase = None;
                self.turn.note_busy(end);
            }
            Some(phase @ Solicitation { end: None, .. })
                if self.is_unoccupied()
                    && self.may_begin(Rule { wait: [timers.dn274, timers.dn275], windows: AFTER_A_CALL }) =>
            {
                let end = Some(self.mac.third_end(Link::Slave, now + phase.length));
                self.mobility.phase = Some(Solicitation { end, ..phase });
                self.phase_state(now + 1).into_iter().for_each(|state| self.announce_presence(state));
            }
            _ => {}
        }
    }

    fn is_unoccupied(&self) -> bool {
        self.call.is_none() && self.mail.len() == 0 && !self.is_soliciting()
    }

    fn advance_cancellation(&mut self) {
        let (now, timers) = (self.mac.now, self.config.timers);
        let Some(mut first) = self.mobility.cancellations.pop_front_if(|it| now >= it.due) else { return };
        if std::mem::take(&mut first.is_sent) {
            first.due = now + self.turn.draw([timers.dn278, timers.dn279]);
        } else if self.is_unoccupied()
            && self.may_begin(Rule { wait: [timers.dn276, timers.dn277], windows: AFTER_A_CALL })
        {
            let cancel = GRegisterCancel {
                label: self.mobility.label,
                cause: first.cause,
                ..GRegisterCancel::default()
            };
            let pdu = self.pdu(LinkAddress::True(first.radio), Message::GRegisterCancel(cancel));
            (first.due, first.is_sent) = (self.mac.send(Manner::GATEWAY_SETUP, &pdu) + timers.dt375, true);
            first.tries += 1;
        }
        if first.is_sent || (first.tries < timers.dn375.0 && now < first.dt275) {
            self.mobility.cancellations.push_front(first);
        }
    }
}
