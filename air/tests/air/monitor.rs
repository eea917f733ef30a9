//! The passive decoder.

use fastrand::Rng;
use r6dc_air::frame::{Asb, Band, Bits, Coder, Direction, Scrambling};
use r6dc_air::link::{Command, FrameNumber, LinkAddress, LinkFrame};
use r6dc_air::monitor::ChannelKind::{Control, Traffic};
use r6dc_air::monitor::{Content, LogicalChannel, Message, Monitor};

use crate::downlink::{Downlink, add_errors, listen};
use crate::frames::{BANDS, downlink_coder};
use crate::{vector_file, vector_lines};

const FRAME: usize = Bits::LENGTH;

fn control(length: usize) -> Downlink {
    Downlink::control(FrameNumber::new(117).unwrap(), length, &mut Rng::with_seed(1))
}

fn noise(length: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(2);
    (0..length).map(|_| random.u8(..2)).collect()
}

fn contents(messages: Vec<Message>) -> Vec<Content> {
    messages.into_iter().map(|message| message.content).collect()
}

fn sent(downlink: &Downlink) -> Vec<Content> {
    downlink.messages.iter().map(|(_, content)| content.clone()).collect()
}

#[test]
fn the_stream_vectors_decode_exactly() {
    for (name, kind) in [("cch-uhf", Control), ("cch-vhf", Control), ("tch-uhf", Traffic)] {
        let Some(bits) = vector_file(&format!("{name}.bits")) else { return };
        let expected = vector_lines(&format!("{name}.expected.jsonl")).unwrap();
        let heard = contents(listen(None, kind, &bits, 4096));
        for (content, line) in heard.iter().zip(&expected) {
            let (kind, octets) = match content {
                Content::Tsdu(octets) => ("tsdu", &octets[..]),
                Content::VchLsdu(octets) | Content::CdLsdu(octets) => ("lsdu", &octets[..]),
                Content::Voice(payload) => ("voice", &payload.0[..]),
            };
            assert!(
                line["type"] == kind && line["hex"] == hex::encode(octets),
                "{name}: {content:02x?}, {line}"
            );
        }
        assert_eq!(heard.len(), expected.len(), "{name}");
    }
}

#[test]
fn no_message_is_lost_to_the_search_however_the_input_is_cut() {
    let downlink = control(300);
    for (band, chunk) in [(Band::Uhf, 1), (Band::Vhf, 161), (Band::Uhf, usize::MAX)] {
        let bits = [noise(333), downlink.bits(downlink_coder(band)), noise(50)].concat();
        let heard = listen(None, Control, &bits, chunk);
        for (message, (slot, _)) in heard.iter().zip(&downlink.messages) {
            assert_eq!((message.frame, message.number), (slot + 2, Some(FrameNumber::wrapping(slot + 117))));
            assert_eq!(message.channel == LogicalChannel::Bch, message.address == Some(LinkAddress::ALL));
        }
        assert_eq!(contents(heard), sent(&downlink));
    }
}

#[test]
fn a_traffic_channel_is_read_from_its_first_voice_frame_in_either_polarity() {
    let downlink = Downlink::traffic(2, &mut Rng::with_seed(3));
    for (band, direction) in BANDS.into_iter().zip([Direction::Up, Direction::Down]) {
        let bits = downlink.bits(Coder::new(band, Scrambling::MAX, direction));
        let heard = listen(None, Traffic, &bits[8 * FRAME - 5..], 1000);
        assert!(heard.iter().all(|message| message.direction == direction));
        assert_eq!(contents(heard), sent(&downlink)[3..]);
    }
}

#[test]
fn a_slip_or_a_cut_costs_only_the_messages_near_it() {
    let downlink = control(600);
    let all = sent(&downlink);
    for (removed, added) in [(1, 0), (0, 1), (79, 0), (0, 100), (7 * FRAME + 3, 0), (0, 10 * FRAME)] {
        let mut bits = downlink.bits(downlink_coder(Band::Uhf));
        let at = 230 * FRAME + 90;
        bits.splice(at..at + removed, noise(added));
        let heard = contents(listen(Some(Band::Uhf), Control, &bits, 777));
        assert!(heard.iter().all(|content| all.contains(content)), "-{removed} +{added}");
        let spared = downlink.messages.iter().filter(|(slot, _)| !(230..255).contains(slot));
        assert!(spared.clone().all(|(_, content)| heard.contains(content)), "-{removed} +{added}");
    }
}

