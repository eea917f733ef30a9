//! `r6dc scenario`.

use std::{
    fs,
    net::SocketAddr,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result, ensure};
use clap::{Args, Subcommand, builder::PossibleValuesParser};
use r6dc_scenario::{Progress, SHIPPED, Scenario, Verdict};

use crate::say;

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Run a scenario under a virtual clock against our own centre, or with --listen in real time against any
    Run(RunArguments),
    /// Check a scenario file without running it
    Check {
        /// A scenario file
        file: PathBuf,
    },
    /// Print a scenario that comes with r6dc, to start your own from
    Example {
        /// Which one
        #[arg(value_parser = PossibleValuesParser::new(SHIPPED.map(|(name, _)| name)))]
        name: String,
    },
}

#[derive(Debug, Args)]
pub struct RunArguments {
    /// A scenario file, or ordinary-day, major-incident or site-failure
    file: PathBuf,
    /// Serve R6 at this address, and run in real time once a centre has connected
    #[arg(long, value_name = "ADDR")]
    listen: Option<SocketAddr>,
    /// How long to wait for that centre
    #[arg(long, value_name = "SECONDS", default_value_t = 120, requires = "listen")]
    wait: u32,
    /// Write the results here as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Run(arguments) => play(&arguments)?,
        Command::Check { file } => read(&file).map(|_| say(format_args!("{} is valid", file.display())))?,
        Command::Example { name } => {
            shipped(Path::new(&name)).into_iter().for_each(|text| say(text.trim_end()))
        }
    }
    Ok(())
}

fn shipped(wanted: &Path) -> Option<&'static str> {
    SHIPPED.into_iter().find(|(name, _)| wanted == Path::new(name)).map(|(_, text)| text)
}

fn read(path: &Path) -> Result<Scenario> {
    let file = match shipped(path).filter(|_| !path.is_file()) {
        Some(text) => text.into(),
        None => fs::read(path).with_context(|| format!("cannot read {}", path.display()))?,
    };
    Scenario::parse(&file, path.parent().unwrap_or(path)).with_context(|| path.display().to_string())
}

fn play(arguments: &RunArguments) -> Result<()> {
    let scenario = read(&arguments.file)?;
    let write = |text: &str| {
        let mut paths = arguments.junit.iter();
        paths.try_for_each(|path| {
            fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
        })
    };
    if let Some(path) = &arguments.junit {
        let is_the_scenario =
            fs::canonicalize(path).is_ok_and(|it| fs::canonicalize(&arguments.file).ok() == Some(it));
        ensure!(!is_the_scenario, "--junit would overwrite the scenario");
    }
    // A long run must not end in a file that cannot be written, nor a broken one leave old results.
    write("")?;
    let show = |progress: Progress| say(progress);
    let report = match arguments.listen {
        Some(address) => scenario.run_live(address, Duration::from_secs(arguments.wait.into()), show),
        None => scenario.run_virtually(show),
    }?;
    write(&report.junit())?;
    say(format_args!("\n{report}"));
    ensure!(report.count(Verdict::Fail) == 0, "the scenario failed");
    Ok(())
}
