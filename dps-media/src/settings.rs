//! The timers of the local floor. They are ours: PAS 0001-5-4 leaves the DPS to the implementer.

use r6dc_service::Seconds;
use serde::Deserialize;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// How long a press waits for a gate and for TI. An activation can take seconds (clause 5.10.4.1).
    pub grant_timeout: Seconds,
    /// How long a talker may send no audio and keep the floor.
    pub talker_timeout: Seconds,
    /// The longest transmission.
    pub transmission_limit: Seconds,
    /// How long after a transmission on a patched channel its echo may begin.
    pub echo_window: Seconds,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            grant_timeout: Seconds::from_secs(10),
            talker_timeout: Seconds::from_secs(3),
            transmission_limit: Seconds::from_secs(60),
            echo_window: Seconds::from_secs(5),
        }
    }
}
