//! The usual checks of a peer's certificate, with a refusal that names the certificate.

use std::sync::Arc;

use rustls::{
    CertificateError, DigitallySignedStruct, DistinguishedName, Error, OtherError, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_name,
    },
    pki_types::{CertificateDer, ServerName, UnixTime},
    server::danger::{ClientCertVerified, ClientCertVerifier},
};
use sha2::{Digest, Sha256};

/// Its host names, and its fingerprint as `openssl x509 -fingerprint -sha256` begins it.
pub(super) fn describe(certificate: &CertificateDer) -> String {
    let digest: Vec<_> =
        Sha256::digest(certificate).iter().take(8).map(|byte| format!("{byte:02X}")).collect();
    let parsed = webpki::EndEntityCert::try_from(certificate);
    let names: Vec<_> = parsed.iter().flat_map(|parsed| parsed.valid_dns_names()).take(4).collect();
    let names = if names.is_empty() { "no host name".to_owned() } else { names.join(", ") };
    format!("for {names} (SHA-256 {})", digest.join(":"))
}

fn refusal(certificate: &CertificateDer, error: Error) -> Error {
    let reason = match error {
        Error::InvalidCertificate(cause) => match cause {
            CertificateError::UnknownIssuer | CertificateError::BadSignature => {
                "no trusted authority has signed it".to_owned()
            }
            // The library's own words hold the present time, so each attempt would look like a new fault.
            CertificateError::ExpiredContext { .. } => "it has expired".to_owned(),
            CertificateError::NotValidYetContext { .. } => "it is not valid yet; check the clock".to_owned(),
            CertificateError::NotValidForNameContext { expected, .. } => {
                format!("it is not made out to {}", expected.to_str())
            }
            other => other.to_string(),
        },
        other => other.to_string(),
    };
    let text = format!("the certificate {} is refused: {reason}", describe(certificate));
    CertificateError::Other(OtherError(Arc::new(std::io::Error::other(text)))).into()
}

#[derive(Debug)]
pub(super) struct OfServer(pub Arc<dyn ServerCertVerifier>);

/// With a name, only a certificate made out to it will do.
#[derive(Debug)]
pub(super) struct OfClient(pub Arc<dyn ClientCertVerifier>, pub Option<ServerName<'static>>);

macro_rules! delegate_signatures {
    ($($check:ident),*) => {
        $(fn $check(
            &self,
            message: &[u8],
            certificate: &CertificateDer,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            self.0.$check(message, certificate, signature)
        })*

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            self.0.supported_verify_schemes()
        }
    };
}

impl ServerCertVerifier for OfServer {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let verdict = self.0.verify_server_cert(certificate, intermediates, name, ocsp, now);
        verdict.map_err(|error| refusal(certificate, error))
    }

    delegate_signatures!(verify_tls12_signature, verify_tls13_signature);
}

impl ClientCertVerifier for OfClient {
    /// With no hint, a client shows even a certificate that will not do, and that can then be named.
    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        certificate: &CertificateDer,
        intermediates: &[CertificateDer],
        now: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        let verdict = self.0.verify_client_cert(certificate, intermediates, now).and_then(|verified| {
            if let Some(name) = &self.1 {
                verify_server_name(&certificate.try_into()?, name)?;
            }
            Ok(verified)
        });
        verdict.map_err(|error| refusal(certificate, error))
    }

    delegate_signatures!(verify_tls12_signature, verify_tls13_signature);
}
