//! One node of a pair: it stands by until it wins the database's lock, and again when it has lost that.

mod config;
mod routes;

use std::time::Duration;

use r6dc_dcs::{Alarm, DcsHandle, FolderLock, LinkState, Severity, Store, StoreError};
use r6dc_store::{Lock, Outlook};
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

pub use self::config::{Peer, Standby};
pub(crate) use self::routes::hold_while_in_doubt;
use crate::{Config, Server, ServerError, metrics::Metrics, server::Ports};

/// After a takeover that failed, the other node may try.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(1);
/// How long clients wait after a takeover for the channels to be learnt.
const LEARNING: Duration = Duration::from_secs(1);
const LEARNING_CHECK: Duration = Duration::from_millis(20);

/// Runs a centre until `shutdown`: by itself, or as one node of a pair if it has a `[standby]` section.
pub async fn serve(config: Config, shutdown: CancellationToken) -> Result<(), ServerError> {
    let Some(standby) = config.standby.clone() else {
        let server = Server::bind(config).await?;
        info!("the console is at {}", server.url());
        return server.run(shutdown).await;
    };
    let ports = Ports::bind(&config).await?;
    let _folder = FolderLock::take(&config.data_dir)?;
    info!("the console is at {}, while this node is the active one", ports.url());
    while let Some(lock) = shutdown.run_until_cancelled(stand_by(&config, &standby, &ports)).await {
        let lock = lock?;
        let start = async { Server::start(config.clone(), &ports, Store::take_over(lock).await?).await };
        match start.await {
            Ok(server) => {
                info!("this node is now the active one");
                match server.run(shutdown.clone()).await {
                    Err(ServerError::Deposed) => {}
                    outcome => return outcome,
                }
            }
            Err(error) if error.may_pass() => {
                warn!("cannot take over, and will try again: {error}");
                sleep(PAUSE_AFTER_FAILURE).await;
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Clients that connect after this wait in the port's queue, and are served by the centre that starts.
async fn stand_by(config: &Config, standby: &Standby, ports: &Ports) -> Result<Lock, ServerError> {
    let (outlook, known) = watch::channel(None);
    let stop = CancellationToken::new().drop_guard();
    let edge = ports.edge(config, Metrics::new().http)?;
    tokio::spawn(edge.serve(routes::router(standby.peer.clone(), known), stop.token().clone()));
    let report = |now: Outlook| {
        if outlook.send_replace(Some(now.clone())).as_ref() == Some(&now) {
            return;
        }
        match now {
            Outlook::NoDatabase(cause) => warn!("this node stands by, but cannot take over: {cause}"),
            Outlook::Held => info!("this node stands by: another is active"),
            _ => info!("this node stands by: the last active one may take its lock back"),
        }
    };
    Ok(Lock::wait(&config.database(), standby.timeout.get(), report).await.map_err(StoreError::from)?)
}

/// Waits until a position that comes over can ask for its channels, but not for a DAC that is down.
pub(crate) async fn await_channels(dcs: &DcsHandle) {
    let learnt = async {
        let mut known = 0;
        while let Ok(snapshot) = dcs.snapshot().await {
            let (networks, channels) = (snapshot.state.networks, snapshot.state.channels);
            // The lists come trunk by trunk, and nothing marks the last.
            let settled = std::mem::replace(&mut known, channels.len()) == channels.len();
            let is_listed = |id| channels.iter().any(|it| it.network == id && it.available);
            if settled && networks.into_iter().all(|it| it.link == LinkState::Up && is_listed(it.id)) {
                break;
            }
            sleep(LEARNING_CHECK).await;
        }
    };
    let _ = timeout(LEARNING, learnt).await;
}

/// Keeps an alarm standing while no node stands by.
pub(crate) async fn report_absence(mut present: watch::Receiver<bool>, dcs: DcsHandle) {
    const ALARM: &str = "no_standby";
    loop {
        if *present.borrow_and_update() {
            dcs.clear_alarm(ALARM).await;
        } else {
            let detail = "No standby is ready to take over if this node fails".to_owned();
            dcs.raise_alarm(Alarm { id: ALARM.to_owned(), kind: ALARM, severity: Severity::Warning, detail })
                .await;
        }
        if present.changed().await.is_err() {
            return;
        }
    }
}
