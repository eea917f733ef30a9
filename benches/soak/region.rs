//! The three daemons, each a process of the built `r6dc`.

use anyhow::{Result, ensure};
use tokio::{net::TcpStream, sync::RwLock};

use crate::{
    relay::Relay,
    shared::{
        api::{Api, TOKEN, items},
        process::{Process, free_tcp_port},
    },
};

pub const DAEMONS: [&str; 3] = ["serve", "dac", "swmi"];
const FIRST_RADIO: usize = 101_510_001;

/// Each position has a talkgroup with one radio, and shares a quiet talkgroup with its neighbour.
#[derive(Clone, Copy)]
pub struct Size {
    pub positions: usize,
}

impl Size {
    pub fn gates(self) -> usize {
        2 * self.positions
    }

    pub fn groups(self) -> usize {
        self.positions + self.positions.div_ceil(2)
    }
}

/// The centre's name for a talkgroup, counting from 0.
pub fn channel(group: usize) -> String {
    format!("soak-tg-{}", group + 1)
}

pub fn radio(group: usize) -> String {
    (FIRST_RADIO + group).to_string()
}

/// What the load uses.
pub struct Region {
    pub size: Size,
    pub centre: Api,
    pub simulator: Api,
    pub relay: Relay,
    /// Written while R6-I3 is cut, and read while a call is set up or released, which needs the link.
    pub link: RwLock<()>,
}

impl Region {
    /// Gives the processes in the order of [`DAEMONS`], once every gate and radio has registered.
    pub async fn start(size: Size) -> Result<(Self, [Process; 3])> {
        let (lines, control) = (free_tcp_port()?, free_tcp_port()?);
        let file = format!("line_listen = \"{lines}\"\ncontrol_listen = \"{control}\"\n{}", network(size));
        let (mut swmi, simulator) = (Process::daemon("swmi", &file)?, Api::simulator(control)?);
        swmi.until(async || {
            let radios = simulator.get("radios").await?;
            ensure!(
                items(&radios["items"]).iter().all(|it| it["registered"] == true),
                "radios are unregistered"
            );
            Ok(())
        })
        .await?;

        let i3 = free_tcp_port()?;
        let mut dac =
            Process::daemon("dac", &format!("listen = \"{i3}\"\nnetwork = \"{lines}\"\n{}", dac(size)))?;
        dac.until(async || Ok(TcpStream::connect(i3).await?)).await?;

        let (relay, api) = (Relay::start(i3).await?, free_tcp_port()?);
        let file = format!(
            r#"
            listen = "{api}"
            token = "{TOKEN}"
            network = [{{ id = "soak", name = "Soak", dac = "{}" }}]"#,
            relay.address
        );
        let mut centre = Process::daemon("serve", &file)?;
        let region = Self { size, centre: Api::centre(api)?, simulator, relay, link: RwLock::default() };
        centre.until(async || region.check_gates(None).await).await?;
        Ok((region, [centre, dac, swmi]))
    }

    /// Fails unless the link is up, every gate is registered, and so many are `free`.
    pub async fn check_gates(&self, free: Option<usize>) -> Result<()> {
        let state = self.centre.get("state").await?;
        let (network, groups) = (&state["networks"][0], items(&state["channels"]).len());
        ensure!(
            network["link"] == "up" && groups >= self.size.groups(),
            "the centre has not learnt the network"
        );
        let gates = items(&network["gates"]).iter().filter(|gate| gate["registered"] == true);
        let (registered, idle) =
            (gates.clone().count(), gates.filter(|gate| gate["state"] == "free").count());
        ensure!(registered == self.size.gates(), "only {registered} gates are registered");
        ensure!(free.is_none_or(|free| free == idle), "{idle} of {registered} gates are free");
        Ok(())
    }
}

fn network(size: Size) -> String {
    let (ids, gates): (Vec<_>, _) = ((1..=size.groups()).collect(), size.gates());
    let groups: String = ids.iter().map(|id| format!("{{ id = {id}, coverage = 1 }},")).collect();
    let (mut radios, mut subscribers) = (String::new(), String::new());
    for (address, id) in (0..size.positions).map(radio).zip(&ids) {
        radios += &format!(
            r#"{{ address = "{address}", cell = 1, group = {id}, service = "fire", bearer = "line" }},"#
        );
        subscribers += &format!(r#"{{ address = "{address}", groups = [{id}] }},"#);
    }
    format!(
        r#"
        token = "{TOKEN}"
        centre = "101900000"
        radio = [{radios}]
        [network]
        base_network = 101
        cell = [{{ id = 1 }}, {{ id = 16, line = true }}]
        coverage = [{{ id = 1, cells = [1, 16] }}]
        group = [{groups}]
        subscriber = [
            {subscribers}
            {{ address = "101900001", count = {gates}, groups = {ids:?}, implicit_address = "101900000" }},
        ]"#
    )
}

fn dac(size: Size) -> String {
    format!(
        r#"
        name = "Soak"
        rtp.ip = "127.0.0.1"
        handlers = [{{ id = 1, name = "Lines", cell = 16, access = "line" }}]
        organisations = [{{ id = 1, name = "Control room", serves = 1 }}]
        gates = [{{ trunk = 1, first_id = 1, first_address = "101900001", count = {} }}]
        [[trunks]]
        id = 1
        name = "Pool"
        handler = 1
        organisation = 1
        services = ["private", "talkgroup", "sms"]"#,
        size.gates()
    )
}
