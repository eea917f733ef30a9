//! The task that keeps the lock alive, takes it back after a lost connection, and renews the tenure.

use std::{
    pin::pin,
    time::{Duration, Instant},
};

use sqlx::postgres::PgConnectOptions;
use tokio::{
    sync::Mutex,
    time::{sleep, timeout},
};
use tokio_util::{sync::CancellationToken, task::AbortOnDropHandle};

use super::{
    Tenure,
    session::{Key, Session},
};
use crate::{Database, Result, database::PATIENCE};

#[derive(Debug)]
pub(super) struct Keeper {
    stop: CancellationToken,
    task: Mutex<Option<AbortOnDropHandle<()>>>,
}

impl Keeper {
    pub fn start(session: Session, first_number: i64, tenure: Tenure, database: Database) -> Self {
        let stop = CancellationToken::new();
        let stopped = stop.clone();
        let (options, limit, heartbeat) = (session.options().clone(), session.timeout(), session.heartbeat());
        let mut hold = Hold { session: Some(session), options, limit, first_number };
        let task = tokio::spawn(async move {
            if let Some(cause) = stopped.run_until_cancelled(keep(&mut hold, &tenure, heartbeat)).await {
                tracing::warn!("another centre has taken over: {cause}");
                tenure.lose();
            }
            if let Some(session) = hold.session {
                session.close().await;
            }
            database.close().await;
        });
        Self { stop, task: Mutex::new(Some(AbortOnDropHandle::new(task))) }
    }

    pub async fn release(&self) {
        self.stop.cancel();
        if let Some(task) = self.task.lock().await.take() {
            let _ = task.await;
        }
    }
}

enum Finding {
    Held {
        standby: bool,
    },
    /// A successor is about to begin its run, or the server has yet to end this node's former session.
    Contested,
    Replaced,
}

struct Hold {
    /// Present only with the lock.
    session: Option<Session>,
    options: PgConnectOptions,
    limit: Option<Duration>,
    first_number: i64,
}

impl Hold {
    async fn check(&mut self) -> Result<Finding> {
        if let Some(mut session) = self.session.take() {
            match session.is_held(Key::Standby).await {
                Ok(standby) => {
                    self.session = Some(session);
                    return Ok(Finding::Held { standby });
                }
                Err(error) => {
                    tracing::warn!("the lock is lost, and will be taken again if it is free: {error}")
                }
            }
        }
        let mut session = Session::open(&self.options, self.limit).await?;
        // In this order: a successor may have come and gone.
        let locked = session.try_lock().await?;
        if session.latest_run().await? != Some(self.first_number) {
            return Ok(Finding::Replaced);
        }
        if !locked {
            return Ok(Finding::Contested);
        }
        tracing::info!("the lock is held again");
        self.session = Some(session);
        Ok(Finding::Held { standby: false })
    }
}

/// Runs until the tenure is lost, and says how that is known.
///
/// Every renewal counts from before the question was asked. An answer that has lain through a freeze renews nothing.
async fn keep(hold: &mut Hold, tenure: &Tenure, heartbeat: Duration) -> &'static str {
    const OUTRANKED: &str = "the database does not answer, and a DAC serves a later run";
    let term = hold.limit.unwrap_or(PATIENCE);
    let mut standby_seen = Instant::now();
    loop {
        let asked = Instant::now();
        let mut check = pin!(hold.check());
        let finding = loop {
            // Voice must not wait for a silent database. After a freeze, though, it waits a whole term for an answer.
            let patience = if tenure.is_valid() { term / 4 } else { term };
            let due = Instant::now() + patience;
            match timeout(patience, &mut check).await {
                Ok(finding) => break finding,
                Err(_) if tenure.take_report_of_later_run() => return OUTRANKED,
                Err(_) => tenure.renew(due + term * 3 / 4),
            }
        };
        match (finding, tenure.take_report_of_later_run()) {
            (Ok(Finding::Replaced), _) => return "the database has another run",
            (Err(_), true) => return OUTRANKED,
            (Ok(Finding::Contested), _) if !tenure.is_valid() => {}
            (Ok(Finding::Held { standby }), _) => {
                tenure.renew(asked + term);
                if standby {
                    standby_seen = asked;
                }
                tenure.note_standby(asked < standby_seen + term);
            }
            (Ok(Finding::Contested) | Err(_), _) => {
                tenure.renew(asked + term);
                // It needs time to connect again too.
                standby_seen = Instant::now();
            }
        }
        sleep(heartbeat).await;
    }
}
