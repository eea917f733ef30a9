//! Whether a run may act on the world.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering::SeqCst},
    },
    time::Instant,
};

use tokio::sync::watch;

/// A run's permission to transmit. With a standby it runs out by itself unless it is renewed, so a process that
/// wakes from a freeze finds it gone in every thread. Clones share it.
#[derive(Debug, Clone)]
pub struct Tenure(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    origin: Instant,
    /// Milliseconds after `origin`. The media thread reads it, and must wait for no lock.
    until: AtomicU64,
    limited: bool,
    outranked: AtomicBool,
    /// Also wakes its readers at each renewal.
    lost: watch::Sender<bool>,
    standby: watch::Sender<bool>,
}

impl Tenure {
    pub(super) fn unlimited() -> Self {
        Self::new(false)
    }

    /// It begins with the first renewal.
    pub(super) fn limited() -> Self {
        Self::new(true)
    }

    fn new(limited: bool) -> Self {
        Self(Arc::new(Shared {
            origin: Instant::now(),
            until: AtomicU64::new(if limited { 0 } else { u64::MAX }),
            limited,
            outranked: AtomicBool::new(false),
            lost: watch::Sender::new(false),
            standby: watch::Sender::new(true),
        }))
    }

    /// Whether a standby may take over from this run.
    pub fn is_limited(&self) -> bool {
        self.0.limited
    }

    pub fn is_valid(&self) -> bool {
        self.millis(Instant::now()) < self.0.until.load(SeqCst)
    }

    /// Waits while it is in doubt. False if it is lost.
    pub async fn confirmed(&self) -> bool {
        self.is_valid()
            || self
                .0
                .lost
                .subscribe()
                .wait_for(|lost| *lost || self.is_valid())
                .await
                .is_ok_and(|lost| !*lost)
    }

    pub fn is_lost(&self) -> bool {
        *self.0.lost.borrow()
    }

    /// Completes when another run has taken over. That is final.
    pub async fn lost(&self) {
        let _ = self.0.lost.subscribe().wait_for(|lost| *lost).await;
    }

    /// A DAC says that a later run has its link. That ends the tenure only if the database cannot be asked.
    pub fn report_later_run(&self) {
        self.0.outranked.store(true, SeqCst);
    }

    /// Whether another node stands by, as far as is known.
    pub fn standby(&self) -> watch::Receiver<bool> {
        self.0.standby.subscribe()
    }

    pub(super) fn take_report_of_later_run(&self) -> bool {
        self.0.outranked.swap(false, SeqCst)
    }

    pub(super) fn note_standby(&self, present: bool) {
        self.0.standby.send_if_modified(|known| std::mem::replace(known, present) != present);
    }

    pub(super) fn renew(&self, until: Instant) {
        self.0.until.fetch_max(self.millis(until), SeqCst);
        self.0.lost.send_modify(|_| ());
    }

    pub(super) fn lose(&self) {
        self.0.until.store(0, SeqCst);
        self.0.lost.send_replace(true);
    }

    fn millis(&self, time: Instant) -> u64 {
        time.saturating_duration_since(self.0.origin).as_millis().try_into().unwrap_or(u64::MAX)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use futures_util::FutureExt;

    use super::*;

    #[tokio::test]
    async fn a_tenure_that_has_run_out_waits_for_a_verdict() {
        for kept in [true, false] {
            let tenure = Tenure::limited();
            let mut verdict = Box::pin(tenure.confirmed());
            tenure.renew(Instant::now());
            assert!(!tenure.is_valid() && (&mut verdict).now_or_never().is_none());
            if kept {
                tenure.renew(Instant::now() + Duration::from_secs(3600))
            } else {
                tenure.lose()
            }
            assert_eq!((verdict.await, tenure.is_valid(), tenure.is_lost()), (kept, kept, !kept));
        }
    }
}
