//! The bearer's timers. PAS 0001-3-1 names them; the values are ours.

use r6dc_service::Seconds;
use serde::Deserialize;

use crate::FRAME;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RadioTimers {
    /// A mobile whose access gets nowhere for this long gives its TTI up (5.3.2.2).
    pub t208: Seconds,
    /// How long a mobile stays on the control channel after its address in the PCH (4.3.2.2.1).
    pub t500: Seconds,
    /// The same after a page on the SCH, or while a transaction is open.
    pub t501: Seconds,
    /// The same after the last frame of a transaction (4.3.8.3).
    pub d503: Seconds,
    /// The longest wait between two pages (4.3.2.2.6).
    pub t506: Seconds,
    /// How long a mobile stays on the control channel once its answer to a page is acknowledged (4.3.2.2.4).
    pub t507: Seconds,
    /// The silence of the control channel as a cell enters or leaves FBM32 (5.1.2).
    pub d722: Seconds,
    /// Pages without an answer, after which the link is lost.
    pub n550: u8,
    /// Between two D_TTI_ASSIGNMENT (5.3.2.1).
    pub d700: Seconds,
    /// How many are sent.
    pub n700: u8,
    /// A TTI that is not heard for this long is freed (5.3.4.1).
    pub t731: Seconds,
}

impl Default for RadioTimers {
    fn default() -> Self {
        Self {
            t208: Seconds::from_secs(15),
            t500: Seconds::from_secs(1),
            t501: Seconds::from_secs(1),
            d503: Seconds::from_millis(60),
            t506: Seconds::from_millis(500),
            t507: Seconds::from_secs(1),
            d722: Seconds::from_millis(200),
            n550: 25,
            d700: Seconds::from_millis(200),
            n700: 4,
            t731: Seconds::from_secs(7200),
        }
    }
}

pub(super) fn slots(time: Seconds) -> u64 {
    time.get().as_millis().div_ceil(FRAME.as_millis()) as u64
}
