//! The limit on connections. A connection takes a seat with its first request. Until then it stands, and when too
//! many stand, the oldest is closed. So neither full seats nor silent connections keep an emergency command out.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, MutexGuard, OnceLock, PoisonError,
        atomic::{AtomicU64, Ordering},
    },
};

use prometheus::IntGauge;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

const MOST_STANDING: u64 = 2048;
/// Files for the database, the recorder, the links and webhooks.
const OTHER_FILES: u64 = 256;

pub(super) struct Seats {
    pub count: usize,
    free: Arc<Semaphore>,
    most_standing: usize,
    standing: Mutex<BTreeMap<u64, CancellationToken>>,
    arrivals: AtomicU64,
    open: IntGauge,
}

impl Seats {
    pub fn new(count: usize, most_standing: usize, open: IntGauge) -> Arc<Self> {
        let (standing, arrivals) = Default::default();
        Arc::new(Self { count, free: Semaphore::new(count).into(), most_standing, standing, arrivals, open })
    }

    /// As many as are wanted, unless the system allows too few open files even at its hard limit.
    pub fn within_file_limit(wanted: u64, open: IntGauge) -> Arc<Self> {
        let needed = wanted + MOST_STANDING + OTHER_FILES;
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        if current.is_some_and(|current| current < needed) {
            // What was granted is read back below.
            let _ = setrlimit(
                Resource::Nofile,
                Rlimit { current: Some(maximum.unwrap_or(needed).min(needed)), maximum },
            );
        }
        let files = getrlimit(Resource::Nofile).current.unwrap_or(needed).min(needed);
        let sockets = files.saturating_sub(OTHER_FILES).max(8);
        let standing = if files == needed { MOST_STANDING } else { MOST_STANDING.min(sockets / 4) };
        let count = wanted.min(sockets - standing);
        if count < wanted {
            tracing::warn!(
                "only {count} connections fit the limit of {files} open files; raise that to {needed}"
            );
        }
        Self::new(count as usize, standing as usize, open)
    }

    pub fn arrive(self: &Arc<Self>) -> Arc<Seat> {
        self.open.inc();
        let number = self.arrivals.fetch_add(1, Ordering::Relaxed);
        let seat =
            Seat { seats: self.clone(), number, taken: OnceLock::new(), evicted: CancellationToken::new() };
        seat.stand();
        Arc::new(seat)
    }

    fn standing(&self) -> MutexGuard<'_, BTreeMap<u64, CancellationToken>> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One connection's place. It must live as long as the socket.
pub(crate) struct Seat {
    seats: Arc<Seats>,
    number: u64,
    taken: OnceLock<OwnedSemaphorePermit>,
    pub(super) evicted: CancellationToken,
}

impl Seat {
    /// Whether it has a seat now. Either way it is safe from eviction, until it is told to [`stand`](Self::stand).
    pub(super) fn take(&self) -> bool {
        if self.taken.get().is_some() {
            return true;
        }
        self.seats.standing().remove(&self.number);
        self.seats.free.clone().try_acquire_owned().is_ok_and(|permit| self.taken.set(permit).is_ok())
    }

    pub(super) fn stand(&self) {
        let mut standing = self.seats.standing();
        if standing.len() >= self.seats.most_standing
            && let Some((_, oldest)) = standing.pop_first()
        {
            oldest.cancel();
        }
        standing.insert(self.number, self.evicted.clone());
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.seats.standing().remove(&self.number);
        self.seats.open.dec();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn silent_connections_push_out_only_each_other() {
        let open = IntGauge::new("open", "open").unwrap();
        let seats = Seats::new(1, 2, open.clone());
        let (seated, vital) = (seats.arrive(), seats.arrive());
        assert!(seated.take() && !vital.take());
        let silent = [(); 3].map(|()| seats.arrive());
        assert_eq!(silent.each_ref().map(|it| it.evicted.is_cancelled()), [true, false, false]);
        assert!(!seated.evicted.is_cancelled() && !vital.evicted.is_cancelled());
        drop((seated, silent));
        assert!(vital.take() && open.get() == 1 && seats.standing().is_empty());
    }
}
