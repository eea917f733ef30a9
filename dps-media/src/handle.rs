//! How the rest of the centre reaches the media thread.

use std::net::UdpSocket;
use std::sync::Arc;

use r6dc_r6::i1::Frame;
use tokio::sync::{broadcast, mpsc, oneshot};
use tokio_util::sync::CancellationToken;

use crate::{
    Notice, Order, PositionId, Report, Request, Settings, Statistics, StereoFrame, TapSender, driver,
};

/// When this many inputs wait, their senders wait too. Nothing is dropped.
const INPUT_QUEUE: usize = 1024;
/// A position that leaves this many notices unread is closed, so that it never misses one unknowingly.
const NOTICE_QUEUE: usize = 8 * crate::MOST_CHANNELS;
/// A position that is this many frames behind loses the oldest.
const AUDIO_QUEUE: usize = 64;
/// Room for every circuit of a large centre to change several times at once.
const REPORT_QUEUE: usize = 8192;

/// The media thread has ended.
#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error("the audio switch has stopped")]
pub struct Stopped;

#[expect(clippy::large_enum_variant, reason = "boxing speech would allocate for each frame")]
pub(crate) enum Input {
    Order(Order),
    Open(Arc<str>, Outlet, oneshot::Sender<PositionId>),
    Request(PositionId, Request),
    Speech(PositionId, Frame),
    Close(PositionId),
    Statistics(oneshot::Sender<Statistics>),
}

/// The media thread's end of a [`PositionOutput`].
pub(crate) struct Outlet {
    pub notices: mpsc::Sender<Notice>,
    pub audio: broadcast::Sender<StereoFrame>,
}

/// A handle on a running switch.
#[derive(Debug, Clone)]
pub struct Dps {
    inputs: mpsc::Sender<Input>,
    reports: broadcast::WeakSender<Report>,
}

impl Dps {
    /// Starts the media thread, with every circuit on `socket`. It runs until `shutdown`, or the last handle goes.
    pub fn start(
        socket: UdpSocket,
        settings: Settings,
        taps: TapSender,
        shutdown: CancellationToken,
    ) -> std::io::Result<Self> {
        let (inputs, receiver) = mpsc::channel(INPUT_QUEUE);
        let reporter = broadcast::Sender::new(REPORT_QUEUE);
        let reports = reporter.downgrade();
        driver::spawn(socket, settings, taps, reporter, receiver, shutdown)?;
        Ok(Self { inputs, reports })
    }

    /// The reports from now on, so ask before the first order. A reader that falls behind loses the oldest, and
    /// is told so. It closes when the switch stops.
    pub fn events(&self) -> broadcast::Receiver<Report> {
        self.reports.upgrade().unwrap_or_else(|| broadcast::Sender::new(1)).subscribe()
    }

    pub async fn order(&self, order: Order) -> Result<(), Stopped> {
        self.send(Input::Order(order)).await
    }

    pub async fn open_position(&self, name: Arc<str>) -> Result<(Position, PositionOutput), Stopped> {
        let (notice_sender, notices) = mpsc::channel(NOTICE_QUEUE);
        let (audio_sender, audio) = broadcast::channel(AUDIO_QUEUE);
        let id = self
            .ask(|reply| Input::Open(name, Outlet { notices: notice_sender, audio: audio_sender }, reply))
            .await?;
        Ok((Position { id, dps: self.clone() }, PositionOutput { notices, audio }))
    }

    pub async fn statistics(&self) -> Result<Statistics, Stopped> {
        self.ask(Input::Statistics).await
    }

    /// Waits until the media thread has dropped every PTT and closed its socket.
    pub async fn stopped(&self) {
        self.inputs.closed().await;
    }

    async fn send(&self, input: Input) -> Result<(), Stopped> {
        self.inputs.send(input).await.map_err(|_| Stopped)
    }

    async fn ask<T>(&self, question: impl FnOnce(oneshot::Sender<T>) -> Input) -> Result<T, Stopped> {
        let (reply, answer) = oneshot::channel();
        self.send(question(reply)).await?;
        answer.await.map_err(|_| Stopped)
    }
}

/// What a position says to the switch. Requests and speech keep their order.
#[derive(Debug)]
pub struct Position {
    id: PositionId,
    dps: Dps,
}

impl Position {
    pub async fn request(&self, request: Request) -> Result<(), Stopped> {
        self.dps.send(Input::Request(self.id, request)).await
    }

    pub async fn speak(&self, frame: Frame) -> Result<(), Stopped> {
        self.dps.send(Input::Speech(self.id, frame)).await
    }

    /// Frees its floors. The output ends once the last speech has been sent.
    pub async fn close(&self) {
        // A switch that has stopped has closed every position already.
        let _ = self.dps.send(Input::Close(self.id)).await;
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
}

impl PositionOutput {
    /// Notices come before audio. `None` when the switch has closed the position. Safe to cancel.
    pub async fn next(&mut self) -> Option<Output> {
        loop {
            tokio::select! {
                biased;
                notice = self.notices.recv() => return notice.map(Output::Notice),
                audio = self.audio.recv() => match audio {
                    Ok(frame) => return Some(Output::Audio(frame)),
                    Err(broadcast::error::RecvError::Lagged(_)) => {}
                    Err(broadcast::error::RecvError::Closed) => return self.notices.recv().await.map(Output::Notice),
                },
            }
        }
    }
}
