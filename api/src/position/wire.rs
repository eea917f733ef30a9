//! The messages of the position socket.

use std::collections::BTreeMap;
use std::sync::Arc;

use r6dc_dcs::PositionId;
use r6dc_dps_media::{
    AlertTone, ChannelId, FloorState, LONGEST_MUTE, MOST_CHANNELS, Request, StereoPcm, VOLUME_RANGE_DB,
};
use r6dc_r6::i1::{FRAME_SAMPLES, Frame};
use serde::{Deserialize, Serialize};
use tokio_tungstenite::tungstenite::Message;
use utoipa::ToSchema;

/// Room for the largest selection.
pub const LONGEST_MESSAGE: usize = 64 * 1024;
const LONGEST_ID: usize = 200;
const COUNTER_LEN: usize = size_of::<u32>();
const SPEECH_LEN: usize = COUNTER_LEN + size_of::<Frame>();
const AUDIO_LEN: usize = COUNTER_LEN + size_of::<StereoPcm>();
/// RFC 6455 clause 5.2: a whole binary message, not masked, with a 16-bit length.
const AUDIO_HEADER: [u8; 4] = [0x82, 126, (AUDIO_LEN >> 8) as u8, AUDIO_LEN as u8];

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
    #[error("gain_db is from {min} to {max}, not {0}", min = VOLUME_RANGE_DB.start(), max = VOLUME_RANGE_DB.end())]
    Gain(f32),
    #[error("a mute lasts at most {most} seconds, not {0}", most = LONGEST_MUTE.as_secs())]
    LongMute(u32),
}

/// A text message from a position.
#[derive(Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[schema(as = PositionRequest, examples(json!({"type": "ptt", "channel": "main-tg-101", "on": true})))]
pub enum ClientText {
    /// Listen to a channel, or stop.
    Monitor {
        #[schema(value_type = r6dc_dcs::ChannelId)]
        channel: ChannelId,
        on: bool,
    },
    /// Put these channels on the left, and listen to them.
    Select {
        #[schema(value_type = Vec<r6dc_dcs::ChannelId>, max_items = 256)]
        channels: Vec<ChannelId>,
    },
    /// Press or release. Audio sent while the press is `waiting` is held, and played once it is granted.
    Ptt {
        #[schema(value_type = r6dc_dcs::ChannelId)]
        channel: ChannelId,
        on: bool,
    },
    /// Press, and take the floor from a colleague or a radio.
    Override {
        #[schema(value_type = r6dc_dcs::ChannelId)]
        channel: ChannelId,
    },
    /// Send a tone of 1.5 s on a channel.
    Alert {
        #[schema(value_type = r6dc_dcs::ChannelId)]
        channel: ChannelId,
        tone: AlertTone,
    },
    /// Set how loud a channel is for this position.
    Volume {
        #[schema(value_type = r6dc_dcs::ChannelId)]
        channel: ChannelId,
        #[serde(default)]
        #[schema(minimum = -60, maximum = 12)]
        gain_db: f32,
        #[serde(default)]
        muted: bool,
    },
    /// Silence the channels that are not selected. Zero ends it.
    MuteOthers {
        #[schema(maximum = 3600)]
        seconds: u32,
    },
    /// Even out the loudness of talkers.
    Levelling { on: bool },
    /// Ask for `levels`, or stop them.
    Meters { on: bool },
}

/// A text message to a position.
#[derive(Serialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[schema(as = PositionNotice, examples(json!({"type": "floor", "channel": "main-tg-101", "state": "granted"})))]
pub enum ServerText {
    /// The first message.
    Hello {
        position: PositionId,
        #[schema(value_type = String)]
        name: Arc<str>,
    },
    /// A gate is in the call; `false` when it is lost, or no longer monitored.
    Monitoring {
        #[schema(value_type = r6dc_dcs::ChannelId)]
        channel: ChannelId,
        on: bool,
    },
    /// The state of a press.
    Floor {
        #[schema(value_type = r6dc_dcs::ChannelId)]
        channel: ChannelId,
        state: FloorState,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(nullable = false)]
        reason: Option<String>,
    },
    /// Another position has begun or ceased to talk.
    Colleague {
        #[schema(value_type = r6dc_dcs::ChannelId)]
        channel: ChannelId,
        #[schema(value_type = String)]
        name: Arc<str>,
        on: bool,
    },
    /// The time of `mute_others` is over.
    MuteExpired,
    /// The peak of each channel that sounds, in dBFS and before its volume. Ten a second, after `meters`.
    Levels {
        #[schema(value_type = BTreeMap<String, i8>)]
        channels: BTreeMap<ChannelId, i8>,
    },
    /// A message was wrong. The socket stays open.
    Error { detail: String },
    /// Sent every second.
    Ping,
}

