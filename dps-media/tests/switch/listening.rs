//! What positions hear.

use proptest::prelude::*;
use r6dc_dps_media::{Dropped, MOST_CHANNELS, Notice, Order, Request};
use r6dc_r6::i1::{Circuit, SILENCE};
use r6dc_r6::i3::CallReference;

use crate::room::{CHANNELS, FIRE, POLICE, Room, speech};

#[test]
fn listeners_hear_a_spurt_whole_and_then_nothing() {
    let (mut room, words) = (Room::new(), speech(0, 50));
    let [first, second, elsewhere] = [FIRE, FIRE, POLICE].map(|channel| room.seat(channel));
    room.radio_says(FIRE, &words);
    assert_eq!(room.left(first), words, "no frame takes more than a tick on a clean circuit");
    room.run(50);
    assert_eq!(room.left(second), words);
    assert!(room.audio(first).iter().zip(0..).all(|(frame, n)| frame.counter == n && frame.right == SILENCE));
    assert!(room.audio(elsewhere).is_empty());
}

#[test]
fn the_selection_is_left_the_rest_right_and_sums_are_exact() {
    let mut room = Room::new();
    let [fire, police] = [0, 1].map(|voice| speech(voice, 1)[0].map(|sample| sample.clamp(-16128, 16128)));
    let [split, both] = [FIRE, FIRE].map(|channel| room.seat(channel));
    room.monitor(split, POLICE, true);
    room.request(both, Request::Select { channels: vec!["fire".into(), "police".into()] });
    room.radio_frame(FIRE, &fire);
    room.radio_frame(POLICE, &police);
    room.run(1);
    let heard = room.audio(split).last().unwrap();
    assert_eq!((heard.left, heard.right), (fire, police));
    assert_eq!(room.left(both), [std::array::from_fn(|n| fire[n] + police[n])]);
}

#[test]
fn a_lost_frame_costs_only_itself() {
    let (mut room, words) = (Room::new(), speech(0, 20));
    let position = room.seat(FIRE);
    room.radio_says(FIRE, &words[..10]);
    room.gates[FIRE].voice(room.now, &words[10]);
    room.run(1);
    room.radio_says(FIRE, &words[11..]);
    room.run(5);
    let heard = room.left(position);
    assert_ne!(heard[10], SILENCE, "it is concealed");
    assert_eq!(
        (&heard[..10], &heard[11][32..], &heard[12..]),
        (&words[..10], &words[11][32..], &words[12..])
    );
}

#[test]
fn speech_goes_on_across_a_gate_restart_and_a_sequence_wrap() {
    let (mut room, words) = (Room::new(), speech(0, 30));
    let position = room.seat(FIRE);
    room.radio_says(FIRE, &words[..10]);
    room.gates[FIRE].circuit = Circuit::new(room.now, 99);
    for _ in 0..u16::MAX - 10 {
        room.gates[FIRE].voice(room.now, &SILENCE);
    }
    room.radio_says(FIRE, &words[10..]);
    room.run(5);
    assert_eq!(room.left(position), words);
}

#[test]
fn first_and_last_words_survive_a_late_route_and_an_early_end() {
    let (mut room, words) = (Room::new(), speech(0, 10));
    room.unroute(FIRE);
    let position = room.seat(FIRE);
    room.radio_says(FIRE, &words);
    room.route(FIRE, FIRE);
    room.order(Order::Remove { channel: "fire".into() });
    room.run(20);
    assert_eq!(room.left(position), words);
    assert_eq!(room.notices(position).last(), Some(&Notice::Wanted { channel: "fire".into(), on: false }));
}

#[test]
fn a_reused_gate_brings_no_voice_from_its_last_channel() {
    let mut room = Room::new();
    let position = room.seat(POLICE);
    room.radio_says(FIRE, &speech(0, 5));
    room.unroute(FIRE);
    room.radio_says(FIRE, &speech(0, 5));
    room.route(POLICE, FIRE);
    room.run(10);
    assert!(room.audio(position).is_empty());
}

