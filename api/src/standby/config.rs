//! The `[standby]` section.

use std::fmt;

use r6dc_service::{
    Seconds,
    config::{ConfigError, Validate},
};
use serde::Deserialize;
use url::{Host, Url};

/// Makes the centre one node of a pair. `centre.toml` explains each key.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Standby {
    pub peer: Option<Peer>,
    pub timeout: Seconds,
}

impl Default for Standby {
    fn default() -> Self {
        Self { peer: None, timeout: Seconds::from_secs(2) }
    }
}

impl Validate for Standby {
    fn validate(&self) -> Result<(), ConfigError> {
        if (Seconds::from_secs(1)..=Seconds::from_secs(60)).contains(&self.timeout) {
            return Ok(());
        }
        Err(ConfigError::invalid("standby.timeout", "use 1 to 60 seconds"))
    }
}

/// Where clients reach the other node. It prints with no slash at its end.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Peer(Url);

impl Peer {
    /// As a browser writes it in the header `Origin`.
    pub(crate) fn origin(&self) -> String {
        self.0.origin().ascii_serialization()
    }
}

impl TryFrom<String> for Peer {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        const ADVICE: &str = "write the URL of the other node's console, such as \"https://b.example:8080\"";
        let url = Url::parse(&text).map_err(|_| ADVICE)?;
        let has_extras =
            !url.username().is_empty() || url.password().or(url.query()).or(url.fragment()).is_some();
        let is_plain =
            |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-".contains(&byte));
        match url.host() {
            _ if has_extras || !matches!(url.scheme(), "http" | "https") => Err(ADVICE),
            Some(Host::Ipv4(address)) if !address.is_unspecified() => Ok(Self(url)),
            Some(Host::Domain(name)) if is_plain(name) => Ok(Self(url)),
            // A content security policy can name nothing else.
            _ => {
                Err("give the other node's IPv4 address, or a host name of letters, digits, dots and dashes")
            }
        }
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0.as_str().trim_end_matches('/'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peer_is_spelled_as_a_browser_would_and_holds_nothing_but_an_address() {
        let peer = Peer::try_from("HTTPS://B.Example:443/dispatch/".to_owned()).unwrap();
        assert_eq!([peer.origin(), peer.to_string()], ["https://b.example", "https://b.example/dispatch"]);
        for wrong in [
            "",
            "b.example:8080",
            "ftp://b",
            "http://u:p@b",
            "http://b/#token=x",
            "http://[::1]",
            "http://0.0.0.0",
            "http://a;b",
        ] {
            assert!(Peer::try_from(wrong.to_owned()).is_err(), "{wrong}");
        }
    }
}
