//! How traffic channels are shared (PAS 0001-1-3, 7.2), and the small numbers of the configuration.

use r6dc_tetrapol::{OrganisationId, ranged_id, ranged_schemas};
use serde::Deserialize;

ranged_id!(
    /// Sorts the calls of one priority.
    #[derive(Default)]
    UserPriority(u8), "a user priority", 0..=2
);
ranged_id!(
    /// Sorts the activations of groups.
    #[derive(Default)]
    TrunkingPriority(u8), "a trunking priority", 0..=4
);
ranged_id!(
    #[derive(Default)]
    RegistrationClass(u8),
    "a registration class",
    0..=15
);
ranged_id!(
    /// A key that only some subscribers are given.
    KeyNumber(u8), "a key number", 1..=14
);
ranged_id!(
    /// Cells between which a radio moves without registering.
    LocationArea(u8), "a location area", 1..=63
);

ranged_schemas!(
    RegistrationClass: "A radio registers only in a cell whose class is no higher than its own.",
    KeyNumber: "A key that only some subscribers are given.",
);

/// For how long a communication keeps a traffic channel (7.2.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Trunking {
    /// From its set-up to its release.
    Message,
    /// From an activation until the hang time after the last transmission.
    #[default]
    Quasi,
    /// For one transmission.
    Transmission,
}

/// How well a message-trunked channel resists pre-emption.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Retention {
    #[default]
    Normal,
    Important,
    Essential,
}

/// An organisation that uses fewer channels goes first in the queue.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Quota {
    pub organisation: OrganisationId,
    pub channels: u16,
}

/// How many of a cell's traffic channels are kept for data, and how many may carry it.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DataChannels {
    pub min: u8,
    pub max: u8,
}

impl Default for DataChannels {
    fn default() -> Self {
        Self { min: 0, max: 1 }
    }
}