#[test]
fn voice_that_was_delayed_from_the_last_call_is_not_heard_in_the_next() {
    for comes_before_the_route in [true, false] {
        let mut room = Room::new();
        let position = room.seat(POLICE);
        room.gates[FIRE].circuit.set_call(CallReference::new(1));
        let delayed: Vec<_> =
            speech(0, 5).iter().map(|frame| room.gates[FIRE].voice(room.now, frame)).collect();
        room.unroute(FIRE);

        let (early, late) = delayed.split_at(if comes_before_the_route { 5 } else { 0 });
        early.iter().for_each(|packet| room.deliver(FIRE, packet));
        let (gate, call) = (room.gates[FIRE].address, CallReference::new(2));
        room.order(Order::Route { channel: CHANNELS[POLICE].into(), gate, call });
        late.iter().for_each(|packet| room.deliver(FIRE, packet));
        room.gates[FIRE].circuit.set_call(call);
        room.radio_says(FIRE, &speech(1, 5));
        room.run(10);
        assert_eq!(room.left(position), speech(1, 5));
    }
}

#[test]
fn monitoring_follows_the_gate_and_the_selection() {
    let mut room = Room::new();
    room.unroute(FIRE);
    let position = room.seat(FIRE);
    room.route(FIRE, FIRE);
    room.route(FIRE, FIRE);
    room.order(Order::CloseCircuit { gate: room.gates[FIRE].address });
    room.route(FIRE, POLICE);
    room.request(position, Request::Select { channels: Vec::new() });
    let wanted = |on| Notice::Wanted { channel: "fire".into(), on };
    let monitoring = |on| Notice::Monitoring { channel: "fire".into(), on };
    let expected = [
        wanted(true),
        monitoring(true),
        monitoring(false),
        monitoring(true),
        monitoring(false),
        wanted(false),
    ];
    assert_eq!(room.notices(position).cloned().collect::<Vec<_>>(), expected);
}

#[test]
fn a_position_has_a_bounded_number_of_channels() {
    let mut room = Room::new();
    let position = room.switch.open_position("desk".into());
    room.request(
        position,
        Request::Select { channels: (0..MOST_CHANNELS).map(|n| n.to_string().into()).collect() },
    );
    room.monitor(position, FIRE, true);
    assert_eq!(room.notices(position).last(), Some(&Notice::TooManyChannels { channel: "fire".into() }));
}

#[test]
fn foreign_and_malformed_packets_are_counted_and_unheard() {
    let mut room = Room::new();
    let position = room.seat(FIRE);
    let voice = room.gates[FIRE].voice(room.now, &speech(0, 1)[0]);
    let foreign = room.switch.handle_datagram(room.now, ([127, 0, 0, 1], 9).into(), &voice);
    assert!(matches!(foreign, Err(Dropped::UnknownSource)));
    let short = room.switch.handle_datagram(room.now, room.gates[FIRE].address, &voice[..100]);
    assert!(short.unwrap_err().to_string().contains("80 bytes of voice"));
    room.run(5);
    let statistics = room.switch.statistics();
    assert_eq!((statistics.foreign_packets, statistics.malformed_packets), (1, 1));
    assert!(room.audio(position).is_empty());
}

proptest! {
    #[test]
    fn swaps_repeats_and_stalls_lose_nothing(faults in prop::collection::vec((any::<[bool; 2]>(), 0..6usize), 1..12)) {
        let (mut room, words) = (Room::new(), speech(0, 2 * faults.len()));
        let position = room.seat(FIRE);
        for (pair, ([swap, repeat], ticks)) in words.chunks(2).zip(faults) {
            let mut packets = [0, 1].map(|n| room.gates[FIRE].voice(room.now, &pair[n]));
            packets.rotate_left(swap.into());
            packets.iter().for_each(|packet| room.deliver(FIRE, packet));
            room.run(ticks);
            if repeat {
                room.deliver(FIRE, &packets[0]);
            }
        }
        room.run(50);
        // Concealment may come between the frames, and blends into the start of the next.
        let mut heard = room.left(position).into_iter();
        prop_assert!(words.iter().all(|word| heard.any(|frame| frame[32..] == word[32..])));
    }
}
