//! Merged channels, which share one gate under their own names.

use r6dc_dps_media::{FloorState, Notice, Order, Request};

use crate::room::{CHANNELS, FIRE, POLICE, Room, speech};

#[test]
fn users_of_merged_channels_hear_once_and_talk_and_then_part_again() {
    let (mut room, words) = (Room::new(), speech(0, 10));
    let [fire, both] = [FIRE, POLICE].map(|channel| room.seat(channel));
    room.monitor(both, FIRE, true);
    for channel in [FIRE, POLICE] {
        room.unroute(channel);
        room.order(Order::Merge { channel: CHANNELS[channel].into(), into: Some("merge".into()) });
    }
    room.order(Order::Route { channel: "merge".into(), gate: room.gates[POLICE].address, call: None });
    assert_eq!(room.notices(fire).last(), Some(&Notice::Monitoring { channel: "fire".into(), on: true }));
    room.burst(fire, &words);
    room.ptt(fire, false);
    room.run(15);
    assert_eq!((&room.gates[POLICE].transmitted, &room.left(both)), (&words, &words));
    let released = Notice::Floor { channel: "fire".into(), state: FloorState::Released, reason: None };
    assert_eq!(room.notices(fire).last(), Some(&released));

    room.ptt(fire, true);
    room.order(Order::Merge { channel: "fire".into(), into: None });
    assert!(!room.gates[POLICE].is_keyed());
    room.route(FIRE, FIRE);
    room.radio_says(FIRE, &words);
    assert_eq!(room.left(fire), words);
}

#[test]
fn a_merge_that_ends_and_returns_within_one_tick_keeps_its_listeners() {
    let (mut room, words) = (Room::new(), speech(0, 10));
    let position = room.seat(FIRE);
    let merge = |into: Option<&str>| Order::Merge { channel: "fire".into(), into: into.map(Into::into) };
    room.unroute(FIRE);
    room.order(merge(Some("merge")));
    room.order(Order::Route { channel: "merge".into(), gate: room.gates[FIRE].address, call: None });
    room.radio_frame(FIRE, &words[0]);
    for order in [merge(None), Order::Remove { channel: "merge".into() }, merge(Some("merge"))] {
        room.order(order);
    }
    room.run(20);
    assert!(!room.notices(position).any(|notice| matches!(notice, Notice::Wanted { on: false, .. })));
}

#[test]
fn a_press_that_is_resumed_under_another_name_ends_with_its_release() {
    let mut room = Room::new();
    let position = room.seat(FIRE);
    for channel in [FIRE, POLICE] {
        room.unroute(channel);
        room.order(Order::Merge { channel: CHANNELS[channel].into(), into: Some("merge".into()) });
    }
    room.order(Order::Route { channel: "merge".into(), gate: room.gates[FIRE].address, call: None });
    room.burst(position, &speech(0, 10));
    room.ptt(position, false);
    for on in [true, false] {
        room.request(position, Request::Ptt { channel: CHANNELS[POLICE].into(), on });
    }
    room.run(20);
    assert!(!room.gates[FIRE].is_keyed());
}
