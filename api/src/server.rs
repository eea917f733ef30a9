//! Starting and stopping the whole centre.

mod ports;
#[cfg(test)]
mod tests;

use std::{io, net::SocketAddr, time::Duration};

use axum::{Router, middleware::from_fn_with_state};
use r6dc_dcs::{DcsConfig, DcsHandle, Driver, MediaOrder, Store, StoreError};
use r6dc_dps_media::Dps;
use r6dc_fleet::Fleet;
use r6dc_recorder::{Parts, Recorder, Report};
use r6dc_service::{config::ConfigError, net::BindError};
use tokio::sync::{mpsc, watch};
use tokio_util::sync::{CancellationToken, DropGuard};

pub(crate) use self::ports::Ports;
use crate::{
    Config,
    edge::Edge,
    media,
    metrics::Metrics,
    position,
    recording::{self, CurrentNames},
    routes::{self, Centre},
    standby,
    webhooks::Webhooks,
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
    #[error(transparent)]
    Fleet(#[from] r6dc_fleet::Error),
    #[error("cannot read the accounts: {0}")]
    Accounts(#[from] r6dc_accounts::Error),
    #[error("cannot read the webhooks: {0}")]
    Webhooks(r6dc_store::Error),
    #[error("cannot start the audio switch: {0}")]
    Media(io::Error),
    #[error("cannot start the recorder: {0}")]
    Recorder(io::Error),
    #[error("the {0} has stopped unexpectedly")]
    Stopped(&'static str),
    #[error("cannot use the HTTP port: {0}")]
    Http(io::Error),
    #[error("another centre has taken the database over")]
    Deposed,
}

impl ServerError {
    /// Whether a start has failed for its database, and may succeed later.
    pub(crate) fn may_pass(&self) -> bool {
        match self {
            Self::Store(StoreError::Database(r6dc_store::Error::Newer { .. })) => false,
            error => matches!(error, Self::Store(_) | Self::Fleet(_) | Self::Accounts(_) | Self::Webhooks(_)),
        }
    }
}

/// A centre that holds its ports and its database, and is ready to run.
pub struct Server {
    edge: Edge,
    webhooks: Webhooks,
    url: String,
    address: SocketAddr,
    rtp_address: SocketAddr,
    router: Router,
    driver: Driver,
    store: Store,
    dcs: DcsHandle,
    dps: Dps,
    recorder: Recorder,
    recorder_reports: mpsc::UnboundedReceiver<Report>,
    names: CurrentNames,
    auditing: tokio::task::JoinHandle<()>,
    fleet: Fleet,
    orders: mpsc::Receiver<MediaOrder>,
    position_cut: watch::Sender<bool>,
    /// Ends the media thread, even if the server never runs.
    stop: DropGuard,
}

impl Server {
    /// For a centre without a standby. [`serve`](crate::serve) runs either kind.
    pub async fn bind(config: Config) -> Result<Self, ServerError> {
        let ports = Ports::bind(&config).await?;
        let store = Store::open_at(&config.data_dir, config.database()).await?;
        Self::start(config, &ports, store).await
    }

    pub(crate) async fn start(config: Config, ports: &Ports, store: Store) -> Result<Self, ServerError> {
        let Ports { address, rtp_address, .. } = *ports;
        let (metrics, peer) = (Metrics::new(), config.peer().cloned());
        let edge = ports.edge(&config, metrics.http.clone())?;
        let database = store.database();
        let fleet = Fleet::open(database.clone(), &config.networks, Some(&config.seed()?)).await?;
        let stop = CancellationToken::new().drop_guard();
        let (guard, auditing) =
            crate::auth::Guard::start(&database, &config.token, peer.is_some(), stop.token()).await?;
        let (folder, names) = (config.data_dir.join("recordings"), CurrentNames::new(fleet.clone()));
        let Parts { recorder, tap, library: recordings, reports: recorder_reports } =
            Recorder::start(config.recording, folder, store.database(), store.first_number(), names.clone())
                .map_err(ServerError::Recorder)?;
        let socket = ports.circuits().map_err(ServerError::Media)?;
        let dps = Dps::start(socket, config.floor, tap, stop.token().clone()).map_err(ServerError::Media)?;
        let tenure = store.tenure().clone();
        dps.send_only_while(move || tenure.is_valid())
            .await
            .map_err(|_| ServerError::Stopped("audio switch"))?;
        let settings = DcsConfig {
            networks: config.networks,
            directory: fleet.roster().directory(),
            circuits: Some(rtp_address),
        };
        let (driver, dcs, orders) = Driver::new(settings, store.clone());
        tokio::spawn(metrics.count(dcs.subscribe(None)));
        let webhooks = Webhooks::start(dcs.clone(), database.clone(), metrics.webhook_attempts.clone())
            .await
            .map_err(ServerError::Webhooks)?;
        let centre = Centre {
            simulator: config.simulator,
            peer: peer.clone(),
            metrics,
            webhooks: webhooks.clone(),
            guard: guard.clone(),
            dcs: dcs.clone(),
            dps: dps.clone(),
            store: store.clone(),
            database,
            recordings,
            fleet: fleet.clone(),
        };
        let (position_cut, cut) = watch::channel(false);
        let control = dcs.clone();
        let desks = move |request: &_| position::Desk::of(request, &control, &guard.audit);
        let router = routes::router(centre, position::route(desks, dps.clone(), cut))
            .layer(from_fn_with_state((store.tenure().clone(), peer), standby::hold_while_in_doubt));
        Ok(Self {
            edge,
            webhooks,
            url: ports.url(),
            address,
            rtp_address,
            router,
            driver,
            store,
            dcs,
            dps,
            recorder,
            recorder_reports,
            names,
            auditing,
            fleet,
            orders,
            position_cut,
            stop,
        })
    }

    /// Where the API and the console listen.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The same, with its scheme.
    pub fn url(&self) -> String {
        self.url.clone()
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
        let fleet = tokio::spawn(self.fleet.follow(self.dcs.clone(), stop.clone()));
        let tenure = self.store.tenure().clone();
        let (serving, dcs, is_paired) =
            (self.edge.serve(self.router, stop.clone()), self.dcs.clone(), tenure.is_limited());
        let mut http = tokio::spawn(async move {
            if is_paired {
                standby::await_channels(&dcs).await;
            }
            serving.await;
        });
        if is_paired {
            let absence = standby::report_absence(tenure.standby(), self.dcs.clone());
            tokio::spawn(stop.clone().run_until_cancelled_owned(absence));
        }
        tokio::spawn(media::relay(self.dps.events(), self.dcs.clone()));
        let driver = tokio::spawn(self.driver.run(stop.clone()));
        let recorder = tokio::spawn(self.recorder.run(stop.clone()));
        tokio::spawn(recording::announce(self.recorder_reports, self.dcs.clone(), self.store.clone()));
        tokio::spawn(self.names.follow(self.dcs.clone()));
        let outcome = tokio::select! {
            () = shutdown.cancelled() => Ok(()),
            () = tenure.lost() => Err(ServerError::Deposed),
            () = self.dps.stopped() => Err(ServerError::Stopped("audio switch")),
            () = media::feed(self.orders, self.dps.clone()) => Err(ServerError::Stopped("control server")),
        };
        // While the database is still open.
        let last_writes = async { tokio::join!(self.webhooks.stop(), self.fleet.save_units()) };
        let _ = tokio::time::timeout(GRACE, last_writes).await;
        stop.cancel();
        let _ = tokio::join!(
            self.auditing,
            driver,
            recorder,
            fleet,
            self.dps.stopped(),
            tokio::time::timeout(GRACE, &mut http)
        );
        http.abort();
        outcome
    }
}
