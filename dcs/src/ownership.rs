//! Which organisations own the radios and groups of a network. R6 does not tell, so the configuration does.

use r6dc_tetrapol::{Address, GroupId, OpenChannelId, OrganisationId, Scope};
use serde::Deserialize;

use crate::{Destination, NetworkConfig};

/// What one organisation owns. Several may name the same thing, and then share it.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Holdings {
    pub id: OrganisationId,
    #[serde(default)]
    pub addresses: Vec<AddressPrefix>,
    #[serde(default)]
    pub groups: Vec<GroupId>,
    /// Those that it may set up. Once set up, an open channel belongs to the owners of its groups.
    #[serde(default)]
    pub open_channels: Vec<OpenChannelId>,
}

/// The first digits of an address, such as those of a fleet.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct AddressPrefix {
    value: u32,
    /// Ten to the power of the digits left open.
    span: u32,
}

impl TryFrom<String> for AddressPrefix {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digits = text.replace([' ', '.', '-'], "");
        let open = Address::DIGITS
            .checked_sub(digits.len())
            .filter(|_| digits.bytes().all(|it| it.is_ascii_digit()));
        let prefix =
            digits.parse().ok().zip(open).map(|(value, open)| Self { value, span: 10_u32.pow(open as u32) });
        prefix.ok_or_else(|| format!("{text:?} is not the first 1 to 9 digits of an address"))
    }
}

impl NetworkConfig {
    pub fn owners_of_radio(&self, address: Address) -> Scope {
        self.owners(|it| it.addresses.iter().any(|prefix| address.get() / prefix.span == prefix.value))
    }

    pub fn owners_of_groups(&self, groups: &[GroupId]) -> Scope {
        self.owners(|it| it.groups.iter().any(|group| groups.contains(group)))
    }

    pub fn owners_of_open_channel(&self, number: OpenChannelId) -> Scope {
        self.owners(|it| it.open_channels.contains(&number))
    }

    pub(crate) fn owners_of_destination(&self, to: Destination) -> Scope {
        match to {
            Destination::Address(address) => self.owners_of_radio(address),
            Destination::Group { group } => self.owners_of_groups(&[group]),
            Destination::Function { organisation, .. } => organisation.into(),
        }
    }

    pub(crate) fn everyone(&self) -> Scope {
        self.owners(|_| true)
    }

    /// An emergency that nobody owns goes to all, because it must not be missed.
    pub(crate) fn or_everyone(&self, owners: Scope, emergency: bool) -> Scope {
        if emergency && owners.is_empty() { self.everyone() } else { owners }
    }

    fn owners(&self, owns: impl Fn(&Holdings) -> bool) -> Scope {
        self.organisations.iter().filter(|it| owns(it)).map(|it| it.id).collect()
    }
}
