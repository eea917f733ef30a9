//! The task that owns the [`Dcs`]. It waits for no peer, no subscriber and no disk.

mod connection;
mod encoded;
mod events;
mod feed;
mod handle;
mod trace;
mod turn;

use std::time::{Duration, Instant};

use jiff::Timestamp;
use r6dc_service::sleep_until;
use tokio::{sync::mpsc, task::JoinSet};
use tokio_util::sync::CancellationToken;

pub use self::{
    encoded::{EncodedEvent, EventFilter},
    events::{NumberedEvent, Subscription},
    feed::Feed,
    handle::{DcsHandle, Snapshot},
    trace::{TraceEntry, TraceFilter, TraceSubscription, TracedMessage},
};
use self::{events::ResyncReason, turn::Core};
use crate::{Alarm, Dcs, DcsConfig, MediaOrder, NetworkConfig, Severity, Store};

/// When this many inputs, or media orders, are queued, their sender waits. None is dropped.
const QUEUE: usize = 4096;
/// The most inputs whose outputs leave together. A turn takes only what is waiting, so it adds no delay.
const TURN: usize = 256;
/// How long the last withdrawals may take to leave.
const FAREWELL: Duration = Duration::from_millis(500);

type Input = Box<dyn FnOnce(&mut Core, Instant) + Send>;

/// Runs a [`Dcs`] on real sockets.
pub struct Driver {
    core: Core,
    dacs: Vec<NetworkConfig>,
    sender: mpsc::Sender<Input>,
    inputs: mpsc::Receiver<Input>,
    media: mpsc::Sender<MediaOrder>,
}

impl Driver {
    /// The media orders must be read promptly, or their receiver dropped: the driver waits rather than lose one.
    pub fn new(config: DcsConfig, store: Store) -> (Self, DcsHandle, mpsc::Receiver<MediaOrder>) {
        let (sender, inputs) = mpsc::channel(QUEUE);
        let (media, orders) = mpsc::channel(QUEUE);
        let dacs = config.networks.clone();
        let now = Instant::now();
        let mut dcs = Dcs::new(now, Timestamp::now(), config, store.first_number());
        dcs.restore(now, store.take_saved());
        let mut core = Core::new(dcs, store);
        core.end_turn(now);
        let networks = dacs.iter().map(|network| network.id.clone()).collect();
        let handle = DcsHandle::new(sender.clone(), core.events.reader(), core.store.clone(), networks);
        (Self { core, dacs, sender, inputs, media }, handle, orders)
    }

    /// Runs until `shutdown`. Then it frees the gates, writes the last history and closes the store. Once the store's
    /// tenure is lost, it sends nothing more and leaves the gates to its successor.
    pub async fn run(self, shutdown: CancellationToken) {
        let Self { mut core, dacs, sender, mut inputs, media } = self;
        let mut connections = JoinSet::new();
        for network in dacs {
            connections.spawn(connection::maintain(network, sender.clone(), shutdown.clone()));
        }
        let written = CancellationToken::new();
        let writer = tokio::spawn(core.store.clone().write_until(written.clone()));
        let watcher = tokio::spawn(report_failures(core.store.clone(), sender.clone()));
        let tenure = core.store.tenure().clone();
        let mut turn: Vec<Input> = Vec::new();
        loop {
            while let Some(order) = core.dcs.poll_media() {
                // Without a DPS there is nobody to tell.
                let _ = media.send(order).await;
            }
            let deadline = core.dcs.poll_timeout();
            tokio::select! {
                biased;
                () = shutdown.cancelled() => break,
                _ = inputs.recv_many(&mut turn, TURN) => {}
                () = sleep_until(deadline) => {}
            }
            if !tenure.confirmed().await {
                shutdown.cancelled().await;
                break;
            }
            let now = Instant::now();
            core.dcs.set_wall_time(now, Timestamp::now());
            for input in turn.drain(..) {
                input(&mut core, now);
                core.collect();
            }
            // After the inputs: an answer that has arrived must not be taken for one that never came.
            if deadline.is_some_and(|deadline| deadline <= now) {
                core.dcs.handle_timeout(now);
            }
            core.end_turn(now);
        }
        if tenure.confirmed().await {
            core.dcs.withdraw_all(Instant::now());
            core.end_turn(Instant::now());
        } else {
            std::mem::take(&mut core.outlets).into_values().for_each(connection::Outlet::abort);
        }
        drop((core, inputs, turn));
        watcher.abort();
        written.cancel();
        let _ = tokio::join!(tokio::time::timeout(FAREWELL, connections.join_all()), writer);
    }
}

/// Keeps an alarm standing while the database cannot be written.
async fn report_failures(store: Store, inputs: mpsc::Sender<Input>) {
    const ALARM: &str = "database_down";
    let mut failure = None;
    loop {
        failure = store.failure_other_than(failure).await;
        let alarm = failure.as_ref().map(|cause| Alarm {
            id: ALARM.to_owned(),
            kind: ALARM,
            severity: Severity::Critical,
            detail: format!("Nothing is being stored, but voice and emergencies go on ({cause})"),
        });
        let _ = inputs
            .send(Box::new(|core, now| match alarm {
                Some(alarm) => core.dcs.raise_alarm(now, alarm),
                None => core.dcs.clear_alarm(ALARM),
            }))
            .await;
    }
}
