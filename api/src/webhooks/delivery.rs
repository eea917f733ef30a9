//! The task of one webhook. It goes on to the next event only when the one before has been taken.

use std::time::Duration;

use r6dc_dcs::{Alarm, EncodedEvent, EventFilter, Severity};
use r6dc_store::sql;
use tokio::{sync::watch, time::sleep};
use tokio_util::{sync::CancellationToken, task::AbortOnDropHandle};

use super::{NewWebhook, Services, receiver::Receiver, signature::Secret};

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
const FAILURES_FOR_ALARM: u32 = 4;
/// A crash repeats the deliveries of about this long.
const SAVE_EVERY: Duration = Duration::from_secs(1);

#[derive(Debug, Clone)]
pub(super) struct Progress {
    pub done: i64,
    pub failures: u32,
    pub error: Option<String>,
}

impl Progress {
    fn at(done: i64) -> Self {
        Self { done, failures: 0, error: None }
    }
}

pub(super) struct Delivery {
    pub id: String,
    pub settings: NewWebhook,
    pub secret: Secret,
    progress: watch::Sender<Progress>,
    stop: CancellationToken,
    task: AbortOnDropHandle<()>,
}

impl Delivery {
    pub fn start(services: Services, id: String, settings: NewWebhook, secret: Secret, done: i64) -> Self {
        let (progress, stop) = (watch::Sender::new(Progress::at(done)), CancellationToken::new());
        let courier = Courier { services, id: id.clone(), progress: progress.clone() };
        let receiver = Receiver::new(&settings, secret.clone());
        let filter = EventFilter { types: settings.types.clone(), channels: settings.channels.clone() };
        let task = AbortOnDropHandle::new(tokio::spawn(courier.run(receiver, filter, stop.clone())));
        Self { id, settings, secret, progress, stop, task }
    }

    pub fn progress(&self) -> Progress {
        self.progress.borrow().clone()
    }

    /// Stores the place, and gives it.
    pub async fn stop(self) -> i64 {
        self.stop.cancel();
        if let Err(error) = self.task.await {
            tracing::error!(webhook = self.id, "the delivery has failed: {error}");
        }
        self.progress.borrow().done
    }
}

struct Courier {
    services: Services,
    id: String,
    progress: watch::Sender<Progress>,
}

impl Courier {
    async fn run(self, mut receiver: Receiver, filter: EventFilter, stop: CancellationToken) {
        let mut saved = self.progress.borrow().done;
        let mut events = self.services.dcs.follow(Some(saved));
        let deliver = async {
            while let Some(event) = events.next().await {
                if filter.admits(&event) {
                    self.deliver(&mut receiver, &event).await;
                }
                self.progress.send_replace(Progress::at(event.seq));
            }
        };
        let save = async {
            loop {
                sleep(SAVE_EVERY).await;
                self.save(&mut saved).await;
            }
        };
        tokio::select! {
            () = stop.cancelled() => {}
            () = deliver => {}
            () = save => {}
        }
        self.save(&mut saved).await;
    }

    async fn deliver(&self, receiver: &mut Receiver, event: &EncodedEvent) {
        let Services { dcs, attempts, .. } = &self.services;
        let mut failures = 0;
        while let Err(error) = receiver.post(&format!("{}-{}", self.id, event.seq), event.json()).await {
            failures += 1;
            attempts.with_label_values(&["failed"]).inc();
            self.progress.send_modify(|it| (it.failures, it.error) = (failures, Some(error.to_string())));
            if failures == FAILURES_FOR_ALARM {
                tracing::warn!(webhook = self.id, "cannot deliver, and will keep trying: {error}");
                // Every position sees an alarm, and an address may hold a secret.
                let detail = format!("Events are not reaching {}. They wait for it.", self.id);
                let (id, severity) = (self.id.clone(), Severity::Warning);
                dcs.raise_alarm(Alarm { id, kind: "webhook_failing", severity, detail }).await;
            }
            sleep(FIRST_PAUSE.saturating_mul(2u32.saturating_pow(failures - 1)).min(LONGEST_PAUSE)).await;
        }
        attempts.with_label_values(&["delivered"]).inc();
        if failures >= FAILURES_FOR_ALARM {
            dcs.clear_alarm(&self.id).await;
        }
    }

    /// With the database down, delivery goes on.
    async fn save(&self, saved: &mut i64) {
        let done = self.progress.borrow().done;
        if done == *saved {
            return;
        }
        let update = sql("UPDATE webhooks SET done = $1 WHERE id = $2").bind(done).bind(self.id.as_str());
        match update.run(&self.services.database).await {
            Ok(_) => *saved = done,
            Err(error) => tracing::debug!(webhook = self.id, "cannot store the place: {error}"),
        }
    }
}
