//! Parameters of call control and data messages.

pub use r6dc_tetrapol::{FunctionalAddress, Recipient, StatusContent};
use r6dc_tetrapol::{GroupCall, ranged_id};
use serde::{Deserialize, Serialize};

ranged_id!(
    /// A version of the interface. This implementation knows 1 to 3.
    Version(u8), "an interface version", 0..=255
);

impl Version {
    pub const FIRST: Self = Self(1);
    /// The version that brought short messages.
    pub const WITH_SMS: Self = Self(3);
    pub const LATEST: Self = Self(3);
}

ranged_id!(
    /// Names one transaction of one gate (5.8.1.4.1). Where it is not significant, it is absent.
    CallReference(u8), "a call reference", 1..=255
);

impl CallReference {
    /// The gate counts in a circle.
    pub fn next(self) -> Self {
        if self == Self::MAX { Self::MIN } else { Self(self.0 + 1) }
    }
}

ranged_id!(
    /// Pairs a DCS_STATUS_REQ with its DAC_STATUS_CONF.
    MessageReference(u16), "a message reference", 0..=65535
);

ranged_id!(
    /// Our own: tells an indication that is sent again on a new link from a new one.
    Serial(u32), "a serial", 0..=0xffff_ffff
);

ranged_id!(
    /// Our own: rises each time that a node of a standby pair becomes the active one.
    Epoch(u32), "an epoch", 0..=0xffff_ffff
);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ReferenceType {
    /// The reference of the transaction that has just begun.
    New,
    /// CURRENT_REF: a request bore a wrong reference and was ignored; this is the valid one.
    Current,
}

/// How a gate takes part in group communications.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum CallType {
    Talkgroup,
    /// An ordinary or merging open channel.
    OpenChannel,
    Broadcast,
    Crisis,
    /// A single-site emergency channel.
    Emergency,
    PriorityScan,
    SequentialScan,
}

/// What a gate stays in until it is withdrawn (5.8.3.4).
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct DefaultCall {
    pub call_type: CallType,
    /// One communication; for a scan several, the priority one first.
    pub calls: Vec<GroupCall>,
}

/// A tone that the gate plays on its circuit during a call set-up (5.8.2.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub enum Tone {
    Off,
    RingBack,
    Busy,
    Congestion,
}

/// Why a DAC_SIGNALLING_IND is sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Signalling {
    /// A private call found no gate (5.8.1.2.1.1).
    Overload,
    /// An emergency that calls for a single-site channel (5.8.4.2.1).
    EmergencyChannel,
    /// An emergency that calls for a crisis channel.
    CrisisChannel,
    /// An emergency for which the network opens nothing.
    EmergencyOnly,
}

/// The stages of a reception (5.10.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reception {
    Begin,
    Address,
    End,
}
