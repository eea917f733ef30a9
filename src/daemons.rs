//! `r6dc serve`, `r6dc dac` and `r6dc swmi`.

use std::{fs, io, path::Path};

use anyhow::{Context, Result, anyhow};
use r6dc_service::{Token, config::Validate};
use serde::de::DeserializeOwned;
use tokio_util::sync::CancellationToken;
use tracing::info;

use crate::{cli::DaemonArguments, say, settings, shutdown};

/// The configuration of a part that can run by itself.
pub trait Daemon: DeserializeOwned + Validate {
    const COMMAND: &str;
    const FILE: &str;

    /// The commented file for the demo region.
    fn example_text(token: &Token) -> String;

    /// Reads the files that the configuration names, as a start would.
    fn check_files(self, _folder: &Path) -> Result<()> {
        Ok(())
    }

    /// Serves until `stop` is cancelled. Relative paths start from `folder`.
    async fn serve(self, folder: &Path, stop: CancellationToken) -> Result<()>;
}

pub async fn run<D: Daemon>(arguments: &DaemonArguments) -> Result<()> {
    let path = &arguments.config;
    let daemon: D = read(path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    if arguments.check {
        daemon.check_files(folder).with_context(|| path.display().to_string())?;
        say(format_args!("{} is valid", path.display()));
        return Ok(());
    }
    daemon.serve(folder, shutdown::on_signal()?).await
}

/// The file at `path`, with the settings from the environment.
pub fn read<D: Daemon>(path: &Path) -> Result<D> {
    let file = fs::read(path).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => anyhow!("{} does not exist; `r6dc init DIR` writes one", path.display()),
        _ => anyhow!("cannot read {}: {error}", path.display()),
    })?;
    settings::parse(D::FILE, &file).with_context(|| path.display().to_string())
}

impl Daemon for r6dc_api::Config {
    const COMMAND: &str = "serve";
    const FILE: &str = "centre.toml";

    fn example_text(token: &Token) -> String {
        r6dc_api::EXAMPLE.replace(r6dc_api::PLACEHOLDER_TOKEN, token.expose())
    }

    fn check_files(mut self, folder: &Path) -> Result<()> {
        self.resolve_paths(folder);
        Ok(self.read_certificates().map(drop)?)
    }

    async fn serve(mut self, folder: &Path, stop: CancellationToken) -> Result<()> {
        self.resolve_paths(folder);
        Ok(r6dc_api::serve(self, stop).await?)
    }
}

impl Daemon for r6dc_dac::Config {
    const COMMAND: &str = "dac";
    const FILE: &str = "dac.toml";

    fn example_text(_: &Token) -> String {
        r6dc_dac::EXAMPLE.to_owned()
    }

    fn check_files(mut self, folder: &Path) -> Result<()> {
        self.resolve_paths(folder);
        Ok(self.acceptor().map(drop)?)
    }

    async fn serve(mut self, folder: &Path, stop: CancellationToken) -> Result<()> {
        self.resolve_paths(folder);
        let server = r6dc_dac::Server::bind(self).await?;
        info!("the DAC waits for the centre on {}", server.address());
        server.run(stop).await;
        Ok(())
    }
}

impl Daemon for r6dc_swmi::Config {
    const COMMAND: &str = "swmi";
    const FILE: &str = "network.toml";

    fn example_text(token: &Token) -> String {
        r6dc_swmi::EXAMPLE.replace(r6dc_swmi::TOKEN_PLACEHOLDER, token.expose())
    }

    async fn serve(self, _: &Path, stop: CancellationToken) -> Result<()> {
        r6dc_swmi::Server::bind(self).await?.run(stop).await;
        Ok(())
    }
}
