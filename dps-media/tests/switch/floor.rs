//! Who may talk, and what reaches the gate.

use proptest::prelude::*;
use r6dc_dps_media::FloorState::{self, Denied, Granted, Released, Waiting};
use r6dc_dps_media::{Event, Notice, Order, Reason, Request};

use crate::room::{Answer, CHANNELS, FIRE, POLICE, Room, speech};

const SECOND: usize = 50;
const WHOLE_PRESS: [(FloorState, Option<Reason>); 3] = [(Waiting, None), (Granted, None), (Released, None)];

#[test]
fn the_gate_and_colleagues_hear_a_talker_who_does_not_hear_themself() {
    let (mut room, words) = (Room::new(), speech(0, 40));
    let [talker, colleague] = [FIRE, FIRE].map(|channel| room.seat(channel));
    room.ptt(talker, true);
    assert_eq!(room.floor(talker), WHOLE_PRESS[..2], "a grant waits for no tick");
    for frame in &words {
        room.switch.handle_speech(room.now, talker, frame);
        room.run(1);
    }
    room.ptt(talker, false);
    room.run(1);
    assert_eq!(room.floor(talker), WHOLE_PRESS);
    assert_eq!((&room.gates[FIRE].transmitted, &room.left(colleague)), (&words, &words));
    assert!(room.audio(talker).is_empty() && !room.gates[FIRE].is_keyed());
}

#[test]
fn a_burst_outlasts_a_late_gate_a_slow_activation_and_its_own_position() {
    let (mut room, words) = (Room::new(), speech(0, 8 * SECOND));
    room.unroute(FIRE);
    room.gates[FIRE].answer = Answer::Delay;
    let talker = room.switch.open_position("desk".into());
    room.burst(talker, &words);
    room.ptt(talker, false);
    room.switch.close_position(room.now, talker);
    room.run(SECOND);
    room.route(FIRE, FIRE);
    room.run(4 * SECOND);
    room.gates[FIRE].answer = Answer::Grant;
    room.run(9 * SECOND);
    assert_eq!(room.gates[FIRE].transmitted, words);
    assert_eq!(room.floor(talker), WHOLE_PRESS);
    assert_eq!(room.notices(talker).last(), Some(&Notice::Wanted { channel: "fire".into(), on: false }));
    assert_eq!(room.events.last(), Some(&Event::PositionGone { position: talker }));
}

#[test]
fn a_colleague_is_denied_during_a_press_but_may_follow_its_tail() {
    let (mut room, question, reply) = (Room::new(), speech(0, 5), speech(1, 5));
    let [first, second] = [FIRE, FIRE].map(|channel| room.seat(channel));
    room.burst(first, &question);
    room.burst(second, &speech(2, 5));
    room.ptt(first, false);
    room.burst(second, &reply);
    room.ptt(second, false);
    room.run(SECOND);
    assert_eq!(room.floor(second), [&[(Denied, Some(Reason::ColleagueTalking))], &WHOLE_PRESS[..]].concat());
    assert_eq!(room.gates[FIRE].transmitted, [question, reply].concat());
}

#[test]
fn a_second_press_while_draining_continues_the_transmission() {
    let (mut room, words) = (Room::new(), speech(0, 20));
    let talker = room.seat(FIRE);
    for half in words.chunks(10) {
        room.burst(talker, half);
        room.ptt(talker, false);
    }
    room.run(SECOND);
    assert_eq!(room.gates[FIRE].transmitted, words);
}

#[test]
fn a_press_that_gets_no_floor_is_denied_with_the_reason_and_its_speech_forgotten() {
    type Fault = fn(&mut Room);
    let cases: [(Fault, usize, Reason); 5] = [
        (|room| room.gates[FIRE].answer = Answer::Refuse, 0, Reason::Refused),
        (
            |room| (room.gates[FIRE].answer, room.gates[FIRE].squelch) = (Answer::Refuse, true),
            0,
            Reason::RadioTalking,
        ),
        (|room| room.gates[FIRE].answer = Answer::Delay, 10 * SECOND, Reason::NoAnswer),
        (|room| room.gates[FIRE].unplugged = true, 2 * SECOND + 1, Reason::CircuitDown),
        (|room| room.unroute(FIRE), 10 * SECOND, Reason::NoGate),
    ];
    for (fault, ticks, reason) in cases {
        let mut room = Room::new();
        let talker = room.seat(FIRE);
        fault(&mut room);
        room.burst(talker, &speech(0, 5));
        room.run(ticks);
        assert_eq!(room.floor(talker), [(Waiting, None), (Denied, Some(reason))]);
        assert!(!room.gates[FIRE].is_keyed(), "{reason}");

        (room.gates[FIRE].answer, room.gates[FIRE].unplugged) = (Answer::Grant, false);
        room.route(FIRE, FIRE);
        room.burst(talker, &speech(1, 5));
        room.run(SECOND);
        assert_eq!(room.gates[FIRE].transmitted, speech(1, 5), "{reason}");
    }
}

