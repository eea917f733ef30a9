//! `network.toml`.

use std::net::{Ipv4Addr, SocketAddr};

use r6dc_air::message::Polling;
use r6dc_service::{
    Seconds, Token,
    config::{self, ConfigError, Validate, check_unique},
};
use r6dc_tetrapol::{Address, CellId, GroupId};
use serde::{Deserialize, Serialize};

use crate::{
    ChannelQuality, GatewayConfig, Service,
    network::{NetworkConfig, RegistrationClass, UserPriority},
};

/// A commented `network.toml` for a small region. It is valid once [`TOKEN_PLACEHOLDER`] is replaced.
pub const EXAMPLE: &str = include_str!("../network.toml");

pub const TOKEN_PLACEHOLDER: &str = "REPLACE-WITH-A-SECRET-TOKEN";

/// Each radio takes a TTI, and lines need some too.
const MOST_RADIOS: usize = 10_000;
/// What TP_ALIAS holds, in octets.
const LONGEST_ALIAS: usize = 9;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    /// Where line-connected terminals connect.
    #[serde(default = "loopback::<7100>")]
    pub line_listen: SocketAddr,
    #[serde(default = "loopback::<7180>")]
    pub control_listen: SocketAddr,
    /// Opens the control API.
    pub token: Token,
    /// What radios dial to reach the dispatch centre.
    pub centre: Address,
    /// The status with which a radio asks the centre to call it.
    #[serde(default = "usual_callback_status")]
    pub callback_status: u8,
    #[serde(default)]
    pub traffic: TrafficConfig,
    #[serde(default)]
    pub answer: AnswerConfig,
    pub network: NetworkConfig,
    #[serde(default, rename = "radio")]
    pub radios: Vec<RadioConfig>,
    #[serde(default, rename = "gateway")]
    pub gateways: Vec<GatewayConfig>,
    /// No base station runs, which saves their work. Every terminal must then be on a line.
    #[serde(skip)]
    pub lines_only: bool,
}

fn loopback<const PORT: u16>() -> SocketAddr {
    (Ipv4Addr::LOCALHOST, PORT).into()
}

fn usual_callback_status() -> u8 {
    7
}

/// What radios do unasked.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TrafficConfig {
    pub enabled: bool,
    pub seed: u64,
}

/// How radios take private calls.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AnswerConfig {
    pub automatic: bool,
    /// How long a radio rings first.
    pub after: Seconds,
}

impl Default for AnswerConfig {
    fn default() -> Self {
        Self { automatic: true, after: Seconds::from_secs(1) }
    }
}

/// `count` radios with consecutive addresses.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RadioConfig {
    pub address: Address,
    #[serde(default = "RadioConfig::single")]
    pub count: u16,
    pub cell: CellId,
    /// The selected group. Without one, the radio only takes part in private calls.
    pub group: Option<GroupId>,
    pub service: Service,
    /// Shown to those who hear it talk. Several radios each get their number after it.
    pub alias: Option<String>,
    #[serde(default)]
    pub bearer: Bearer,
    #[serde(default)]
    pub channel: ChannelQuality,
    #[serde(default)]
    pub registration_class: RegistrationClass,
    /// It may use experimental cells.
    #[serde(default)]
    pub experimental: bool,
    #[serde(default)]
    pub emergency: EmergencyButton,
    /// It fails every authentication.
    #[serde(default)]
    pub wrong_key: bool,
    /// Another than the network's record makes its registration fail.
    pub serial: Option<u32>,
    #[serde(default)]
    pub polling: Polling,
    /// It goes with each of its calls and activations.
    #[serde(default)]
    pub user_priority: UserPriority,
    /// It leaves the network for direct mode when its emergency gets no answer. Otherwise it goes on signalling.
    #[serde(default)]
    pub direct_mode: bool,
    /// It works in direct mode, through the gateway with this address.
    pub gateway: Option<u16>,
}

/// How a simulated radio reaches the network.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Bearer {
    /// Frames on its cell's channels.
    #[default]
    Radio,
    /// Whole messages, at once and without loss. It costs less, for load tests.
    Line,
}

