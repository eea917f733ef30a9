use bytes::BytesMut;
use proptest::{prelude::*, test_runner::RngSeed};
use r6dc_air::{
    bearer::line::{NetworkCodec, TerminalCodec},
    message::{DecodeError, EndToEnd, TalkerAddress, Tsdu, VoiceControl},
};
use r6dc_tetrapol::TransmitPriority;
use tokio_util::codec::Decoder;

use crate::vector_lines;

#[test]
fn reference_messages_re_encode_exactly() {
    let Some(vectors) = vector_lines("tsdus.jsonl") else { return };
    let mut checked = 0;
    for vector in vectors {
        let octets = hex::decode(vector["hex"].as_str().unwrap()).unwrap();
        match Tsdu::decode(&octets) {
            Err(DecodeError::UnknownCodop(_)) => continue,
            tsdu => {
                let tsdu = tsdu.unwrap_or_else(|error| panic!("{error}: {vector}"));
                assert_eq!((tsdu.name(), tsdu.encode()), (vector["name"].as_str().unwrap(), octets));
            }
        }
        checked += 1;
    }
    assert!(checked >= 40, "only {checked} vectors have a layout");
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
    fn whatever_decodes_survives_a_round_trip(codop: u8, body in prop::collection::vec(prop_oneof![any::<u8>(), 0..4_u8, Just(0x11)], 0..40)) {
        if let Ok(tsdu) = Tsdu::decode(&[&[codop], &body[..]].concat()) {
            prop_assert_eq!(Tsdu::decode(&tsdu.encode()), Ok(tsdu));
        }
    }

    #[test]
    fn a_whole_line_frame_is_taken_or_refused(kind in 0..9_u8, body in prop::collection::vec(prop_oneof![any::<u8>(), 0..4_u8], 0..24)) {
        let frame = BytesMut::from(&[&[0, body.len() as u8 + 1, kind], &body[..]].concat()[..]);
        prop_assert!(!matches!(NetworkCodec.decode(&mut frame.clone()), Ok(None)));
        prop_assert!(!matches!(TerminalCodec.decode(&mut frame.clone()), Ok(None)));
    }
}
