//! Frames on a TCP stream.

use bytes::{Buf, BufMut, BytesMut};
use tokio_util::codec::{Decoder, Encoder};

use super::{
    BadMessage, FrameError,
    element::{Elements, TooLong},
    messages::{GATE_TAG, Message, REFERENCE_TAG},
};
use crate::i3::{DacMessage, DcsMessage};

/// The most bytes that may follow the length of a frame.
pub const MAX_FRAME: usize = 1 << 20;

const PREFIX: usize = size_of::<u32>();

macro_rules! codec {
    ($(#[$doc:meta])* $codec:ident reads $input:ident, writes $output:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default)]
        pub struct $codec;

        impl Decoder for $codec {
            type Item = Result<$input, BadMessage>;
            type Error = FrameError;

            fn decode(&mut self, stream: &mut BytesMut) -> Result<Option<Self::Item>, FrameError> {
                decode(stream)
            }

            fn decode_eof(&mut self, stream: &mut BytesMut) -> Result<Option<Self::Item>, FrameError> {
                match decode(stream)? {
                    None if !stream.is_empty() => Err(FrameError::Truncated),
                    item => Ok(item),
                }
            }
        }

        impl Encoder<$output> for $codec {
            type Error = FrameError;

            fn encode(&mut self, message: $output, stream: &mut BytesMut) -> Result<(), FrameError> {
                encode(message.name(), &message, stream)
            }
        }
    };
}

codec!(
    /// The DAC's end of a connection.
    DacCodec reads DcsMessage, writes DacMessage
);
codec!(
    /// The DCS's end of a connection.
    DcsCodec reads DacMessage, writes DcsMessage
);

fn decode<M: Message>(stream: &mut BytesMut) -> Result<Option<Result<M, BadMessage>>, FrameError> {
    let Some((prefix, rest)) = stream.split_first_chunk::<PREFIX>() else { return Ok(None) };
    let length = u32::from_be_bytes(*prefix) as usize;
    if length > MAX_FRAME {
        return Err(FrameError::Oversized(length));
    }
    let Some(frame) = rest.get(..length) else { return Ok(None) };
    let (&code, body) = frame.split_first().ok_or(FrameError::Empty)?;
    let message = M::read(code, body).map_err(|fault| BadMessage {
        name: M::name_of(code),
        gate: Elements(body).get(GATE_TAG, "gate").ok(),
        reference: Elements(body).get(REFERENCE_TAG, "reference").ok(),
        fault,
    });
    stream.advance(PREFIX + length);
    Ok(Some(message))
}

/// Leaves `stream` as it was when the message does not fit.
fn encode(name: &'static str, message: &impl Message, stream: &mut BytesMut) -> Result<(), FrameError> {
    let mut frame = Vec::new();
    message.write(&mut frame).map_err(|TooLong| FrameError::ElementTooLong(name))?;
    if frame.len() > MAX_FRAME {
        return Err(FrameError::Oversized(frame.len()));
    }
    stream.put_u32(frame.len() as u32);
    stream.put_slice(&frame);
    Ok(())
}
