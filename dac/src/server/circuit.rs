//! One gate's RTP port.

use std::{sync::Arc, time::Duration};

use r6dc_r6::i3::GateId;
use tokio::{net::UdpSocket, sync::mpsc, time::sleep};
use tracing::debug;

use super::driver::Input;

/// Longer than any valid packet, so that one cut to this size is still seen to be oversized.
const BUFFER: usize = 1024;
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(5);

pub(super) async fn receive(gate: GateId, socket: Arc<UdpSocket>, inbox: mpsc::Sender<Input>) {
    let mut buffer = [0; BUFFER];
    loop {
        match socket.recv_from(&mut buffer).await {
            Ok((length, from)) => {
                if inbox.send(Input::Datagram { gate, from, bytes: buffer[..length].to_vec() }).await.is_err()
                {
                    return;
                }
            }
            // Some systems report here that an earlier packet found no listener.
            Err(error) => {
                debug!(%gate, "cannot read the RTP port: {error}");
                sleep(PAUSE_AFTER_ERROR).await;
            }
        }
    }
}
