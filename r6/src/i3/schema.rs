//! JSON schemas of the identities that an API shows.

use super::{GateId, Serial, TrunkId, Version};

r6dc_tetrapol::ranged_schemas!(
    GateId: "The number of a gate.",
    TrunkId: "The number of a trunk.",
    Version: "The agreed version of R6-I3.",
    Serial: "Tells an indication that the DAC sends again from a new one.",
);
