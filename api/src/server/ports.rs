//! The centre's ports. A node of a pair holds them through every change of its role.

use std::{
    io,
    net::{SocketAddr, TcpListener, UdpSocket},
    sync::Arc,
};

use r6dc_service::{
    config::Validate,
    net::{bind_udp, listen_tcp},
    tls::Identity,
};

use super::ServerError;
use crate::{Config, Peer, edge::Edge, metrics::HttpMetrics};

pub(crate) struct Ports {
    http: TcpListener,
    identity: Option<Arc<Identity>>,
    rtp: UdpSocket,
    pub address: SocketAddr,
    pub rtp_address: SocketAddr,
}

impl Ports {
    /// Checks the configuration first.
    pub async fn bind(config: &Config) -> Result<Self, ServerError> {
        config.validate()?;
        let identity = config.read_certificates()?;
        let (http, address) = listen_tcp("the centre's API", config.listen).await?;
        let (rtp, rtp_address) = bind_udp("the centre's voice circuits", config.rtp)?;
        Ok(Self { http: http.into_std().map_err(ServerError::Http)?, identity, rtp, address, rtp_address })
    }

    pub fn url(&self) -> String {
        format!("{}://{}", if self.identity.is_some() { "https" } else { "http" }, self.address)
    }

    pub fn edge(&self, config: &Config, metrics: HttpMetrics) -> Result<Edge, ServerError> {
        let listener = self.http.try_clone().and_then(tokio::net::TcpListener::from_std);
        Ok(Edge {
            listener: listener.map_err(ServerError::Http)?,
            identity: self.identity.clone(),
            limits: config.limits,
            proxy: config.proxy.clone(),
            peer: config.peer().map(Peer::origin),
            metrics,
        })
    }

    /// Without the voice that has arrived since it was last read, which would be played as new.
    pub fn circuits(&self) -> io::Result<UdpSocket> {
        /// More packets than the socket holds. A flood must not hold up the start.
        const MOST_STALE: usize = 1 << 16;
        for _ in 0..MOST_STALE {
            if self.rtp.recv_from(&mut [0]).is_err() {
                break;
            }
        }
        self.rtp.try_clone()
    }
}
