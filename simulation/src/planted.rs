//! Bugs to plant between the parts, which show that the checks can fail.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Bug {
    /// The DPS is not told that a channel has lost its gate.
    LostUnroute,
    /// The DPS takes the voice of one gate for that of its neighbour.
    CrossedCircuits,
    /// A dispatcher who is denied the floor is told to talk.
    FalseGrant,
    /// A centre that starts does not take its queued messages back.
    ForgottenMessages,
    /// Nor its open emergencies.
    ForgottenEmergencies,
    /// A DAC that restarts forgets what waited for the DCS.
    ForgetfulDac,
    /// The centre gives up a link that has failed.
    NoReconnection,
    /// The DAC confirms a gate's withdrawal from its group, and leaves it there.
    FalseWithdrawal,
}
