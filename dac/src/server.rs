//! The tokio driver. Small tasks own the sockets; one task owns the [`Dac`] and never waits for a peer.

mod circuit;
mod control;
mod driver;
mod line;
mod pump;

use std::{
    collections::BTreeMap,
    hash::{BuildHasher, RandomState},
    net::SocketAddr,
    sync::Arc,
    time::Instant,
};

use r6dc_r6::i3::GateId;
use r6dc_service::net::{BindError, bind_udp, listen_tcp};
use tokio::{
    net::{TcpListener, UdpSocket},
    sync::mpsc,
    task::JoinSet,
};
use tokio_util::sync::CancellationToken;
use tracing::error;

use self::driver::Driver;
use crate::{Config, Dac};

/// Inputs that wait for the driver, in each of its two queues. When one is full, its sockets are not read.
const INBOX: usize = 1024;

/// A DAC whose ports are open.
#[derive(Debug)]
pub struct Server {
    config: Config,
    listener: TcpListener,
    address: SocketAddr,
    circuits: BTreeMap<GateId, (std::net::UdpSocket, SocketAddr)>,
}

impl Server {
    /// Opens the I3 port and each gate's RTP port. `config` must have passed validation.
    pub async fn bind(config: Config) -> Result<Self, BindError> {
        let (listener, address) = listen_tcp("R6-I3", config.listen).await?;
        let mut circuits = BTreeMap::new();
        for (gate, offset) in config.each_gate().zip(0..=u16::MAX) {
            let port = config.rtp.first_port.map_or(0, |first| first.saturating_add(offset));
            let purpose = format!("the voice circuit of gate {}", gate.id);
            circuits.insert(gate.id, bind_udp(&purpose, SocketAddr::new(config.rtp.ip, port))?);
        }
        Ok(Self { config, listener, address, circuits })
    }

    /// Where the DCS connects.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Each gate's RTP port.
    pub fn circuits(&self) -> impl Iterator<Item = (GateId, SocketAddr)> {
        self.circuits.iter().map(|(&gate, &(_, address))| (gate, address))
    }

    /// Serves until `stop` is cancelled. Every socket is closed when it returns.
    pub async fn run(self, stop: CancellationToken) {
        let Self { config, listener, address, circuits } = self;
        let seed = RandomState::new().hash_one(address) as u32;
        let dac = Dac::new(Instant::now(), &config, seed, |gate| circuits[&gate].1);
        // Control has a queue of its own, so that voice never stands behind it.
        let (to_control, control) = mpsc::channel(INBOX);
        let (to_media, media) = mpsc::channel(INBOX);

        let mut tasks = JoinSet::new();
        let patience = config.timers.t100.get() + config.timers.t101.get();
        tasks.spawn(control::accept(listener, patience, to_control.clone()));
        let mut sockets = BTreeMap::new();
        for (gate, (socket, _)) in circuits {
            match UdpSocket::from_std(socket).map(Arc::new) {
                Ok(socket) => {
                    tasks.spawn(circuit::receive(gate, socket.clone(), to_media.clone()));
                    tasks.spawn(line::keep_open(gate, config.network, to_media.clone()));
                    sockets.insert(gate, socket);
                }
                Err(cause) => error!(%gate, "the gate stays out of service, as its RTP port failed: {cause}"),
            }
        }

        let mut driver = Driver::new(dac, sockets, to_control);
        stop.run_until_cancelled(driver.run(control, media)).await;
        driver.shut_down().await;
        tasks.shutdown().await;
    }
}
