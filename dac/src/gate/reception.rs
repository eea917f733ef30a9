//! Activations, and speech from the network (5.10.3).

use r6dc_air::VoiceFrame;
use r6dc_r6::i3::{Cause, DacMessage, Reception};
use r6dc_tetrapol::{Address, GroupCall};

use super::{Context, Gate, transaction::Procedure};

impl Gate {
    pub(super) fn indicate_activation(
        &self,
        cx: &mut Context,
        call: Option<GroupCall>,
        active: bool,
        encrypted: bool,
        failure: Option<Cause>,
    ) {
        if self.transaction.is_some_and(|open| open.procedure == Procedure::Group)
            && let Some(reference) = self.connected_reference()
        {
            let gate = self.info.id;
            cx.out.send(DacMessage::AgActivationInd { gate, reference, call, active, encrypted, failure });
        }
    }

    /// Raises or drops RD, and tells the DCS at the same time.
    pub(super) fn on_reception(&mut self, cx: &mut Context, receiving: bool) {
        if self.receiving != receiving && self.connected_reference().is_some() {
            self.receiving = receiving;
            self.decoder = None;
            self.indicate_reception(
                cx,
                if receiving { Reception::Begin } else { Reception::End },
                None,
                true,
            );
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
        let decoder = self.decoder.get_or_insert_default();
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
            cx.out.send(DacMessage::TalkingPartyId {
                gate: self.info.id,
                reference,
                reception,
                address,
                display,
            });
        }
    }
}
