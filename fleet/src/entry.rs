//! The entries of the directory.

use std::{fmt, sync::Arc};

use r6dc_dcs::ChannelId;
use r6dc_tetrapol::{Address, OrganisationId};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;
use utoipa::{
    PartialSchema, ToSchema,
    openapi::{ObjectBuilder, RefOr, Schema, Type},
};

use crate::Error;

/// A name that fits on one line of a console.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Alias(Arc<str>);

impl Alias {
    pub const LONGEST: usize = 100;

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for Alias {
    type Error = Error;

    /// Accents are composed, so that names that look alike are equal. Tabs and line breaks become spaces.
    fn try_from(text: String) -> Result<Self, Error> {
        let shown = text.nfc().filter(|c| !matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}'));
        let text: String = shown.map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
        let text = text.trim();
        // The overrides of direction would reorder the text that stands beside the name.
        let is_unfit =
            |c: &char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let fault = match text.chars().find(is_unfit) {
            Some(unfit) => format!("holds the control character U+{:04X}", u32::from(unfit)),
            None if text.is_empty() => "is missing".into(),
            None if text.contains('\u{fffd}') => "has lost a letter to a wrong encoding".into(),
            None if text.chars().count() > Self::LONGEST => format!("has over {} characters", Self::LONGEST),
            None => return Ok(Self(text.into())),
        };
        Err(Error::Invalid(format!("the alias or name {fault}")))
    }
}

impl fmt::Display for Alias {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl ToSchema for Alias {}

impl PartialSchema for Alias {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new()
            .schema_type(Type::String)
            .description(Some("A name on one line, without control characters."))
            .min_length(Some(1))
            .max_length(Some(Self::LONGEST))
            .examples(["Engine 1"])
            .into()
    }
}

/// What an entry is about.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Radio(Address),
    Channel(ChannelId),
}

impl Key {
    /// Only a talkgroup or an open channel keeps its id, and so can be listed.
    pub fn channel(id: &str) -> Result<Self, Error> {
        let is_network = |name: &str| {
            (1..=32).contains(&name.len()) && name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
        };
        let is_number = |text: &str| text.parse::<u16>().is_ok_and(|number| number.to_string() == text);
        match id.split('-').collect::<Vec<_>>()[..] {
            [network, "tg" | "oc", number] if is_network(network) && is_number(number) => {
                Ok(Self::Channel(id.into()))
            }
            _ => Err(Error::NotFound(format!("{id:?} is not the id of a talkgroup or an open channel"))),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Radio(address) => address.fmt(f),
            Self::Channel(id) => id.fmt(f),
        }
    }
}

/// What the directory says of a radio or a channel.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = DirectoryDetails, examples(json!({"alias": "Ladder 1", "organisation": 1})))]
pub struct Details {
    pub alias: Alias,
    /// When absent, its one owner by the configuration. It chooses the status table, and grants no traffic.
    pub organisation: Option<OrganisationId>,
}

/// A radio in the directory.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct RadioEntry {
    pub address: Address,
    pub alias: Alias,
    pub organisation: Option<OrganisationId>,
}

/// A talkgroup or an open channel in the directory. Its alias is its name everywhere.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct ChannelEntry {
    pub channel: ChannelId,
    pub alias: Alias,
    pub organisation: Option<OrganisationId>,
}

/// A radio or a channel in the directory.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[serde(untagged)]
#[schema(as = DirectoryEntry)]
pub enum Entry {
    Radio(RadioEntry),
    Channel(ChannelEntry),
}

impl Entry {
    pub(crate) fn new(key: &Key, details: &Details) -> Self {
        let Details { alias, organisation } = details.clone();
        match key.clone() {
            Key::Radio(address) => Self::Radio(RadioEntry { address, alias, organisation }),
            Key::Channel(channel) => Self::Channel(ChannelEntry { channel, alias, organisation }),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (key, alias, organisation): (&dyn fmt::Display, _, _) = match self {
            Self::Radio(it) => (&it.address, &it.alias, it.organisation),
            Self::Channel(it) => (&it.channel, &it.alias, it.organisation),
        };
        write!(f, "{key}  {alias}")?;
        organisation.map_or(Ok(()), |organisation| write!(f, "  (organisation {organisation})"))
    }
}
