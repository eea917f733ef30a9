//! Which addresses a webhook may have. Nothing here connects or looks a name up.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use rustls::{
    RootCertStore,
    pki_types::{CertificateDer, pem::PemObject},
};
use url::{Host, Url};

use super::NewWebhook;

/// Where cloud machines get their credentials, beyond the link-local ranges.
const METADATA_V4: [Ipv4Addr; 3] =
    [Ipv4Addr::new(100, 100, 100, 200), Ipv4Addr::new(168, 63, 129, 16), Ipv4Addr::new(192, 0, 0, 192)];
const METADATA_NAMES: [&str; 4] = ["metadata", "metadata.google.internal", "metadata.goog", "instance-data"];

pub(super) struct Target {
    pub url: Url,
    /// A name, or an address without brackets.
    pub host: String,
    pub port: u16,
    /// In place of the system's authorities.
    pub roots: Option<RootCertStore>,
}

impl Target {
    pub fn new(settings: &NewWebhook) -> Result<Self, String> {
        let url =
            Url::parse(&settings.url).map_err(|error| format!("url is not a whole address: {error}"))?;
        let (Some(host), Some(port @ 1..), "http" | "https") =
            (url.host(), url.port_or_known_default(), url.scheme())
        else {
            return Err("url must begin with https:// or http://, and name a host and a real port".into());
        };
        if !url.username().is_empty() || url.password().is_some() {
            return Err("url must hold no name or password; the signature shows who is posting".into());
        }
        let host = match host {
            Host::Ipv4(address) => check_address(address.into())?.to_string(),
            Host::Ipv6(address) => check_address(address.into())?.to_string(),
            Host::Domain(name) if METADATA_NAMES.contains(&name.trim_end_matches('.')) => {
                return Err(barred(name));
            }
            Host::Domain(name) => name.to_owned(),
        };
        Ok(Self { host, port, roots: settings.trust.as_deref().map(roots).transpose()?, url })
    }
}

fn roots(pem: &str) -> Result<RootCertStore, String> {
    let mut roots = RootCertStore::empty();
    let (good, bad) =
        roots.add_parsable_certificates(CertificateDer::pem_slice_iter(pem.as_bytes()).flatten());
    if good > 0 && bad == 0 { Ok(roots) } else { Err("trust must be the PEM text of certificates".into()) }
}

/// Loopback and private addresses pass: that is where a control room's systems are.
pub(super) fn check_address(address: IpAddr) -> Result<IpAddr, String> {
    let is_barred = match address {
        IpAddr::V4(address) => is_barred_v4(address),
        IpAddr::V6(address) => is_barred_v6(address),
    };
    if is_barred { Err(barred(address)) } else { Ok(address) }
}

fn is_barred_v4(address: Ipv4Addr) -> bool {
    address.is_link_local() || matches!(address.octets()[0], 0 | 224..) || METADATA_V4.contains(&address)
}

fn is_barred_v6(address: Ipv6Addr) -> bool {
    let embedded = |high: u16, low: u16| is_barred_v4((u32::from(high) << 16 | u32::from(low)).into());
    match address.segments() {
        _ if address.is_loopback() => false,
        // IPv4 within IPv6: compatible, mapped, NAT64 and 6to4.
        [0, 0, 0, 0, 0, 0 | 0xffff, high, low] | [0x64, 0xff9b, .., high, low] | [0x2002, high, low, ..] => {
            embedded(high, low)
        }
        [0xfd00, 0xec2, ..] | [0xfd20, 0xce, ..] => true,
        _ => address.is_unicast_link_local() || address.is_multicast(),
    }
}

fn barred(host: impl std::fmt::Display) -> String {
    format!("{host} is refused: it is a link-local, metadata, multicast or unspecified address")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(url: &str) -> Result<(String, u16), String> {
        let settings = NewWebhook { url: url.into(), types: Vec::new(), channels: Vec::new(), trust: None };
        Target::new(&settings).map(|target| (target.host, target.port))
    }

    #[test]
    fn link_local_and_metadata_addresses_are_refused_in_every_spelling() {
        let hosts = "169.254.169.254 169.254.0.1:81 2852039166 0xa9.0xfe.0xa9.0xfe 0251.0376.0251.0376 \
            [::ffff:169.254.169.254] [::a9fe:a9fe] [64:ff9b::a9fe:a9fe] [2002:a9fe:a9fe::1] [fe80::1] \
            [fd00:ec2::254] 100.100.100.200 168.63.129.16 Metadata.Google.Internal. 0.0.0.0 [::] 224.0.0.1 \
            255.255.255.255 [ff02::1]";
        for host in hosts.split(' ') {
            assert!(check(&format!("http://{host}/")).is_err_and(|it| it.contains("is refused")), "{host}");
        }
    }

    #[test]
    fn an_address_is_http_or_https_without_a_password() {
        assert_eq!(check("https://Control.example/a?b"), Ok(("control.example".into(), 443)));
        assert_eq!(check("http://[::1]:81"), Ok(("::1".into(), 81)));
        assert_eq!(check("http://10.0.0.7"), Ok(("10.0.0.7".into(), 80)));
        for url in
            ["", "control.example", "ftp://a.example", "file:///a", "http://a:b@a.example", "http://a:0"]
        {
            assert!(check(url).is_err_and(|it| it.starts_with("url")), "{url}");
        }
    }
}
