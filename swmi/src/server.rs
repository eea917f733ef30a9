//! Runs a simulator in real time: one task owns it, and lines and the control API send it messages.

mod api;
mod lines;
#[cfg(test)]
mod tests;

use std::{
    net::SocketAddr,
    time::{Duration, Instant},
};

use r6dc_service::{
    net::{BindError, listen_tcp},
    sleep_until,
};
use tokio::{
    net::TcpListener,
    sync::{mpsc, oneshot},
};
use tokio_util::sync::CancellationToken;

use self::lines::Lines;
use crate::{Config, RadioStatus, Simulator};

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

    /// Runs `job` on the simulator's task, where it holds up voice: it must be short.
    async fn ask<T: Send + 'static>(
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
}

impl Server {
    /// `config` must have passed validation. Port 0 picks a free port.
    pub async fn bind(mut config: Config) -> Result<Self, BindError> {
        let (line_listener, line) = listen_tcp("the simulated network's lines", config.line_listen).await?;
        let (control_listener, control) =
            listen_tcp("the simulator's control API", config.control_listen).await?;
        (config.line_listen, config.control_listen) = (line, control);
        let (sender, jobs) = mpsc::channel(WAITING_JOBS);
        Ok(Self { config, line_listener, control_listener, handle: Handle { jobs: sender }, jobs })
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

    /// Serves until `stop` is cancelled.
    pub async fn run(self, stop: CancellationToken) {
        let Self { config, line_listener, control_listener, handle, mut jobs } = self;
        let stop = stop.child_token();
        let _stop_helpers = stop.clone().drop_guard();
        let api = axum::serve(control_listener, api::router(handle, config.token.clone()));
        tokio::spawn(api.with_graceful_shutdown(stop.clone().cancelled_owned()).into_future());

        let mut lines = Lines::listen(line_listener, stop.clone());
        let mut simulator = Simulator::new(Instant::now(), &config);
        tracing::info!(lines = %config.line_listen, control = %config.control_listen, "the simulated network is up");
        loop {
            tokio::select! {
                () = stop.cancelled() => return,
                () = sleep_until(simulator.poll_timeout()) => simulator.handle_timeout(Instant::now()),
                Some(input) = lines.next() => lines.handle_input(Instant::now(), input, &mut simulator),
                Some(job) = jobs.recv() => job(&mut simulator, Instant::now()),
            }
            lines.send_from(&mut simulator);
        }
    }
}
