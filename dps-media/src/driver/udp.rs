//! The media thread's UDP sockets. A packet goes at once or not at all.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};

use socket2::SockRef;

use crate::Datagram;
use crate::handle::Permit;

/// Holds a thousand circuits' packets through a stall of a quarter second. The system may grant less.
const SOCKET_BUFFER: usize = 4 << 20;

fn prepare(socket: UdpSocket) -> io::Result<UdpSocket> {
    socket.set_nonblocking(true)?;
    let options = SockRef::from(&socket);
    if let Err(error) =
        options.set_recv_buffer_size(SOCKET_BUFFER).and(options.set_send_buffer_size(SOCKET_BUFFER))
    {
        tracing::debug!("cannot enlarge the buffers of a voice socket: {error}");
    }
    Ok(socket)
}

pub(super) struct Sockets {
    pub circuits: UdpSocket,
    pub permit: Permit,
    /// For IPv4 and IPv6, opened on first use. Packets that queue for a dead receiver then take no room from
    /// the circuits, and receivers need not be on the gates' network.
    outside: [Option<UdpSocket>; 2],
}

impl Sockets {
    pub fn new(circuits: UdpSocket) -> io::Result<Self> {
        Ok(Self { circuits: prepare(circuits)?, permit: Box::new(|| true), outside: [None, None] })
    }

    pub fn send_to_gates(&self, datagrams: &[Datagram], mut failed: impl FnMut(SocketAddr, io::Error)) {
        if self.may_send(datagrams) {
            send_all(&self.circuits, datagrams, &mut failed);
        }
    }

    pub fn send_outside(&mut self, datagrams: &[Datagram], mut failed: impl FnMut(SocketAddr, io::Error)) {
        if !self.may_send(datagrams) {
            return;
        }
        for run in datagrams.chunk_by(|one, next| one.to.is_ipv6() == next.to.is_ipv6()) {
            match self.outside(run[0].to) {
                Ok(socket) => send_all(socket, run, &mut failed),
                Err(error) => failed(run[0].to, error),
            }
        }
    }

    fn may_send(&self, datagrams: &[Datagram]) -> bool {
        !datagrams.is_empty() && (self.permit)()
    }

    fn outside(&mut self, to: SocketAddr) -> io::Result<&UdpSocket> {
        let any: IpAddr =
            if to.is_ipv6() { Ipv6Addr::UNSPECIFIED.into() } else { Ipv4Addr::UNSPECIFIED.into() };
        match &mut self.outside[usize::from(to.is_ipv6())] {
            Some(socket) => Ok(socket),
            unopened => {
                let socket = prepare(UdpSocket::bind((any, 0))?)?;
                // Nothing is ever read from it.
                SockRef::from(&socket).set_recv_buffer_size(1)?;
                Ok(unopened.insert(socket))
            }
        }
    }
}

/// A datagram that fails does not hold back those behind it.
fn send_all(socket: &UdpSocket, mut rest: &[Datagram], failed: &mut impl FnMut(SocketAddr, io::Error)) {
    while let Some(first) = rest.first() {
        let done = send_some(socket, rest).unwrap_or_else(|error| {
            failed(first.to, error);
            1
        });
        rest = &rest[done..];
    }
}

/// Sends at least the first, and tells how many.
#[cfg(target_os = "linux")]
fn send_some(socket: &UdpSocket, datagrams: &[Datagram]) -> io::Result<usize> {
    use arrayvec::ArrayVec;
    use rustix::net::addr::SocketAddrArg;
    use rustix::net::{MMsgHdr, SendAncillaryBuffer, SendFlags, sendmmsg};

    const BATCH: usize = 64;
    let parts = |datagram| (Datagram::bytes(datagram), datagram.to.as_any(), SendAncillaryBuffer::default());
    let mut messages: ArrayVec<_, BATCH> = (datagrams.iter().take(BATCH).map(parts))
        .map(|(bytes, to, control)| ([io::IoSlice::new(bytes)], to, control))
        .collect();
    let mut headers: ArrayVec<_, BATCH> =
        messages.iter_mut().map(|(bytes, to, control)| MMsgHdr::new_with_addr(to, bytes, control)).collect();
    Ok(sendmmsg(socket, &mut headers, SendFlags::empty())?)
}

#[cfg(not(target_os = "linux"))]
fn send_some(socket: &UdpSocket, datagrams: &[Datagram]) -> io::Result<usize> {
    socket.send_to(datagrams[0].bytes(), datagrams[0].to).map(|_| 1)
}
