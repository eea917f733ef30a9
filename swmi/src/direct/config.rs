//! The `[[gateway]]` tables of `network.toml`.

use r6dc_dmo_gateway::{GatewayAddress, GatewayTimers, Kind, RadioTimers};
use r6dc_service::config::{ConfigError, check_unique};
use serde::Deserialize;

use crate::{Config, RadioConfig};

/// A direct-mode gateway. Its radios name it, and it stands in their cell.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GatewayConfig {
    pub address: u16,
    #[serde(default, rename = "type")]
    pub kind: Kind,
    #[serde(default)]
    pub timers: GatewayTimers,
    #[serde(default)]
    pub radio_timers: RadioTimers,
}

impl Config {
    pub(crate) fn check_gateways(&self) -> Result<(), ConfigError> {
        check_unique("gateway.address", self.gateways.iter().map(|gateway| gateway.address))?;
        for GatewayConfig { address, timers, radio_timers, .. } in &self.gateways {
            let invalid = |key: &str, problem: String| {
                ConfigError::invalid(format!("gateway.{key} (gateway {address})"), problem)
            };
            let last = GatewayAddress::MAX.get();
            if u32::from(*address) > last {
                return Err(invalid("address", format!("give a number from 0 to {last}")));
            }
            timers.validate().map_err(|error| invalid(&format!("timers.{}", error.name), error.problem))?;
            radio_timers
                .validate()
                .map_err(|error| invalid(&format!("radio_timers.{}", error.name), error.problem))?;
        }
        self.radios.iter().try_for_each(|radio| self.check_direct_radio(radio))
    }

    fn check_direct_radio(&self, radio: &RadioConfig) -> Result<(), ConfigError> {
        let Some(gateway) = radio.gateway else { return Ok(()) };
        let invalid = |key: &str, problem: String| {
            Err(ConfigError::invalid(format!("radio.{key} (radio {})", radio.address), problem))
        };
        let first = self.radios.iter().find(|other| other.gateway == radio.gateway).unwrap_or(radio);
        let home = first.address.base_network();
        if self.gateways.iter().all(|known| known.address != gateway) {
            invalid("gateway", format!("there is no gateway {gateway}; add a [[gateway]] table"))
        } else if radio.cell != first.cell {
            invalid("cell", format!("gateway {gateway} stands in cell {}, with its first radio", first.cell))
        } else if radio.addresses().any(|address| address.base_network() != home) {
            invalid("address", format!("gateway {gateway} serves addresses that begin with {home:03}"))
        } else if radio.direct_mode {
            invalid("direct_mode", "a radio behind a gateway is always in direct mode; remove the key".into())
        } else {
            Ok(())
        }
    }
}
