//! Finding recordings and playing them.

use std::{io, ops::Range, sync::Arc};

use jiff::{SignedDuration, Timestamp};
use r6dc_tetrapol::Scope;

use crate::{
    Audio, Cursor, Filter, Gaps, Recording, RecordingId, folder::Folder, index::Index, ledger::Ledger,
};

/// A day with a repeated hour. It stays well under the 4 GB of a WAV.
const LONGEST_EXPORT: SignedDuration = SignedDuration::from_hours(25);
const MOST_EXPORTED: u32 = 20_000;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LibraryError {
    #[error(transparent)]
    Database(#[from] r6dc_store::Error),
    #[error("cannot use a recording's file: {0}")]
    File(#[from] io::Error),
    #[error("from must come before to")]
    EmptySpan,
    #[error("an export holds at most {} hours and {MOST_EXPORTED} transmissions", LONGEST_EXPORT.as_hours())]
    SpanTooLong,
}

#[derive(Debug, Clone)]
pub struct Library {
    pub(crate) folder: Folder,
    pub(crate) index: Index,
    pub(crate) ledger: Arc<Ledger>,
    pub(crate) own: Option<Scope>,
}

// A recording leaves the ledger only once it is in the index, so each search looks in that order.
impl Library {
    /// A library that holds only what these organisations may hear. `None` means all.
    #[must_use]
    pub fn confined_to(&self, own: Option<Scope>) -> Self {
        Self { own, ..self.clone() }
    }

    fn holds(&self, recording: &Recording) -> bool {
        self.own.as_ref().is_none_or(|own| own.overlaps(&recording.organisations))
    }

    /// The indexed recordings, newest first.
    pub async fn list(
        &self,
        filter: &Filter,
        cursor: Option<Cursor>,
        most: u32,
    ) -> Result<Vec<Recording>, LibraryError> {
        if filter.from.zip(filter.to).is_some_and(|(from, to)| from >= to) {
            return Err(LibraryError::EmptySpan);
        }
        let filter = Filter { organisations: self.own.clone(), ..filter.clone() };
        Ok(self.index.list(&filter, cursor, most).await?)
    }

    pub async fn get(&self, id: RecordingId) -> Result<Option<Recording>, LibraryError> {
        let found = match self.ledger.get(id) {
            None => self.index.get(id).await?,
            found => found,
        };
        Ok(found.filter(|it| self.holds(it)))
    }

    /// The last transmission to begin on a channel, even if it is still going on.
    pub async fn last_on(&self, channel: &str) -> Result<Option<Recording>, LibraryError> {
        match self.ledger.find(1, |recording| recording.channel == channel && self.holds(recording)).pop() {
            None if self.own.is_some() => {
                let filter = Filter { channel: Some(channel.to_owned()), ..Filter::default() };
                Ok(self.list(&filter, None, 1).await?.pop())
            }
            None => Ok(self.index.last_on(channel).await?),
            found => Ok(found),
        }
    }

    pub async fn audio(&self, recording: &Recording) -> Result<Audio, LibraryError> {
        checked(Audio::of(self.folder.clone(), recording)).await
    }

    /// All that was said on a channel in a span of time.
    pub async fn export(
        &self,
        channel: &str,
        span: Range<Timestamp>,
        gaps: Gaps,
    ) -> Result<Audio, LibraryError> {
        if span.end.duration_since(span.start) > LONGEST_EXPORT {
            return Err(LibraryError::SpanTooLong);
        }
        let in_span = |it: &Recording| {
            it.channel == channel && self.holds(it) && it.ended > span.start && it.started < span.end
        };
        let mut recordings = self.ledger.find(usize::MAX, in_span);
        let filter = Filter {
            channel: Some(channel.to_owned()),
            talker: None,
            organisations: None,
            from: Some(span.start),
            to: Some(span.end),
        };
        recordings.extend(self.list(&filter, None, MOST_EXPORTED + 1).await?);
        recordings.sort_by_key(|recording| (recording.started, recording.id));
        recordings.dedup_by_key(|recording| recording.id);
        if recordings.len() > MOST_EXPORTED as usize {
            return Err(LibraryError::SpanTooLong);
        }
        checked(Audio::of_span(self.folder.clone(), &recordings, span, gaps)).await
    }
}

async fn checked(audio: Audio) -> Result<Audio, LibraryError> {
    Ok(blocking(move || audio.check().map(|()| audio)).await?)
}

pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    tokio::task::spawn_blocking(work).await?
}
