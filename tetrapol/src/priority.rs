//! Priorities of calls and of talkers.

use serde::{Deserialize, Serialize};

use crate::ranged_id;

/// The external priority of a call, lowest first (PAS 0001-1-3, 7.2.3.1).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub enum CallPriority {
    #[default]
    Routine,
    /// For data only.
    Urgent,
    Flash,
    Broadcast,
    Crisis,
    Emergency,
}

impl CallPriority {
    pub const ALL: [Self; 6] =
        [Self::Routine, Self::Urgent, Self::Flash, Self::Broadcast, Self::Crisis, Self::Emergency];

    /// The CALL_PRIORITY value of the air interface.
    pub const fn code(self) -> u8 {
        2 * (self as u8 + 1)
    }

    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|priority| priority.code() == code)
    }

    /// Whether a private call may have this priority (7.2.3.1.1).
    pub const fn suits_private_call(self) -> bool {
        matches!(self, Self::Routine | Self::Flash | Self::Emergency)
    }
}

ranged_id!(
    /// The right of a talker to take the floor from another (PAS 0001-3-4, 5.3.4).
    TransmitPriority(u8), "a transmit priority", 0..=15
);

impl TransmitPriority {
    pub const STANDARD: Self = Self(1);
}

impl Default for TransmitPriority {
    fn default() -> Self {
        Self::STANDARD
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_those_of_the_air_interface() {
        assert_eq!(CallPriority::ALL.map(CallPriority::code), [2, 4, 6, 8, 10, 12]);
        assert_eq!(CallPriority::from_code(12), Some(CallPriority::Emergency));
        assert_eq!(CallPriority::from_code(3), None);
    }
}
