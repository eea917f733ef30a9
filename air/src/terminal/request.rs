//! Transactions without speech: open channels, emergencies, clearing, forwarding and messages.

use std::time::{Duration, Instant};

use r6dc_tetrapol::{Address, CallPriority, GroupCall, Recipient, StatusContent, SystemMode};

use super::{EmergencyMode, Event, Notice, OutgoingMessage, Packet, Refusal, Request, Terminal};
use crate::{
    bearer::{ConnectionRef, Tpdu, Uplink},
    message::{Cause, Tsdu},
};

/// D_GROUP_COMPOSITION holds no more.
const MOST_GROUPS: usize = 10;

#[derive(Debug)]
pub(super) struct Transaction {
    pub connection: ConnectionRef,
    /// T75A or T770.
    pub deadline: Instant,
    purpose: Purpose,
    /// It goes once the network has given it a channel.
    packet: Option<Vec<u8>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Emergency,
    EmergencyStatus,
    Forward(Option<Address>),
    Message,
    Packet,
    Subscribe(u8),
    Other,
}

/// A message whose answer was lost may have arrived. When it is sent again it keeps its serial number, so that
/// the network passes it on only once. The rule is our own.
#[derive(Debug, Default)]
pub(super) struct LastMessage {
    serial: u8,
    unconfirmed: Option<OutgoingMessage>,
}

impl LastMessage {
    fn number(&mut self, message: OutgoingMessage) -> Tsdu {
        let is_repeat = self.unconfirmed.replace(message.clone()).is_some_and(|last| last == message);
        self.serial = self.serial.wrapping_add(u8::from(!is_repeat));
        let OutgoingMessage { to, application, must_encrypt, content, .. } = message;
        Tsdu::UDataMsgUp { serial: self.serial, is_repeat, to, application, must_encrypt, content }
    }
}

pub(super) fn forwarding(host: Option<Address>) -> Tsdu {
    host.map_or(Tsdu::UDeviationClear {}, |host_adr| Tsdu::UDeviationSet { host_adr })
}

fn opening(request: Request, last_message: &mut LastMessage) -> (CallPriority, Tsdu) {
    use CallPriority::{Emergency, Routine};
    match request {
        Request::SetUpOpenChannel { channel, priority, groups } => {
            (priority, Tsdu::UOchSetup { channel, groups })
        }
        Request::ReleaseOpenChannel(channel) => (Routine, Tsdu::UOchRelease { channel }),
        Request::SetUpEmergencyChannel(cell) => (Emergency, Tsdu::UEchSetup { cell }),
        Request::ReleaseEmergencyChannel(cell) => (Emergency, Tsdu::UEchClose { cell }),
        Request::Emergency => (Emergency, Tsdu::UEmergencyReq {}),
        Request::AnswerEmergency { address, accept: true } => (Emergency, Tsdu::UEmergencyAck { address }),
        Request::AnswerEmergency { address, accept: false } => (Emergency, Tsdu::UEmergencyNak { address }),
        Request::ClearCall(calling_adr) => (Routine, Tsdu::UCallRelease { calling_adr }),
        Request::Forward(host) => (Routine, forwarding(host)),
        Request::Packet(packet) => (packet.priority, packet.profile.request()),
        Request::Subscribe(seconds) => (Routine, Tsdu::UPeriodicAccessSubscriptionRq { seconds }),
        Request::Send(message) => (message.priority, last_message.number(message)),
    }
}

impl Terminal {
    /// An emergency waits for a dispatcher, whose answer may well be a call; other requests are brief.
    pub(super) fn is_in_brief_request(&self) -> bool {
        self.request.as_ref().is_some_and(|request| request.purpose != Purpose::Emergency)
    }

    pub(super) fn is_sending_packet(&self) -> bool {
        self.request.as_ref().is_some_and(|request| request.purpose == Purpose::Packet)
    }

