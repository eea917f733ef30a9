//! The timers and constants of annex A, in the units that it uses. Where it leaves a value open, the default is ours.

use std::{ops::Add, time::Duration};

use serde::Deserialize;

use crate::frame::{FRAME, MULTIFRAME, Tick};

#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub struct Seconds(pub f64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub struct Frames(pub u16);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub struct Multiframes(pub u16);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
pub struct Count(pub u8);

impl Add<Seconds> for Tick {
    type Output = Self;

    fn add(self, time: Seconds) -> Self {
        self + Duration::try_from_secs_f64(time.0).unwrap_or_default()
    }
}

impl Add<Frames> for Tick {
    type Output = Self;

    fn add(self, time: Frames) -> Self {
        self + u64::from(time.0) * FRAME
    }
}

impl Add<Multiframes> for Tick {
    type Output = Self;

    fn add(self, time: Multiframes) -> Self {
        self + u64::from(time.0) * MULTIFRAME
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{problem}")]
#[non_exhaustive]
pub struct TimerError {
    pub name: &'static str,
    pub problem: String,
}

/// Each line gives the unit, the default and the range. After `where`, pairs of a minimum and its maximum.
macro_rules! parameters {
    ($(#[$doc:meta])* $name:ident {
        $($(#[$note:meta])* $field:ident: $unit:ident = $default:literal in $least:literal..=$most:literal,)*
    } where $($low:ident <= $high:ident),*) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$note])* pub $field: $unit,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $unit($default)),* }
            }
        }

        impl $name {
            pub fn validate(&self) -> Result<(), TimerError> {
                $(if !($least..=$most).contains(&self.$field.0) {
                    let unit = stringify!($unit).to_lowercase();
                    let problem = format!("give {} to {} ({unit})", $least, $most);
                    return Err(TimerError { name: stringify!($field), problem });
                })*
                $(if self.$low.0 > self.$high.0 {
                    let problem = format!("it must not exceed {}", stringify!($high));
                    return Err(TimerError { name: stringify!($low), problem });
                })*
                Ok(())
            }
        }
    };
}

parameters! {
    /// A.1 to A.4.
    RadioTimers {
        /// For an answer to DM-GSETUP.
        dt301: Seconds = 1.0 in 0.2..=60.0,
        /// For DM-GCONNECT, after DM-GACK.
        dt302: Seconds = 30.0 in 1.0..=600.0,
        /// For an answer to DM-CONNECT.
        dt307: Seconds = 32.0 in 1.0..=600.0,
        /// For DM-GPRE ACCEPT, after DM-GACK.
        dt308: Seconds = 30.0 in 1.0..=600.0,
        /// For DM-GTX ACCEPT, after DM-GACK.
        dt309: Seconds = 10.0 in 1.0..=600.0,
        /// The longest transmission.
        dt311: Seconds = 300.0 in 1.0..=3600.0,
        /// Until short data that was pre-empted counts as failed.
        dt314: Seconds = 0.5 in 0.0..=60.0,
        /// For an answer to DM-SDS DATA.
        dt316: Seconds = 0.6 in 0.2..=60.0,
        /// For an answer to an unsolicited registration.
        dt326: Seconds = 0.5 in 0.2..=60.0,
        /// Tries of DM-GSETUP without an answer, and after DM-GACK.
        dn301: Count = 3 in 1..=3,
        dn302: Count = 1 in 1..=3,
        /// Transmissions of DM-SDS UDATA.
        dn314: Count = 2 in 1..=6,
        /// Tries of DM-SDS DATA after a negative answer, and after none.
        dn315: Count = 4 in 2..=6,
        dn316: Count = 4 in 1..=4,
        /// Tries of an unsolicited registration.
        dn326: Count = 4 in 1..=4,
        /// For how long a set-up is randomised after a call, and after a pre-emption.
        dt205: Frames = 18 in 0..=1080,
        dt206: Frames = 9 in 0..=1080,
        /// The silence after which another's call counts as over.
        dt207: Frames = 90 in 19..=1080,
        /// For reservation to return after short data in a call.
        dt208: Frames = 90 in 19..=1080,
        /// For an answer to DM-SDS DATA, before a pre-emption is accepted.
        dt210: Frames = 4 in 2..=5,
        /// For an answer to random access in a call, and during short data.
        dt211: Frames = 3 in 3..=1080,
        dt212: Frames = 7 in 7..=1080,
        /// For random access as a whole, or for a busy channel.
        dt213: Multiframes = 5 in 2..=60,
        /// The master's silence after which random access pauses.
        dt214: Frames = 36 in 7..=1080,
        /// DT213 in an emergency.
        dt215: Multiframes = 20 in 2..=60,
        /// The silence after which a slave's own call counts as lost.
        dt221: Frames = 90 in 19..=1080,
        /// The gateway's silence after which a master gives up.
        dt226: Frames = 90 in 19..=1080,
        /// For a free channel on which to register.
        dt234: Multiframes = 30 in 2..=3600,
        /// For an answer in a registration phase: to one request, to all tries, and to a pre-emption.
        dt236: Frames = 3 in 2..=1080,
        dt237: Multiframes = 10 in 5..=60,
        dt238: Frames = 3 in 2..=1080,
        /// The random wait before a set-up, and before its repetition.
        dn204: Frames = 1 in 0..=1080,
        dn205: Frames = 8 in 0..=1080,
        dn206: Frames = 8 in 0..=1080,
        dn207: Frames = 12 in 0..=1080,
        /// Frames in which an answer is sent.
        dn210: Count = 3 in 1..=4,
        /// Fragments that may still go out before a pre-emption is accepted.
        dn212: Count = 2 in 0..=4,
        /// Tries of random access, and the same in an emergency.
        dn213: Count = 8 in 1..=255,
        dn215: Count = 16 in 1..=255,
        /// Frames in which a repeater sends DM-SETUP, and short data, until its presence signal says.
        dn232: Count = 2 in 2..=4,
        dn233: Count = 2 in 2..=4,
        /// The random wait before a registration, and before its repetition.
        dn235: Frames = 32 in 0..=1080,
        dn236: Frames = 40 in 0..=1080,
        dn237: Frames = 8 in 0..=1080,
        dn238: Frames = 12 in 0..=1080,
        /// Tries in a registration phase.
        dn239: Count = 8 in 1..=255,
    } where dn204 <= dn205, dn206 <= dn207, dn235 <= dn236, dn237 <= dn238
}

