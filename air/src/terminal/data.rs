//! The data services (5.8): packets, short datagrams, broadcasts, and reports that are polled or periodic.

use std::time::{Duration, Instant};

use r6dc_tetrapol::{Address, CallPriority, GroupId, Recipient, SystemMode};
use serde::Serialize;

use super::{Event, Notice, Refusal, Terminal, expired};
use crate::{
    bearer::{ConnectionRef, Tpdu, Uplink},
    message::{Cause, Key, Polling, ShortDatagram, Tsdu},
    security::Challenge,
};

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReceivedData {
    pub service: DataService,
    /// Only a short datagram names its sender.
    pub from: Option<Address>,
    pub data: Vec<u8>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DataService {
    Packet,
    Datagram,
    Broadcast,
    Polled,
    Periodic,
}

#[derive(Debug, Default)]
pub(super) struct Data {
    pub has_data_terminal: bool,
    pub polling: Polling,
    pub report: Option<[u8; 8]>,
    /// The period of the subscription, and the next emission.
    pub periodic: Option<(Duration, Instant)>,
    /// The key and the challenge of the transmission of packets.
    pub ciphering: (Key, Challenge),
    /// A broadcast may come up to three times.
    last_broadcast: Option<u16>,
}

impl Terminal {
    pub(super) fn send_datagram(&mut self, to: Recipient, value: u16) -> Result<(), Refusal> {
        self.check_service()?;
        self.uplink.push_back(Uplink::Short(match self.cell_mode {
            SystemMode::Fbm31 => Tsdu::UFbm31ExplicitShortData { to, value },
            _ => Tsdu::UExplicitShortData { to, value },
        }));
        Ok(())
    }

    pub(super) fn on_data_datagram(&mut self, tsdu: Tsdu) {
        match tsdu {
            Tsdu::DExplicitShortData { data } | Tsdu::DFunctionalShortData { data } => {
                if let Some(ShortDatagram { from, value }) = ShortDatagram::decode(&data) {
                    self.receive_data(DataService::Datagram, Some(from), value.to_be_bytes().into());
                }
            }
            Tsdu::DBroadcast { reference, group, data } => self.on_broadcast(reference, group, data),
            Tsdu::DDatagram { message_reference, data, .. } => {
                self.on_broadcast(message_reference, None, data)
            }
            Tsdu::DBroadcastWaiting { reference } => {
                self.uplink.push_back(Uplink::Short(Tsdu::UBroadcastAccepted { reference }));
            }
            Tsdu::DHookOnInvitation { .. } => self.events.push_back(Event::Notice(Notice::DataWaiting)),
            // PAS 0001-1-3, 7.6.4.1
            Tsdu::DPoll {} if !self.circuit.is_tuned() => {
                self.uplink.extend(self.data.report.map(|report| Uplink::Short(Tsdu::UPollData { report })));
            }
            _ => {}
        }
    }

    fn on_broadcast(&mut self, reference: u16, group: Option<GroupId>, data: Vec<u8>) {
        let is_addressed = group.is_none_or(|group| self.directory.groups().any(|own| own == group));
        if is_addressed && self.data.last_broadcast.replace(reference) != Some(reference) {
            self.receive_data(DataService::Broadcast, None, data);
        }
    }

    /// 5.8.2.3
    pub(super) fn on_data_request(&mut self, connection: ConnectionRef, key: Key, challenge: Challenge) {
        if !self.data.has_data_terminal {
            return self.abort(connection, Cause::UDT_NOT_CONNECTED);
        }
        if self.is_sending_packet() {
            return self.abort(connection, Cause::UPLINK_HAS_PRIORITY);
        }
        if !self.keys.can_use(key) {
            return self.abort(connection, Cause::KEY_ERROR);
        }
        self.data.ciphering = (key, challenge);
        let result_rt = self.config.personal_key.respond(&challenge);
        self.send(connection, Tpdu::Confirm);
        self.send(connection, Tpdu::Data(Tsdu::UDataDownAccept { result_rt }));
    }

    /// Ciphers a packet of the transmission in hand, or deciphers it.
    pub(super) fn cipher_packet(&self, mut data: Vec<u8>) -> Vec<u8> {
        let (key, challenge) = &self.data.ciphering;
        if let Some(secret) = self.keys.traffic.get(key) {
            secret.cipher(challenge, &mut data);
        }
        data
    }

    /// A place on a dedicated channel is for one cell and one registration (5.3.6).
    pub(super) fn renew_subscription(&mut self) {
        if let Some(seconds) = self.data.periodic.and_then(|(period, _)| period.as_secs().try_into().ok()) {
            self.open(CallPriority::Routine, Tsdu::UPeriodicAccessSubscriptionRq { seconds });
        }
    }

    pub(super) fn on_packet(&mut self, now: Instant, connection: ConnectionRef, data: Vec<u8>) {
        self.receive_data(DataService::Packet, None, self.cipher_packet(data));
        self.conclude(now, connection, Tpdu::Data(Tsdu::UEnd {}));
    }

    fn receive_data(&mut self, service: DataService, from: Option<Address>, data: Vec<u8>) {
        self.events.push_back(Event::Data(ReceivedData { service, from, data }));
    }

    /// 5.8.7. Speech goes first, and the emission that it displaces is lost.
    pub(super) fn data_timeout(&mut self, now: Instant) {
        let Some((period, next)) = &mut self.data.periodic else { return };
        if !expired(Some(*next), now) {
            return;
        }
        *next = now + *period;
        if self.check_service().is_ok() && self.cell_mode < SystemMode::Fbm31 && !self.circuit.is_tuned() {
            self.uplink.extend(self.data.report.map(|report| Uplink::Short(Tsdu::UPeriodicData { report })));
        }
    }
}