/// The modes of PAS 0001-3-1, 5.7.1, as far as the radio chooses them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EmergencyButton {
    /// Its organisation's policy decides.
    #[default]
    Network,
    /// It opens its cell's channel itself.
    Local,
    /// It sends the centre status 0 at emergency priority.
    Status,
}

impl RadioConfig {
    fn single() -> u16 {
        1
    }

    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        (self.address.get()..).take(self.count.into()).map_while(Address::new)
    }

    /// A terminal in a line cell is on a line, whatever `bearer` says, and so is the proxy of a direct-mode radio.
    pub fn is_on_air(&self, network: &NetworkConfig) -> bool {
        self.bearer == Bearer::Radio
            && self.gateway.is_none()
            && !network.cells.iter().any(|cell| cell.id == self.cell && cell.line)
    }

    /// The alias of one of [`Self::addresses`].
    pub(crate) fn alias_of(&self, address: Address) -> Option<String> {
        let alias = self.alias.as_ref()?;
        Some(match self.count {
            1 => alias.clone(),
            _ => format!("{alias}{}", address.get() - self.address.get() + 1),
        })
    }

    fn check(&self, network: &NetworkConfig) -> Result<(), ConfigError> {
        let Self { address: first, cell, .. } = *self;
        let invalid = |key: &str, problem: String| {
            Err(ConfigError::invalid(format!("radio.{key} (radio {first})"), problem))
        };
        if self.count == 0 || self.addresses().count() < self.count.into() {
            return invalid("count", "give 1 or more, with every address within nine digits".into());
        }
        if self.serial.is_some_and(|serial| serial > 99_999_999) {
            return invalid("serial", "it has at most eight digits".into());
        }
        match network.cells.iter().find(|config| config.id == cell) {
            None => return invalid("cell", format!("there is no cell {cell}; add it to network.cell")),
            Some(config)
                if config.line
                    && !network
                        .subscriber(first)
                        .is_some_and(|known| known.pabx || known.is_dispatcher()) =>
            {
                return invalid("cell", format!("cell {cell} is for lines; choose a radio cell"));
            }
            Some(config) if !config.covers.is_empty() => {
                return invalid("cell", format!("cell {cell} is an umbrella; choose a cell that it covers"));
            }
            Some(_) => {}
        }
        if !self.is_on_air(network) && self.gateway.is_none() && !self.channel.is_perfect() {
            return invalid("channel", "a line has no radio channel; remove the key".into());
        }
        if let Some(alias) = self.addresses().last().and_then(|last| self.alias_of(last)) {
            if !(1..=LONGEST_ALIAS).contains(&alias.len()) {
                let problem = format!("{alias:?} must take 1 to {LONGEST_ALIAS} bytes of UTF-8");
                return invalid("alias", problem);
            }
            if alias.contains(char::is_control) {
                return invalid("alias", format!("{alias:?} holds a control character; remove it"));
            }
        }
        if let Some(group) = self.group {
            let Some(talkgroup) = network.talkgroup(group) else {
                return invalid("group", format!("there is no group {group}; add it to network.group"));
            };
            let id = talkgroup.coverage;
            if !network.cells_of(id).contains(&cell) {
                let problem =
                    format!("group {group} is not heard in cell {cell}; add the cell to coverage {id}");
                return invalid("group", problem);
            }
        }
        for address in self.addresses() {
            let Some(subscriber) = network.subscriber(address) else {
                return invalid(
                    "address",
                    format!("{address} cannot register; add it to network.subscriber"),
                );
            };
            if let Some(group) = self.group.filter(|group| !subscriber.groups.contains(group)) {
                let problem =
                    format!("{address} has no right to group {group}; add it to the subscriber's groups");
                return invalid("group", problem);
            }
        }
        Ok(())
    }
}

impl Config {
    /// [`EXAMPLE`], with this token.
    pub fn example(token: &Token) -> Result<Self, ConfigError> {
        config::parse(EXAMPLE.replace(TOKEN_PLACEHOLDER, token.expose()).as_bytes())
    }
}