    pub(super) fn begin_request(&mut self, now: Instant, request: Request) -> Result<(), Refusal> {
        let purpose = match &request {
            Request::Send(message) if !message.content.fits() => {
                return Err(Refusal::Invalid("the text is too long"));
            }
            Request::Send(_) => Purpose::Message,
            Request::Packet(packet) if packet.data.len() > Packet::LONGEST => {
                return Err(Refusal::Invalid("the packet is too long"));
            }
            Request::Packet(_) => Purpose::Packet,
            Request::Subscribe(seconds) => Purpose::Subscribe(*seconds),
            Request::Emergency => Purpose::Emergency,
            Request::Forward(host) => Purpose::Forward(*host),
            _ => Purpose::Other,
        };
        // 5.3.1.2
        self.is_forced |= purpose == Purpose::Emergency && !self.is_registered();
        self.check_service()?;
        let is_fast = purpose == Purpose::Emergency && self.cell_mode == SystemMode::Fbm31;
        let timers = &self.config.timers;
        let deadline = now
            + match purpose {
                _ if is_fast => timers.t75c,
                Purpose::Emergency => timers.t75a,
                Purpose::Packet => timers.t780,
                _ => timers.t770,
            };
        if purpose == Purpose::Emergency {
            self.abandon_request(now, Cause::TERMINAL_PREEMPTED);
            self.abandon_call(now, Cause::TERMINAL_PREEMPTED);
        } else if self.call.is_some() || self.request.is_some() || self.recovery.is_resynchronising() {
            return Err(Refusal::Busy);
        }
        if matches!(&request, Request::SetUpOpenChannel { groups, .. } if groups.len() > MOST_GROUPS) {
            self.events.push_back(Event::RequestEnded { failure: Some(Cause::TOO_MANY_OG) });
            return Ok(());
        }
        let (request, purpose, packet) = match (request, self.config.emergency) {
            (Request::Emergency, EmergencyMode::Local) => {
                (Request::SetUpEmergencyChannel(self.config.cell), purpose, None)
            }
            (Request::Emergency, EmergencyMode::Status { to, code }) if !is_fast => {
                let mut status = OutgoingMessage::new(Recipient::Address(to), StatusContent::Code(code));
                status.priority = CallPriority::Emergency;
                (Request::Send(status), Purpose::EmergencyStatus, None)
            }
            (Request::Packet(mut packet), _) => {
                let data = std::mem::take(&mut packet.data);
                (Request::Packet(packet), purpose, Some(data))
            }
            (request, _) => (request, purpose, None),
        };
        let (priority, tsdu) = opening(request, &mut self.last_message);
        let connection = self.next_request.take();
        if is_fast {
            self.uplink.push_back(Uplink::Short(Tsdu::UFastEmergency {}));
        } else {
            self.send(connection, Tpdu::Request { priority, tsdu });
        }
        self.request = Some(Transaction { connection, deadline, purpose, packet });
        Ok(())
    }

