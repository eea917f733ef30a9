//! The task that takes changes to the database, and tries again until it succeeds.

use std::{sync::Arc, time::Duration};

use tokio_util::sync::CancellationToken;

use super::{FolderLock, Progress, Store, database, events};

/// How long events and changes to calls are gathered for one write. Every other change is written at once.
const GATHER: Duration = Duration::from_millis(100);
/// An idle centre writes nothing this often, and so learns of a failure before a dispatcher does.
const PROBE: Duration = Duration::from_secs(5);
const RETRY: Duration = Duration::from_millis(500);

impl Store {
    pub(crate) async fn write_until(self, stop: CancellationToken) {
        let mut unpruned = events::SURPLUS;
        let outcome = loop {
            let last = stop.is_cancelled();
            let outcome = self.write().await;
            if last {
                break outcome;
            }
            match outcome {
                Ok(events) => {
                    unpruned += events;
                    if unpruned >= events::SURPLUS
                        && events::keep_latest(&self.0.database, events::KEPT).await.is_ok()
                    {
                        unpruned = 0;
                    }
                    stop.run_until_cancelled(self.due()).await;
                }
                Err(error) => {
                    self.0.progress.send_modify(|progress| progress.failure = Some(error));
                    stop.run_until_cancelled(tokio::time::sleep(RETRY)).await;
                }
            }
        };
        let ended = async {
            outcome?;
            events::end_run(&self.0.database, self.first_number()).await
        };
        if let Err(error) = ended.await {
            tracing::error!("the latest changes may be lost: {error}");
        }
        self.close().await;
    }

    pub(super) async fn close(&self) {
        self.0.run.end().await;
        // Closing the file would unlock it too, but a clone of the store may keep it open.
        self.0.folder.iter().for_each(FolderLock::release);
    }

    async fn due(&self) {
        tokio::select! {
            () = self.0.urgent.notified() => {}
            () = self.0.changed.notified() => drop(tokio::time::timeout(GATHER, self.0.urgent.notified()).await),
            () = tokio::time::sleep(PROBE) => {}
        }
    }

    /// Gives the number of new events.
    pub(super) async fn write(&self) -> r6dc_store::Result<usize> {
        let failed_before = self.memory().writing.clone();
        if let Some(batch) = failed_before {
            database::save(&self.0.database, &batch).await?;
        }
        let (batch, count) = {
            let mut memory = self.memory();
            let batch = Arc::new(std::mem::take(&mut memory.waiting));
            memory.writing = Some(batch.clone());
            (batch, memory.count)
        };
        database::save(&self.0.database, &batch).await?;
        self.memory().writing = None;
        self.0.progress.send_replace(Progress { written: count, failure: None });
        Ok(batch.events.len())
    }
}
