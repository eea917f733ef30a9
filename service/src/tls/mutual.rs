//! TLS in which both ends show a certificate.

use std::{
    fmt, io,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use rustls::{
    RootCertStore,
    client::{Resumption, WebPkiServerVerifier},
    pki_types::ServerName,
    server::{NoServerSessionStorage, WebPkiClientVerifier},
    sign::SingleCertAndKey,
};
use serde::Deserialize;
use tokio::net::TcpStream;
use tokio_rustls::{TlsAcceptor, TlsConnector};

use super::{
    Stream, begins_with_tls, client_builder, explain,
    files::{read_identity, read_roots},
    provider, server_builder,
    verifier::{OfClient, OfServer, describe},
};
use crate::config::ConfigError;

/// Closing with data unread could discard the alert that tells the peer why.
const LINGER: Duration = Duration::from_secs(1);

/// The `tls` section of either end.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MutualFiles {
    pub certificate: PathBuf,
    pub key: PathBuf,
    /// The authorities that may sign the other end's certificate.
    pub trust: PathBuf,
    /// The name to which the other end's certificate must be made out.
    pub peer: Option<String>,
}

struct Loaded {
    identity: Arc<SingleCertAndKey>,
    own: Arc<str>,
    roots: Arc<RootCertStore>,
}

impl MutualFiles {
    /// Makes relative paths start from `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        for path in [&mut self.certificate, &mut self.key, &mut self.trust] {
            *path = folder.join(&path);
        }
    }

    /// Without `peer`, any certificate from a trusted authority will do. `section` is for the errors.
    pub fn acceptor(&self, section: &str) -> Result<Acceptor, ConfigError> {
        let Loaded { identity, own, roots } = self.load(section)?;
        let peer = self.peer.as_deref().map(|peer| name(section, peer)).transpose()?;
        let checks = WebPkiClientVerifier::builder_with_provider(roots, provider()).build();
        let verifier = OfClient(checks.map_err(|error| no_trust(section, error))?, peer);
        let mut config =
            server_builder().with_client_cert_verifier(Arc::new(verifier)).with_cert_resolver(identity);
        // A resumed session would skip the check of the certificate.
        config.session_storage = Arc::new(NoServerSessionStorage {});
        Ok(Acceptor { tls: Arc::new(config).into(), own })
    }

    /// Without `peer`, the server's certificate must be made out to the host in `address`.
    pub fn connector(&self, section: &str, address: &str) -> Result<Connector, ConfigError> {
        let Loaded { identity, own, roots } = self.load(section)?;
        let host = address.rsplit_once(':').map_or(address, |(host, _)| host).trim_matches(['[', ']']);
        let peer = name(section, self.peer.as_deref().unwrap_or(host))?;
        let checks = WebPkiServerVerifier::builder_with_provider(roots, provider()).build();
        let verifier = Arc::new(OfServer(checks.map_err(|error| no_trust(section, error))?));
        let builder = client_builder().dangerous().with_custom_certificate_verifier(verifier);
        let mut config = builder.with_client_cert_resolver(identity);
        config.resumption = Resumption::disabled();
        Ok(Connector { tls: Arc::new(config).into(), peer, own })
    }

    fn load(&self, section: &str) -> Result<Loaded, ConfigError> {
        let identity = read_identity(section, &self.certificate, &self.key)?;
        let own = identity.cert.first().map(describe).unwrap_or_default().into();
        Ok(Loaded {
            identity: Arc::new(identity.into()),
            own,
            roots: read_roots(section, &self.trust)?.into(),
        })
    }
}

fn name(section: &str, text: &str) -> Result<ServerName<'static>, ConfigError> {
    text.to_owned().try_into().map_err(|_| {
        ConfigError::invalid(
            format!("{section}.peer"),
            format!("{text:?} is not a host name or an IP address"),
        )
    })
}

fn no_trust(section: &str, error: impl ToString) -> ConfigError {
    ConfigError::invalid(format!("{section}.trust"), error.to_string())
}

/// The listening end.
#[derive(Clone)]
pub struct Acceptor {
    tls: TlsAcceptor,
    own: Arc<str>,
}

impl Acceptor {
    pub async fn accept(&self, socket: TcpStream) -> io::Result<Stream> {
        if !begins_with_tls(&socket).await? {
            return Err(io::Error::other("the other end does not use TLS, which this port requires"));
        }
        match self.tls.accept(socket).into_fallible().await {
            Ok(stream) => Ok(Stream::Right(Box::new(stream.into()))),
            Err((error, mut socket)) => {
                let _ =
                    tokio::time::timeout(LINGER, tokio::io::copy(&mut socket, &mut tokio::io::sink())).await;
                Err(io::Error::other(explain(&error, &self.own)))
            }
        }
    }
}

/// The connecting end.
#[derive(Clone)]
pub struct Connector {
    tls: TlsConnector,
    peer: ServerName<'static>,
    own: Arc<str>,
}

impl Connector {
    pub async fn connect(&self, socket: TcpStream) -> io::Result<Stream> {
        use io::ErrorKind::{ConnectionReset, UnexpectedEof};
        match self.tls.connect(self.peer.clone(), socket).await {
            Ok(stream) => Ok(Stream::Right(Box::new(stream.into()))),
            Err(error) if matches!(error.kind(), ConnectionReset | UnexpectedEof) => {
                Err(io::Error::other("the other end closed during the handshake; is it set up for TLS?"))
            }
            Err(error) => Err(io::Error::other(self.explain(&error))),
        }
    }

    /// For the errors of an open connection too: a client learns only at its first read that it is refused.
    pub fn explain(&self, error: &io::Error) -> String {
        explain(error, &self.own)
    }
}

impl fmt::Debug for Acceptor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Acceptor").field(&self.own).finish()
    }
}
