//! Valid frames made from the schema alone, so that the codec is checked against its own description.

use bytes::BytesMut;
use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    strategy::{Union, ValueTree},
    test_runner::TestRunner,
};
use r6dc_r6::i3::{
    BadMessage, DacCodec, DacMessage, DcsCodec, DcsMessage, FrameError,
    wire::schema::{ElementSchema, Kind, MessageSchema, Presence},
};
use serde_json::Value;
use tokio_util::codec::{Decoder, Encoder};

pub fn schema() -> Vec<MessageSchema> {
    [DcsMessage::schema(), DacMessage::schema()].concat()
}

#[derive(Debug, Clone)]
pub struct Element {
    pub tag: u8,
    /// A value has either bytes or children.
    pub bytes: Vec<u8>,
    pub children: Vec<Element>,
}

fn run_of(elements: &[Element]) -> Vec<u8> {
    let one = |element: &Element| {
        let value = [element.bytes.clone(), run_of(&element.children)].concat();
        [&[element.tag][..], &(value.len() as u16).to_be_bytes(), &value].concat()
    };
    elements.iter().flat_map(one).collect()
}

#[derive(Debug, Clone)]
pub struct Frame {
    pub name: &'static str,
    pub code: u8,
    pub elements: Vec<Element>,
}

impl Frame {
    pub fn bytes(&self) -> Vec<u8> {
        framed(&[vec![self.code], run_of(&self.elements)].concat())
    }
}

pub fn framed(body: &[u8]) -> Vec<u8> {
    [&(body.len() as u32).to_be_bytes(), body].concat()
}

pub fn unhex(text: &str) -> Vec<u8> {
    hex::decode(text.split_whitespace().collect::<String>()).unwrap()
}

fn any_element(element: &ElementSchema) -> BoxedStrategy<Vec<Element>> {
    let tag = element.tag;
    let leaf = |bytes: BoxedStrategy<_>| {
        bytes.prop_map(move |bytes| Element { tag, bytes, children: Vec::new() }).boxed()
    };
    let parent = |children: BoxedStrategy<_>| {
        children.prop_map(move |children| Element { tag, bytes: Vec::new(), children }).boxed()
    };
    let one = match &element.kind {
        Kind::Flag => leaf(vec(0..=1u8, 1).boxed()),
        &Kind::Number { bytes, min, max } => leaf(
            prop_oneof![Just(min), Just(max), min..=max]
                .prop_map(move |number| number.to_be_bytes()[4 - bytes..].to_vec())
                .boxed(),
        ),
        Kind::Enumeration(values) => leaf(select(values.clone()).prop_map(|(code, _)| vec![code]).boxed()),
        Kind::Text => leaf(vec(any::<char>(), 0..20).prop_map(|text| String::from_iter(text).into()).boxed()),
        Kind::Digits => leaf(vec(b'0'..=b'9', 1..=15).boxed()),
        Kind::SocketAddress => leaf(prop_oneof![vec(any::<u8>(), 6), vec(any::<u8>(), 18)].boxed()),
        Kind::Record(elements) => parent(any_elements(elements)),
        Kind::Choice(elements) => parent(Union::new(elements.iter().map(any_element)).boxed()),
    };
    let count = match element.presence {
        Presence::Required => 1..=1,
        Presence::Optional => 0..=1,
        Presence::Repeated => 0..=3,
    };
    vec(one, count).boxed()
}

fn any_elements(elements: &[ElementSchema]) -> BoxedStrategy<Vec<Element>> {
    elements.iter().map(any_element).collect::<Vec<_>>().prop_map(|elements| elements.concat()).boxed()
}

/// One frame of each message.
pub fn every_frame(schema: Vec<MessageSchema>) -> Vec<impl Strategy<Value = Frame>> {
    let frame = |MessageSchema { name, code, elements }| {
        any_elements(&elements).prop_map(move |elements| Frame { name, code, elements })
    };
    schema.into_iter().map(frame).collect()
}

/// The same frames at each run: all the messages, `rounds` times over.
pub fn sample(rounds: usize) -> Vec<Frame> {
    let (strategy, mut runner) = (every_frame(schema()), TestRunner::deterministic());
    (0..rounds).flat_map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

/// What the codec made of one frame.
#[derive(Debug, PartialEq)]
pub struct Reading {
    pub name: &'static str,
    pub parameters: Value,
    /// The message, encoded again.
    pub bytes: Vec<u8>,
}

/// The end of a connection that receives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Receiver {
    Dac,
    Dcs,
}

impl Receiver {
    pub fn of(code: u8) -> Self {
        if code < 0x80 { Self::Dac } else { Self::Dcs }
    }

    pub fn schema(self) -> Vec<MessageSchema> {
        schema().into_iter().filter(|message| Self::of(message.code) == self).collect()
    }

    /// Reads a stream that arrives in `pieces`, and then closes.
    pub fn read<'a>(
        self,
        pieces: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Vec<Result<Reading, BadMessage>>, FrameError> {
        match self {
            Self::Dac => read(DacCodec, DcsCodec, DcsMessage::name, pieces),
            Self::Dcs => read(DcsCodec, DacCodec, DacMessage::name, pieces),
        }
    }
}

pub fn read_one(frame: &[u8]) -> Result<Reading, BadMessage> {
    let [reading] = Receiver::of(frame[4]).read([frame]).unwrap().try_into().unwrap();
    reading
}

fn read<'a, M: serde::Serialize>(
    mut decoder: impl Decoder<Item = Result<M, BadMessage>, Error = FrameError>,
    mut encoder: impl Encoder<M, Error = FrameError>,
    name: fn(&M) -> &'static str,
    pieces: impl IntoIterator<Item = &'a [u8]>,
) -> Result<Vec<Result<Reading, BadMessage>>, FrameError> {
    let (mut stream, mut readings) = (BytesMut::new(), Vec::new());
    for piece in pieces {
        stream.extend_from_slice(piece);
        while let Some(frame) = decoder.decode(&mut stream)? {
            readings.push(frame.map(|message| {
                let (name, parameters) = (name(&message), serde_json::to_value(&message).unwrap());
                let mut bytes = BytesMut::new();
                encoder.encode(message, &mut bytes).unwrap();
                Reading { name, parameters, bytes: bytes.into() }
            }));
        }
    }
    assert!(decoder.decode_eof(&mut stream)?.is_none(), "a whole frame was held back");
    Ok(readings)
}

/// Cuts `bytes` into pieces of these sizes, over and over.
pub fn cut<'a>(mut bytes: &'a [u8], sizes: &'a [usize]) -> impl Iterator<Item = &'a [u8]> {
    sizes
        .iter()
        .cycle()
        .map_while(move |&size| bytes.split_off(..size.min(bytes.len())).filter(|piece| !piece.is_empty()))
}
