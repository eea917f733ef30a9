//! Certificates for a trial, from an authority whose key is thrown away.

use jiff::{Timestamp, ToSpan, civil::Date, tz::TimeZone};
use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, IsCa, KeyPair,
    KeyUsagePurpose,
};
use rustls::pki_types::ServerName;

/// Why no certificate was made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TrialError {
    #[error("{0:?} is not a host name or an IP address; give it without a scheme or a port")]
    Host(String),
    #[error("cannot make a certificate: {0}")]
    Signing(#[from] rcgen::Error),
}

/// The names and the text of five PEM files: the authority, and a certificate and a key for the centre and for the
/// DAC. Each is valid for a year from `now`, for its own name (`centre`, `dac`), for `hosts` and for loopback.
pub fn trial_files(hosts: &[String], now: Timestamp) -> Result<Vec<(String, String)>, TrialError> {
    if let Some(wrong) = hosts.iter().find(|host| ServerName::try_from(host.as_str()).is_err()) {
        return Err(TrialError::Host(wrong.clone()));
    }
    let today = now.to_zoned_datetime(TimeZone::UTC).date();
    let key = KeyPair::generate()?;
    let mut params = parameters(&format!("r6dc trial authority {}", now.as_second()), Vec::new(), today)?;
    params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    params.key_usages = vec![KeyUsagePurpose::KeyCertSign];
    let authority = CertifiedIssuer::self_signed(params, key)?;
    let mut files = vec![("authority.pem".to_owned(), authority.pem())];
    for part in ["centre", "dac"] {
        let names = [part, "localhost", "127.0.0.1", "::1"].map(str::to_owned);
        let mut params = parameters(part, [&names, hosts].concat(), today)?;
        params.is_ca = IsCa::ExplicitNoCa;
        params.use_authority_key_identifier_extension = true;
        params.extended_key_usages =
            vec![ExtendedKeyUsagePurpose::ServerAuth, ExtendedKeyUsagePurpose::ClientAuth];
        let key = KeyPair::generate()?;
        files.push((format!("{part}.pem"), params.signed_by(&key, &authority)?.pem()));
        files.push((format!("{part}-key.pem"), key.serialize_pem()));
    }
    Ok(files)
}

fn parameters(subject: &str, names: Vec<String>, today: Date) -> Result<CertificateParams, rcgen::Error> {
    let midnight = |date: Date| {
        rcgen::date_time_ymd(date.year().into(), date.month().unsigned_abs(), date.day().unsigned_abs())
    };
    let mut params = CertificateParams::new(names)?;
    params.distinguished_name.push(DnType::CommonName, subject);
    params.not_before = midnight(today.saturating_sub(1.day()));
    params.not_after = midnight(today.saturating_add(1.year()));
    Ok(params)
}