impl ServerText {
    pub fn error(cause: impl ToString) -> Self {
        Self::Error { detail: cause.to_string() }
    }

    pub fn message(&self) -> Message {
        // Nothing here can fail to serialise.
        Message::text(serde_json::to_string(self).unwrap_or_default())
    }
}

pub fn parse_request(text: &str) -> Result<Request, BadMessage> {
    let checked = |id: ChannelId| if id.len() <= LONGEST_ID { Ok(id) } else { Err(BadMessage::LongId) };
    Ok(match serde_json::from_str(text)? {
        ClientText::Monitor { channel, on } => Request::Monitor { channel: checked(channel)?, on },
        ClientText::Ptt { channel, on } => Request::Ptt { channel: checked(channel)?, on },
        ClientText::Override { channel } => Request::Override { channel: checked(channel)? },
        ClientText::Alert { channel, tone } => Request::Alert { channel: checked(channel)?, tone },
        ClientText::Volume { gain_db, .. } if !VOLUME_RANGE_DB.contains(&gain_db) => {
            return Err(BadMessage::Gain(gain_db));
        }
        ClientText::Volume { channel, gain_db, muted } => {
            Request::Volume { channel: checked(channel)?, gain_db, muted }
        }
        ClientText::MuteOthers { seconds } if u64::from(seconds) > LONGEST_MUTE.as_secs() => {
            return Err(BadMessage::LongMute(seconds));
        }
        ClientText::MuteOthers { seconds } => Request::MuteOthers { seconds },
        ClientText::Levelling { on } => Request::Levelling { on },
        ClientText::Meters { on } => Request::Meters { on },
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

/// An audio message as it crosses the TCP connection.
pub fn framed_audio(counter: u32, pcm: &StereoPcm) -> [u8; AUDIO_HEADER.len() + AUDIO_LEN] {
    let mut bytes = [0; AUDIO_HEADER.len() + AUDIO_LEN];
    let (header, payload) = bytes.split_at_mut(AUDIO_HEADER.len());
    header.copy_from_slice(&AUDIO_HEADER);
    payload[..COUNTER_LEN].copy_from_slice(&counter.to_le_bytes());
    payload[COUNTER_LEN..].copy_from_slice(pcm);
    bytes
}

pub fn audio_message(counter: u32, pcm: &StereoPcm) -> Message {
    Message::binary([&counter.to_le_bytes()[..], pcm].concat())
}

#[cfg(test)]
mod tests {
    use r6dc_dps_media::StereoFrame;
    use serde_json::json;

    use super::*;

    #[test]
    fn audio_is_little_endian_and_interleaved() {
        let frame = StereoFrame { counter: 0x0102, left: [0x0304; 160], right: [-2; 160] };
        assert_eq!(
            audio_message(frame.counter, &frame.pcm()).into_data(),
            [vec![2, 1, 0, 0], [4, 3, 0xfe, 0xff].repeat(160)].concat()
        );
        assert_eq!(parse_speech(&[vec![9; 4], [4, 3].repeat(160)].concat()).unwrap(), [0x0304; 160]);
    }

    #[test]
    fn a_bad_message_names_its_fault() {
        for (message, cause) in [
            (json!({"type": "shout"}), "unknown variant `shout`"),
            (json!({"type": "volume", "channel": "a", "gain_db": 13}), "from -60 to 12, not 13"),
            (json!({"type": "volume", "channel": "a", "gain_db": 1e300}), "from -60 to 12"),
            (json!({"type": "mute_others", "seconds": 3601}), "at most 3600 seconds"),
            (json!({"type": "alert", "channel": "a", "tone": "bugle"}), "unknown variant `bugle`"),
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
