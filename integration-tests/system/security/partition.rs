//! Speech stays within its organisations, and a position within its rights.

use std::net::UdpSocket;

use reqwest::Method;
use serde_json::json;

use super::{answer, chief, holder};
use crate::harness::{Clip, Part, Position, System, id};

#[tokio::test]
async fn an_open_channel_that_passes_to_another_organisation_takes_no_listener_patch_or_forward_along() {
    let system = System::running().await;
    let (fire, police) = (chief(&system, "fire", 1).await, chief(&system, "police", 3).await);
    let channel = id(&fire.post("/api/v1/open-channels", json!({"number": 1, "groups": [102]})).await);
    let recorder = UdpSocket::bind("127.0.0.1:0").unwrap();
    fire.post("/api/v1/forwards", json!({"channel": channel, "to": recorder.local_addr().unwrap()})).await;
    fire.post("/api/v1/patches", json!({"channels": [channel, "main-tg-101"]})).await;
    let mut outsider = Position::open(&fire).await;
    outsider.join(&channel).await;
    fire.delete(&format!("/api/v1/channels/{channel}")).await;

    police.post("/api/v1/open-channels", json!({"number": 1, "groups": [302]})).await;
    fire.has("patches", json!({"suspended": [channel]})).await;
    fire.has("forwards", json!({"suspended": true})).await;
    police.lacks("patches", json!({})).await;
    outsider.send(json!({"type": "select", "channels": [channel, "main-tg-101"]})).await;
    outsider.monitoring("main-tg-101", true).await;
    recorder.set_nonblocking(true).unwrap();
    while recorder.recv(&mut [0; 2048]).is_ok() {}

    let (mut talker, mut listener) = (Position::open(&police).await, Position::open(&police).await);
    let clip = Clip::load(Clip::FROM_DISPATCHER);
    talker.join(&channel).await;
    listener.join(&channel).await;
    talker.say(&channel, &clip).await;
    listener.hears(&clip).await;
    assert!(outsider.heard().await.iter().all(|&sample| sample == 0) && system.radio().heard_nothing().await);
    assert!(recorder.recv(&mut [0; 2048]).is_err());
    let replay = format!("/api/v1/channels/{channel}/replay");
    police.send(Method::GET, &replay).await;
    assert_eq!(answer(fire.request(Method::GET, &replay)).await.0, 404);
}

#[tokio::test]
async fn an_emergency_reaches_its_own_organisation_and_a_press_needs_its_right() {
    let system = System::running().await;
    let client =
        async |role: &str| holder(&system, json!({"name": role, "role": role, "organisations": [1]})).await;
    let (observer, dispatcher, supervisor) =
        (client("observer").await, client("dispatcher").await, client("supervisor").await);
    let police = chief(&system, "police", 3).await;
    system.radio_on("101510005", 102).press("emergency").await;
    let channel = id(&dispatcher.has("channels", json!({"kind": "emergency", "joined": true})).await);
    dispatcher.has("emergencies", json!({"channel": channel})).await;
    let theirs = police.get("/api/v1/state").await;
    assert!(theirs["emergencies"] == json!([]) && !theirs.to_string().contains(&channel), "{theirs}");

    for (client, press, state) in [
        (&observer, "ptt", "denied"),
        (&dispatcher, "override", "denied"),
        (&police, "override", "denied"),
        (&supervisor, "override", "granted"),
    ] {
        let mut position = Position::open(client).await;
        position.send(json!({"type": press, "channel": "main-tg-101", "on": true})).await;
        position.receives(json!({"type": "floor", "channel": "main-tg-101", "state": state})).await;
    }
    let entry =
        json!({"by": "supervisor", "action": "position override", "details": {"channel": "main-tg-101"}});
    supervisor.lists("/api/v1/audit", "items", entry).await;
}

#[tokio::test]
async fn an_emergency_that_nobody_owns_goes_to_everyone() {
    let mut system = System::new().await;
    system.edit(Part::Centre, |text| {
        text.replace(r#"{ id = 1, addresses = ["1015", "#, "{ id = 4, addresses = [")
    });
    system.start_all().await;
    let police = chief(&system, "police", 3).await;
    system.radio().press("emergency").await;
    police.has("emergencies", json!({"address": system.radio().address, "organisations": [2, 3, 4]})).await;
    police.has("channels", json!({"kind": "emergency", "joined": true})).await;
}
