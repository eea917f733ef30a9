//! The connection to one webhook's address. It uses no proxy and follows no redirect.

use std::{error::Error, time::Duration};

use axum::{
    body::{Body, to_bytes},
    http::{Request, StatusCode, header},
};
use hyper::client::conn::http1::{SendRequest, handshake};
use hyper_util::rt::TokioIo;
use r6dc_service::tls::{self, Stream};
use rustls::RootCertStore;
use tokio::{
    net::{TcpStream, lookup_host},
    task::spawn_blocking,
    time::timeout,
};
use tokio_util::task::AbortOnDropHandle;
use url::Position;

use super::{
    NewWebhook,
    signature::Secret,
    target::{Target, check_address},
};

const PATIENCE: Duration = Duration::from_secs(10);
/// A longer answer costs the connection, and nothing else.
const LONGEST_ANSWER: usize = 64 * 1024;

pub(super) type Failure = Box<dyn Error + Send + Sync>;

struct Connection {
    sender: SendRequest<Body>,
    _task: AbortOnDropHandle<hyper::Result<()>>,
}

pub(super) struct Receiver {
    /// A stored address that is no longer allowed fails each attempt, and so raises the alarm.
    target: Result<Target, String>,
    secret: Secret,
    kept: Option<Connection>,
}

impl Receiver {
    pub fn new(settings: &NewWebhook, secret: Secret) -> Self {
        Self { target: Target::new(settings), secret, kept: None }
    }

    /// Succeeds on any 2xx.
    pub async fn post(&mut self, id: &str, body: &str) -> Result<(), Failure> {
        let status = timeout(PATIENCE, self.exchange(id, body)).await;
        match status.map_err(|_| format!("no answer within {PATIENCE:?}"))?? {
            status if status.is_success() => Ok(()),
            status if status.is_redirection() => {
                Err(format!("it answered {status}; no redirect is followed").into())
            }
            status => Err(format!("it answered {status}").into()),
        }
    }

    async fn exchange(&mut self, id: &str, body: &str) -> Result<StatusCode, Failure> {
        let target = self.target.as_ref().map_err(String::clone)?;
        let mut connection = match self.kept.take() {
            Some(kept) if !kept.sender.is_closed() => kept,
            _ => connect(target).await?,
        };
        let now = jiff::Timestamp::now().as_second();
        let request = Request::post(&target.url[Position::BeforePath..Position::AfterQuery])
            .header(header::HOST, &target.url[Position::BeforeHost..Position::AfterPort])
            .header(header::CONTENT_TYPE, "application/json")
            .header(header::USER_AGENT, concat!("r6dc/", env!("CARGO_PKG_VERSION")))
            .header("webhook-id", id)
            .header("webhook-timestamp", now)
            .header("webhook-signature", self.secret.sign(id, now, body)?)
            .body(Body::from(body.to_owned()))?;
        let (head, answer) = connection.sender.send_request(request).await?.into_parts();
        if to_bytes(Body::new(answer), LONGEST_ANSWER).await.is_ok()
            && connection.sender.ready().await.is_ok()
        {
            self.kept = Some(connection);
        }
        Ok(head.status)
    }
}

/// The addresses that are checked are the very ones connected to, whatever the name means a moment later.
async fn connect(target: &Target) -> Result<Connection, Failure> {
    let addresses: Vec<_> = lookup_host((target.host.as_str(), target.port)).await?.collect();
    addresses.iter().try_for_each(|address| check_address(address.ip()).map(drop))?;
    let socket = TcpStream::connect(&addresses[..]).await?;
    socket.set_nodelay(true)?;
    let stream = if target.url.scheme() == "https" {
        let roots = match &target.roots {
            Some(roots) => roots.clone(),
            None => spawn_blocking(system_roots).await?,
        };
        Stream::Right(Box::new(
            tls::client(roots).connect(target.host.clone().try_into()?, socket).await?.into(),
        ))
    } else {
        Stream::Left(socket)
    };
    let (sender, connection) = handshake(TokioIo::new(stream)).await?;
    Ok(Connection { sender, _task: AbortOnDropHandle::new(tokio::spawn(connection)) })
}

fn system_roots() -> RootCertStore {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    roots
}
