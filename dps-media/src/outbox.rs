//! What the switch has to say. The caller empties it after each input, which bounds it.

use std::collections::VecDeque;
use std::net::SocketAddr;

use r6dc_r6::i1::{PACKET_LEN, PacketBuffer};

use crate::{Event, Notice, PositionId, Tap};

/// A packet for a gate, or for the receiver of a forward.
#[derive(Debug, Clone)]
pub struct Datagram {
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
    pub datagrams: VecDeque<Datagram>,
    pub forwarded: VecDeque<Datagram>,
    pub events: VecDeque<Event>,
    pub taps: VecDeque<Tap>,
}

impl Outbox {
    pub fn notify(&mut self, position: PositionId, notice: Notice) {
        self.events.push_back(Event::Notice { position, notice });
    }

    /// Queues one packet for the receivers of a forward. `write` gives its length.
    pub fn send_to_all(
        &mut self,
        receivers: impl Iterator<Item = SocketAddr>,
        write: impl FnOnce(&mut PacketBuffer) -> usize,
    ) {
        let mut buffer = [0; PACKET_LEN];
        let length = write(&mut buffer);
        self.forwarded.extend(receivers.map(|to| Datagram { to, buffer, length }));
    }

    /// Queues the packet that `write` makes, if it makes one.
    pub fn send(&mut self, to: SocketAddr, write: impl FnOnce(&mut PacketBuffer) -> Option<&[u8]>) {
        let mut buffer = [0; PACKET_LEN];
        if let Some(length) = write(&mut buffer).map(<[u8]>::len) {
            self.datagrams.push_back(Datagram { to, buffer, length });
        }
    }
}
