//! Reading certificates and keys from PEM files.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{Arc, PoisonError, RwLock},
};

use rustls::{
    InconsistentKeys, RootCertStore,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    server::{ClientHello, ResolvesServerCert},
    sign::CertifiedKey,
};
use serde::Deserialize;
use tokio_rustls::TlsAcceptor;

use super::{provider, server_builder};
use crate::config::{ConfigError, decode};

/// The `[tls]` section of a server whose clients show no certificate.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ServerFiles {
    /// The server's certificate, and then any intermediate ones.
    pub certificate: PathBuf,
    pub key: PathBuf,
}

impl ServerFiles {
    /// Makes relative paths start from `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        (self.certificate, self.key) = (folder.join(&self.certificate), folder.join(&self.key));
    }

    pub fn load(&self) -> Result<Arc<Identity>, ConfigError> {
        let current = read_identity("tls", &self.certificate, &self.key)?;
        Ok(Arc::new(Identity { files: self.clone(), current: RwLock::new(current.into()) }))
    }
}

/// A server's certificate, which can be renewed while it runs.
#[derive(Debug)]
pub struct Identity {
    files: ServerFiles,
    current: RwLock<Arc<CertifiedKey>>,
}

impl Identity {
    pub fn acceptor(self: &Arc<Self>) -> TlsAcceptor {
        Arc::new(server_builder().with_no_client_auth().with_cert_resolver(self.clone())).into()
    }

    /// Reads the files again, and says whether the certificate is new. On an error, the old one stays.
    pub fn reload(&self) -> Result<bool, ConfigError> {
        let read = read_identity("tls", &self.files.certificate, &self.files.key)?;
        let mut current = self.current.write().unwrap_or_else(PoisonError::into_inner);
        let is_new = read.cert != current.cert;
        *current = read.into();
        Ok(is_new)
    }
}

impl ResolvesServerCert for Identity {
    fn resolve(&self, _: ClientHello) -> Option<Arc<CertifiedKey>> {
        Some(self.current.read().unwrap_or_else(PoisonError::into_inner).clone())
    }
}

/// A file, and the configuration key that names it.
struct Named<'a>(String, &'a Path);

impl Named<'_> {
    fn error(&self, problem: impl std::fmt::Display) -> ConfigError {
        ConfigError::invalid(&self.0, format!("{} {problem}", self.1.display()))
    }

    fn text(&self) -> Result<String, ConfigError> {
        let bytes = fs::read(self.1).map_err(|error| self.error(format_args!("cannot be read: {error}")))?;
        let text =
            decode(&bytes).map_err(|_| self.error("is not PEM text; convert a DER or PKCS #12 file"))?;
        Ok(text.replace('\u{feff}', ""))
    }

    fn certificates(&self) -> Result<Vec<CertificateDer<'static>>, ConfigError> {
        match CertificateDer::pem_slice_iter(self.text()?.as_bytes()).collect::<Result<Vec<_>, _>>() {
            Ok(found) if found.is_empty() => Err(self.error("holds no block that says BEGIN CERTIFICATE")),
            Ok(found) => Ok(found),
            Err(_) => Err(self.error("is damaged or cut short")),
        }
    }

    fn key(&self) -> Result<PrivateKeyDer<'static>, ConfigError> {
        let text = self.text()?;
        if text.contains("ENCRYPTED PRIVATE KEY") || text.contains("Proc-Type: 4,ENCRYPTED") {
            return Err(self.error("is locked by a passphrase; save it without one"));
        }
        PrivateKeyDer::from_pem_slice(text.as_bytes())
            .map_err(|_| self.error("holds no whole block that says PRIVATE KEY"))
    }
}

pub(super) fn read_identity(
    section: &str,
    certificate: &Path,
    key: &Path,
) -> Result<CertifiedKey, ConfigError> {
    let certificate = Named(format!("{section}.certificate"), certificate);
    let key = Named(format!("{section}.key"), key);
    let chain = certificate.certificates()?;
    CertifiedKey::from_der(chain, key.key()?, &provider()).map_err(|error| match error {
        rustls::Error::InconsistentKeys(InconsistentKeys::KeyMismatch) => {
            key.error(format_args!("is not the key of the first certificate in {}", certificate.1.display()))
        }
        rustls::Error::InvalidCertificate(cause) => {
            certificate.error(format_args!("is not an X.509 version 3 certificate: {cause}"))
        }
        _ => key.error("is not an RSA (2048 to 4096 bits), P-256, P-384 or Ed25519 key"),
    })
}

pub(super) fn read_roots(section: &str, path: &Path) -> Result<RootCertStore, ConfigError> {
    let file = Named(format!("{section}.trust"), path);
    let mut roots = RootCertStore::empty();
    for certificate in file.certificates()? {
        roots.add(certificate).map_err(|error| file.error(format_args!("cannot be used: {error}")))?;
    }
    Ok(roots)
}
