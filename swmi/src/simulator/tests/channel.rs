//! What users notice of bit errors, fades, loss of coverage and each other, on both bands.

use r6dc_air::{
    frame::Band,
    terminal::{OutgoingMessage, Request},
};
use r6dc_tetrapol::{Recipient, StatusContent};

use super::{procedures::text, *};
use crate::{ChannelQuality, EmergencyState};

const BANDS: [Band; 2] = [Band::Uhf, Band::Vhf];
const CREW: [Address; 3] = [FIRE_1, FIRE_2, FIRE_3];

const CLEAR: &str = "{}";
const NOISY: &str = r#"{"bit_error_rate":0.02}"#;
const FADING: &str = r#"{"bit_error_rate":0.01,"fade_every":1,"fade_length":0.08}"#;
const UNREACHABLE: &str = r#"{"coverage":false}"#;

/// Four radios of the first group, two in each of two cells.
fn crew(band: Band, seed: u64) -> Region {
    let mut config = silent_config();
    config.radios.truncate(2);
    config.traffic.seed = seed;
    config.network.band = band;
    Region::new(&config)
}

/// The crew on each band, over each path that is poor but usable.
fn poor_paths() -> impl Iterator<Item = Region> {
    BANDS.into_iter().flat_map(|band| {
        [NOISY, FADING].into_iter().map(move |quality| {
            println!("{band}, {quality}");
            let mut region = crew(band, 1);
            region.set_paths(&CREW, quality);
            region
        })
    })
}

fn longest_text() -> String {
    (0..250).map(|number| format!("{number:03} ")).collect()
}

impl Region {
    fn set_paths(&mut self, radios: &[Address], quality: &str) {
        let quality: ChannelQuality = serde_json::from_str(quality).unwrap();
        radios.iter().for_each(|&radio| self.act(radio, Action::Channel(quality)));
    }

    #[track_caller]
    fn within(&mut self, seconds: u32, is_done: impl Fn(&Self) -> bool) {
        for _ in 0..seconds * 10 {
            if is_done(self) {
                return;
            }
            self.run(0.1);
        }
        panic!("not within {seconds} s: {:#?}", self.status(FIRE_1));
    }

    fn is_at_rest(&self) -> bool {
        self.simulator.is_ready()
            && self.simulator.radios().all(|radio| {
                radio.call.is_none() && !radio.receiving && radio.queued == 0 && radio.outbox == 0
            })
    }

    fn texts_of(&self, radio: Address) -> Vec<String> {
        self.simulator.messages(radio).unwrap().into_iter().filter_map(|message| message.text).collect()
    }

    /// Every radio of the crew is heard whole by the others.
    #[track_caller]
    fn assert_crew_talks(&mut self) {
        for talker in CREW {
            CREW.into_iter().for_each(|radio| drop(self.heard(radio)));
            self.act(talker, Action::Talk(phrase(0)));
            self.within(10, Self::is_at_rest);
            self.run(0.5);
            for listener in CREW.into_iter().filter(|listener| *listener != talker) {
                let heard = self.heard(listener);
                let lengths = [heard.len(), coded_length(&phrase(0))].map(|length| length / FRAME_SAMPLES);
                assert!(is_same_speech(&phrase(0), &heard), "{talker} to {listener}: {lengths:?} frames");
            }
        }
    }
}

