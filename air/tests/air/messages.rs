use std::{collections::BTreeSet, path::Path};

use bytes::BytesMut;
use proptest::{prelude::*, test_runner::RngSeed};
use r6dc_air::{
    bearer::line::{NetworkCodec, TerminalCodec},
    message::{DecodeError, EndToEnd, Layout, TalkerAddress, Tsdu, VoiceControl},
};
use r6dc_tetrapol::TransmitPriority;
use serde_json::{Value, json};
use tokio_util::codec::Decoder;

use crate::vector_lines;

fn octets(hex: &Value) -> Vec<u8> {
    hex::decode(hex.as_str().unwrap()).unwrap()
}

fn assert_matches_vector(octets: &[u8], vector: &Value) {
    let tsdu = Tsdu::decode(octets).unwrap_or_else(|error| panic!("{error}: {vector}"));
    assert_eq!(tsdu.name(), vector["name"]);
    assert_eq!(json!(tsdu.fields()), vector["fields"], "{}", tsdu.name());
    assert_eq!(tsdu.encode(), octets, "{}", tsdu.name());
}

#[test]
fn reference_messages_give_their_fields_and_re_encode_exactly() {
    let Some(vectors) = vector_lines("tsdus.jsonl") else { return };
    assert_eq!(vectors.len(), 91);
    vectors.iter().for_each(|vector| assert_matches_vector(&octets(&vector["hex"]), vector));
}

#[test]
fn received_messages_give_their_fields_and_re_encode_exactly() {
    let Some(mut vectors) = vector_lines("off-air.jsonl") else { return };
    vectors.retain(|vector| vector["level"] == "link");
    assert_eq!(vectors.len(), 13);
    vectors.iter().for_each(|vector| assert_matches_vector(&octets(&vector["tsdu"]), vector));
}

#[test]
fn only_layouts_with_reference_messages_claim_to_be_known() {
    let Some(vectors) = vector_lines("tsdus.jsonl") else { return };
    let with_vectors: BTreeSet<u8> = vectors.iter().map(|vector| octets(&vector["hex"])[0]).collect();
    let known =
        (0..=255).filter(|&codop| Tsdu::layout_of(codop).is_some_and(|layout| layout != Layout::Ours));
    assert_eq!(known.collect::<BTreeSet<_>>(), with_vectors);
}

#[test]
fn the_manual_lists_every_codop_under_the_origin_of_its_layout() {
    type Family = (&'static str, fn(u8) -> Option<&'static str>, fn(u8) -> Option<Layout>);
    let families: [Family; 3] = [
        ("TSDU", Tsdu::name_of, Tsdu::layout_of),
        ("Voice control", VoiceControl::name_of, VoiceControl::layout_of),
        ("End to end", EndToEnd::name_of, EndToEnd::layout_of),
    ];
    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/air-messages.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    for (family, name_of, layout_of) in families {
        for (origin, layout) in [
            ("confirmed", Some(Layout::Confirmed)),
            ("inferred", Some(Layout::Inferred)),
            ("ours", Some(Layout::Ours)),
            ("name only", None),
        ] {
            let declared: Vec<_> = (0..=255)
                .filter(|&codop| layout_of(codop) == layout)
                .filter_map(|codop| Some(format!("{codop:02X} {}", name_of(codop)?)))
                .collect();
            let start = format!("| {family} | {origin} | ");
            let listed = manual.lines().find_map(|line| line.strip_prefix(&start)?.strip_suffix(" |"));
            assert_eq!(listed.unwrap_or_default(), declared.join(", "), "the row {start}");
        }
    }
}

#[test]
fn a_conditional_field_follows_its_condition_and_not_the_length() {
    let connect =
        |key: u8, tail: usize| Tsdu::decode(&[&[0x34, 0, 0, 1, 2, 3, key][..], &vec![9; 8 + tail]].concat());
    assert!(matches!(connect(0x01, 16), Ok(Tsdu::DCallConnect { key_of_call: None, .. })));
    assert!(matches!(connect(0xff, 16), Ok(Tsdu::DCallConnect { key_of_call: Some([9, ..]), .. })));
    assert_eq!(connect(0xff, 0), Err(DecodeError::Field { message: "D_CALL_CONNECT", field: "key_of_call" }));
}

