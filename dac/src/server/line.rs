//! One gate's TCP line to the network.

use std::{io, net::SocketAddr, time::Duration};

use r6dc_air::bearer::{Uplink, line::TerminalCodec};
use r6dc_r6::i3::GateId;
use r6dc_service::Backoff;
use tokio::{
    net::TcpStream,
    sync::mpsc,
    time::{Instant, sleep, timeout},
};
use tokio_util::{
    codec::Framed,
    sync::{CancellationToken, DropGuard},
};

use super::{driver::Input, pump::pump};

const CONNECT_TIME: Duration = Duration::from_secs(5);
/// A line that lasted this long was a success, and the back-off starts again.
const STABLE: Duration = Duration::from_secs(1);
/// Ten seconds of speech. A line that falls further behind is restarted.
const QUEUE: usize = 512;

/// The driver's hold on an open line. Dropping it closes the line, even in the middle of a stalled write.
pub(super) struct Line {
    pub uplink: mpsc::Sender<Uplink>,
    _open: DropGuard,
}

/// Connects, and reconnects for ever.
pub(super) async fn keep_open(gate: GateId, network: SocketAddr, inbox: mpsc::Sender<Input>) {
    let mut backoff = Backoff::default();
    loop {
        let fault = match connect(network).await {
            Ok(stream) => {
                let opened = Instant::now();
                let fault = serve(gate, stream, &inbox).await;
                if opened.elapsed() >= STABLE {
                    backoff.reset();
                }
                fault
            }
            Err(error) => Some(error.to_string()),
        };
        let fault = fault.map(|cause| format!("no line to the network at {network}: {cause}"));
        if inbox.send(Input::LineDown { gate, fault }).await.is_err() {
            return;
        }
        sleep(backoff.next_delay()).await;
    }
}

async fn connect(network: SocketAddr) -> io::Result<TcpStream> {
    let stream = timeout(CONNECT_TIME, TcpStream::connect(network)).await??;
    // On loopback, TCP can connect a socket to itself while nobody listens, which would take the port.
    if stream.local_addr()? == network {
        return Err(io::ErrorKind::ConnectionRefused.into());
    }
    stream.set_nodelay(true)?;
    Ok(stream)
}

/// Gives the fault that ended the line, or `None` if the driver closed it.
async fn serve(gate: GateId, stream: TcpStream, inbox: &mpsc::Sender<Input>) -> Option<String> {
    let (uplink, outgoing) = mpsc::channel(QUEUE);
    let closed = CancellationToken::new();
    let line = Line { uplink, _open: closed.clone().drop_guard() };
    inbox.send(Input::LineUp { gate, line }).await.ok()?;
    let connection = Framed::new(stream, TerminalCodec);
    let pumping = pump(connection, outgoing, inbox, |downlink| Input::Downlink { gate, downlink });
    closed.run_until_cancelled(pumping).await.filter(|_| !closed.is_cancelled())
}
