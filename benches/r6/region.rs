//! The network, the DAC and the centre that are measured.

use std::net::SocketAddr;

use anyhow::Result;
use r6dc_dcs::{DcsConfig, GateState, LinkState, NetworkConfig, State};
use r6dc_service::config::parse;
use r6dc_tetrapol::Address;

pub const NETWORK: &str = "bench";
pub const CALLS_AT_ONCE: usize = 128;
/// A call has ended for its user a moment before its gate is free, and its radio.
pub const GATES: u16 = 256;
const RADIOS: u32 = 512;
const FIRST_RADIO: u32 = 101_510_001;

pub fn radios() -> impl Iterator<Item = Address> {
    (FIRST_RADIO..FIRST_RADIO + RADIOS).filter_map(Address::new)
}

pub fn network(gates: u16) -> Result<r6dc_swmi::Config> {
    let file = format!(
        r#"
        line_listen = "127.0.0.1:0"
        control_listen = "127.0.0.1:0"
        token = "the-benchmark-never-opens-the-control-api"
        centre = "101900000"
        answer = {{ automatic = true, after = 0.001 }}
        radio = [{{ address = "{FIRST_RADIO}", count = {RADIOS}, cell = 1, service = "fire", bearer = "line" }}]
        [network]
        base_network = 101
        cell = [{{ id = 1 }}, {{ id = 16, line = true }}]
        coverage = [{{ id = 1, cells = [1, 16] }}]
        group = [{{ id = 101, coverage = 1 }}]
        subscriber = [
            {{ address = "{FIRST_RADIO}", count = {RADIOS} }},
            {{ address = "101900001", count = {gates}, groups = [101], implicit_address = "101900000" }},
        ]"#
    );
    Ok(parse(file.as_bytes())?)
}

pub fn dac(gates: u16) -> Result<r6dc_dac::Config> {
    let file = format!(
        r#"
        name = "Benchmark"
        listen = "127.0.0.1:0"
        network = "127.0.0.1:7100"
        rtp = {{ ip = "127.0.0.1" }}
        handlers = [{{ id = 1, name = "Lines", cell = 16, access = "line" }}]
        organisations = [{{ id = 1, name = "Control room", serves = 1 }}]
        trunks = [{{ id = 1, name = "Pool", handler = 1, organisation = 1, services = ["private", "talkgroup"] }}]
        gates = [{{ trunk = 1, first_id = 1, first_address = "101900001", count = {gates} }}]"#
    );
    Ok(parse(file.as_bytes())?)
}

pub fn centre(dac: SocketAddr) -> DcsConfig {
    DcsConfig { networks: vec![NetworkConfig::new(NETWORK, dac)], ..DcsConfig::default() }
}

/// Whether the DCS knows this many gates, all registered and free.
pub fn is_idle(state: &State, gates: u16) -> bool {
    let up = state.networks.iter().filter(|network| network.link == LinkState::Up);
    let free =
        up.flat_map(|network| &network.gates).filter(|gate| gate.registered && gate.state == GateState::Free);
    free.count() == usize::from(gates)
}
