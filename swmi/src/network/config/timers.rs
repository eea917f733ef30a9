//! The network's timers and counters.

use r6dc_service::Seconds;
use serde::Deserialize;

/// The specifications name these and leave their values to the operator.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NetworkTimers {
    /// Wait for one terminal of an implicit address (PAS 0001-3-1, 5.2.4).
    pub t561: Seconds,
    /// Hang time of a group (PAS 0001-3-4, 4).
    pub t610: Seconds,
    /// Longest activation of a group.
    pub t611: Seconds,
    /// Hang time of an emergency or crisis channel.
    pub t620: Seconds,
    /// Its longest activation.
    pub t621: Seconds,
    /// Longest silence in a private call.
    pub t630: Seconds,
    /// Longest private call.
    pub t631: Seconds,
    /// Ringing (PAS 0001-3-1, 5.4.5.3).
    pub t713: Seconds,
    /// Period of D_GROUP_LIST.
    pub d720: Seconds,
    /// Period of D_GROUP_ACTIVATION.
    pub d774: Seconds,
    /// Blocks of D_FORCED_LISTENING after a transmission (PAS 0001-3-4, 5.3.6).
    pub n600: u8,
    /// Blocks that win the floor when their U_START_SPEECH was lost (PAS 0001-3-4, 5.3.4).
    pub n601: u8,
    /// Our own: a talker that sends nothing for this long loses the floor.
    pub talker_silence: Seconds,
    /// Our own: wait for a terminal's next step in a transaction.
    pub transaction: Seconds,
    /// Our own: wait for a dispatcher's word on an emergency.
    pub dispatcher_reply: Seconds,
    /// From the notification of a broadcast to its data (5.8.5.2).
    pub d563: Seconds,
    /// Between two calls for a forced registration (5.3.5.2).
    pub d566: Seconds,
    /// How many there are.
    pub n566: u8,
    /// Wait for one terminal of an implicit address to take a datagram (5.2.5).
    pub t568: Seconds,
    /// Between two initialisations of a dedicated channel (5.2.8).
    pub t571: Seconds,
    /// How many there are.
    pub n571: u8,
    /// Between two deliveries of a key (5.10.2).
    pub t740: Seconds,
    /// How many there are, until the terminal shows itself again.
    pub n741: u8,
    /// Between two deliveries with authentication (5.10.3).
    pub t744: Seconds,
    /// How many there are.
    pub n744: u8,
    /// Between two deliveries of groups (5.11.2).
    pub t745: Seconds,
    /// How many there are.
    pub n745: u8,
    /// A transmission of packets ends after this long without one (5.8.2.4).
    pub t781: Seconds,
    /// Wait for a terminal's packet (5.8.2.2).
    pub t783: Seconds,
    /// Between two offers of a packet (5.8.2.3.4).
    pub d786: Seconds,
    /// How many there are.
    pub n786: u8,
    /// Between two orders to disable access (5.9.2.4).
    pub t790: Seconds,
    /// To disable traffic.
    pub t791: Seconds,
    /// To enable traffic.
    pub t792: Seconds,
    /// To disable service.
    pub t793: Seconds,
    /// Our own: the longest wait for a traffic channel.
    pub queue_wait: Seconds,
    /// Our own: how long a group that has just talked goes first in a queue.
    pub recent_user: Seconds,
    /// Our own: the period of fast polling.
    pub polling: Seconds,
    /// Our own: the longest wait for every terminal to have a new network key.
    pub key_renewal: Seconds,
}

impl Default for NetworkTimers {
    fn default() -> Self {
        Self {
            t561: Seconds::from_secs(3),
            t610: Seconds::from_secs(3),
            t611: Seconds::from_secs(3600),
            t620: Seconds::from_secs(10),
            t621: Seconds::from_secs(3600),
            t630: Seconds::from_secs(120),
            t631: Seconds::from_secs(3600),
            t713: Seconds::from_secs(30),
            d720: Seconds::from_secs(4),
            d774: Seconds::from_millis(500),
            n600: 2,
            n601: 3,
            talker_silence: Seconds::from_secs(2),
            transaction: Seconds::from_secs(8),
            dispatcher_reply: Seconds::from_secs(15),
            d563: Seconds::from_millis(600),
            d566: Seconds::from_secs(4),
            n566: 3,
            t568: Seconds::from_secs(3),
            t571: Seconds::from_secs(5),
            n571: 3,
            t740: Seconds::from_secs(10),
            n741: 3,
            t744: Seconds::from_secs(10),
            n744: 3,
            t745: Seconds::from_secs(10),
            n745: 3,
            t781: Seconds::from_secs(1),
            t783: Seconds::from_secs(30),
            d786: Seconds::from_secs(5),
            n786: 6,
            t790: Seconds::from_secs(10),
            t791: Seconds::from_secs(10),
            t792: Seconds::from_secs(10),
            t793: Seconds::from_secs(10),
            queue_wait: Seconds::from_secs(15),
            recent_user: Seconds::from_secs(5),
            polling: Seconds::from_secs(10),
            key_renewal: Seconds::from_secs(60),
        }
    }
}
