//! The `r6dc` command: arguments and wiring. The work is in the crates.

mod accounts;
mod air;
mod backup;
mod certificate;
mod cli;
mod conform;
mod daemons;
mod demo;
mod directory;
mod files;
mod help;
mod init;
mod scenario;
mod settings;
mod shutdown;
mod simulate;

use std::{
    io::{self, IsTerminal, Write},
    process::ExitCode,
};

use anyhow::{Context, Result};
use clap::Parser;
use tokio::runtime::{Builder, Runtime};
use tracing_subscriber::EnvFilter;

use crate::cli::{Cli, Command, LogFormat};

/// In the soak, glibc's allocator lets the centre's memory creep on after its heap is level.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| help::name_variable(error).exit());
    let format = cli.log_format;
    match runtime_for(&cli.command).and_then(|runtime| runtime.block_on(run(cli))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if format == LogFormat::Json => {
            let (timestamp, message) = (jiff::Timestamp::now(), describe(&error));
            let line = serde_json::json!({ "timestamp": timestamp, "level": "ERROR", "message": message });
            writeln!(io::stderr(), "{line}").ok();
            ExitCode::FAILURE
        }
        Err(error) => {
            writeln!(io::stderr(), "error: {}", describe(&error)).ok();
            ExitCode::FAILURE
        }
    }
}

/// One task does the work of a DAC or a network. To pass each frame to it from another thread would cost more.
fn runtime_for(command: &Command) -> Result<Runtime> {
    let mut builder = match command {
        Command::Dac(_) | Command::Swmi(_) => Builder::new_current_thread(),
        _ => Builder::new_multi_thread(),
    };
    builder.enable_all().build().context("cannot start the program's threads")
}

async fn run(cli: Cli) -> Result<()> {
    let usual = match cli.command {
        Command::Demo(_) => "warn,i3=info",
        Command::Air(_) | Command::User(_) | Command::Token(_) | Command::Audit(_) => "warn",
        // The cases cause faults on purpose, and the report says what came of them.
        Command::Conform(_) | Command::Scenario(_) | Command::Simulate(_) => "off",
        _ => "info",
    };
    start_logging(cli.log.as_deref().filter(|filter| !filter.is_empty()).unwrap_or(usual), cli.log_format)?;
    match cli.command {
        Command::Demo(arguments) => demo::run(arguments).await,
        Command::Init { dir, state_dir } => init::run(&dir, state_dir.as_deref()),
        Command::Certificate { dir, hosts } => certificate::run(&dir, &hosts),
        Command::Serve(arguments) => daemons::run::<r6dc_api::Config>(&arguments).await,
        Command::Dac(arguments) => daemons::run::<r6dc_dac::Config>(&arguments).await,
        Command::Swmi(arguments) => daemons::run::<r6dc_swmi::Config>(&arguments).await,
        Command::Openapi => Ok(writeln!(io::stdout(), "{:#}", r6dc_api::openapi_document())?),
        Command::Backup(arguments) => backup::back_up(&arguments).await,
        Command::Restore(arguments) => backup::restore(&arguments).await,
        Command::Directory(arguments) => directory::run(arguments).await,
        Command::Conform(command) => conform::run(command).await,
        Command::User(arguments) => accounts::user(arguments).await,
        Command::Token(arguments) => accounts::token(arguments).await,
        Command::Audit(arguments) => accounts::audit_log(arguments).await,
        Command::Scenario(command) => scenario::run(command),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::Air(command) => air::run(&command),
        Command::Completions { shell } => {
            help::completions(shell);
            Ok(())
        }
        Command::Manual { dir } => help::manual(&dir),
    }
}

fn start_logging(filter: &str, format: LogFormat) -> Result<()> {
    let filter = EnvFilter::try_new(filter).with_context(|| format!("{filter:?} is not a log filter"))?;
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let logger =
        tracing_subscriber::fmt().with_env_filter(filter).with_writer(io::stderr).log_internal_errors(false);
    match format {
        LogFormat::Text => logger.with_ansi(colour).init(),
        LogFormat::Json => logger.json().flatten_event(true).init(),
    }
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
