//! What the DCS is told at its start.

use std::net::SocketAddr;

use r6dc_r6::i3::{LinkTimers, Version};
use r6dc_service::{
    Seconds,
    config::{ConfigError, Validate, check_unique},
    tls::{Connector, MutualFiles},
};
use r6dc_tetrapol::{CoverageId, GroupCall, GroupId, OpenChannelId, Talkgroup};
use serde::Deserialize;

use crate::{ChannelId, Directory, NetworkId};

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
    /// With it, the link is mutual TLS. The files are read for each connection, so they can be renewed.
    #[serde(default)]
    pub tls: Option<MutualFiles>,
    /// How many free gates talkgroups must leave for private calls.
    #[serde(default = "NetworkConfig::default_reserve")]
    pub reserve: usize,
    #[serde(default)]
    pub timers: LinkTimers,
    #[serde(default)]
    pub guards: Guards,
    /// The same group number may mean something else in another network, so each has its own names.
    #[serde(default, rename = "talkgroup")]
    pub talkgroups: Vec<TalkgroupName>,
    #[serde(default, rename = "open_channel")]
    pub open_channels: Vec<OpenChannelName>,
    /// Without these, only users of all organisations see the network's traffic.
    #[serde(default, rename = "organisation")]
    pub organisations: Vec<crate::Holdings>,
    /// The open channels that the network keeps for merging. R6 does not tell them until they are set up.
    #[serde(default)]
    pub merge_channels: Vec<OpenChannelId>,
    /// Talkgroups that the centre grants itself, on every trunk with no list of its own (5.7.3).
    #[serde(default)]
    pub external_groups: Vec<Talkgroup>,
    /// The highest interface version to propose. Messages need 3.
    #[serde(default = "NetworkConfig::default_version")]
    pub version: Version,
    /// The status code with which a radio asks to be called (5.8.2.11).
    #[serde(default = "NetworkConfig::default_callback_status")]
    pub callback_status: u8,
    /// Keeps one gate of each radio handler for monitoring, where it has more than one (5.6.2).
    #[serde(default = "NetworkConfig::default_monitor")]
    pub monitor_radio_handlers: bool,
    /// Bars incoming calls while no dispatcher is connected, so that the network reroutes them (6.1.1).
    #[serde(default)]
    pub bar_when_unattended: bool,
    /// How long a broadcast may stay unused before it is released.
    #[serde(default = "NetworkConfig::default_broadcast_limit")]
    pub broadcast_limit: Seconds,
}

/// How long the DCS waits before it frees a gate by force. The figures are our own (PAS 0001-5-4, 5.8.1.4.2.2).
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Guards {
    /// For an answer that the DAC or a gate gives by itself.
    pub reply: Seconds,
    /// For a step that crosses the network, and for a gate to restart.
    pub setup: Seconds,
}

impl Default for Guards {
    fn default() -> Self {
        Self { reply: Seconds::from_secs(10), setup: Seconds::from_secs(30) }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OpenChannelName {
    pub number: OpenChannelId,
    pub name: String,
    /// See [`TalkgroupName::keep_joined`].
    #[serde(default)]
    pub keep_joined: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TalkgroupName {
    pub group: GroupId,
    pub name: String,
    /// It has a gate even while nobody listens, so that it is always recorded.
    #[serde(default)]
    pub keep_joined: bool,
}

impl NetworkConfig {
    pub fn new(id: &str, dac: impl ToString) -> Self {
        Self {
            id: id.into(),
            name: None,
            dac: dac.to_string(),
            tls: None,
            reserve: Self::default_reserve(),
            timers: LinkTimers::default(),
            guards: Guards::default(),
            talkgroups: Vec::new(),
            open_channels: Vec::new(),
            organisations: Vec::new(),
            merge_channels: Vec::new(),
            external_groups: Vec::new(),
            version: Self::default_version(),
            callback_status: Self::default_callback_status(),
            monitor_radio_handlers: Self::default_monitor(),
            bar_when_unattended: false,
            broadcast_limit: Self::default_broadcast_limit(),
        }
    }

    /// Reads the certificate files, if there are any.
    pub fn connector(&self) -> Result<Option<Connector>, ConfigError> {
        self.tls.as_ref().map(|files| files.connector("network.tls", &self.dac)).transpose()
    }

    pub(crate) fn always_joined(&self) -> impl Iterator<Item = ChannelId> {
        // An id does not depend on the coverage.
        let talkgroups = (self.talkgroups.iter().filter(|it| it.keep_joined))
            .map(|it| GroupCall::Talkgroup(Talkgroup { group: it.group, coverage: CoverageId::MIN }));
        let open = self.open_channels.iter().filter(|it| it.keep_joined);
        talkgroups
            .chain(open.map(|it| GroupCall::OpenChannel(it.number)))
            .map(|it| ChannelId::of(&self.id, it))
    }

    const fn default_version() -> Version {
        Version::LATEST
    }

    const fn default_callback_status() -> u8 {
        7
    }

    const fn default_monitor() -> bool {
        true
    }

    const fn default_broadcast_limit() -> Seconds {
        Seconds::from_secs(60)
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
        if !(Version::FIRST..=Version::LATEST).contains(&self.version) {
            return Err(ConfigError::invalid(
                "network.version",
                format!("use 1, 2 or 3, not {}", self.version),
            ));
        }
        check_unique("network.open_channel.number", self.open_channels.iter().map(|channel| channel.number))?;
        check_unique("network.organisation.id", self.organisations.iter().map(|it| it.id))?;
        check_unique("network.merge_channels", self.merge_channels.iter().copied())?;
        check_unique("network.external_groups", self.external_groups.iter().map(|external| external.group))?;
        check_unique("network.talkgroup.group", self.talkgroups.iter().map(|talkgroup| talkgroup.group))
    }
}
