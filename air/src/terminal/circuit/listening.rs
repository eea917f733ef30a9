//! What comes down a traffic channel (PAS 0001-3-4, 5.3.1 and 6.3.2.1).

use std::time::Instant;

use super::{Floor, Ptt, Reception, signals::LISTENING_STEP};
use crate::{
    VoiceFrame,
    bearer::Block,
    message::{EndToEnd, TalkerAddress, VoiceControl},
    terminal::{Access, Event, Role, Terminal},
};

impl Terminal {
    pub(in crate::terminal) fn on_block(&mut self, now: Instant, block: Block) {
        self.circuit.lost_at = Some(now + self.config.timers.channel_silence);
        self.keep_channel(now);
        let first = self.circuit.floor == Floor::Unknown;
        match block {
            Block::Control(control) => self.on_voice_control(now, &control),
            Block::EndToEnd(EndToEnd::TpAddress { talker }) => self.on_talker(now, talker, true),
            Block::EndToEnd(EndToEnd::TpAddressInhib { talker }) => self.on_talker(now, talker, false),
            Block::EndToEnd(EndToEnd::AmbienceListening {
                duration,
                transmit_priority,
                called_adr,
                keypad_locked,
            }) => {
                if called_adr == self.config.address && self.config.role == Role::Radio {
                    let duration = LISTENING_STEP * (u32::from(duration) + 1);
                    self.be_listened_to(now, duration, transmit_priority, keypad_locked);
                }
            }
            Block::EndToEnd(EndToEnd::TpAlias { rt_alias, .. }) => self.on_alias(&rt_alias),
            Block::Voice(frame) => self.on_voice(now, Some(frame)),
        }
        if first && self.circuit.floor == Floor::Unknown {
            // 5.3.2: a talker whose priority is not known yet counts as an equal.
            self.circuit.floor = Floor::Busy(self.config.transmit_priority);
        }
        if first && matches!(self.circuit.ptt, Ptt::Waiting { .. }) {
            self.circuit.ptt = self.waiting(now);
        }
        if let Ptt::Waiting { blocks, .. } = &mut self.circuit.ptt {
            *blocks = blocks.saturating_sub(1);
        }
        self.claim_floor(now);
    }

    fn on_voice_control(&mut self, now: Instant, control: &VoiceControl) {
        match *control {
            VoiceControl::DChannelFree {} => {
                self.circuit.floor = Floor::Free;
                // On a line this block may be older than the terminal's own transmission.
                self.circuit.t640.take_if(|_| self.config.access == Access::Radio);
                self.end_reception();
            }
            VoiceControl::DForcedListening {} => {
                self.circuit.floor = Floor::ForcedListening;
                self.circuit.t640 = None;
                self.end_reception();
            }
            VoiceControl::DStartSpeech { transmit_priority, .. } => {
                self.circuit.floor = Floor::Busy(transmit_priority);
                self.circuit.t640 = None;
                self.end_reception();
                // Until an address follows, a terminal that claims the floor cannot tell whose start this is.
                if !std::mem::take(&mut self.circuit.signalled)
                    && !matches!(self.circuit.ptt, Ptt::Claiming { .. })
                {
                    self.begin_reception(now);
                }
            }
            VoiceControl::DVoiceStuffing { transmit_priority, .. }
            | VoiceControl::DVoiceStuffing2 { transmit_priority, .. } => {
                self.circuit.floor = Floor::Busy(transmit_priority);
                self.on_voice(now, None);
            }
            _ => {}
        }
    }

    pub(in crate::terminal) fn on_errored(&mut self, now: Instant) {
        if self.circuit.reception.is_some() {
            self.on_voice(now, None);
        }
    }

    fn on_alias(&mut self, alias: &[u8; 9]) {
        if self.circuit.reception.is_some() {
            self.events
                .push_back(Event::Alias(String::from_utf8_lossy(alias).trim_end_matches('\0').to_owned()));
        }
    }

    fn on_voice(&mut self, now: Instant, frame: Option<VoiceFrame>) {
        if self.begin_reception(now)
            && let Some(Reception { muted: false, is_unkeyed, .. }) = self.circuit.reception
        {
            let frame = match self.circuit.cipher(!is_unkeyed) {
                Some(cipher) => frame.and_then(|frame| cipher.decipher(&frame)),
                None => frame,
            };
            self.events.push_back(Event::Voice(frame));
        }
    }

    fn on_talker(&mut self, now: Instant, talker: TalkerAddress, display: bool) {
        let (address, key) = (talker.rt_address, talker.modifier_number << 4 | talker.signature);
        let muted = key != 0 && key != self.key_signature();
        if address == self.config.address {
            if matches!(self.circuit.ptt, Ptt::Claiming { .. }) {
                self.start_talking(now);
            }
        } else if self.begin_reception(now)
            && let Some(reception) = &mut self.circuit.reception
        {
            (reception.muted, reception.is_unkeyed) = (muted, key == 0);
            if reception.talker.replace(address) != Some(address) {
                self.events.push_back(Event::Talker { address, display });
            }
        }
    }

    /// Says whether the downlink carries somebody else's speech.
    fn begin_reception(&mut self, now: Instant) -> bool {
        if matches!(self.circuit.ptt, Ptt::Talking { .. }) || self.circuit.t640.is_some_and(|t640| now < t640)
        {
            return false;
        }
        if self.circuit.reception.is_none() {
            self.circuit.reception = Some(Reception::default());
            self.events.push_back(Event::ReceiveStarted);
        }
        true
    }

    pub(super) fn end_reception(&mut self) {
        if self.circuit.reception.take().is_some() {
            self.events.push_back(Event::ReceiveEnded);
        }
    }
}
