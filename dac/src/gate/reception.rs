//! Activations, and speech from the network (5.10.3).

use r6dc_air::{VoiceFrame, vocoder::Decoder};
use r6dc_r6::i3::{Cause, DacMessage, Reception};
use r6dc_tetrapol::{Address, GroupCall};

use super::{Context, Gate, transaction::Procedure};

impl Gate {
    pub(super) fn on_activated(&mut self, cx: &mut Context, call: GroupCall, encrypted: bool) {
        if let Some(open) = self.transaction.as_mut().filter(|open| open.procedure == Procedure::Group) {
            open.encrypted = encrypted;
            self.heard = Some(call);
            self.indicate_activation(cx, Some(call), true, None);
        }
    }

    pub(super) fn on_deactivated(&mut self, cx: &mut Context, call: GroupCall) {
        if self.heard.take().is_some() {
            self.indicate_activation(cx, Some(call), false, None);
        }
    }

    /// The fallback channel is always open, so each transmission counts as an activation (6.2.3.1).
    pub(super) fn indicate_fallback_speech(&self, cx: &mut Context, active: bool) {
        if self.procedure() == Some(Procedure::Fallback) {
            self.indicate_activation(cx, None, active, None);
        }
    }

    pub(super) fn indicate_activation(
        &self,
        cx: &mut Context,
        call: Option<GroupCall>,
        active: bool,
        failure: Option<Cause>,
    ) {
        if let Some(open) = self.transaction.filter(|open| !open.procedure.is_private())
            && let Some(reference) = self.connected_reference()
        {
            let (gate, encrypted) = (self.info.id, active && (open.encrypted || self.keyed));
            self.tell(cx, DacMessage::AgActivationInd { gate, reference, call, active, encrypted, failure });
        }
    }

    /// Raises or drops RD, and tells the DCS at the same time.
    pub(super) fn on_reception(&mut self, cx: &mut Context, receiving: bool) {
        if self.receiving != receiving && self.connected_reference().is_some() {
            self.receiving = receiving;
            (self.decoder, self.tone) = (None, None);
            if receiving {
                self.indicate_fallback_speech(cx, true);
                self.indicate_reception(cx, Reception::Begin, None, true);
            } else {
                self.indicate_reception(cx, Reception::End, None, true);
                self.indicate_fallback_speech(cx, false);
            }
            // At once, so that the DPS sees the gap between two talkers.
            self.send_signals(cx);
        }
    }

    pub(super) fn on_talker(&self, cx: &mut Context, address: Address, display: bool) {
        self.indicate_reception(cx, Reception::Address, Some(address), display);
    }

    pub(super) fn on_voice(&mut self, cx: &mut Context, frame: Option<VoiceFrame>) {
        if !self.receiving {
            return;
        }
        let decoder = self.decoder.get_or_insert_with(|| Decoder::of(self.codec));
        let samples = match frame {
            Some(frame) => decoder.decode(&frame),
            None => decoder.conceal(),
        };
        self.send_voice(cx, &samples);
    }

    fn indicate_reception(
        &self,
        cx: &mut Context,
        reception: Reception,
        address: Option<Address>,
        display: bool,
    ) {
        if let Some(reference) = self.connected_reference() {
            self.tell(
                cx,
                DacMessage::TalkingPartyId { gate: self.info.id, reference, reception, address, display },
            );
        }
    }
}
