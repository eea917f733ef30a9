//! The isolations of PAS 0001-5-4, clause 6, each for a set time.

use std::{
    collections::BTreeMap,
    fmt,
    time::{Duration, Instant},
};

use r6dc_tetrapol::{CellId, SystemMode};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::network::NetworkConfig;

/// Faults in force at once. More are refused.
const MOST_FAULTS: usize = 256;

/// Without `gate` or `cell`, a fault strikes them all.
// The empty braces make serde refuse stray fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Fault {
    /// 6.1.1
    PositionsDown {},
    /// 6.1.2
    I3Down {},
    /// 6.1.3
    GateDacDown { gate: Option<u16> },
    /// 6.1.4
    GateDpsDown { gate: Option<u16> },
    /// 6.1.5
    GateNetworkDown { gate: Option<u16> },
    /// 6.2
    Fallback {
        #[schema(value_type = String, pattern = "^fbm(1|2|31|32)$")]
        mode: SystemMode,
        cell: Option<CellId>,
    },
}

impl Fault {
    /// The one fault of the gates that the network can make alone.
    pub(crate) const EVERY_LINE: Self = Self::GateNetworkDown { gate: None };

    /// Whether it is for the DAC or the centre to apply.
    pub fn is_beyond_network(self) -> bool {
        !matches!(self, Self::Fallback { .. } | Self::EVERY_LINE)
    }

    /// Whether the network has what it strikes.
    pub fn check(self, network: &NetworkConfig) -> Result<(), FaultError> {
        match self {
            Self::Fallback { mode: SystemMode::Normal, .. } => Err(FaultError::NotAFallback),
            Self::Fallback { mode, cell: Some(id) } => match network.cell(id) {
                None => Err(FaultError::UnknownCell(id)),
                Some(cell) if cell.line && mode == SystemMode::Fbm32 => Err(FaultError::LineCell(id)),
                Some(_) => Ok(()),
            },
            _ => Ok(()),
        }
    }

    pub fn gate(self) -> Option<u16> {
        match self {
            Self::GateDacDown { gate } | Self::GateDpsDown { gate } | Self::GateNetworkDown { gate } => gate,
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct FaultId(u64);

impl fmt::Display for FaultId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<FaultId> for String {
    fn from(id: FaultId) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for FaultId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self).map_err(|_| "the id of a fault is a number")
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct ActiveFault {
    #[schema(value_type = String)]
    pub id: FaultId,
    #[serde(flatten)]
    pub fault: Fault,
    pub seconds_left: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultError {
    #[error("the mode of a fallback is fbm1, fbm2, fbm31 or fbm32")]
    NotAFallback,
    #[error("the network has no cell {0}")]
    UnknownCell(CellId),
    #[error("cell {0} is for lines, and fbm32 strikes only radio cells")]
    LineCell(CellId),
    #[error("the DAC has no gate {0}")]
    UnknownGate(u16),
    #[error(
        "this fault needs the DAC or the centre in the same process, as in `r6dc demo`; a network that runs \
         alone offers fallback, and gate_network_down without a gate"
    )]
    OutOfReach,
    #[error("{MOST_FAULTS} faults are in force already; end some first")]
    TooMany,
    #[error("no fault {0} is in force")]
    Unknown(FaultId),
}

/// Each fault has its own end, so overlapping ones last until the last has ended.
#[derive(Debug, Default)]
pub(crate) struct Faults {
    active: BTreeMap<FaultId, (Fault, Instant)>,
    last: FaultId,
}

impl Faults {
    pub fn start(&mut self, now: Instant, fault: Fault, length: Duration) -> Result<ActiveFault, FaultError> {
        if self.active.len() == MOST_FAULTS {
            return Err(FaultError::TooMany);
        }
        self.last.0 += 1;
        self.active.insert(self.last, (fault, now + length));
        Ok(ActiveFault { id: self.last, fault, seconds_left: length.as_secs_f64() })
    }

    pub fn end(&mut self, id: FaultId) -> Result<(), FaultError> {
        self.active.remove(&id).map(drop).ok_or(FaultError::Unknown(id))
    }

    pub fn end_all(&mut self) {
        self.active.clear();
    }

    /// Whether any has ended.
    pub fn expire(&mut self, now: Instant) -> bool {
        self.active.extract_if(.., |_, (_, end)| *end <= now).count() > 0
    }

    pub fn list(&self, now: Instant) -> impl Iterator<Item = ActiveFault> {
        self.active.iter().map(move |(&id, &(fault, end))| ActiveFault {
            id,
            fault,
            seconds_left: end.saturating_duration_since(now).as_secs_f64(),
        })
    }

    pub fn fallbacks(&self) -> Vec<(SystemMode, Option<CellId>)> {
        let fallback = |(fault, _): &(Fault, Instant)| match *fault {
            Fault::Fallback { mode, cell } => Some((mode, cell)),
            _ => None,
        };
        self.active.values().filter_map(fallback).collect()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.active.values().map(|(_, end)| *end).min()
    }
}
