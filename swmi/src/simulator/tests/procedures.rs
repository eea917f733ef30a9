//! The far end of R6's procedures: messages, emergencies, settings and faults.

use r6dc_air::terminal::{OutgoingMessage, Request};
use r6dc_tetrapol::{OpenChannelId, Recipient, StatusContent, SystemMode};

use super::*;
use crate::{EmergencyState, Selection};

const AMBULANCE: Address = Address::new(101_620_001).unwrap();
const NORTH: CellId = CellId::new(1).unwrap();

pub(super) fn text(to: Option<Address>, text: &str) -> Action {
    let content = StatusContent::Text(text.into());
    Action::Message { to: to.map(Recipient::Address), content, priority: CallPriority::Routine }
}

impl Region {
    pub(super) fn status(&self, radio: Address) -> RadioStatus {
        self.simulator.radio(radio).unwrap()
    }

    fn request(&mut self, request: Request) {
        self.command(Command::Request(request));
        self.run(0.5);
    }

    pub(super) fn centre_received(&self) -> Vec<StatusContent> {
        let content = |(_, event): &(Duration, Event)| match event {
            Event::Message(message) => Some(message.content.clone()),
            _ => None,
        };
        self.events.iter().filter_map(content).collect()
    }

    fn fall_back(&mut self, mode: SystemMode, seconds: u64) {
        let fault = Fault::Fallback { mode, cell: Some(NORTH) };
        self.simulator.start_fault(self.now, fault, Duration::from_secs(seconds)).unwrap();
    }

    pub(super) fn assert_reaches(&mut self, talker: Address, listener: Address) {
        self.act(talker, Action::Talk(phrase(0)));
        self.run(5.0);
        assert!(is_same_speech(&phrase(0), &self.heard(listener)));
    }
}

#[test]
fn messages_wait_out_a_call_and_arrive_once_in_order() {
    let mut region = Region::silent();
    region.call(POLICE, FIRE_1);
    region.run(2.0);
    region.act(FIRE_1, text(None, "één"));
    region.act(FIRE_1, text(Some(Address::new(101_599_999).unwrap()), "to nobody"));
    region.act(FIRE_1, Action::CallBack);
    region.run(5.0);
    assert_eq!(region.status(FIRE_1).outbox, 3);
    region.act(POLICE, Action::HangUp);
    region.run(2.0);
    assert_eq!(region.centre_received(), [StatusContent::Text("één".into()), StatusContent::Code(7)]);
    assert_eq!(region.status(FIRE_1).outbox, 0);
}

#[test]
fn a_radio_lists_what_it_received_and_from_whom() {
    let mut region = Region::silent();
    region.act(POLICE, text(Some(FIRE_1), "hello"));
    region.run(0.5);
    region.request(Request::Send(OutgoingMessage::new(Recipient::Address(FIRE_1), StatusContent::Code(3))));
    let messages = region.simulator.messages(FIRE_1).unwrap();
    let seen: Vec<_> = messages.iter().map(|it| (it.from, it.text.as_deref(), it.status)).collect();
    assert_eq!(seen, [(Some(POLICE), Some("hello"), None), (None, None, Some(3))]);
}

#[test]
fn words_after_the_emergency_button_go_to_its_channel_until_that_is_released() {
    let mut region = Region::silent();
    region.act(FIRE_1, Action::Emergency);
    region.act(FIRE_1, Action::Talk(phrase(0)));
    let select = Action::Select(Selection::EmergencyCell(NORTH));
    assert!((0..50).any(|_| {
        region.run(FRAME.as_secs_f64());
        region.simulator.handle_action(region.now, FIRE_2, select.clone()).is_ok()
    }));
    region.run(5.0);
    assert!(is_same_speech(&phrase(0), &region.heard(FIRE_2)));
    assert!(region.heard(FIRE_3).is_empty());
    assert_eq!(region.status(FIRE_1).emergency, Some(EmergencyState::Active));

    region.request(Request::ReleaseEmergencyChannel(NORTH));
    assert_eq!(region.status(FIRE_1).emergency, None);
    region.assert_reaches(FIRE_1, FIRE_3);
    assert!(is_same_speech(&phrase(0), &region.heard(FIRE_2)));
}

