//! `r6dc conform`.

use std::time::Duration;

use anyhow::{Result, ensure};
use r6dc_conform::{CaseReport, Filter, Report, Verdict, air, dac, dcs, dmo};

use crate::{
    cli::{ConformCommand, DacArguments, DcsArguments, ReportArguments},
    say,
};

pub async fn run(command: ConformCommand) -> Result<()> {
    match &command {
        ConformCommand::Air(report) => {
            conclude(report, &air::run(&Filter::new(&report.clause), progress(report)).await?)
        }
        ConformCommand::Dmo(report) => {
            conclude(report, &dmo::run(&Filter::new(&report.clause), progress(report)).await?)
        }
        ConformCommand::Dac(arguments @ DacArguments { report, .. }) => {
            conclude(report, &dac::run(dac_options(arguments), progress(report)).await?)
        }
        ConformCommand::Dcs(arguments @ DcsArguments { report, .. }) => {
            conclude(report, &dcs::run(dcs_options(arguments), progress(report)).await?)
        }
    }
}

fn dac_options(arguments: &DacArguments) -> dac::Options {
    let mut options = dac::Options::default();
    options.address = arguments.address.clone();
    options.simulator = arguments
        .sim_url
        .clone()
        .zip(arguments.token.clone())
        .map(|(url, token)| dac::Simulator { url, token });
    options.filter = Filter::new(&arguments.report.clause);
    options.patience = Duration::from_secs(arguments.patience);
    options.channels = arguments.channels;
    options.overwrite_settings = arguments.overwrite_settings;
    options
}

fn dcs_options(arguments: &DcsArguments) -> dcs::Options {
    let mut options = dcs::Options {
        address: arguments.address.clone(),
        filter: Filter::new(&arguments.report.clause),
        api: arguments
            .api_url
            .clone()
            .zip(arguments.token.clone())
            .map(|(url, token)| dcs::ApiAccess { url, token }),
        wait: Duration::from_secs(arguments.wait),
        ..dcs::Options::default()
    };
    let timers = &mut options.timers;
    timers.t100 = arguments.t100.unwrap_or(timers.t100);
    timers.t101 = arguments.t101.unwrap_or(timers.t101);
    timers.t102 = arguments.t102.unwrap_or(timers.t102);
    options
}

fn progress(arguments: &ReportArguments) -> impl FnMut(&CaseReport) {
    move |case| {
        if !arguments.json {
            say(case);
        }
    }
}

fn conclude(arguments: &ReportArguments, report: &Report) -> Result<()> {
    if arguments.json {
        say(serde_json::to_string(report)?);
    } else {
        say(format_args!("\n{report}"));
    }
    let mut failed: Vec<_> = report.with(Verdict::Fail).map(|case| case.clause).collect();
    failed.dedup();
    ensure!(failed.is_empty(), "cases failed in {}", failed.join(", "));
    Ok(())
}
