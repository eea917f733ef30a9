//! The bearer of a line-connected terminal: a byte stream. The framing is our own design.
//!
//! Each frame is `length:16 kind:8` and a body; TSDUs and LSDUs keep their air-interface octets.
//! A line terminal hears the control channel all the time, and one traffic channel besides.
//!
//! A line can also stand in for the antenna of a radio gate, and then carries only 160-bit frames.

use bytes::{Buf, BufMut, BytesMut};
use r6dc_tetrapol::{CallPriority, CellId};
use tokio_util::codec::{Decoder, Encoder};

use super::{
    Block, ChannelId, ConnectionRef, Downlink, Tpdu, Uplink,
    radio::{Airwaves, Burst},
};
use crate::{
    VoiceFrame,
    frame::{Band, Bits},
    message::{DecodeError, EndToEnd, Tsdu, VoiceControl},
};

const LONGEST_FRAME: usize = 16_384;

const ATTACH: u8 = 0x01;
const TUNE: u8 = 0x02;
const CONNECTION: u8 = 0x03;
const DATAGRAM: u8 = 0x04;
const TRAFFIC: u8 = 0x05;
const SIGNALLING: u8 = 0x06;
const INTERRUPT: u8 = 0x07;
const ERRORED: u8 = 0x08;
const RELEASED: u8 = 0x09;
const LISTEN: u8 = 0x0a;
const AIR: u8 = 0x0b;

const REQUEST: u8 = 0;
const CONFIRM: u8 = 1;
const DATA: u8 = 2;
const DISCONNECT: u8 = 3;
const UNREADABLE: u8 = 4;

const VOICE: u8 = 0;
const VOICE_CONTROL: u8 = 1;
const END_TO_END: u8 = 2;

