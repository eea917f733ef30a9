//! Merged channels, which share one gate under their own names.

use r6dc_dps_media::{FloorState, Notice, Order};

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
