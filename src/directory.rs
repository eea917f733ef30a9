//! `r6dc directory`. It works on the database; a centre that runs takes up the change by itself.

use std::{
    fs,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use clap::{Args, Subcommand};
use r6dc_fleet::{EntryChange, Error, Fleet, ImportOptions, ImportReport, LARGEST_FILE, Within};
use r6dc_tetrapol::OrganisationId;
use serde_json::json;

use crate::{
    accounts::{Target, audit},
    say,
};

#[derive(Debug, Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    target: Target,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Add and change entries from a CSV or xlsx file; a bad file changes nothing
    Import(Import),
    /// Write the directory as CSV
    Export {
        /// Where to write it [default: standard output]
        file: Option<PathBuf>,
    },
    /// Print each entry as a line of JSON
    List,
}

#[derive(Debug, Args)]
struct Import {
    /// The list of addresses and aliases; `-` is standard input
    file: PathBuf,
    /// Tell what would change, and change nothing
    #[arg(long)]
    preview: bool,
    /// Remove the entries that the file does not list
    #[arg(long)]
    replace: bool,
    /// The organisation of the rows that name none
    #[arg(long, value_name = "NUMBER", value_parser = organisation)]
    organisation: Option<OrganisationId>,
    /// The encoding of a text file, such as windows-1250 [default: detected]
    #[arg(long)]
    encoding: Option<String>,
    /// The only sheet to read [default: each visible sheet that holds a list]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The header of the column of addresses [default: detected]
    #[arg(long, value_name = "HEADER")]
    address_column: Option<String>,
    /// The header of the column of aliases [default: detected]
    #[arg(long, value_name = "HEADER")]
    alias_column: Option<String>,
    /// A number of fewer than nine digits has lost its leading zeros
    #[arg(long)]
    pad_zeros: bool,
}

fn organisation(text: &str) -> Result<OrganisationId, &'static str> {
    text.parse().ok().and_then(OrganisationId::new).ok_or("give a number from 0 to 250")
}

pub async fn run(Arguments { command, target }: Arguments) -> Result<()> {
    let (config, database) = (target.config()?, target.open().await?);
    let seed = config.as_ref().map(r6dc_api::Config::seed).transpose()?;
    let networks = config.map(|config| config.networks).unwrap_or_default();
    let fleet = Fleet::open(database.clone(), &networks, seed.as_ref()).await?;
    match command {
        Command::Import(arguments) => {
            let file = arguments.file.display().to_string();
            let report = import(&fleet, arguments).await.context(file.clone())?;
            print(&report);
            if !report.preview {
                let ImportReport { added, changed, removed, .. } = report;
                let detail = json!({ "file": file, "added": added, "changed": changed, "removed": removed });
                audit(&database, "directory import", detail).await?;
            }
        }
        Command::Export { file } => {
            audit(&database, "directory export", json!({})).await?;
            let text = fleet.roster().export(&Within::ALL);
            match file.filter(|path| path != Path::new("-")) {
                Some(path) => {
                    fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?
                }
                None => io::stdout().write_all(text.as_bytes()).context("cannot write the export")?,
            }
        }
        Command::List => fleet.roster().entries(&Within::ALL).for_each(|entry| say(json!(entry))),
    }
    Ok(())
}

async fn import(fleet: &Fleet, arguments: Import) -> Result<ImportReport> {
    let Import {
        file,
        preview,
        replace,
        organisation,
        encoding,
        sheet,
        address_column,
        alias_column,
        pad_zeros,
    } = arguments;
    let options = ImportOptions {
        preview,
        replace,
        organisation,
        encoding,
        sheet,
        address_column,
        alias_column,
        pad_zeros,
    };
    let source: Box<dyn Read> =
        if file == Path::new("-") { Box::new(io::stdin()) } else { Box::new(fs::File::open(file)?) };
    let mut content = Vec::new();
    source.take(LARGEST_FILE as u64 + 1).read_to_end(&mut content)?;
    let outcome = fleet.import(content, options, Within::ALL).await;
    if let Err(Error::File(bad)) = &outcome
        && bad.count > 1
    {
        bad.faults.iter().for_each(|fault| drop(writeln!(io::stderr(), "{fault}")));
    }
    Ok(outcome?)
}

fn print(report: &ImportReport) {
    report.warnings.iter().for_each(|warning| drop(writeln!(io::stderr(), "warning: {warning}")));
    for EntryChange { before, after } in report.changes.iter().filter(|_| report.preview) {
        before.iter().for_each(|entry| say(format_args!("- {entry}")));
        after.iter().for_each(|entry| say(format_args!("+ {entry}")));
    }
    let ImportReport { added, changed, unchanged, removed, .. } = report;
    let caveat = if report.preview { " (a preview: nothing was stored)" } else { "" };
    say(format_args!("{added} added, {changed} changed, {removed} removed, {unchanged} unchanged{caveat}"));
}