    pub(super) fn on_request_tpdu(&mut self, now: Instant, connection: ConnectionRef, tpdu: Tpdu) {
        let failure = match tpdu {
            Tpdu::Confirm => return self.events.push_back(Event::Proceeding),
            Tpdu::Data(Tsdu::DAuthentication { valid_rt, .. }) => {
                return self.authenticate(connection, &valid_rt);
            }
            // 5.8.2.2.6
            Tpdu::Data(Tsdu::DDataAuthentication { key, .. }) if !self.keys.can_use(key) => {
                return self.abandon_request(now, Cause::KEY_ERROR);
            }
            Tpdu::Data(Tsdu::DDataAuthentication { key, valid_rt, .. }) => {
                self.data.ciphering = (key, valid_rt);
                return self.authenticate(connection, &valid_rt);
            }
            // 5.8.2.2.8
            Tpdu::Data(Tsdu::DConnectDch { dch_low_layer: 1.., .. }) => {
                return self.abandon_request(now, Cause::BAD_LOW_LAYER_OPTION);
            }
            Tpdu::Data(Tsdu::DCchOpen {} | Tsdu::DDchOpen {}) => {
                if let Some(data) = self.request.as_mut().and_then(|request| request.packet.take()) {
                    self.send(connection, Tpdu::Data(Tsdu::UDataPacket { data: self.cipher_packet(data) }));
                }
                return;
            }
            Tpdu::Request { .. } | Tpdu::Data(_) | Tpdu::Unreadable(_) => return,
            Tpdu::Disconnect(Some(Tsdu::DAuthorisation { .. })) if !self.is_in_brief_request() => {
                return self.enter_own_emergency_channel(now);
            }
            Tpdu::Disconnect(Some(Tsdu::DDataEnd { cause: Cause::TRANSMISSION_INACTIVITY })) => None,
            Tpdu::Disconnect(Some(Tsdu::DPeriodicAccessSubscriptionNack { cause })) => Some(cause),
            Tpdu::Disconnect(Some(Tsdu::DEmergencyAck { call })) => {
                self.selection.emergency = call;
                self.follow_selection(now);
                None
            }
            Tpdu::Disconnect(Some(Tsdu::DEmergencyNak {})) => Some(Cause::USER_REFUSAL),
            Tpdu::Disconnect(Some(
                Tsdu::DReject { cause } | Tsdu::DRefusal { cause } | Tsdu::DDataEnd { cause },
            )) => (cause != Cause::NORMAL).then_some(cause),
            Tpdu::Disconnect(_) => None,
        };
        self.end_request(now, failure);
    }

    /// The cell's emergency channel has opened for the terminal (5.7.3, 5.7.7).
    pub(super) fn enter_own_emergency_channel(&mut self, now: Instant) {
        self.selection.emergency = Some(GroupCall::Emergency(self.config.cell));
        self.follow_selection(now);
        self.end_request(now, None);
    }

    /// 5.7.2
    pub(super) fn enter_awaited_emergency_channel(&mut self, now: Instant) {
        let channel = GroupCall::Emergency(self.config.cell);
        if self.directory.offers(channel) && self.t757.take().is_some_and(|t757| now < t757) {
            self.selection.emergency = Some(channel);
            self.follow_selection(now);
        }
    }

    pub(super) fn request_timeout(&mut self, now: Instant) {
        let mut is_unanswered = self.t757.take_if(|t757| *t757 <= now).is_some();
        if let Some(request) = self.request.as_ref().filter(|request| request.deadline <= now) {
            is_unanswered |= request.purpose == Purpose::Emergency;
            self.abandon_request(now, Cause::APPLICATION_EVENT);
        }
        self.events.extend(is_unanswered.then_some(Event::Notice(Notice::EmergencyUnanswered)));
    }

    pub(super) fn abandon_request(&mut self, now: Instant, cause: Cause) {
        if let Some(request) = &self.request {
            self.abort(request.connection, cause);
            self.end_request(now, Some(cause));
        }
    }

    pub(super) fn end_request(&mut self, now: Instant, failure: Option<Cause>) {
        let Some(request) = self.request.take() else { return };
        match (request.purpose, failure) {
            (Purpose::Forward(host), None) => self.config.forwarded_to = host,
            (Purpose::Subscribe(seconds), None) => {
                let period = Duration::from_secs(seconds.into());
                self.data.periodic = (seconds > 0).then_some((period, now + period));
            }
            (Purpose::Message, None) => self.last_message.unconfirmed = None,
            (Purpose::EmergencyStatus, None) => {
                self.last_message.unconfirmed = None;
                self.t757 = Some(now + self.config.timers.t757);
                self.enter_awaited_emergency_channel(now);
            }
            _ => {}
        }
        self.events.push_back(Event::RequestEnded { failure });
        if let Some(offer) = self.held_offer.take() {
            self.on_call_setup(now, offer);
        }
    }
}
