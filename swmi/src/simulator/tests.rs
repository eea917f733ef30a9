//! Radios and a line terminal on the example network, under a virtual clock.

mod channel;
mod direct;
mod procedures;
mod saving;

use r6dc_air::{
    FRAME,
    terminal::{Availability, CallRequest, Command, Event, Role, Terminal, TerminalConfig},
    vocoder::{Encoder, FLUSH_FRAMES, FRAME_SAMPLES},
};
use r6dc_service::Token;
use r6dc_tetrapol::{CallPriority, CellId, GroupCall, GroupId};

use super::*;
use crate::{CallState, Service, Speech};

const FIRE_1: Address = Address::new(101_510_001).unwrap();
const FIRE_2: Address = Address::new(101_510_002).unwrap();
const FIRE_3: Address = Address::new(101_510_003).unwrap();
const POLICE: Address = Address::new(101_730_001).unwrap();
const GATE: Address = Address::new(101_900_001).unwrap();

pub(crate) fn silent_config() -> Config {
    let mut config = Config::example(&Token::generate().unwrap()).unwrap();
    config.traffic.enabled = false;
    config
}

pub(crate) fn phrase(number: usize) -> Speech {
    Service::Police.phrases().exchanges.as_flattened()[number].clone()
}

/// Whether `heard` is all of `spoken` and no more: as long, with its loudness rising and falling alike.
pub(crate) fn is_same_speech(spoken: &[i16], heard: &[i16]) -> bool {
    let loudness = |samples: &[i16]| -> Vec<f32> {
        let frames = samples.chunks(FRAME_SAMPLES);
        let levels: Vec<f32> = frames.map(|frame| frame.iter().map(|&x| f32::from(x).abs()).sum()).collect();
        let mean = levels.iter().sum::<f32>() / levels.len() as f32;
        levels.iter().map(|level| level - mean).collect()
    };
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    heard.len() == coded_length(spoken) && {
        // The vocoder delays speech by about a frame.
        let (a, b) = (loudness(spoken), loudness(&heard[FRAME_SAMPLES..]));
        dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt() > 0.85
    }
}

pub(crate) fn coded_length(spoken: &[i16]) -> usize {
    (spoken.len().div_ceil(FRAME_SAMPLES) + FLUSH_FRAMES) * FRAME_SAMPLES
}

/// The simulator, and a dispatcher's terminal on a line with the first group selected.
struct Region {
    start: Instant,
    now: Instant,
    simulator: Simulator,
    line: Tti,
    gate: Terminal,
    events: Vec<(Duration, Event)>,
}

impl Region {
    fn new(config: &Config) -> Self {
        let now = Instant::now();
        let mut simulator = Simulator::new(now, config);
        let mut gate = TerminalConfig::new(GATE, CellId::new(16).unwrap());
        gate.role = Role::Gate;
        let mut gate = Terminal::new(gate);
        gate.handle_link_up(now);
        let line = simulator.open_line().unwrap();
        let mut region = Self { start: now, now, simulator, line, gate, events: Vec::new() };
        region.run(0.1);
        assert!(region.simulator.is_ready() && region.gate.is_registered());
        let talkgroup = config.network.talkgroup(GroupId::new(101).unwrap()).unwrap();
        region.command(Command::Select(GroupCall::Talkgroup(talkgroup)));
        let mut availability = Availability::default();
        availability.implicit_calls = true;
        region.command(Command::SetAvailability(availability));
        region
    }

    fn silent() -> Self {
        Self::new(&silent_config())
    }

    fn lively(seed: u64) -> Self {
        let mut config = silent_config();
        (config.traffic.enabled, config.traffic.seed) = (true, seed);
        Self::new(&config)
    }

    fn run(&mut self, seconds: f64) {
        let end = self.now + Duration::from_secs_f64(seconds);
        loop {
            if let Some(uplink) = self.gate.poll_transmit() {
                self.simulator.handle_uplink(self.now, self.line, uplink).unwrap();
            } else if let Some((_, downlink)) = self.simulator.poll_transmit() {
                self.gate.handle_downlink(self.now, downlink);
            } else if let Some(event) = self.gate.poll_event() {
                self.events.push((self.now - self.start, event));
            } else if self.now == end {
                return;
            } else {
                let next = earliest([self.simulator.poll_timeout(), self.gate.poll_timeout()]);
                self.now = next.unwrap().clamp(self.now, end);
                self.simulator.handle_timeout(self.now);
                self.gate.handle_timeout(self.now);
            }
        }
    }

    fn run_until(&mut self, seconds: u32, wanted: fn(&Event) -> bool) {
        self.events.clear();
        for _ in 0..seconds * 50 {
            self.run(FRAME.as_secs_f64());
            if self.events.iter().any(|(_, event)| wanted(event)) {
                return;
            }
        }
        panic!("the event did not come within {seconds} s");
    }

    fn command(&mut self, command: Command) {
        self.gate.handle_command(self.now, command).unwrap();
    }

