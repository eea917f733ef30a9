//! Statuses and texts (PAS 0001-5-4, 5.9).

use serde::{Deserialize, Serialize};

use crate::{Address, GroupId, OrganisationId};

/// The content of a short message.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StatusContent {
    Code(u8),
    Text(String),
}

impl StatusContent {
    /// The longest text, in octets of UTF-8. The specifications give no figure; this one is ours.
    pub const LONGEST_TEXT: usize = 1000;

    pub fn fits(&self) -> bool {
        !matches!(self, Self::Text(text) if text.len() > Self::LONGEST_TEXT)
    }
}

/// Who receives a short message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Recipient {
    Address(Address),
    Group(GroupId),
    Functional(FunctionalAddress),
}

/// A list of recipients that the network looks up in the sender's organisation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FunctionalAddress {
    pub organisation: OrganisationId,
    pub function: u8,
}
