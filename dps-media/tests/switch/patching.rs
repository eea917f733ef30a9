//! Patches, judged by what each gate transmits and each position hears.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use r6dc_dps_media::FloorState::{Denied, Granted, Released, Waiting};
use r6dc_dps_media::{AlertTone, Event, Notice, Order, PositionId, Reason, Request, Source, Tap};
use r6dc_r6::i1::{self, Frame};

use crate::room::{Answer, FIRE, Gate, POLICE, Room};

const SECOND: usize = 50;
const MEDICS: usize = 2;
const NAMES: [&str; 3] = ["fire", "police", "medics"];

/// Frames that vary in loudness and pitch as speech does, and that A-law carries unchanged.
fn words(seed: u32, frames: usize) -> Vec<Frame> {
    let mut state = seed;
    let mut random = move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 8) as f32 / (1 << 24) as f32
    };
    let mut frame = || {
        let (amplitude, step) = (600.0 * 30_f32.powf(random()), 0.15 * 12_f32.powf(random()));
        i1::decode(&i1::encode(&std::array::from_fn(|n| (amplitude * (step * n as f32).sin()) as i16)))
    };
    (0..frames).map(|_| frame()).collect()
}

/// Three channels on live circuits, some of them patched.
fn patched(members: &[usize]) -> Room {
    let mut room = Room::new();
    room.gates.push(Gate::new(room.now, ([127, 0, 0, 1], 5002).into()));
    room.order(Order::Route { channel: NAMES[MEDICS].into(), gate: room.gates[MEDICS].address, call: None });
    room.patch("p", members);
    room
}

impl Room {
    fn patch(&mut self, id: &str, members: &[usize]) {
        let channels = members.iter().map(|&member| NAMES[member].into()).collect();
        self.order(Order::Patch { id: id.into(), channels });
    }

    fn desk(&mut self, selected: &[usize]) -> PositionId {
        let position = self.switch.open_position("desk".into());
        self.request(
            position,
            Request::Select { channels: selected.iter().map(|&it| NAMES[it].into()).collect() },
        );
        position
    }

    fn key(&mut self, position: PositionId, channel: usize, on: bool) {
        self.request(position, Request::Ptt { channel: NAMES[channel].into(), on });
    }

    fn dictate(&mut self, position: PositionId, frames: &[Frame]) {
        for frame in frames {
            self.switch.handle_speech(self.now, position, frame);
            self.run(1);
        }
    }

    fn radio_over(&mut self, gate: usize, frames: &[Frame]) {
        self.radio_says(gate, frames);
        self.gates[gate].squelch = false;
        self.run(1);
    }

    #[track_caller]
    fn assert_sent(&self, expected: [&[Frame]; 3]) {
        for ((gate, expected), name) in self.gates.iter().zip(expected).zip(NAMES) {
            assert!(
                gate.transmitted == expected,
                "{name} sent {} frames for {}",
                gate.transmitted.len(),
                expected.len()
            );
            assert!(!gate.is_keyed(), "{name} is still keyed");
        }
    }

    fn taps(&mut self) -> Vec<Tap> {
        std::iter::from_fn(|| self.switch.poll_tap()).collect()
    }

    fn talkers(&self, of: &str) -> Vec<Option<Source>> {
        let talker = |event: &Event| match event {
            Event::Floor { channel, talker } if **channel == *of => Some(talker.clone()),
            _ => None,
        };
        self.events.iter().filter_map(talker).collect()
    }
}

#[test]
fn a_radio_arrives_whole_on_a_slow_member_and_a_position_on_all_hears_it_once() {
    let (mut room, said) = (patched(&[FIRE, POLICE, MEDICS]), words(1, 60));
    let [all, far] = [room.desk(&[FIRE, POLICE, MEDICS]), room.desk(&[POLICE])];
    room.gates[POLICE].answer = Answer::Delay;
    room.radio_over(FIRE, &said);
    room.run(10);
    assert!(room.gates[MEDICS].transmitted == said, "a slow member holds up no other");
    room.run(3 * SECOND);
    room.gates[POLICE].answer = Answer::Grant;
    room.run(2 * SECOND);
    room.assert_sent([&[], &said, &said]);
    assert!(room.left(all) == said && room.left(far) == said);
    assert_eq!(room.talkers("fire"), [Some(Source::Radio), None]);
    assert_eq!(room.talkers("police"), [Some(Source::Patch("fire".into())), None]);
}

