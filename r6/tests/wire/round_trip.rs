use proptest::{collection::vec, prelude::*, sample::Index};
use r6dc_r6::i3::{DacMessage, DcsMessage, FrameError, wire::MAX_FRAME};

use crate::frames::{Element, Frame, Receiver, cut, every_frame, framed, read_one, sample, schema};

fn assert_survives(receiver: Receiver, names: &[&str], frames: &[Frame], sizes: &[usize]) {
    let frames: Vec<_> = frames.iter().map(Frame::bytes).collect();
    let readings = receiver.read(cut(&frames.concat(), sizes)).unwrap().into_iter().map(Result::unwrap);
    let (read_names, bytes): (Vec<_>, Vec<_>) = readings.map(|read| (read.name, read.bytes)).unzip();
    assert_eq!(read_names, names);
    assert_eq!(bytes, frames);
}

fn piece_sizes() -> impl Strategy<Value = Vec<usize>> {
    vec(prop_oneof![1..6usize, 1..90usize, 1..3000usize], 1..9)
}

/// Turns the tags round at every depth, with an unknown one among them. A list keeps its order.
fn disturb(elements: &mut Vec<Element>, unknown: &Element, place: Index) {
    elements.sort_by_key(|element| std::cmp::Reverse(element.tag));
    for element in elements.iter_mut().filter(|element| !element.children.is_empty()) {
        disturb(&mut element.children, unknown, place);
    }
    elements.insert(place.index(elements.len() + 1), unknown.clone());
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::with_cases(64) })]

    #[test]
    fn every_dcs_message_survives_any_split(frames in every_frame(DcsMessage::schema()), sizes in piece_sizes()) {
        assert_survives(Receiver::Dac, DcsMessage::NAMES, &frames, &sizes);
    }

    #[test]
    fn every_dac_message_survives_any_split(frames in every_frame(DacMessage::schema()), sizes in piece_sizes()) {
        assert_survives(Receiver::Dcs, DacMessage::NAMES, &frames, &sizes);
    }

    #[test]
    fn order_and_unknown_tags_change_no_message(
        frames in every_frame(schema()),
        (tag, bytes, place) in (0x20..=0xffu8, vec(any::<u8>(), 0..9), any::<Index>()),
    ) {
        let unknown = Element { tag, bytes, children: Vec::new() };
        for mut frame in frames {
            let plain = frame.bytes();
            disturb(&mut frame.elements, &unknown, place);
            prop_assert_eq!(read_one(&frame.bytes()).unwrap().bytes, plain);
        }
    }

    #[test]
    fn a_damaged_frame_never_harms_the_next(
        frames in every_frame(schema()),
        damage in vec(any::<(Index, u8)>(), 1..4),
    ) {
        for frame in frames {
            let (sound, mut damaged) = (frame.bytes(), frame.bytes());
            for (place, byte) in &damage {
                *place.get_mut(&mut damaged[4..]) = *byte;
            }
            let readings = Receiver::of(frame.code).read([&[&damaged[..], &sound].concat()[..]]).unwrap();
            prop_assert!(matches!(&readings[..], [_, Ok(next)] if next.bytes == sound));
        }
    }

    #[test]
    fn a_frame_of_noise_is_consumed_whole(body in vec(any::<u8>(), 1..200)) {
        for receiver in [Receiver::Dac, Receiver::Dcs] {
            prop_assert_eq!(receiver.read([&framed(&body)[..]]).unwrap().len(), 1);
        }
    }
}

#[test]
fn every_message_survives_a_cut_at_every_byte() {
    for frame in sample(2) {
        let (receiver, bytes) = (Receiver::of(frame.code), frame.bytes());
        let twice = bytes.repeat(2);
        let expected = [read_one(&bytes), read_one(&bytes)];
        assert_eq!(expected[0].as_ref().unwrap().bytes, bytes);
        assert_eq!(receiver.read(twice.chunks(1)).unwrap(), expected);
        for place in 0..=twice.len() {
            assert_eq!(receiver.read([&twice[..place], &twice[place..]]).unwrap(), expected);
        }
    }
}

#[test]
fn a_stream_that_ends_inside_any_message_is_truncated() {
    for frame in sample(1) {
        let bytes = frame.bytes();
        for end in 1..bytes.len() {
            assert!(matches!(Receiver::of(frame.code).read([&bytes[..end]]), Err(FrameError::Truncated)));
        }
    }
}

#[test]
fn the_longest_frame_survives_in_pieces() {
    let element = |tag, bytes, children| Element { tag, bytes, children };
    let named =
        |length| element(4, vec![], vec![element(1, vec![], vec![element(1, vec![b'x'; length], vec![])])]);
    let mut elements = vec![named(65_529); 15];
    elements.push(named(MAX_FRAME - 1 - 15 * 65_538 - 9));
    let frame = Frame { name: "DAC_CONFIGURATION_IND", code: 0x82, elements };
    assert_eq!(frame.bytes().len(), 4 + MAX_FRAME);
    assert_survives(Receiver::Dcs, &[frame.name], &[frame], &[1460]);
}
