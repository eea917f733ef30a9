//! What the DCS is told of radios and channels, beyond what the network says.

use std::collections::BTreeMap;

use r6dc_tetrapol::{Address, OrganisationId};

use crate::{ChannelId, Party};

/// A radio in the [`Directory`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Listing {
    pub alias: String,
    pub organisation: Option<OrganisationId>,
}

/// Aliases, organisations, and the status codes that ask for a call.
#[derive(Debug, Clone, Default)]
pub struct Directory {
    pub radios: BTreeMap<Address, Listing>,
    /// An alias here outranks the name in the configuration.
    pub channels: BTreeMap<ChannelId, String>,
    /// Whether a code is a request to talk. For a code that is absent, the network's `callback_status` decides.
    pub requests_to_talk: BTreeMap<(OrganisationId, u8), bool>,
}

impl Directory {
    pub(crate) fn party(&self, address: Address) -> Party {
        Party { address, alias: self.alias(Some(address)) }
    }

    pub(crate) fn alias(&self, address: Option<Address>) -> Option<String> {
        Some(self.radios.get(&address?)?.alias.clone())
    }

    pub(crate) fn organisation(&self, address: Address) -> Option<OrganisationId> {
        self.radios.get(&address)?.organisation
    }
}

impl FromIterator<(Address, String)> for Directory {
    fn from_iter<I: IntoIterator<Item = (Address, String)>>(entries: I) -> Self {
        let radios =
            entries.into_iter().map(|(address, alias)| (address, Listing { alias, organisation: None }));
        Self { radios: radios.collect(), ..Self::default() }
    }
}
