//! The terminal of the air protocol: a radio, or the network-facing half of an access gate.

mod circuit;
mod command;
mod config;
mod data;
mod directory;
mod event;
mod group;
mod management;
mod private_call;
mod recovery;
mod registration;
mod request;
mod roaming;
mod selection;

use std::{collections::VecDeque, time::Instant};

use r6dc_service::earliest;
use r6dc_tetrapol::{Address, CallPriority, SystemMode};

use self::{
    circuit::Circuit,
    group::Groups,
    private_call::{Offer, PrivateCall},
    registration::Registration,
    request::Transaction,
    selection::Selection,
};
pub use self::{
    command::{Availability, CallRequest, Command, MessagePolicy, OutgoingMessage, Packet, Refusal, Request},
    config::{Access, EmergencyMode, Role, TerminalConfig, TerminalTimers},
    data::{DataService, ReceivedData},
    directory::{Directory, OpenChannel},
    event::{Event, IncomingCall, Notice, PttRefusal, TransmitEnd},
};
use crate::{
    bearer::{ConnectionRef, Downlink, Tpdu, Uplink},
    message::{Cause, MailId, ShortMessage, Standing, Tsdu},
};

/// The network repeats only the delivery in hand, so a short memory is enough.
const REMEMBERED_MAIL: usize = 16;
const DATA_TSAP: u8 = 5;

/// A terminal without I/O. After any `handle_*`, drain `poll_transmit` and `poll_event`.
#[derive(Debug)]
pub struct Terminal {
    config: TerminalConfig,
    registration: Registration,
    /// When the link counts as lost, unless the cell's broadcast is heard again.
    link_deadline: Option<Instant>,
    /// On radio, when the network must next be shown that the terminal is still there.
    t730: Option<Instant>,
    /// Until then, it enters its cell's emergency channel if that opens.
    t757: Option<Instant>,
    /// As the cell last broadcast it.
    cell_mode: SystemMode,
    /// As the user was last told.
    mode: SystemMode,
    standing: Standing,
    /// It ignores the cell's registration class (5.3.5.3).
    is_forced: bool,
    /// Otherwise its next registration is a full one (5.3.1).
    has_registered: bool,
    keys: management::Keys,
    data: data::Data,
    roaming: roaming::Roaming,
    recovery: recovery::Recovery,
    directory: Directory,
    selection: Selection,
    groups: Groups,
    call: Option<PrivateCall>,
    request: Option<Transaction>,
    /// A call that came in during a request.
    held_offer: Option<Offer>,
    /// Until then, a call that comes in is the one accepted for the implicit address.
    implicit_offer_due: Option<Instant>,
    availability: Availability,
    manual_key: Option<u32>,
    hidden: bool,
    recent_mail: VecDeque<MailId>,
    circuit: Circuit,
    next_connection: ConnectionRef,
    next_request: ConnectionRef,
    last_message: request::LastMessage,
    uplink: VecDeque<Uplink>,
    events: VecDeque<Event>,
}

impl Terminal {
    /// A terminal whose link is down.
    pub fn new(config: TerminalConfig) -> Self {
        Self {
            config,
            registration: Registration::NoLink,
            link_deadline: None,
            t730: None,
            t757: None,
            standing: Standing::Enabled,
            is_forced: false,
            has_registered: false,
            keys: management::Keys::default(),
            data: data::Data::default(),
            roaming: roaming::Roaming::default(),
            recovery: recovery::Recovery::default(),
            directory: Directory::default(),
            cell_mode: SystemMode::Normal,
            mode: SystemMode::Normal,
            selection: Selection::default(),
            groups: Groups::default(),
            call: None,
            request: None,
            held_offer: None,
            implicit_offer_due: None,
            availability: Availability::default(),
            manual_key: None,
            hidden: false,
            recent_mail: VecDeque::new(),
            circuit: Circuit::default(),
            next_connection: ConnectionRef::FIRST_OF_TERMINAL,
            last_message: request::LastMessage::default(),
            next_request: ConnectionRef::FIRST_OF_REQUESTS,
            uplink: VecDeque::new(),
            events: VecDeque::new(),
        }
    }

