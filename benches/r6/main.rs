//! Call transactions and the learning of a configuration over R6-I3. docs/performance.md gives the method.

mod daemons;
mod load;
mod machines;
mod region;

use std::{
    fs,
    time::{Duration, Instant},
};

use anyhow::Result;

/// Only a fault makes a run last this long.
const PATIENCE: Duration = Duration::from_secs(120);
const RUNS: usize = 3;

struct Cost {
    wall: Duration,
    /// Of all threads. Known on Linux only.
    cpu: Option<Duration>,
}

struct Stopwatch {
    wall: Instant,
    cpu: Option<Duration>,
}

impl Stopwatch {
    fn start() -> Self {
        Self { cpu: cpu_time(), wall: Instant::now() }
    }

    fn read(&self) -> Cost {
        Cost { wall: self.wall.elapsed(), cpu: cpu_time().zip(self.cpu).map(|(end, start)| end - start) }
    }
}

/// utime and stime of proc(5), which count hundredths of a second.
fn cpu_time() -> Option<Duration> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let fields = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    Some(Duration::from_millis(10 * fields.map(|ticks| ticks.parse::<u64>().ok()).sum::<Option<u64>>()?))
}

fn report_calls(calls: u32, Cost { wall, cpu }: Cost) {
    let rate = f64::from(calls) / wall.as_secs_f64();
    let cpu = cpu.map_or(String::new(), |cpu| format!("; CPU {cpu:.2?}, {:.1?} a call", cpu / calls));
    println!("  {rate:.0} a second: {calls} calls in {wall:.2?}{cpu}");
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    // `cargo test --bench r6` only checks that it works.
    let (runs, calls) =
        if arguments.iter().any(|word| word == "--bench") { (RUNS, 50_000) } else { (1, 1000) };
    let chosen = arguments.iter().find(|word| !word.starts_with('-'));
    let wanted = |part: &str| chosen.is_none_or(|word| word == part);
    anyhow::ensure!(
        ["machines", "daemons", "learning"].into_iter().any(wanted),
        "choose from machines, daemons and learning"
    );
    let runtime = tokio::runtime::Runtime::new()?;

    if wanted("machines") {
        println!("machines: calls between DCS and DAC, with only R6-I3 on TCP (target 20000 a second)");
        for _ in 0..runs {
            report_calls(calls, machines::place_calls(calls)?);
        }
    }
    if wanted("daemons") {
        println!(
            "daemons: the same through the three daemons' drivers, with TCP lines and the stored history"
        );
        for _ in 0..runs {
            report_calls(calls, runtime.block_on(daemons::place_calls(calls))?);
        }
    }
    if wanted("learning") {
        println!("learning: the DCS connects and learns 2000 gates (target 1 s)");
        for _ in 0..runs {
            let Cost { wall, cpu } = runtime.block_on(daemons::learn(2000))?;
            println!("  {wall:.1?}{}", cpu.map_or(String::new(), |cpu| format!("; CPU {cpu:.0?}")));
        }
    }
    Ok(())
}