#[test]
fn a_dead_refusing_or_gateless_member_holds_up_neither_this_talker_nor_the_next() {
    let faults: [fn(&mut Room); 3] = [
        |room| room.gates[POLICE].unplugged = true,
        |room| room.gates[POLICE].answer = Answer::Refuse,
        |room| room.unroute(POLICE),
    ];
    for fault in faults {
        let (mut room, question, reply) = (patched(&[FIRE, POLICE, MEDICS]), words(1, 30), words(2, 30));
        fault(&mut room);
        room.radio_over(FIRE, &question);
        room.run(10);
        room.radio_over(MEDICS, &reply);
        room.run(20);
        assert!(room.gates[FIRE].transmitted == reply && room.gates[MEDICS].transmitted == question);
    }
}

#[test]
fn the_first_talker_wins_and_the_busy_member_gets_it_afterwards() {
    let (mut room, first, second) = (patched(&[FIRE, POLICE, MEDICS]), words(1, 60), words(2, 30));
    let dispatcher = room.desk(&[MEDICS]);
    room.gates[POLICE].answer = Answer::Delay;
    room.radio_says(FIRE, &first[..5]);
    room.gates[POLICE].answer = Answer::Refuse;
    for (one, other) in first[5..].iter().zip(&second) {
        room.radio_frame(FIRE, one);
        room.radio_frame(POLICE, other);
        room.run(1);
    }
    room.key(dispatcher, MEDICS, true);
    (room.gates[POLICE].answer, room.gates[POLICE].squelch) = (Answer::Grant, false);
    room.radio_over(FIRE, &first[35..]);
    room.run(2 * SECOND);
    room.assert_sent([&[], &first, &first]);
    assert_eq!(room.floor(dispatcher), [(Denied, Some(Reason::PatchTalking))]);
}

#[test]
fn a_late_echo_stays_out_and_a_reply_as_quick_arrives_whole() {
    for (pause, from) in [(6, 0), (6, 65), (SECOND, 0), (4 * SECOND, 20)] {
        let (mut room, said, reply) = (patched(&[FIRE, POLICE]), words(1, 70), words(2, 30));
        let echo: Vec<Frame> = said[from..].iter().map(|frame| frame.map(|sample| sample / 2)).collect();
        for answer in [&echo, &reply] {
            room.radio_over(FIRE, &said);
            room.run(pause);
            room.radio_over(POLICE, answer);
            room.run(7 * SECOND);
        }
        room.assert_sent([&reply, &said.repeat(2), &[]]);
    }
}

#[test]
fn a_tone_answered_by_another_tone_is_no_echo() {
    let tone = |step: f32| {
        vec![i1::decode(&i1::encode(&std::array::from_fn(|n| (8000.0 * (step * n as f32).sin()) as i16))); 60]
    };
    let (mut room, low, high) = (patched(&[FIRE, POLICE]), tone(0.35), tone(0.47));
    room.radio_over(FIRE, &low);
    room.run(10);
    room.radio_over(POLICE, &high);
    room.run(SECOND);
    room.assert_sent([&high, &low, &[]]);
}

#[test]
fn patches_in_a_ring_and_over_merged_channels_carry_speech_once() {
    let (mut room, said) = (patched(&[FIRE, POLICE]), words(1, 20));
    room.patch("q", &[POLICE, MEDICS]);
    room.patch("r", &[MEDICS, FIRE]);
    room.radio_over(FIRE, &said);
    room.run(SECOND);
    room.assert_sent([&[], &said, &said]);

    let mut room = patched(&[FIRE, POLICE, MEDICS]);
    for channel in [POLICE, MEDICS] {
        room.order(Order::Merge { channel: NAMES[channel].into(), into: Some("merge".into()) });
    }
    room.order(Order::Route { channel: "merge".into(), gate: room.gates[MEDICS].address, call: None });
    room.radio_over(FIRE, &said);
    room.run(SECOND);
    room.assert_sent([&[], &[], &said]);
}

#[test]
fn a_removed_member_stops_sending_and_receiving_at_once() {
    for left in [[FIRE, MEDICS], [POLICE, MEDICS]] {
        let (mut room, said) = (patched(&[FIRE, POLICE, MEDICS]), words(1, 40));
        room.radio_says(FIRE, &said[..20]);
        room.patch("p", &left);
        assert!(!room.gates[POLICE].is_keyed());
        let before = room.gates[POLICE].transmitted.clone();
        room.radio_over(FIRE, &said[20..]);
        room.run(SECOND);
        assert!(!before.is_empty());
        room.assert_sent([&[], &before, if left.contains(&FIRE) { &said } else { &before }]);
    }
}