    pub fn address(&self) -> Address {
        self.config.address
    }

    /// In FBM32 there is nobody to register with, and hearing the cell counts.
    pub fn is_registered(&self) -> bool {
        matches!(self.registration, Registration::Registered | Registration::Isolated { .. })
    }

    /// It is registered, or its registration is delayed (PAS 0001-1-3, 6.2.3.4).
    pub fn has_group_access(&self) -> bool {
        self.is_registered() || matches!(self.registration, Registration::Delayed)
    }

    /// What the terminal may take part in. Empty while it has no access to groups.
    pub fn directory(&self) -> &Directory {
        &self.directory
    }

    pub fn mode(&self) -> SystemMode {
        self.mode
    }

    pub fn forwarded_to(&self) -> Option<Address> {
        self.config.forwarded_to
    }

    /// The bearer is ready: the terminal attaches to its cell and registers.
    pub fn handle_link_up(&mut self, now: Instant) {
        self.handle_link_down(now);
        // 5.3.3.3: switching off and on lets it try again.
        if self.standing == Standing::ServiceDisabled {
            self.standing = Standing::Enabled;
        }
        self.registration = Registration::Listening;
        self.link_deadline = Some(now + self.config.timers.link_silence);
        self.uplink.push_back(Uplink::Attach(self.config.cell));
    }

    /// The bearer is gone, and with it the registration and every call.
    pub fn handle_link_down(&mut self, now: Instant) {
        self.lose_registration(now, Registration::NoLink);
        self.link_deadline = None;
        self.uplink.clear();
    }

    pub fn handle_command(&mut self, now: Instant, command: Command) -> Result<(), Refusal> {
        match command {
            Command::Select(call) => self.select(now, vec![call], false),
            Command::Scan { calls, priority } => self.select(now, calls, priority),
            Command::ResumeScan => return self.resume_scan(now),
            Command::EnterFallback => return self.enter_fallback(now),
            Command::Deselect => self.select(now, Vec::new(), false),
            Command::SetExternalGroups(groups) => {
                self.update_directory(now, |directory| directory.set_external(groups));
            }
            Command::Intrude(caller) => return self.intrude(now, caller),
            Command::Transfer { to, subaddress } => return self.transfer(to, subaddress),
            Command::ListenTo { target, duration, keypad_locked } => {
                return self.listen_to(target, duration, keypad_locked);
            }
            Command::Request(request) => return self.begin_request(now, request),
            Command::Call(request) => return self.place_call(now, request),
            Command::Answer => return self.answer(now),
            Command::HangUp => return self.hang_up(now, None),
            Command::HangUpFor(cause) => return self.hang_up(now, Some(cause)),
            Command::Ptt(true) => self.press_ptt(now),
            Command::Ptt(false) => self.release_ptt(now),
            Command::Speech(frame) => self.speak(frame),
            Command::SetTransmitPriority(priority) => self.config.transmit_priority = priority,
            Command::SetAvailability(availability) => {
                if std::mem::replace(&mut self.availability, availability).messages != availability.messages {
                    self.attach();
                }
            }
            Command::SetManualKey(modifier) => self.set_manual_key(modifier),
            Command::HideIdentity(hidden) => self.hidden = hidden,
            Command::Datagram { to, value } => return self.send_datagram(to, value),
            Command::ConnectDataTerminal(connected) => self.data.has_data_terminal = connected,
            Command::SetReport(report) => self.data.report = Some(report),
            Command::SetPolling(polling) => {
                self.data.polling = polling;
                self.attach();
            }
            Command::ReportFault(cause) => self.check_service().map(|()| self.report_fault(cause))?,
            Command::AcceptSpeechRequest(address) => {
                self.check_service()?;
                self.uplink.push_back(Uplink::Short(Tsdu::UPriorityGrpWaiting { address }));
            }
        }
        Ok(())
    }

