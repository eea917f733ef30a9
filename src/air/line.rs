//! One message as a line of JSON.

use std::io::{self, Write};

use r6dc_air::{
    frame::Direction,
    message::{EndToEnd, Fields, Layout, Tsdu, VoiceControl},
    monitor::{Content, LogicalChannel, Message},
};
use serde::{Serialize, Serializer};

#[derive(Serialize)]
struct Line<'a> {
    r#type: &'static str,
    #[serde(flatten)]
    reading: Option<Reading>,
    #[serde(serialize_with = "as_hex")]
    hex: &'a [u8],
    frame: u64,
    #[serde(serialize_with = "as_text")]
    channel: LogicalChannel,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<u16>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    uplink: bool,
}

/// What the octets mean, as far as that is known.
#[derive(Serialize)]
struct Reading {
    name: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    layout: Option<Layout>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fields: Option<Fields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

macro_rules! read {
    ($family:ty, $octets:expr) => {
        $octets.first().map(|&codop| {
            let layout = <$family>::layout_of(codop);
            let (fields, error) = match <$family>::decode($octets) {
                Ok(message) => (Some(message.fields()), None),
                Err(error) => (None, layout.map(|_| error.to_string())),
            };
            Reading { name: <$family>::name_of(codop), layout, fields, error }
        })
    };
}

pub fn write(output: &mut impl Write, message: &Message) -> io::Result<()> {
    let (r#type, reading, hex) = match &message.content {
        Content::Tsdu(octets) => ("tsdu", read!(Tsdu, octets), &octets[..]),
        Content::VchLsdu(octets) => ("lsdu", read!(VoiceControl, octets), &octets[..]),
        Content::CdLsdu(octets) => ("lsdu", read!(EndToEnd, octets), &octets[..]),
        Content::Voice(frame) => ("voice", None, &frame.0[..]),
    };
    let line = Line {
        r#type,
        reading,
        hex,
        frame: message.frame,
        channel: message.channel,
        address: message.address.map(|address| address.0),
        uplink: message.direction == Direction::Up,
    };
    serde_json::to_writer(&mut *output, &line)?;
    output.write_all(b"\n")
}

fn as_hex<S: Serializer>(octets: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&hex::encode(octets))
}

fn as_text<S: Serializer>(channel: &LogicalChannel, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(channel)
}
