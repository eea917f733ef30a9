//! Channels sent out as plain RTP.

use r6dc_dps_media::Order;
use r6dc_r6::i1::{self, Frame, SILENCE};
use rtp_types::RtpPacket;

use crate::room::{FIRE, POLICE, Room, speech};

fn forward(room: &mut Room, id: &str, channel: &str, port: Option<u16>) {
    let to = port.map(|port| ([127, 0, 0, 1], port).into());
    room.order(Order::Forward { id: id.into(), channel: channel.into(), to });
}

/// The packets since the last time, for ports 1 and 2.
fn received(room: &mut Room) -> [Vec<Vec<u8>>; 2] {
    let mut packets = [Vec::new(), Vec::new()];
    while let Some(datagram) = room.switch.poll_forward() {
        packets[usize::from(datagram.to.port()) - 1].push(datagram.bytes().to_vec());
    }
    packets
}

fn voice(packets: &[Vec<u8>]) -> Vec<Frame> {
    packets.iter().map(|packet| i1::decode(packet[12..].try_into().unwrap())).collect()
}

#[test]
fn every_receiver_gets_radios_and_dispatchers_and_nothing_of_other_channels() {
    let (mut room, words) = (Room::new(), speech(0, 20));
    forward(&mut room, "one", "fire", Some(1));
    forward(&mut room, "two", "fire", Some(2));
    room.radio_says(FIRE, &words[..10]);
    room.gates[FIRE].squelch = false;
    room.radio_says(POLICE, &speech(1, 10));
    let talker = room.seat(FIRE);
    room.burst(talker, &words[10..]);
    room.run(20);
    let [one, two] = received(&mut room);
    assert_eq!(voice(&one), words);
    assert_eq!(one, two);
}

#[test]
fn time_runs_on_through_silence_which_is_sent_once_a_second() {
    let (mut room, words) = (Room::new(), speech(0, 4));
    forward(&mut room, "one", "fire", Some(1));
    room.radio_says(FIRE, &words[..2]);
    room.gates[FIRE].squelch = false;
    room.run(120);
    forward(&mut room, "one", "fire", Some(1));
    room.radio_says(FIRE, &words[2..]);
    let [packets, _] = received(&mut room);
    let silence = i1::decode(&i1::encode(&SILENCE));
    assert_eq!(voice(&packets), [words[0], words[1], silence, silence, words[2], words[3]]);
    let packets: Vec<_> = packets.iter().map(|packet| RtpPacket::parse(packet).unwrap()).collect();
    let ticks = [(1, true), (2, false), (52, true), (102, true), (123, true), (124, false)];
    for ((packet, (tick, marker)), sequence) in packets.iter().zip(ticks).zip(1..) {
        assert_eq!((packet.payload_type(), packet.ssrc()), (8, packets[0].ssrc()));
        assert_eq!(
            (packet.sequence_number(), packet.timestamp(), packet.marker_bit()),
            (sequence, 160 * tick, marker)
        );
    }
}

#[test]
fn a_forward_moves_stops_and_follows_a_merge() {
    let (mut room, words) = (Room::new(), speech(0, 6));
    forward(&mut room, "one", "fire", Some(1));
    forward(&mut room, "two", "fire", Some(2));
    forward(&mut room, "one", "fire", None);
    forward(&mut room, "two", "police", Some(2));
    room.radio_says(FIRE, &words[..3]);
    assert!(received(&mut room).iter().all(Vec::is_empty));
    room.order(Order::Merge { channel: "police".into(), into: Some("fire".into()) });
    room.radio_says(FIRE, &words[3..]);
    assert_eq!(received(&mut room).map(|packets| voice(&packets)), [&[], &words[3..]]);
}
