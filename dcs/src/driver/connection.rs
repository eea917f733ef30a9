//! The TCP connection to one DAC, made again for ever (5.4.2).

use std::{
    io,
    net::IpAddr,
    sync::Arc,
    time::{Duration, Instant},
};

use futures_util::StreamExt;
use r6dc_r6::i3::{DcsCodec, DcsMessage, FrameError};
use r6dc_service::{
    Backoff,
    tls::{Connector, Stream},
};
use tokio::{
    io::AsyncWriteExt,
    net::TcpStream,
    sync::{OwnedSemaphorePermit, Semaphore, mpsc},
};
use tokio_util::{
    bytes::BytesMut,
    codec::{Encoder, FramedRead},
    sync::CancellationToken,
};

use super::{Input, turn::Core};
use crate::{NetworkConfig, NetworkId};

/// A DAC that leaves this many bytes unread loses its link.
const MOST_UNSENT: usize = 8 << 20;
/// Messages that have arrived together are one input, up to this many.
const READ_BATCH: usize = 256;
/// With this many batches waiting for the driver, reading pauses, so that no DAC crowds out the rest.
const BATCHES_AHEAD: usize = 4;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A connection that ends sooner counts as a failed attempt.
const STABLE: Duration = Duration::from_secs(2);

/// The way into a connection. Dropping it closes the connection once all is sent.
pub(super) struct Outlet {
    batch: BytesMut,
    /// Bounded in bytes, by `room`.
    queue: mpsc::UnboundedSender<(BytesMut, OwnedSemaphorePermit)>,
    room: Arc<Semaphore>,
    abort: CancellationToken,
}

impl Outlet {
    /// Adds a message to the next write.
    pub fn push(&mut self, message: DcsMessage) -> Result<(), FrameError> {
        DcsCodec.encode(message, &mut self.batch)
    }

    /// Hands over what was pushed, as one write. False if there is no room for it.
    pub fn send(&mut self) -> bool {
        if self.batch.is_empty() {
            return true;
        }
        let size = u32::try_from(self.batch.len()).unwrap_or(u32::MAX);
        let Ok(permit) = self.room.clone().try_acquire_many_owned(size) else { return false };
        // A connection that has ended reports that by itself.
        let _ = self.queue.send((self.batch.split(), permit));
        true
    }

    pub fn abort(self) {
        self.abort.cancel();
    }
}

pub(super) async fn maintain(
    config: NetworkConfig,
    inputs: mpsc::Sender<Input>,
    shutdown: CancellationToken,
) {
    let NetworkConfig { id: network, dac, .. } = &config;
    let mut backoff = Backoff::default();
    let mut reported = String::new();
    while let Some(attempt) = shutdown.run_until_cancelled(connect(&config)).await {
        let fault = match attempt {
            Ok((stream, peer, tls)) => {
                let began = Instant::now();
                let fault = match (converse(network, stream, peer, &inputs).await, tls) {
                    _ if shutdown.is_cancelled() => return,
                    (Ok(()), _) => format!("the R6 link to {dac} has closed"),
                    (Err(FrameError::Io(error)), Some(tls)) => {
                        format!("the R6 link to {dac} has failed: {}", tls.explain(&error))
                    }
                    (Err(error), _) => format!("the R6 link to {dac} has failed: {error}"),
                };
                if began.elapsed() > STABLE {
                    backoff.reset();
                    reported.clear();
                }
                fault
            }
            Err(error) => format!("cannot reach the DAC at {dac}, and will keep trying: {error}"),
        };
        if fault != reported {
            tracing::warn!(%network, "{fault}");
            reported.clone_from(&fault);
        }
        tell(&inputs, network, |core, now, network| {
            core.outlets.remove(&network);
            core.dcs.handle_link_fault(now, &network, fault);
        })
        .await;
        shutdown.run_until_cancelled(tokio::time::sleep(backoff.next_delay())).await;
    }
}

async fn connect(config: &NetworkConfig) -> io::Result<(Stream, IpAddr, Option<Connector>)> {
    let tls = config.connector().map_err(io::Error::other)?;
    let attempt = async {
        let socket = TcpStream::connect(&config.dac).await?;
        socket.set_nodelay(true)?;
        let peer = socket.peer_addr()?.ip();
        let stream = match &tls {
            Some(tls) => tls.connect(socket).await?,
            None => Stream::Left(socket),
        };
        Ok((stream, peer, tls))
    };
    tokio::time::timeout(CONNECT_TIMEOUT, attempt).await?
}

async fn converse(
    network: &NetworkId,
    stream: Stream,
    peer: IpAddr,
    inputs: &mpsc::Sender<Input>,
) -> Result<(), FrameError> {
    let (queue, mut outgoing) = mpsc::unbounded_channel();
    let abort = CancellationToken::new();
    let room = Arc::new(Semaphore::new(MOST_UNSENT));
    let outlet = Outlet { batch: BytesMut::new(), queue, room, abort: abort.clone() };
    tell(inputs, network, move |core, now, network| {
        core.dcs.handle_connected(now, &network, peer);
        core.outlets.insert(network, outlet);
    })
    .await;

    let (reader, mut writer) = tokio::io::split(stream);
    let read = async {
        let mut batches = FramedRead::new(reader, DcsCodec).ready_chunks(READ_BATCH);
        let ahead = Arc::new(Semaphore::new(BATCHES_AHEAD));
        while let Some(mut frames) = batches.next().await {
            let place = ahead.clone().acquire_owned().await;
            // What came before a broken frame still counts.
            let broken = frames.iter().position(Result::is_err).map(|index| frames.split_off(index));
            tell(inputs, network, |core, now, network| {
                frames.into_iter().flatten().for_each(|frame| core.receive(now, &network, frame));
                drop(place);
            })
            .await;
            broken.into_iter().flatten().try_for_each(|frame| frame.map(drop))?;
        }
        Ok(())
    };
    let write = async {
        while let Some((batch, _room)) = outgoing.recv().await {
            writer.write_all(&batch).await?;
            writer.flush().await?;
        }
        writer.shutdown().await?;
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