/// Why a line cannot go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LineError {
    #[error("a line frame of {0} octets; the length must be 1 to {LONGEST_FRAME}")]
    Length(usize),
    #[error("a line frame has a bad or missing {0}")]
    Field(&'static str),
    #[error(transparent)]
    Message(#[from] DecodeError),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// The terminal's end of a line.
#[derive(Debug, Default)]
pub struct TerminalCodec;

/// The network's end of a line.
#[derive(Debug, Default)]
pub struct NetworkCodec;

impl Encoder<Uplink> for TerminalCodec {
    type Error = LineError;

    fn encode(&mut self, uplink: Uplink, out: &mut BytesMut) -> Result<(), LineError> {
        put_frame(out, |out| match &uplink {
            Uplink::Attach(cell) => {
                out.put_u8(ATTACH);
                out.put_u16(cell.get());
            }
            Uplink::Tune(None) => out.put_u8(TUNE),
            Uplink::Tune(Some(channel)) => put_channel(out, TUNE, *channel),
            Uplink::Connection(reference, tpdu) => put_connection(out, *reference, tpdu),
            Uplink::Short(tsdu) => put_datagram(out, tsdu),
            Uplink::Traffic(channel, block) => put_traffic(out, *channel, block),
            Uplink::Errored(channel) => put_channel(out, ERRORED, *channel),
            Uplink::Listen(cell) => {
                out.put_u8(LISTEN);
                out.put_u16(cell.get());
            }
            Uplink::Air(Burst { slot, channel, bits }) => {
                put_channel(out, AIR, *channel);
                out.put_u64(*slot);
                out.put_slice(&bits.0);
            }
        })
    }
}

impl Encoder<Downlink> for NetworkCodec {
    type Error = LineError;

    fn encode(&mut self, downlink: Downlink, out: &mut BytesMut) -> Result<(), LineError> {
        put_frame(out, |out| match &downlink {
            Downlink::Control(tsdu) | Downlink::Repeated(tsdu) => put_datagram(out, tsdu),
            Downlink::Connection(reference, tpdu) => put_connection(out, *reference, tpdu),
            Downlink::Signalling(channel, tsdu) => {
                put_channel(out, SIGNALLING, *channel);
                out.put_slice(&tsdu.encode());
            }
            Downlink::Traffic(channel, block) => put_traffic(out, *channel, block),
            Downlink::Interrupt(channel) => put_channel(out, INTERRUPT, *channel),
            Downlink::Errored(channel) => put_channel(out, ERRORED, *channel),
            Downlink::Released => out.put_u8(RELEASED),
            Downlink::Air(Airwaves { slot, band, carriers }) => {
                out.put_slice(&[AIR, u8::from(*band == Band::Vhf)]);
                out.put_u64(*slot);
                for (channel, bits) in carriers {
                    out.put_u16(channel.get());
                    out.put_slice(&bits.0);
                }
            }
        })
    }
}

impl Decoder for NetworkCodec {
    type Item = Uplink;
    type Error = LineError;

    fn decode(&mut self, input: &mut BytesMut) -> Result<Option<Uplink>, LineError> {
        take_frame(input, |kind, body| {
            Ok(match kind {
                ATTACH => Uplink::Attach(number(body, "cell", CellId::new)?),
                TUNE if body.is_empty() => Uplink::Tune(None),
                TUNE => Uplink::Tune(Some(channel(body)?)),
                CONNECTION => Uplink::Connection(reference(body)?, tpdu(body)?),
                DATAGRAM => Uplink::Short(Tsdu::decode(body)?),
                TRAFFIC => Uplink::Traffic(channel(body)?, block(body)?),
                ERRORED => Uplink::Errored(channel(body)?),
                LISTEN => Uplink::Listen(number(body, "cell", CellId::new)?),
                AIR => Uplink::Air(Burst { channel: channel(body)?, slot: slot(body)?, bits: bits(body)? }),
                _ => return Err(LineError::Field("kind")),
            })
        })
    }
}

impl Decoder for TerminalCodec {
    type Item = Downlink;
    type Error = LineError;

    fn decode(&mut self, input: &mut BytesMut) -> Result<Option<Downlink>, LineError> {
        take_frame(input, |kind, body| {
            Ok(match kind {
                DATAGRAM => Downlink::Control(Tsdu::decode(body)?),
                CONNECTION => Downlink::Connection(reference(body)?, tpdu(body)?),
                SIGNALLING => Downlink::Signalling(channel(body)?, Tsdu::decode(body)?),
                TRAFFIC => Downlink::Traffic(channel(body)?, block(body)?),
                INTERRUPT => Downlink::Interrupt(channel(body)?),
                ERRORED => Downlink::Errored(channel(body)?),
                RELEASED => Downlink::Released,
                AIR => Downlink::Air(airwaves(body)?),
                _ => return Err(LineError::Field("kind")),
            })
        })
    }
}

fn put_frame(out: &mut BytesMut, put_body: impl FnOnce(&mut BytesMut)) -> Result<(), LineError> {
    let start = out.len();
    out.put_u16(0);
    put_body(out);
    let length = out.len() - start - 2;
    if length > LONGEST_FRAME {
        out.truncate(start);
        return Err(LineError::Length(length));
    }
    out[start..start + 2].copy_from_slice(&(length as u16).to_be_bytes());
    Ok(())
}

fn put_channel(out: &mut BytesMut, kind: u8, channel: ChannelId) {
    out.put_u8(kind);
    out.put_u16(channel.get());
}

fn put_datagram(out: &mut BytesMut, tsdu: &Tsdu) {
    out.put_u8(DATAGRAM);
    out.put_slice(&tsdu.encode());
}

fn put_connection(out: &mut BytesMut, reference: ConnectionRef, tpdu: &Tpdu) {
    out.put_slice(&[CONNECTION, reference.get()]);
    let (header, tsdu): (&[u8], _) = match tpdu {
        Tpdu::Request { priority, tsdu } => (&[REQUEST, priority.code()], Some(tsdu)),
        Tpdu::Confirm => (&[CONFIRM], None),
        Tpdu::Unreadable(cause) => (&[UNREADABLE, cause.0], None),
        Tpdu::Data(tsdu) => (&[DATA], Some(tsdu)),
        Tpdu::Disconnect(tsdu) => (&[DISCONNECT], tsdu.as_ref()),
    };
    out.put_slice(header);
    out.put_slice(&tsdu.map(Tsdu::encode).unwrap_or_default());
}

fn put_traffic(out: &mut BytesMut, channel: ChannelId, block: &Block) {
    put_channel(out, TRAFFIC, channel);
    match block {
        Block::Voice(frame) => {
            out.put_u8(VOICE);
            out.put_slice(&frame.0);
        }
        Block::Control(lsdu) => {
            out.put_u8(VOICE_CONTROL);
            out.put_slice(&lsdu.encode());
        }
        Block::EndToEnd(lsdu) => {
            out.put_u8(END_TO_END);
            out.put_slice(&lsdu.encode());
        }
    }
}

fn take_frame<T>(
    input: &mut BytesMut,
    read: impl FnOnce(u8, &mut &[u8]) -> Result<T, LineError>,
) -> Result<Option<T>, LineError> {
    let Some(length) = input.first_chunk().map(|octets| usize::from(u16::from_be_bytes(*octets))) else {
        return Ok(None);
    };
    if !(1..=LONGEST_FRAME).contains(&length) {
        return Err(LineError::Length(length));
    }
    let Some([kind, body @ ..]) = input.get(2..2 + length) else { return Ok(None) };
    let item = read(*kind, &mut &*body)?;
    input.advance(2 + length);
    Ok(Some(item))
}

fn octet<T>(body: &mut &[u8], name: &'static str, check: fn(u8) -> Option<T>) -> Result<T, LineError> {
    body.try_get_u8().ok().and_then(check).ok_or(LineError::Field(name))
}

fn number<T>(body: &mut &[u8], name: &'static str, check: fn(u16) -> Option<T>) -> Result<T, LineError> {
    body.try_get_u16().ok().and_then(check).ok_or(LineError::Field(name))
}

fn channel(body: &mut &[u8]) -> Result<ChannelId, LineError> {
    number(body, "channel", ChannelId::new)
}

/// Small enough to add any timer to.
fn slot(body: &mut &[u8]) -> Result<u64, LineError> {
    body.try_get_u64().ok().filter(|slot| *slot < 1 << 62).ok_or(LineError::Field("slot"))
}

fn bits(body: &mut &[u8]) -> Result<Bits, LineError> {
    let (bits, rest) = body.split_first_chunk().ok_or(LineError::Field("radio frame"))?;
    *body = rest;
    Ok(Bits(*bits))
}

fn airwaves(body: &mut &[u8]) -> Result<Airwaves, LineError> {
    let band = octet(body, "band", |code| [Band::Uhf, Band::Vhf].get(usize::from(code)).copied())?;
    let mut airwaves = Airwaves { slot: slot(body)?, band, carriers: Vec::new() };
    while !body.is_empty() {
        airwaves.carriers.push((channel(body)?, bits(body)?));
    }
    Ok(airwaves)
}

fn reference(body: &mut &[u8]) -> Result<ConnectionRef, LineError> {
    octet(body, "connection reference", ConnectionRef::new)
}

fn tpdu(body: &mut &[u8]) -> Result<Tpdu, LineError> {
    Ok(match octet(body, "TPDU type", Some)? {
        REQUEST => Tpdu::Request {
            priority: octet(body, "priority", CallPriority::from_code)?,
            tsdu: Tsdu::decode(body)?,
        },
        CONFIRM => Tpdu::Confirm,
        UNREADABLE => Tpdu::Unreadable(crate::message::Cause(octet(body, "cause", Some)?)),
        DATA => Tpdu::Data(Tsdu::decode(body)?),
        DISCONNECT if body.is_empty() => Tpdu::Disconnect(None),
        DISCONNECT => Tpdu::Disconnect(Some(Tsdu::decode(body)?)),
        _ => return Err(LineError::Field("TPDU type")),
    })
}

fn block(body: &mut &[u8]) -> Result<Block, LineError> {
    Ok(match octet(body, "block type", Some)? {
        VOICE => Block::Voice(VoiceFrame((*body).try_into().map_err(|_| LineError::Field("voice frame"))?)),
        VOICE_CONTROL => Block::Control(VoiceControl::decode(body)?),
        END_TO_END => Block::EndToEnd(EndToEnd::decode(body)?),
        _ => return Err(LineError::Field("block type")),
    })
}
