//! The description of a network: cells, groups and subscribers.

mod resources;
mod timers;
mod validate;

use r6dc_air::{bearer::radio::RadioTimers, frame::Band};
use r6dc_tetrapol::{Address, CellId, CoverageId, GroupId, OpenChannelId, OrganisationId};
use serde::Deserialize;

pub use self::{
    resources::{
        DataChannels, KeyNumber, LocationArea, Quota, RegistrationClass, Retention, Trunking,
        TrunkingPriority, UserPriority,
    },
    timers::NetworkTimers,
};
use crate::Place;

/// Cells without a position stand in a row, this many kilometres apart.
const CELL_SPACING: f64 = 10.0;

/// The `[network]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NetworkConfig {
    /// That of the cells which name no other.
    pub base_network: u16,
    #[serde(rename = "cell")]
    pub cells: Vec<CellConfig>,
    #[serde(default, rename = "coverage")]
    pub coverages: Vec<CoverageConfig>,
    #[serde(default, rename = "group")]
    pub groups: Vec<GroupConfig>,
    #[serde(default, rename = "open_channel")]
    pub open_channels: Vec<OpenChannelConfig>,
    #[serde(default, rename = "organisation")]
    pub organisations: Vec<OrganisationConfig>,
    /// Private calls and packets are ciphered. Messages are only signalled so.
    #[serde(default)]
    pub encrypted: bool,
    /// Messages and signalling are numbered from here. It should differ at each start, so that a DAC does
    /// not take a new message for a copy of one from before.
    #[serde(skip)]
    pub first_mail_id: u32,
    /// Only these may register: radios and gates alike.
    #[serde(default, rename = "subscriber")]
    pub subscribers: Vec<SubscriberConfig>,
    #[serde(default)]
    pub timers: NetworkTimers,
    #[serde(default)]
    pub band: Band,
    /// Of the base stations and the simulated radios.
    #[serde(default)]
    pub radio_timers: RadioTimers,
    #[serde(default, rename = "list")]
    pub lists: Vec<ListConfig>,
    #[serde(default)]
    pub address_format: AddressFormat,
    /// Terminals are disabled and enabled by the second protocol of 5.9.2.2.
    #[serde(default)]
    pub signed_orders: bool,
    /// The cells broadcast D_GROUP_MASTER (5.1.4).
    #[serde(default)]
    pub group_master: bool,
}

/// PAS 0001-1-3, 4.2.2
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AddressFormat {
    /// A subfleet has two digits.
    #[default]
    A,
    /// A subfleet has one.
    B,
}