    pub fn handle_downlink(&mut self, now: Instant, downlink: Downlink) {
        if matches!(self.registration, Registration::NoLink) {
            return;
        }
        if let Downlink::Connection(reference, tpdu) = &downlink {
            self.recovery.on_tpdu(*reference, tpdu);
            self.restart_t730(now);
        }
        match downlink {
            Downlink::Control(tsdu) | Downlink::Repeated(tsdu) => self.on_datagram(now, tsdu),
            // 5.3.4.5
            Downlink::Released
            | Downlink::Connection(
                _,
                Tpdu::Disconnect(Some(Tsdu::DRefusal { cause: Cause::CALLER_UNKNOWN })),
            ) => {
                self.lose_registration(now, Registration::Listening);
            }
            Downlink::Connection(reference, Tpdu::Request { priority, tsdu }) => {
                self.on_request(now, reference, priority, tsdu);
            }
            // 4.3.3 (a)
            Downlink::Connection(reference, Tpdu::Unreadable(cause)) => self.abort(reference, cause),
            Downlink::Connection(
                reference,
                Tpdu::Data(tsdu @ (Tsdu::DTkkMoreDelivery { .. } | Tsdu::DKeyEndDelivery { .. })),
            ) => self.on_authenticated_key(now, reference, &tsdu),
            Downlink::Connection(reference, Tpdu::Data(Tsdu::DDataMsgDown { data })) => {
                self.on_packet(now, reference, data)
            }
            Downlink::Connection(reference, tpdu) if self.registration.uses(reference) => {
                self.on_registration_tpdu(now, tpdu);
            }
            Downlink::Connection(reference, tpdu)
                if self.request.as_ref().is_some_and(|request| request.connection == reference) =>
            {
                self.on_request_tpdu(now, reference, tpdu);
            }
            Downlink::Connection(reference, tpdu) => self.on_call_tpdu(now, reference, tpdu),
            Downlink::Signalling(channel, tsdu) if self.circuit.is_on(channel) => self.on_datagram(now, tsdu),
            Downlink::Traffic(channel, block) if self.circuit.is_on(channel) => self.on_block(now, block),
            Downlink::Interrupt(channel) if self.circuit.is_on(channel) => self.on_interrupt(now),
            Downlink::Errored(channel) if self.circuit.is_on(channel) => self.on_errored(now),
            // Still on its way when the terminal left the channel.
            Downlink::Signalling(..)
            | Downlink::Traffic(..)
            | Downlink::Interrupt(_)
            | Downlink::Errored(_) => {}
            Downlink::Air(_) => {}
        }
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if expired(self.link_deadline, now) {
            self.handle_link_down(now);
            self.events.push_back(Event::LinkSilent);
        }
        self.registration_timeout(now);
        self.call_timeout(now);
        self.request_timeout(now);
        self.group_timeout(now);
        self.scan_timeout(now);
        self.data_timeout(now);
        self.recovery_timeout(now);
        self.circuit_timeout(now);
    }

    pub fn poll_transmit(&mut self) -> Option<Uplink> {
        self.uplink.pop_front()
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([
            self.link_deadline,
            self.t730,
            self.registration.deadline(),
            self.call.as_ref().and_then(PrivateCall::deadline),
            self.request.as_ref().map(|request| request.deadline),
            self.groups.deadline(),
            self.selection.deadline(),
            self.data.periodic.map(|(_, next)| next),
            self.circuit.deadline(),
            self.recovery.deadline(),
            self.t757,
        ])
    }