#[test]
fn speech_is_whole_on_a_clear_path_and_at_one_error_in_a_hundred() {
    for band in BANDS {
        let mut region = crew(band, 1);
        region.assert_crew_talks();
        region.set_paths(&CREW, r#"{"bit_error_rate":0.01}"#);
        region.assert_crew_talks();
    }
}

#[test]
fn listeners_see_the_alias_of_a_talker_who_does_not_hide() {
    let mut region = crew(Band::Uhf, 1);
    for (hidden, alias) in [(false, Some("Engine 2")), (true, None)] {
        region.act(FIRE_2, Action::HideIdentity(hidden));
        region.act(FIRE_2, Action::Talk(phrase(0)));
        region.run(1.5);
        let shown = region.status(FIRE_3);
        assert_eq!((shown.receiving, shown.talker_alias.as_deref()), (true, alias));
        region.within(5, Region::is_at_rest);
    }
}

#[test]
fn a_key_ends_ambience_listening() {
    let mut region = crew(Band::Uhf, 1);
    region.command(Command::Call(CallRequest::new(vec![FIRE_1], CallPriority::Routine)));
    region.run(4.0);
    region.command(Command::ListenTo {
        target: FIRE_1,
        duration: Duration::from_secs(32),
        keypad_locked: false,
    });
    region.run(2.0);
    assert!(region.status(FIRE_1).transmitting);
    region.act(FIRE_1, Action::CallBack);
    region.run_until(1, |event| *event == Event::ReceiveEnded);
    assert_eq!((region.status(FIRE_1).queued, region.status(FIRE_1).unsaid), (0, 0));
}

#[test]
fn a_locked_keypad_ignores_every_key_but_the_emergency_until_listening_ends() {
    let mut region = crew(Band::Uhf, 1);
    region.command(Command::Call(CallRequest::new(vec![FIRE_1], CallPriority::Routine)));
    region.run(4.0);
    let listen = Command::ListenTo { target: FIRE_1, duration: Duration::from_secs(4), keypad_locked: true };
    region.command(listen.clone());
    region.run(1.0);
    for key in [Action::CallBack, Action::HangUp] {
        assert_eq!(region.simulator.handle_action(region.now, FIRE_1, key), Err(RadioError::KeypadLocked));
    }
    region.run(1.0);
    assert!(region.status(FIRE_1).transmitting);
    region.run(3.0);
    region.act(FIRE_1, Action::CallBack);
    region.command(listen);
    region.run(1.0);
    region.act(FIRE_1, Action::Emergency);
    region.run_until(3, |event| matches!(event, Event::Situation(_)));
}

#[test]
fn a_call_to_a_radio_that_has_just_gone_off_finds_it_absent() {
    let mut region = crew(Band::Uhf, 1);
    region.act(FIRE_1, Action::Power(false));
    region.command(Command::Call(CallRequest::new(vec![FIRE_1], CallPriority::Routine)));
    let absent = |event: &Event| *event == Event::Released { cause: r6dc_air::message::Cause::CALLED_ABSENT };
    region.run_until(2, absent);
}

#[test]
fn a_call_that_follows_an_abandoned_one_loses_no_first_word() {
    for slots in 1..12 {
        let mut region = crew(Band::Uhf, 1);
        region.act(FIRE_1, Action::Call(CallRequest::new(vec![FIRE_2], CallPriority::Routine)));
        region.run(FRAME.as_secs_f64() * f64::from(slots));
        region.act(FIRE_1, Action::HangUp);
        region.run(0.6);
        let mut call = CallRequest::new(vec![FIRE_1], CallPriority::Routine);
        call.silent = true;
        region.command(Command::Call(call));
        region.run_until(3, |event| matches!(event, Event::Connected { .. }));
        region.dispatcher_says(&phrase(0));
        region.run(1.0);
        let whole_frames = phrase(0).len() / FRAME_SAMPLES * FRAME_SAMPLES;
        assert!(region.heard(FIRE_1).len() >= whole_frames, "after {slots} slots");
    }
}

#[test]
fn fades_cost_speech_its_frames_but_not_its_time() {
    for band in BANDS {
        let mut region = crew(band, 1);
        let spoken: Speech = (0..10).flat_map(|number| phrase(number % 4).to_vec()).collect();
        region.act(FIRE_1, Action::Talk(spoken.clone()));
        region.within(2, |region| region.status(FIRE_3).receiving);
        region.set_paths(&CREW, FADING);
        region.within(30, Region::is_at_rest);
        let frames = coded_length(&spoken) / FRAME_SAMPLES;
        let lost = region.events.iter().filter(|(_, event)| *event == Event::Voice(None)).count();
        assert!((frames / 20..frames / 5).contains(&lost), "{lost} frames of {frames} lost on {band}");
        assert!(region.voice_frames().abs_diff(frames) <= 10, "{} of {frames}", region.voice_frames());
        let heard = region.heard(FIRE_3).len() / FRAME_SAMPLES;
        assert!(heard.abs_diff(frames) <= 25, "{heard} frames of {frames} on {band}");
        assert_eq!(region.status(FIRE_1).unsaid, 0);
    }
}

#[test]
fn a_private_call_is_set_up_heard_and_ended_over_a_poor_path() {
    for mut region in poor_paths() {
        region.call(FIRE_1, FIRE_3);
        let ends = [FIRE_1, FIRE_3];
        region.within(15, |region| ends.map(|end| region.call_state(end)) == [Some(CallState::Connected); 2]);
        region.act(FIRE_3, Action::Talk(phrase(0)));
        region.run(5.0);
        assert!(region.heard(FIRE_1).len() > coded_length(&phrase(0)) * 9 / 10);
        assert!(region.heard(FIRE_2).is_empty());
        region.act(FIRE_1, Action::HangUp);
        region.within(8, Region::is_at_rest);
    }
}

#[test]
fn the_longest_text_arrives_once_in_each_direction_over_a_poor_path() {
    for mut region in poor_paths() {
        region.act(FIRE_1, text(None, &longest_text()));
        let content = StatusContent::Text(longest_text());
        let message = OutgoingMessage::new(Recipient::Address(FIRE_3), content.clone());
        region.command(Command::Request(Request::Send(message)));
        region.within(40, |region| region.is_at_rest() && !region.texts_of(FIRE_3).is_empty());
        region.run(10.0);
        assert!(region.centre_received() == [content], "{} copies", region.centre_received().len());
        assert!(region.texts_of(FIRE_3) == [longest_text()], "{} copies", region.texts_of(FIRE_3).len());
    }
}

#[test]
fn an_emergency_gets_through_a_poor_path_and_ahead_of_long_texts_in_both_directions() {
    for mut region in poor_paths() {
        region.act(FIRE_1, text(None, &longest_text()));
        let message = OutgoingMessage::new(Recipient::Address(FIRE_1), StatusContent::Text(longest_text()));
        region.command(Command::Request(Request::Send(message)));
        region.run(0.5);
        region.act(FIRE_1, Action::Emergency);
        region.run_until(3, |event| matches!(event, Event::Situation(it) if it.address == FIRE_1));
        region.within(5, |region| region.status(FIRE_1).emergency == Some(EmergencyState::Active));
        region.within(30, |region| region.is_at_rest() && !region.texts_of(FIRE_1).is_empty());
        assert_eq!((region.centre_received().len(), region.texts_of(FIRE_1).len()), (1, 1));
    }
}

#[test]
fn what_is_sent_out_of_coverage_arrives_once_when_coverage_returns() {
    for absence in [0.5, 4.0, 12.0, 60.0] {
        let mut region = crew(Band::Uhf, 1);
        region.set_paths(&[FIRE_1, FIRE_3], UNREACHABLE);
        region.act(FIRE_1, Action::Emergency);
        region.act(FIRE_3, text(None, "late"));
        region.run(absence);
        assert!(region.centre_received().is_empty());
        assert_eq!(region.status(FIRE_1).emergency, Some(EmergencyState::Signalling));
        region.set_paths(&CREW, CLEAR);
        region.within(8, |region| region.status(FIRE_1).emergency == Some(EmergencyState::Active));
        region.within(8, Region::is_at_rest);
        region.run(10.0);
        assert_eq!(region.centre_received(), [StatusContent::Text("late".into())], "after {absence} s");
    }
}

#[test]
fn a_text_is_neither_lost_nor_doubled_whenever_coverage_goes() {
    for slots in (0..30).step_by(2) {
        let mut region = crew(Band::Uhf, 1);
        // The same words, sent twice on purpose, are two messages.
        region.act(FIRE_1, text(None, "same"));
        region.within(2, Region::is_at_rest);
        region.act(FIRE_1, text(None, "same"));
        region.run((FRAME * slots).as_secs_f64());
        region.set_paths(&[FIRE_1], UNREACHABLE);
        region.run(10.0);
        region.set_paths(&[FIRE_1], CLEAR);
        region.within(15, Region::is_at_rest);
        assert_eq!(
            region.centre_received(),
            vec![StatusContent::Text("same".into()); 2],
            "after {slots} slots"
        );
    }
}

#[test]
fn a_talker_who_leaves_coverage_frees_the_channel() {
    let mut region = crew(Band::Uhf, 1);
    region.act(FIRE_1, Action::Talk(phrase(1).repeat(8).into()));
    region.run(1.5);
    region.set_paths(&[FIRE_1], UNREACHABLE);
    region.within(3, |region| !region.status(FIRE_3).receiving);
    region.heard(FIRE_3);
    region.assert_reaches(FIRE_2, FIRE_3);
    region.set_paths(&[FIRE_1], CLEAR);
    region.within(20, Region::is_at_rest);
    region.assert_crew_talks();
}

#[test]
fn a_call_outlasts_a_short_loss_of_coverage_and_ends_at_both_ends_after_a_long_one() {
    let mut region = crew(Band::Uhf, 1);
    region.call(FIRE_1, FIRE_3);
    region.run(4.0);
    region.set_paths(&[FIRE_3], UNREACHABLE);
    region.run(1.0);
    region.set_paths(&[FIRE_3], CLEAR);
    region.assert_reaches(FIRE_1, FIRE_3);
    assert!(region.heard(FIRE_2).is_empty());
    region.set_paths(&[FIRE_3], UNREACHABLE);
    region.run(10.0);
    region.set_paths(&[FIRE_3], CLEAR);
    region.within(8, Region::is_at_rest);
    region.assert_crew_talks();
}

#[test]
fn presses_a_few_frames_apart_are_both_heard_whole() {
    for (rival, slots) in [FIRE_2, FIRE_3].into_iter().flat_map(|it| [0, 1, 2, 4].map(|slots| (it, slots))) {
        let mut region = crew(Band::Uhf, 1);
        region.assert_reaches(FIRE_1, FIRE_2);
        region.events.clear();
        region.act(FIRE_1, Action::Talk(phrase(0)));
        region.run((FRAME * slots).as_secs_f64());
        region.act(rival, Action::Talk(phrase(1)));
        region.within(15, Region::is_at_rest);
        region.run(0.5);
        let mut talkers: Vec<_> = region.talkers().into_iter().map(|(_, talker)| talker).collect();
        talkers.sort();
        assert_eq!(talkers, [FIRE_1, rival], "{slots} slots apart");
        assert!(is_same_speech(&phrase(1), &region.heard(FIRE_1)), "{rival}, {slots} slots apart");
    }
}

#[test]
fn fourteen_radios_that_send_at_once_are_each_heard_once() {
    for quality in [CLEAR, FADING] {
        let mut config = silent_config();
        config.radios.truncate(7);
        config.radios.retain(|radios| radios.cell.get() == 2);
        let mut region = Region::new(&config);
        let senders: Vec<_> = region.simulator.radios().map(|radio| radio.address).take(14).collect();
        region.set_paths(&senders, quality);
        senders.iter().for_each(|&sender| region.act(sender, text(None, &sender.to_string())));
        region.within(30, Region::is_at_rest);
        region.run(1.0);
        let received = region.centre_received();
        assert_eq!(received.len(), 14, "{received:?}");
        assert!(senders.iter().all(|sender| received.contains(&StatusContent::Text(sender.to_string()))));
    }
}

#[test]
fn after_random_trouble_every_text_has_arrived_once_and_everybody_talks() {
    for seed in 0..4 {
        println!("seed {seed}");
        let mut random = fastrand::Rng::with_seed(seed);
        let mut region = crew(BANDS[seed as usize % 2], seed);
        let mut sent = Vec::new();
        for step in 0..40 {
            let [radio, other] = [(); 2].map(|()| random.choice(CREW).unwrap());
            let action = match random.u8(..8) {
                0 | 1 => Action::Talk(phrase(step % 4)),
                2 => Action::Call(CallRequest::new(vec![other], CallPriority::Routine)),
                3 => Action::HangUp,
                4 => {
                    sent.push(StatusContent::Text(step.to_string()));
                    text(None, &step.to_string())
                }
                _ => {
                    region.set_paths(&[radio], random.choice([CLEAR, NOISY, FADING, UNREACHABLE]).unwrap());
                    continue;
                }
            };
            // A radio may refuse a call or a hang-up.
            _ = region.simulator.handle_action(region.now, radio, action);
            region.run(random.f64() * 2.0);
        }
        region.set_paths(&CREW, CLEAR);
        region.run(10.0);
        for radio in CREW {
            _ = region.simulator.handle_action(region.now, radio, Action::HangUp);
        }
        region.within(60, Region::is_at_rest);
        region.run(1.0);
        let received = region.centre_received();
        assert!(received.len() == sent.len() && sent.iter().all(|it| received.contains(it)), "{received:?}");
        region.assert_crew_talks();
    }
}