/// A call or a message to `address` goes to every member (PAS 0001-1-3, 4.2.1.3).
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ListConfig {
    pub address: Address,
    pub members: Vec<Address>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CellConfig {
    pub id: CellId,
    #[serde(default)]
    pub name: String,
    /// A line access base station, not a radio cell.
    #[serde(default)]
    pub line: bool,
    /// The radio switch that it hangs on.
    #[serde(default)]
    pub switch: u8,
    pub base_network: Option<u16>,
    pub position: Option<Place>,
    /// In kilometres.
    #[serde(default = "usual_range")]
    pub range: f64,
    /// Its traffic channels. Without the key there is no limit.
    pub channels: Option<u16>,
    /// A request that finds no channel waits for one.
    #[serde(default = "yes")]
    pub queuing: bool,
    #[serde(default, rename = "quota")]
    pub quotas: Vec<Quota>,
    #[serde(default)]
    pub data_channels: DataChannels,
    /// ECCHs (4.1.2).
    #[serde(default)]
    pub extended_control_channels: u8,
    /// DDCHs, for periodic emission (5.8.7).
    #[serde(default)]
    pub dedicated_data_channels: u8,
    #[serde(default)]
    pub registration_class: RegistrationClass,
    /// Only experimental radios use it.
    #[serde(default)]
    pub experimental: bool,
    /// Only the radios of its own base network use it.
    #[serde(default)]
    pub filter_visitors: bool,
    pub location_area: Option<LocationArea>,
    /// It is an umbrella cell: it has traffic channels alone, and uses the control channels of these cells.
    #[serde(default)]
    pub covers: Vec<CellId>,
}

impl CellConfig {
    /// Whether radios can camp on it.
    pub fn has_control_channel(&self) -> bool {
        !self.line && self.covers.is_empty()
    }
}

fn usual_range() -> f64 {
    8.0
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CoverageConfig {
    pub id: CoverageId,
    pub cells: Vec<CellId>,
    /// Any number that is not a group can be called in it (5.5.4.6).
    #[serde(default)]
    pub object_calls: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GroupConfig {
    pub id: GroupId,
    #[serde(default)]
    pub name: String,
    pub coverage: CoverageId,
    /// A dispatch centre grants it to its own gates (PAS 0001-5-4, 5.7.3).
    #[serde(default)]
    pub external: bool,
    #[serde(default)]
    pub encrypted: bool,
    /// It is ciphered with this key, not the network's.
    pub key: Option<KeyNumber>,
    /// It exists only in this base network (PAS 0001-1-3, 4.3.4.3).
    pub local: Option<u16>,
    /// Whose quota it uses.
    pub organisation: Option<OrganisationId>,
    #[serde(default)]
    pub trunking: Trunking,
    #[serde(default)]
    pub trunking_priority: TrunkingPriority,
    /// It takes no channel in a cell where nobody listens.
    #[serde(default)]
    pub channel_saving: bool,
    /// Its members leave their selection for it (5.1.10).
    #[serde(default)]
    pub priority: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct OpenChannelConfig {
    pub id: OpenChannelId,
    #[serde(default)]
    pub name: String,
    pub coverage: CoverageId,
    /// Who takes part, unless the set-up says otherwise.
    #[serde(default)]
    pub groups: Vec<GroupId>,
    /// It is set up from the start.
    #[serde(default)]
    pub open: bool,
    /// A routine set-up merges the talkgroups of its groups (PAS 0001-5-4, 5.8.6).
    #[serde(default)]
    pub merging: bool,
    #[serde(default)]
    pub encrypted: bool,
    /// Only a dispatcher activates it (5.6).
    #[serde(default)]
    pub tower: bool,
    /// Up to three subscribers who take part without a group (5.1.6).
    #[serde(default)]
    pub participants: Vec<Address>,
    pub organisation: Option<OrganisationId>,
    #[serde(default)]
    pub trunking: Trunking,
    #[serde(default)]
    pub trunking_priority: TrunkingPriority,
    #[serde(default)]
    pub retention: Retention,
    /// As for a group.
    #[serde(default)]
    pub channel_saving: bool,
}

impl OpenChannelConfig {
    /// D_GROUP_COMPOSITION holds no more.
    pub const MOST_GROUPS: usize = 10;
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct OrganisationConfig {
    pub id: OrganisationId,
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub emergency: EmergencyHandling,
    /// The channel opens only once a dispatcher accepts, or none has answered.
    #[serde(default)]
    pub ask_dispatcher: bool,
    pub crisis_channel: Option<OpenChannelId>,
    #[serde(default, rename = "function")]
    pub functions: Vec<FunctionConfig>,
}

/// What the network opens for an emergency (PAS 0001-5-4, 5.8.4.2.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EmergencyHandling {
    #[default]
    SingleSite,
    Crisis,
    None,
}

/// A functional address.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FunctionConfig {
    pub id: u8,
    pub addresses: Vec<Address>,
}

/// `count` subscribers with consecutive addresses.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SubscriberConfig {
    pub address: Address,
    #[serde(default = "one")]
    pub count: u16,
    #[serde(default = "first_organisation")]
    pub organisation: OrganisationId,
    #[serde(default)]
    pub groups: Vec<GroupId>,
    /// A call to this address goes to any one of them (PAS 0001-1-3, 4.2.1.2).
    pub implicit_address: Option<Address>,
    /// It can be called by its own address.
    #[serde(default = "yes")]
    pub explicit: bool,
    /// A gateway to a PABX.
    #[serde(default)]
    pub pabx: bool,
    /// It is told of emergencies, and may open, release, clear and enter. By default those with an implicit
    /// address are. One of organisation 0 serves every organisation.
    pub dispatcher: Option<bool>,
    #[serde(default)]
    pub user_priority: UserPriority,
    #[serde(default)]
    pub keys: Vec<KeyNumber>,
    /// A recorder, whose channel the network initialises (5.2.8).
    #[serde(default)]
    pub dedicated_channel: bool,
}

fn yes() -> bool {
    true
}

fn one() -> u16 {
    1
}

fn first_organisation() -> OrganisationId {
    OrganisationId::MIN
}

impl SubscriberConfig {
    pub fn is_dispatcher(&self) -> bool {
        self.dispatcher.unwrap_or(self.implicit_address.is_some())
    }

    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        (0..self.count).filter_map(|offset| Address::new(self.address.get() + u32::from(offset)))
    }
}

impl NetworkConfig {
    /// The most groups that one subscriber can hold.
    pub(super) const MOST_GROUPS: usize = 1000;

    pub fn cell(&self, id: CellId) -> Option<&CellConfig> {
        self.cells.iter().find(|config| config.id == id)
    }

    /// The position and the range of each radio cell.
    pub(crate) fn sites(&self) -> impl Iterator<Item = (CellId, Place, f64)> {
        let cells = self.cells.iter().filter(|cell| cell.has_control_channel()).zip(0..);
        cells.map(|(cell, rank)| {
            (cell.id, cell.position.unwrap_or(Place::east(CELL_SPACING * f64::from(rank))), cell.range)
        })
    }

    /// The cells in which a coverage is heard. An umbrella cell stands for those that it covers.
    pub fn cells_of(&self, coverage: CoverageId) -> Vec<CellId> {
        let named = self.coverages.iter().filter(|it| it.id == coverage).flat_map(|it| &it.cells);
        let heard = |id: &CellId| match self.cell(*id) {
            Some(cell) if !cell.covers.is_empty() => cell.covers.clone(),
            _ => vec![*id],
        };
        named.flat_map(heard).collect()
    }

    pub(super) fn list(&self, address: Address) -> Option<&[Address]> {
        self.lists.iter().find(|list| list.address == address).map(|list| &list.members[..])
    }

    /// As an explicit, an implicit or a list address.
    pub fn knows(&self, address: Address) -> bool {
        self.subscriber(address).is_some()
            || self.list(address).is_some()
            || self.subscribers.iter().any(|range| range.implicit_address == Some(address))
    }

    pub(super) fn uses_network_key(&self) -> bool {
        self.encrypted
            || self.groups.iter().any(|it| it.encrypted)
            || self.open_channels.iter().any(|it| it.encrypted)
    }

    pub fn subscriber(&self, address: Address) -> Option<&SubscriberConfig> {
        self.subscribers
            .iter()
            .find(|range| address.get().wrapping_sub(range.address.get()) < range.count.into())
    }

    pub fn talkgroup(&self, group: GroupId) -> Option<r6dc_tetrapol::Talkgroup> {
        Some(r6dc_tetrapol::Talkgroup { group, coverage: self.group(group)?.coverage })
    }

    pub fn group(&self, id: GroupId) -> Option<&GroupConfig> {
        self.groups.iter().find(|config| config.id == id)
    }

    pub fn open_channel(&self, id: OpenChannelId) -> Option<&OpenChannelConfig> {
        self.open_channels.iter().find(|config| config.id == id)
    }

    pub fn organisation(&self, id: OrganisationId) -> Option<&OrganisationConfig> {
        self.organisations.iter().find(|config| config.id == id)
    }
}
