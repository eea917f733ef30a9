//! The terminal on a traffic channel: asking for the floor, talking and listening (PAS 0001-3-4, 5.3).

use std::time::{Duration, Instant};

use r6dc_service::earliest;
use r6dc_tetrapol::{Address, TransmitPriority};

use super::{Event, PttRefusal, Refusal, Role, Terminal, TransmitEnd, expired};
use crate::{
    VoiceFrame,
    bearer::{Block, ChannelId, Uplink},
    message::{Cause, EndToEnd, TalkerAddress, VoiceControl},
};

/// How often the talker's address goes out again. It serves those who come in late, and shows the network
/// that a talker who pauses is still there.
const ADDRESS_PERIOD: Duration = Duration::from_secs(1);

/// Ambience listening counts in these steps, eight at most (6.4.3).
const LISTENING_STEP: Duration = Duration::from_secs(4);

#[derive(Debug, Default)]
pub(super) struct Circuit {
    channel: Option<ChannelId>,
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
    },
    /// U_START_SPEECH is out. A line is duplex, so the terminal waits to hear its own address come back:
    /// only then does it know that it won the floor.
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
}

impl Circuit {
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
            Ptt::Waiting { until: deadline }
            | Ptt::Claiming { until: deadline }
            | Ptt::Talking { t600: deadline, .. } => Some(deadline),
            Ptt::Idle | Ptt::Activating => None,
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
    pub(super) fn enter_channel(&mut self, now: Instant, channel: ChannelId) {
        let ptt = match self.circuit.ptt {
            Ptt::Activating => self.waiting(now),
            _ => Ptt::Idle,
        };
        let lost_at = Some(now + self.config.timers.channel_silence);
        self.circuit = Circuit { channel: Some(channel), lost_at, ptt, ..Circuit::default() };
        self.uplink.push_back(Uplink::Tune(Some(channel)));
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
        Ptt::Waiting { until: self.circuit.t650.map_or(now, |t650| t650.max(now)) + wait }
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
        if matches!(self.circuit.ptt, Ptt::Talking { .. }) {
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

    pub(super) fn on_block(&mut self, now: Instant, block: Block) {
        self.circuit.lost_at = Some(now + self.config.timers.channel_silence);
        let first = self.circuit.floor == Floor::Unknown;
        match block {
            Block::Control(control) => self.on_voice_control(now, &control),
            Block::EndToEnd(EndToEnd::TpAddress { talker }) => self.on_talker(now, talker, true),
            Block::EndToEnd(EndToEnd::TpAddressInhib { talker }) => self.on_talker(now, talker, false),
            Block::EndToEnd(EndToEnd::AmbienceListening {
                duration, transmit_priority, called_adr, ..
            }) => {
                if called_adr == self.config.address && self.config.role == Role::Radio {
                    self.be_listened_to(now, LISTENING_STEP * (u32::from(duration) + 1), transmit_priority);
                }
            }
            Block::EndToEnd(EndToEnd::TpAlias { .. }) => {}
            Block::Voice(frame) => self.on_voice(now, Some(frame)),
        }
        if first && self.circuit.floor == Floor::Unknown {
            // 5.3.2: a talker whose priority is not known yet counts as an equal.
            self.circuit.floor = Floor::Busy(self.config.transmit_priority);
        }
        if first && matches!(self.circuit.ptt, Ptt::Waiting { .. }) {
            self.circuit.ptt = self.waiting(now);
        }
        self.claim_floor(now);
    }

    fn on_voice_control(&mut self, now: Instant, control: &VoiceControl) {
        match *control {
            VoiceControl::DChannelFree {} => {
                self.circuit.floor = Floor::Free;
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
            VoiceControl::DVoiceStuffing { transmit_priority, .. } => {
                self.circuit.floor = Floor::Busy(transmit_priority);
                self.on_voice(now, None);
            }
            _ => {}
        }
    }

    fn on_voice(&mut self, now: Instant, frame: Option<VoiceFrame>) {
        if self.begin_reception(now) && self.circuit.reception.as_ref().is_some_and(|it| !it.muted) {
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
            reception.muted = muted;
            if reception.talker.replace(address) != Some(address) {
                self.events.push_back(Event::Talker { address, display });
            }
        }
    }

    pub(super) fn set_manual_key(&mut self, modifier: Option<u32>) {
        self.manual_key = modifier;
        if matches!(self.circuit.ptt, Ptt::Talking { .. }) {
            self.send_own_address();
        }
    }

    /// Stands for the manual key in TP_ADDRESS; 0 is none.
    fn key_signature(&self) -> u8 {
        self.manual_key.map_or(0, |modifier| (modifier % 251) as u8 + 1)
    }

    pub(super) fn listen_to(&mut self, called_adr: Address, duration: Duration) -> Result<(), Refusal> {
        self.call.as_ref().filter(|call| call.is_connected()).ok_or(Refusal::NoCall)?;
        let steps = duration.as_millis().div_ceil(LISTENING_STEP.as_millis()).clamp(1, 8);
        self.circuit.to_signal = Some(EndToEnd::AmbienceListening {
            keypad_locked: false,
            duration: steps as u8 - 1,
            // The lowest, so that the listener can take the floor back.
            transmit_priority: TransmitPriority::MIN,
            called_adr,
        });
        self.signal();
        Ok(())
    }

    /// 6.3.1: end-to-end signalling needs the floor, like speech.
    fn signal(&mut self) {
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
    fn be_listened_to(&mut self, now: Instant, duration: Duration, priority: TransmitPriority) {
        if self.call.is_some() && !self.circuit.is_pressed() {
            self.circuit.listened = Some((now + duration, priority));
            self.circuit.ptt = Ptt::Waiting { until: now + duration };
            self.events.push_back(Event::Listened(duration));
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

    fn end_reception(&mut self) {
        if self.circuit.reception.take().is_some() {
            self.events.push_back(Event::ReceiveEnded);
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
        }
        if expired(self.circuit.lost_at, now) {
            self.lose_group_channel(now);
            self.abandon_call(now, Cause::POOR_TCH_QUALITY);
        }
    }

    fn send_own_address(&mut self) {
        let key = self.key_signature();
        let talker =
            TalkerAddress { modifier_number: key >> 4, signature: key & 15, rt_address: self.config.address };
        self.send_block(Block::EndToEnd(if self.hidden {
            EndToEnd::TpAddressInhib { talker }
        } else {
            EndToEnd::TpAddress { talker }
        }));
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
