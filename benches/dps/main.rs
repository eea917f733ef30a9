//! The audio switch, beside Janus AudioBridge and bare system calls. docs/performance.md gives the method.

mod centre;
mod cost;
mod floor;
mod janus;
mod latency;
mod listeners;
mod region;
mod scale;
#[path = "../shared/mod.rs"]
mod shared;
mod talkers;
mod tones;

use std::time::Duration;

use anyhow::{Result, ensure};

use self::shared::{PATIENCE, api, process, report, syllables};

const PARTS: [&str; 4] = ["rtp", "websocket", "latency", "scale"];

#[derive(Clone, Copy)]
struct Effort {
    rounds: usize,
    window: Duration,
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let Some((floor::COMMAND, rest)) = arguments.split_first().map(|(first, rest)| (first.as_str(), rest))
    {
        return floor::serve(rest);
    }
    // `cargo test --bench dps` only checks that it works.
    let effort = if arguments.iter().any(|word| word == "--bench") {
        Effort { rounds: 3, window: Duration::from_secs(4) }
    } else {
        Effort { rounds: 1, window: Duration::from_secs(2) }
    };
    let chosen: Vec<_> = arguments.iter().map(String::as_str).filter(|word| !word.starts_with('-')).collect();
    ensure!(chosen.iter().all(|word| PARTS.contains(word)), "choose from {}", PARTS.join(", "));
    let wanted = |part| chosen.is_empty() || chosen.contains(&part);

    process::keep_off_the_servers_core()?;
    let mut report = report::Report::default();
    tokio::runtime::Runtime::new()?.block_on(async {
        cost::compare(effort, wanted("rtp"), wanted("websocket"), &mut report).await?;
        if wanted("latency") {
            latency::measure(effort, &mut report).await?;
        }
        if wanted("scale") {
            scale::measure(effort, &mut report).await?;
        }
        anyhow::Ok(())
    })?;
    report.print();
    Ok(())
}
