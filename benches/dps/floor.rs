//! The least that a ticked server can do: one thread that reads each packet and writes it to each listener.

use std::{
    io::Write,
    net::{SocketAddr, TcpStream, UdpSocket},
    thread,
    time::Instant,
};

use anyhow::{Context, Result};
use r6dc_r6::i1::{self, FRAME_PERIOD, PACKET_LEN, Packet};

use crate::{cost::LISTENERS, listeners::POSITION_MESSAGE};

/// The benchmark starts itself with this word, `udp` or `tcp`, its own address and that of each listener.
pub const COMMAND: &str = "serve-floor";

pub fn serve(arguments: &[String]) -> Result<()> {
    let (transport, addresses) = arguments.split_first().context("the transport is missing")?;
    let addresses = addresses.iter().map(|it| it.parse()).collect::<Result<Vec<SocketAddr>, _>>()?;
    let (own, listeners) = addresses.split_first().context("the address is missing")?;
    let socket = UdpSocket::bind(own)?;
    socket.set_nonblocking(true)?;
    let mut streams = Vec::new();
    for listener in listeners.iter().filter(|_| transport == "tcp") {
        let stream = TcpStream::connect(listener)?;
        stream.set_nodelay(true)?;
        streams.push(stream);
    }
    // A binary WebSocket message, so that the same listeners can check it.
    let mut message = [0; 4 + POSITION_MESSAGE];
    message[..4].copy_from_slice(&[[0x82, 126], (POSITION_MESSAGE as u16).to_be_bytes()].concat());
    let (mut due, mut datagram) = (Instant::now(), [0; PACKET_LEN]);
    loop {
        due += FRAME_PERIOD;
        thread::sleep(due.saturating_duration_since(Instant::now()));
        while let Ok(length) = socket.recv(&mut datagram) {
            let Packet { ssrc, voice: Some(voice), .. } = Packet::parse(&datagram[..length])? else {
                continue;
            };
            let audience = ssrc as usize * LISTENERS..(ssrc as usize + 1) * LISTENERS;
            if let Some(streams) = streams.get_mut(audience.clone()) {
                for (pair, sample) in message[8..].chunks_mut(4).zip(i1::decode(voice)) {
                    pair[..2].copy_from_slice(&sample.to_le_bytes());
                }
                streams.iter_mut().try_for_each(|stream| stream.write_all(&message))?;
            } else {
                listeners[audience]
                    .iter()
                    .try_for_each(|to| socket.send_to(&datagram[..length], to).map(drop))?;
            }
        }
    }
}
