//! The messages of the position socket.

use axum::extract::ws::Message;
use r6dc_dps_media::{ChannelId, FloorState, MOST_CHANNELS, Request, StereoFrame};
use r6dc_r6::i1::{FRAME_SAMPLES, Frame};
use serde::{Deserialize, Serialize};

/// Room for the largest selection.
pub const LONGEST_MESSAGE: usize = 64 * 1024;
const LONGEST_ID: usize = 200;
const COUNTER_LEN: usize = size_of::<u32>();
const SPEECH_LEN: usize = COUNTER_LEN + size_of::<Frame>();

#[derive(Debug, thiserror::Error)]
pub enum BadMessage {
    #[error("the message is not understood: {0}")]
    Json(#[from] serde_json::Error),
    #[error("a channel id is at most {LONGEST_ID} bytes long")]
    LongId,
    #[error("a position can use at most {MOST_CHANNELS} channels")]
    TooManyChannels,
    #[error(
        "an audio message is {SPEECH_LEN} bytes (a 32-bit counter and {FRAME_SAMPLES} 16-bit samples), not {0}"
    )]
    SpeechLength(usize),
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum ClientText {
    Monitor { channel: ChannelId, on: bool },
    Select { channels: Vec<ChannelId> },
    Ptt { channel: ChannelId, on: bool },
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ServerText {
    Monitoring {
        channel: ChannelId,
        on: bool,
    },
    Floor {
        channel: ChannelId,
        state: FloorState,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<String>,
    },
    Error {
        detail: String,
    },
    Ping,
}

impl ServerText {
    pub fn error(cause: impl ToString) -> Self {
        Self::Error { detail: cause.to_string() }
    }

    pub fn message(&self) -> Message {
        Message::text(serde_json::json!(self).to_string())
    }
}

pub fn parse_request(text: &str) -> Result<Request, BadMessage> {
    let checked = |id: ChannelId| if id.len() <= LONGEST_ID { Ok(id) } else { Err(BadMessage::LongId) };
    Ok(match serde_json::from_str(text)? {
        ClientText::Monitor { channel, on } => Request::Monitor { channel: checked(channel)?, on },
        ClientText::Ptt { channel, on } => Request::Ptt { channel: checked(channel)?, on },
        ClientText::Select { channels } if channels.len() > MOST_CHANNELS => {
            return Err(BadMessage::TooManyChannels);
        }
        ClientText::Select { channels } => {
            Request::Select { channels: channels.into_iter().map(checked).collect::<Result<_, _>>()? }
        }
    })
}

/// The counter is not needed: TCP keeps the frames in order.
pub fn parse_speech(bytes: &[u8]) -> Result<Frame, BadMessage> {
    if bytes.len() != SPEECH_LEN {
        return Err(BadMessage::SpeechLength(bytes.len()));
    }
    let (samples, _) = bytes[COUNTER_LEN..].as_chunks();
    Ok(std::array::from_fn(|index| i16::from_le_bytes(samples[index])))
}

pub fn audio_message(frame: &StereoFrame) -> Message {
    let mut bytes = vec![0; COUNTER_LEN + 2 * size_of::<Frame>()];
    let (counter, samples) = bytes.split_at_mut(COUNTER_LEN);
    counter.copy_from_slice(&frame.counter.to_le_bytes());
    for ((pair, left), right) in samples.as_chunks_mut::<4>().0.iter_mut().zip(frame.left).zip(frame.right) {
        pair[..2].copy_from_slice(&left.to_le_bytes());
        pair[2..].copy_from_slice(&right.to_le_bytes());
    }
    Message::binary(bytes)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn audio_is_little_endian_and_interleaved() {
        let frame = StereoFrame { counter: 0x0102, left: [0x0304; 160], right: [-2; 160] };
        assert_eq!(
            audio_message(&frame).into_data(),
            [vec![2, 1, 0, 0], [4, 3, 0xfe, 0xff].repeat(160)].concat()
        );
        assert_eq!(parse_speech(&[vec![9; 4], [4, 3].repeat(160)].concat()).unwrap(), [0x0304; 160]);
    }

    #[test]
    fn a_bad_message_names_its_fault() {
        for (message, cause) in [
            (json!({"type": "shout"}), "unknown variant `shout`"),
            (json!({"type": "ptt", "channel": "a"}), "missing field `on`"),
            (json!({"type": "monitor", "channel": "a".repeat(201), "on": true}), "at most 200 bytes"),
            (json!({"type": "select", "channels": vec!["a"; 257]}), "at most 256 channels"),
        ] {
            let error = parse_request(&message.to_string()).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
        assert!(parse_speech(&[0; 320]).unwrap_err().to_string().ends_with("not 320"));
    }
}
