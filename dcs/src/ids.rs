//! Names of the things that the centre keeps.

use std::{fmt, str::FromStr, sync::Arc};

use r6dc_tetrapol::GroupCall;
use serde::{Deserialize, Serialize};

macro_rules! text_id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(Arc<str>);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self(text.into())
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                Self(text.into())
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.0)
            }
        }
    };
}

text_id!(
    /// One R6 interface, that is one DAC.
    NetworkId
);
text_id!(
    /// Anything that carries speech: a group communication or a private call.
    ChannelId
);

impl ChannelId {
    pub(crate) fn of(network: &NetworkId, call: GroupCall) -> Self {
        match call {
            GroupCall::Talkgroup(talkgroup) => format!("{network}-tg-{}", talkgroup.group),
            GroupCall::OpenChannel(id) => format!("{network}-oc-{id}"),
            GroupCall::Emergency(cell) => format!("{network}-ec-{cell}"),
        }
        .into()
    }
}

/// Whoever wants a channel, such as a dispatcher position. The caller numbers them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UserId(pub u64);

/// A private call. Later calls have higher numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct CallId(pub(crate) i64);

/// A text that cannot name a call.
#[derive(Debug, thiserror::Error)]
#[error("{0:?} is not the id of a call")]
pub struct NotACallId(String);

impl fmt::Display for CallId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "call-{}", self.0)
    }
}

impl FromStr for CallId {
    type Err = NotACallId;

    fn from_str(text: &str) -> Result<Self, NotACallId> {
        let id = text.strip_prefix("call-").and_then(|number| number.parse().ok()).map(Self);
        id.filter(|id| id.to_string() == text).ok_or_else(|| NotACallId(text.to_owned()))
    }
}

impl TryFrom<String> for CallId {
    type Error = NotACallId;

    fn try_from(text: String) -> Result<Self, NotACallId> {
        text.parse()
    }
}

impl From<CallId> for String {
    fn from(id: CallId) -> Self {
        id.to_string()
    }
}

impl From<CallId> for ChannelId {
    fn from(id: CallId) -> Self {
        id.to_string().into()
    }
}
