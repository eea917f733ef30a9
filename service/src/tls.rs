//! TLS for the daemons: certificate files, mutual authentication, and errors that say which certificate is wrong.

mod files;
mod mutual;
#[cfg(test)]
mod tests;
mod trial;
mod verifier;

use std::{io, sync::Arc};

use rustls::{
    AlertDescription, ClientConfig, ConfigBuilder, RootCertStore, ServerConfig, WantsVerifier,
    crypto::{CryptoProvider, ring},
};
use tokio::net::TcpStream;
use tokio_util::either::Either;

pub use self::{
    files::{Identity, ServerFiles},
    mutual::{Acceptor, Connector, MutualFiles},
    trial::{TrialError, trial_files},
};

/// A connection with or without TLS.
pub type Stream = Either<TcpStream, Box<tokio_rustls::TlsStream<TcpStream>>>;

/// The first byte of every TLS connection.
const HANDSHAKE_RECORD: u8 = 22;
const HAS_VERSIONS: &str = "ring has cipher suites for the default versions";

#[allow(
    deprecated,
    reason = "ring builds without CMake; that it has no post-quantum key exchange is documented"
)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

fn server_builder() -> ConfigBuilder<ServerConfig, WantsVerifier> {
    ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions().expect(HAS_VERSIONS)
}

fn client_builder() -> ConfigBuilder<ClientConfig, WantsVerifier> {
    ClientConfig::builder_with_provider(provider()).with_safe_default_protocol_versions().expect(HAS_VERSIONS)
}

/// For a client that shows no certificate of its own.
pub fn client(roots: RootCertStore) -> tokio_rustls::TlsConnector {
    Arc::new(client_builder().with_root_certificates(roots).with_no_client_auth()).into()
}

/// Waits for the peer's first byte, and leaves it unread.
pub async fn begins_with_tls(socket: &TcpStream) -> io::Result<bool> {
    let mut first = [0];
    match socket.peek(&mut first).await? {
        0 => Err(io::Error::new(io::ErrorKind::UnexpectedEof, "it closed without a message")),
        _ => Ok(first == [HANDSHAKE_RECORD]),
    }
}

/// A connection's error in plain words. `own` names the certificate that this end showed.
fn explain(error: &io::Error, own: &str) -> String {
    use AlertDescription::*;
    let Some(cause) = error.get_ref().and_then(|cause| cause.downcast_ref::<rustls::Error>()) else {
        return match error.kind() {
            io::ErrorKind::UnexpectedEof => "the other end closed the connection".to_owned(),
            _ => error.to_string(),
        };
    };
    match cause {
        rustls::Error::InvalidCertificate(rustls::CertificateError::Other(named)) => named.0.to_string(),
        rustls::Error::NoCertificatesPresented => "the other end showed no certificate".to_owned(),
        rustls::Error::AlertReceived(
            BadCertificate | CertificateUnknown | CertificateExpired | UnknownCA,
        ) => {
            format!("the other end refuses our certificate {own}")
        }
        other => format!("TLS failed: {other}"),
    }
}
