//! The terminal on a traffic channel: asking for the floor, talking and listening (PAS 0001-3-4, 5.3).

mod listening;
mod signals;

use std::time::{Duration, Instant};

use r6dc_service::earliest;
use r6dc_tetrapol::{Address, TransmitPriority};

use super::{Event, PttRefusal, Terminal, TransmitEnd, expired};
use crate::{
    FRAME, VoiceFrame,
    bearer::{Block, ChannelId, Uplink},
    message::{Cause, EndToEnd, Key, VoiceControl},
    security::VoiceCipher,
};

/// How often the talker's address goes out again. It serves those who come in late, and shows the network
/// that a talker who pauses is still there.
const ADDRESS_PERIOD: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub(super) struct Circuit {
    channel: Option<ChannelId>,
    cipher: Option<VoiceCipher>,
    /// That of the manual key, which takes its place.
    manual_cipher: Option<VoiceCipher>,
    /// When the channel counts as lost, unless another block comes.
    lost_at: Option<Instant>,
    floor: Floor,
    ptt: Ptt,
    reception: Option<Reception>,
    /// While it runs, the downlink may still carry the terminal's own transmission.
    t640: Option<Instant>,
    t650: Option<Instant>,
    /// An AMBIENCE_LISTENING that waits for the floor.
    to_signal: Option<EndToEnd>,
    /// The next D_START_SPEECH is that of such a signal, not of a talker.
    signalled: bool,
    /// The other party listens in: until when, and at what priority the terminal transmits.
    listened: Option<(Instant, TransmitPriority)>,
}

/// The state of the downlink (5.3.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Floor {
    #[default]
    Unknown,
    Free,
    ForcedListening,
    Busy(TransmitPriority),
}

#[derive(Debug, Clone, Copy, Default)]
enum Ptt {
    /// Released, or pressed in vain.
    #[default]
    Idle,
    /// The group must be activated first.
    Activating,
    Waiting {
        until: Instant,
        /// On a line, the blocks that must also have come. One that stalls does not show the channel to be busy.
        blocks: u32,
    },
    /// U_START_SPEECH is out, and the terminal has won once its own address comes back: from the network on a
    /// line, and on radio from its mobile, when the first SCH_TI has passed.
    Claiming {
        until: Instant,
    },
    Talking {
        t600: Instant,
        next_address: Instant,
    },
}

#[derive(Debug, Default)]
struct Reception {
    talker: Option<Address>,
    /// The talker uses a manual key that the terminal does not have.
    muted: bool,
    /// Its address has shown that it uses none.
    is_unkeyed: bool,
}

impl Circuit {
    fn cipher(&self, is_keyed: bool) -> Option<&VoiceCipher> {
        self.manual_cipher.as_ref().filter(|_| is_keyed).or(self.cipher.as_ref())
    }

    pub fn is_on(&self, channel: ChannelId) -> bool {
        self.channel == Some(channel)
    }

    pub fn is_tuned(&self) -> bool {
        self.channel.is_some()
    }

    pub fn is_pressed(&self) -> bool {
        !matches!(self.ptt, Ptt::Idle)
    }

    pub fn deadline(&self) -> Option<Instant> {
        let next_address =
            if let Ptt::Talking { next_address, .. } = self.ptt { Some(next_address) } else { None };
        earliest([self.lost_at, self.ptt_deadline(), next_address, self.listened.map(|(until, _)| until)])
    }

    fn ptt_deadline(&self) -> Option<Instant> {
        match self.ptt {
            Ptt::Waiting { until: deadline, blocks: 0 }
            | Ptt::Claiming { until: deadline }
            | Ptt::Talking { t600: deadline, .. } => Some(deadline),
            Ptt::Idle | Ptt::Activating | Ptt::Waiting { .. } => None,
        }
    }

    /// Withdraws a press that has not won the floor yet, and says whether there was one.
    pub fn take_waiting_press(&mut self) -> bool {
        let waiting = matches!(self.ptt, Ptt::Waiting { .. } | Ptt::Claiming { .. });
        if waiting {
            self.ptt = Ptt::Idle;
        }
        waiting
    }
}

impl Terminal {
    /// The terminal must hold `key`.
    pub(super) fn enter_channel(&mut self, now: Instant, channel: ChannelId, key: Key) {
        let cipher = self.keys.traffic.get(&key).and_then(|secret| VoiceCipher::new(secret, channel));
        let ptt = match self.circuit.ptt {
            Ptt::Activating => self.waiting(now),
            _ => Ptt::Idle,
        };
        let lost_at = Some(now + self.config.timers.channel_silence);
        self.circuit = Circuit { channel: Some(channel), cipher, lost_at, ptt, ..Circuit::default() };
        self.load_manual_key();
        self.uplink.push_back(Uplink::Tune(Some(channel)));
        if self.is_on_radio() {
            self.groups.doubt_talkgroups();
        }
    }

    /// A radio hears one channel at a time, and none while it talks. So either channel, or its own speech,
    /// counts as a sign of both.
    pub(super) fn keep_channel(&mut self, now: Instant) {
        if self.is_on_radio() && self.circuit.is_tuned() {
            self.circuit.lost_at = Some(now + self.config.timers.channel_silence);
            self.link_deadline = Some(now + self.config.timers.link_silence);
        }
    }

    pub(super) fn leave_channel(&mut self, now: Instant) {
        if self.circuit.channel.is_some() {
            self.stop_transmitting(now, TransmitEnd::ChannelLost, Some(PttRefusal::NoCall));
            self.end_reception();
            self.circuit = Circuit::default();
            self.uplink.push_back(Uplink::Tune(None));
        }
    }

