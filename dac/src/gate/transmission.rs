//! PTT and speech from the centre (5.10.4).

use r6dc_air::{
    terminal::{Command, PttRefusal},
    vocoder::{Encoder, FLUSH_FRAMES, SILENCE},
};
use r6dc_r6::{
    i1::{self, AlawFrame, PttId, PttType, Signals},
    i3::{CallReference, DacMessage},
};

use super::{Context, Gate};
use crate::cause;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Floor {
    Waiting,
    Granted,
    /// Refused or cut off. Only a new press can win the floor.
    Lost,
}

/// One press of PTT, for as long as the DPS holds it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Press {
    kind: PttType,
    id: PttId,
    floor: Floor,
    /// The call in which the terminal and the DCS were told of it.
    call: Option<CallReference>,
}

impl Press {
    /// What the gate signals back.
    pub fn answer(self) -> Signals {
        match self.floor {
            Floor::Waiting => Signals::default(),
            Floor::Granted => Signals::keyed(self.kind, self.id),
            Floor::Lost => Signals::refused(self.id),
        }
    }

    /// The same press, once the terminal has let go of it.
    pub fn abandoned(self) -> Self {
        Self { floor: Floor::Lost, call: None, ..self }
    }
}

impl Gate {
    pub(super) fn follow_ptt(&mut self, cx: &mut Context, signals: Signals) {
        let held = signals.ptt.is_on().then_some(signals.ptt_id);
        if held == self.press.map(|press| press.id) {
            return;
        }
        self.release(cx);
        let Some(id) = held else { return };
        let call = self.connected_reference();
        let floor = if call.is_some() { Floor::Waiting } else { Floor::Lost };
        self.press = Some(Press { kind: signals.ptt, id, floor, call });
        if let Some(reference) = call {
            self.tell(cx, DacMessage::PttRequestInd { gate: self.info.id, reference });
            self.command(cx, Command::Ptt(true));
        }
    }

    /// Ends the press, if there is one, and gives it back.
    pub(super) fn release(&mut self, cx: &mut Context) -> Option<Press> {
        let press = self.press.take()?;
        self.flush_speech(cx);
        if let Some(reference) = press.call {
            self.tell(cx, DacMessage::PttReleaseInd { gate: self.info.id, reference });
            self.command(cx, Command::Ptt(false));
            // The end of this transmission must not be taken for that of the next press.
            self.follow_terminal(cx);
        }
        Some(press)
    }

    /// The vocoder still holds the last syllable.
    pub(super) fn flush_speech(&mut self, cx: &Context) {
        if let Some(mut encoder) = self.encoder.take() {
            for _ in 0..FLUSH_FRAMES {
                self.command(cx, Command::Speech(encoder.encode(&SILENCE)));
            }
        }
    }

    /// The call is over. A press that is still held must not go on air in the next one.
    pub(super) fn cut_off_press(&mut self, cx: &Context) {
        let Some(press) = self.press else { return };
        if press.call.is_some() {
            self.command(cx, Command::Ptt(false));
        }
        self.press = Some(press.abandoned());
        self.encoder = None;
    }

    /// Voice before TI goes nowhere (5.10.4.1).
    pub(super) fn speak(&mut self, cx: &Context, signals: Signals, voice: &AlawFrame) {
        let Some(Press { id, floor: Floor::Granted, .. }) = self.press else { return };
        if !signals.ptt.is_on() || signals.ptt_id == id {
            let frame =
                self.encoder.get_or_insert_with(|| Encoder::of(self.codec)).encode(&i1::decode(voice));
            self.command(cx, Command::Speech(frame));
        }
    }

    pub(super) fn on_transmit_started(&mut self, cx: &mut Context) {
        self.move_floor(Floor::Waiting, Floor::Granted);
        self.indicate_fallback_speech(cx, true);
        self.indicate_transmission(cx, true);
    }

    pub(super) fn on_transmit_ended(&mut self, cx: &mut Context) {
        self.move_floor(Floor::Granted, Floor::Lost);
        self.encoder = None;
        self.indicate_transmission(cx, false);
        self.indicate_fallback_speech(cx, false);
    }

    pub(super) fn on_ptt_refused(&mut self, cx: &mut Context, refusal: PttRefusal) {
        self.move_floor(Floor::Waiting, Floor::Lost);
        if let PttRefusal::Activation(cause) = refusal {
            self.indicate_activation(cx, self.terminal.selected(), false, Some(cause::from_air(cause)));
        }
    }

    fn move_floor(&mut self, from: Floor, to: Floor) {
        if let Some(press) = self.press.as_mut().filter(|press| press.floor == from) {
            press.floor = to;
        }
    }

    fn indicate_transmission(&self, cx: &mut Context, transmitting: bool) {
        if let Some(reference) = self.connected_reference() {
            self.tell(cx, DacMessage::TransmitInd { gate: self.info.id, reference, transmitting });
        }
    }
}
