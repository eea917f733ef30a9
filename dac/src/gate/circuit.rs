//! The gate's end of its R6-I1 circuit.

use r6dc_r6::i1::{Frame, PACKET_LEN, Packet, Received};
use tracing::warn;

use super::{Context, Gate, Isolation, transmission::Press};

impl Gate {
    pub fn handle_packet(&mut self, cx: &mut Context, packet: &Packet) {
        if self.isolations.holds(Isolation::Dps) {
            return;
        }
        // The gate has no jitter buffer, so an overtaken packet is too late.
        if matches!(self.circuit.handle_packet(cx.now, packet), Received::First | Received::Newest) {
            // Voice first: the packet that releases PTT may hold the last of the speech.
            if let Some(voice) = packet.voice {
                self.speak(cx, packet.signals, voice);
            }
            self.follow_ptt(cx, packet.signals);
        }
    }

    pub(super) fn supervise_circuit(&mut self, cx: &mut Context) {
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
