//! Volumes, mutes, levelling and the limiter, as a position hears them.

use r6dc_dps_media::{MOST_CHANNELS, Notice, Order, PositionId, Request};

use crate::room::{CHANNELS, FIRE, POLICE, Room};

/// Samples that A-law carries unchanged.
const QUIET: i16 = 1120;
const LOUD: i16 = 32256;

fn volume(channel: &str, gain_db: f32, muted: bool) -> Request {
    Request::Volume { channel: channel.into(), gain_db, muted }
}

/// A position with fire on its left and police on its right.
fn desk(room: &mut Room) -> PositionId {
    let position = room.seat(FIRE);
    room.monitor(position, POLICE, true);
    position
}

/// The last left and right samples of one tick in which both radios talk, if a frame came.
fn hears(room: &mut Room, position: PositionId, fire: i16, police: i16) -> Option<(i16, i16)> {
    let before = room.audio(position).len();
    room.radio_frame(FIRE, &[fire; 160]);
    room.radio_frame(POLICE, &[police; 160]);
    room.run(1);
    room.audio(position).get(before).map(|frame| (frame.left[159], frame.right[159]))
}

#[test]
fn volume_and_mute_touch_one_channel_of_one_position_and_outlast_monitoring() {
    let mut room = Room::new();
    let [own, other] = [(); 2].map(|()| desk(&mut room));
    room.request(own, volume("police", -20.0, false));
    room.monitor(own, POLICE, false);
    room.monitor(own, POLICE, true);
    assert_eq!(hears(&mut room, own, QUIET, QUIET), Some((QUIET, QUIET / 10)));
    room.request(own, volume("fire", 0.0, true));
    assert_eq!(hears(&mut room, own, QUIET, QUIET), Some((0, QUIET / 10)));
    room.request(own, volume("police", 6.0, true));
    assert_eq!(hears(&mut room, own, QUIET, QUIET), None);
    assert_eq!(hears(&mut room, other, QUIET, QUIET), Some((QUIET, QUIET)));
}

#[test]
fn a_mute_of_the_rest_spares_the_selection_and_expires_once_with_a_notice() {
    let mut room = Room::new();
    let position = desk(&mut room);
    let expiries = |room: &Room| room.notices(position).filter(|it| **it == Notice::MuteExpired).count();
    room.request(position, Request::MuteOthers { seconds: 1 });
    room.request(position, Request::MuteOthers { seconds: 2 });
    for _ in 0..100 {
        assert_eq!(expiries(&room), 0);
        assert_eq!(hears(&mut room, position, QUIET, QUIET), Some((QUIET, 0)));
    }
    assert_eq!(hears(&mut room, position, QUIET, QUIET), Some((QUIET, QUIET)));
    room.request(position, Request::MuteOthers { seconds: 1 });
    room.request(position, Request::MuteOthers { seconds: 0 });
    assert_eq!(hears(&mut room, position, QUIET, QUIET), Some((QUIET, QUIET)));
    room.run(100);
    assert_eq!(expiries(&room), 1);
}

#[test]
fn a_new_position_inherits_nothing_from_a_closed_one() {
    let mut room = Room::new();
    let former = desk(&mut room);
    room.request(former, volume("fire", 0.0, true));
    room.request(former, Request::MuteOthers { seconds: 1 });
    room.switch.close_position(room.now, former);
    let position = desk(&mut room);
    room.request(position, Request::MuteOthers { seconds: 9 });
    room.run(100);
    assert_eq!(hears(&mut room, position, QUIET, QUIET), Some((QUIET, 0)));
}

#[test]
fn an_emergency_is_heard_through_every_mute_while_it_lasts() {
    let mut room = Room::new();
    let position = desk(&mut room);
    CHANNELS.iter().for_each(|channel| room.request(position, volume(channel, -40.0, true)));
    room.request(position, Request::MuteOthers { seconds: 60 });
    room.order(Order::Urgent { channel: "police".into(), on: true });
    assert_eq!(hears(&mut room, position, QUIET, QUIET), Some((0, QUIET)));
    room.order(Order::Urgent { channel: "police".into(), on: false });
    assert_eq!(hears(&mut room, position, QUIET, QUIET), None);
}

#[test]
fn levelling_turns_down_a_loud_channel_alone_and_only_for_those_who_ask() {
    let mut room = Room::new();
    let [levelled, plain] = [(); 2].map(|()| desk(&mut room));
    room.request(levelled, Request::Levelling { on: true });
    hears(&mut room, levelled, LOUD, QUIET);
    assert_eq!(hears(&mut room, levelled, LOUD, QUIET), Some((LOUD / 4, QUIET)));
    assert_eq!(hears(&mut room, plain, LOUD, QUIET), Some((LOUD, QUIET)));
}

#[test]
fn meters_read_each_channel_before_its_volume_and_only_for_those_who_ask() {
    let mut room = Room::new();
    let [metered, plain] = [(); 2].map(|()| desk(&mut room));
    room.request(metered, Request::Meters { on: true });
    room.request(metered, volume("fire", -20.0, true));
    for _ in 0..5 {
        hears(&mut room, metered, LOUD, QUIET);
    }
    let readings = |position| -> Vec<_> {
        let levels = room.notices(position).filter_map(|notice| match notice {
            Notice::Levels(levels) => Some(levels.clone()),
            _ => None,
        });
        levels.flatten().collect()
    };
    for (channel, sample) in [("fire", LOUD), ("police", QUIET)] {
        let level = (20.0 * (f32::from(sample) / 32767.0).log10()).round() as i8;
        assert!(readings(metered).contains(&(channel.into(), level)), "{:?}", readings(metered));
    }
    assert_eq!(readings(plain), []);
}

#[test]
fn an_overload_on_one_side_leaves_the_other_alone_and_ends_with_the_speech() {
    let mut room = Room::new();
    let position = desk(&mut room);
    room.request(position, volume("fire", 12.0, false));
    assert_eq!(hears(&mut room, position, LOUD, QUIET), Some((i16::MAX, QUIET)));
    room.request(position, volume("fire", 0.0, false));
    assert!(hears(&mut room, position, QUIET, QUIET).unwrap().0 < QUIET / 3);
    room.gates.iter_mut().for_each(|gate| gate.squelch = false);
    room.run(25);
    assert_eq!(hears(&mut room, position, QUIET, QUIET), Some((QUIET, QUIET)));
}

#[test]
fn volumes_are_bounded_and_an_ended_call_frees_its_own() {
    let mut room = Room::new();
    let position = desk(&mut room);
    (0..MOST_CHANNELS).for_each(|call| room.request(position, volume(&call.to_string(), -6.0, false)));
    room.request(position, volume("fire", 0.0, true));
    assert_eq!(room.notices(position).last(), Some(&Notice::TooManyChannels { channel: "fire".into() }));
    room.order(Order::Remove { channel: "7".into() });
    room.request(position, volume("fire", 0.0, true));
    assert_eq!(hears(&mut room, position, QUIET, QUIET), Some((0, QUIET)));
}
