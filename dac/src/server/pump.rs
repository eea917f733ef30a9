//! Moves messages between a TCP connection and the driver's queues.

use futures_util::{SinkExt, StreamExt};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    sync::mpsc,
};
use tokio_util::codec::{Decoder, Encoder, Framed};

use super::driver::Input;

const BATCH: usize = 256;

/// Runs until either side closes, and says why. Whatever is queued goes out in one write.
pub(super) async fn pump<C, Out>(
    connection: Framed<impl AsyncRead + AsyncWrite, C>,
    mut outgoing: mpsc::Receiver<Out>,
    inbox: &mpsc::Sender<Input>,
    wrap: impl Fn(C::Item) -> Input,
) -> String
where
    C: Decoder<Error: std::error::Error> + Encoder<Out, Error: std::error::Error>,
{
    let (mut sink, mut stream) = connection.split();
    let read = async {
        loop {
            let item = match stream.next().await {
                Some(Ok(item)) => item,
                Some(Err(error)) => return error.to_string(),
                None => return "the other end closed the connection".to_owned(),
            };
            if inbox.send(wrap(item)).await.is_err() {
                return "the DAC is stopping".to_owned();
            }
        }
    };
    let write = async {
        let mut batch = Vec::new();
        while outgoing.recv_many(&mut batch, BATCH).await > 0 {
            for item in batch.drain(..) {
                sink.feed(item).await?;
            }
            sink.flush().await?;
        }
        Ok::<_, <C as Encoder<Out>>::Error>(())
    };
    tokio::select! {
        cause = read => cause,
        result = write => result.map_or_else(|error| error.to_string(), |()| "the DAC closed it".to_owned()),
    }
}
