//! A copy of every transmission, for the recorder. The media thread never waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use r6dc_r6::i1::AlawFrame;

use crate::{ChannelId, Source};

/// A step of one transmission. Its `id` is not used again while the switch runs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tap {
    /// Comes with the first frame: a press without speech leaves no trace.
    Begin {
        id: u64,
        channel: ChannelId,
        source: Source,
    },
    /// The address of the radio that talks.
    Named {
        id: u64,
        address: Arc<str>,
    },
    Frame {
        id: u64,
        alaw: AlawFrame,
    },
    End {
        id: u64,
    },
}

#[derive(Debug, Default)]
struct Counts {
    queued: AtomicUsize,
    dropped: AtomicU64,
}

/// A queue with room for `frames`, and a quarter more that only the other steps may use: a slow recorder loses
/// audio before it loses track of the transmissions.
pub fn tap_queue(frames: usize) -> (TapSender, TapReceiver) {
    let (sender, receiver) = mpsc::sync_channel(frames + frames / 4 + 1);
    let counts = Arc::<Counts>::default();
    (
        TapSender { queue: Some(sender), frames, counts: counts.clone() },
        TapReceiver { queue: receiver, counts },
    )
}

/// The media thread's end. The default one discards everything, for a centre that does not record.
#[derive(Debug, Default)]
pub struct TapSender {
    queue: Option<mpsc::SyncSender<Tap>>,
    frames: usize,
    counts: Arc<Counts>,
}

impl TapSender {
    /// Never blocks or allocates. What does not fit is dropped and counted.
    pub fn send(&self, tap: Tap) {
        let Some(queue) = &self.queue else { return };
        let queued = self.counts.queued.fetch_add(1, Relaxed);
        let crowded = queued >= self.frames && matches!(tap, Tap::Frame { .. });
        if crowded || queue.try_send(tap).is_err() {
            self.counts.queued.fetch_sub(1, Relaxed);
            self.counts.dropped.fetch_add(1, Relaxed);
        }
    }

    pub fn dropped(&self) -> u64 {
        self.counts.dropped.load(Relaxed)
    }
}

/// The recorder's end.
#[derive(Debug)]
pub struct TapReceiver {
    queue: mpsc::Receiver<Tap>,
    counts: Arc<Counts>,
}

impl TapReceiver {
    /// With a timeout of zero it does not wait. It is disconnected once the switch has stopped and all is read.
    pub fn recv_timeout(&self, timeout: Duration) -> Result<Tap, RecvTimeoutError> {
        let tap = self.queue.recv_timeout(timeout)?;
        self.counts.queued.fetch_sub(1, Relaxed);
        Ok(tap)
    }

    /// How many steps did not fit, since the start.
    pub fn dropped(&self) -> u64 {
        self.counts.dropped.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_queue_drops_and_counts_frames_but_still_takes_the_end() {
        let (sender, receiver) = tap_queue(2);
        let frame = |code| Tap::Frame { id: 1, alaw: [code; 160] };
        let read = || std::iter::from_fn(|| receiver.recv_timeout(Duration::ZERO).ok()).collect::<Vec<_>>();
        (0..5).for_each(|code| sender.send(frame(code)));
        sender.send(Tap::End { id: 1 });
        assert_eq!((read(), receiver.dropped()), (vec![frame(0), frame(1), Tap::End { id: 1 }], 3));
        sender.send(frame(9));
        assert_eq!(read(), [frame(9)]);
    }
}
