//! The queue in front of the audit log, so that a slow or failed database holds up no command.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

use serde_json::json;
use tokio::{
    sync::{mpsc, oneshot},
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;

use super::{Action, AuditLog};

/// Beyond this, entries go to the program's log alone, and the audit log says how many.
const MOST_WAITING: usize = 65_536;
const BATCH: usize = 512;
const RETRY: Duration = Duration::from_secs(1);
/// How long an answer, or the shutdown, waits for its entries to reach the disk.
const PATIENCE: Duration = Duration::from_millis(500);

type Waiting = (Action, oneshot::Sender<()>);

#[derive(Debug, Default)]
struct Health {
    failing: AtomicBool,
    lost: AtomicU64,
}

#[derive(Debug, Clone)]
pub struct AuditWriter {
    queue: mpsc::Sender<Waiting>,
    health: Arc<Health>,
}

impl AuditWriter {
    /// The future does the writing. After `stop`, it writes what is left and ends.
    pub fn new(log: AuditLog, stop: CancellationToken) -> (Self, impl Future<Output = ()> + Send + use<>) {
        let (queue, mut waiting) = mpsc::channel(MOST_WAITING);
        let health = Arc::<Health>::default();
        let writer = Self { queue, health: health.clone() };
        let work = async move {
            let write_all = async {
                let mut batch = Vec::new();
                loop {
                    let count = tokio::select! {
                        count = waiting.recv_many(&mut batch, BATCH) => count,
                        () = stop.cancelled(), if !waiting.is_closed() => {
                            waiting.close();
                            continue;
                        }
                    };
                    if count == 0 {
                        break;
                    }
                    write(&log, &health, std::mem::take(&mut batch)).await;
                }
            };
            tokio::select! {
                () = write_all => {}
                () = async { stop.cancelled().await; sleep(PATIENCE).await } => {
                    tracing::error!("stopped before the audit log was complete");
                }
            }
        };
        (writer, work)
    }

    /// Queues the entry at once. The future, which may be dropped, waits a little for the disk.
    pub fn record(&self, action: Action) -> impl Future<Output = ()> + Send + use<> {
        let (done, written) = oneshot::channel();
        if let Err(refused) = self.queue.try_send((action, done)) {
            self.health.lost.fetch_add(1, Relaxed);
            let Action { by, action, .. } = refused.into_inner().0;
            tracing::error!(?by, ?action, "not in the audit log");
        }
        let failing = self.health.failing.load(Relaxed);
        async move {
            if !failing {
                let _ = timeout(PATIENCE, written).await;
            }
        }
    }
}

async fn write(log: &AuditLog, health: &Health, batch: Vec<Waiting>) {
    // Dropping a sender tells its waiter.
    let (mut actions, _waiters): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
    match health.lost.swap(0, Relaxed) {
        0 => {}
        count => actions.push(Action::new("entries lost", json!({ "count": count }))),
    }
    while let Err(error) = log.append(&actions).await {
        if !health.failing.swap(true, Relaxed) {
            tracing::error!("the audit log waits in memory: {error}");
        }
        sleep(RETRY).await;
    }
    health.failing.store(false, Relaxed);
}
