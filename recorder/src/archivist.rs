//! Indexes closed files and deletes expired ones. Each step can be repeated, so a crash anywhere loses nothing.

use std::{
    fs::File,
    io::{self, ErrorKind},
    time::Duration,
};

use jiff::Timestamp;
use tokio::time::{Instant, sleep, timeout};

use crate::{
    Library, LibraryError, Recording, RecordingId, Report, Settings, Trouble, audio::place_of, file::Stored,
    folder::Place, library::blocking, report::Reporter,
};

const BATCH: u32 = 200;
/// Lets a busy centre index many recordings in one commit.
const GATHER: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_secs(2);
const SWEEP_PERIOD: Duration = Duration::from_secs(10);

pub(crate) struct Archivist {
    library: Library,
    settings: Settings,
    reporter: Reporter,
    /// Of the indexed files. Unknown at the start, and after a failure.
    total_bytes: Option<u64>,
}

impl Archivist {
    pub fn new(library: Library, settings: Settings, reporter: Reporter) -> Self {
        Self { library, settings, reporter, total_bytes: None }
    }

    pub async fn run(mut self) {
        let (wall_start, start) = (Timestamp::now(), Instant::now());
        loop {
            match self.work(cautious_time(wall_start, start.elapsed(), Timestamp::now())).await {
                Ok(true) => {}
                Ok(false) => {
                    let _ = timeout(SWEEP_PERIOD, self.library.ledger.something_closed()).await;
                    sleep(GATHER).await;
                }
                Err(()) => sleep(RETRY).await,
            }
        }
    }

    /// Does one batch of each job, and says whether more may wait. A failure has been reported.
    pub async fn work(&mut self, now: Timestamp) -> Result<bool, ()> {
        // Expiry runs even if indexing fails, since it may free the space that indexing needs.
        let (indexed, expired) = (self.index_closed().await, self.expire(now).await);
        match indexed.and_then(|more| Ok(expired? || more)) {
            Ok(more) => {
                self.reporter.clear(Trouble::Index);
                Ok(more)
            }
            Err(error) => {
                self.total_bytes = None;
                let detail = format!("Recordings are kept, but cannot be indexed or expired: {error}");
                self.reporter.raise(Trouble::Index, detail);
                Err(())
            }
        }
    }

    async fn index_closed(&mut self) -> Result<bool, LibraryError> {
        let closed = self.library.ledger.closed(BATCH as usize);
        if closed.is_empty() {
            return Ok(false);
        }
        let more = closed.len() == BATCH as usize;
        let library = self.library.clone();
        let sealed: Vec<_> =
            blocking(move || closed.into_iter().filter_map(|id| seal(&library, id).transpose()).collect())
                .await?;
        if sealed.is_empty() {
            return Ok(more);
        }
        let added = self.library.index.add(&sealed).await?;
        let places: Vec<_> = sealed.iter().map(|(recording, _)| place_of(recording)).collect();
        for (recording, bytes) in sealed.into_iter().filter(|(recording, _)| added.contains(&recording.id)) {
            self.total_bytes = self.total_bytes.map(|total| total + bytes);
            self.reporter.send(Report::Created(Box::new(recording)));
        }
        let Library { folder, ledger, .. } = self.library.clone();
        let archive = move |place: Place| folder.archive(place).map(|()| ledger.remove(place.id));
        blocking(move || places.into_iter().try_for_each(archive)).await?;
        Ok(more)
    }

    async fn expire(&mut self, now: Timestamp) -> Result<bool, LibraryError> {
        let Library { folder, index, ledger, .. } = self.library.clone();
        let total = match self.total_bytes {
            Some(total) => total,
            None => *self.total_bytes.insert(index.total_bytes().await?),
        };
        let horizon = now.checked_sub(self.settings.keep_for()).unwrap_or(Timestamp::MIN);
        let mut expired = index.ended_before(horizon, BATCH).await?;
        let mut excess = total.saturating_sub(self.settings.keep_bytes());
        if expired.is_empty() && excess > 0 {
            for (place, bytes) in index.oldest(BATCH).await? {
                if excess > 0 {
                    expired.push((place, bytes));
                    excess = excess.saturating_sub(bytes);
                }
            }
        }
        if expired.is_empty() {
            return Ok(false);
        }
        let ids: Vec<_> = expired.iter().map(|(place, _)| place.id).collect();
        let freed: u64 = expired.iter().map(|(_, bytes)| bytes).sum();
        // Files go first: an entry without a file expires again, but a file without an entry would stay for ever.
        let delete = move |(place, _): (Place, u64)| folder.delete(place).map(|()| ledger.remove(place.id));
        blocking(move || expired.into_iter().try_for_each(delete)).await?;
        index.remove(&ids).await?;
        self.total_bytes = Some(total.saturating_sub(freed));
        self.reporter.send(Report::Expired(ids));
        Ok(true)
    }
}

/// A wall clock that jumps ahead must not expire anything early.
pub(crate) fn cautious_time(wall_start: Timestamp, elapsed: Duration, wall: Timestamp) -> Timestamp {
    wall_start.checked_add(elapsed).map_or(wall, |steady| steady.min(wall))
}

/// A file that can never be sealed is set aside, so that it does not hold up the others.
fn seal(library: &Library, id: RecordingId) -> io::Result<Option<(Recording, u64)>> {
    let Library { folder, ledger, .. } = library;
    match File::open(folder.pending(id)).and_then(Stored::new).and_then(Stored::seal) {
        Ok((recording, bytes)) if recording.id == id && recording.samples() > 0 => {
            ledger.put(recording.clone());
            return Ok(Some((recording, bytes)));
        }
        Err(error) if error.kind() == ErrorKind::NotFound => tracing::error!("the file of {id} has vanished"),
        Err(error) if !matches!(error.kind(), ErrorKind::InvalidData | ErrorKind::UnexpectedEof) => {
            return Err(io::Error::new(error.kind(), format!("{id}: {error}")));
        }
        _ => {
            tracing::error!("the file of {id} is empty or damaged, and is set aside");
            folder.set_aside(id)?;
        }
    }
    ledger.remove(id);
    Ok(None)
}