#[test]
fn a_dispatcher_is_heard_whole_and_once_on_every_channel_whichever_gate_is_slow() {
    let all = [FIRE, POLICE, MEDICS];
    let cases: [(&[usize], &[usize]); 4] =
        [(&all, &[FIRE]), (&all, &[FIRE, POLICE]), (&all, &all), (&[], &all)];
    for ((members, keyed), slow) in cases.into_iter().flat_map(|case| all.map(|slow| (case, slow))) {
        let (mut room, said) = (patched(members), words(1, 40));
        let [talker, colleague] = [room.desk(&all), room.desk(&all)];
        room.gates[slow].answer = Answer::Delay;
        keyed.iter().for_each(|&channel| room.key(talker, channel, true));
        room.dictate(talker, &said);
        keyed.iter().for_each(|&channel| room.key(talker, channel, false));
        room.run(SECOND);
        room.gates[slow].answer = Answer::Grant;
        room.run(2 * SECOND);
        room.assert_sent([&said, &said, &said]);
        assert!(room.left(colleague) == said && room.audio(talker).is_empty(), "{keyed:?} {slow}");
    }
}

#[test]
fn moving_ptt_from_one_member_to_another_loses_and_repeats_nothing() {
    let (mut room, said) = (patched(&[FIRE, POLICE, MEDICS]), words(1, 30));
    let talker = room.desk(&[]);
    room.key(talker, FIRE, true);
    room.dictate(talker, &said[..10]);
    room.key(talker, POLICE, true);
    room.dictate(talker, &said[10..20]);
    room.key(talker, FIRE, false);
    room.dictate(talker, &said[20..]);
    room.key(talker, POLICE, false);
    room.run(SECOND);
    room.assert_sent([&said, &said, &said]);
}

#[test]
fn a_supervisor_takes_the_floor_from_a_colleague_and_from_a_patch() {
    for channel in [FIRE, POLICE] {
        let (mut room, chat, order) = (patched(&[FIRE, POLICE]), words(1, 10), words(2, 10));
        let [talker, supervisor] = [room.desk(&[]), room.desk(&[])];
        room.key(talker, FIRE, true);
        room.dictate(talker, &chat);
        room.run(1);
        room.request(supervisor, Request::Override { channel: NAMES[channel].into() });
        room.switch.handle_speech(room.now, talker, &chat[0]);
        room.dictate(supervisor, &order);
        room.key(supervisor, channel, false);
        room.run(SECOND);
        let both = [chat, order].concat();
        room.assert_sent([&both, &both, &[]]);
        assert_eq!(
            room.floor(talker),
            [(Waiting, None), (Granted, None), (Released, Some(Reason::Overridden))]
        );
    }
}

#[test]
fn a_radio_that_vanishes_or_never_stops_frees_the_patch() {
    for (frames, pause) in [(10, 3 * SECOND + 5), (61 * SECOND, 0)] {
        let mut room = patched(&[FIRE, POLICE]);
        room.radio_says(FIRE, &words(1, frames));
        assert!(!room.gates[POLICE].transmitted.is_empty());
        room.run(pause);
        assert!(!room.gates[POLICE].is_keyed());
    }
}

#[test]
fn an_alert_sounds_once_on_each_channel_and_releases() {
    let mut room = patched(&[FIRE, POLICE, MEDICS]);
    let sender = room.desk(&[]);
    for channel in [FIRE, POLICE] {
        room.request(sender, Request::Alert { channel: NAMES[channel].into(), tone: AlertTone::Warble });
    }
    room.run(2 * SECOND);
    let tone: Vec<Frame> = AlertTone::Warble.frames().map(|frame| i1::decode(&i1::encode(&frame))).collect();
    room.assert_sent([&tone, &tone, &tone]);
    let hertz = |frame: &Frame| 50 * (1 + frame[1..].windows(2).filter(|it| it[0] < 0 && it[1] >= 0).count());
    assert_eq!([hertz(&tone[0]), hertz(&tone[15])], [1500, 800]);
}

