//! The centre's configuration file.

use std::{
    collections::BTreeMap,
    net::{Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
    sync::Arc,
};

use r6dc_dcs::NetworkConfig;
use r6dc_dps_media::Settings;
use r6dc_fleet::{Alias, Roster, StatusTable};
use r6dc_service::{
    Token,
    config::{ConfigError, Validate, check_unique},
    tls::{Identity, ServerFiles},
};
use r6dc_store::Location;
use serde::Deserialize;

use crate::{Limits, Peer, Proxy, Standby};

/// A commented `centre.toml` for the demo region. It works once [`PLACEHOLDER_TOKEN`] is replaced.
pub const EXAMPLE: &str = include_str!("../centre.toml");

/// What [`EXAMPLE`] has in place of a token.
pub const PLACEHOLDER_TOKEN: &str = "REPLACE-WITH-A-SECRET-TOKEN";

/// The content of `centre.toml`. [`EXAMPLE`] explains each key.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    #[serde(default = "loopback::<8080>")]
    pub listen: SocketAddr,
    pub token: Token,
    #[serde(default)]
    pub tls: Option<ServerFiles>,
    #[serde(default)]
    pub proxy: Proxy,
    #[serde(default)]
    pub limits: Limits,
    #[serde(default = "default_data_dir")]
    pub data_dir: PathBuf,
    database: Option<Location>,
    pub standby: Option<Standby>,
    #[serde(default = "loopback::<0>")]
    pub rtp: SocketAddr,
    #[serde(default)]
    pub floor: Settings,
    #[serde(default)]
    pub recording: r6dc_recorder::Settings,
    #[serde(default, rename = "network")]
    pub networks: Vec<NetworkConfig>,
    /// By address as it is written, so that two spellings of one address can be refused.
    #[serde(default)]
    pub aliases: BTreeMap<String, Alias>,
    #[serde(default, rename = "status_table")]
    pub status_tables: Vec<StatusTable>,
    pub simulator: Option<crate::Simulator>,
}

fn loopback<const PORT: u16>() -> SocketAddr {
    (Ipv4Addr::LOCALHOST, PORT).into()
}

fn default_data_dir() -> PathBuf {
    "data".into()
}

impl Config {
    /// Makes relative paths start from `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        self.data_dir = folder.join(&self.data_dir);
        self.tls.iter_mut().for_each(|files| files.resolve_paths(folder));
        self.networks
            .iter_mut()
            .flat_map(|network| &mut network.tls)
            .for_each(|files| files.resolve_paths(folder));
    }

    /// Reads every certificate file. Gives the certificate of the HTTP port, if it has one.
    pub fn read_certificates(&self) -> Result<Option<Arc<Identity>>, ConfigError> {
        self.networks.iter().try_for_each(|network| network.connector().map(drop))?;
        self.tls.as_ref().map(ServerFiles::load).transpose()
    }

    /// PostgreSQL if the file gives a URL, and otherwise SQLite in the data folder.
    pub fn database(&self) -> Location {
        self.database.clone().unwrap_or_else(|| Location::from(&self.data_dir))
    }

    pub(crate) fn peer(&self) -> Option<&Peer> {
        self.standby.as_ref()?.peer.as_ref()
    }

    /// The directory and the status tables that a new database starts with.
    pub fn seed(&self) -> Result<Roster, ConfigError> {
        r6dc_fleet::seed(&self.status_tables, &self.aliases)
    }
}

impl Validate for Config {
    fn validate(&self) -> Result<(), ConfigError> {
        if self.token.matches(PLACEHOLDER_TOKEN) {
            return Err(ConfigError::invalid("token", "replace the placeholder with a secret of your own"));
        }
        if self.data_dir.as_os_str().is_empty() {
            return Err(ConfigError::invalid("data_dir", "name a folder, such as \"data\""));
        }
        if self.networks.is_empty() {
            return Err(ConfigError::invalid("network", "add a [[network]] section with an id and a dac"));
        }
        if self.standby.is_some() && self.database.is_none() {
            return Err(ConfigError::invalid(
                "standby",
                "a pair shares one PostgreSQL; name it in `database`",
            ));
        }
        self.standby.iter().try_for_each(Validate::validate)?;
        self.proxy.validate()?;
        self.recording.validate()?;
        self.networks.iter().try_for_each(Validate::validate)?;
        check_unique("network.id", self.networks.iter().map(|network| &network.id))?;
        check_unique("network.dac", self.networks.iter().map(|network| &network.dac))?;
        self.seed().map(drop)
    }
}

#[cfg(test)]
mod tests {
    use r6dc_service::config::parse;

    use super::*;

    fn example() -> String {
        EXAMPLE.replace(PLACEHOLDER_TOKEN, "a-secret-for-this-test")
    }

    #[test]
    fn the_example_works_once_it_has_a_token() {
        let error = parse::<Config>(EXAMPLE.as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with("token:"), "{error}");
        let config: Config = parse(example().as_bytes()).unwrap();
        assert_eq!(config.networks[0].talkgroups.len(), 8);
        assert_eq!(config.seed().unwrap().entries(&r6dc_fleet::Within::ALL).count(), 33);
    }

    #[test]
    fn a_mistake_names_its_key() {
        for (right, wrong, named) in [
            ("reserve =", "reserv =", "reserv"),
            ("127.0.0.1:7106", "127.0.0.1", "network.dac"),
            ("127.0.0.1:7106", "tcp://127.0.0.1:7106", "network.dac"),
            ("\"main\"", "\"a/b\"", "network.id"),
            ("group = 102", "group = 101", "network.talkgroup.group"),
            ("[10, 11]", "[10, 10]", "network.merge_channels"),
            ("keep_days = 90", "keep_days = 0", "recording.keep_days"),
            ("version = 3", "version = 4", "network.version"),
            ("# standby = ", "standby = ", "name it in `database`"),
            ("# standby = { peer = \"https://", "standby = { peer = \"", "other node's console"),
            ("# database = ", "standby = { timeout = 0.1 }\ndatabase = ", "standby.timeout"),
            ("101510002 =", "10151 =", "aliases.10151"),
            ("101510002 =", "\"101 5 10 001\" =", "101510001 is used twice"),
        ] {
            let error = parse::<Config>(example().replace(right, wrong).as_bytes()).unwrap_err();
            assert!(error.to_string().contains(named), "{error}");
        }
    }
}
