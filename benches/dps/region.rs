//! The network and the DAC behind the measured centre: one line gate for each talkgroup, and one radio.

use std::{
    collections::HashMap,
    net::SocketAddr,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use futures_util::{SinkExt, StreamExt};
use r6dc_air::bearer::Tti;
use r6dc_dac::Dac;
use r6dc_r6::i3::{DacCodec, DacMessage, GateId};
use r6dc_service::config::parse;
use r6dc_swmi::Simulator;
use r6dc_tetrapol::Address;
use tokio::{net::TcpListener, time::timeout};
use tokio_util::{codec::Framed, task::AbortOnDropHandle};

use crate::process::ANY_PORT;

pub const RADIO: Option<Address> = Address::new(101_510_001);

/// The centre's name for a talkgroup, counting from 0.
pub fn channel(index: usize) -> String {
    format!("bench-tg-{}", index + 1)
}

pub fn network(groups: usize) -> Result<r6dc_swmi::Config> {
    let ids: Vec<_> = (1..=groups).collect();
    let tables: String = ids.iter().map(|id| format!("{{ id = {id}, coverage = 1 }},")).collect();
    let file = format!(
        r#"
        line_listen = "127.0.0.1:0"
        control_listen = "127.0.0.1:0"
        token = "the-benchmark-never-opens-the-control-api"
        centre = "101900000"
        radio = [{{ address = "101510001", cell = 1, group = 1, service = "fire" }}]
        [network]
        base_network = 101
        cell = [{{ id = 1 }}, {{ id = 16, line = true }}]
        coverage = [{{ id = 1, cells = [1, 16] }}]
        group = [{tables}]
        subscriber = [
            {{ address = "101510001", groups = [1] }},
            {{ address = "101900001", count = {groups}, groups = {ids:?}, implicit_address = "101900000" }},
        ]"#
    );
    Ok(parse(file.as_bytes())?)
}

pub fn dac(gates: usize, network: SocketAddr) -> Result<r6dc_dac::Config> {
    let file = format!(
        r#"
        name = "Benchmark"
        listen = "127.0.0.1:0"
        network = "{network}"
        rtp = {{ ip = "127.0.0.1" }}
        handlers = [{{ id = 1, name = "Lines", cell = 16, access = "line" }}]
        organisations = [{{ id = 1, name = "Control room", serves = 1 }}]
        trunks = [{{ id = 1, name = "Pool", handler = 1, organisation = 1, services = ["talkgroup"] }}]
        gates = [{{ trunk = 1, first_id = 1, first_address = "101900001", count = {gates} }}]"#
    );
    Ok(parse(file.as_bytes())?)
}

/// A real DAC and network for call control, whose gates' circuits are played by the benchmark.
pub struct VoicelessDac {
    pub address: SocketAddr,
    _task: AbortOnDropHandle<()>,
}

impl VoicelessDac {
    pub async fn start(circuits: &[SocketAddr]) -> Result<Self> {
        let (now, listener) = (Instant::now(), TcpListener::bind(ANY_PORT).await?);
        let address = listener.local_addr()?;
        let mut side = NetworkSide {
            network: Simulator::new(now, &network(circuits.len())?),
            dac: Dac::new(now, &dac(circuits.len(), address)?, 0, |gate| {
                circuits[usize::from(gate.get()) - 1]
            }),
            lines: HashMap::new(),
            gates: HashMap::new(),
        };
        // Before the centre connects: this takes longer than it waits for an answer.
        side.register()?;
        let task = tokio::spawn(async move {
            if let Err(error) = side.serve(listener).await {
                eprintln!("the DAC stopped: {error:#}");
            }
        });
        Ok(Self { address, _task: AbortOnDropHandle::new(task) })
    }
}

struct NetworkSide {
    dac: Dac,
    network: Simulator,
    lines: HashMap<GateId, Tti>,
    gates: HashMap<Tti, GateId>,
}

impl NetworkSide {
    fn register(&mut self) -> Result<()> {
        for gate in self.dac.gates().collect::<Vec<_>>() {
            let line = self.network.open_line().context("the network has too few lines")?;
            self.lines.insert(gate, line);
            self.gates.insert(line, gate);
            self.dac.handle_line_up(Instant::now(), gate);
            self.advance()?;
        }
        Ok(())
    }

    fn advance(&mut self) -> Result<()> {
        let now = Instant::now();
        self.network.handle_timeout(now);
        self.dac.handle_timeout(now);
        loop {
            if let Some((line, downlink)) = self.network.poll_transmit() {
                self.dac.handle_downlink(now, self.gates[&line], downlink);
            } else if let Some((gate, uplink)) = self.dac.poll_uplink() {
                self.network.handle_uplink(now, self.lines[&gate], uplink)?;
            } else if self.dac.poll_datagram().is_none() && self.dac.poll_event().is_none() {
                return Ok(());
            }
        }
    }

    async fn serve(mut self, listener: TcpListener) -> Result<()> {
        let (socket, peer) = listener.accept().await?;
        socket.set_nodelay(true)?;
        let mut link = Framed::new(socket, DacCodec);
        self.dac.handle_connect(
            Instant::now(),
            peer.ip(),
            link.next().await.context("no first message")???,
        )?;
        loop {
            self.advance()?;
            while let Some(message) = self.dac.poll_message() {
                link.feed(message).await?;
            }
            SinkExt::<DacMessage>::flush(&mut link).await?;
            match timeout(Duration::from_millis(20), link.next()).await {
                Ok(Some(Ok(message))) => self.dac.handle_message(Instant::now(), message?),
                // The centre has been stopped.
                Ok(_) => return Ok(()),
                Err(_) => {}
            }
        }
    }
}
