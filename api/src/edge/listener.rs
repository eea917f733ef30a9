//! The HTTP port: one task for each connection.

use std::{
    convert::Infallible,
    io,
    net::SocketAddr,
    pin::pin,
    sync::{Arc, Mutex},
    time::Duration,
};

use axum::{
    Router,
    body::Body,
    extract::{ConnectInfo, DefaultBodyLimit},
};
use hyper::{server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use r6dc_service::tls::{Identity, Stream, begins_with_tls};
use tokio::{
    io::AsyncWriteExt,
    net::{TcpListener, TcpStream},
    task::JoinSet,
    time::{interval, sleep, timeout},
};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;

use super::{Client, Limits, Proxy, Seat, Wire, front::Front, rate::Rate, seats::Seats};
use crate::metrics::HttpMetrics;

/// After a restart, every console and subscriber connects at once.
const BACKLOG: i32 = 4096;
const LARGEST_HEAD: usize = 64 * 1024;
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);
const RENEWAL_CHECK: Duration = Duration::from_secs(60);
const NOT_TLS: &[u8] = b"HTTP/1.1 400 Bad Request\r\ncontent-type: text/plain\r\nconnection: close\r\n\r\n\
    This port uses TLS. Begin the address with https://\n";

/// The HTTP port, and how it is guarded.
pub(crate) struct Edge {
    pub listener: TcpListener,
    pub identity: Option<Arc<Identity>>,
    pub limits: Limits,
    pub proxy: Proxy,
    /// The origin of the other node of a pair.
    pub peer: Option<String>,
    pub metrics: HttpMetrics,
}

impl Edge {
    /// Serves until `stop`, and then until the requests under way are answered.
    pub async fn serve(self, router: Router, stop: CancellationToken) {
        let Self { listener, identity, limits, proxy, peer, metrics } = self;
        if let Err(error) = socket2::SockRef::from(&listener).listen(BACKLOG) {
            tracing::debug!("cannot lengthen the queue of new connections: {error}");
        }
        let seats = Seats::within_file_limit(limits.connections.get().into(), metrics.connections.clone());
        let rate = Mutex::new(Rate::new(limits.requests_per_second));
        // Giving it its state builds each route once, and not for each request.
        let router = router.layer(DefaultBodyLimit::disable()).with_state(());
        let front = Arc::new(Front { router, limits, proxy, peer, seats: seats.count, rate, metrics });
        let tls = identity.as_ref().map(Identity::acceptor);
        let mut tasks = JoinSet::new();
        if let Some(identity) = identity {
            tasks.spawn(stop.clone().run_until_cancelled_owned(renew(identity)));
        }
        while let Some(accepted) = stop.run_until_cancelled(listener.accept()).await {
            while tasks.try_join_next().is_some() {}
            match accepted {
                Ok((socket, peer)) => {
                    let seat = seats.arrive();
                    let evicted = seat.evicted.clone();
                    let connection =
                        Connection { front: front.clone(), peer, seat, stop: stop.child_token() };
                    tasks.spawn(evicted.run_until_cancelled_owned(connection.run(socket, tls.clone())));
                }
                Err(error) => {
                    tracing::warn!("cannot accept an HTTP connection: {error}");
                    sleep(PAUSE_AFTER_ERROR).await;
                }
            }
        }
        drop(listener);
        while tasks.join_next().await.is_some() {}
    }
}

async fn renew(identity: Arc<Identity>) {
    let mut checks = interval(RENEWAL_CHECK);
    loop {
        checks.tick().await;
        match identity.reload() {
            Ok(false) => {}
            Ok(true) => tracing::info!("a renewed certificate is in use"),
            Err(error) => tracing::warn!("the former certificate stays in use: {error}"),
        }
    }
}

struct Connection {
    front: Arc<Front>,
    peer: SocketAddr,
    seat: Arc<Seat>,
    stop: CancellationToken,
}

impl Connection {
    async fn run(self, socket: TcpStream, tls: Option<TlsAcceptor>) {
        if let Err(error) = self.converse(socket, tls).await {
            tracing::debug!(peer = %self.peer, "an HTTP connection has ended: {error}");
        }
    }

    async fn converse(&self, socket: TcpStream, tls: Option<TlsAcceptor>) -> io::Result<()> {
        let patience = self.front.limits.idle_timeout.get();
        let client = Client { address: self.peer.ip().to_canonical(), secure: tls.is_some() };
        let Some(opened) = self.stop.run_until_cancelled(timeout(patience, self.open(socket, tls))).await
        else {
            return Ok(());
        };
        let wire = opened??;
        let service = service_fn(|request: hyper::Request<_>| {
            let mut request = request.map(Body::new);
            request.extensions_mut().insert(ConnectInfo(self.peer));
            let (front, seat) = (self.front.clone(), self.seat.clone());
            async move { Ok::<_, Infallible>(front.answer(request, client, &seat).await) }
        });
        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(patience).max_buf_size(LARGEST_HEAD);
        let mut connection = pin!(http.serve_connection(TokioIo::new(wire), service).with_upgrades());
        if let Some(outcome) = self.stop.run_until_cancelled(connection.as_mut()).await {
            return outcome.map_err(io::Error::other);
        }
        connection.as_mut().graceful_shutdown();
        connection.await.map_err(io::Error::other)
    }

    async fn open(&self, socket: TcpStream, tls: Option<TlsAcceptor>) -> io::Result<Wire> {
        socket.set_nodelay(true)?;
        let wire = |stream| Wire::new(stream, self.seat.clone(), self.front.limits.idle_timeout.get());
        let Some(tls) = tls else { return Ok(wire(Stream::Left(socket))) };
        if begins_with_tls(&socket).await? {
            return Ok(wire(Stream::Right(Box::new(tls.accept(socket).await?.into()))));
        }
        let mut plain = wire(Stream::Left(socket));
        plain.write_all(NOT_TLS).await?;
        plain.shutdown().await?;
        Err(io::Error::other("it did not use TLS"))
    }
}
