//! A TCP socket with two writers: the position's WebSocket, and the media thread, which puts audio between its
//! messages. The media thread never waits: audio that cannot go at once goes through the WebSocket instead.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::task::{Context, Poll, ready};

use r6dc_dps_media::{DirectAudio, StereoPcm};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use super::wire;

/// A second or so of audio. By default the system would keep minutes of it for a stalled peer.
const SEND_BUFFER: usize = 32 * 1024;

struct Shared {
    socket: TcpStream,
    turn: Mutex<Turn>,
}

/// Keeps either writer out of the middle of the other's message.
#[derive(Default)]
struct Turn {
    /// The WebSocket has written since its last flush.
    in_message: bool,
    /// What did not fit of an audio message. It goes before anything else.
    audio_tail: Vec<u8>,
}

/// The WebSocket's end. Dropping it closes the socket.
pub struct Duct(Arc<Shared>);

/// The media thread's end.
pub struct AudioInlet(Weak<Shared>);

pub fn duct(socket: TcpStream) -> (Duct, AudioInlet) {
    if let Err(error) = socket2::SockRef::from(&socket).set_send_buffer_size(SEND_BUFFER) {
        tracing::debug!("cannot limit a position's send buffer: {error}");
    }
    let shared = Arc::new(Shared { socket, turn: Mutex::default() });
    let inlet = AudioInlet(Arc::downgrade(&shared));
    (Duct(shared), inlet)
}

impl DirectAudio for AudioInlet {
    fn offer(&mut self, counter: u32, pcm: &StereoPcm) -> bool {
        let Some(shared) = self.0.upgrade() else { return false };
        let Ok(mut turn) = shared.turn.try_lock() else { return false };
        if turn.in_message || !turn.audio_tail.is_empty() {
            return false;
        }
        let message = wire::framed_audio(counter, pcm);
        shared.socket.try_write(&message).map(|sent| turn.audio_tail.extend(&message[sent..])).is_ok()
    }
}

impl Shared {
    fn poll_send(&self, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        loop {
            ready!(self.socket.poll_write_ready(context))?;
            match self.socket.try_write(bytes) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome),
            }
        }
    }

    fn poll_turn(&self, context: &mut Context) -> Poll<io::Result<MutexGuard<'_, Turn>>> {
        let mut turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        while !turn.audio_tail.is_empty() {
            let sent = ready!(self.poll_send(context, &turn.audio_tail))?;
            turn.audio_tail.drain(..sent);
        }
        Poll::Ready(Ok(turn))
    }
}

impl AsyncWrite for Duct {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        ready!(self.0.poll_turn(context))?.in_message = true;
        self.0.poll_send(context, bytes)
    }

    fn poll_flush(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        ready!(self.0.poll_turn(context))?.in_message = false;
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(socket2::SockRef::from(&self.0.socket).shutdown(std::net::Shutdown::Write))
    }
}

impl AsyncRead for Duct {
    fn poll_read(self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        loop {
            ready!(self.0.socket.poll_read_ready(context))?;
            match self.0.socket.try_read_buf(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome.map(drop)),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::{SinkExt, StreamExt};
    use tokio::net::TcpListener;
    use tokio_tungstenite::WebSocketStream;
    use tokio_tungstenite::tungstenite::Message;
    use tokio_tungstenite::tungstenite::protocol::Role;

    use super::*;

    #[tokio::test]
    async fn neither_writer_splits_a_message_of_the_other_when_the_socket_fills() {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let client = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let socket = listener.accept().await.unwrap().0;
        socket.writable().await.unwrap();
        let (duct, mut inlet) = duct(socket);
        let mut server = WebSocketStream::from_raw_socket(duct, Role::Server, None).await;
        let mut client = WebSocketStream::from_raw_socket(client, Role::Client, None).await;

        let pcm = [7; size_of::<StereoPcm>()];
        let taken = (0..100_000).find(|counter| !inlet.offer(*counter, &pcm)).unwrap();
        assert!((10..1000).contains(&taken), "{taken} frames wait for a stalled peer");
        let long = Message::text("a".repeat(1 << 20));
        let send = async {
            let mut sending = server.send(long.clone());
            while futures_util::poll!(&mut sending).is_pending() {
                tokio::task::yield_now().await;
                assert!(!inlet.0.upgrade().unwrap().turn.lock().unwrap().in_message || !inlet.offer(0, &pcm));
            }
        };
        let receive = async {
            for counter in 0..taken {
                assert_eq!(client.next().await.unwrap().unwrap(), wire::audio_message(counter, &pcm));
            }
            assert!(client.next().await.unwrap().unwrap() == long);
        };
        tokio::join!(send, receive);
        assert!(inlet.offer(taken, &pcm));
        assert_eq!(client.next().await.unwrap().unwrap(), wire::audio_message(taken, &pcm));
    }
}
