use std::collections::BTreeSet;

use bytes::BytesMut;
use r6dc_tetrapol::{CoverageId, GroupCall, GroupId, Talkgroup};
use tokio_util::codec::{Decoder, Encoder};

use super::{schema::*, *};
use crate::i3::*;

fn bytes(text: &str) -> BytesMut {
    hex::decode(text.replace(' ', "")).unwrap().as_slice().into()
}

fn framed(body: &[u8]) -> BytesMut {
    [&(body.len() as u32).to_be_bytes(), body].concat().as_slice().into()
}

fn from_dac(body: &str) -> Result<DacMessage, BadMessage> {
    DcsCodec.decode(&mut framed(&bytes(body))).unwrap().unwrap()
}

fn from_dcs(body: &str) -> Result<DcsMessage, BadMessage> {
    DacCodec.decode(&mut framed(&bytes(body))).unwrap().unwrap()
}

fn encoded<M>(mut codec: impl Encoder<M, Error = FrameError>, message: M) -> BytesMut {
    let mut stream = BytesMut::new();
    codec.encode(message, &mut stream).unwrap();
    stream
}

#[test]
fn codes_and_tags_are_distinct_and_tags_1_and_2_are_reserved() {
    let schema = [DcsMessage::schema(), DacMessage::schema()].concat();
    assert_eq!(schema.iter().map(|message| message.code).collect::<BTreeSet<_>>().len(), 55);
    for MessageSchema { name, elements, .. } in schema {
        assert!(elements.is_sorted_by(|a, b| a.tag < b.tag), "{name}");
        for element in elements {
            assert_eq!(element.tag == 1, element.name == "gate", "{name}");
            assert_eq!(element.tag == 2, element.name == "reference", "{name}");
        }
    }
}

#[test]
fn known_bytes() {
    let request = DcsMessage::InterfaceReq {
        version: Version::LATEST,
        circuits: "10.0.0.1:5004".parse().ok(),
        epoch: None,
    };
    assert_eq!(encoded(DcsCodec, request), bytes("0000000e 01  03 0001 03  04 0006 0a000001 138c"));

    let talkgroup = Talkgroup { group: GroupId::new(101).unwrap(), coverage: CoverageId::MIN };
    let call = DefaultCall { call_type: CallType::Talkgroup, calls: vec![GroupCall::Talkgroup(talkgroup)] };
    let enter = DcsMessage::DefaultCallEnter { gate: GateId::new(258).unwrap(), call };
    let body = "16  01 0002 0102  03 0013 01 0001 01 02 000c 01 0009 01 0002 0065 02 0001 01";
    assert_eq!(encoded(DcsCodec, enter.clone()), framed(&bytes(body)));
    assert_eq!(from_dcs(body), Ok(enter));
}

#[test]
fn gate_and_reference_are_found_whether_optional_or_not() {
    let alerting = from_dac("8b  01 0002 0007  02 0001 09").unwrap();
    let end = from_dac("8a  01 0002 0007  02 0001 09  03 0001 00").unwrap();
    for message in [alerting, end] {
        assert_eq!((message.gate(), message.reference()), (GateId::new(7), CallReference::new(9)));
    }
    let refusal = from_dac("8a  03 0001 41").unwrap();
    assert_eq!((refusal.gate(), refusal.reference()), (None, None));
}

#[test]
fn what_a_later_version_adds_is_skipped() {
    assert_eq!(from_dac("81  7f 0002 ffff  03 0001 02"), from_dac("81  03 0001 02"));
    let list = from_dac("86  03 0002 0001  04 0001 04  05 0004 09 0001 00  05 0004 04 0001 07").unwrap();
    let coverage = ListEntry::Coverage(CoverageId::new(7).unwrap());
    assert!(matches!(list, DacMessage::SortedListInd { entries, .. } if entries == [coverage]));
}

#[test]
fn every_cause_code_keeps_its_family() {
    let families =
        [CauseFamily::Normal, CauseFamily::Request, CauseFamily::Temporary, CauseFamily::Persistent];
    for code in 0..=255 {
        let message = from_dac(&format!("83  03 0001 {code:02x}")).unwrap();
        let DacMessage::ConfigurationAck { cause } = message else { panic!("{message:?}") };
        assert_eq!(cause.family(), families[code >> 6], "{cause:?}");
    }
}

#[test]
fn an_unknown_request_can_be_answered_for_its_gate() {
    let bad = from_dcs("7e  01 0002 0007  02 0001 09  03 ffff").unwrap_err();
    assert_eq!((bad.name, bad.gate, bad.reference), (None, GateId::new(7), CallReference::new(9)));
    assert_eq!(bad.cause(), Cause::RequestNotSupported);
    assert_eq!(bad.to_string(), "I3 message: code 0x7e is unknown");
}

#[test]
fn a_bad_element_is_named() {
    for (body, text) in [
        ("04", "DCS_AG_RESET: gate: the element is missing"),
        ("04  01 0001 07", "DCS_AG_RESET: gate: its length is 1, not 2"),
        ("04  01 0002 0000", "DCS_AG_RESET: gate: a gate is a number from 1 to 65535, not 0"),
        ("04  01 0002 0001  01 0002 0002", "DCS_AG_RESET: gate: the element stands twice"),
        ("04  01 0002 00", "DCS_AG_RESET: the element with tag 1 is cut short"),
        (
            "16  01 0002 0001  03 0004 01 0001 63",
            "DCS_DEFAULT_CALL_ENTER: call.call_type: value 99 is unknown",
        ),
    ] {
        let bad = from_dcs(body).unwrap_err();
        assert_eq!((bad.to_string().as_str(), bad.cause()), (text, Cause::BadParameter));
    }
}

#[test]
fn a_broken_stream_is_an_error() {
    assert!(matches!(DacCodec.decode(&mut bytes("00100000")), Ok(None)));
    assert!(matches!(DacCodec.decode(&mut bytes("00100001")), Err(FrameError::Oversized(0x10_0001))));
    assert!(matches!(DacCodec.decode(&mut bytes("00000000")), Err(FrameError::Empty)));
    assert!(matches!(DacCodec.decode_eof(&mut bytes("00000005 01")), Err(FrameError::Truncated)));
}

#[test]
fn a_message_that_does_not_fit_writes_nothing() {
    let mut stream = BytesMut::new();
    let named = |length| ConfigObject::Dac(DacInfo { name: "x".repeat(length) });
    let mut send =
        |objects| DacCodec.encode(DacMessage::ConfigurationInd { query: None, objects }, &mut stream);
    assert!(matches!(send(vec![named(70_000)]), Err(FrameError::ElementTooLong(_))));
    assert!(matches!(send(vec![named(60_000); 20]), Err(FrameError::Oversized(_))));
    assert!(stream.is_empty());
}
