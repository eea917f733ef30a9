//! A direct-mode radio with its user. Its display also shows what its proxy knows of its call and its emergency.

mod actions;

use std::{collections::VecDeque, time::Instant};

use r6dc_air::terminal::Command;
use r6dc_dmo_gateway::{
    self as dmo, Event, OutgoingData, Registration, Ssi, Tick,
    message::{Info, Priority},
};
use r6dc_tetrapol::{Address, CallPriority};

use super::{
    mapping::{self, CENTRE, Identities},
    outbox::{Outbox, SAME_AGAIN},
    payload::{self, EMERGENCY, Joiner, Packer},
};
use crate::{
    Bearer, CallState, CallStatus, ChannelQuality, EmergencyState, RadioStatus, ReceivedMessage,
    channel::Path,
    radio::{KEPT_MESSAGES, Loudspeaker, Radio, Serial, Talker},
};

/// Channel coding is not modelled. A burst is lost when more than 5 % of a sample of 160 bits is wrong.
const MOST_WRONG_BITS: u32 = 8;

/// The direct-mode side of an individual call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Leg {
    Absent,
    Dialling,
    Connected,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Alarm {
    Due,
    Sending,
}

#[derive(Debug)]
pub(crate) struct Handset {
    pub radio: dmo::Radio,
    pub loudspeaker: Loudspeaker,
    pub inbox: VecDeque<ReceivedMessage>,
    names: Identities,
    callback_status: u8,
    path: Path,
    power: bool,
    talker: Talker,
    packer: Packer,
    leg: Leg,
    call: Option<CallStatus>,
    /// The proxy's call that the user has hung up on.
    left_call: Option<Serial>,
    /// The emergency, until the gateway has it.
    alarm: Option<Alarm>,
    /// When the gateway took the last one. A new one waits, or it would pass for a repetition.
    alarmed: Option<Instant>,
    outbox: Outbox<(Ssi, Priority)>,
    joiner: Joiner,
    /// With the talker, if known.
    reception: Option<Option<Address>>,
    heard: u64,
    last_release: Option<&'static str>,
    press_failure: Option<&'static str>,
}

impl Handset {
    pub fn new(
        config: dmo::RadioConfig,
        names: Identities,
        channel: ChannelQuality,
        callback_status: u8,
    ) -> Self {
        Self {
            loudspeaker: Loudspeaker::default(),
            inbox: VecDeque::new(),
            names,
            callback_status,
            path: Path::new(!config.seed, channel),
            power: true,
            talker: Talker::new(config.seed),
            packer: Packer::default(),
            leg: Leg::Absent,
            call: None,
            left_call: None,
            alarm: None,
            alarmed: None,
            outbox: Outbox::new(),
            joiner: Joiner::default(),
            reception: None,
            heard: 0,
            last_release: None,
            press_failure: None,
            radio: dmo::Radio::new(config, Tick(0)),
        }
    }

    /// Or else waiting would not help.
    pub fn is_ready(&self, proxy: &Radio) -> bool {
        (self.is_registered() && proxy.is_on()) || !self.power || !self.path.quality().is_perfect()
    }

    fn is_registered(&self) -> bool {
        self.power && self.radio.registration() == Registration::Accepted
    }

    /// Whether it hears and is heard during this frame of 20 ms.
    pub fn is_path_clear(&mut self, frame: u64) -> bool {
        let wrong = self.path.carry(frame, [0; 20]).map(|bits| bits.iter().map(|it| it.count_ones()).sum());
        self.power && wrong.is_some_and(|wrong: u32| wrong <= MOST_WRONG_BITS)
    }

    pub fn status(&self, proxy: &Radio) -> RadioStatus {
        let far = proxy.status();
        RadioStatus {
            bearer: Bearer::Radio,
            channel: self.path.quality(),
            power: self.power,
            registered: self.is_registered() && far.registered,
            call: self.call.clone(),
            last_release: self.last_release.map(Into::into),
            emergency: self.alarm.map(|_| EmergencyState::Signalling).or(far.emergency),
            transmitting: self.talker.is_speaking() || far.transmitting,
            receiving: self.reception.is_some(),
            talker: self.reception.flatten(),
            talker_alias: None,
            queued: self.talker.queued().max(far.queued),
            unsaid: self.talker.unsaid(),
            outbox: self.outbox.len() + far.outbox,
            encrypted: false,
            press_failure: self.press_failure.map(Into::into),
            heard: self.heard,
            ..far
        }
    }

