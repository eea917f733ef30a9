//! Settings from environment variables.

use std::{fs, path::Path, process::Stdio};

use serde_json::json;
use tempfile::tempdir;
use tokio::process::Command;

use crate::harness::{Api, Part, Process, System, eventually};

fn r6dc(folder: &Path, words: &str, variables: &[(&str, &str)]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_r6dc"));
    command.args(words.split(' ')).current_dir(folder).env_remove("RUST_LOG").envs(variables.iter().copied());
    command.stdin(Stdio::null()).stdout(Stdio::null()).kill_on_drop(true);
    command
}

/// Gives the log, as an error if the command failed.
async fn outcome(mut command: Command) -> Result<String, String> {
    let output = command.output().await.unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(!log.contains("panicked"), "{log}");
    if output.status.success() { Ok(log) } else { Err(log) }
}

#[tokio::test]
async fn variables_override_the_three_files_and_reach_the_other_commands() {
    let system = System::new().await;
    let site = system.config(Part::Centre).with_file_name("");
    // It reads as a number, and comes as a Windows editor saves it.
    let token = "123456789012345678901234567890";
    fs::write(site.join("secret"), format!("\u{feff}{token}\r\n")).unwrap();
    system.edit(Part::Centre, |text| text.replace("\ntoken = ", "\n# "));
    let simulator = format!("{{ address = '{}', token = 'replaced-by-the-next' }}", system.tcp_servers()[1]);
    let variables = [
        ("R6DC_CENTRE__SIMULATOR", simulator.as_str()),
        ("R6DC_CENTRE__SIMULATOR__TOKEN", token),
        ("R6DC_CENTRE__TOKEN__FILE", "secret"),
        ("R6DC_CENTRE__DATA_DIR", "elsewhere"),
        ("R6DC_CENTRE__NETWORK__0__NAME", "112"),
        ("R6DC_CENTRE__NETWORK__0__TALKGROUP__1__NAME", "Süd # 2"),
        ("R6DC_CENTRE__ALIASES__101510099", "Spare"),
        ("R6DC_DAC__GATES__0__FIRST_ID", "101"),
        ("R6DC_NETWORK__TOKEN__FILE", "secret"),
        ("R6DC_TOKEN", "for-the-examples"),
        ("R6DC_BIN", "for-the-tests"),
        ("R6DC_DAC_PORT", "from-kubernetes"),
    ];
    let _parts = Part::ALL.map(|part| {
        r6dc(&site, part.command(), &variables)
            .env("R6DC_CONFIG", part.file())
            .env("RUST_LOG", "error")
            .spawn()
            .unwrap()
    });

    let centre = Api::new(&system.centre.url, token);
    centre.has("networks", json!({"name": "112"})).await;
    centre.has("channels", json!({"id": "main-tg-102", "name": "Süd # 2"})).await;
    centre.gate(json!({"id": "101", "address": "101900001", "registered": true})).await;
    centre.lists("/api/v1/directory", "items", json!({"address": "101510099", "alias": "Spare"})).await;
    centre.get("/api/v1/simulator").await;

    let config = [("R6DC_CONFIG", "../centre.toml"), ("R6DC_CENTRE__TOKEN", token), variables[3]];
    let add = "token add probe --role observer --organisations all";
    for words in [add, "backup ../copy", "user list --data-dir ."] {
        outcome(r6dc(&site.join("elsewhere"), words, &config)).await.unwrap();
    }
    centre.lists("/api/v1/tokens", "items", json!({"name": "probe"})).await;
    assert!(!site.join("data").exists());
}

#[tokio::test]
async fn an_error_names_the_variable_and_keeps_its_secret() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    Process::start(folder, &["init", "."]).succeeds().await;
    fs::write(folder.join("secret"), "hunter2\n").unwrap();
    let check =
        async |variables: &[_]| outcome(r6dc(folder, "serve -c centre.toml --check", variables)).await;
    for (variable, value, cause) in [
        ("R6DC_CENTRE__TOKN", "hunter2", "unknown field `tokn`"),
        ("R6DC_CENTRE__TOKEN", "123", "at least 16"),
        ("R6DC_CENTRE__TOKEN__FILE", "missing", "cannot read \"missing\""),
        ("R6DC_CENTRE__TOKEN__PART", "1", "a single value"),
        ("R6DC_CENTRE__DATABASE", "", "write a URL"),
        ("R6DC_CENTRE__DATABASE", "postgres://me:hunter2@localhost:port/db", "invalid port"),
        ("R6DC_CENTRE__SIMULATOR__FILE", "secret", "invalid type"),
        ("R6DC_CENTRE__TLS", "{ certificate = 'a', kye = 'b' }", "unknown field `kye`"),
        ("R6DC_CENTRE__NETWORK__0__RESERVE", "-1", "integer `-1`"),
        ("R6DC_CENTRE__NETWORK__0__VERSION", "4", "network.version"),
        ("R6DC_CENTRE__NETWORK__1__ID", "second", "missing field `dac`"),
        ("R6DC_CENTRE__NETWORK__2__ID", "third", "from 0 to 1"),
        ("R6DC_CENTRE__LIMITS__", "1", "a key must follow"),
        ("R6DC_LOG_FORMAT", "xml", "text, json"),
    ] {
        let error = check(&[(variable, value)]).await.unwrap_err();
        assert!(error.contains(variable) && error.contains(cause) && !error.contains("hunter2"), "{error}");
    }

    let twice = [("R6DC_CENTRE__TOKEN", "a"), ("R6DC_CENTRE__TOKEN__FILE", "secret")];
    assert!(check(&twice).await.unwrap_err().contains("set the same key"));
    assert!(check(&[("R6DC_CENTRE_TOKEN", "a")]).await.unwrap().contains("as in R6DC_CENTRE__TOKEN"));
    let names: Vec<_> = (0..12).map(|index| format!("R6DC_CENTRE__PROXY__ADDRESSES__{index}")).collect();
    check(&names.iter().map(|name| (name.as_str(), "127.0.0.1")).collect::<Vec<_>>()).await.unwrap();

    fs::write(folder.join("centre.toml"), "\nlisten = 80\n").unwrap();
    let error = check(&[("R6DC_CENTRE__LIMITS__BODY_KB", "9")]).await.unwrap_err();
    assert!(error.contains("line 2") && !error.contains("R6DC"), "the file's own fault: {error}");
}

#[tokio::test]
async fn the_demo_takes_its_flags_from_variables_but_not_a_real_centres_settings() {
    let folder = tempdir().unwrap();
    let variables = [
        ("R6DC_DEMO_LISTEN", "127.0.0.1:0"),
        ("R6DC_DEMO_DATA_DIR", "trial"),
        ("R6DC_DEMO_SILENT", "1"),
        ("R6DC_CENTRE__DATABASE", "not a URL"),
    ];
    let _demo = r6dc(folder.path(), "demo", &variables).env("RUST_LOG", "error").spawn().unwrap();
    let read =
        async || fs::read_to_string(folder.path().join("trial/demo.json")).map_err(|it| it.to_string());
    assert!(!eventually("the manifest", read).await.contains(":8080\""));
}