#[test]
fn an_emergency_is_retried_until_the_network_has_it_and_not_after_a_refusal() {
    let mut region = Region::silent();
    region.fall_back(SystemMode::Fbm32, 20);
    region.run(5.0);
    region.act(FIRE_1, Action::Emergency);
    region.assert_reaches(FIRE_1, FIRE_2);
    assert_eq!(region.status(FIRE_1).emergency, Some(EmergencyState::Signalling));
    region.run_until(20, |event| matches!(event, Event::Situation(situation) if situation.address == FIRE_1));

    region.act(AMBULANCE, Action::Emergency);
    region.run(1.0);
    assert_eq!(region.status(AMBULANCE).emergency, Some(EmergencyState::Waiting));
    region.request(Request::AnswerEmergency { address: AMBULANCE, accept: false });
    region.run(30.0);
    assert_eq!(region.status(AMBULANCE).emergency, Some(EmergencyState::Refused));
}

#[test]
fn only_an_open_channel_can_be_selected() {
    let mut region = Region::silent();
    let channel = OpenChannelId::new(1).unwrap();
    let select = Action::Select(Selection::OpenChannel(channel));
    let refusal = region.simulator.handle_action(region.now, FIRE_1, select.clone());
    assert_eq!(refusal, Err(RadioError::NotOffered));
    region.request(Request::SetUpOpenChannel { channel, priority: CallPriority::Routine, groups: vec![] });
    region.act(FIRE_1, select.clone());
    region.act(POLICE, select);
    region.assert_reaches(FIRE_1, POLICE);
    assert!(region.heard(FIRE_2).is_empty());
}

#[test]
fn a_silent_call_is_answered_unasked_and_listening_opens_the_microphone() {
    let mut region = Region::silent();
    region.act(FIRE_1, Action::AutoAnswer(false));
    let mut call = CallRequest::new(vec![FIRE_1], CallPriority::Routine);
    call.silent = true;
    region.command(Command::Call(call));
    region.run(0.5);
    region.command(Command::ListenTo {
        target: FIRE_1,
        duration: Duration::from_secs(4),
        keypad_locked: false,
    });
    region.run(8.0);
    assert!((185..=200).contains(&region.voice_frames()), "{}", region.voice_frames());
    assert_eq!((region.status(FIRE_1).transmitting, region.status(FIRE_1).unsaid), (false, 0));
}

#[test]
fn a_radio_that_is_off_is_absent_and_comes_back_on_its_group() {
    let mut region = Region::silent();
    region.act(FIRE_1, Action::Talk(phrase(1)));
    region.run(0.5);
    region.act(FIRE_1, Action::Power(false));
    region.call(POLICE, FIRE_1);
    region.run(10.0);
    assert_eq!(region.status(POLICE).last_release.as_deref(), Some("CALLED_ABSENT"));
    assert_eq!(region.simulator.handle_action(region.now, FIRE_1, Action::Emergency), Err(RadioError::Off));
    region.heard(FIRE_2);
    region.act(FIRE_1, Action::Power(true));
    region.assert_reaches(FIRE_1, FIRE_2);
}

#[test]
fn a_radio_can_be_called_after_an_fbm32_of_any_length() {
    // The shortest falls between two broadcasts, so that the radio never learns of it.
    for (seconds, is_noticed) in [(1, false), (10, true), (90, true)] {
        let mut region = Region::silent();
        region.run(0.5);
        region.fall_back(SystemMode::Fbm32, seconds);
        region.run(seconds as f64 - 0.1);
        assert_eq!(region.status(FIRE_1).mode == SystemMode::Fbm32, is_noticed);
        region.run(10.0);
        region.command(Command::Call(CallRequest::new(vec![FIRE_1], CallPriority::Routine)));
        region.run_until(10, |event| matches!(event, Event::Connected { .. }));
    }
}

#[test]
fn overlapping_faults_each_last_their_own_time() {
    let mut region = Region::silent();
    region.fall_back(SystemMode::Fbm31, 30);
    region.fall_back(SystemMode::Fbm32, 10);
    region.fall_back(SystemMode::Fbm31, 5);
    for mode in [SystemMode::Fbm32, SystemMode::Fbm31, SystemMode::Fbm31, SystemMode::Normal] {
        region.run(9.0);
        assert_eq!([region.status(FIRE_1).mode, region.status(FIRE_3).mode], [mode, SystemMode::Normal]);
    }
    assert_eq!(region.simulator.faults(region.now).count(), 0);
    region.assert_reaches(FIRE_1, FIRE_3);
}

#[test]
fn traffic_sends_statuses_and_texts_and_raises_no_emergency() {
    let mut region = Region::lively(3);
    region.run(170.0);
    let received = region.centre_received();
    assert!(received.iter().any(|content| matches!(content, StatusContent::Text(_))), "{received:?}");
    assert!(received.iter().any(|content| matches!(content, StatusContent::Code(1..7))), "{received:?}");
    assert!(region.simulator.radios().all(|radio| radio.emergency.is_none()));
}
