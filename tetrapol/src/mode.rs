//! How much of the network a cell can reach.

use serde::{Deserialize, Serialize};

/// The operating mode of a cell, least isolated first (PAS 0001-3-1, 5.1.2.1; PAS 0001-5-4, 6.2).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub enum SystemMode {
    #[default]
    Normal,
    /// Cut off from other base networks.
    Fbm1,
    /// Cut off from the main switch.
    Fbm2,
    /// Cut off from its radio switch.
    Fbm31,
    /// Cut off from its base station controller.
    Fbm32,
}

impl SystemMode {
    /// Each mode stands at the index that the cell broadcasts for it.
    pub const ALL: [Self; 5] = [Self::Normal, Self::Fbm1, Self::Fbm2, Self::Fbm31, Self::Fbm32];
}
