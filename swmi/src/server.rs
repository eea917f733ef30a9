//! Runs a simulator in real time: one task owns it, and lines and the control API send it messages.

mod api;
mod lines;
#[cfg(test)]
mod tests;

use std::{
    collections::BTreeSet,
    net::SocketAddr,
    time::{Duration, Instant},
};

use r6dc_service::{
    net::{BindError, listen_tcp},
    sleep_until,
};
use r6dc_tetrapol::Address;
use tokio::{
    net::TcpListener,
    sync::{mpsc, oneshot, watch},
};
use tokio_util::sync::CancellationToken;

pub use self::api::openapi_document;
use self::lines::Lines;
use crate::{Action, Config, Fault, RadioError, RadioStatus, Simulator};

/// Requests that wait for the simulator. When it is full, their senders wait.
const WAITING_JOBS: usize = 64;

type Job = Box<dyn FnOnce(&mut Simulator, Instant) + Send>;

/// The server no longer runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the simulated network has stopped")]
pub struct Stopped;

/// Reaches a server's simulator. Its calls are answered while [`Server::run`] runs.
#[derive(Debug, Clone)]
pub struct Handle {
    jobs: mpsc::Sender<Job>,
}

impl Handle {
    /// Waits until every radio is registered and on its group, and lists them in order of address.
    pub async fn ready(&self) -> Result<Vec<RadioStatus>, Stopped> {
        while !self.ask(|simulator, _| simulator.is_ready()).await? {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
        self.radios().await
    }

    /// In order of address.
    pub async fn radios(&self) -> Result<Vec<RadioStatus>, Stopped> {
        self.ask(|simulator, _| simulator.radios().collect()).await
    }

    /// Gives the radio's state just after it took the action.
    pub async fn act(
        &self,
        address: Address,
        action: Action,
    ) -> Result<Result<RadioStatus, RadioError>, Stopped> {
        self.ask(move |simulator, now| {
            simulator.handle_action(now, address, action)?;
            simulator.radio(address)
        })
        .await
    }

    /// Runs `job` on the simulator's task, where it holds up voice: it must be short.
    pub async fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Simulator, Instant) -> T + Send + 'static,
    ) -> Result<T, Stopped> {
        let (reply, answer) = oneshot::channel();
        let job: Job = Box::new(move |simulator, now| _ = reply.send(job(simulator, now)));
        self.jobs.send(job).await.map_err(|_| Stopped)?;
        answer.await.map_err(|_| Stopped)
    }
}

/// A simulated network whose ports are open.
#[derive(Debug)]
pub struct Server {
    config: Config,
    line_listener: TcpListener,
    control_listener: TcpListener,
    handle: Handle,
    jobs: mpsc::Receiver<Job>,
    /// The DAC's gates, once somebody applies the faults beyond the network.
    gates: Option<BTreeSet<u16>>,
    outer_faults: watch::Sender<Vec<Fault>>,
}

impl Server {
    /// `config` must have passed validation. Port 0 picks a free port.
    pub async fn bind(mut config: Config) -> Result<Self, BindError> {
        let (line_listener, line) = listen_tcp("the simulated network's lines", config.line_listen).await?;
        let (control_listener, control) =
            listen_tcp("the simulator's control API", config.control_listen).await?;
        (config.line_listen, config.control_listen) = (line, control);
        let (sender, jobs) = mpsc::channel(WAITING_JOBS);
        Ok(Self {
            config,
            line_listener,
            control_listener,
            handle: Handle { jobs: sender },
            jobs,
            gates: None,
            outer_faults: watch::Sender::default(),
        })
    }

    pub fn line_address(&self) -> SocketAddr {
        self.config.line_listen
    }

    pub fn control_address(&self) -> SocketAddr {
        self.config.control_listen
    }

    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    /// Lets `/faults` take the kinds that strike the centre, or a DAC with these gates. The caller applies
    /// them: the receiver always holds those in force.
    pub fn delegate_faults(&mut self, gates: BTreeSet<u16>) -> watch::Receiver<Vec<Fault>> {
        self.gates = Some(gates);
        self.outer_faults.subscribe()
    }

    /// Serves until `stop` is cancelled.
    pub async fn run(self, stop: CancellationToken) {
        let Self { mut config, line_listener, control_listener, handle, mut jobs, gates, outer_faults } =
            self;
        let stop = stop.child_token();
        let _stop_helpers = stop.clone().drop_guard();
        let api = axum::serve(control_listener, api::router(handle, config.token.clone(), gates));
        tokio::spawn(api.with_graceful_shutdown(stop.clone().cancelled_owned()).into_future());

        let mut lines = Lines::listen(line_listener, stop.clone());
        // A DAC that outlives the network must not take new messages for copies of old ones.
        config.network.first_mail_id = fastrand::u32(..);
        let mut simulator = Simulator::new(Instant::now(), &config);
        tracing::info!(lines = %config.line_listen, control = %config.control_listen, "the simulated network is up");
        loop {
            tokio::select! {
                () = stop.cancelled() => return,
                () = sleep_until(simulator.poll_timeout()) => simulator.handle_timeout(Instant::now()),
                Some(input) = lines.next() => lines.handle_input(Instant::now(), input, &mut simulator),
                Some(job) = jobs.recv() => job(&mut simulator, Instant::now()),
            }
            let faults = || simulator.faults(Instant::now()).map(|active| active.fault);
            lines.set_cut(faults().any(|fault| fault == Fault::EVERY_LINE));
            let outer: Vec<_> = faults().filter(|fault| fault.is_beyond_network()).collect();
            if *outer_faults.borrow() != outer {
                outer_faults.send_replace(outer);
            }
            lines.send_from(&mut simulator);
        }
    }
}
