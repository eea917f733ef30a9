//! `r6dc backup` and `r6dc restore`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use r6dc_api::Config;
use r6dc_store::backup::{self, Copied};

use crate::{cli::CONFIG_VARIABLE, daemons, say};

#[derive(Debug, Args)]
pub struct BackupArguments {
    /// The centre's configuration, which says where its database and its data folder are
    #[arg(long, short, env = CONFIG_VARIABLE, value_name = "FILE", default_value = "centre.toml")]
    config: PathBuf,
    /// The folder of the backup
    dir: PathBuf,
}

pub async fn back_up(arguments: &BackupArguments) -> Result<()> {
    let config = load(&arguments.config)?;
    let Copied { rows, recordings } =
        backup::back_up(config.database(), &config.data_dir, &arguments.dir).await?;
    say(format_args!("backed up to {} (rows: {rows}, recordings: {recordings})", arguments.dir.display()));
    Ok(())
}

pub async fn restore(arguments: &BackupArguments) -> Result<()> {
    let config = load(&arguments.config)?;
    let Copied { rows, recordings } =
        backup::restore(&arguments.dir, config.database(), &config.data_dir).await?;
    say(format_args!("restored to {} (rows: {rows}, recordings: {recordings})", config.database()));
    Ok(())
}

/// The centre's configuration, for a command that works on its data.
pub fn load(path: &Path) -> Result<Config> {
    let mut config: Config = daemons::read(path)?;
    config.data_dir = path.parent().unwrap_or(Path::new("")).join(&config.data_dir);
    Ok(config)
}
