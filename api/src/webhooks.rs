//! Webhooks: each follows the stream of events from a stored place, and posts them in order.

mod delivery;
mod receiver;
mod signature;
mod target;

use std::{collections::BTreeMap, sync::Arc};

use axum::http::StatusCode;
use prometheus::IntCounterVec;
use r6dc_dcs::DcsHandle;
use r6dc_service::http::Problem;
use r6dc_store::{Database, Json, sql};
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use utoipa::ToSchema;

use self::{
    delivery::{Delivery, Progress},
    signature::Secret,
    target::Target,
};

const MOST_WEBHOOKS: usize = 32;

/// Where events go, and which.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"url": "https://control.example/r6dc", "types": ["emergency.updated"]})))]
pub(crate) struct NewWebhook {
    pub url: String,
    /// As in `GET /events`. Empty means all.
    #[serde(default)]
    pub types: Vec<String>,
    /// As in `GET /events`. Empty means all.
    #[serde(default)]
    pub channels: Vec<String>,
    /// PEM certificates to trust for this address, in place of the system's.
    #[serde(default)]
    pub trust: Option<String>,
}

#[derive(Debug, Serialize, ToSchema)]
pub(crate) struct Webhook {
    pub id: String,
    url: String,
    types: Vec<String>,
    channels: Vec<String>,
    trust: Option<String>,
    /// The number of the last event that was delivered, or left out by the filters.
    done: i64,
    /// Failed attempts at the event that is next.
    failures: u32,
    /// Why the last attempt failed.
    error: Option<String>,
    /// The key of the signatures. Only the answer that makes the webhook has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    secret: Option<String>,
}

#[derive(Clone)]
struct Services {
    dcs: DcsHandle,
    database: Database,
    attempts: IntCounterVec,
}

#[derive(Clone)]
pub(crate) struct Webhooks {
    services: Services,
    running: Arc<Mutex<BTreeMap<String, Delivery>>>,
}

impl Webhooks {
    /// Resumes the stored webhooks.
    pub async fn start(
        dcs: DcsHandle,
        database: Database,
        attempts: IntCounterVec,
    ) -> r6dc_store::Result<Self> {
        let rows: Vec<(String, Json<NewWebhook>, String, i64)> =
            sql("SELECT id, settings, secret, done FROM webhooks").all(&database).await?;
        let services = Services { dcs, database, attempts };
        let running = rows.into_iter().map(|(id, Json(settings), secret, done)| {
            (id.clone(), Delivery::start(services.clone(), id, settings, Secret(secret), done))
        });
        Ok(Self { running: Arc::new(Mutex::new(running.collect())), services })
    }

    pub async fn list(&self) -> Vec<Webhook> {
        self.running.lock().await.values().map(view).collect()
    }

    /// It gets the events after the one numbered `done`.
    pub async fn add(&self, settings: NewWebhook, done: i64) -> Result<Webhook, Problem> {
        check(&settings)?;
        let (secret, name) =
            (Secret::generate().map_err(unavailable)?, getrandom::u64().map_err(unavailable)?);
        let id = format!("webhook-{name:016x}");
        self.change(|services, mut running| async move {
            if running.len() >= MOST_WEBHOOKS {
                let detail = format!("there are {MOST_WEBHOOKS} webhooks already; delete one first");
                return Err(Problem::new(StatusCode::CONFLICT, detail));
            }
            let insert = sql("INSERT INTO webhooks (id, settings, secret, done) VALUES ($1, $2, $3, $4)");
            let row = insert.bind(id.as_str()).bind(Json(&settings)).bind(secret.0.as_str()).bind(done);
            row.run(&services.database).await.map_err(unavailable)?;
            let delivery = Delivery::start(services, id.clone(), settings, secret.clone(), done);
            Ok(Webhook { secret: Some(secret.0), ..view(running.entry(id).or_insert(delivery)) })
        })
        .await
    }

    /// It keeps its secret and its place, and tries again at once.
    pub async fn replace(&self, id: String, settings: NewWebhook) -> Result<Webhook, Problem> {
        check(&settings)?;
        self.change(|services, mut running| async move {
            let update = sql("UPDATE webhooks SET settings = $1 WHERE id = $2").bind(Json(&settings));
            update.bind(id.as_str()).run(&services.database).await.map_err(unavailable)?;
            let former = running.remove(&id).ok_or_else(|| unknown(&id))?;
            let secret = former.secret.clone();
            let done = former.stop().await;
            services.dcs.clear_alarm(&id).await;
            let delivery = Delivery::start(services, id.clone(), settings, secret, done);
            Ok(view(running.entry(id).or_insert(delivery)))
        })
        .await
    }

    pub async fn remove(&self, id: String) -> Result<(), Problem> {
        self.change(|services, mut running| async move {
            let delete = sql("DELETE FROM webhooks WHERE id = $1").bind(id.as_str());
            delete.run(&services.database).await.map_err(unavailable)?;
            running.remove(&id).ok_or_else(|| unknown(&id))?.stop().await;
            services.dcs.clear_alarm(&id).await;
            Ok(())
        })
        .await
    }

    /// Stores each one's place.
    pub async fn stop(&self) {
        let running = std::mem::take(&mut *self.running.lock().await);
        futures_util::future::join_all(running.into_values().map(Delivery::stop)).await;
    }

    /// In a task of its own, so that a caller who hangs up leaves nothing half done.
    async fn change<T: Send + 'static, F: Future<Output = Result<T, Problem>> + Send + 'static>(
        &self,
        work: impl FnOnce(Services, tokio::sync::OwnedMutexGuard<BTreeMap<String, Delivery>>) -> F,
    ) -> Result<T, Problem> {
        let running = self.running.clone().lock_owned().await;
        tokio::spawn(work(self.services.clone(), running)).await.map_err(unavailable)?
    }
}

fn check(settings: &NewWebhook) -> Result<(), Problem> {
    Target::new(settings).map(drop).map_err(|problem| Problem::new(StatusCode::UNPROCESSABLE_ENTITY, problem))
}

fn view(delivery: &Delivery) -> Webhook {
    let NewWebhook { url, types, channels, trust } = delivery.settings.clone();
    let Progress { done, failures, error } = delivery.progress();
    Webhook { id: delivery.id.clone(), url, types, channels, trust, done, failures, error, secret: None }
}

pub(crate) fn unknown(id: &str) -> Problem {
    Problem::new(StatusCode::NOT_FOUND, format!("there is no webhook {id}"))
}

fn unavailable(error: impl ToString) -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, error)
}
