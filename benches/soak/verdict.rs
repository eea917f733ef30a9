//! Holds the last third of a run against the middle third. The first third fills the caches.

use crate::{
    region::DAEMONS,
    run::{Round, Run, Usage},
    shared::report::{Report, percentile},
};

const MEMORY_SLACK_MB: f64 = 2.0;
const MEMORY_SLACK: f64 = 0.02;
const FILES_SLACK: f64 = 5.0;
const FILES_SLACK_SHARE: f64 = 0.02;
/// One frame.
const DELAY_SLACK_MS: f64 = 20.0;
/// How much dearer a position may be in the larger region.
const COST_SLACK: f64 = 1.25;

fn later_thirds(run: &Run) -> [&[Round]; 2] {
    let (third, end) = (run.rounds.len() / 3, run.rounds.len());
    [&run.rounds[end - 2 * third..end - third], &run.rounds[end - third..]]
}

fn mean(rounds: &[Round], daemon: usize, measure: fn(&Usage) -> f64) -> f64 {
    rounds.iter().map(|round| measure(&round.usage[daemon])).sum::<f64>() / rounds.len() as f64
}

pub fn flatness(run: &Run, report: &mut Report) {
    let thirds = later_thirds(run);
    let mut judge = |measure: &str, [before, after]: [f64; 2], slack: f64| {
        report.target(
            &format!("{} positions: {measure}", run.size.positions),
            &format!("at most {slack:.1} more"),
            &format!("{before:.1}, then {after:.1}"),
            Some(after <= before + slack),
        );
    };
    for (daemon, name) in DAEMONS.iter().enumerate() {
        let memory = thirds.map(|rounds| mean(rounds, daemon, |it| it.megabytes));
        judge(&format!("MB of `{name}`"), memory, MEMORY_SLACK_MB.max(MEMORY_SLACK * memory[0]));
        let files = thirds.map(|rounds| mean(rounds, daemon, |it| it.files));
        judge(&format!("files of `{name}`"), files, FILES_SLACK.max(FILES_SLACK_SHARE * files[0]));
    }
    let delays = thirds.map(|rounds| rounds.iter().flat_map(|it| it.delays.clone()).collect::<Vec<_>>());
    for percent in [50, 95] {
        let times = delays.each_ref().map(|delays| percentile(delays, percent));
        judge(&format!("mouth to ear, p{percent}, ms"), times, DELAY_SLACK_MS);
    }
}

pub fn proportion(tenth: &Run, whole: &Run, report: &mut Report) {
    let most = COST_SLACK * whole.size.positions as f64 / tenth.size.positions as f64;
    for (daemon, name) in DAEMONS.iter().enumerate() {
        let mut judge = |unit: &str, measure: fn(&Usage) -> f64| {
            let [small, large] =
                [tenth, whole].map(|run| mean(&run.rounds[run.rounds.len() / 3..], daemon, measure));
            report.target(
                &format!("Ten times the size: {unit} of `{name}`"),
                &format!("at most {most:.1} ×"),
                &format!("{small:.1}, then {large:.1}: {:.1} ×", large / small),
                Some(large <= most * small),
            );
        };
        judge("% of a core", |it| it.percent_of_a_core);
        judge("MB", |it| it.megabytes);
    }
}