#[test]
fn a_floor_that_is_taken_away_is_released_with_the_reason() {
    type Fault = fn(&mut Room);
    let cases: [(Fault, usize, usize, Reason); 7] = [
        (|_| (), 0, 3 * SECOND, Reason::NoAudio),
        (|_| (), 70 * SECOND, 60 * SECOND, Reason::TooLong),
        (|room| room.gates[FIRE].answer = Answer::Refuse, SECOND, 1, Reason::CutOff),
        (|room| room.gates[FIRE].unplugged = true, 5 * SECOND, 2 * SECOND + 1, Reason::CircuitDown),
        (|room| room.unroute(FIRE), SECOND, 0, Reason::NoGate),
        (|room| room.order(Order::Remove { channel: "fire".into() }), SECOND, 0, Reason::Unavailable),
        (|room| room.switch.shut_down(room.now), SECOND, 1, Reason::Unavailable),
    ];
    for (fault, frames, ticks, reason) in cases {
        let mut room = Room::new();
        let talker = room.seat(FIRE);
        room.burst(talker, &speech(0, frames));
        fault(&mut room);
        room.run(ticks);
        assert_eq!(room.floor(talker), [(Waiting, None), (Granted, None), (Released, Some(reason))]);
        assert!(!room.gates[FIRE].is_keyed(), "{reason}");
    }
}

#[test]
fn closing_a_position_frees_its_floor_and_its_id_controls_nothing_more() {
    let mut room = Room::new();
    let talker = room.seat(FIRE);
    room.burst(talker, &speech(0, 5 * SECOND));
    room.switch.close_position(room.now, talker);
    room.run(SECOND / 4);
    let successor = room.seat(FIRE);
    room.ptt(talker, true);
    assert!(!room.gates[FIRE].is_keyed() && room.floor(successor).is_empty());
}

proptest! {
    #[test]
    fn whatever_happened_closing_every_position_leaves_the_air_free(
        steps in prop::collection::vec((0..12, 0..3usize, FIRE..=POLICE, any::<bool>()), 0..80),
    ) {
        let mut room = Room::new();
        let mut positions = [FIRE, FIRE, POLICE].map(|channel| room.seat(channel));
        let mut opened = positions.to_vec();
        for (action, who, index, on) in steps {
            let (position, channel) = (positions[who], CHANNELS[index].into());
            match action {
                0 | 1 => room.request(position, Request::Ptt { channel, on }),
                2 => room.burst(position, &speech(who, 3)),
                3 => room.monitor(position, index, on),
                4 => room.request(position, Request::Abandon { channel }),
                5 => room.route(index, on.into()),
                6 if on => room.unroute(index),
                6 => room.order(Order::Remove { channel }),
                7 => room.gates[index].answer = [Answer::Grant, Answer::Delay, Answer::Refuse][who],
                8 => room.radio_frame(index, &speech(0, 1)[0]),
                9 => {
                    room.switch.close_position(room.now, position);
                    positions[who] = room.seat(index);
                    opened.push(positions[who]);
                }
                _ => room.run(1 + who),
            }
        }
        positions.iter().for_each(|&position| room.switch.close_position(room.now, position));
        room.run(15 * SECOND);
        prop_assert!(room.gates.iter().all(|gate| !gate.is_keyed()));
        for position in opened {
            let gone = Event::PositionGone { position };
            prop_assert!(room.events.contains(&gone));
            let wants = |wanted| room.notices(position).filter(|it| matches!(it, Notice::Wanted { on, .. } if *on == wanted)).count();
            prop_assert_eq!(wants(true), wants(false));
        }
    }
}
