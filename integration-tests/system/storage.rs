//! The store under a kill, a failed database and a restore: on SQLite, and on PostgreSQL if the test command says so.

use std::net::SocketAddr;

use r6dc_store::{Database, Location};
use reqwest::{Method, Url};
use serde_json::json;
use tokio::{
    net::{TcpListener, TcpStream},
    sync::watch,
};

use crate::harness::{Clip, Events, Part, Process, System, fits, id};

fn use_database(system: &System, url: Option<String>) {
    let setting = url.map(|url| format!("database = {url:?}\n")).unwrap_or_default();
    let other = |line: &&str| !line.starts_with("database =");
    system.edit(Part::Centre, |text| setting + &text.split_inclusive('\n').filter(other).collect::<String>());
}

async fn running() -> System {
    let mut system = System::new().await;
    use_database(&system, Location::postgres_for_tests().await);
    system.start_all().await;
    system
}

#[tokio::test]
async fn what_was_accepted_survives_a_kill_and_queued_messages_then_go_out() {
    let mut system = running().await;
    let (centre, radio, police) = (system.centre.clone(), system.radio(), system.outsider());
    police.press("emergency").await;
    let emergency =
        id(&centre.has("emergencies", json!({"address": police.address, "state": "active"})).await);
    drop(system.take(Part::Dac));
    let state = centre.state("the loss of the link", |state| state["networks"][0]["link"] == "down").await;
    for text in ["first", "second"] {
        system.create("messages", json!({"to": radio.address, "text": text})).await;
    }
    let seen = centre.post(&format!("/api/v1/emergencies/{emergency}/acknowledge"), json!({})).await;

    drop(system.take(Part::Centre));
    system.start(Part::Centre).await;
    centre.has("emergencies", json!({"id": emergency, "acknowledged": seen["acknowledged"]})).await;
    system.start(Part::Dac).await;
    radio.receives(json!({"text": "first"})).await;
    radio.receives(json!({"text": "second"})).await;
    assert_eq!(radio.count_of(json!({})).await, 2);

    let mut events = Events::open(&centre, &format!("after={}&types=message", state["seq"])).await;
    for text in ["first", "second"] {
        assert!(fits(&events.next().await["message"], &json!({"text": text, "state": "queued"})));
    }
    assert!(fits(&events.next().await, &json!({"type": "resync", "reason": "lost"})));
    while events.next().await["message"]["state"] != "sent" {}
}

/// Passes connections on to PostgreSQL while `up` holds, and drops them while it does not.
async fn relay(server: String, up: watch::Receiver<bool>) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(async move {
        while let Ok((mut client, _)) = listener.accept().await {
            let (mut server, mut up) = (TcpStream::connect(&server).await.unwrap(), up.clone());
            tokio::spawn(async move {
                tokio::select! {
                    biased;
                    _ = up.wait_for(|up| !up) => {}
                    _ = tokio::io::copy_bidirectional(&mut client, &mut server) => {}
                }
            });
        }
    });
    address
}

#[tokio::test]
async fn with_the_database_down_voice_and_emergencies_go_on_and_nothing_is_lost() {
    let mut system = System::new().await;
    let (postgres, up) = (Location::postgres_for_tests().await, watch::Sender::new(true));
    if let Some(mut url) = postgres.as_ref().map(|url| Url::parse(url).unwrap()) {
        let server = format!("{}:{}", url.host_str().unwrap(), url.port().unwrap_or(5432));
        url.set_port(Some(relay(server, up.subscribe()).await.port())).unwrap();
        url.set_host(Some("127.0.0.1")).unwrap();
        use_database(&system, Some(url.into()));
    }
    system.start_all().await;
    let (centre, radio, police) = (system.centre.clone(), system.radio(), system.outsider());

    // SQLite is down while another program keeps its lock.
    up.send_replace(false);
    let sqlite = Database::open(&system.config(Part::Centre).with_file_name("data")).await.unwrap();
    let lock = sqlite.begin().await.unwrap();
    let mut events = Events::open(&centre, "types=emergency.updated").await;
    police.press("emergency").await;
    let emergency = id(&events.next().await["emergency"]);
    system.converse(&mut system.dispatcher(&radio.channel).await, &radio.channel, &radio).await;
    centre.has("alarms", json!({"kind": "database_down"})).await;
    let seen = centre.send(Method::POST, &format!("/api/v1/emergencies/{emergency}/acknowledge")).await;
    assert_eq!(seen.headers()["r6dc-stored"], "false");
    let problem = centre.refuses("/api/v1/messages", json!({"to": radio.address, "text": "meanwhile"})).await;
    assert_eq!(problem["code"], "not_stored");
    let search = centre.request(Method::GET, "/api/v1/history").send().await.unwrap();
    assert_eq!(search.status(), 503);
    assert!(search.text().await.unwrap().contains("database"));

    drop(lock);
    up.send_replace(true);
    centre.lacks("alarms", json!({"kind": "database_down"})).await;
    drop(system.take(Part::Centre));
    system.start(Part::Centre).await;
    assert!(centre.has("emergencies", json!({"id": emergency})).await["acknowledged"].is_string());
    centre.lists("/api/v1/history?text=meanwhile", "items", json!({"id": problem["id"]})).await;
    centre.lists("/api/v1/recordings", "items", json!({"talker": radio.address})).await;
}

#[tokio::test]
async fn a_running_centre_is_backed_up_and_restored_with_its_history_and_recordings() {
    let mut system = running().await;
    let (centre, radio, clip) = (system.centre.clone(), system.radio(), Clip::load(Clip::FROM_RADIO));
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    radio.say(&clip).await;
    dispatcher.hears(&clip).await;
    let search = format!("/api/v1/history?channel={}&radio={}", radio.channel, radio.address);
    let recording = id(&centre.lists(&search, "items", json!({"kind": "recording"})).await);
    let message = system.create("messages", json!({"to": radio.address, "text": "=1+1 Église"})).await;
    centre.shows(&format!("/api/v1/messages/{message}"), json!({"state": "sent"})).await;
    let contents = async || {
        let download = async |path: &str| centre.send(Method::GET, path).await.bytes().await.unwrap();
        let csv = download("/api/v1/history/export?tz=Europe/Paris&text=eglise").await;
        (
            String::from_utf8(csv.into()).unwrap(),
            download(&format!("/api/v1/recordings/{recording}/audio")).await,
        )
    };
    let before = contents().await;
    assert!(before.0.contains(",'=1+1 Église,") && before.0.contains(",Europe/Paris,"), "{}", before.0);
    assert_eq!(before.0.lines().count(), 2);

    let site = system.config(Part::Centre).with_file_name("");
    let run = |command| Process::start(&site, &[command, "--config", "centre.toml", "copy"]);
    assert!(run("backup").succeeds().await.contains("recordings: 1"));
    assert!(run("restore").fails().await.contains("already holds data"));

    for database in [None, Location::postgres_for_tests().await] {
        drop(system.take(Part::Centre));
        std::fs::remove_dir_all(site.join("data")).unwrap();
        use_database(&system, database);
        run("restore").succeeds().await;
        system.start(Part::Centre).await;
        assert!(contents().await == before);
    }
}