    fn dispatcher_says(&mut self, speech: &[i16]) {
        self.command(Command::Ptt(true));
        self.run_until(2, |event| *event == Event::TransmitStarted);
        let mut encoder = Encoder::new();
        for frame in speech.as_chunks().0 {
            self.command(Command::Speech(encoder.encode(frame)));
            self.run(FRAME.as_secs_f64());
        }
        self.command(Command::Ptt(false));
        self.run(0.3);
    }

    fn act(&mut self, radio: Address, action: Action) {
        self.simulator.handle_action(self.now, radio, action).unwrap();
    }

    fn call(&mut self, from: Address, to: Address) {
        self.act(from, Action::Call(CallRequest::new(vec![to], CallPriority::Routine)));
    }

    fn heard(&mut self, radio: Address) -> Vec<i16> {
        self.simulator.take_heard(radio, usize::MAX).unwrap()
    }

    fn call_state(&self, radio: Address) -> Option<CallState> {
        self.simulator.radio(radio).unwrap().call.map(|call| call.state)
    }

    /// Who the dispatcher heard, and when.
    fn talkers(&self) -> Vec<(Duration, Address)> {
        let talker = |(time, event): &(Duration, Event)| match event {
            Event::Talker { address, .. } => Some((*time, *address)),
            _ => None,
        };
        self.events.iter().filter_map(talker).collect()
    }

    fn voice_frames(&self) -> usize {
        self.events.iter().filter(|(_, event)| matches!(event, Event::Voice(_))).count()
    }

    fn stolen_frames(&self) -> usize {
        self.events.iter().filter(|(_, event)| *event == Event::Voice(None)).count()
    }
}

#[test]
fn other_speech_of_the_same_length_does_not_pass_for_the_same() {
    let spoken = phrase(0);
    let other: Vec<_> = phrase(1).iter().copied().cycle().take(coded_length(&spoken)).collect();
    assert!(!is_same_speech(&spoken, &other));
}

#[test]
fn speech_reaches_its_whole_group_in_real_time_and_nobody_else() {
    let mut region = Region::silent();
    region.act(FIRE_1, Action::Talk(phrase(0)));
    region.run(1.0);
    let after_activation = region.voice_frames();
    assert!((30..=50).contains(&after_activation), "{after_activation}");
    region.run(1.0);
    assert_eq!(region.voice_frames() - after_activation, 50);
    region.run(3.0);
    assert_eq!(region.voice_frames() * FRAME_SAMPLES, coded_length(&phrase(0)));
    assert_eq!(region.talkers()[0].1, FIRE_1);
    for listener in [FIRE_2, FIRE_3] {
        assert!(is_same_speech(&phrase(0), &region.heard(listener)));
    }
    for other in [FIRE_1, FIRE_2, POLICE] {
        assert!(region.heard(other).is_empty(), "{other}");
    }
}

#[test]
fn radios_that_press_together_take_turns_and_lose_nothing() {
    let mut region = Region::silent();
    region.act(FIRE_1, Action::Talk(phrase(0)));
    region.act(FIRE_1, Action::Talk(phrase(2)));
    region.act(FIRE_2, Action::Talk(phrase(1)));
    region.run(15.0);
    assert!(is_same_speech(&phrase(1), &region.heard(FIRE_1)));
    let heard = region.heard(FIRE_2);
    let (first, second) = heard.split_at(coded_length(&phrase(0)));
    assert!(is_same_speech(&phrase(0), first) && is_same_speech(&phrase(2), second));
}

#[test]
fn the_longest_recording_is_heard_whole_and_can_be_waited_out() {
    let mut region = Region::silent();
    let longest: Speech = phrase(0).iter().copied().cycle().take(60 * 8000).collect();
    region.act(FIRE_1, Action::Talk(longest.clone()));
    region.run(0.5);
    region.act(FIRE_2, Action::Talk(phrase(1)));
    region.run(70.0);
    assert_eq!(region.voice_frames() * FRAME_SAMPLES, coded_length(&longest) + coded_length(&phrase(1)));
    // One for SCH_TI every 2 s, and two for the address every 3 s.
    assert!((60..=75).contains(&region.stolen_frames()), "{}", region.stolen_frames());
}

#[test]
fn a_radio_answers_by_itself_and_talks_in_the_call_alone() {
    let mut region = Region::silent();
    region.call(POLICE, FIRE_1);
    region.act(POLICE, Action::Talk(phrase(0)));
    region.run(0.5);
    assert_eq!(region.call_state(FIRE_1), Some(CallState::Ringing));
    region.run(5.0);
    assert!(is_same_speech(&phrase(0), &region.heard(FIRE_1)));
    region.act(FIRE_1, Action::Answer);
    region.act(FIRE_1, Action::Talk(phrase(1)));
    region.run(5.0);
    assert!(is_same_speech(&phrase(1), &region.heard(POLICE)));
    assert!(region.heard(FIRE_2).is_empty());
}

