//! Starting and stopping the whole centre.

#[cfg(test)]
mod tests;

use std::{io, net::SocketAddr, sync::Arc, time::Duration};

use axum::{Router, serve::ListenerExt};
use r6dc_dcs::{DcsConfig, DcsHandle, Driver, MediaOrder, Store, StoreError};
use r6dc_dps_media::Dps;
use r6dc_recorder::{Parts, Recorder, Report};
use r6dc_service::{
    config::{ConfigError, Validate},
    net::{BindError, bind_udp, listen_tcp},
};
use tokio::{
    net::TcpListener,
    sync::{mpsc, watch},
};
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::{
    Config, media, position,
    recording::{self, CurrentNames},
    routes::{self, Centre},
};

/// How long a request may hold up the shutdown.
const GRACE: Duration = Duration::from_secs(1);

/// Why the centre cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServerError {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Bind(#[from] BindError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("cannot start the audio switch: {0}")]
    Media(io::Error),
    #[error("cannot start the recorder: {0}")]
    Recorder(io::Error),
    #[error("the {0} has stopped unexpectedly")]
    Stopped(&'static str),
}

/// A centre that holds its ports and its database, and is ready to run.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    rtp_address: SocketAddr,
    router: Router,
    driver: Driver,
    dcs: DcsHandle,
    dps: Dps,
    recorder: Recorder,
    recorder_reports: mpsc::UnboundedReceiver<Report>,
    names: CurrentNames,
    orders: mpsc::Receiver<MediaOrder>,
    position_cut: watch::Sender<bool>,
    /// Ends the media thread, even if the server never runs.
    stop: DropGuard,
}

impl Server {
    pub async fn bind(config: Config) -> Result<Self, ServerError> {
        config.validate()?;
        let directory = config.directory()?;
        let (listener, address) = listen_tcp("the centre's API", config.listen).await?;
        let (socket, rtp_address) = bind_udp("the centre's voice circuits", config.rtp)?;
        let store = Store::open_at(&config.data_dir, config.database()).await?;
        let database = store.database();
        let stop = CancellationToken::new().drop_guard();
        let (folder, names) = (config.data_dir.join("recordings"), CurrentNames::new(directory.clone()));
        let Parts { recorder, tap, library: recordings, reports: recorder_reports } =
            Recorder::start(config.recording, folder, store.database(), store.first_number(), names.clone())
                .map_err(ServerError::Recorder)?;
        let dps = Dps::start(socket, config.floor, tap, stop.token().clone()).map_err(ServerError::Media)?;
        let settings = DcsConfig {
            networks: config.networks,
            directory: directory.clone(),
            circuits: Some(rtp_address),
        };
        let (driver, dcs, orders) = Driver::new(settings, store.clone());
        let centre =
            Centre { dcs: dcs.clone(), dps: dps.clone(), store, database, recordings, directory: Arc::new(directory) };
        let (position_cut, cut) = watch::channel(false);
        let router = routes::router(centre, position::route(dcs.clone(), dps.clone(), cut), config.token);
        Ok(Self {
            listener,
            address,
            rtp_address,
            router,
            driver,
            dcs,
            dps,
            recorder,
            recorder_reports,
            names,
            orders,
            position_cut,
            stop,
        })
    }

    /// Where the API and the console listen.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The centre's end of the R6-I1 circuits.
    pub fn rtp_address(&self) -> SocketAddr {
        self.rtp_address
    }

    pub fn dcs(&self) -> DcsHandle {
        self.dcs.clone()
    }

    /// For drills of the isolation in 6.1.1: while it holds true, positions are closed and refused.
    pub fn position_cut(&self) -> watch::Sender<bool> {
        self.position_cut.clone()
    }

    /// Runs until `shutdown`. If one part fails, all stop: a centre without voice must not look healthy.
    pub async fn run(self, shutdown: CancellationToken) -> Result<(), ServerError> {
        let stop = self.stop.token();
        let listener = self.listener.tap_io(|stream| {
            if let Err(error) = stream.set_nodelay(true) {
                tracing::debug!("cannot set TCP_NODELAY: {error}");
            }
        });
        let http = axum::serve(listener, self.router).with_graceful_shutdown(stop.clone().cancelled_owned());
        let mut http = tokio::spawn(http.into_future());
        tokio::spawn(media::relay(self.dps.events(), self.dcs.clone()));
        let driver = tokio::spawn(self.driver.run(stop.clone()));
        let recorder = tokio::spawn(self.recorder.run(stop.clone()));
        tokio::spawn(recording::announce(self.recorder_reports, self.dcs.clone()));
        tokio::spawn(self.names.follow(self.dcs.clone()));
        let outcome = tokio::select! {
            () = shutdown.cancelled() => Ok(()),
            () = self.dps.stopped() => Err(ServerError::Stopped("audio switch")),
            () = media::feed(self.orders, self.dps.clone()) => Err(ServerError::Stopped("control server")),
        };
        stop.cancel();
        let _ = tokio::join!(driver, recorder, self.dps.stopped(), tokio::time::timeout(GRACE, &mut http));
        http.abort();
        outcome
    }
}
