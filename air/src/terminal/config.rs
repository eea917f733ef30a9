//! What a terminal is told before it starts.

use r6dc_service::Seconds;
use r6dc_tetrapol::{Address, CellId, Talkgroup, TransmitPriority};
use serde::Deserialize;

use crate::security::Secret;

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TerminalConfig {
    pub address: Address,
    /// The cell that it attaches to.
    pub cell: CellId,
    pub role: Role,
    pub access: Access,
    /// Sent with its address when it talks. Nine octets of it fit.
    pub alias: Option<String>,
    pub transmit_priority: TransmitPriority,
    /// Where its calls are forwarded. It brings the network into line at each registration.
    pub forwarded_to: Option<Address>,
    pub timers: TerminalTimers,
    /// Eight digits (PAS 0001-1-3, 4.7). By default the last of its address.
    pub serial: u32,
    pub personal_key: Secret,
    /// It registers only in a cell whose class is no higher (5.3.1.2).
    pub registration_class: u8,
    /// It may use experimental cells (5.1.2.1).
    pub experimental: bool,
    pub emergency: EmergencyMode,
    /// 0 to 2. It goes with each call and activation (PAS 0001-1-3, 7.2.3.1).
    pub user_priority: u8,
    /// The groups that it takes part in while its registration is delayed. Each delivery replaces them.
    pub groups: Vec<Talkgroup>,
}

/// What the emergency button does while the cell has its switch (5.7.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EmergencyMode {
    /// It tells the network, whose policy decides (modes 2.1, 2.2 and 2.4).
    Network,
    /// It opens its cell's channel itself (mode 1).
    Local,
    /// It sends this status at emergency priority, and enters its cell's channel once that opens (mode 2.3).
    Status { to: Address, code: u8 },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Follows merges, broadcasts and the fallback channel by itself.
    Radio,
    /// Goes only where it is sent (PAS 0001-5-4, 5.8.6.1).
    Gate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// It hears the control channel and a traffic channel at once, even while it talks.
    Line,
    /// Through a `Mobile`.
    Radio,
}

impl TerminalConfig {
    /// With the timers that suit the radio bearer.
    pub fn on_radio(address: Address, cell: CellId) -> Self {
        let (t650, busy_cell) = (Seconds::from_millis(200), Seconds::from_secs(30));
        let timers = TerminalTimers { t650, t702: busy_cell, t770: busy_cell, ..TerminalTimers::default() };
        Self { access: Access::Radio, timers, ..Self::new(address, cell) }
    }

    /// On a line.
    pub fn new(address: Address, cell: CellId) -> Self {
        Self {
            address,
            cell,
            role: Role::Radio,
            access: Access::Line,
            alias: None,
            forwarded_to: None,
            transmit_priority: TransmitPriority::STANDARD,
            timers: TerminalTimers::default(),
            serial: address.get() % 100_000_000,
            personal_key: Secret::personal(address),
            registration_class: 0,
            experimental: false,
            emergency: EmergencyMode::Network,
            user_priority: 0,
            groups: Vec::new(),
        }
    }
}

/// The specifications give few values; the other defaults are ours, as are the timers without a number.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TerminalTimers {
    /// Wait for the X_EMPTY that closes a transaction (4.3.4.2).
    pub t504: Seconds,
    /// Anti-gossip: the longest transmission (PAS 0001-3-4, 5.3.3).
    pub t600: Seconds,
    /// After a transmission, how long its own tail may come back.
    pub t640: Seconds,
    /// From the end of a transmission to the next.
    pub t650: Seconds,
    /// Answer to a registration (5.3.3.1).
    pub t702: Seconds,
    /// Ringing (5.4.5.1).
    pub t710: Seconds,
    /// From the answer to the traffic channel.
    pub t711: Seconds,
    /// Set-up of an outgoing call (5.4.4).
    pub t712: Seconds,
    /// On radio, the longest time without a transaction (5.3.4.2).
    pub t730: Seconds,
    /// From an emergency status to the opening of the channel (5.7.2).
    pub t757: Seconds,
    /// Answer to an emergency, which may wait for a dispatcher (5.7.4).
    pub t75a: Seconds,
    /// Any other transaction without speech (5.5.2).
    pub t770: Seconds,
    /// While it runs, a repeated notification is not told again (5.5.3.1).
    pub t779: Seconds,
    /// Answer to U_FAST_EMERGENCY (5.7.3).
    pub t75c: Seconds,
    /// A transmission of packets, with its wait for a channel (5.8.2.2).
    pub t780: Seconds,
    /// How long another cell must be better before the terminal moves (PAS 0001-1-3, 6.1.4.2.2).
    pub t_r04: Seconds,
    /// An activation that the network has queued (5.5.8).
    pub queued: Seconds,
    /// How long a scan skips a communication after it is resumed.
    pub scan_suspension: Seconds,
    /// Activation of a group (5.5.5).
    pub t773: Seconds,
    /// How long a PTT press waits for the floor (PAS 0001-3-4, 5.3.2).
    pub ptt_wait: Seconds,
    /// Without the cell's broadcast for this long, the link is lost.
    pub link_silence: Seconds,
    /// Without a block for this long, the traffic channel is lost.
    pub channel_silence: Seconds,
    /// Without its periodic D_GROUP_ACTIVATION for this long, a group counts as inactive.
    pub activation_silence: Seconds,
    /// From a failed registration to the next.
    pub registration_retry: Seconds,
}

impl Default for TerminalTimers {
    fn default() -> Self {
        Self {
            t504: Seconds::from_secs(30),
            t600: Seconds::from_secs(60),
            t640: Seconds::from_millis(1500),
            t650: Seconds::from_millis(20),
            t702: Seconds::from_secs(10),
            t710: Seconds::from_secs(35),
            t711: Seconds::from_secs(10),
            t712: Seconds::from_secs(75),
            t730: Seconds::from_secs(600),
            t757: Seconds::from_secs(120),
            t75a: Seconds::from_secs(90),
            t770: Seconds::from_secs(8),
            t779: Seconds::from_secs(2),
            t75c: Seconds::from_secs(3),
            t780: Seconds::from_secs(60),
            t_r04: Seconds::from_secs(3),
            queued: Seconds::from_secs(60),
            scan_suspension: Seconds::from_secs(10),
            t773: Seconds::from_secs(4),
            ptt_wait: Seconds::from_millis(200),
            link_silence: Seconds::from_secs(7),
            channel_silence: Seconds::from_millis(2500),
            activation_silence: Seconds::from_secs(4),
            registration_retry: Seconds::from_secs(2),
        }
    }
}
