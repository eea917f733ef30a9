//! The way from the media thread to one position. The thread never waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tokio::sync::{broadcast, mpsc};

use crate::{Notice, StereoFrame, StereoPcm};

/// A position that leaves this many notices unread is closed, so that it never misses one unknowingly.
const NOTICE_QUEUE: usize = 8 * crate::MOST_CHANNELS;
/// A position that is this many frames behind loses the oldest.
const AUDIO_QUEUE: usize = 64;

/// Takes a position's audio on the media thread, which saves waking a task for each frame.
pub trait DirectAudio: Send + 'static {
    /// Must not block. A frame that is refused comes through [`PositionOutput`] instead, and no frame is offered
    /// until all that was queued there has been dealt with, so the order holds.
    fn offer(&mut self, counter: u32, pcm: &StereoPcm) -> bool;
}

pub(crate) fn outlet() -> (Outlet, PositionOutput) {
    let (notice_sender, notices) = mpsc::channel(NOTICE_QUEUE);
    let (audio_sender, audio) = broadcast::channel(AUDIO_QUEUE);
    let done = Arc::<AtomicU64>::default();
    (
        Outlet { notices: notice_sender, audio: audio_sender, direct: None, queued: 0, done: done.clone() },
        PositionOutput { notices, audio, taken: 0, done },
    )
}

/// The media thread's end of a [`PositionOutput`].
pub(crate) struct Outlet {
    notices: mpsc::Sender<Notice>,
    audio: broadcast::Sender<StereoFrame>,
    pub direct: Option<Box<dyn DirectAudio>>,
    /// Counts notices and frames, as `done` does.
    queued: u64,
    done: Arc<AtomicU64>,
}

impl Outlet {
    pub fn is_closed(&self) -> bool {
        self.notices.is_closed()
    }

    /// False if there is no room.
    pub fn notify(&mut self, notice: Notice) -> bool {
        self.queued += 1;
        self.notices.try_send(notice).is_ok()
    }

    pub fn play(&mut self, counter: u32, pcm: &StereoPcm) {
        let caught_up = self.done.load(Ordering::Acquire) == self.queued;
        if !(caught_up && self.direct.as_mut().is_some_and(|direct| direct.offer(counter, pcm))) {
            self.queued += 1;
            let _ = self.audio.send(StereoFrame::new(counter, pcm));
        }
    }
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "boxing audio would allocate for each frame")]
pub enum Output {
    Notice(Notice),
    Audio(StereoFrame),
}

/// What the switch says to a position. Dropping it closes the position.
#[derive(Debug)]
pub struct PositionOutput {
    notices: mpsc::Receiver<Notice>,
    audio: broadcast::Receiver<StereoFrame>,
    taken: u64,
    done: Arc<AtomicU64>,
}

impl PositionOutput {
    /// Notices come before audio. `None` when the switch has closed the position. Safe to cancel.
    ///
    /// Asking for the next says that the last has been dealt with.
    pub async fn next(&mut self) -> Option<Output> {
        self.done.store(self.taken, Ordering::Release);
        let output = loop {
            tokio::select! {
                biased;
                notice = self.notices.recv() => break Output::Notice(notice?),
                audio = self.audio.recv() => match audio {
                    Ok(frame) => break Output::Audio(frame),
                    Err(broadcast::error::RecvError::Lagged(lost)) => self.taken += lost,
                    Err(broadcast::error::RecvError::Closed) => break Output::Notice(self.notices.recv().await?),
                },
            }
        };
        self.taken += 1;
        Some(output)
    }
}

#[cfg(test)]
mod tests {
    use std::pin::pin;
    use std::task::{Context, Poll, Waker};

    use super::*;

    /// Refuses frame 1.
    impl DirectAudio for std::sync::mpsc::Sender<u32> {
        fn offer(&mut self, counter: u32, _: &StereoPcm) -> bool {
            counter != 1 && self.send(counter).is_ok()
        }
    }

    #[test]
    fn direct_audio_never_overtakes_the_queue_and_resumes_after_an_overflow() {
        let ((mut outlet, mut output), (direct, heard)) = (outlet(), std::sync::mpsc::channel());
        outlet.direct = Some(Box::new(direct));
        let mut next = || match pin!(output.next()).poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Some(Output::Audio(frame))) => Some(frame.counter),
            _ => None,
        };
        let mut play = |counters: std::ops::Range<u32>| counters.for_each(|n| outlet.play(n, &[0; 640]));
        play(0..100);
        assert!((36..100).all(|counter| next() == Some(counter)));
        play(100..101);
        assert_eq!([next(), next()], [Some(100), None], "frame 99 was still being written");
        play(101..102);
        assert_eq!(heard.try_iter().collect::<Vec<_>>(), [0, 101]);
    }
}
