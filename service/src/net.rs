//! Sockets whose errors say which port, and what for.

use std::{io, net::SocketAddr};

use tokio::net::TcpListener;

/// A socket that could not be opened.
#[derive(Debug, thiserror::Error)]
#[error("cannot listen on {address} for {purpose}: {}", self.reason())]
pub struct BindError {
    purpose: String,
    address: SocketAddr,
    cause: io::Error,
}

impl BindError {
    fn reason(&self) -> String {
        match self.cause.kind() {
            io::ErrorKind::AddrInUse => format!("port {} is already in use", self.address.port()),
            io::ErrorKind::AddrNotAvailable => {
                format!("{} is not an address of this machine", self.address.ip())
            }
            _ => self.cause.to_string(),
        }
    }
}

/// Listens on TCP. Gives the address too, since port 0 picks a free one.
pub async fn listen_tcp(purpose: &str, address: SocketAddr) -> Result<(TcpListener, SocketAddr), BindError> {
    let error = |cause| BindError { purpose: purpose.to_owned(), address, cause };
    let listener = TcpListener::bind(address).await.map_err(error)?;
    let bound = listener.local_addr().map_err(error)?;
    Ok((listener, bound))
}

/// Binds a non-blocking UDP socket. Gives the address too, since port 0 picks a free one.
pub fn bind_udp(purpose: &str, address: SocketAddr) -> Result<(std::net::UdpSocket, SocketAddr), BindError> {
    let error = |cause| BindError { purpose: purpose.to_owned(), address, cause };
    let socket = std::net::UdpSocket::bind(address).map_err(error)?;
    socket.set_nonblocking(true).map_err(error)?;
    let bound = socket.local_addr().map_err(error)?;
    Ok((socket, bound))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_port_in_use_is_named() {
        let any = SocketAddr::from(([127, 0, 0, 1], 0));
        let (_tcp, taken) = listen_tcp("first", any).await.unwrap();
        let error = listen_tcp("the API", taken).await.unwrap_err().to_string();
        assert_eq!(
            error,
            format!("cannot listen on {taken} for the API: port {} is already in use", taken.port())
        );
        let (_udp, taken) = bind_udp("first", any).unwrap();
        assert!(bind_udp("RTP", taken).unwrap_err().to_string().contains(&format!("port {}", taken.port())));
    }
}
