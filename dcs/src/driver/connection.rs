//! The TCP connection to one DAC, made again for ever (5.4.2).

use std::{
    io,
    time::{Duration, Instant},
};

use futures_util::{SinkExt, StreamExt};
use r6dc_r6::i3::{DcsCodec, DcsMessage, FrameError};
use r6dc_service::Backoff;
use tokio::{net::TcpStream, sync::mpsc};
use tokio_util::{
    codec::{FramedRead, FramedWrite},
    sync::CancellationToken,
};

use super::{Core, Input};
use crate::NetworkId;

/// A DAC that leaves this many messages unread loses its link.
const SEND_QUEUE: usize = 65_536;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A connection that ends sooner counts as a failed attempt.
const STABLE: Duration = Duration::from_secs(2);

/// The way into a connection. Dropping it closes the connection once all is sent.
pub(super) struct Outlet {
    queue: mpsc::Sender<DcsMessage>,
    abort: CancellationToken,
}

impl Outlet {
    /// False if the queue is full. A connection that has ended reports that by itself.
    pub fn offer(&self, message: DcsMessage) -> bool {
        !matches!(self.queue.try_send(message), Err(mpsc::error::TrySendError::Full(_)))
    }

    pub fn abort(self) {
        self.abort.cancel();
    }
}

pub(super) async fn maintain(
    network: NetworkId,
    dac: String,
    inputs: mpsc::Sender<Input>,
    shutdown: CancellationToken,
) {
    let mut backoff = Backoff::default();
    let mut reported = false;
    while let Some(attempt) = shutdown.run_until_cancelled(connect(&dac)).await {
        match attempt {
            Ok(stream) => {
                let began = Instant::now();
                match converse(&network, stream, &inputs).await {
                    _ if shutdown.is_cancelled() => return,
                    Ok(()) => tracing::warn!(%network, "the R6 link to {dac} has closed"),
                    Err(error) => tracing::warn!(%network, "the R6 link to {dac} has failed: {error}"),
                }
                tell(&inputs, &network, |core, now, network| {
                    core.outlets.remove(&network);
                    core.dcs.handle_disconnected(now, &network);
                })
                .await;
                if began.elapsed() > STABLE {
                    backoff.reset();
                }
                reported = false;
            }
            Err(error) if !reported => {
                tracing::warn!(%network, "cannot reach the DAC at {dac}, and will keep trying: {error}");
                reported = true;
            }
            Err(_) => {}
        }
        shutdown.run_until_cancelled(tokio::time::sleep(backoff.next_delay())).await;
    }
}

async fn connect(dac: &str) -> io::Result<TcpStream> {
    let stream = tokio::time::timeout(CONNECT_TIMEOUT, TcpStream::connect(dac)).await??;
    stream.set_nodelay(true)?;
    Ok(stream)
}

async fn converse(
    network: &NetworkId,
    mut stream: TcpStream,
    inputs: &mpsc::Sender<Input>,
) -> Result<(), FrameError> {
    let peer = stream.peer_addr()?.ip();
    let (queue, mut outgoing) = mpsc::channel(SEND_QUEUE);
    let abort = CancellationToken::new();
    let outlet = Outlet { queue, abort: abort.clone() };
    tell(inputs, network, move |core, now, network| {
        core.dcs.handle_connected(now, &network, peer);
        core.outlets.insert(network, outlet);
    })
    .await;

    let (reader, writer) = stream.split();
    let read = async {
        let mut reader = FramedRead::new(reader, DcsCodec);
        while let Some(frame) = reader.next().await {
            match frame? {
                Ok(message) => {
                    tell(inputs, network, |core, now, network| {
                        core.dcs.handle_message(now, &network, message)
                    })
                    .await;
                }
                // 5.3: an unknown indication is no error.
                Err(bad) if bad.is_unknown() => tracing::debug!(%network, "ignored {bad}"),
                Err(bad) => tracing::warn!(%network, "ignored a malformed message: {bad}"),
            }
        }
        Ok(())
    };
    let write = async {
        let mut writer = FramedWrite::new(writer, DcsCodec);
        writer.send_all(&mut futures_util::stream::poll_fn(|cx| outgoing.poll_recv(cx)).map(Ok)).await?;
        writer.close().await?;
        // Reading goes on: to close with data unread could discard the last messages.
        std::future::pending().await
    };
    tokio::select! {
        result = read => result,
        result = write => result,
        () = abort.cancelled() => Ok(()),
    }
}

async fn tell(
    inputs: &mpsc::Sender<Input>,
    network: &NetworkId,
    input: impl FnOnce(&mut Core, Instant, NetworkId) + Send + 'static,
) {
    let network = network.clone();
    // A driver that has stopped needs no news.
    let _ = inputs.send(Box::new(move |core, now| input(core, now, network))).await;
}
