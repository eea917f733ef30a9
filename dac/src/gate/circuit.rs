//! The gate's end of its R6-I1 circuit.

use std::time::{Duration, Instant};

use r6dc_r6::i1::{AlawFrame, Frame, PACKET_LEN, Packet, Received};
use tracing::warn;

use super::{Context, Gate, Isolation, transmission::Press};

/// How long, and for how many packets, one that has overtaken them waits.
const REORDER_WAIT: Duration = Duration::from_millis(40);
const REORDER_DEPTH: u16 = 4;

/// A packet that came before its turn.
#[derive(Debug)]
pub(super) struct Early {
    header: Packet<'static>,
    voice: Option<AlawFrame>,
    pub until: Instant,
}

impl Gate {
    pub fn handle_packet(&mut self, cx: &mut Context, packet: &Packet) {
        if self.isolations.holds(Isolation::Dps) {
            return;
        }
        let missing = self.circuit.missing_before(packet);
        if self.press.is_some() && (1..=REORDER_DEPTH).contains(&missing) {
            let place =
                self.early.binary_search_by_key(&missing, |it| self.circuit.missing_before(&it.header));
            if let Err(index) = place {
                let Packet { ssrc, sequence, timestamp, marker, signals, call, voice } = *packet;
                let header = Packet { ssrc, sequence, timestamp, marker, signals, call, voice: None };
                self.early
                    .insert(index, Early { header, voice: voice.copied(), until: cx.now + REORDER_WAIT });
            }
            return;
        }
        if missing > 0 {
            self.use_early_packets(cx, true);
        }
        self.use_packet(cx, packet);
        self.use_early_packets(cx, false);
    }

    /// Those whose turn has come; with `give_up`, all.
    fn use_early_packets(&mut self, cx: &mut Context, give_up: bool) {
        while self.early.first().is_some_and(|it| give_up || self.circuit.missing_before(&it.header) == 0) {
            let Early { header, voice, .. } = self.early.remove(0);
            self.use_packet(cx, &Packet { voice: voice.as_ref(), ..header });
        }
    }

    fn use_packet(&mut self, cx: &mut Context, packet: &Packet) {
        if matches!(self.circuit.handle_packet(cx.now, packet), Received::First | Received::Newest) {
            // Voice first: the packet that releases PTT may hold the last of the speech.
            if let Some(voice) = packet.voice {
                self.speak(cx, packet.signals, voice);
            }
            self.follow_ptt(cx, packet.signals);
        }
    }

    pub(super) fn supervise_circuit(&mut self, cx: &mut Context) {
        let overdue = self.early.iter().any(|early| early.until <= cx.now);
        self.use_early_packets(cx, overdue);
        if self.circuit.handle_timeout(cx.now)
            && let Some(press) = self.release(cx)
        {
            warn!(gate = %self.info.id, "the DPS went silent with PTT down; released it");
            // If the DPS comes back with the same press, the transmission must not resume.
            self.press = Some(press.abandoned());
        }
    }

    pub(super) fn send_voice(&mut self, cx: &mut Context, frame: &Frame) {
        self.update_signals(cx);
        self.circuit.set_call(self.transaction.as_ref().map(|transaction| transaction.reference));
        let buffer = &mut [0; PACKET_LEN];
        let packet = self.circuit.write_voice(cx.now, frame, buffer);
        self.send_packet(cx, packet);
    }

    /// Sends a keep-alive if the signals have changed, or one is due.
    pub(super) fn send_signals(&mut self, cx: &mut Context) {
        self.update_signals(cx);
        if let Some(packet) = self.circuit.poll_keep_alive(cx.now, &mut [0; PACKET_LEN]) {
            self.send_packet(cx, packet);
        }
    }

    fn send_packet(&self, cx: &mut Context, packet: &[u8]) {
        if !self.isolations.holds(Isolation::Dps) {
            cx.out.send_packet(self.info.id, packet);
        }
    }

    fn update_signals(&mut self, cx: &Context) {
        let answer = self.press.map(Press::answer).unwrap_or_default();
        self.circuit.set_signals(cx.now, answer.with_squelch(self.receiving || self.tone.is_some()));
    }
}
