//! `r6dc init`.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use r6dc_service::Token;

use crate::{daemons::Daemon, files, say};

pub fn run(folder: &Path) -> Result<()> {
    let token = Token::generate().context("cannot make a token")?;
    let configs = [
        example::<r6dc_swmi::Config>(&token),
        example::<r6dc_dac::Config>(&token),
        example::<r6dc_api::Config>(&token),
    ];
    // The files share a token, so they are written all or none.
    for (_, name, _) in &configs {
        let path = folder.join(name);
        let problem = "already exists, so nothing was written; choose another folder";
        ensure!(path.symlink_metadata().is_err(), "{} {problem}", path.display());
    }
    files::make_folder(folder)?;
    for (_, name, text) in &configs {
        files::create_private(folder, name, text)?;
    }

    say("Wrote three files. Run each part in its own terminal, in any order:\n");
    for (command, name, _) in &configs {
        say(format_args!("  r6dc {command} --config {}", folder.join(name).display()));
    }
    say("\nThen open the console, and sign in with the token in centre.toml.");
    Ok(())
}

fn example<D: Daemon>(token: &Token) -> (&'static str, &'static str, String) {
    (D::COMMAND, D::FILE, D::example_text(token))
}
