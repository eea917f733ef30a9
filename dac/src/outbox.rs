//! What the DAC and its gates have to say. The owner drains it after every input, which bounds it.

use std::{collections::VecDeque, net::SocketAddr};

use r6dc_air::bearer::Uplink;
use r6dc_r6::{
    i1::{PACKET_LEN, PacketBuffer},
    i3::{Cause, DacMessage, GateId, ReleaseReason, Version},
};

/// What the owner of a [`crate::Dac`] must do to a connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// Close the I3 connection. The DAC already counts it as down.
    LinkReleased(ReleaseReason),
    /// The same, for [`crate::Fault::I3Down`].
    LinkCut,
    /// Close this gate's line and open a new one. The gate already counts it as down.
    RestartLine(GateId),
}

/// One RTP packet, to be sent from the port of `gate`.
#[derive(Debug, Clone)]
pub struct Datagram {
    pub gate: GateId,
    pub to: SocketAddr,
    buffer: PacketBuffer,
    length: usize,
}

impl Datagram {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }
}

#[derive(Debug, Default)]
pub(crate) struct Outbox {
    /// That of the link; `None` while it is down.
    pub version: Option<Version>,
    /// The DPS's end of every circuit. It outlasts the link, so that voice goes on (6.1.2).
    pub dps: Option<SocketAddr>,
    pub messages: VecDeque<DacMessage>,
    pub uplinks: VecDeque<(GateId, Uplink)>,
    pub datagrams: VecDeque<Datagram>,
    pub events: VecDeque<Event>,
}

impl Outbox {
    /// Without a link the message is lost: the next link starts from nothing (5.5.2).
    pub fn send(&mut self, message: DacMessage) {
        if self.version.is_some() {
            self.messages.push_back(message);
        }
    }

    pub fn carries_messages(&self) -> bool {
        self.version >= Some(Version::WITH_SMS)
    }

    pub fn send_packet(&mut self, gate: GateId, packet: &[u8]) {
        let Some(to) = self.dps else { return };
        let mut buffer = [0; PACKET_LEN];
        buffer[..packet.len()].copy_from_slice(packet);
        self.datagrams.push_back(Datagram { gate, to, buffer, length: packet.len() });
    }
}

/// It has no reference, so the gate's transaction, if there is one, goes on (5.8.1.3).
pub(crate) fn refusal(gate: Option<GateId>, request: Option<&str>, cause: Cause) -> DacMessage {
    DacMessage::End { gate, reference: None, cause, request: request.map(str::to_owned) }
}
