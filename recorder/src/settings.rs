//! The `[recording]` section.

use jiff::SignedDuration;
use r6dc_service::config::{ConfigError, Validate};
use serde::Deserialize;

const MEGABYTE: u64 = 1_000_000;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// When false, nothing new is recorded. What exists is still served, and still expires.
    pub enabled: bool,
    pub keep_days: f64,
    /// Above this total, the oldest recordings are deleted.
    pub keep_mb: u64,
    /// Less free space raises an alarm.
    pub warn_free_mb: u64,
    /// Less free space stops the recording, which leaves the rest to the database.
    pub stop_free_mb: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { enabled: true, keep_days: 90.0, keep_mb: 50_000, warn_free_mb: 1000, stop_free_mb: 100 }
    }
}

impl Settings {
    pub(crate) fn keep_for(&self) -> SignedDuration {
        SignedDuration::try_from_secs_f64(self.keep_days * 86_400.0).unwrap_or(SignedDuration::MAX)
    }

    pub(crate) fn keep_bytes(&self) -> u64 {
        self.keep_mb.saturating_mul(MEGABYTE)
    }
}

pub(crate) fn megabytes(bytes: u64) -> u64 {
    bytes / MEGABYTE
}

impl Validate for Settings {
    fn validate(&self) -> Result<(), ConfigError> {
        // Zero means "no limit" in many programs. Here it would delete everything.
        if self.keep_days.is_nan() || self.keep_days <= 0.0 {
            return Err(ConfigError::invalid(
                "recording.keep_days",
                "give a number above 0, or inf for ever",
            ));
        }
        if self.keep_mb == 0 {
            return Err(ConfigError::invalid("recording.keep_mb", "give a number above 0"));
        }
        if self.warn_free_mb < self.stop_free_mb {
            let problem = "must be at least stop_free_mb, so that the warning comes first";
            return Err(ConfigError::invalid("recording.warn_free_mb", problem));
        }
        Ok(())
    }
}