impl Validate for Config {
    fn validate(&self) -> Result<(), ConfigError> {
        if self.token.matches(TOKEN_PLACEHOLDER) {
            return Err(ConfigError::invalid("token", "replace the placeholder with a secret of your own"));
        }
        if self.line_listen == self.control_listen && self.line_listen.port() != 0 {
            return Err(ConfigError::invalid(
                "control_listen",
                "give it a port other than that of line_listen",
            ));
        }
        self.network.validate()?;
        let implicit =
            self.network.subscribers.iter().any(|range| range.implicit_address == Some(self.centre));
        if !implicit && self.network.subscriber(self.centre).is_none() {
            let problem = format!("nobody answers {}; give the gates' implicit_address", self.centre);
            return Err(ConfigError::invalid("centre", problem));
        }
        if self.radios.iter().map(|range| usize::from(range.count)).sum::<usize>() > MOST_RADIOS {
            return Err(ConfigError::invalid(
                "radio.count",
                format!("simulate at most {MOST_RADIOS} radios"),
            ));
        }
        self.radios.iter().try_for_each(|radio| radio.check(&self.network))?;
        self.check_gateways()?;
        check_unique("radio.address", self.radios.iter().flat_map(RadioConfig::addresses))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_needs_only_a_token() {
        let error = config::parse::<Config>(EXAMPLE.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with("token: replace the placeholder"), "{error}");
        let config = Config::example(&Token::generate().unwrap()).unwrap();
        assert_eq!(config.radios.iter().flat_map(RadioConfig::addresses).count(), 34);
        assert!(config.line_listen.ip().is_loopback() && config.control_listen.ip().is_loopback());
    }

    #[test]
    fn a_mistake_names_its_key_or_its_line() {
        let good = EXAMPLE.replace(TOKEN_PLACEHOLDER, "0123456789abcdef");
        let seed_line = format!("line {}", 1 + good.lines().position(|line| line == "seed = 1").unwrap());
        for (right, wrong, cause) in [
            ("seed = 1", "sead = 1", seed_line.as_str()),
            ("7180", "7100", "control_listen: "),
            ("centre = \"101900000\"", "centre = \"101999999\"", "centre: nobody answers 101999999"),
            ("count = 2\ncell", "count = 0\ncell", "radio.count (radio 101510001)"),
            ("count = 2\ncell", "count = 3\ncell", "radio.address: 101510003 is used twice"),
            ("count = 2\ncell", "count = 20000\ncell", "at most 10000 radios"),
            ("count = 10", "count = 9", "101510010 cannot register"),
            ("cell = 1\n", "cell = 9\n", "there is no cell 9"),
            ("cell = 1\n", "cell = 16\n", "cell 16 is for lines"),
            ("group = 101", "group = 999", "there is no group 999"),
            ("group = 101", "group = 301", "101510001 has no right to group 301"),
            ("cell = 1\n", "cell = 1\nchannel.bit_error_rate = 2\n", "a fraction from 0 to 0.5"),
            ("cell = 1\n", "cell = 1\nchannel.bit_error_rate = nan\n", "a fraction from 0 to 0.5"),
            ("cell = 16\n", "cell = 16\nchannel.coverage = false\n", "a line has no radio channel"),
            ("\"Engine \"", "\"Fire unit\"", "\"Fire unit2\" must take 1 to 9 bytes"),
            ("\"Engine \"", "\"A\\u0000\"", "control character"),
            ("gateway = 1", "gateway = 2", "there is no gateway 2"),
            ("gateway = 1", "gateway = 1\ndirect_mode = true", "always in direct mode"),
            ("address = 1\n", "address = 1024\n", "from 0 to 1023"),
            ("type = \"gate\"", "type = \"2\"", "unknown variant `2`"),
            ("type = \"gate\"", "timers.dt361 = -1.0", "gateway.timers.dt361 (gateway 1): give 0.2 to 60"),
            ("type = \"gate\"", "radio_timers.dn301 = 0", "gateway.radio_timers.dn301 (gateway 1): give"),
            ("[1, 2, 3, 16]", "[2, 3, 16]", "group 101 is not heard in cell 1"),
        ] {
            let file = good.replacen(right, wrong, 1);
            let error = config::parse::<Config>(file.as_bytes()).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