#[test]
fn an_intercom_needs_no_gate_and_ends_when_removed() {
    let (mut room, said) = (Room::new(), words(1, 10));
    room.unroute(FIRE);
    room.order(Order::Intercom { channel: "fire".into() });
    let [talker, colleague] = [room.desk(&[FIRE]), room.desk(&[FIRE])];
    room.key(talker, FIRE, true);
    room.dictate(talker, &said);
    room.order(Order::Remove { channel: "fire".into() });
    assert!(room.left(colleague) == said && room.gates[FIRE].transmitted.is_empty());
    assert_eq!(room.floor(talker), [(Waiting, None), (Granted, None), (Released, Some(Reason::Unavailable))]);
    let told: Vec<_> =
        room.notices(colleague).filter(|it| matches!(it, Notice::Colleague { .. })).cloned().collect();
    assert_eq!(
        told,
        [true, false].map(|on| Notice::Colleague { channel: "fire".into(), name: "desk".into(), on })
    );
    assert_eq!(room.talkers("fire"), [Some(Source::Position("desk".into())), None]);
}

#[test]
fn the_tap_has_each_members_transmission_with_a_name_that_came_early_or_late() {
    for named_at in [0, 10] {
        let (mut room, said) = (patched(&[FIRE, POLICE]), words(1, 20));
        room.radio_says(FIRE, &said[..named_at]);
        room.order(Order::Talker { channel: "fire".into(), address: "123".into() });
        room.radio_over(FIRE, &said[named_at..]);
        room.run(SECOND);
        let taps = room.taps();
        for (channel, source) in [("fire", Source::Radio), ("police", Source::Patch("fire".into()))] {
            let begun = |tap: &Tap| match *tap {
                Tap::Begin { id, .. }
                    if *tap == (Tap::Begin { id, channel: channel.into(), source: source.clone() }) =>
                {
                    Some(id)
                }
                _ => None,
            };
            let id = taps.iter().find_map(begun).unwrap();
            let frames = taps.iter().filter(|tap| matches!(tap, Tap::Frame { id: of, .. } if *of == id));
            assert!(frames.cloned().eq(said.iter().map(|frame| Tap::Frame { id, alaw: i1::encode(frame) })));
            assert!(
                taps.contains(&Tap::Named { id, address: "123".into() }) && taps.contains(&Tap::End { id })
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn whatever_happens_nothing_is_sent_twice_and_everything_ends(
        steps in prop::collection::vec((0..18, 0..3usize, 0..3usize, any::<bool>()), 0..120),
    ) {
        let mut room = patched(&[FIRE, POLICE, MEDICS]);
        let mut desks = [FIRE, POLICE, MEDICS].map(|channel| room.desk(&[channel]));
        let said = words(3, 3 * steps.len());
        for ((action, who, index, on), frames) in steps.into_iter().zip(said.chunks(3)) {
            let channel = NAMES[index].into();
            match action {
                0..=2 => room.key(desks[who], index, on),
                3..=5 => room.dictate(desks[who], frames),
                6 => room.request(desks[who], Request::Override { channel }),
                7 | 8 => room.radio_over(index, frames),
                9 => room.patch(NAMES[usize::from(on)], &[index, (index + 1) % 3, (index + 2) % 3][..=who]),
                10 => room.patch("p", &[who, index]),
                11 => room.gates[index].answer = [Answer::Grant, Answer::Delay, Answer::Refuse][who],
                12 => room.order(if on { Order::Remove { channel } } else { Order::Intercom { channel } }),
                13 => room.order(Order::Route { channel, gate: room.gates[index].address, call: None }),
                14 => room.order(Order::Merge { channel, into: on.then(|| "merge".into()) }),
                15 => {
                    room.switch.close_position(room.now, desks[who]);
                    desks[who] = room.desk(&[index]);
                }
                _ => room.run(1 + 5 * who),
            }
        }
        desks.iter().for_each(|&position| room.switch.close_position(room.now, position));
        room.run(12 * SECOND);
        for gate in &room.gates {
            let distinct: std::collections::HashSet<_> = gate.transmitted.iter().collect();
            prop_assert!(!gate.is_keyed() && distinct.len() == gate.transmitted.len());
        }
        let mut open = std::collections::HashSet::new();
        for tap in room.taps() {
            let in_order = match tap {
                Tap::Begin { id, .. } => open.insert(id),
                Tap::Named { id, .. } | Tap::Frame { id, .. } => open.contains(&id),
                Tap::End { id } => open.remove(&id),
            };
            prop_assert!(in_order);
        }
        prop_assert!(open.is_empty());
        prop_assert!(NAMES.iter().all(|name| room.talkers(name).last().is_none_or(Option::is_none)));
        let gone = desks.map(|position| Event::PositionGone { position });
        prop_assert!(gone.iter().all(|gone| room.events.contains(gone)));
    }
}
