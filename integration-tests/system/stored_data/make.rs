//! Makes the fixture of this version, through the commands and the API alone.

use std::{collections::BTreeMap, fs, path::Path};

use reqwest::Method;
use serde_json::{Value, json};
use tempfile::tempdir;

use super::{CONTENTS, Contents, PASSWORD, QUEUED, TOKEN, command, copy, fixtures, install, site};
use crate::harness::{Part, Process, System, id};

const LISTS: [&str; 14] = [
    "users",
    "tokens",
    "directory",
    "directory/channels",
    "status-tables",
    "units",
    "calls",
    "messages",
    "emergencies",
    "callbacks",
    "patches",
    "recordings",
    "history",
    "history?text=eglise",
];

#[tokio::test]
#[ignore = "writes into the repository, once for each release"]
async fn make_the_fixture_of_this_version() {
    let release = fixtures().join(env!("CARGO_PKG_VERSION"));
    assert!(!release.exists(), "a release's fixture is never made again");
    let draft = tempdir().unwrap();
    configure(draft.path()).await;
    let mut system = install(draft.path()).await;
    system.start_all().await;

    let [valid_token, revoked_token] = administer(&system).await;
    dispatch(&system).await;
    system.take(Part::Dac).stop("TERM").await;
    system.centre.has("alarms", json!({"kind": "link_down"})).await;
    system.create("messages", json!({"to": system.radio().address, "text": QUEUED})).await;
    let mut answers = BTreeMap::new();
    for path in LISTS.map(|list| format!("/api/v1/{list}")) {
        let mut answer = system.centre.get(&path).await;
        // Which of a patch's channels wait for a gate is not stored.
        let items = answer["items"].as_array_mut().unwrap();
        items.iter_mut().for_each(|item| _ = item.as_object_mut().unwrap().remove("waiting"));
        answers.insert(path, answer);
    }
    system.take(Part::Centre).stop("TERM").await;

    command(&system, "backup backup").await;
    let audit_head = command(&system, "audit verify").await.split(' ').next_back().unwrap().to_owned();
    copy(draft.path(), &release);
    for name in ["data", "backup", "dac-state.json"] {
        copy(&site(&system).join(name), &release.join(name));
    }
    let contents = Contents { valid_token, revoked_token, audit_head, answers };
    fs::write(release.join(CONTENTS), serde_json::to_string(&contents).unwrap() + "\n").unwrap();
}

/// The files of `r6dc init`, with a token that is plainly no secret, silent radios, and recordings that stay.
async fn configure(folder: &Path) {
    Process::start(folder, &["init", "."]).succeeds().await;
    for part in Part::ALL {
        let edit = |line: &str| match (part, line.split_once(" = ")) {
            (_, Some(("token", _))) => format!("token = {TOKEN:?}\n"),
            (Part::Centre, Some(("keep_days", _))) => "keep_days = inf\n".to_owned(),
            (Part::Network, Some(("enabled", _))) => "enabled = false\n".to_owned(),
            _ => line.to_owned(),
        };
        let path = folder.join(part.file());
        let text: String = fs::read_to_string(&path).unwrap().split_inclusive('\n').map(edit).collect();
        fs::write(path, text).unwrap();
    }
}

/// Gives a valid token and a revoked one.
async fn administer(system: &System) -> [String; 2] {
    let centre = &system.centre;
    let user = json!({
        "name": "desk1", "password": PASSWORD, "role": "dispatcher", "allow": ["intrusion"], "organisations": [1, 2],
    });
    centre.post("/api/v1/users", user).await;
    let valid =
        command(system, "token add wallboard --role observer --organisations all --deny listen").await;
    let revoked = command(system, "token add retired --role supervisor --organisations 3").await;
    command(system, "token revoke retired").await;

    let list = "address;alias\n101510001;Löschzug Süd\n020292799;Véhicule 7\n";
    fs::write(site(system).join("radios.csv"), list).unwrap();
    command(system, "directory import radios.csv").await;
    centre.lists("/api/v1/directory", "items", json!({"alias": "Löschzug Süd"})).await;
    centre.ask(Method::PUT, "/api/v1/directory/channels/main-tg-101", json!({"alias": "Nord"})).await;
    centre.ask(Method::PATCH, "/api/v1/networks/main/gates/17", json!({"ptt_priority": 9})).await;
    [valid, revoked]
}

async fn dispatch(system: &System) {
    let (centre, radio, police) = (&system.centre, system.radio(), system.outsider());
    let stored =
        async |list: &str, fields: Value| centre.lists(&format!("/api/v1/{list}"), "items", fields).await;
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    system.converse(&mut dispatcher, &radio.channel, &radio).await;
    stored("history", json!({"kind": "recording", "from": radio.address})).await;
    drop(dispatcher);
    system.hang_up(&system.call(&radio).await).await;
    radio.is_idle().await;

    let sent = system.create("messages", json!({"to": radio.address, "text": "Go to the Église"})).await;
    stored("messages", json!({"id": sent, "state": "sent"})).await;
    for (sender, message) in [
        (&radio, json!({"text": "On our way"})),
        (&radio, json!({"status": 4})),
        (&system.colleague(), json!({"status": 7})),
    ] {
        sender.does("message", message.clone()).await;
        stored("messages", message).await;
    }

    system.create("patches", json!({"name": "Flood", "channels": ["main-tg-102", "main-tg-201"]})).await;
    police.press("emergency").await;
    let emergency =
        id(&centre.has("emergencies", json!({"address": police.address, "state": "active"})).await);
    centre.post(&format!("/api/v1/emergencies/{emergency}/acknowledge"), json!({})).await;
}
