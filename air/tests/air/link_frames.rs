//! Link frames, their reassembly, and the superframe.

use fastrand::Rng;
use r6dc_air::VoiceFrame;
use r6dc_air::frame::{Asb, Band, Bits, Frame, Reception};
use r6dc_air::link::{self, Command, FrameNumber, LinkAddress, LinkFrame, Reassembler, Slot};

use crate::frames::{downlink_coder, vector_frame};
use crate::vector_lines;

const VOICE: Frame = Frame::Voice { asb: Asb { x: true, y: false }, payload: VoiceFrame([7; 15]) };

fn link_frame(blocks: usize) -> LinkFrame {
    let mut random = Rng::with_seed(blocks as u64);
    let information = (0..8 * blocks - 5).map(|_| random.u8(..)).collect();
    LinkFrame { address: LinkAddress(0x2345), command: Command::I { nr: 3, ns: 5, poll: true }, information }
}

fn receptions(frame: &LinkFrame) -> Vec<Reception> {
    frame.frames(Asb::default()).into_iter().map(Reception::from).collect()
}

/// The link frames, each with the index of the slot that gave it.
fn reassemble(slots: &[Reception]) -> Vec<(usize, LinkFrame)> {
    let mut reassembler = Reassembler::default();
    slots.iter().enumerate().filter_map(|(index, slot)| Some((index, reassembler.push(slot)?))).collect()
}

#[test]
fn received_link_frames_decode_and_encode_again() {
    let Some(vectors) = vector_lines("off-air.jsonl") else { return };
    let vectors: Vec<_> = vectors.iter().filter(|vector| vector["level"] == "link").collect();
    assert_eq!(vectors.len(), 13);
    for vector in &vectors {
        let octets = hex::decode(vector["hex"].as_str().unwrap()).unwrap();
        let frame =
            LinkFrame { address: LinkAddress::ALL, command: Command::Ui, information: octets[3..22].into() };
        let blocks = frame.frames(Asb::default()).into_iter().take(3).flat_map(|frame| match frame {
            Frame::Data { block, .. } => block,
            Frame::Voice { .. } => unreachable!(),
        });
        assert_eq!(blocks.collect::<Vec<_>>(), octets);
        if let Some(blocks) = vector["blocks"].as_array() {
            let mut slots: Vec<_> = blocks.iter().map(|block| vector_frame(block).into()).collect();
            slots[1] = Reception::lost();
            assert_eq!(reassemble(&slots), [(3, frame)]);
        }
    }
}

#[test]
fn commands_keep_their_octet_but_for_the_poll_bit_of_unnumbered_ones() {
    for octet in 0..=u8::MAX {
        let polled = matches!(octet, 0x13 | 0x93 | 0x73 | 0x53 | 0x1F);
        assert_eq!(u8::from(Command::from(octet)), if polled { octet - 0x10 } else { octet });
    }
    assert_eq!(Command::from(0x7A), Command::I { nr: 3, ns: 5, poll: true });
    assert_eq!(Command::from(0x49), Command::Rej { nr: 2, poll: false });
    assert_eq!(Command::from(0x63), Command::Ua);
}

#[test]
fn a_link_frame_of_any_length_comes_with_its_last_slot() {
    for frame in (1..=8).map(link_frame) {
        let (slots, mut reassembler) = (receptions(&frame), Reassembler::default());
        assert_eq!(slots.len(), frame.slots());
        let (last, others) = slots.split_last().unwrap();
        for slot in others {
            assert_eq!(reassembler.push(slot), None);
            assert!(!reassembler.is_idle());
        }
        assert_eq!(reassembler.push(last), Some(frame));
        assert!(reassembler.is_idle());
    }
}

#[test]
fn parity_makes_up_for_any_one_lost_slot() {
    for frame in (3..=8).map(link_frame) {
        for lost in 0..frame.slots() {
            let mut slots = receptions(&frame);
            slots[lost] = Reception::lost();
            assert_eq!(reassemble(&slots), [(frame.slots() - 1, frame.clone())], "slot {lost}");
        }
    }
}

