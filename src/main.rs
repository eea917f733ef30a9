//! The `r6dc` command: arguments and wiring. The work is in the crates.

mod air;
mod cli;
mod conform;
mod daemons;
mod demo;
mod files;
mod init;
mod shutdown;

use std::{
    io::{self, IsTerminal, Write},
    process::ExitCode,
};

use anyhow::{Context, Result};
use clap::Parser;
use tracing_subscriber::EnvFilter;

use crate::cli::{Cli, Command};

#[tokio::main]
async fn main() -> ExitCode {
    match run(Cli::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            writeln!(io::stderr(), "error: {}", describe(&error)).ok();
            ExitCode::FAILURE
        }
    }
}

async fn run(cli: Cli) -> Result<()> {
    let usual = match cli.command {
        Command::Demo(_) => "warn,i3=info",
        Command::Air(_) => "warn",
        // The cases cause faults on purpose, and the report says what came of them.
        Command::Conform(_) => "off",
        _ => "info",
    };
    start_logging(cli.log.as_deref().filter(|filter| !filter.is_empty()).unwrap_or(usual))?;
    match cli.command {
        Command::Demo(arguments) => demo::run(arguments).await,
        Command::Init { dir } => init::run(&dir),
        Command::Serve(arguments) => daemons::run::<r6dc_api::Config>(&arguments).await,
        Command::Dac(arguments) => daemons::run::<r6dc_dac::Config>(&arguments).await,
        Command::Swmi(arguments) => daemons::run::<r6dc_swmi::Config>(&arguments).await,
        Command::Conform(command) => conform::run(command).await,
        Command::Air(command) => air::run(&command),
    }
}

fn start_logging(filter: &str) -> Result<()> {
    let filter = EnvFilter::try_new(filter).with_context(|| format!("{filter:?} is not a log filter"))?;
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_ansi(colour)
        .log_internal_errors(false)
        .init();
    Ok(())
}

/// Joins an error to its causes, leaving out those that it already quotes.
fn describe(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |text, cause| {
        if text.contains(&cause) { text } else { format!("{text}: {cause}") }
    })
}

/// Prints for the user. Unlike `println!`, it survives a closed pipe.
fn say(text: impl std::fmt::Display) {
    writeln!(io::stdout(), "{text}").ok();
}
