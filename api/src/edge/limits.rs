//! The `[limits]` section.

use std::num::NonZeroU32;

use r6dc_service::Seconds;
use serde::Deserialize;

/// Bounds on what clients may ask of the HTTP port. `centre.toml` explains each.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    pub connections: NonZeroU32,
    pub requests_per_second: NonZeroU32,
    pub body_kb: NonZeroU32,
    pub upload_mb: NonZeroU32,
    pub body_timeout: Seconds,
    pub idle_timeout: Seconds,
}

impl Default for Limits {
    fn default() -> Self {
        let positive = |number| NonZeroU32::new(number).unwrap_or(NonZeroU32::MIN);
        Self {
            connections: positive(8192),
            requests_per_second: positive(5000),
            body_kb: positive(64),
            upload_mb: positive(16),
            body_timeout: Seconds::from_secs(60),
            // Longer than the minute for which proxies commonly keep a connection.
            idle_timeout: Seconds::from_secs(75),
        }
    }
}

impl Limits {
    /// In bytes.
    pub(super) fn largest_body(&self, path: &str) -> u64 {
        match path {
            "/api/v1/directory/import" => u64::from(self.upload_mb.get()) << 20,
            speech if speech.starts_with("/api/v1/simulator/") => u64::from(self.upload_mb.get()) << 20,
            _ => u64::from(self.body_kb.get()) << 10,
        }
    }
}

/// Whether a request passes the limits on rate and connections. It still needs its right.
pub(super) fn is_vital(path: &str) -> bool {
    let emergency = path.strip_prefix("/api/v1/").and_then(|rest| rest.split('/').next());
    matches!(emergency, Some("emergencies" | "emergency-channels"))
        || matches!(path, "/healthz" | "/readyz" | "/metrics")
}