#[test]
fn two_lost_slots_cost_that_link_frame_alone() {
    for next in (1..=8).map(link_frame) {
        for (first, second) in (0..6).flat_map(|second| (0..second).map(move |first| (first, second))) {
            let mut slots = [receptions(&link_frame(5)), receptions(&next)].concat();
            (slots[first], slots[second]) = (Reception::lost(), Reception::lost());
            assert_eq!(reassemble(&slots), [(slots.len() - 1, next.clone())]);
        }
    }
}

#[test]
fn a_wrong_fcs_gives_nothing() {
    let Frame::Data { asb, number, mut block } = link_frame(1).frames(Asb::default())[0] else {
        unreachable!()
    };
    block[4] ^= 1;
    assert_eq!(reassemble(&[Frame::Data { asb, number, block }.into()]), []);
}

#[test]
fn voice_frames_and_losses_among_them_do_not_disturb_a_link_frame() {
    let frame = link_frame(2);
    let blocks = receptions(&frame);
    let slots = [blocks[0], VOICE.into(), Reception::lost(), VOICE.into(), blocks[1]];
    assert_eq!(reassemble(&slots), [(4, frame)]);
}

#[test]
fn the_fcs_settles_a_tie_between_two_frames() {
    let (frame, coder, mut random) = (link_frame(1), downlink_coder(Band::Uhf), Rng::with_seed(1));
    let clean = coder.encode(&frame.frames(Asb::default())[0]);
    let noisy = (0..20_000).map(|_| {
        let mut bits = clean;
        random.choose_multiple(8..Bits::LENGTH, 7).into_iter().for_each(|index| bits.flip(index));
        coder.receive(&bits)
    });
    let ties: Vec<_> =
        noisy.filter(|slot| slot.errors().is_some() && slot.frame().is_none()).take(5).collect();
    assert_eq!(ties.len(), 5);
    for tie in ties {
        assert_eq!(reassemble(&[tie]), [(0, frame.clone())]);
    }
}

#[test]
fn stuffing_is_the_received_pattern_and_no_link_frame() {
    let received =
        Frame::Data { asb: Asb::default(), number: 0, block: *b"\x70\x00\x03\xe6\x90\x48\x57\x63" };
    assert_eq!(link::stuffing(24), received);
    assert!((0..100).map(link::stuffing).all(|frame| link::is_stuffing(&frame)));
    assert_eq!(reassemble(&(0..40).map(|counter| link::stuffing(counter).into()).collect::<Vec<_>>()), []);
}

#[test]
fn the_superframe_has_its_slots() {
    let numbers = |wanted, extra_pch| {
        let all = std::iter::successors(Some(FrameNumber::MIN), |number| Some(number.next())).take(200);
        all.filter(|number| number.slot(extra_pch) == wanted).map(FrameNumber::get).collect::<Vec<_>>()
    };
    assert_eq!(numbers(Slot::Bch(3), false), [3, 103]);
    assert_eq!(numbers(Slot::Rch, false), [14, 39, 64, 89, 114, 139, 164, 189]);
    assert_eq!(numbers(Slot::Pch(1), false), [99, 199]);
    assert_eq!(numbers(Slot::Pch(0), true), [48, 98, 148, 198]);
    assert_eq!(FrameNumber::MAX.next(), FrameNumber::MIN);
}

#[test]
fn the_rch_and_the_pch_carry_addresses() {
    let [a, b, none] = [LinkAddress(0x566A), LinkAddress(0xD000), LinkAddress::NONE];
    assert_eq!(link::read_rch(&link::rch_frame([a, b, none]).into()), Some([a, b, none]));
    assert_eq!(link::read_rch(&link::stuffing(0).into()), None);
    let [first, second] = link::pch_frames([1; 8], [a, none, b, none]);
    assert_eq!(link::read_pch_addresses(&second.into()), Some([a, none, b, none]));
    assert_eq!(link::read_pch_addresses(&first.into()), None);
}
