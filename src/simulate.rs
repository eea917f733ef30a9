//! `r6dc simulate`.

use std::{
    num::NonZeroUsize,
    sync::{
        atomic::{AtomicU64, Ordering},
        mpsc,
    },
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, ensure};
use r6dc_simulation::{Bug, Report, Simulation};

use crate::say;

const MOST_HOURS: f64 = 100_000.0;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Decides the network, the traffic and the faults; the same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Virtual hours for each seed, such as 0.5
    #[arg(long, value_name = "H", default_value_t = 1.0, value_parser = hours)]
    hours: f64,
    /// Run this many seeds, from --seed on
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// How many run at once [default: one on each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Print each seed's report as a line of JSON
    #[arg(long)]
    json: bool,
    /// Print every action, fault and R6 message to stderr
    #[arg(long, conflicts_with = "seeds")]
    trace: bool,
    /// Plant a bug, to see it caught; a wrong name lists them
    #[arg(long, value_name = "BUG", value_parser = bug)]
    plant: Option<Bug>,
}

fn hours(text: &str) -> Result<f64, String> {
    let hours = text.parse().ok().filter(|hours| *hours > 0.0 && *hours <= MOST_HOURS);
    hours.ok_or_else(|| format!("give a number of hours above 0, and at most {MOST_HOURS}"))
}

fn bug(name: &str) -> Result<Bug, serde_json::Error> {
    serde_json::from_value(name.into())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (began, next, (sender, reports)) = (Instant::now(), AtomicU64::new(0), mpsc::channel());
    let jobs = arguments.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let (mut hours, mut failed) = (0.0, 0);
    thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, jobs.min(arguments.seeds.try_into().unwrap_or(usize::MAX)))
        {
            let offsets = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let offsets = offsets.take_while(|offset| *offset < arguments.seeds);
            scope.spawn(move || offsets.map(|it| arguments.run(it)).try_for_each(|it| sender.send(it).ok()));
        }
        for report in reports {
            arguments.print(&report);
            (hours, failed) = (hours + report.hours, failed + report.violations);
        }
    });
    if !arguments.json {
        let seconds = began.elapsed().as_secs_f64();
        say(format_args!(
            "{hours:.1} hours in {seconds:.1} s, {:.0} times real time",
            hours * 3600.0 / seconds
        ));
    }
    ensure!(failed == 0, "{failed} of {} seeds broke an invariant", arguments.seeds);
    Ok(())
}

impl Arguments {
    fn run(&self, offset: u64) -> Report {
        let mut simulation =
            Simulation::new(self.seed.wrapping_add(offset), Duration::from_secs_f64(self.hours * 3600.0));
        simulation.bug = self.plant;
        match self.trace {
            true => {
                simulation.run_traced(|time, step| tell(format_args!("{:10.3} {step}", time.as_secs_f64())))
            }
            false => simulation.run(),
        }
    }

    fn print(&self, report: &Report) {
        let Report { seed, calls, faults, heard, messages, emergencies, digest, .. } = report;
        match self.json {
            true => say(serde_json::json!(report)),
            false => say(format_args!(
                "seed {seed}: {calls} calls, {faults} faults, {heard} hearings, {messages} messages, \
                 {emergencies} emergencies; digest {digest}"
            )),
        }
        if let Some(violation) = &report.violation {
            let bug = self
                .plant
                .map(|bug| format!(" --plant {}", serde_json::json!(bug).as_str().unwrap_or_default()));
            tell(format_args!(
                "seed {seed} breaks {:?} at {:.3} s: {}\n  replay: r6dc simulate --seed {seed} --hours {}{} --trace",
                violation.invariant,
                violation.seconds,
                violation.detail,
                self.hours,
                bug.unwrap_or_default(),
            ));
        }
    }
}

fn tell(text: std::fmt::Arguments) {
    use std::io::Write;
    // A closed pipe must not end the run.
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}
