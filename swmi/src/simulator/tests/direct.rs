//! Direct-mode radios, as a dispatcher's terminal meets them.

use r6dc_air::{
    message::Cause,
    terminal::{OutgoingMessage, Request},
    vocoder::Tag,
};
use r6dc_dmo_gateway::Kind;
use r6dc_tetrapol::{Recipient, StatusContent};

use super::*;
use crate::{ChannelQuality, CodedSpeech, EmergencyState, Selection};

const ENTRY_1: Address = Address::new(101_510_021).unwrap();
const ENTRY_2: Address = Address::new(101_510_022).unwrap();
const ON_103: Address = Address::new(101_510_009).unwrap();
const KINDS: [Kind; 3] = [Kind::Gate, Kind::Repeater1A, Kind::Repeater1B];

fn tag(number: u32) -> Tag {
    Tag(number.try_into().unwrap())
}

impl Region {
    fn with_gateway(kind: Kind) -> Self {
        let mut config = silent_config();
        config.gateways[0].kind = kind;
        let mut region = Self::new(&config);
        region.join(103);
        region
    }

    fn join(&mut self, group: u16) {
        let talkgroup = self.simulator.network().config().talkgroup(GroupId::new(group).unwrap());
        self.command(Command::Select(GroupCall::Talkgroup(talkgroup.unwrap())));
    }

    fn press(&mut self, radio: Address, action: Action) {
        self.simulator.handle_action(self.now, radio, action).unwrap();
    }

    fn shown(&self, radio: Address) -> RadioStatus {
        self.simulator.radio(radio).unwrap()
    }

    fn played(&mut self, radio: Address) -> Vec<i16> {
        self.simulator.take_heard(radio, usize::MAX).unwrap()
    }

    /// Each frame has a tag of its own.
    fn counts(&mut self, radio: Address, frames: u32) {
        self.press(radio, Action::TalkCoded(CodedSpeech((1..=frames).map(|it| tag(it).frame()).collect())));
    }

    /// Whether the dispatcher has heard that count in order and without a gap, and nothing else but silence.
    fn heard_count(&self, frames: u32) -> bool {
        let tags: Vec<_> = (self.events.iter())
            .filter_map(|(_, event)| if let Event::Voice(frame) = event { *frame } else { None })
            .map(|frame| Tag::in_frame(&frame))
            .skip_while(Option::is_none)
            .collect();
        let (count, rest) = tags.split_at(tags.len().min(frames as usize));
        count.iter().copied().eq((1..=frames).map(|it| Some(tag(it)))) && rest.iter().all(Option::is_none)
    }

    fn says(&mut self, frames: usize) {
        self.command(Command::Ptt(true));
        self.run_until(2, |event| *event == Event::TransmitStarted);
        for _ in 0..frames {
            self.command(Command::Speech(tag(1).frame()));
            self.run(0.02);
        }
        self.command(Command::Ptt(false));
    }

    fn calls(&mut self, radio: Address, priority: CallPriority) {
        self.command(Command::Call(CallRequest::new(vec![radio], priority)));
        self.run_until(5, |event| matches!(event, Event::Connected { .. }));
        self.run(1.0);
    }

    fn release_cause(&self) -> Option<Cause> {
        self.events
            .iter()
            .find_map(|(_, it)| if let Event::Released { cause } = it { Some(*cause) } else { None })
    }

    fn messages(&self) -> Vec<StatusContent> {
        let events = self.events.iter();
        events
            .filter_map(|(_, it)| if let Event::Message(it) = it { Some(it.content.clone()) } else { None })
            .collect()
    }

    fn sends(&mut self, radio: Address, content: StatusContent) {
        self.command(Command::Request(Request::Send(OutgoingMessage::new(
            Recipient::Address(radio),
            content,
        ))));
        self.run_until(5, |event| matches!(event, Event::RequestEnded { failure: None }));
    }

    fn set_coverage(&mut self, radio: Address, coverage: bool) {
        self.press(radio, Action::Channel(ChannelQuality { coverage, ..ChannelQuality::default() }));
    }
}

