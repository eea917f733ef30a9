//! Names of the things that the centre keeps.

use std::{fmt, str::FromStr, sync::Arc};

use r6dc_tetrapol::GroupCall;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

macro_rules! text_id {
    ($(#[$doc:meta])* $name:ident, $example:literal) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
        #[schema(value_type = String, examples($example))]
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
    NetworkId, "main"
);
text_id!(
    /// Anything that carries speech: a group communication or a private call.
    ChannelId, "main-tg-101"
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

    pub(crate) fn is_of(&self, network: &NetworkId) -> bool {
        self.0.split_once('-').is_some_and(|(first, _)| first == network.as_str())
    }
}

/// Whoever wants a channel, such as a dispatcher position. The caller numbers them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UserId(pub u64);

/// A text that cannot name the object that it should.
#[derive(Debug, thiserror::Error)]
#[error("{text:?} is not the id of {what}")]
pub struct NotAnId {
    text: String,
    what: &'static str,
}

/// All but positions share one counter, so a later object has a higher number.
macro_rules! numbered_id {
    ($(#[$doc:meta])* $name:ident, $prefix:literal, $what:literal) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
        #[serde(into = "String", try_from = "String")]
        #[schema(value_type = String, examples(json!(concat!($prefix, 12))))]
        pub struct $name(pub(crate) i64);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, concat!($prefix, "{}"), self.0)
            }
        }

        impl FromStr for $name {
            type Err = NotAnId;

            fn from_str(text: &str) -> Result<Self, NotAnId> {
                let id = text.strip_prefix($prefix).and_then(|number| number.parse().ok()).map(Self);
                id.filter(|id| id.to_string() == text).ok_or_else(|| NotAnId { text: text.to_owned(), what: $what })
            }
        }

        impl TryFrom<String> for $name {
            type Error = NotAnId;

            fn try_from(text: String) -> Result<Self, NotAnId> {
                text.parse()
            }
        }

        impl From<$name> for String {
            fn from(id: $name) -> Self {
                id.to_string()
            }
        }
    };
}

numbered_id!(
    /// A private call.
    CallId, "call-", "a call"
);
numbered_id!(
    /// One radio's emergency, from its first signal until it is cleared or refused.
    EmergencyId, "emergency-", "an emergency"
);
numbered_id!(
    /// A status or a text.
    MessageId, "message-", "a message"
);
numbered_id!(
    /// A radio's request to be called.
    CallbackId, "callback-", "a call-back request"
);

numbered_id!(
    /// A connection of channels inside the centre.
    PatchId, "patch-", "a patch"
);
numbered_id!(
    /// A stream of plain RTP to an outside recorder.
    ForwardId, "forward-", "a forward"
);
numbered_id!(
    /// A conversation between positions.
    IntercomId, "intercom-", "an intercom"
);
numbered_id!(
    /// A dispatcher's position, for as long as its socket is open. It has the number of its [`UserId`].
    PositionId, "position-", "a position"
);

impl From<UserId> for PositionId {
    fn from(user: UserId) -> Self {
        Self(user.0.cast_signed())
    }
}

impl From<IntercomId> for ChannelId {
    fn from(id: IntercomId) -> Self {
        id.to_string().into()
    }
}

impl From<CallId> for ChannelId {
    fn from(id: CallId) -> Self {
        id.to_string().into()
    }
}
