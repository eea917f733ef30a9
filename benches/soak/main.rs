//! A bounded soak of the three daemons, on loopback. docs/performance.md gives the method.

mod console;
mod desk;
mod region;
mod relay;
mod run;
#[path = "../shared/mod.rs"]
mod shared;
mod verdict;

use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Parser;

use self::{region::Size, shared::report::Report};

/// Each dispatcher does all of its work once in this time.
const ROUND: Duration = Duration::from_secs(30);

/// Soaks a region of a tenth of the size and then the whole, and fails if either drifts.
#[derive(Parser)]
struct Arguments {
    /// The length of each of the two runs.
    #[arg(long, default_value_t = 9, value_parser = clap::value_parser!(u32).range(2..=1440))]
    minutes: u32,
    /// The positions of the whole. There are twice as many gates.
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u16).range(20..=600))]
    positions: u16,
    /// Run this size alone, and compare no costs.
    #[arg(long)]
    alone: bool,
    /// `cargo bench` passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let arguments = Arguments::parse();
    // `cargo test --all-targets` must not take a quarter of an hour.
    if !arguments.bench {
        println!("skipped: run it with `cargo bench --bench soak`");
        return Ok(());
    }
    let rounds = arguments.minutes * 60 / ROUND.as_secs() as u32;
    let whole = Size { positions: arguments.positions.into() };
    let tenth = Some(Size { positions: whole.positions / 10 }).filter(|_| !arguments.alone);
    let mut runs = Vec::new();
    for size in tenth.into_iter().chain([whole]) {
        runs.push(run::soak(size, rounds).await?);
    }
    let mut report = Report::default();
    runs.iter().for_each(|run| verdict::flatness(run, &mut report));
    if let [tenth, whole] = &runs[..] {
        verdict::proportion(tenth, whole, &mut report);
    }
    report.print();
    ensure!(report.missed() == 0, "{} targets were missed", report.missed());
    Ok(())
}
