//! Starts the system, and plays the dispatcher and the radio users.

mod api;
mod audio;
mod demo;
mod events;
mod json;
mod position;
mod postgres;
mod process;
mod proxy;
mod radio;
mod system;

use std::time::{Duration, Instant};

pub use api::Api;
pub use audio::Clip;
pub use demo::{DEMO, start_demo};
pub use events::Events;
pub use json::{find, fits, id};
pub use position::Position;
pub use postgres::Postgres;
pub use process::Process;
pub use proxy::start_proxy;
pub use radio::Radio;
pub use system::{Part, System};

/// The longest wait for anything.
pub const PATIENCE: Duration = Duration::from_secs(45);

/// Repeats `probe` until it succeeds. Its last error says what was seen instead.
pub async fn eventually<T>(what: &str, mut probe: impl AsyncFnMut() -> Result<T, String>) -> T {
    let start = Instant::now();
    loop {
        match probe().await {
            Ok(value) => return value,
            Err(seen) => assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}: {seen}"),
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
}
