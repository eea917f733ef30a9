//! `r6dc completions` and `r6dc manual`, and errors in arguments.

use std::{
    env,
    io::{self, Write},
    path::Path,
};

use anyhow::{Context, Result};
use clap::{
    Arg, Command, CommandFactory,
    error::{ContextKind, ContextValue},
};
use clap_complete::Shell;

use crate::{cli::Cli, files};

pub fn completions(shell: Shell) {
    // The generator panics if its reader goes away.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "r6dc", &mut script);
    io::stdout().write_all(&script).ok();
}

pub fn manual(folder: &Path) -> Result<()> {
    files::make_folder(folder)?;
    clap_mangen::generate_to(Cli::command(), folder)
        .with_context(|| format!("cannot write in the folder {}", folder.display()))
}

/// Clap blames a flag for a bad value even if the value came from the flag's variable.
pub fn name_variable(mut error: clap::Error) -> clap::Error {
    let (Some(ContextValue::String(flag)), Some(ContextValue::String(value))) =
        (error.get(ContextKind::InvalidArg), error.get(ContextKind::InvalidValue))
    else {
        return error;
    };
    let mut cli = Cli::command();
    cli.build();
    let variable = (arguments(&cli).into_iter())
        .filter(|argument| argument.to_string() == *flag)
        .filter_map(Arg::get_env)
        .find(|variable| env::var(variable).as_ref() == Ok(value));
    if let Some(variable) = variable {
        error.insert(ContextKind::InvalidArg, ContextValue::String(variable.display().to_string()));
    }
    error
}

fn arguments(command: &Command) -> Vec<&Arg> {
    command.get_arguments().chain(command.get_subcommands().flat_map(arguments)).collect()
}