#[test]
fn our_own_layouts_and_circuit_messages_give_their_fields() {
    let fields = |text: &str| json!(Tsdu::decode(&hex::decode(text).unwrap()).unwrap().fields());
    assert_eq!(fields("26123400052001"), json!({"rti": 0x1234, "cause": 0, "tti": 0x2001}));
    assert_eq!(fields("e200065003"), json!({"call": {"talkgroup": {"group_id": 101, "coverage_id": 3}}}));
    assert_eq!(
        fields("44090101006507000100026869"),
        json!({
            "serial": 9, "is_repeat": 1, "to": {"group_id": 101}, "application": 7,
            "must_encrypt": 0, "text": "hi"
        })
    );
    assert_eq!(
        json!(EndToEnd::decode(&hex::decode("01f01000000209ffffffff").unwrap()).unwrap().fields()),
        json!({"modifier_number": 15, "signature": 0, "rt_address": {"cna": 1, "digits": "000000209"}})
    );
    assert_eq!(
        json!(VoiceControl::decode(&[3, 40, 2]).unwrap().fields()),
        json!({"num_block": 40, "transmit_priority": 2})
    );
}

/// Checks that what decodes comes back the same, and that none of its fields hides another of the same name.
macro_rules! check_round_trip {
    ($family:ty, $octets:expr) => {
        <$family>::decode($octets).is_ok_and(|message| {
            assert_eq!(<$family>::decode(&message.encode()).as_ref(), Ok(&message));
            let text = serde_json::to_string(&message.fields()).unwrap();
            assert_eq!(text.len(), json!(message.fields()).to_string().len(), "{text}");
            true
        })
    };
}

#[test]
fn every_layout_survives_random_octets() {
    let mut random = fastrand::Rng::with_seed(1);
    // Octets that make addresses, small counts and element identifiers likely.
    let likely =
        [0, 0, 0, 1, 1, 2, 3, 4, 5, 6, 8, 0x11, 0x11, 0x11, 0x11, 0x11, 0x32, 0x82, 0x83, 0x84, 0xff];
    for codop in 0..=255 {
        let layouts = [Tsdu::layout_of(codop), VoiceControl::layout_of(codop), EndToEnd::layout_of(codop)];
        let layouts = layouts.map(|layout| layout.is_some());
        let mut decoded = [false; 3];
        for round in 0..100_000 {
            if round >= 300 && decoded == layouts {
                break;
            }
            let mut octets = vec![codop];
            for _ in 0..random.usize(..48) {
                octets.push(if round % 4 == 0 {
                    random.u8(..)
                } else {
                    likely[random.usize(..likely.len())]
                });
            }
            decoded[0] |= check_round_trip!(Tsdu, &octets);
            decoded[1] |= check_round_trip!(VoiceControl, &octets);
            decoded[2] |= check_round_trip!(EndToEnd, &octets);
        }
        assert_eq!(decoded, layouts, "codop {codop:#04x} was never reached");
    }
}

#[test]
fn circuit_messages_have_their_known_octets() {
    assert_eq!(
        VoiceControl::UStartSpeech { transmit_priority: TransmitPriority::STANDARD }.encode(),
        [0x10, 0, 1]
    );
    assert_eq!(VoiceControl::UEndSpeech2 {}.encode(), [0x12, 0, 0]);
    let talker =
        TalkerAddress { modifier_number: 15, signature: 0, rt_address: "101510001".parse().unwrap() };
    assert_eq!(hex::encode(EndToEnd::TpAddress { talker }.encode()), "01f01101510001ffffffff");
}

#[test]
fn a_short_message_names_its_missing_field() {
    assert_eq!(
        Tsdu::decode(&[0x59, 0x10, 0x65, 1]).unwrap_err().to_string(),
        "D_GROUP_REJECT has a bad or missing cause"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_whole_line_frame_is_taken_or_refused(kind in 0..9_u8, body in prop::collection::vec(prop_oneof![any::<u8>(), 0..4_u8], 0..24)) {
        let frame = BytesMut::from(&[&[0, body.len() as u8 + 1, kind], &body[..]].concat()[..]);
        prop_assert!(!matches!(NetworkCodec.decode(&mut frame.clone()), Ok(None)));
        prop_assert!(!matches!(TerminalCodec.decode(&mut frame.clone()), Ok(None)));
    }
}