parameters! {
    /// A.6 to A.9, and the timers of the trunked side that clauses 9 and 10 name.
    GatewayTimers {
        /// For an answer to DM-SETUP PRES.
        dt361: Seconds = 0.25 in 0.2..=60.0,
        /// For DM-SETUP after DM-GCONNECT.
        dt363: Seconds = 0.7 in 0.2..=60.0,
        /// For DM-SETUP, and for short data, after a pre-emption.
        dt365: Seconds = 0.7 in 0.2..=60.0,
        dt366: Seconds = 3.0 in 0.2..=60.0,
        /// The same after a changeover.
        dt367: Seconds = 0.7 in 0.2..=60.0,
        dt368: Seconds = 3.0 in 0.2..=60.0,
        /// For an answer to DM-SDS DATA.
        dt369: Seconds = 0.4 in 0.2..=60.0,
        /// For an answer to DM-GREGISTER CANCEL.
        dt375: Seconds = 0.25 in 0.2..=60.0,
        /// Tries of DM-SETUP PRES.
        dn361: Count = 3 in 1..=6,
        /// Transmissions of DM-SDS UDATA.
        dn367: Count = 2 in 1..=6,
        /// Tries of DM-SDS DATA after a negative answer, and after none.
        dn368: Count = 4 in 2..=6,
        dn369: Count = 4 in 1..=6,
        /// Tries of DM-GREGISTER CANCEL.
        dn375: Count = 3 in 1..=6,
        /// The interval of the presence signal on a free channel. With 0 there is none.
        dt263: Multiframes = 2 in 0..=60,
        dt264: Multiframes = 5 in 0..=60,
        /// For how long a transmission is randomised after a call.
        dt265: Frames = 18 in 0..=1080,
        /// The silence after which a master counts as lost, and another's call as over.
        dt266: Frames = 90 in 19..=1080,
        dt267: Frames = 108 in 19..=1080,
        /// For DM-GTX REQUEST, and for short data, after one radio has pre-empted another.
        dt268: Frames = 6 in 3..=1080,
        dt269: Frames = 54 in 3..=1080,
        /// For an answer to DM-SDS DATA, before a pre-emption is accepted.
        dt270: Frames = 4 in 2..=5,
        /// For a master to answer DM-PREEMPT or DM-GRELEASE.
        dt273: Multiframes = 5 in 2..=60,
        /// For a free channel on which to cancel a registration.
        dt275: Multiframes = 60 in 2..=3600,
        /// DT265 after a pre-emption.
        dt276: Frames = 18 in 9..=1080,
        /// Frames in which a repeater sends DM-SETUP, and short data.
        dn232: Count = 2 in 2..=4,
        dn233: Count = 2 in 2..=4,
        /// Frames of the presence signal.
        dn263: Count = 2 in 2..=4,
        /// The random wait before a set-up, and before its repetition.
        dn264: Frames = 1 in 0..=1080,
        dn265: Frames = 8 in 0..=1080,
        dn266: Frames = 8 in 0..=1080,
        dn267: Frames = 12 in 0..=1080,
        /// Frames in which an answer is sent.
        dn270: Count = 3 in 1..=4,
        /// Fragments that may still go out before a pre-emption is accepted.
        dn272: Count = 2 in 0..=4,
        /// The random wait before a registration phase, a cancellation, and its repetition.
        dn274: Frames = 32 in 0..=1080,
        dn275: Frames = 40 in 0..=1080,
        dn276: Frames = 32 in 0..=1080,
        dn277: Frames = 40 in 0..=1080,
        dn278: Frames = 8 in 0..=1080,
        dn279: Frames = 12 in 0..=1080,
        /// For the network to connect an incoming call, and an outgoing one.
        t301: Seconds = 30.0 in 1.0..=600.0,
        t302: Seconds = 60.0 in 1.0..=600.0,
        /// For its first answer to U-SETUP, and for its answer to U-DISCONNECT.
        t303: Seconds = 30.0 in 1.0..=600.0,
        t308: Seconds = 5.0 in 1.0..=600.0,
        /// The longest call, and the longest transmission.
        t310: Seconds = 3600.0 in 1.0..=86400.0,
        t311: Seconds = 300.0 in 1.0..=3600.0,
        /// For an answer to U-MM STATUS.
        t352: Seconds = 30.0 in 1.0..=600.0,
        /// For how long the channel stays reserved for a group after a transmission.
        reservation: Multiframes = 3 in 1..=20,
    } where dt263 <= dt264, dn264 <= dn265, dn266 <= dn267, dn274 <= dn275, dn276 <= dn277, dn278 <= dn279
}
