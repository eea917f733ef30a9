//! What the DCS is told at its start.

use std::{collections::BTreeMap, net::SocketAddr};

use r6dc_r6::i3::LinkTimers;
use r6dc_service::config::{ConfigError, Validate, check_unique};
use r6dc_tetrapol::{Address, GroupId};
use serde::Deserialize;

use crate::{NetworkId, Party};

/// The settings of a [`Dcs`](crate::Dcs).
#[derive(Debug, Clone, Default)]
pub struct DcsConfig {
    pub networks: Vec<NetworkConfig>,
    pub directory: Directory,
    /// The DPS's end of every R6-I1 circuit.
    pub circuits: Option<SocketAddr>,
}

/// One R6 interface.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NetworkConfig {
    pub id: NetworkId,
    /// The id, when absent.
    pub name: Option<String>,
    /// The DAC, as `host:port`.
    pub dac: String,
    /// How many free gates talkgroups must leave for private calls.
    #[serde(default = "NetworkConfig::default_reserve")]
    pub reserve: usize,
    #[serde(default)]
    pub timers: LinkTimers,
    /// The same group number may mean something else in another network, so each has its own names.
    #[serde(default, rename = "talkgroup")]
    pub talkgroups: Vec<TalkgroupName>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TalkgroupName {
    pub group: GroupId,
    pub name: String,
}

impl NetworkConfig {
    pub fn new(id: &str, dac: impl ToString) -> Self {
        Self {
            id: id.into(),
            name: None,
            dac: dac.to_string(),
            reserve: Self::default_reserve(),
            timers: LinkTimers::default(),
            talkgroups: Vec::new(),
        }
    }

    const fn default_reserve() -> usize {
        1
    }
}

impl Validate for NetworkConfig {
    fn validate(&self) -> Result<(), ConfigError> {
        // With no dash in it, no two networks can make the same channel id.
        let id = self.id.as_str();
        if !(1..=32).contains(&id.len())
            || !id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        {
            let problem = format!("{id:?} will not do; use 1 to 32 letters, digits or underscores");
            return Err(ConfigError::invalid("network.id", problem));
        }
        let is_host = |host: &str| {
            !host.is_empty()
                && host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte))
        };
        let reachable = self.dac.rsplit_once(':').is_some_and(|(host, port)| {
            (is_host(host) || self.dac.parse::<SocketAddr>().is_ok())
                && port.parse::<std::num::NonZeroU16>().is_ok()
        });
        if !reachable {
            let problem = format!("{:?} is not a host and a port, such as \"127.0.0.1:7106\"", self.dac);
            return Err(ConfigError::invalid("network.dac", problem));
        }
        check_unique("network.talkgroup.group", self.talkgroups.iter().map(|talkgroup| talkgroup.group))
    }
}

/// The aliases of radios.
#[derive(Debug, Clone, Default)]
pub struct Directory(BTreeMap<Address, String>);

impl Directory {
    pub fn party(&self, address: Address) -> Party {
        Party { address, alias: self.0.get(&address).cloned() }
    }

    /// In the order of their addresses.
    pub fn parties(&self) -> impl Iterator<Item = Party> {
        self.0.keys().map(|&address| self.party(address))
    }
}

impl FromIterator<(Address, String)> for Directory {
    fn from_iter<I: IntoIterator<Item = (Address, String)>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}
