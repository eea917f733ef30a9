//! `dac.toml`: the static model of the interface (4.3.2.1) and where its sockets are.

use std::{
    net::{IpAddr, Ipv4Addr, SocketAddr},
    path::{Path, PathBuf},
};

use r6dc_r6::i3::{Access, DcOrganisationId, GateId, HandlerId, LinkTimers, Service, TrunkId, TrunkKind};
use r6dc_service::{
    config::{ConfigError, Validate, check_unique},
    tls::{Acceptor, MutualFiles},
};
use r6dc_tetrapol::{Address, CellId, OrganisationId, TransmitPriority};
use serde::Deserialize;

/// A commented configuration for the demo region.
pub const EXAMPLE: &str = include_str!("../dac.toml");

const LOOPBACK: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);
/// With these two bounds, the answer to any configuration query fits one I3 frame.
const LONGEST_NAME: usize = 64;
const MOST_OBJECTS: usize = 4096;

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    #[serde(default)]
    pub name: String,
    /// Where the DCS connects.
    #[serde(default = "default_listen")]
    pub listen: SocketAddr,
    /// Where the gates' lines lead.
    #[serde(default = "default_network")]
    pub network: SocketAddr,
    /// Where the settings that outlast a restart are kept. Without it, a restart loses them.
    #[serde(default)]
    pub state_file: Option<PathBuf>,
    /// With it, only a centre that shows a trusted certificate may connect.
    #[serde(default)]
    pub tls: Option<MutualFiles>,
    #[serde(default)]
    pub rtp: RtpConfig,
    #[serde(default)]
    pub timers: LinkTimers,
    pub handlers: Vec<HandlerConfig>,
    pub organisations: Vec<OrganisationConfig>,
    pub trunks: Vec<TrunkConfig>,
    #[serde(default)]
    pub gates: Vec<GateRun>,
}

fn default_listen() -> SocketAddr {
    SocketAddr::new(LOOPBACK, 7106)
}

fn default_network() -> SocketAddr {
    SocketAddr::new(LOOPBACK, 7100)
}

/// The gates' ends of the R6-I1 circuits.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct RtpConfig {
    pub ip: IpAddr,
    /// The gates take consecutive ports from this one. Without it, free ports are picked.
    pub first_port: Option<u16>,
}

