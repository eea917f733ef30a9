//! What a run has found.

use serde::Serialize;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Private calls that connected, and times that a gate joined a group.
    pub calls: u64,
    pub faults: u64,
    /// A run stops at its first.
    pub violations: u64,
    /// Of every R6-I3 message and every utterance heard, with their times.
    pub digest: String,
    pub seed: u64,
    /// Virtual hours.
    pub hours: f64,
    /// Times that an utterance reached a listener or a recording, and was checked.
    pub heard: u64,
    /// Those that were followed to their end.
    pub messages: u64,
    pub emergencies: u64,
    /// The longest wait for the wanted channels once the faults had stopped.
    pub slowest_recovery_seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub violation: Option<Violation>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    pub invariant: Invariant,
    /// From the start.
    pub seconds: f64,
    pub detail: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Invariant {
    /// No gate is in two calls.
    OneCall,
    /// A channel has one talker.
    OneTalker,
    /// Audio reaches only the right channel, listeners and recording.
    Audience,
    NoMessageLost,
    NoEmergencyLost,
    /// Once the faults stop, every wanted channel is back in time, and carries speech both ways.
    ChannelsReturn,
    /// Then no gate is stranded, and the DCS agrees with the DAC.
    GatesAgree,
    /// Every R6-I3 message can be written and read.
    Wire,
    /// No part panics, or keeps the others busy without time passing.
    Alive,
}
