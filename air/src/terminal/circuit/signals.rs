//! End-to-end signalling: the talker's identity and key, and ambience listening (PAS 0001-3-4, 6).

use std::time::{Duration, Instant};

use r6dc_tetrapol::{Address, TransmitPriority};

use super::{Floor, Ptt};
use crate::{
    bearer::Block,
    message::{EndToEnd, TalkerAddress, VoiceControl},
    security::{Secret, VoiceCipher},
    terminal::{Event, Refusal, Terminal},
};

/// Ambience listening counts in these steps, eight at most (6.4.3).
pub(super) const LISTENING_STEP: Duration = Duration::from_secs(4);

impl Terminal {
    pub(super) fn send_own_address(&mut self) {
        let key = self.key_signature();
        let talker =
            TalkerAddress { modifier_number: key >> 4, signature: key & 15, rt_address: self.config.address };
        self.send_block(Block::EndToEnd(if self.hidden {
            EndToEnd::TpAddressInhib { talker }
        } else {
            EndToEnd::TpAddress { talker }
        }));
    }

    /// 6.4.2.2
    pub(super) fn send_alias(&mut self) {
        let Some(alias) = self.config.alias.as_ref().filter(|_| !self.hidden) else { return };
        let (key, mut rt_alias) = (self.key_signature(), [0; 9]);
        let length = alias.floor_char_boundary(rt_alias.len());
        rt_alias[..length].copy_from_slice(&alias.as_bytes()[..length]);
        self.send_block(Block::EndToEnd(EndToEnd::TpAlias {
            modifier_number: key >> 4,
            signature: key & 15,
            rt_alias,
        }));
    }

    pub(in crate::terminal) fn set_manual_key(&mut self, modifier: Option<u32>) {
        self.manual_key = modifier;
        self.load_manual_key();
        if matches!(self.circuit.ptt, Ptt::Talking { .. }) {
            self.send_own_address();
        }
    }

    pub(super) fn load_manual_key(&mut self) {
        let keyed = self.manual_key.zip(self.circuit.channel);
        self.circuit.manual_cipher =
            keyed.and_then(|(modifier, channel)| VoiceCipher::new(&Secret::manual(modifier), channel));
    }

    /// Stands for the manual key in TP_ADDRESS; 0 is none.
    pub(super) fn key_signature(&self) -> u8 {
        self.manual_key.map_or(0, |modifier| (modifier % 251) as u8 + 1)
    }

    pub(in crate::terminal) fn listen_to(
        &mut self,
        called_adr: Address,
        duration: Duration,
        keypad_locked: bool,
    ) -> Result<(), Refusal> {
        self.call.as_ref().filter(|call| call.is_connected()).ok_or(Refusal::NoCall)?;
        let steps = duration.as_millis().div_ceil(LISTENING_STEP.as_millis()).clamp(1, 8);
        self.circuit.to_signal = Some(EndToEnd::AmbienceListening {
            keypad_locked,
            duration: steps as u8 - 1,
            // The lowest, so that the listener can take the floor back.
            transmit_priority: TransmitPriority::MIN,
            called_adr,
        });
        self.signal();
        Ok(())
    }

    /// 6.3.1: end-to-end signalling needs the floor, like speech.
    pub(super) fn signal(&mut self) {
        let talking = matches!(self.circuit.ptt, Ptt::Talking { .. });
        let free = self.circuit.floor == Floor::Free && !self.circuit.is_pressed();
        let Some(lsdu) = self.circuit.to_signal.take_if(|_| talking || free) else { return };
        if talking {
            return self.send_block(Block::EndToEnd(lsdu));
        }
        let transmit_priority = self.config.transmit_priority;
        self.send_block(Block::Control(VoiceControl::UStartSpeech { transmit_priority }));
        self.send_block(Block::EndToEnd(lsdu));
        self.send_end_of_speech();
        self.circuit.floor = Floor::ForcedListening;
        self.circuit.signalled = true;
    }

    /// 6.3.2.2
    pub(super) fn be_listened_to(
        &mut self,
        now: Instant,
        duration: Duration,
        priority: TransmitPriority,
        keypad_locked: bool,
    ) {
        if self.call.is_some() && !self.circuit.is_pressed() {
            self.circuit.listened = Some((now + duration, priority));
            self.circuit.ptt = Ptt::Waiting { until: now + duration, blocks: 0 };
            self.events.push_back(Event::Listened { duration, keypad_locked });
        }
    }
}
