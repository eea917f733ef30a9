//! The DPS's end of one gate's circuit.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use r6dc_r6::i1::{Circuit, DEAD_AFTER, Frame, Packet, PttId, PttType, Received, Signals};
use r6dc_r6::i3::CallReference;

use crate::Event;
use crate::jitter::JitterBuffer;
use crate::outbox::Outbox;

/// How far voice may run ahead of the order that routes it, and still be heard.
const EARLY_VOICE: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub(crate) struct Line {
    pub gate: SocketAddr,
    /// The slot of the channel that the gate is in.
    pub channel: Option<usize>,
    circuit: Circuit,
    last_press: PttId,
    /// Voice of a spurt that began while there was no channel. A spurt left over from the last one is not kept.
    early: Option<JitterBuffer>,
    early_call: Option<CallReference>,
    /// The call that was routed last, and until when voice of an earlier one may still be on its way.
    expected: Option<(CallReference, Instant)>,
}

impl Line {
    pub fn new(now: Instant, gate: SocketAddr, ssrc: u32) -> Self {
        let early = Some(JitterBuffer::default());
        Self {
            gate,
            channel: None,
            circuit: Circuit::new(now, ssrc),
            last_press: PttId::default(),
            early,
            early_call: None,
            expected: None,
        }
    }

    pub fn is_alive(&self) -> bool {
        self.circuit.is_alive()
    }

    pub fn gate_signals(&self) -> Signals {
        self.circuit.peer_signals()
    }

    pub fn receive(&mut self, now: Instant, packet: &Packet, out: &mut Outbox) -> Received {
        if !self.is_alive() {
            out.events.push_back(Event::Circuit { gate: self.gate, alive: true });
        }
        let received = self.circuit.handle_packet(now, packet);
        if self.channel.is_none() && received != Received::Obsolete {
            if !self.gate_signals().squelch {
                self.early = Some(JitterBuffer::default());
            } else if let Some(early) = &mut self.early {
                if received == Received::First {
                    early.restart();
                }
                let is_other_call = packet.voice.is_some() && packet.call != self.early_call;
                if is_other_call && received != Received::Stale {
                    (*early, self.early_call) = (JitterBuffer::default(), packet.call);
                }
                if !is_other_call || received != Received::Stale {
                    early.insert(now, packet, received != Received::Stale);
                }
            }
        }
        self.flush(now, out);
        received
    }

    pub fn expect_call(&mut self, now: Instant, call: Option<CallReference>) {
        self.expected = call.map(|call| (call, now + DEAD_AFTER));
        if call.zip(self.early_call).is_some_and(|(call, early)| call != early) {
            self.early = None;
        }
    }

    /// Whether the packet was delayed from the gate's last call, which this channel must not hear.
    pub fn is_left_over(&self, now: Instant, packet: &Packet) -> bool {
        let expected = self.expected.filter(|(_, until)| self.channel.is_some() && now < *until);
        expected.zip(packet.call).is_some_and(|((call, _), named)| named != call)
    }

    /// Joins a channel, and gives the voice that ran ahead of the order.
    pub fn route(&mut self, now: Instant, channel: usize) -> JitterBuffer {
        self.channel = Some(channel);
        let mut early = self.early.take().unwrap_or_default();
        if let Some(oldest) = now.checked_sub(EARLY_VOICE) {
            early.expire(oldest);
        }
        early
    }

    pub fn unroute(&mut self) {
        self.channel = None;
        self.early = (!self.gate_signals().squelch).then(JitterBuffer::default);
    }

    /// Raises PTT, under a new id.
    pub fn key(&mut self, now: Instant, out: &mut Outbox) -> PttId {
        self.last_press = self.last_press.next();
        self.circuit.set_signals(now, Signals::keyed(PttType::Normal, self.last_press));
        self.flush(now, out);
        self.last_press
    }

    pub fn unkey(&mut self, now: Instant, out: &mut Outbox) {
        self.circuit.set_signals(now, Signals::default());
        self.flush(now, out);
    }

    pub fn send_voice(&mut self, now: Instant, frame: &Frame, out: &mut Outbox) {
        out.send(self.gate, |buffer| Some(self.circuit.write_voice(now, frame, buffer)));
    }

    pub fn tick(&mut self, now: Instant, out: &mut Outbox) {
        if now < self.circuit.poll_timeout() {
            return;
        }
        if self.circuit.handle_timeout(now) {
            out.events.push_back(Event::Circuit { gate: self.gate, alive: false });
        }
        self.flush(now, out);
    }

    fn flush(&mut self, now: Instant, out: &mut Outbox) {
        out.send(self.gate, |buffer| self.circuit.poll_keep_alive(now, buffer));
    }
}