    fn on_datagram(&mut self, now: Instant, tsdu: Tsdu) {
        match tsdu {
            Tsdu::DSystemInfo { info } => self.on_system_info(now, &info),
            Tsdu::DNeighbouringCell { neighbours } => self.roaming.neighbours = neighbours,
            Tsdu::DEcchDescription { main_is_excluded, count } => {
                self.on_ecch_description(now, main_is_excluded, count.into())
            }
            Tsdu::DForcedRegistration { calling_adr } => {
                self.is_forced |= calling_adr == self.config.address && !self.is_registered()
            }
            tsdu if matches!(self.registration, Registration::Delayed) => self.on_group_datagram(now, tsdu),
            _ if !matches!(self.registration, Registration::Registered) => {}
            Tsdu::DChannelInit {} => self.on_channel_init(),
            tsdu if tsdu.tsap() == DATA_TSAP => self.on_data_datagram(tsdu),
            tsdu @ Tsdu::DHookOnInvitation { .. } => self.on_data_datagram(tsdu),
            Tsdu::DCallWaiting { reference, priority } => self.on_call_waiting(now, reference, priority),
            Tsdu::DReturn { cause } => self.on_return(now, cause),
            tsdu => self.on_group_datagram(now, tsdu),
        }
    }

    /// The network opens a transaction.
    fn on_request(&mut self, now: Instant, reference: ConnectionRef, priority: CallPriority, tsdu: Tsdu) {
        match tsdu {
            Tsdu::DCallSetup { calling_adr, parameters, subaddress } => {
                let parameters = parameters.unwrap_or_default();
                let offer = Offer { connection: reference, priority, calling_adr, parameters, subaddress };
                return self.on_call_setup(now, offer);
            }
            Tsdu::DDataMsgDown { data } => match ShortMessage::decode(&data) {
                Some(message) => self.on_mail(message.id, Event::Message(message)),
                None => return self.abort(reference, Cause::MANDATORY_IE_MISSING),
            },
            Tsdu::DExtendedStatus { situation } => self.on_mail(situation.id, Event::Situation(situation)),
            Tsdu::DRelease { cause } => self.on_release(now, cause),
            Tsdu::DInformationDelivery { talkgroups } => {
                self.config.groups.clone_from(&talkgroups);
                self.update_directory(now, |directory| directory.set_delivered(talkgroups));
            }
            Tsdu::DDataRequest { valid_rt, key, .. } => {
                return self.on_data_request(reference, key, valid_rt);
            }
            Tsdu::DCallSwitch { valid_rt } => return self.on_call_switch(reference, &valid_rt),
            tsdu => return self.on_order(now, reference, tsdu),
        }
        self.conclude(now, reference, Tpdu::Confirm);
    }

    fn on_mail(&mut self, id: MailId, event: Event) {
        if !self.recent_mail.contains(&id) {
            self.recent_mail.truncate(REMEMBERED_MAIL - 1);
            self.recent_mail.push_front(id);
            self.events.push_back(event);
        }
    }

    fn is_on_radio(&self) -> bool {
        self.config.access == Access::Radio
    }

    /// Whether a transaction can be opened.
    fn check_service(&self) -> Result<(), Refusal> {
        match self.registration {
            _ if self.standing != Standing::Enabled => Err(Refusal::Disabled),
            Registration::Registered => Ok(()),
            Registration::Isolated { .. } => Err(Refusal::WrongMode),
            _ => Err(Refusal::NotRegistered),
        }
    }

    /// Opens a transaction.
    fn open(&mut self, priority: CallPriority, tsdu: Tsdu) -> ConnectionRef {
        let reference = self.next_connection.take();
        self.send(reference, Tpdu::Request { priority, tsdu });
        reference
    }

    fn send(&mut self, reference: ConnectionRef, tpdu: Tpdu) {
        self.uplink.push_back(Uplink::Connection(reference, tpdu));
    }

    /// 4.3.5.2
    fn abort(&mut self, reference: ConnectionRef, cause: Cause) {
        self.send(reference, Tpdu::Disconnect(Some(Tsdu::UAbort { cause })));
    }
}

fn expired(deadline: Option<Instant>, now: Instant) -> bool {
    deadline.is_some_and(|deadline| deadline <= now)
}
