//! One end of a circuit: the same for the gate and the DPS.

use std::time::{Duration, Instant};

use super::{FRAME_SAMPLES, Frame, Packet, PacketBuffer, Signals, encode};
use crate::i3::CallReference;

/// The longest time between two packets.
pub const KEEP_ALIVE_PERIOD: Duration = Duration::from_millis(200);

/// A peer that sends nothing new for this long is dead.
pub const DEAD_AFTER: Duration = Duration::from_secs(2);

/// How a packet stands to those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Received {
    /// The first of a stream: the peer came up, or restarted. Its signals count.
    First,
    /// The newest so far. Its signals count.
    Newest,
    /// Overtaken or repeated. Its signals do not count, but a jitter buffer may still use its voice.
    Stale,
    /// From before the peer restarted. Nothing of it counts.
    Obsolete,
}

#[derive(Debug)]
struct Peer {
    ssrc: u32,
    former_ssrc: Option<u32>,
    sequence: u16,
    signals: Signals,
    heard: Instant,
}

/// Numbers what is sent, keeps the circuit alive, and follows the peer's signals.
///
/// After any input, send what [`Self::poll_keep_alive`] gives. At [`Self::poll_timeout`], call
/// [`Self::handle_timeout`] first.
#[derive(Debug)]
pub struct Circuit {
    ssrc: u32,
    sequence: u16,
    /// Counts samples sent, so that voice frames are numbered without gaps.
    timestamp: u32,
    signals: Signals,
    call: Option<CallReference>,
    in_spurt: bool,
    keep_alive_due: Instant,
    peer: Option<Peer>,
}

impl Circuit {
    /// `ssrc` should differ at each start, so that the peer follows a restart at once. With the same one it
    /// follows after [`DEAD_AFTER`].
    pub fn new(now: Instant, ssrc: u32) -> Self {
        Self {
            ssrc,
            sequence: 0,
            timestamp: 0,
            signals: Signals::default(),
            call: None,
            in_spurt: false,
            keep_alive_due: now,
            peer: None,
        }
    }

    /// What this end signals.
    pub fn signals(&self) -> Signals {
        self.signals
    }

    /// What the peer signals: idle while it is dead.
    pub fn peer_signals(&self) -> Signals {
        self.peer.as_ref().map(|peer| peer.signals).unwrap_or_default()
    }

    pub fn is_alive(&self) -> bool {
        self.peer.is_some()
    }

    /// A change makes a keep-alive due at once, unless voice carries it first.
    pub fn set_signals(&mut self, now: Instant, signals: Signals) {
        if signals != self.signals {
            self.signals = signals;
            self.keep_alive_due = now;
        }
    }

    /// Names the transaction in the voice that follows.
    pub fn set_call(&mut self, call: Option<CallReference>) {
        self.call = call;
    }

