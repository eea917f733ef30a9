//! `r6dc certificate`.

use std::path::Path;

use anyhow::{Result, ensure};
use r6dc_service::tls::trial_files;

use crate::{files, say};

pub fn run(folder: &Path, hosts: &[String]) -> Result<()> {
    let made = trial_files(hosts, jiff::Timestamp::now())?;
    for (name, _) in &made {
        let path = folder.join(name);
        let problem = "already exists, so nothing was written; choose another folder";
        ensure!(path.symlink_metadata().is_err(), "{} {problem}", path.display());
    }
    files::make_folder(folder)?;
    for (name, text) in &made {
        files::create_private(folder, name, text)?;
        say(format_args!("Wrote {}", folder.join(name).display()));
    }
    say(
        "\nName these files in the `tls` lines of centre.toml and dac.toml. Browsers must trust authority.pem.",
    );
    say("The certificates last a year. The authority's key is gone, so it can sign nothing else.");
    Ok(())
}
