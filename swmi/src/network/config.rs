//! The description of a network: cells, groups and subscribers.

mod validate;

use r6dc_air::{bearer::radio::RadioTimers, frame::Band};
use r6dc_service::Seconds;
use r6dc_tetrapol::{Address, CellId, CoverageId, GroupId, OpenChannelId, OrganisationId};
use serde::Deserialize;

/// The `[network]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NetworkConfig {
    /// The R field of the network's own addresses.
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
    /// Private calls and messages are signalled as encrypted. Nothing is ciphered.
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
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CoverageConfig {
    pub id: CoverageId,
    pub cells: Vec<CellId>,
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

/// The specifications name these and leave their values to the operator.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NetworkTimers {
    /// Wait for one terminal of an implicit address (PAS 0001-3-1, 5.2.4).
    pub t561: Seconds,
    /// Hang time of a group (PAS 0001-3-4, 4).
    pub t610: Seconds,
    /// Longest activation of a group.
    pub t611: Seconds,
    /// Hang time of an emergency or crisis channel.
    pub t620: Seconds,
    /// Its longest activation.
    pub t621: Seconds,
    /// Longest silence in a private call.
    pub t630: Seconds,
    /// Longest private call.
    pub t631: Seconds,
    /// Ringing (PAS 0001-3-1, 5.4.5.3).
    pub t713: Seconds,
    /// Period of D_GROUP_LIST.
    pub d720: Seconds,
    /// Period of D_GROUP_ACTIVATION.
    pub d774: Seconds,
    /// Blocks of D_FORCED_LISTENING after a transmission (PAS 0001-3-4, 5.3.6).
    pub n600: u8,
    /// Blocks that win the floor when their U_START_SPEECH was lost (PAS 0001-3-4, 5.3.4).
    pub n601: u8,
    /// Our own: a talker that sends nothing for this long loses the floor.
    pub talker_silence: Seconds,
    /// Our own: wait for a terminal's next step in a transaction.
    pub transaction: Seconds,
    /// Our own: wait for a dispatcher's word on an emergency.
    pub dispatcher_reply: Seconds,
}

impl Default for NetworkTimers {
    fn default() -> Self {
        Self {
            t561: Seconds::from_secs(3),
            t610: Seconds::from_secs(3),
            t611: Seconds::from_secs(3600),
            t620: Seconds::from_secs(10),
            t621: Seconds::from_secs(3600),
            t630: Seconds::from_secs(120),
            t631: Seconds::from_secs(3600),
            t713: Seconds::from_secs(30),
            d720: Seconds::from_secs(4),
            d774: Seconds::from_millis(500),
            n600: 2,
            n601: 3,
            talker_silence: Seconds::from_secs(2),
            transaction: Seconds::from_secs(8),
            dispatcher_reply: Seconds::from_secs(15),
        }
    }
}

impl NetworkConfig {
    /// The most groups that one subscriber can hold.
    const MOST_GROUPS: usize = 1000;

    pub fn subscriber(&self, address: Address) -> Option<&SubscriberConfig> {
        self.subscribers.iter().find(|range| range.addresses().any(|member| member == address))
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