    pub fn advance(&mut self, now: Instant, proxy: &Radio) {
        if !self.power {
            return;
        }
        while let Some(event) = self.radio.poll_event() {
            self.on_event(now, event);
        }
        self.follow_call(proxy);
        let mut send = |to, priority, content| {
            self.radio.send(OutgoingData { to, content, priority, is_acknowledged: true });
        };
        if self.alarm == Some(Alarm::Due) && self.alarmed.is_none_or(|at| now >= at + SAME_AGAIN) {
            self.alarm = Some(Alarm::Sending);
            send(CENTRE, Priority::Emergency, EMERGENCY);
        } else if let Some(((to, priority), content)) = self.outbox.poll_part(now) {
            send(to, priority, content);
        }
        self.speak(now, proxy);
    }

    /// The call lasts until both its sides have ended, and is connected once both are.
    fn follow_call(&mut self, proxy: &Radio) {
        let had_call = self.call.is_some();
        match proxy.call().filter(|(serial, _)| Some(*serial) != self.left_call) {
            Some((_, far)) if far.state == CallState::Connected && self.leg != Leg::Connected => {
                self.call.get_or_insert_with(|| CallStatus { state: CallState::Answered, ..far.clone() });
            }
            Some((_, far)) => self.call = Some(far.clone()),
            None if self.leg == Leg::Absent => self.call = None,
            None => {}
        }
        if had_call != self.call.is_some() {
            self.talker.forget();
        }
    }

    fn speak(&mut self, now: Instant, proxy: &Radio) {
        let is_urgent = proxy.is_in_emergency() && self.call.is_none();
        let has_audience = match &self.call {
            Some(call) => call.state == CallState::Connected && self.leg == Leg::Connected,
            None => self.leg == Leg::Absent,
        };
        let may_press = has_audience && self.alarm.is_none() && (self.reception.is_none() || is_urgent);
        while let Some(command) = self.talker.poll_command(now, may_press) {
            match command {
                Command::Ptt(true) => {
                    self.radio.press(if is_urgent { Priority::Emergency } else { Priority::Normal });
                }
                Command::Speech(frame) => {
                    self.packer.push(Some(frame)).into_iter().for_each(|burst| self.radio.speak(burst));
                }
                _ => {
                    self.packer.flush().into_iter().for_each(|burst| self.radio.speak(burst));
                    self.radio.release();
                }
            }
        }
    }

    fn on_event(&mut self, now: Instant, event: Event) {
        match event {
            Event::Connected(..) => (self.leg, self.left_call) = (Leg::Connected, None),
            Event::Released(cause) => {
                (self.leg, self.last_release) = (Leg::Absent, Some(mapping::explain(cause)));
                self.talker.forget();
            }
            Event::Granted => {
                self.press_failure = None;
                self.talker.on_floor_granted(now);
            }
            Event::Refused(cause) => {
                self.press_failure = Some(mapping::explain(cause));
                self.talker.on_floor_lost();
            }
            Event::Ceased(_) => self.talker.on_floor_lost(),
            Event::ReceiveStarted(talker) => {
                self.reception = Some(talker.and_then(|it| self.names.address(it)))
            }
            Event::Talker(Info::Calling(talker)) => self.reception = Some(mapping::address(talker)),
            Event::Traffic(traffic) => payload::unpack(&traffic).for_each(|it| self.loudspeaker.play(it)),
            Event::ReceiveEnded => {
                self.heard += u64::from(self.loudspeaker.is_playing());
                self.loudspeaker.end_transmission();
                self.reception = None;
            }
            Event::Data(from, content) => {
                let Some(content) = self.joiner.take(&content) else { return };
                let from = from.identity.and_then(mapping::address);
                self.inbox.drain(..(self.inbox.len() + 1).saturating_sub(KEPT_MESSAGES));
                self.inbox.push_back(ReceivedMessage::new(from, content, CallPriority::Routine, 0));
            }
            Event::Sent(EMERGENCY, Ok(())) => (self.alarm, self.alarmed) = (None, Some(now)),
            Event::Sent(EMERGENCY, Err(_)) => self.alarm = Some(Alarm::Due),
            Event::Sent(_, outcome) => self.outbox.on_outcome(now, outcome.is_ok()),
            _ => {}
        }
    }
}
