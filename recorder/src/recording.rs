//! What is known of one transmission.

use std::{fmt, str::FromStr};

use jiff::{SignedDuration, Timestamp};
use r6dc_tetrapol::Scope;
use serde::{Deserialize, Serialize};

pub(crate) const SAMPLE_RATE: u32 = 8000;
pub(crate) const MICROS_PER_SAMPLE: i64 = 1_000_000 / SAMPLE_RATE as i64;
/// A longer transmission goes on in a new recording. This bounds memory, and searches by time.
pub(crate) const MOST_SAMPLES: u64 = 600 * SAMPLE_RATE as u64;

/// A later recording has a higher number, whatever the wall clock does.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, utoipa::ToSchema,
)]
#[serde(into = "String", try_from = "String")]
#[schema(value_type = String, examples("rec-12"))]
pub struct RecordingId(pub(crate) i64);

impl RecordingId {
    pub fn number(self) -> i64 {
        self.0
    }
}

impl fmt::Display for RecordingId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rec-{}", self.0)
    }
}

impl FromStr for RecordingId {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = text.strip_prefix("rec-").and_then(|digits| digits.parse().ok());
        number.map(Self).ok_or_else(|| format!("{text:?} is not the id of a recording"))
    }
}

impl TryFrom<String> for RecordingId {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<RecordingId> for String {
    fn from(id: RecordingId) -> Self {
        id.to_string()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TalkerKind {
    Radio,
    Dispatcher,
    Patch,
}

/// The names in force when a transmission is made. It is asked on the recorder's thread, and must not wait.
pub trait Names: Send {
    fn channel(&self, id: &str) -> Option<String>;
    fn alias(&self, address: &str) -> Option<String>;

    /// Who may replay what is said on a channel now, besides the users of all organisations.
    fn organisations(&self, _channel: &str) -> Scope {
        Scope::NONE
    }
}

/// The part of a [`Recording`] that its audio cannot tell. It is kept in the file's header.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Label {
    pub id: RecordingId,
    pub channel: String,
    pub channel_name: Option<String>,
    pub talker: Option<String>,
    pub talker_kind: TalkerKind,
    pub alias: Option<String>,
    pub patched_from: Option<String>,
    pub started: Timestamp,
    #[serde(default, skip_serializing_if = "Scope::is_empty")]
    pub organisations: Scope,
}

/// One transmission.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct Recording {
    pub id: RecordingId,
    pub channel: String,
    pub channel_name: Option<String>,
    /// A radio's address or a dispatcher's name. Absent if the network did not say who talked.
    pub talker: Option<String>,
    pub talker_kind: TalkerKind,
    pub alias: Option<String>,
    /// The channel on which patched speech was spoken.
    pub patched_from: Option<String>,
    pub started: Timestamp,
    /// `started` plus the length of the audio, so that a step of the wall clock changes no duration.
    pub ended: Timestamp,
    pub seconds: f64,
    /// The recorder stopped before the talker did.
    pub interrupted: bool,
    /// Of the WAV as it is served. Absent until the transmission is over.
    pub sha256: Option<String>,
    /// The highest level in each equal part of the audio, where 255 is full scale.
    #[schema(value_type = Vec<u32>)]
    pub peaks: Vec<u8>,
    /// Those of the channel when the transmission began.
    #[serde(default)]
    #[schema(required = true)]
    pub organisations: Scope,
}

impl Recording {
    pub(crate) fn unsealed(label: Label, samples: u64) -> Self {
        let Label {
            id,
            channel,
            channel_name,
            talker,
            talker_kind,
            alias,
            patched_from,
            started,
            organisations,
        } = label;
        Self {
            id,
            channel,
            channel_name,
            talker,
            talker_kind,
            alias,
            patched_from,
            started,
            ended: after(started, samples),
            seconds: samples as f64 / f64::from(SAMPLE_RATE),
            interrupted: false,
            sha256: None,
            peaks: Vec::new(),
            organisations,
        }
    }

    pub(crate) fn samples(&self) -> u64 {
        (self.seconds * f64::from(SAMPLE_RATE)).round() as u64
    }
}

pub(crate) fn after(start: Timestamp, samples: u64) -> Timestamp {
    let length = SignedDuration::from_micros((samples as i64).saturating_mul(MICROS_PER_SAMPLE));
    start.checked_add(length).unwrap_or(Timestamp::MAX)
}

/// Zero if `end` comes first.
pub(crate) fn samples_between(start: Timestamp, end: Timestamp) -> u64 {
    u64::try_from((end.as_microsecond() - start.as_microsecond()) / MICROS_PER_SAMPLE).unwrap_or(0)
}
