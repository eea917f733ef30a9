//! Ports and clients for the tests, with or without TLS.

use std::{net::SocketAddr, path::Path, sync::Arc};

use axum::Router;
use r6dc_service::tls::{self, ServerFiles, Stream, trial_files};
use rustls::{
    RootCertStore,
    pki_types::{CertificateDer, pem::PemObject},
};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsConnector;
use tokio_util::sync::CancellationToken;

use super::{Edge, Limits, Proxy, Seat, seats::Seats};
use crate::metrics::Metrics;

/// Writes trial certificates into `folder`. Gives the centre's, and a client that trusts it.
pub(crate) fn certificates(folder: &Path) -> (ServerFiles, TlsConnector) {
    for (name, text) in trial_files(&[], jiff::Timestamp::now()).unwrap() {
        std::fs::write(folder.join(name), text).unwrap();
    }
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(folder.join("authority.pem")).unwrap()).unwrap();
    let files = ServerFiles { certificate: folder.join("centre.pem"), key: folder.join("centre-key.pem") };
    (files, tls::client(roots))
}

pub(crate) struct Port {
    pub address: SocketAddr,
    pub tls: Option<TlsConnector>,
}

impl Port {
    pub async fn serve(router: Router, secure: bool, limits: Limits) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (files, tls) = secure.then(|| certificates(folder.path())).unzip();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let identity = files.map(|files| files.load().unwrap());
        let proxy = Proxy { path_prefix: Some("/dispatch".into()), ..Proxy::default() };
        let edge = Edge { listener, identity, limits, proxy, peer: None, metrics: Metrics::new().http };
        tokio::spawn(edge.serve(router, CancellationToken::new()));
        Self { address, tls }
    }

    pub async fn connect(&self) -> Stream {
        let socket = TcpStream::connect(self.address).await.unwrap();
        let Some(tls) = &self.tls else { return Stream::Left(socket) };
        Stream::Right(Box::new(tls.connect(self.address.ip().into(), socket).await.unwrap().into()))
    }
}

/// A client's end, and the server's with its seat.
pub(crate) async fn pair(secure: bool) -> (Stream, Stream, Arc<Seat>) {
    let folder = tempfile::tempdir().unwrap();
    let (files, tls) = secure.then(|| certificates(folder.path())).unzip();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let port = Port { address: listener.local_addr().unwrap(), tls };
    let accept = async {
        let socket = listener.accept().await.unwrap().0;
        socket.writable().await.unwrap();
        let Some(files) = files else { return Stream::Left(socket) };
        Stream::Right(Box::new(files.load().unwrap().acceptor().accept(socket).await.unwrap().into()))
    };
    let (client, server) = tokio::join!(port.connect(), accept);
    (client, server, Seats::new(1, 1, Metrics::new().http.connections).arrive())
}
