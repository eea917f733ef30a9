//! The drivers that the daemons run, on one tokio runtime.

use std::{net::SocketAddr, time::Duration};

use anyhow::{Context, Result};
use futures_util::{StreamExt, stream::FuturesUnordered};
use r6dc_dcs::{DcsHandle, Driver, Store};
use tempfile::TempDir;
use tokio::{
    task::JoinHandle,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;

use crate::{
    Cost, PATIENCE, Stopwatch,
    load::{Load, Step},
    machines::DacThread,
    region::{self, GATES},
};

struct Centre {
    dcs: DcsHandle,
    driver: JoinHandle<()>,
    stop: CancellationToken,
}

impl Centre {
    fn start(dac: SocketAddr, store: Store) -> Self {
        let (driver, dcs, _no_audio_switch) = Driver::new(region::centre(dac), store);
        let stop = CancellationToken::new();
        Self { dcs, driver: tokio::spawn(driver.run(stop.clone())), stop }
    }

    async fn until_idle(&self, gates: u16) -> Result<()> {
        while !region::is_idle(&self.dcs.snapshot().await?.state, gates) {
            sleep(Duration::from_millis(1)).await;
        }
        Ok(())
    }

    async fn carry(&self, mut load: Load) -> Result<()> {
        let (mut events, mut commands) = (self.dcs.subscribe(None), FuturesUnordered::new());
        while !load.is_done() {
            while let Some(step) = load.poll_step() {
                commands.push(async {
                    match step {
                        Step::Dial(dial) => self.dcs.dial(dial).await.map(drop),
                        Step::HangUp(call) => self.dcs.hang_up(call).await,
                    }
                });
            }
            tokio::select! {
                Some(outcome) = commands.next() => outcome?,
                event = events.next() => load.handle_event(&event.context("the DCS stopped")?.event)?,
            }
        }
        self.until_idle(GATES).await
    }

    /// Returns once the history is written.
    async fn stop(self) -> Result<()> {
        self.stop.cancel();
        Ok(self.driver.await?)
    }
}

pub async fn place_calls(calls: u32) -> Result<Cost> {
    let stop = CancellationToken::new();
    let _stop_servers = stop.clone().drop_guard();
    let network = r6dc_swmi::Server::bind(region::network(GATES)?).await?;
    let mut config = region::dac(GATES)?;
    config.network = network.line_address();
    let dac = r6dc_dac::Server::bind(config).await?;
    let folder = TempDir::new()?;
    let centre = Centre::start(dac.address(), Store::open(folder.path()).await?);
    let radios = network.handle();
    tokio::spawn(network.run(stop.clone()));
    tokio::spawn(dac.run(stop));
    timeout(PATIENCE, radios.ready()).await.context("the radios did not register")??;
    timeout(PATIENCE, centre.until_idle(GATES)).await.context("the gates did not register")??;

    let stopwatch = Stopwatch::start();
    timeout(PATIENCE, centre.carry(Load::new(calls))).await.context("the run is stuck")??;
    centre.stop().await?;
    Ok(stopwatch.read())
}

/// The gates' lines stay in memory, as their sockets would need more files than a process may usually open.
pub async fn learn(gates: u16) -> Result<Cost> {
    let folder = TempDir::new()?;
    let store = Store::open(folder.path()).await?;
    let dac = DacThread::start(gates)?;

    let stopwatch = Stopwatch::start();
    let centre = Centre::start(dac.address, store);
    timeout(PATIENCE, centre.until_idle(gates)).await.context("the gates were not learnt")??;
    let cost = stopwatch.read();
    centre.stop().await?;
    dac.join().map(|()| cost)
}
