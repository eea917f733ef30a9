//! A TCP socket with two writers: the position's WebSocket, and the media thread, which puts audio between its
//! messages. The media thread never waits: audio that cannot go at once goes through the WebSocket instead.
//! Under TLS, whichever of them writes also encrypts.

use std::io::{self, Read, Write};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::task::{Context, Poll, ready};

use r6dc_dps_media::{DirectAudio, StereoPcm};
use r6dc_service::tls::Stream;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio_rustls::TlsStream;

use super::wire;
use crate::edge::Seat;

/// A second or so of audio. By default the system would keep minutes of it for a stalled peer.
const SEND_BUFFER: usize = 32 * 1024;

struct Shared {
    socket: TcpStream,
    turn: Mutex<Turn>,
    secure: bool,
    _seat: Arc<Seat>,
}

/// Keeps either writer out of the middle of the other's message.
#[derive(Default)]
struct Turn {
    /// The WebSocket has written since its last flush.
    in_message: bool,
    /// Bytes for the wire that have not fitted yet. They go before anything else.
    unsent: Vec<u8>,
    tls: Option<rustls::Connection>,
}

impl Turn {
    /// Adds to `unsent`, and says how many of `bytes` it took. An audio message is always taken whole.
    fn seal(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(tls) = &mut self.tls else { return self.unsent.write(bytes) };
        let taken = tls.writer().write(bytes)?;
        while tls.wants_write() {
            tls.write_tls(&mut self.unsent)?;
        }
        Ok(taken)
    }
}

/// The WebSocket's end. Dropping it closes the socket.
pub struct Duct(Arc<Shared>);

/// The media thread's end.
pub struct AudioInlet(Weak<Shared>);

pub(crate) fn duct(stream: Stream, seat: Arc<Seat>) -> (Duct, AudioInlet) {
    let (socket, tls) = match stream {
        Stream::Left(socket) => (socket, None),
        Stream::Right(stream) => match *stream {
            TlsStream::Server(stream) => with_session(stream.into_inner()),
            TlsStream::Client(stream) => with_session(stream.into_inner()),
        },
    };
    if let Err(error) = socket2::SockRef::from(&socket).set_send_buffer_size(SEND_BUFFER) {
        tracing::debug!("cannot limit a position's send buffer: {error}");
    }
    let (secure, turn) = (tls.is_some(), Mutex::new(Turn { tls, ..Turn::default() }));
    let shared = Arc::new(Shared { socket, turn, secure, _seat: seat });
    let inlet = AudioInlet(Arc::downgrade(&shared));
    (Duct(shared), inlet)
}

fn with_session(
    (socket, tls): (TcpStream, impl Into<rustls::Connection>),
) -> (TcpStream, Option<rustls::Connection>) {
    (socket, Some(tls.into()))
}

impl DirectAudio for AudioInlet {
    fn offer(&mut self, counter: u32, pcm: &StereoPcm) -> bool {
        let Some(shared) = self.0.upgrade() else { return false };
        let Ok(mut turn) = shared.turn.try_lock() else { return false };
        if turn.in_message || !turn.unsent.is_empty() {
            return false;
        }
        let message = wire::framed_audio(counter, pcm);
        if !shared.secure {
            return shared
                .socket
                .try_write(&message)
                .map(|sent| turn.unsent.extend(&message[sent..]))
                .is_ok();
        }
        // Once encrypted, it cannot be taken back. If it does not fit, it leaves with the next frame.
        let sealed = turn.seal(&message).is_ok();
        let sent = shared.socket.try_write(&turn.unsent).unwrap_or(0);
        turn.unsent.drain(..sent);
        sealed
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
        while !turn.unsent.is_empty() {
            let sent = ready!(self.poll_send(context, &turn.unsent))?;
            turn.unsent.drain(..sent);
        }
        Poll::Ready(Ok(turn))
    }

    fn try_read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.secure {
            return self.socket.try_read(buffer);
        }
        let mut turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(tls) = &mut turn.tls else { return Ok(0) };
        loop {
            match tls.reader().read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
            tls.read_tls(&mut Ciphertext(&self.socket))?;
            tls.process_new_packets().map_err(io::Error::other)?;
        }
    }
}

struct Ciphertext<'a>(&'a TcpStream);

impl Read for Ciphertext<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.try_read(buffer)
    }
}

impl AsyncWrite for Duct {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let mut turn = ready!(self.0.poll_turn(context))?;
        turn.in_message = true;
        Poll::Ready(turn.seal(bytes))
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
            match self.0.try_read(buffer.initialize_unfilled()) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome.map(|length| buffer.advance(length))),
            }
            ready!(self.0.socket.poll_read_ready(context))?;
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::{SinkExt, StreamExt};
    use tokio_tungstenite::WebSocketStream;
    use tokio_tungstenite::tungstenite::Message;
    use tokio_tungstenite::tungstenite::protocol::Role;

    use super::*;
    use crate::edge::testing;

    #[tokio::test]
    async fn neither_writer_splits_a_message_of_the_other_when_the_socket_fills() {
        fill_the_socket(false).await;
        fill_the_socket(true).await;
    }

    async fn fill_the_socket(secure: bool) {
        let (client, socket, seat) = testing::pair(secure).await;
        let (duct, mut inlet) = duct(socket, seat);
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