    pub(super) fn press_ptt(&mut self, now: Instant) {
        if self.circuit.is_pressed() {
            return;
        }
        match self.aim_press(now) {
            Ok(false) => {
                self.circuit.ptt = self.waiting(now);
                self.claim_floor(now);
            }
            Ok(true) => {
                self.circuit.ptt = Ptt::Activating;
                self.follow_selection(now);
            }
            Err(refusal) => self.events.push_back(Event::PttRefused(refusal)),
        }
    }

    /// The wait of 5.3.2. It runs from the end of T650, so that a quick second press is late, not lost; and
    /// it starts anew with the first block, since until then the terminal knows nothing of the floor.
    fn waiting(&self, now: Instant) -> Ptt {
        let timers = &self.config.timers;
        let wait =
            if self.circuit.floor == Floor::Unknown { timers.channel_silence } else { timers.ptt_wait };
        let blocks =
            if self.is_on_radio() { 0 } else { timers.ptt_wait.get().div_duration_f32(FRAME) as u32 };
        Ptt::Waiting { until: self.circuit.t650.map_or(now, |t650| t650.max(now)) + wait, blocks }
    }

    pub(super) fn release_ptt(&mut self, now: Instant) {
        self.stop_transmitting(now, TransmitEnd::Released, None);
    }

    pub(super) fn refuse_press(&mut self, refusal: PttRefusal) {
        if !matches!(std::mem::take(&mut self.circuit.ptt), Ptt::Idle) {
            self.events.push_back(Event::PttRefused(refusal));
        }
    }

    /// 5.3.2
    fn claim_floor(&mut self, now: Instant) {
        self.signal();
        let transmit_priority =
            self.circuit.listened.map_or(self.config.transmit_priority, |(_, priority)| priority);
        let open = match self.circuit.floor {
            Floor::Free => true,
            Floor::Busy(holder) => holder < transmit_priority,
            Floor::Unknown | Floor::ForcedListening => false,
        };
        if open
            && matches!(self.circuit.ptt, Ptt::Waiting { .. })
            && self.circuit.t650.is_none_or(|t650| t650 <= now)
        {
            self.send_block(Block::Control(VoiceControl::UStartSpeech { transmit_priority }));
            self.send_own_address();
            self.send_alias();
            self.circuit.ptt = Ptt::Claiming { until: now + self.config.timers.channel_silence };
        }
    }

    fn start_talking(&mut self, now: Instant) {
        self.end_reception();
        self.circuit.ptt =
            Ptt::Talking { t600: now + self.config.timers.t600, next_address: now + ADDRESS_PERIOD };
        self.events.push_back(Event::TransmitStarted);
    }

    pub(super) fn speak(&mut self, frame: VoiceFrame) {
        if matches!(self.circuit.ptt, Ptt::Talking { .. })
            && let Some(frame) =
                self.circuit.cipher(true).map_or(Some(frame), |cipher| cipher.encipher(&frame))
        {
            self.send_block(Block::Voice(frame));
        }
    }

    /// 5.3.3. A press that had not won the floor yet ends with `refusal`.
    fn stop_transmitting(&mut self, now: Instant, end: TransmitEnd, refusal: Option<PttRefusal>) {
        let ptt = std::mem::take(&mut self.circuit.ptt);
        self.circuit.listened = None;
        if matches!(ptt, Ptt::Claiming { .. } | Ptt::Talking { .. }) {
            self.send_end_of_speech();
            if end != TransmitEnd::Interrupted {
                self.circuit.floor = Floor::ForcedListening;
                self.circuit.t640 = Some(now + self.config.timers.t640);
                self.circuit.t650 = Some(now + self.config.timers.t650);
            }
        }
        match ptt {
            Ptt::Idle => {}
            Ptt::Talking { .. } => self.events.push_back(Event::TransmitEnded(end)),
            _ => self.events.extend(refusal.map(Event::PttRefused)),
        }
    }

    pub(super) fn on_interrupt(&mut self, now: Instant) {
        if matches!(self.circuit.ptt, Ptt::Claiming { .. } | Ptt::Talking { .. }) {
            self.stop_transmitting(now, TransmitEnd::Interrupted, Some(PttRefusal::Busy));
        }
    }

    pub(super) fn circuit_timeout(&mut self, now: Instant) {
        if expired(self.circuit.listened.map(|(until, _)| until), now) {
            self.release_ptt(now);
        }
        if expired(self.circuit.ptt_deadline(), now) {
            self.stop_transmitting(now, TransmitEnd::AntiGossip, Some(PttRefusal::Busy));
        }
        if let Ptt::Talking { next_address, .. } = &mut self.circuit.ptt
            && *next_address <= now
        {
            *next_address = now + ADDRESS_PERIOD;
            self.send_own_address();
            self.keep_channel(now);
        }
        if expired(self.circuit.lost_at, now) {
            self.lose_group_channel(now);
            self.lose_call(now, Cause::POOR_TCH_QUALITY, Cause::POOR_TCH_QUALITY);
        }
    }

    fn send_end_of_speech(&mut self) {
        for end in [VoiceControl::UEndSpeech1 {}, VoiceControl::UEndSpeech2 {}, VoiceControl::UEndSpeech3 {}]
        {
            self.send_block(Block::Control(end));
        }
    }

    fn send_block(&mut self, block: Block) {
        self.uplink.extend(self.circuit.channel.map(|channel| Uplink::Traffic(channel, block)));
    }
}