#[test]
fn a_group_hears_every_frame_both_ways_and_nobody_hears_an_echo() {
    for kind in KINDS {
        let mut region = Region::with_gateway(kind);
        // The first sets the call up, and the second is a changeover.
        for (talker, listener) in [(ENTRY_1, ENTRY_2), (ENTRY_2, ENTRY_1)] {
            region.counts(talker, 200);
            region.run_until(8, |event| *event == Event::ReceiveEnded);
            assert!(region.heard_count(200), "{kind:?}");
            assert!(
                region
                    .events
                    .iter()
                    .any(|(_, it)| matches!(it, Event::Talker { address, .. } if *address == talker))
            );
            assert!(
                region
                    .events
                    .iter()
                    .any(|(_, it)| matches!(it, Event::Alias(it) if it.starts_with("Entry ")))
            );
            region.run(0.5);
            assert_eq!(
                [listener, talker].map(|it| region.played(it).len()),
                [200 * FRAME_SAMPLES, 0],
                "{kind:?}"
            );
        }
        region.says(100);
        region.run(5.0);
        assert_eq!(
            [ENTRY_1, ENTRY_2].map(|it| region.played(it).len()),
            [100 * FRAME_SAMPLES; 2],
            "{kind:?}"
        );

        region.press(ON_103, Action::Talk(phrase(0)));
        region.run(1.5);
        let listener = region.shown(ENTRY_1);
        assert_eq!((listener.talker, listener.gateway.map(|it| it.busy)), (Some(ON_103), Some(true)));
        region.run(8.0);
        assert!(is_same_speech(&phrase(0), &region.played(ENTRY_1)), "{kind:?}");
        assert_eq!(region.shown(ENTRY_1).gateway.map(|it| (it.busy, it.group)), Some((false, None)));
    }
}

#[test]
fn a_radio_waits_for_the_dispatcher_to_finish_and_loses_no_word() {
    let mut region = Region::with_gateway(Kind::Gate);
    // Its request is on the way when the dispatcher takes the floor.
    region.counts(ENTRY_1, 50);
    region.says(100);
    region.run(5.0);
    assert!(region.heard_count(50));
    assert_eq!(region.played(ENTRY_1).len(), 100 * FRAME_SAMPLES);
}

#[test]
fn private_calls_carry_speech_and_end_from_either_side() {
    for kind in KINDS {
        let mut region = Region::with_gateway(kind);
        for is_incoming in [true, false] {
            if is_incoming {
                region.calls(ENTRY_1, CallPriority::Routine);
            } else {
                region.press(ENTRY_1, Action::Call(CallRequest::new(Vec::new(), CallPriority::Routine)));
                region.run_until(5, |event| matches!(event, Event::Incoming(call) if call.caller == ENTRY_1));
                region.command(Command::Answer);
            }
            region.counts(ENTRY_1, 60);
            region.run_until(6, |event| *event == Event::ReceiveEnded);
            assert!(region.heard_count(60), "{kind:?}");
            region.run(0.3);
            region.says(40);
            region.run(1.0);
            assert_eq!([ENTRY_1, ENTRY_2].map(|it| region.played(it).len()), [40 * FRAME_SAMPLES, 0]);
            assert_eq!(
                region.shown(ENTRY_2).gateway.map(|it| (it.busy, it.radio)),
                Some((true, Some(ENTRY_1)))
            );
            match is_incoming {
                true => region.press(ENTRY_1, Action::HangUp),
                false => region.command(Command::HangUp),
            }
            region.run(3.0);
            assert_eq!(region.release_cause(), Some(Cause::NORMAL), "{kind:?}");
            let radio = region.shown(ENTRY_1);
            assert_eq!((radio.call, radio.gateway.map(|it| it.busy)), (None, Some(false)));
        }
    }
}

#[test]
fn a_second_call_finds_the_gateway_busy_unless_it_is_more_urgent() {
    let mut region = Region::with_gateway(Kind::Gate);
    region.press(ENTRY_1, Action::Call(CallRequest::new(vec![FIRE_1], CallPriority::Routine)));
    region.run(6.0);
    assert_eq!(region.shown(ENTRY_1).call.map(|it| it.state), Some(CallState::Connected));
    region.command(Command::Call(CallRequest::new(vec![ENTRY_2], CallPriority::Routine)));
    region.run(1.0);
    assert_eq!(region.release_cause(), Some(Cause::CALLED_BUSY));

    region.calls(ENTRY_2, CallPriority::Flash);
    assert_eq!([ENTRY_1, FIRE_1, ENTRY_2].map(|it| region.shown(it).call.is_some()), [false, false, true]);
}

