//! What users stored with each release opens in this one. See `integration-tests/stored-data/README.md`.

mod make;

use std::{
    collections::BTreeMap,
    fs,
    io::Cursor,
    path::{Path, PathBuf},
};

use r6dc_store::Location;
use reqwest::Method;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::{Api, Clip, Part, Process, System, fits, id};

const CONTENTS: &str = "contents.json";
const TOKEN: &str = "the-token-of-the-stored-centre";
const PASSWORD: &str = "the stored user's password";
const QUEUED: &str = "Stored before it could be sent";
/// As `r6dc init` writes them, in the order of [`System::tcp_servers`].
const ADDRESSES: [&str; 4] = ["127.0.0.1:7100", "127.0.0.1:7180", "127.0.0.1:7106", "127.0.0.1:8080"];

/// What the release said of its data while it ran.
#[derive(Serialize, Deserialize)]
struct Contents {
    valid_token: String,
    revoked_token: String,
    audit_head: String,
    /// By path.
    answers: BTreeMap<String, Value>,
}

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("integration-tests/stored-data")
}

fn releases() -> Vec<PathBuf> {
    let entries = fs::read_dir(fixtures()).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<_> = entries.filter(|path| path.is_dir()).collect();
    assert!(releases.contains(&fixtures().join("0.1.0")));
    releases
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        fs::copy(from, to).unwrap();
        return;
    }
    fs::create_dir_all(to).unwrap();
    for name in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().file_name()) {
        copy(&from.join(&name), &to.join(&name));
    }
}

fn site(system: &System) -> PathBuf {
    system.config(Part::Centre).with_file_name("")
}

/// Runs a command beside `centre.toml`, and gives its output.
async fn command(system: &System, words: &str) -> String {
    let words: Vec<_> = words.split(' ').collect();
    Process::start(&site(system), &words).succeeds().await.trim().to_owned()
}

/// A copy of a release's files, on free ports and not started.
async fn install(release: &Path) -> System {
    let mut system = System::new().await;
    copy(release, &site(&system));
    for part in Part::ALL {
        let moves = ADDRESSES.iter().zip(system.tcp_servers());
        system.edit(part, |text| moves.fold(text, |text, (old, new)| text.replace(old, &new.to_string())));
    }
    (system.centre.token, system.simulator.token) = (TOKEN.into(), TOKEN.into());
    system
}

#[test]
fn this_version_has_a_fixture() {
    let version = env!("CARGO_PKG_VERSION");
    assert!(releases().contains(&fixtures().join(version)), "make one for {version}: see its README.md");
}

#[tokio::test]
async fn the_folder_of_each_release_opens_as_it_is() {
    for release in releases() {
        check(install(&release).await).await;
    }
}

/// Into SQLite, or into PostgreSQL if the test command says so.
#[tokio::test]
async fn the_backup_of_each_release_is_restored() {
    for release in releases() {
        let system = install(&release).await;
        fs::remove_dir_all(site(&system).join("data")).unwrap();
        let postgres = Location::postgres_for_tests().await;
        if let Some(url) = &postgres {
            system.edit(Part::Centre, |text| format!("database = {url:?}\n{text}"));
        }
        command(&system, "restore backup").await;
        assert_eq!(site(&system).join("data/centre.db").exists(), postgres.is_none());
        check(system).await;
    }
}

async fn check(mut system: System) {
    let contents: Contents =
        serde_json::from_slice(&fs::read(site(&system).join(CONTENTS)).unwrap()).unwrap();
    system.start(Part::Centre).await;
    check_answers(&system.centre, &contents).await;
    check_accounts(&system.centre, &contents).await;
    check_recordings(&system.centre).await;
    check_work_goes_on(&mut system).await;
    let verdict = command(&system, &format!("audit verify --head {}", contents.audit_head)).await;
    assert!(!verdict.contains(&contents.audit_head), "the chain must have grown: {verdict}");
}

/// A later version may add fields, but may not lose, change or invent anything.
async fn check_answers(centre: &Api, contents: &Contents) {
    for (path, then) in &contents.answers {
        let now = centre.get(path).await;
        let [items_now, items_then] = [&now, then].map(|answer| answer["items"].as_array().unwrap());
        assert!(!items_then.is_empty() && items_now.len() == items_then.len(), "{path}: {now}");
        for (now, then) in items_now.iter().zip(items_then) {
            assert!(fits(now, then), "{path}:\n then {then}\n now  {now}");
        }
    }
}

async fn check_accounts(centre: &Api, contents: &Contents) {
    let stranger = reqwest::Client::builder().no_proxy().build().unwrap();
    for (password, status) in [(PASSWORD, true), ("not the stored password", false)] {
        let sign_in = stranger.post(format!("{}/api/v1/session", centre.url));
        let answer = sign_in.json(&json!({"name": "desk1", "password": password})).send().await.unwrap();
        assert_eq!(answer.status().is_success(), status, "{password}");
    }
    for (token, path, status) in [
        (&contents.valid_token, "/api/v1/state", 200),
        (&contents.valid_token, "/api/v1/users", 403),
        (&contents.revoked_token, "/api/v1/state", 401),
    ] {
        let answer = Api::new(&centre.url, token).request(Method::GET, path).send().await.unwrap();
        assert_eq!(answer.status(), status, "{path}");
    }
}

async fn check_recordings(centre: &Api) {
    for (kind, clip) in [("radio", Clip::FROM_RADIO), ("dispatcher", Clip::FROM_DISPATCHER)] {
        let recording = centre.lists("/api/v1/recordings", "items", json!({"talker_kind": kind})).await;
        let path = format!("/api/v1/recordings/{}/audio", id(&recording));
        let wav = centre.send(Method::GET, &path).await.bytes().await.unwrap();
        assert_eq!(recording["sha256"], hex::encode(Sha256::digest(&wav)));
        let samples = hound::WavReader::new(Cursor::new(wav)).unwrap().into_samples();
        Clip::load(clip).find_in(&samples.map(Result::unwrap).collect::<Vec<_>>()).unwrap();
    }
}

/// What was open at the stop is taken up again.
async fn check_work_goes_on(system: &mut System) {
    let (centre, radio, police) = (system.centre.clone(), system.radio(), system.outsider());
    let emergency = centre.has("emergencies", json!({"address": police.address, "state": "active"})).await;
    assert!(emergency["acknowledged"].is_string());
    centre.has("callbacks", json!({"address": system.colleague().address})).await;

    system.start(Part::Network).await;
    system.start(Part::Dac).await;
    system.ready().await;
    centre.gate(json!({"id": "17", "ptt_priority": 9})).await;
    radio.receives(json!({"text": QUEUED})).await;
    assert_eq!(radio.count_of(json!({})).await, 1, "what was sent must not go again");

    centre.has("patches", json!({"name": "Flood", "waiting": []})).await;
    let clip = Clip::load(Clip::FROM_RADIO);
    system.radio_on("101620001", 201).say(&clip).await;
    system.radio_on("101510005", 102).hears(&clip).await;
}
