//! The I3 port. A new connection is kept apart from the link until it has sent its first message.

use std::{collections::VecDeque, net::SocketAddr, time::Duration};

use futures_util::{SinkExt, StreamExt};
use r6dc_r6::i3::{DacCodec, DacMessage, DcsMessage, ReleaseReason};
use r6dc_service::tls::{Acceptor, Stream, begins_with_tls};
use tokio::{
    net::{TcpListener, TcpStream},
    sync::mpsc,
    time::{sleep, timeout},
};
use tokio_util::{codec::Framed, task::AbortOnDropHandle};
use tracing::warn;

use super::driver::Input;

/// One more closes the oldest, so that silent connections cannot keep the DCS out.
const MOST_CANDIDATES: usize = 16;
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(500);
const FAREWELL: Duration = Duration::from_secs(1);

pub(super) type Connection = Framed<Stream, DacCodec>;

/// `patience` is how long a connection may take to send its first message (5.5.1).
pub(super) async fn accept(
    listener: TcpListener,
    tls: Option<Acceptor>,
    patience: Duration,
    inbox: mpsc::Sender<Input>,
) {
    let mut candidates = VecDeque::<(SocketAddr, AbortOnDropHandle<()>)>::new();
    loop {
        let (stream, peer) = match listener.accept().await {
            Ok(accepted) => accepted,
            Err(error) => {
                warn!("cannot accept an I3 connection: {error}");
                sleep(PAUSE_AFTER_ERROR).await;
                continue;
            }
        };
        candidates.retain(|(_, task)| !task.is_finished());
        if candidates.len() >= MOST_CANDIDATES
            && let Some((peer, task)) = candidates.pop_front()
        {
            drop(task);
            let cause = format!("it sent no message while {MOST_CANDIDATES} newer ones arrived");
            let _ = inbox.send(Input::Rejected { peer, cause }).await;
        }
        let (inbox, tls) = (inbox.clone(), tls.clone());
        let task = tokio::spawn(async move {
            let opening = timeout(patience, first_message(stream, tls)).await;
            let input = match opening.unwrap_or_else(|_| Err(ReleaseReason::DcsSilent.into())) {
                Ok((connection, first)) => Input::Candidate { peer, connection: Box::new(connection), first },
                Err(cause) => Input::Rejected { peer, cause: cause.to_string() },
            };
            // It fails only when the DAC is stopping.
            let _ = inbox.send(input).await;
        });
        candidates.push_back((peer, AbortOnDropHandle::new(task)));
    }
}

pub(super) async fn turn_away(mut connection: Connection, answer: DacMessage) {
    // A DCS that misses the answer connects again.
    let _ = timeout(FAREWELL, async { connection.send(answer).await.and(connection.close().await) }).await;
}

async fn first_message(
    stream: TcpStream,
    tls: Option<Acceptor>,
) -> Result<(Connection, DcsMessage), Box<dyn std::error::Error + Send + Sync>> {
    stream.set_nodelay(true)?;
    let stream = match tls {
        Some(tls) => tls.accept(stream).await?,
        // No frame begins so: it would be far over the limit.
        None if begins_with_tls(&stream).await? => {
            return Err("it uses TLS, and there is no [tls] section here".into());
        }
        None => Stream::Left(stream),
    };
    let mut connection = Framed::new(stream, DacCodec);
    let first = connection.next().await.ok_or("it closed without a message")???;
    Ok((connection, first))
}
