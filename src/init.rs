//! `r6dc init`.

use std::path::{self, Path};

use anyhow::{Context, Result, ensure};
use r6dc_service::Token;

use crate::{daemons::Daemon, files, say};

/// The keys that say where a part writes, with their values in the examples.
const STATE: [(&str, &str); 2] = [("data_dir", "data"), ("state_file", "dac-state.json")];

pub fn run(folder: &Path, state: Option<&Path>) -> Result<()> {
    let token = Token::generate().context("cannot make a token")?;
    let mut configs = [
        example::<r6dc_swmi::Config>(&token),
        example::<r6dc_dac::Config>(&token),
        example::<r6dc_api::Config>(&token),
    ];
    if let Some(state) = state {
        for (_, _, text) in &mut configs {
            *text = move_state(text, state)?;
        }
    }
    // The files share a token, so they are written all or none.
    for (_, name, _) in &configs {
        let path = folder.join(name);
        let problem = "already exists, so nothing was written; choose another folder";
        ensure!(path.symlink_metadata().is_err(), "{} {problem}", path.display());
    }
    [folder].into_iter().chain(state).try_for_each(files::make_folder)?;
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

fn move_state(example: &str, folder: &Path) -> Result<String> {
    // A relative path in a file would start from that file.
    let folder = path::absolute(folder).context("--state-dir")?;
    STATE.iter().try_fold(example.to_owned(), |text, (key, name)| {
        let path = toml::Value::from(folder.join(name).to_str().context("--state-dir is not UTF-8 text")?);
        Ok(text.replace(&format!("\n{key} = \"{name}\""), &format!("\n{key} = {path}")))
    })
}

fn example<D: Daemon>(token: &Token) -> (&'static str, &'static str, String) {
    (D::COMMAND, D::FILE, D::example_text(token))
}
