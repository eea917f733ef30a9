//! One run: the desks work, the link is cut in each round, and the daemons are sampled.

use std::{sync::Arc, time::Duration};

use anyhow::{Context, Result};
use tokio::{
    sync::mpsc,
    task::JoinSet,
    time::{Instant, sleep, sleep_until},
};

use crate::{
    ROUND,
    desk::{Desk, step_of},
    region::{DAEMONS, Region, Size},
    shared::{process::Process, report::percentile},
};

const SAMPLES_A_ROUND: u32 = 30;

/// What a daemon held and spent in one round.
#[derive(Clone, Copy)]
pub struct Usage {
    pub megabytes: f64,
    pub files: f64,
    pub percent_of_a_core: f64,
}

pub struct Round {
    /// In the order of [`DAEMONS`].
    pub usage: Vec<Usage>,
    pub delays: Vec<f64>,
}

pub struct Run {
    pub size: Size,
    pub rounds: Vec<Round>,
}

/// Fails as soon as a syllable, a message or a call is lost.
pub async fn soak(size: Size, rounds: u32) -> Result<Run> {
    let (region, mut daemons) = Region::start(size).await?;
    let ids = daemons.each_ref().map(Process::id);
    println!(
        "\n{} positions, {} gates. The processes of {DAEMONS:?} are {ids:?}.\n",
        size.positions,
        size.gates()
    );
    let outcome = load(Arc::new(region), &mut daemons, rounds).await;
    if outcome.is_err() {
        for (name, daemon) in DAEMONS.iter().zip(&daemons) {
            let log = daemon.log()?;
            let lines: Vec<_> = log.lines().collect();
            eprintln!(
                "The end of the log of {name}:\n{}",
                lines[lines.len().saturating_sub(15)..].join("\n")
            );
        }
    }
    Ok(Run { size, rounds: outcome? })
}

async fn load(region: Arc<Region>, daemons: &mut [Process; 3], rounds: u32) -> Result<Vec<Round>> {
    let mut desks = Vec::new();
    for index in 0..region.size.positions {
        desks.push(step_of("the first connection", Desk::open(region.clone(), index)).await?);
    }
    let (start, (report, mut delays), mut tasks) =
        (Instant::now(), mpsc::unbounded_channel(), JoinSet::new());
    for (index, mut desk) in desks.into_iter().enumerate() {
        let (first, report) = (start + ROUND * index as u32 / region.size.positions as u32, report.clone());
        tasks.spawn(async move {
            for round in 0..rounds {
                sleep_until(first + ROUND * round).await;
                let heard = desk.work_a_round(round).await;
                report.send(heard.with_context(|| format!("desk {index}, round {}", round + 1))?)?;
            }
            // It stays connected until the last sample.
            sleep_until(start + ROUND * rounds).await;
            Ok(())
        });
    }
    tasks.spawn(cut_the_link(region.clone(), start, rounds));
    let finish = async {
        while let Some(task) = tasks.join_next().await {
            task??;
        }
        anyhow::Ok(())
    };
    let (rounds, ()) = tokio::try_join!(watch(daemons, start, rounds, &mut delays), finish)?;
    let all_free = async || region.check_gates(Some(region.size.gates())).await;
    daemons[0].until(all_free).await.context("gates are stranded")?;
    Ok(rounds)
}

async fn cut_the_link(region: Arc<Region>, start: Instant, rounds: u32) -> Result<()> {
    for round in 0..rounds {
        sleep_until(start + ROUND * round + ROUND / 2).await;
        let _link = region.link.write().await;
        step_of("the return of R6-I3", async {
            region.relay.cut().await?;
            loop {
                sleep(Duration::from_millis(200)).await;
                if region.check_gates(None).await.is_ok() {
                    return Ok(());
                }
            }
        })
        .await?;
    }
    Ok(())
}

async fn watch(
    daemons: &[Process],
    start: Instant,
    count: u32,
    heard: &mut mpsc::UnboundedReceiver<Vec<f64>>,
) -> Result<Vec<Round>> {
    let columns = DAEMONS.map(|name| format!("`{name}`: MB, files, % of a core")).join(" | ");
    println!("| Round | {columns} | Delay p50, p95, ms |\n| --- | --- | --- | --- | --- |");
    let mut rounds = Vec::new();
    for number in 0..count {
        let samplers = daemons.iter().map(|daemon| sample(daemon, start + ROUND * number));
        let usage = futures_util::future::try_join_all(samplers).await?;
        let delays: Vec<_> = std::iter::from_fn(|| heard.try_recv().ok()).flatten().collect();
        let cell = |it: &Usage| format!("{:.1}, {}, {:.1} | ", it.megabytes, it.files, it.percent_of_a_core);
        let [median, high] = [50, 95].map(|percent| percentile(&delays, percent));
        println!("| {} | {}{median:.0}, {high:.0} |", number + 1, usage.iter().map(cell).collect::<String>());
        rounds.push(Round { usage, delays });
    }
    Ok(rounds)
}

/// Memory and files are the medians of the round.
async fn sample(daemon: &Process, start: Instant) -> Result<Usage> {
    let (spent, mut megabytes, mut files) = (daemon.cpu_time()?, Vec::new(), Vec::new());
    for sample in 1..=SAMPLES_A_ROUND {
        sleep_until(start + ROUND * sample / SAMPLES_A_ROUND).await;
        megabytes.push(daemon.resident_megabytes()?);
        files.push(daemon.open_files()? as f64);
    }
    Ok(Usage {
        megabytes: percentile(&megabytes, 50),
        files: percentile(&files, 50),
        percent_of_a_core: 100.0 * (daemon.cpu_time()? - spent).div_duration_f64(ROUND),
    })
}
