//! The description of a network: cells, groups and subscribers.

use std::collections::BTreeSet;

use r6dc_service::{
    Seconds,
    config::{ConfigError, Validate, check_unique},
};
use r6dc_tetrapol::{Address, CellId, CoverageId, GroupId, OrganisationId};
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
    /// Only these may register: radios and gates alike.
    #[serde(default, rename = "subscriber")]
    pub subscribers: Vec<SubscriberConfig>,
    #[serde(default)]
    pub timers: NetworkTimers,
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
}

fn one() -> u16 {
    1
}

fn first_organisation() -> OrganisationId {
    OrganisationId::MIN
}

impl SubscriberConfig {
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
}

impl Default for NetworkTimers {
    fn default() -> Self {
        Self {
            t561: Seconds::from_secs(3),
            t610: Seconds::from_secs(3),
            t611: Seconds::from_secs(3600),
            t630: Seconds::from_secs(120),
            t631: Seconds::from_secs(3600),
            t713: Seconds::from_secs(30),
            d720: Seconds::from_secs(4),
            d774: Seconds::from_secs(1),
            n600: 2,
            n601: 3,
            talker_silence: Seconds::from_secs(2),
            transaction: Seconds::from_secs(8),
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
        let config = self.groups.iter().find(|config| config.id == group)?;
        Some(r6dc_tetrapol::Talkgroup { group, coverage: config.coverage })
    }
}

/// Fails on the first of `used` that no `[[network.TABLE]]` defines.
fn check_defined<T: Ord + std::fmt::Display>(
    key: &str,
    used: impl IntoIterator<Item = T>,
    table: &str,
    defined: &BTreeSet<T>,
) -> Result<(), ConfigError> {
    match used.into_iter().find(|id| !defined.contains(id)) {
        Some(id) => Err(ConfigError::invalid(
            key,
            format!("there is no {table} {id}; add a [[network.{table}]] for it"),
        )),
        None => Ok(()),
    }
}

impl Validate for NetworkConfig {
    fn validate(&self) -> Result<(), ConfigError> {
        if self.base_network > 999 {
            return Err(ConfigError::invalid("network.base_network", "it has at most three digits"));
        }
        if self.cells.is_empty() {
            return Err(ConfigError::invalid("network.cell", "a network needs at least one cell"));
        }
        check_unique("network.cell.id", self.cells.iter().map(|cell| cell.id))?;
        check_unique("network.coverage.id", self.coverages.iter().map(|coverage| coverage.id))?;
        check_unique("network.group.id", self.groups.iter().map(|group| group.id))?;
        let cells = self.cells.iter().map(|cell| cell.id).collect();
        let coverages = self.coverages.iter().map(|coverage| coverage.id).collect();
        let groups = self.groups.iter().map(|group| group.id).collect();
        for coverage in &self.coverages {
            check_defined("network.coverage.cells", coverage.cells.iter().copied(), "cell", &cells)?;
            check_unique("network.coverage.cells", &coverage.cells)?;
        }
        check_defined(
            "network.group.coverage",
            self.groups.iter().map(|group| group.coverage),
            "coverage",
            &coverages,
        )?;
        for range in &self.subscribers {
            if range.count == 0 || range.addresses().count() != usize::from(range.count) {
                let problem = format!(
                    "{} addresses from {} do not fit; give 1 or more, within nine digits",
                    range.count, range.address
                );
                return Err(ConfigError::invalid("network.subscriber.count", problem));
            }
            if range.groups.len() > Self::MOST_GROUPS {
                let problem = format!("a subscriber holds at most {} groups", Self::MOST_GROUPS);
                return Err(ConfigError::invalid("network.subscriber.groups", problem));
            }
            check_defined("network.subscriber.groups", range.groups.iter().copied(), "group", &groups)?;
        }
        let implicit: BTreeSet<_> =
            self.subscribers.iter().filter_map(|range| range.implicit_address).collect();
        check_unique(
            "network.subscriber.address",
            self.subscribers.iter().flat_map(SubscriberConfig::addresses).chain(implicit),
        )
    }
}
