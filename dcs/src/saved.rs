//! What must outlive a restart of the centre.

use std::collections::{BTreeMap, BTreeSet};

use r6dc_r6::i3::{GateId, TrunkId};
use r6dc_tetrapol::{Address, GroupId, OpenChannelId, TransmitPriority};
use serde::{Deserialize, Serialize};

use crate::{CallbackView, EmergencyView, ForwardView, MessageView, NetworkId, PatchView};

/// What [`Dcs::restore`](crate::Dcs::restore) takes back.
#[derive(Debug, Clone, Default)]
pub struct Saved {
    /// Those that are pending or active.
    pub emergencies: Vec<EmergencyView>,
    /// Those that are queued or being sent, and the latest received, whose repeats are then dropped.
    pub messages: Vec<MessageView>,
    pub callbacks: Vec<CallbackView>,
    pub settings: Vec<(NetworkId, Settings)>,
    pub patches: Vec<PatchView>,
    pub forwards: Vec<ForwardView>,
}

/// What is wanted of one network. The DCS asks for it again whenever the network may have lost it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub(crate) gates: BTreeMap<GateId, GateSettings>,
    pub(crate) trunks: BTreeMap<TrunkId, TrunkSettings>,
    /// Those that this centre has set up, and so must release (5.8.3.3.3).
    pub(crate) broadcasts: BTreeSet<OpenChannelId>,
}

/// What is absent is left to the DAC's configuration.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct GateSettings {
    pub monitoring: Option<bool>,
    pub incoming_calls: Option<bool>,
    pub incoming_sms: Option<bool>,
    pub ptt_priority: Option<TransmitPriority>,
    pub forward_to: Option<Address>,
    pub trunk: Option<TrunkId>,
    /// Its incoming calls were barred for a dead circuit, and the DAC has yet to be told otherwise.
    pub barred_for_circuit: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TrunkSettings {
    pub incoming_calls: Option<bool>,
    pub incoming_sms: Option<bool>,
    pub external_groups: Option<Vec<GroupId>>,
}
