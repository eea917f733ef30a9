//! R6-I3. The input is a TCP stream, and both ends read it.

use std::fmt::Debug;

use fastrand::Rng;
use r6dc_r6::i3::{
    BadMessage, DacCodec, DacMessage, DcsCodec, DcsMessage, FrameError,
    wire::schema::{ElementSchema, Kind, Presence},
};
use tokio_util::codec::{Decoder, Encoder};

use crate::stream;

pub fn check(input: &[u8]) {
    // A mutation seldom keeps the length true, so the rest is also tried as one whole frame.
    for stream in [input, &framed(input.get(size_of::<u32>()..).unwrap_or_default())] {
        check_end::<DcsMessage, DacCodec, DcsCodec>(stream);
        check_end::<DacMessage, DcsCodec, DacCodec>(stream);
    }
}

fn check_end<Message, Reader, Writer>(input: &[u8])
where
    Message: Clone + PartialEq + Debug,
    Reader: Decoder<Item = Result<Message, BadMessage>, Error = FrameError> + Default,
    Writer: Encoder<Message, Error = FrameError> + Default,
{
    for item in stream::read::<Reader>(input) {
        match item {
            Ok(message) => {
                let written = stream::write::<_, Writer>(message.clone());
                assert_eq!(stream::read::<Reader>(&written), [Ok(message)]);
            }
            Err(bad) => assert!(!bad.to_string().is_empty()),
        }
    }
}

/// Every message, from the schema.
pub fn seeds() -> Vec<Vec<u8>> {
    let random = &mut Rng::with_seed(1);
    let messages = [DcsMessage::schema(), DacMessage::schema()].concat();
    let several_of_each = messages.iter().flat_map(|message| [message; 8]);
    several_of_each.map(|it| framed(&[vec![it.code], elements(&it.elements, random)].concat())).collect()
}

fn framed(body: &[u8]) -> Vec<u8> {
    [&(body.len() as u32).to_be_bytes(), body].concat()
}

fn elements(schemas: &[ElementSchema], random: &mut Rng) -> Vec<u8> {
    let mut run = Vec::new();
    for schema in schemas {
        let count = match schema.presence {
            Presence::Required => 1,
            Presence::Optional => random.u8(..=1),
            Presence::Repeated => random.u8(..=2),
        };
        run.extend((0..count).flat_map(|_| element(schema, random)));
    }
    run
}

fn element(schema: &ElementSchema, random: &mut Rng) -> Vec<u8> {
    let value = match &schema.kind {
        Kind::Flag => vec![random.u8(..=1)],
        Kind::Number { bytes, min, max } => random.u32(min..=max).to_be_bytes()[4 - bytes..].to_vec(),
        Kind::Enumeration(values) => vec![values[random.usize(..values.len())].0],
        Kind::Text => "Équipe 1".into(),
        Kind::Digits => "0123".into(),
        Kind::SocketAddress => vec![1; if random.bool() { 6 } else { 18 }],
        Kind::Record(fields) => elements(fields, random),
        Kind::Choice(options) => element(&options[random.usize(..options.len())], random),
    };
    [&[schema.tag][..], &(value.len() as u16).to_be_bytes(), &value].concat()
}
