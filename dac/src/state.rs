//! What outlasts a restart of the DAC: moves (5.5.3.2), PTT priority (5.6.4), the key modifier (5.6.5),
//! forwarding (5.6.6), and the emergencies and messages that the DCS may not have had.

mod notice;

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use r6dc_r6::i3::{Access, DacMessage, GateId, TrunkId, TrunkKind};
use r6dc_tetrapol::{Address, TransmitPriority};
use serde::{Deserialize, Serialize};
use tracing::warn;

use self::notice::Notice;
use crate::config::{Config, GateConfig};

const VERSION: u32 = 1;

/// What the DCS has changed in each gate, and what waits for it. As JSON it is the state file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct State {
    version: u32,
    gates: BTreeMap<u16, Kept>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    notices: Vec<Notice>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Kept {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trunk: Option<TrunkId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ptt_priority: Option<TransmitPriority>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forwarded_to: Option<Address>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key_modifier: Option<u32>,
}

/// What is wrong with a state file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    #[error(transparent)]
    Unreadable(#[from] std::io::Error),
    #[error("it is damaged ({0})")]
    Damaged(String),
    #[error("it has version {0}, and this program reads version {VERSION}")]
    Version(u32),
}

impl Default for State {
    fn default() -> Self {
        Self { version: VERSION, gates: BTreeMap::new(), notices: Vec::new() }
    }
}

impl State {
    pub fn parse(file: &[u8]) -> Result<Self, StateError> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let file = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file);
        let damaged = |error: serde_json::Error| StateError::Damaged(error.to_string());
        match serde_json::from_slice::<Header>(file).map_err(damaged)?.version {
            VERSION => serde_json::from_slice(file).map_err(damaged),
            other => Err(StateError::Version(other)),
        }
    }

    pub(crate) fn notices(&self) -> impl Iterator<Item = DacMessage> {
        self.notices.iter().map(|notice| DacMessage::clone(&notice.0))
    }

    /// The gates of `config`, each in the trunk that it was moved to. The configuration may have changed since.
    pub(crate) fn place_gates(&self, config: &Config) -> Vec<(GateConfig, Kept)> {
        let handlers = config.handlers.iter().filter(|handler| handler.access == Access::Radio);
        let handlers: BTreeSet<_> = handlers.map(|handler| handler.id).collect();
        let radio = config.trunks.iter().filter(|trunk| handlers.contains(&trunk.handler));
        let radio: BTreeMap<_, _> = radio.map(|trunk| (trunk.id, trunk.kind)).collect();
        let kept = |gate: GateConfig| self.gates.get(&gate.id.get()).copied().unwrap_or_default();
        let mut gates: Vec<_> = config.each_gate().map(|gate| (gate, kept(gate))).collect();
        let mut moved = gates.clone();
        for (gate, kept) in &mut moved {
            match kept.trunk {
                Some(trunk) if radio.contains_key(&trunk) && radio.contains_key(&gate.trunk) => {
                    gate.trunk = trunk
                }
                Some(trunk) => {
                    warn!(gate = %gate.id, "the configuration no longer allows its move to trunk {trunk}")
                }
                None => {}
            }
        }
        let mut taken = BTreeSet::new();
        let trunks = moved.iter().map(|(gate, _)| gate.trunk);
        match trunks
            .filter(|trunk| radio.get(trunk) == Some(&TrunkKind::Terminal))
            .find(|&one| !taken.insert(one))
        {
            Some(trunk) => warn!("the saved moves are not used: terminal trunk {trunk} would hold two gates"),
            None => gates = moved,
        }
        gates
    }
}

/// The state, and whether its owner has seen the last change.
#[derive(Debug)]
pub(crate) struct Memory {
    state: State,
    changed: bool,
}

impl Memory {
    pub fn new(state: State) -> Self {
        Self { state, changed: false }
    }

    pub fn update(&mut self, gate: GateId, change: impl FnOnce(&mut Kept)) {
        let kept = self.state.gates.entry(gate.get()).or_default();
        let before = *kept;
        change(kept);
        self.changed |= *kept != before;
    }

    pub fn keep_notices(&mut self, notices: Vec<Arc<DacMessage>>) {
        self.state.notices = notices.into_iter().map(Notice).collect();
        self.changed = true;
    }

    pub fn poll(&mut self) -> Option<State> {
        std::mem::take(&mut self.changed).then(|| self.state.clone())
    }
}
