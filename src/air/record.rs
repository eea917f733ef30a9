//! `r6dc air record`: the downlink of a cell of the demo network, as bit files.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, Result};
use r6dc_air::frame::{Bits, Serialiser};
use r6dc_service::Token;

use crate::{cli::RecordArguments, files, say};

pub fn run(arguments: &RecordArguments) -> Result<()> {
    // Nothing listens, so the token opens nothing.
    let token = Token::generate().context("cannot make a token")?;
    let mut config = r6dc_swmi::Config::example(&token).context("the demo's network")?;
    config.traffic.enabled = true;
    config.network.band = arguments.band;

    files::make_folder(&arguments.dir)?;
    let mut control = BitFile::create(&arguments.dir, "cch.bits")?;
    let mut traffic = BitFile::create(&arguments.dir, "tch.bits")?;
    r6dc_swmi::record(&config, Duration::from_secs(arguments.seconds), |cch, tch| {
        control.push(&cch);
        traffic.push(&tch);
    });
    let (control, traffic) = (control.finish()?, traffic.finish()?);
    say(format_args!("Recorded {} s in {} and {}", arguments.seconds, control.display(), traffic.display()));
    Ok(())
}

struct BitFile {
    path: PathBuf,
    file: BufWriter<File>,
    serialiser: Serialiser,
    /// Nothing is written after the first error.
    result: io::Result<()>,
}

impl BitFile {
    fn create(folder: &Path, name: &str) -> Result<Self> {
        let path = folder.join(name);
        let file = File::create(&path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self { path, file: BufWriter::new(file), serialiser: Serialiser::default(), result: Ok(()) })
    }

    fn push(&mut self, bits: &Bits) {
        if self.result.is_ok() {
            self.result = self.file.write_all(&self.serialiser.push(bits));
        }
    }

    fn finish(mut self) -> Result<PathBuf> {
        let result = self.result.and_then(|()| self.file.flush());
        result.with_context(|| format!("cannot write {}", self.path.display()))?;
        Ok(self.path)
    }
}