#[test]
fn whole_frames_cut_out_or_a_change_of_coder_are_noticed() {
    let (first, second) = (control(250), Downlink::control(FrameNumber::MAX, 250, &mut Rng::with_seed(9)));
    for band in BANDS {
        let bits = [first.bits(downlink_coder(Band::Uhf)), second.bits(downlink_coder(band))].concat();
        let heard = contents(listen(None, Control, &bits, 4096));
        assert!(heard.starts_with(&sent(&first)));
        assert!(heard.ends_with(&sent(&second)[10..]), "{band}");
    }
}

#[test]
fn without_system_information_an_rch_block_is_not_taken_for_a_message() {
    let downlink = control(80);
    let heard = listen(None, Control, &downlink.bits(downlink_coder(Band::Uhf)), 4096);
    let (recovered, invented) = downlink.recovered_and_invented(&heard);
    assert!(recovered > 0 && invented == 0, "{recovered}, {invented}");
}

#[test]
fn a_repeated_i_frame_is_given_once() {
    let frames = [(0, 1), (1, 2), (0, 1), (1, 2), (2, 3)].into_iter().flat_map(|(ns, mark)| {
        let (command, information) = (Command::I { nr: 0, ns, poll: false }, vec![0x30, 0x11, 2, 0x0C, mark]);
        LinkFrame { address: LinkAddress(0x2001), command, information }.frames(Asb::default())
    });
    let bits = Downlink { frames: frames.collect(), messages: vec![] }.bits(downlink_coder(Band::Uhf));
    assert_eq!(
        contents(listen(None, Traffic, &bits, 4096)),
        [1, 2, 3].map(|mark| Content::Tsdu(vec![0x0C, mark]))
    );
}

#[test]
fn two_errors_in_a_hundred_bits_cost_few_messages_and_invent_none() {
    let downlink = control(2000);
    for band in BANDS {
        let mut bits = downlink.bits(downlink_coder(band));
        add_errors(&mut bits, 0.02, &mut Rng::with_seed(4));
        let (recovered, invented) =
            downlink.recovered_and_invented(&listen(Some(band), Control, &bits, 4096));
        assert!(recovered * 100 >= downlink.messages.len() * 98, "{band}: {recovered}");
        assert_eq!(invented, 0);
    }
}

#[test]
fn input_without_frames_gives_nothing() {
    for bits in [vec![], vec![1], vec![0; 5000], (0..=255).cycle().take(5000).collect(), noise(100_000)] {
        for kind in [Control, Traffic] {
            assert_eq!(listen(None, kind, &bits, 999), []);
        }
    }
}

#[test]
fn a_stream_that_ends_anywhere_gives_the_messages_before_its_end() {
    let downlink = Downlink::traffic(1, &mut Rng::with_seed(5));
    let bits = downlink.bits(downlink_coder(Band::Uhf));
    for end in (0..12 * FRAME).step_by(40) {
        let whole = downlink.messages.iter().filter(|(slot, _)| (*slot as usize) < end / FRAME).count();
        assert_eq!(contents(listen(None, Traffic, &bits[..end], 100)), sent(&downlink)[..whole], "{end}");
    }
}

#[test]
fn an_outage_longer_than_the_monitor_holds_back_keeps_the_count() {
    let downlink = Downlink::traffic(1, &mut Rng::with_seed(6));
    let (bits, outage) = (downlink.bits(downlink_coder(Band::Uhf)), vec![0; 7000 * FRAME]);
    let mut monitor = Monitor::new(Some(Band::Uhf), Traffic);
    monitor.push(&[&outage[..], &bits, &outage].concat());
    assert!(monitor.statistics().frames > 6900, "the second outage is still held back whole");
    monitor.push(&bits);
    let slots: Vec<_> = std::iter::from_fn(|| monitor.poll()).map(|message| message.frame).collect();
    let from = |start: u64| downlink.messages.iter().map(move |(slot, _)| start + slot);
    assert_eq!(slots, from(7000).chain(from(14_000 + downlink.frames.len() as u64)).collect::<Vec<_>>());
}