#[test]
fn words_meant_for_a_private_call_never_reach_the_group() {
    let mut region = Region::silent();
    region.call(POLICE, FIRE_1);
    region.run(2.0);
    // A talker hears of the end only at its next SCH_TI.
    region.act(FIRE_1, Action::Talk(phrase(0).repeat(2).into()));
    region.act(FIRE_1, Action::Talk(phrase(1)));
    region.run(0.5);
    region.act(POLICE, Action::HangUp);
    region.run(10.0);
    assert!(region.heard(FIRE_2).is_empty());
    assert_eq!(region.simulator.radio(FIRE_1).unwrap().unsaid, 2);
    region.act(FIRE_1, Action::Talk(phrase(2)));
    region.run(5.0);
    assert!(is_same_speech(&phrase(2), &region.heard(FIRE_2)));
}

#[test]
fn without_automatic_answer_a_radio_rings_until_it_is_told() {
    let mut config = silent_config();
    config.answer.automatic = false;
    let mut region = Region::new(&config);
    region.call(POLICE, FIRE_1);
    region.run(10.0);
    assert_eq!(region.call_state(FIRE_1), Some(CallState::Ringing));
    region.act(FIRE_1, Action::Answer);
    region.run(1.0);
    assert_eq!([POLICE, FIRE_1].map(|radio| region.call_state(radio)), [Some(CallState::Connected); 2]);
}

#[test]
fn a_full_queue_refuses_more_and_keeps_what_it_has() {
    let mut region = Region::silent();
    let word: Speech = phrase(0)[..800].into();
    (0..16).for_each(|_| region.act(FIRE_1, Action::Talk(word.clone())));
    let refusal = region.simulator.handle_action(region.now, FIRE_1, Action::Talk(word.clone()));
    assert_eq!(refusal, Err(RadioError::QueueFull));
    region.run(20.0);
    assert_eq!(region.heard(FIRE_2).len(), 16 * coded_length(&word));
}

#[test]
fn radios_talk_again_after_the_machine_has_slept() {
    let mut region = Region::silent();
    region.act(FIRE_1, Action::Talk(phrase(0)));
    region.run(0.5);
    region.now += Duration::from_secs(600);
    region.run(10.0);
    region.heard(FIRE_2);
    region.act(FIRE_1, Action::Talk(phrase(1)));
    region.run(5.0);
    assert!(is_same_speech(&phrase(1), &region.heard(FIRE_2)));
}

#[test]
fn silent_radios_do_nothing_unasked() {
    let mut region = Region::silent();
    region.dispatcher_says(&phrase(0));
    region.run(150.0);
    assert_eq!(region.voice_frames(), 0);
    assert!(!region.events.iter().any(|(_, event)| matches!(event, Event::Incoming(_))));
}

#[test]
fn traffic_starts_soon_keeps_the_first_group_busy_and_follows_its_seed() {
    let talkers = |seed| {
        let mut region = Region::lively(seed);
        region.run(30.0);
        region.talkers()
    };
    let first = talkers(1);
    assert!(first[0].0 < Duration::from_secs(2) && first.len() >= 5, "{first:?}");
    assert!(first.windows(2).all(|pair| pair[1].0 - pair[0].0 < Duration::from_secs(9)), "{first:?}");
    assert!(first.chunks_exact(2).all(|exchange| exchange[0].1 != exchange[1].1), "{first:?}");
    assert_eq!(talkers(1), first);
    assert_ne!(talkers(2), first);
}

#[test]
fn one_radio_acknowledges_a_dispatcher_on_the_group() {
    let mut region = Region::lively(1);
    region.dispatcher_says(&phrase(0));
    region.events.clear();
    region.run(4.5);
    let acknowledgement = &Service::Fire.phrases().acknowledgement;
    let [(_, talker)] = region.talkers()[..] else { panic!("{:?}", region.talkers()) };
    let heard = region.heard(if talker == FIRE_1 { FIRE_2 } else { FIRE_1 });
    assert!(is_same_speech(acknowledgement, &heard[heard.len() - coded_length(acknowledgement)..]));
}

#[test]
fn a_radio_calls_the_centre_gives_up_unanswered_and_talks_when_answered() {
    let mut region = Region::lively(1);
    region.command(Command::Deselect);
    let rings = |event: &Event| matches!(event, Event::Incoming(_));
    region.run_until(121, rings);
    region.run_until(22, |event| matches!(event, Event::Released { .. }));
    assert!(region.simulator.radios().all(|radio| radio.call.is_none()));

    region.run_until(121, rings);
    region.command(Command::Answer);
    region.run_until(6, |event| *event == Event::ReceiveEnded);
    let caller = region.simulator.radios().find(|radio| radio.call.is_some()).unwrap();
    region.dispatcher_says(&phrase(0));
    region.run_until(6, |event| *event == Event::ReceiveEnded);
    assert_eq!(
        region.voice_frames() * FRAME_SAMPLES,
        coded_length(&caller.service.phrases().acknowledgement)
    );
}
