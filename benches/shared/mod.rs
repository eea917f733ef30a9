//! What the benchmarks of real processes share.
#![allow(dead_code, reason = "each benchmark uses a part")]

pub mod api;
pub mod process;
pub mod report;
pub mod syllables;

use std::time::Duration;

/// Only a fault makes a step last this long.
pub const PATIENCE: Duration = Duration::from_secs(60);