    /// Writes a voice packet, and gives the bytes to send.
    pub fn write_voice<'b>(&mut self, now: Instant, frame: &Frame, buffer: &'b mut PacketBuffer) -> &'b [u8] {
        let voice = encode(frame);
        let packet =
            Packet { marker: !self.in_spurt, call: self.call, voice: Some(&voice), ..self.next_packet(now) };
        self.in_spurt = true;
        self.timestamp = self.timestamp.wrapping_add(FRAME_SAMPLES as u32);
        packet.write(buffer)
    }

    /// Writes a keep-alive if one is due, and gives the bytes to send.
    pub fn poll_keep_alive<'b>(&mut self, now: Instant, buffer: &'b mut PacketBuffer) -> Option<&'b [u8]> {
        if now < self.keep_alive_due {
            return None;
        }
        self.in_spurt = false;
        Some(self.next_packet(now).write(buffer))
    }

    /// How many packets of the peer's stream this one has overtaken, unless they are lost.
    pub fn missing_before(&self, packet: &Packet) -> u16 {
        let peer = self.peer.as_ref().filter(|peer| peer.ssrc == packet.ssrc);
        let step = peer.map_or(0, |peer| packet.sequence.wrapping_sub(peer.sequence).cast_signed());
        step.max(1).cast_unsigned() - 1
    }

    pub fn handle_packet(&mut self, now: Instant, packet: &Packet) -> Received {
        self.handle_timeout(now);
        let (received, former_ssrc) = match &self.peer {
            None => (Received::First, None),
            Some(peer) if peer.former_ssrc == Some(packet.ssrc) => return Received::Obsolete,
            Some(peer) if peer.ssrc != packet.ssrc => (Received::First, Some(peer.ssrc)),
            Some(peer) if packet.sequence.wrapping_sub(peer.sequence).cast_signed() <= 0 => {
                return Received::Stale;
            }
            Some(peer) => (Received::Newest, peer.former_ssrc),
        };
        if received == Received::First {
            // A peer that has just started learns our signals without waiting.
            self.keep_alive_due = now;
        }
        let Packet { ssrc, sequence, signals, .. } = *packet;
        self.peer = Some(Peer { ssrc, former_ssrc, sequence, signals, heard: now });
        received
    }

    /// Supervises the peer. True when it has just been found dead.
    pub fn handle_timeout(&mut self, now: Instant) -> bool {
        self.peer.take_if(|peer| now >= peer.heard + DEAD_AFTER).is_some()
    }

    pub fn poll_timeout(&self) -> Instant {
        self.peer
            .as_ref()
            .map_or(self.keep_alive_due, |peer| self.keep_alive_due.min(peer.heard + DEAD_AFTER))
    }

    fn next_packet(&mut self, now: Instant) -> Packet<'static> {
        self.sequence = self.sequence.wrapping_add(1);
        self.keep_alive_due = now + KEEP_ALIVE_PERIOD;
        let Self { ssrc, sequence, timestamp, signals, .. } = *self;
        Packet { ssrc, sequence, timestamp, marker: false, signals, call: None, voice: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::i1::{PACKET_LEN, SILENCE};

    fn squelch(ssrc: u32, sequence: u16, squelch: bool) -> Packet<'static> {
        let signals = Signals::default().with_squelch(squelch);
        Packet { ssrc, sequence, timestamp: 0, marker: false, signals, call: None, voice: None }
    }

    #[test]
    fn keep_alives_go_at_a_change_and_when_idle() {
        let (start, buffer) = (Instant::now(), &mut [0; PACKET_LEN]);
        let mut circuit = Circuit::new(start, 1);
        assert!(circuit.poll_keep_alive(start, buffer).is_some());
        circuit.set_signals(start, Signals::default());
        assert!(circuit.poll_keep_alive(start, buffer).is_none());
        circuit.set_signals(start, Signals::default().with_squelch(true));
        assert!(Packet::parse(circuit.poll_keep_alive(start, buffer).unwrap()).unwrap().signals.squelch);
        assert_eq!(circuit.poll_timeout(), start + KEEP_ALIVE_PERIOD);
    }

    #[test]
    fn voice_is_numbered_and_its_start_marked() {
        let (now, buffer) = (Instant::now(), &mut [0; PACKET_LEN]);
        let mut circuit = Circuit::new(now, 1);
        for expected in [(1, 0, true), (2, 160, false)] {
            let packet = Packet::parse(circuit.write_voice(now, &SILENCE, buffer)).unwrap();
            assert_eq!((packet.sequence, packet.timestamp, packet.marker), expected);
        }
        assert!(circuit.poll_keep_alive(now, buffer).is_none());
    }

    #[test]
    fn old_packets_never_roll_signals_back() {
        let now = Instant::now();
        let mut circuit = Circuit::new(now, 1);
        for (packet, received, open) in [
            (squelch(7, u16::MAX - 1, true), Received::First, true),
            (squelch(7, 0, false), Received::Newest, false),
            (squelch(7, u16::MAX, true), Received::Stale, false),
            (squelch(8, 40_000, true), Received::First, true),
            (squelch(7, 1, false), Received::Obsolete, true),
        ] {
            assert_eq!(circuit.handle_packet(now, &packet), received);
            assert_eq!(circuit.peer_signals().squelch, open);
        }
    }

    #[test]
    fn a_silent_peer_dies_and_may_return_with_any_numbering() {
        let start = Instant::now();
        let mut circuit = Circuit::new(start, 1);
        circuit.handle_packet(start, &squelch(7, 500, true));
        assert!(!circuit.handle_timeout(start + DEAD_AFTER - KEEP_ALIVE_PERIOD));
        assert!(circuit.handle_timeout(start + DEAD_AFTER));
        assert_eq!((circuit.is_alive(), circuit.peer_signals()), (false, Signals::default()));
        assert_eq!(circuit.handle_packet(start + DEAD_AFTER, &squelch(7, 1, false)), Received::First);
    }
}
