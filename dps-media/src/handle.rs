//! How the rest of the centre reaches the media thread.

use std::net::UdpSocket;
use std::sync::Arc;

use r6dc_r6::i1::Frame;
use tokio::sync::{broadcast, mpsc, oneshot};
use tokio_util::sync::CancellationToken;

use crate::outlet::{Outlet, outlet};
use crate::{
    DirectAudio, Order, PositionId, PositionOutput, Report, Request, Settings, Statistics, TapSender, driver,
};

/// When this many inputs wait, their senders wait too. Nothing is dropped.
const INPUT_QUEUE: usize = 1024;
/// Room for every circuit of a large centre to change several times at once.
const REPORT_QUEUE: usize = 8192;

/// The media thread has ended.
#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error("the audio switch has stopped")]
pub struct Stopped;

pub(crate) type Permit = Box<dyn Fn() -> bool + Send>;

#[expect(clippy::large_enum_variant, reason = "boxing speech would allocate for each frame")]
pub(crate) enum Input {
    Order(Order),
    Permit(Permit),
    Open(Arc<str>, Outlet, oneshot::Sender<PositionId>),
    Request(PositionId, Request),
    Speech(PositionId, Frame),
    Direct(PositionId, Box<dyn DirectAudio>),
    Close(PositionId),
    Statistics(oneshot::Sender<Statistics>),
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

    /// From now on, no packet leaves while `permit` gives false. The media thread calls it, so it must not wait.
    pub async fn send_only_while(&self, permit: impl Fn() -> bool + Send + 'static) -> Result<(), Stopped> {
        self.send(Input::Permit(Box::new(permit))).await
    }

    pub async fn open_position(&self, name: Arc<str>) -> Result<(Position, PositionOutput), Stopped> {
        let (outlet, output) = outlet();
        let id = self.ask(|reply| Input::Open(name, outlet, reply)).await?;
        Ok((Position { id, dps: self.clone() }, output))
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

    /// Audio goes to `direct` from now on, whenever that can take it.
    pub async fn deliver_to(&self, direct: impl DirectAudio) -> Result<(), Stopped> {
        self.dps.send(Input::Direct(self.id, Box::new(direct))).await
    }

    /// Frees its floors. The output ends once the last speech has been sent.
    pub async fn close(&self) {
        // A switch that has stopped has closed every position already.
        let _ = self.dps.send(Input::Close(self.id)).await;
    }
}
