//! `r6dc air`: bit files of the air interface.

mod advice;
mod decode;
mod input;
mod line;
mod record;

use anyhow::Result;

use crate::cli::AirCommand;

pub fn run(command: &AirCommand) -> Result<()> {
    match command {
        AirCommand::Decode(arguments) => decode::run(arguments),
        AirCommand::Record(arguments) => record::run(arguments),
    }
}

/// Tells the user something beside the output.
fn note(text: impl std::fmt::Display) {
    use std::io::Write;
    writeln!(std::io::stderr(), "note: {text}").ok();
}
