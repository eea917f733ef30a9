//! `init`, `--check` and `demo`.

mod environment;
mod help;
mod simulate;

use std::{fs, os::unix::fs::PermissionsExt, path::Path};

use serde_json::json;
use tempfile::tempdir;

use crate::harness::{Api, Clip, DEMO, Part, Position, Process, Radio, start_demo};

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

#[tokio::test]
async fn init_writes_private_valid_files_and_never_overwrites() {
    let folder = tempdir().unwrap();
    let run = |arguments: &[&str]| Process::start(folder.path(), arguments);
    let centre = |site: &str| fs::read_to_string(folder.path().join(site).join("centre.toml"));
    for site in ["a", "b"] {
        run(&["init", site]).succeeds().await;
    }
    assert_ne!(centre("a").unwrap(), centre("b").unwrap(), "each gets its own token");

    for part in Part::ALL {
        let config = format!("a/{}", part.file());
        assert_eq!(mode(&folder.path().join(&config)), 0o600);
        assert!(run(&[part.command(), "--config", &config, "--check"]).succeeds().await.contains("is valid"));
    }
    assert_eq!(fs::read_dir(folder.path().join("a")).unwrap().count(), 3, "--check writes nothing");

    fs::remove_file(folder.path().join("a/centre.toml")).unwrap();
    assert!(run(&["init", "a"]).fails().await.contains("network.toml already exists"));
    assert!(centre("a").is_err(), "a new token would not match the file that is left");
}

#[tokio::test]
async fn init_can_keep_the_data_apart_from_the_configuration() {
    let folder = tempdir().unwrap();
    Process::start(folder.path(), &["init", "etc", "--state-dir", "the \"state\""]).succeeds().await;
    let state = folder.path().canonicalize().unwrap().join("the \"state\"");
    for (file, key, name) in
        [("centre.toml", "data_dir", "data"), ("dac.toml", "state_file", "dac-state.json")]
    {
        let text = fs::read_to_string(folder.path().join("etc").join(file)).unwrap();
        assert_eq!(text.parse::<toml::Table>().unwrap()[key].as_str(), state.join(name).to_str());
    }
}

#[tokio::test]
async fn the_demo_is_ready_when_it_prints_its_link() {
    let folder = tempdir().unwrap();
    let (demo, manifest, centre) = start_demo(folder.path()).await;
    assert_eq!(mode(&folder.path().join("data/demo.json")), 0o600);

    let state = centre.get("/api/v1/state").await;
    assert!(state["networks"][0]["gates"].as_array().unwrap().iter().all(|gate| gate["registered"] == true));
    let radios = manifest["radios"].as_array().unwrap();
    for radio in radios {
        assert!(
            state["channels"].as_array().unwrap().iter().any(|channel| channel["id"] == radio["channel"])
        );
    }
    let sharing = radios.iter().filter(|radio| radio["channel"] == radios[0]["channel"]).count();
    assert!((2..radios.len()).contains(&sharing));

    let radio = Radio {
        simulator: Api::new(manifest["sim_url"].as_str().unwrap(), &centre.token),
        address: radios[0]["address"].as_str().unwrap().to_owned(),
        channel: radios[0]["channel"].as_str().unwrap().to_owned(),
    };
    let clip = Clip::load(Clip::FROM_RADIO);
    let mut dispatcher = Position::open(&centre).await;
    dispatcher.join(&radio.channel).await;
    radio.say(&clip).await;
    dispatcher.hears(&clip).await;
    demo.stop("INT").await;
}

#[tokio::test]
async fn the_demo_keeps_its_token_and_history_and_does_not_share_its_folder() {
    let folder = tempdir().unwrap();
    let manifest_path = folder.path().join("data/demo.json");
    let (demo, manifest, first) = start_demo(folder.path()).await;
    let call = first.post("/api/v1/calls", json!({"to": [manifest["radios"][0]["address"]]})).await;
    let id = call["id"].as_str().unwrap();
    first.call_is(id, "connected").await;

    assert!(Process::start(folder.path(), DEMO).fails().await.contains("another demo"));
    assert!(manifest_path.exists());
    demo.stop("TERM").await;
    assert!(!manifest_path.exists(), "it would name ports that are closed");

    fs::write(&manifest_path, "left by a crash").unwrap();
    let (_demo, _, second) = start_demo(folder.path()).await;
    assert_eq!(second.token, first.token);
    second.call_is(id, "ended").await;
}
