//! The tokio driver. Small tasks own the sockets; one task owns the [`Dac`] and never waits for a peer.

mod circuit;
mod control;
mod driver;
mod line;
mod pump;
mod state_file;

use std::{
    collections::BTreeMap,
    hash::{BuildHasher, RandomState},
    net::SocketAddr,
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use r6dc_r6::i3::GateId;
use r6dc_service::{
    config::ConfigError,
    net::{BindError, bind_udp, listen_tcp},
    tls::Acceptor,
};
use tokio::{
    net::{TcpListener, UdpSocket},
    sync::{mpsc, oneshot, watch},
    task::JoinSet,
};
use tokio_util::sync::CancellationToken;
use tracing::error;

use self::driver::{Driver, Input};
use crate::{Config, Dac, Fault, FaultError, State, StateError};

/// Inputs that wait for the driver, in each of its two queues. When one is full, its sockets are not read.
const INBOX: usize = 1024;

/// Why a DAC cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    #[error(transparent)]
    Bind(#[from] BindError),
    #[error(transparent)]
    Certificate(#[from] ConfigError),
    #[error(
        "cannot use the state file {}: {problem}; restore it, or delete it to start from the configuration",
        path.display()
    )]
    State { path: PathBuf, problem: StateError },
}

/// Causes the isolations of 6.1 in a running [`Server`].
#[derive(Debug, Clone)]
pub struct Faults(mpsc::Sender<Input>);

impl Faults {
    /// Returns once the fault is in force. See [`Dac::cause_fault`].
    pub async fn cause(&self, fault: Fault, duration: Duration) -> Result<(), FaultError> {
        let (outcome, answer) = oneshot::channel();
        self.0.send(Input::Fault { fault, duration, outcome }).await.or(Err(FaultError::Stopped))?;
        answer.await.or(Err(FaultError::Stopped))?
    }
}

/// A DAC whose ports are open.
#[derive(Debug)]
pub struct Server {
    config: Config,
    state: State,
    to_control: mpsc::Sender<Input>,
    control: mpsc::Receiver<Input>,
    listener: TcpListener,
    tls: Option<Acceptor>,
    address: SocketAddr,
    circuits: BTreeMap<GateId, (std::net::UdpSocket, SocketAddr)>,
}

impl Server {
    /// Reads the state file, and opens the I3 port and each gate's RTP port. `config` must have passed validation.
    pub async fn bind(config: Config) -> Result<Self, StartError> {
        let state = match &config.state_file {
            Some(path) => state_file::read(path)
                .await
                .map_err(|problem| StartError::State { path: path.clone(), problem })?,
            None => State::default(),
        };
        let tls = config.acceptor()?;
        let (listener, address) = listen_tcp("R6-I3", config.listen).await?;
        let mut circuits = BTreeMap::new();
        for (gate, offset) in config.each_gate().zip(0..=u16::MAX) {
            let port = config.rtp.first_port.map_or(0, |first| first.saturating_add(offset));
            let purpose = format!("the voice circuit of gate {}", gate.id);
            circuits.insert(gate.id, bind_udp(&purpose, SocketAddr::new(config.rtp.ip, port))?);
        }
        // Control has a queue of its own, so that voice never stands behind it.
        let (to_control, control) = mpsc::channel(INBOX);
        Ok(Self { config, state, to_control, control, listener, tls, address, circuits })
    }

    pub fn faults(&self) -> Faults {
        Faults(self.to_control.clone())
    }

    /// Where the DCS connects.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Each gate's RTP port.
    pub fn circuits(&self) -> impl Iterator<Item = (GateId, SocketAddr)> {
        self.circuits.iter().map(|(&gate, &(_, address))| (gate, address))
    }

    /// Serves until `stop` is cancelled. Every socket is closed and the state is saved when it returns.
    pub async fn run(self, stop: CancellationToken) {
        let Self { config, state, to_control, control, listener, tls, address, circuits } = self;
        let seed = RandomState::new().hash_one(address) as u32;
        let (to_file, states) = watch::channel(state.clone());
        let writer = config.state_file.clone().map(|path| tokio::spawn(state_file::keep(path, states)));
        let dac = Dac::restore(Instant::now(), &config, state, seed, |gate| circuits[&gate].1);
        let (to_media, media) = mpsc::channel(INBOX);

        let mut tasks = JoinSet::new();
        let patience = config.timers.t100.get() + config.timers.t101.get();
        tasks.spawn(control::accept(listener, tls, patience, to_control.clone()));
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

        // Until tokio has seen a socket writable, it refuses to send on it. A fault shows at the first packet.
        for socket in sockets.values() {
            let _ = socket.writable().await;
        }

        let mut driver = Driver::new(dac, sockets, to_control, to_file);
        stop.run_until_cancelled(driver.run(control, media)).await;
        driver.shut_down().await;
        tasks.shutdown().await;
        if let Some(writer) = writer
            && let Err(cause) = writer.await
        {
            error!("the state file may be out of date: {cause}");
        }
    }
}
