//! Who is at the far end, when a proxy stands between.

use std::net::IpAddr;

use axum::http::{HeaderMap, header};
use r6dc_service::config::{ConfigError, Validate};
use serde::Deserialize;

/// The `[proxy]` section.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Proxy {
    /// The peers whose `X-Forwarded-For`, `-Proto` and `-Host` are believed.
    pub addresses: Vec<IpAddr>,
    /// Such as `/dispatch`, for a proxy that leaves it on the path.
    pub path_prefix: Option<String>,
}

/// An extension of every request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Client {
    pub address: IpAddr,
    /// The client's own connection is TLS.
    pub secure: bool,
}

impl Proxy {
    /// Also gives `Host` the value that the client sent.
    pub(super) fn client(&self, peer: Client, headers: &mut HeaderMap) -> Client {
        let trusted = |address: &IpAddr| self.addresses.iter().any(|it| it.to_canonical() == *address);
        if !trusted(&peer.address) {
            return peer;
        }
        let host = list(headers, "x-forwarded-host").next().and_then(|host| host.parse().ok());
        if let Some(host) = host {
            headers.insert(header::HOST, host);
        }
        // Each proxy adds its peer to the end. What stands before the last stranger is only that stranger's word.
        let hops = list(headers, "x-forwarded-for").rev().map_while(|hop| hop.parse::<IpAddr>().ok());
        let address = hops.map(|hop| hop.to_canonical()).find(|hop| !trusted(hop)).unwrap_or(peer.address);
        let scheme = list(headers, "x-forwarded-proto").next();
        Client { address, secure: scheme.map_or(peer.secure, |scheme| scheme.eq_ignore_ascii_case("https")) }
    }

    pub(super) fn prefix(&self) -> Option<&str> {
        self.path_prefix.as_deref().map(|prefix| prefix.trim_end_matches('/')).filter(|it| !it.is_empty())
    }
}

fn list<'a>(headers: &'a HeaderMap, name: &str) -> impl DoubleEndedIterator<Item = &'a str> + use<'a> {
    let values = headers.get_all(name).into_iter().map(|value| value.to_str().unwrap_or_default());
    values.flat_map(|value| value.split(',')).map(str::trim)
}

impl Validate for Proxy {
    fn validate(&self) -> Result<(), ConfigError> {
        let Some(prefix) = self.prefix() else { return Ok(()) };
        let is_plain = |part: &str| {
            !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
        };
        let is_taken = matches!(prefix, "/api" | "/assets" | "/healthz" | "/readyz" | "/metrics");
        if !is_taken && prefix.strip_prefix('/').is_some_and(|path| path.split('/').all(is_plain)) {
            return Ok(());
        }
        let problem = format!("{prefix:?} will not do; write a path of its own, such as \"/dispatch\"");
        Err(ConfigError::invalid("proxy.path_prefix", problem))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_listed_proxy_is_believed() {
        let client = |address: &str, secure| Client { address: address.parse().unwrap(), secure };
        let addresses = ["192.0.2.1", "192.0.2.2"].map(|it| it.parse().unwrap()).into();
        let proxy = Proxy { addresses, path_prefix: None };
        let mut headers = HeaderMap::new();
        headers.insert("x-forwarded-for", "203.0.113.9, 198.51.100.7, 192.0.2.2".parse().unwrap());
        headers.insert("x-forwarded-proto", "https".parse().unwrap());
        headers.insert("x-forwarded-host", "centre.example".parse().unwrap());
        assert_eq!(proxy.client(client("192.0.2.3", false), &mut headers), client("192.0.2.3", false));
        assert!(!headers.contains_key("host"));
        assert_eq!(proxy.client(client("192.0.2.1", false), &mut headers), client("198.51.100.7", true));
        assert_eq!(headers["host"], "centre.example");
    }
}
