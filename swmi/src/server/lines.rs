//! The sockets of line-connected terminals. Each has a task, so that a bad or slow one holds up no other.

use std::{
    collections::BTreeMap,
    net::SocketAddr,
    time::{Duration, Instant},
};

use axum::serve::Listener;
use futures_util::{SinkExt, StreamExt};
use r6dc_air::bearer::{
    Downlink, Tti, Uplink,
    line::{LineError, NetworkCodec},
};
use tokio::{
    net::{TcpListener, TcpStream},
    sync::mpsc::{self, error::TrySendError},
};
use tokio_util::{
    codec::{FramedRead, FramedWrite},
    sync::{CancellationToken, DropGuard},
};

use crate::Simulator;

/// From all lines. When it is full, reading waits.
const WAITING_INPUTS: usize = 256;
/// To one line: some ten seconds of speech. When it is full, the line is dropped.
const WAITING_DOWNLINKS: usize = 512;
/// A terminal attaches as soon as it has connected.
const FIRST_FRAME_WAIT: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub(super) enum Input {
    Connected(TcpStream, SocketAddr),
    Uplink(Tti, Uplink),
    /// A line's last input. Its TTI is held until then, so that no input is taken for a later line's.
    Closed(Tti, Result<(), Fault>),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("the peer sent no frame within {FIRST_FRAME_WAIT:?}")]
    Mute,
    #[error(transparent)]
    Line(#[from] LineError),
}

struct Line {
    peer: SocketAddr,
    downlinks: mpsc::Sender<Downlink>,
    _close: DropGuard,
}

pub(super) struct Lines {
    open: BTreeMap<Tti, Line>,
    cut: bool,
    sender: mpsc::Sender<Input>,
    inputs: mpsc::Receiver<Input>,
}

impl Lines {
    pub fn listen(mut listener: TcpListener, stop: CancellationToken) -> Self {
        let (sender, inputs) = mpsc::channel(WAITING_INPUTS);
        let connections = sender.clone();
        tokio::spawn(stop.run_until_cancelled_owned(async move {
            loop {
                // This `accept` waits out errors such as a lack of file descriptors.
                let (stream, peer) = Listener::accept(&mut listener).await;
                if connections.send(Input::Connected(stream, peer)).await.is_err() {
                    return;
                }
            }
        }));
        Self { open: BTreeMap::new(), cut: false, sender, inputs }
    }

    pub async fn next(&mut self) -> Option<Input> {
        self.inputs.recv().await
    }

    /// While they are cut, every line is closed and no new one is taken.
    pub fn set_cut(&mut self, cut: bool) {
        self.cut = cut;
        if cut {
            self.open.clear();
        }
    }

    pub fn handle_input(&mut self, now: Instant, input: Input, simulator: &mut Simulator) {
        match input {
            Input::Connected(..) if self.cut => {}
            Input::Connected(stream, peer) => match simulator.open_line() {
                Some(tti) => self.start(tti, stream, peer),
                None => tracing::warn!(%peer, "refused a line: the network has no TTI left"),
            },
            Input::Uplink(tti, uplink) => {
                if self.open.contains_key(&tti)
                    && let Err(error) = simulator.handle_uplink(now, tti, uplink)
                {
                    self.drop_line(tti, error);
                }
            }
            Input::Closed(tti, outcome) => {
                if let Err(fault) = outcome {
                    self.drop_line(tti, fault);
                } else if let Some(line) = self.open.remove(&tti) {
                    tracing::debug!(peer = %line.peer, "a line closed");
                }
                simulator.close_line(now, tti);
            }
        }
    }

    pub fn send_from(&mut self, simulator: &mut Simulator) {
        while let Some((tti, downlink)) = simulator.poll_transmit() {
            if let Some(Err(TrySendError::Full(_))) =
                self.open.get(&tti).map(|line| line.downlinks.try_send(downlink))
            {
                self.drop_line(tti, "the peer does not read what it is sent");
            }
        }
    }

    fn start(&mut self, tti: Tti, stream: TcpStream, peer: SocketAddr) {
        let (downlinks, queue) = mpsc::channel(WAITING_DOWNLINKS);
        let close = CancellationToken::new();
        self.open.insert(tti, Line { peer, downlinks, _close: close.clone().drop_guard() });
        let inputs = self.sender.clone();
        tokio::spawn(async move {
            let outcome = close.run_until_cancelled(carry(tti, stream, &inputs, queue)).await;
            _ = inputs.send(Input::Closed(tti, outcome.unwrap_or(Ok(())))).await;
        });
    }

    fn drop_line(&mut self, tti: Tti, cause: impl std::fmt::Display) {
        if let Some(line) = self.open.remove(&tti) {
            tracing::warn!(peer = %line.peer, "dropped a line: {cause}");
        }
    }
}

async fn carry(
    tti: Tti,
    mut stream: TcpStream,
    inputs: &mpsc::Sender<Input>,
    mut downlinks: mpsc::Receiver<Downlink>,
) -> Result<(), Fault> {
    stream.set_nodelay(true).map_err(LineError::from)?;
    let (reader, writer) = stream.split();
    let receive = async {
        let mut frames = FramedRead::new(reader, NetworkCodec);
        let mut next =
            tokio::time::timeout(FIRST_FRAME_WAIT, frames.next()).await.map_err(|_| Fault::Mute)?;
        while let Some(uplink) = next
            && inputs.send(Input::Uplink(tti, uplink?)).await.is_ok()
        {
            next = frames.next().await;
        }
        Ok(())
    };
    let mut queue = futures_util::stream::poll_fn(|context| downlinks.poll_recv(context)).map(Ok);
    let mut frames = FramedWrite::new(writer, NetworkCodec);
    tokio::select! {
        outcome = receive => outcome,
        outcome = frames.send_all(&mut queue) => Ok(outcome?),
    }
}