#[test]
fn an_emergency_preempts_a_routine_call_and_its_channel_works_both_ways() {
    for kind in KINDS {
        let mut region = Region::with_gateway(kind);
        region.calls(ENTRY_1, CallPriority::Routine);
        region.counts(ENTRY_1, 500);
        region.run(2.0);
        region.press(ENTRY_2, Action::Emergency);
        region.run(3.0);
        assert_eq!(region.release_cause(), Some(Cause::TERMINAL_PREEMPTED), "{kind:?}");
        assert!(
            region.events.iter().any(|(_, it)| matches!(it, Event::Situation(it) if it.address == ENTRY_2))
        );
        assert_eq!(region.shown(ENTRY_2).emergency, Some(EmergencyState::Active));

        region.command(Command::Select(GroupCall::Emergency(CellId::new(2).unwrap())));
        // The radio talks over what its group is saying.
        region.press(ON_103, Action::TalkCoded(CodedSpeech::repeat(tag(999).frame(), 1000)));
        region.run(2.0);
        region.counts(ENTRY_2, 50);
        region.run_until(6, |event| *event == Event::ReceiveEnded);
        assert!(region.heard_count(50), "{kind:?}");
        region.run(1.0);
        region.says(100);
        assert_eq!(region.shown(ENTRY_2).talker, Some(GATE), "{kind:?}");
    }
}

#[test]
fn messages_and_an_emergency_wait_for_a_radio_that_is_out_of_range() {
    let mut region = Region::with_gateway(Kind::Gate);
    let contents = [StatusContent::Code(4), StatusContent::Code(4), StatusContent::Text("é".repeat(500))];
    region.set_coverage(ENTRY_1, false);
    for content in contents.clone() {
        region.sends(ENTRY_1, content.clone());
        region.press(ENTRY_1, Action::Message { to: None, content, priority: CallPriority::Routine });
    }
    region.press(ENTRY_1, Action::Emergency);
    region.run(20.0);
    let radio = region.shown(ENTRY_1);
    assert_eq!((radio.outbox, radio.emergency), (3, Some(EmergencyState::Signalling)));

    region.set_coverage(ENTRY_1, true);
    region.run(60.0);
    assert_eq!(region.messages(), contents);
    assert_eq!(region.shown(ENTRY_1).emergency, Some(EmergencyState::Active));
    let got = region.simulator.messages(ENTRY_1).unwrap();
    let got: Vec<_> = got.into_iter().map(|it| (it.status, it.text)).collect();
    assert_eq!(got, [(Some(4), None), (Some(4), None), (None, Some("é".repeat(500)))]);
}

#[test]
fn a_radio_that_is_lost_holds_neither_the_floor_nor_a_caller() {
    let mut region = Region::with_gateway(Kind::Gate);
    region.counts(ENTRY_1, 2000);
    region.run(2.0);
    region.press(ENTRY_1, Action::Power(false));
    region.run_until(10, |event| *event == Event::ReceiveEnded);
    region.command(Command::Call(CallRequest::new(vec![ENTRY_1], CallPriority::Routine)));
    region.run(10.0);
    assert_eq!(region.release_cause(), Some(Cause::REMOTE_UNREACHABLE));

    region.press(ENTRY_1, Action::Power(true));
    region.run(10.0);
    assert!(region.shown(ENTRY_1).registered);
}

#[test]
fn a_radio_changes_to_a_group_that_it_has_a_right_to() {
    let mut region = Region::with_gateway(Kind::Gate);
    let mut try_to = |action| region.simulator.handle_action(region.now, ENTRY_1, action);
    let select = |group| Action::Select(Selection::Group(GroupId::new(group).unwrap()));
    assert_eq!(try_to(select(301)), Err(RadioError::NotOffered));
    assert_eq!(try_to(Action::HideIdentity(true)), Err(RadioError::NotInDirectMode));
    assert_eq!(try_to(select(101)), Ok(()));
    region.join(101);
    region.run(5.0);
    region.says(30);
    region.run(2.0);
    assert_eq!([ENTRY_1, ENTRY_2].map(|it| region.played(it).len()), [30 * FRAME_SAMPLES, 0]);
}

#[test]
fn a_radio_that_talks_before_it_has_registered_for_a_group_is_heard_there() {
    let mut region = Region::with_gateway(Kind::Gate);
    region.join(101);
    region.press(ENTRY_1, Action::Select(Selection::Group(GroupId::new(101).unwrap())));
    region.counts(ENTRY_1, 50);
    region.run_until(5, |event| *event == Event::ReceiveEnded);
    assert!(region.heard_count(50));
}