impl Default for RtpConfig {
    fn default() -> Self {
        Self { ip: LOOPBACK, first_port: None }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandlerConfig {
    pub id: HandlerId,
    #[serde(default)]
    pub name: String,
    pub cell: CellId,
    #[serde(default)]
    pub access: Access,
    /// Keeps a radio handler's gates off the air: they reach their cell as line gates do.
    #[serde(default)]
    pub wired: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OrganisationConfig {
    pub id: DcOrganisationId,
    #[serde(default)]
    pub name: String,
    pub serves: OrganisationId,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TrunkConfig {
    pub id: TrunkId,
    #[serde(default)]
    pub name: String,
    pub handler: HandlerId,
    pub organisation: DcOrganisationId,
    #[serde(default)]
    pub kind: TrunkKind,
    #[serde(default = "all_services")]
    pub services: Vec<Service>,
}

fn all_services() -> Vec<Service> {
    vec![Service::Private, Service::Talkgroup, Service::OpenChannel, Service::Emergency, Service::Sms]
}

/// Gates with consecutive ids and addresses.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GateRun {
    pub trunk: TrunkId,
    pub first_id: GateId,
    pub first_address: Address,
    #[serde(default = "one")]
    pub count: u16,
    #[serde(default)]
    pub ptt_priority: TransmitPriority,
}

fn one() -> u16 {
    1
}

/// One gate of a [`GateRun`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct GateConfig {
    pub id: GateId,
    pub trunk: TrunkId,
    pub address: Address,
    pub ptt_priority: TransmitPriority,
}

impl GateRun {
    /// Stops early where the ids or the addresses run out.
    fn gates(&self) -> impl Iterator<Item = GateConfig> {
        (0..self.count).map_while(|offset| {
            Some(GateConfig {
                id: GateId::new(self.first_id.get().checked_add(offset)?)?,
                trunk: self.trunk,
                address: Address::new(self.first_address.get() + u32::from(offset))?,
                ptt_priority: self.ptt_priority,
            })
        })
    }
}

impl Config {
    /// Takes a relative `state_file` to lie in `folder`, that of the configuration file.
    pub fn resolve_paths(&mut self, folder: &Path) {
        self.state_file = self.state_file.take().map(|file| folder.join(file));
        self.tls.iter_mut().for_each(|files| files.resolve_paths(folder));
    }

    /// Reads the certificate files, if there are any.
    pub fn acceptor(&self) -> Result<Option<Acceptor>, ConfigError> {
        self.tls.as_ref().map(|files| files.acceptor("tls")).transpose()
    }

    /// Every gate, in the order of the file.
    pub fn each_gate(&self) -> impl Iterator<Item = GateConfig> {
        self.gates.iter().flat_map(GateRun::gates)
    }

    fn validate_objects(&self) -> Result<(), ConfigError> {
        let handlers: Vec<_> = self.handlers.iter().map(|handler| &handler.name).collect();
        let organisations = self.organisations.iter().map(|organisation| &organisation.name).collect();
        let trunks = self.trunks.iter().map(|trunk| &trunk.name).collect();
        check_name("name", &self.name)?;
        for (key, names) in [("handlers", handlers), ("organisations", organisations), ("trunks", trunks)] {
            if !(1..=MOST_OBJECTS).contains(&names.len()) {
                return Err(ConfigError::invalid(
                    key,
                    format!("write 1 to {MOST_OBJECTS} [[{key}]] sections"),
                ));
            }
            names.iter().try_for_each(|name| check_name(&format!("{key}.name"), name))?;
        }
        check_unique("handlers.id", self.handlers.iter().map(|handler| handler.id))?;
        check_unique("organisations.id", self.organisations.iter().map(|organisation| organisation.id))?;
        check_unique("trunks.id", self.trunks.iter().map(|trunk| trunk.id))
    }

    fn validate_trunk(&self, index: usize, trunk: &TrunkConfig) -> Result<(), ConfigError> {
        let key = |field| format!("trunks[{index}].{field}");
        if !self.handlers.iter().any(|handler| handler.id == trunk.handler) {
            return Err(missing(key("handler"), "handlers", trunk.handler));
        }
        if !self.organisations.iter().any(|organisation| organisation.id == trunk.organisation) {
            return Err(missing(key("organisation"), "organisations", trunk.organisation));
        }
        let runs = self.gates.iter().filter(|run| run.trunk == trunk.id);
        let count: usize = runs.map(|run| usize::from(run.count)).sum();
        if trunk.kind == TrunkKind::Terminal && count > 1 {
            let problem = format!("a terminal trunk holds one gate, not {count}; write \"trunk\" for a pool");
            return Err(ConfigError::invalid(key("kind"), problem));
        }
        Ok(())
    }

    fn validate_gates(&self) -> Result<(), ConfigError> {
        let count: usize = self.gates.iter().map(|run| usize::from(run.count)).sum();
        if count > MOST_OBJECTS {
            let problem = format!("a DAC has at most {MOST_OBJECTS} gates, not {count}; use several DACs");
            return Err(ConfigError::invalid("gates", problem));
        }
        for (index, run) in self.gates.iter().enumerate() {
            let key = |field| format!("gates[{index}].{field}");
            if !self.trunks.iter().any(|trunk| trunk.id == run.trunk) {
                return Err(missing(key("trunk"), "trunks", run.trunk));
            }
            if run.count == 0 {
                return Err(ConfigError::invalid(key("count"), "a run holds at least one gate"));
            }
            if run.gates().count() < usize::from(run.count) {
                let problem = "the run goes past the last id or address; start it lower or shorten it";
                return Err(ConfigError::invalid(key("count"), problem));
            }
        }
        check_unique("gates.first_id", self.each_gate().map(|gate| gate.id))?;
        check_unique("gates.first_address", self.each_gate().map(|gate| gate.address))?;
        let highest = (usize::from(u16::MAX) + 1 - count).min(u16::MAX.into());
        match self.rtp.first_port {
            Some(port) if !(1..=highest).contains(&port.into()) => Err(ConfigError::invalid(
                "rtp.first_port",
                format!("for {count} gates write 1 to {highest}, or remove the key to pick free ports"),
            )),
            _ => Ok(()),
        }
    }
}

fn check_name(key: &str, name: &str) -> Result<(), ConfigError> {
    if name.len() > LONGEST_NAME {
        return Err(ConfigError::invalid(key, format!("{name:?} is over {LONGEST_NAME} bytes; shorten it")));
    }
    Ok(())
}

fn missing(key: String, section: &str, id: impl std::fmt::Display) -> ConfigError {
    ConfigError::invalid(key, format!("no [[{section}]] section has the id {id}; add one or correct this"))
}

impl Validate for Config {
    fn validate(&self) -> Result<(), ConfigError> {
        if self.network.port() == 0 {
            return Err(ConfigError::invalid("network", "write the port that the network listens on, not 0"));
        }
        if self.state_file.as_ref().is_some_and(|file| file.file_name().is_none()) {
            return Err(ConfigError::invalid("state_file", "name a file, such as \"dac-state.json\""));
        }
        self.validate_objects()?;
        self.trunks.iter().enumerate().try_for_each(|(index, trunk)| self.validate_trunk(index, trunk))?;
        self.validate_gates()
    }
}

#[cfg(test)]
mod tests {
    use r6dc_service::config::parse;

    use super::*;

    #[test]
    fn the_example_describes_the_demo_region() {
        let config: Config = parse(EXAMPLE.as_bytes()).unwrap();
        let gates: Vec<_> = config.each_gate().map(|gate| (gate.id.get(), gate.address.get())).collect();
        assert_eq!((gates.len(), gates[0], gates[18]), (19, (1, 101_900_001), (22, 101_900_022)));
        assert_eq!((config.listen, config.network), (default_listen(), default_network()));
    }

    #[test]
    fn a_mistake_names_its_key() {
        let second_run = "count = 16\n[[gates]]\ntrunk = 1\nfirst_id = 16\nfirst_address = \"101900101\"";
        for (right, wrong, expected) in [
            ("handler = 1", "handler = 9", "trunks[0].handler: no [[handlers]] section has the id 9"),
            ("organisation = 1", "organisation = 9", "trunks[0].organisation"),
            ("trunk = 1", "trunk = 9", "gates[0].trunk"),
            ("kind = \"trunk\"", "kind = \"terminal\"", "trunks[0].kind"),
            ("dac-state.json", "", "state_file: name a file"),
            ("count = 16", "count = 0", "gates[0].count"),
            ("count = 16", "count = 5000", "at most 4096 gates"),
            ("count = 16", second_run, "gates.first_id: 16 is used twice"),
            ("first_id = 1\n", "first_id = 65530\n", "gates[0].count"),
            ("101900001", "999999990", "gates[0].count"),
            ("# first_port = 7200", "first_port = 65521", "rtp.first_port: for 19 gates write 1 to 65517"),
            ("cell = 16", "cel = 16", "unknown field `cel`"),
        ] {
            let error = parse::<Config>(EXAMPLE.replace(right, wrong).as_bytes()).unwrap_err().to_string();
            assert!(error.contains(expected), "{wrong}: {error}");
        }
    }
}
