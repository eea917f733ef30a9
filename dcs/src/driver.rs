//! The task that owns the [`Dcs`]. It waits for no peer, no subscriber and no disk.

mod connection;
mod events;
mod handle;

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use jiff::Timestamp;
use r6dc_service::sleep_until;
use tokio::{sync::mpsc, task::JoinSet};
use tokio_util::sync::CancellationToken;

use self::{connection::Outlet, events::EventLog};
pub use self::{
    events::{NumberedEvent, Subscription},
    handle::{DcsHandle, Snapshot},
};
use crate::{Dcs, DcsConfig, Event, MediaOrder, NetworkId, Store, Transmit};

/// When this many inputs, or media orders, are queued, their sender waits. None is dropped.
const QUEUE: usize = 4096;
/// How long the last withdrawals may take to leave.
const FAREWELL: Duration = Duration::from_millis(500);

type Input = Box<dyn FnOnce(&mut Core, Instant) + Send>;

/// What an input may act on.
struct Core {
    dcs: Dcs,
    outlets: BTreeMap<NetworkId, Outlet>,
    events: EventLog,
    store: Store,
}

impl Core {
    fn flush(&mut self, now: Instant) {
        while let Some((network, transmit)) = self.dcs.poll_transmit() {
            let reason = match transmit {
                Transmit::Release { reason } => reason,
                Transmit::Message(message) => {
                    if self.outlets.get(&network).is_none_or(|outlet| outlet.offer(message)) {
                        continue;
                    }
                    self.dcs.handle_disconnected(now, &network);
                    "the DAC does not read".to_owned()
                }
            };
            tracing::warn!(%network, "releasing the R6 link: {reason}");
            if let Some(outlet) = self.outlets.remove(&network) {
                outlet.abort();
            }
        }
        while let Some(event) = self.dcs.poll_event() {
            if let Event::CallUpdated { call } = &event {
                self.store.record(call);
            }
            self.events.append(&event);
        }
    }
}

/// Runs a [`Dcs`] on real sockets.
pub struct Driver {
    core: Core,
    dacs: Vec<(NetworkId, String)>,
    sender: mpsc::Sender<Input>,
    inputs: mpsc::Receiver<Input>,
    media: mpsc::Sender<MediaOrder>,
}

impl Driver {
    /// The media orders must be read promptly, or their receiver dropped: the driver waits rather than lose one.
    pub fn new(config: DcsConfig, store: Store) -> (Self, DcsHandle, mpsc::Receiver<MediaOrder>) {
        let (sender, inputs) = mpsc::channel(QUEUE);
        let (media, orders) = mpsc::channel(QUEUE);
        let dacs = config.networks.iter().map(|network| (network.id.clone(), network.dac.clone())).collect();
        let dcs = Dcs::new(Instant::now(), Timestamp::now(), config, store.first_number());
        let events = EventLog::new(store.first_number());
        let handle = DcsHandle::new(sender.clone(), events.reader());
        let core = Core { dcs, outlets: BTreeMap::new(), events, store };
        (Self { core, dacs, sender, inputs, media }, handle, orders)
    }

    /// Runs until `shutdown`. Then it frees the gates, writes the last history and closes the store.
    pub async fn run(self, shutdown: CancellationToken) {
        let Self { mut core, dacs, sender, mut inputs, media } = self;
        let mut connections = JoinSet::new();
        for (network, dac) in dacs {
            connections.spawn(connection::maintain(network, dac, sender.clone(), shutdown.clone()));
        }
        let written = CancellationToken::new();
        let writer = tokio::spawn(core.store.clone().write_until(written.clone()));
        loop {
            let input: Input = tokio::select! {
                () = shutdown.cancelled() => break,
                Some(input) = inputs.recv() => input,
                () = sleep_until(core.dcs.poll_timeout()) => Box::new(|core, now| core.dcs.handle_timeout(now)),
            };
            let now = Instant::now();
            core.dcs.set_wall_time(now, Timestamp::now());
            input(&mut core, now);
            core.flush(now);
            while let Some(order) = core.dcs.poll_media() {
                // Without a DPS there is nobody to tell.
                let _ = media.send(order).await;
            }
        }
        core.dcs.withdraw_all(Instant::now());
        core.flush(Instant::now());
        drop((core, inputs));
        written.cancel();
        let _ = tokio::join!(tokio::time::timeout(FAREWELL, connections.join_all()), writer);
    }
}
