//! The network and the DAC of one run, and how hard it is driven. All of it varies with the seed.

use std::{
    net::{Ipv4Addr, SocketAddr},
    time::Duration,
};

use r6dc_dac::GateId;
use r6dc_dcs::{ChannelId, DcsConfig, NetworkConfig};
use r6dc_tetrapol::{Address, GroupId, OpenChannelId};

use crate::chance::Chance;

pub(crate) const NETWORK: &str = "main";
pub(crate) const HOST: Ipv4Addr = Ipv4Addr::LOCALHOST;
pub(crate) const DPS: SocketAddr = SocketAddr::new(std::net::IpAddr::V4(HOST), 5000);
pub(crate) const GROUPS: [GroupId; 3] = [group(101), group(102), group(103)];
/// The first three each have one of the groups in cell 1, and the others in cell 2.
pub(crate) const RADIOS: [Address; 6] = [radio(1), radio(2), radio(3), radio(4), radio(5), radio(6)];
pub(crate) const OPEN_CHANNEL: OpenChannelId = OpenChannelId::new(1).expect("it is in range");
pub(crate) const MERGE_CHANNEL: OpenChannelId = OpenChannelId::new(10).expect("it is in range");

const fn group(number: u16) -> GroupId {
    GroupId::new(number).expect("it is in range")
}

const fn radio(number: u32) -> Address {
    Address::new(101_510_000 + number).expect("it has nine digits")
}

pub(crate) fn channel_of(group: GroupId) -> ChannelId {
    format!("{NETWORK}-tg-{group}").into()
}

pub(crate) fn circuit(gate: GateId) -> SocketAddr {
    (HOST, gate.get()).into()
}

pub(crate) struct Region {
    pub network: r6dc_swmi::Config,
    pub dac: r6dc_dac::Config,
    pub dcs: DcsConfig,
    /// Timers fire on multiples of this, and so a little late.
    pub grain: Duration,
    /// Of R6-I3, each way.
    pub latency: Duration,
    /// It has no quiet hours.
    pub is_hectic: bool,
}

impl Region {
    pub fn draw(chance: &mut Chance, seed: u64) -> Self {
        // One region in 16 has the radios of cell 1 behind a direct-mode gateway.
        let gateway = ["gate", "1a", "1b"].get((seed / 16 % 3) as usize).filter(|_| seed % 16 == 3);
        let is_on_air = chance.percent(3);
        let mut network = include_str!("region.toml")
            .replace("{channels}", chance.of(&["3", "4", "8"]))
            .replace("{encrypted}", if chance.percent(5) { "true" } else { "false" })
            .replace("{emergency}", chance.of(&["single_site", "single_site", "crisis", "none"]))
            .replace("{ask}", chance.of(&["true", "false"]));
        let bearer = if is_on_air { "radio" } else { "line" };
        for (place, address) in RADIOS.iter().enumerate() {
            let (cell, group) = (1 + place / 3, GROUPS[place % 3]);
            let button = chance.of(&["network", "network", "network", "local", "status"]);
            network += &format!(
                "[[radio]]\naddress = '{address}'\ncell = {cell}\ngroup = {group}\nservice = 'fire'\n\
                 bearer = '{bearer}'\nemergency = '{button}'\n"
            );
            if gateway.is_some() && cell == 1 {
                network += "gateway = 1\n";
            }
        }
        network.extend(gateway.map(|kind| format!("[[gateway]]\naddress = 1\ntype = '{kind}'\n")));
        let mut network: r6dc_swmi::Config = parse(&network);
        network.lines_only = !is_on_air;
        network.traffic.seed = chance.number().into();
        let mut dcs = NetworkConfig::new(NETWORK, "dac:1");
        dcs.merge_channels = vec![MERGE_CHANNEL];
        dcs.bar_when_unattended = chance.percent(30);
        let grain = if is_on_air { 5 } else { chance.of(&[2, 10, 20, 20, 20, 20, 20, 20]) };
        Self {
            network,
            dac: parse(&dac(chance.of(&[4, 4, 5, 6]), is_on_air)),
            dcs: DcsConfig { networks: vec![dcs], circuits: Some(DPS), ..DcsConfig::default() },
            grain: Duration::from_millis(grain),
            latency: Duration::from_millis(chance.of(&[0, 1, 20, 150])),
            is_hectic: chance.percent(25),
        }
    }
}

fn dac(line_gates: u8, has_radio_gates: bool) -> String {
    let mut text = format!(
        "organisations = [{{ id = 1, serves = 1 }}]
        [[handlers]]\nid = 1\ncell = 16\naccess = 'line'
        [[trunks]]\nid = 1\nhandler = 1\norganisation = 1
        [[gates]]\ntrunk = 1\nfirst_id = 1\nfirst_address = '101900001'\ncount = {line_gates}\n"
    );
    if has_radio_gates {
        text += "[[handlers]]\nid = 2\ncell = 2\naccess = 'radio'
        [[trunks]]\nid = 2\nhandler = 2\norganisation = 1
        [[gates]]\ntrunk = 2\nfirst_id = 7\nfirst_address = '101900007'\ncount = 2\n";
    }
    text
}

fn parse<T: serde::de::DeserializeOwned + r6dc_service::config::Validate>(text: &str) -> T {
    r6dc_service::config::parse(text.as_bytes()).expect("the region's own files are valid")
}
