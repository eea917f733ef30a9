//! Emergencies (PAS 0001-5-4, 5.8.4), and what happens when every gate is busy (5.8.1.2).

use serde_json::{Value, json};

use crate::harness::{Clip, Radio, System, find, id};

async fn decide(system: &System, emergency: &Value, verb: &str) -> Value {
    system.centre.post(&format!("/api/v1/emergencies/{}/{verb}", id(emergency)), json!({})).await
}

/// Waits until the centre is in the channel of a radio's emergency. Gives the emergency and the channel.
async fn opens(system: &System, radio: &Radio, kind: &str) -> (Value, String) {
    let channel = id(&system.centre.has("channels", json!({"kind": kind, "joined": true})).await);
    let fields = json!({"address": radio.address, "state": "active", "channel": channel});
    radio.shows(json!({"emergency": "active"})).await;
    (system.centre.has("emergencies", fields).await, channel)
}

async fn clear(system: &System, emergency: &Value, radio: &Radio) {
    decide(system, emergency, "clear").await;
    radio.shows(json!({"emergency": null})).await;
    system.centre.lacks("channels", json!({"id": emergency["channel"], "joined": true})).await;
}

#[tokio::test]
async fn emergencies_are_refused_accepted_or_automatic_and_the_centre_opens_its_own() {
    let system = System::running().await;
    let (centre, medic, police) = (&system.centre, system.radio_on("101620001", 201), system.outsider());
    let pending = json!({"address": medic.address, "state": "pending", "needs_reply": true, "cell": 2});

    medic.press("emergency").await;
    decide(&system, &centre.has("emergencies", pending.clone()).await, "refuse").await;
    medic.shows(json!({"emergency": "refused"})).await;
    centre.lacks("emergencies", pending.clone()).await;
    centre.lacks("channels", json!({"kind": "emergency"})).await;

    medic.press("emergency").await;
    decide(&system, &centre.has("emergencies", pending).await, "accept").await;
    let (emergency, _) = opens(&system, &medic, "emergency").await;
    clear(&system, &emergency, &medic).await;

    police.press("emergency").await;
    let (emergency, channel) = opens(&system, &police, "crisis").await;
    system.converse(&mut system.dispatcher(&channel).await, &channel, &police).await;
    assert!(decide(&system, &emergency, "acknowledge").await["acknowledged"].is_string());
    clear(&system, &emergency, &police).await;

    let (radio, clip) = (system.radio(), Clip::load(Clip::FROM_DISPATCHER));
    let channel = system.create("emergency-channels", json!({"cell": 1})).await;
    let mut dispatcher = system.dispatcher(&channel).await;
    radio.selects(json!({"emergency_cell": 1})).await;
    dispatcher.say(&channel, &clip).await;
    radio.hears(&clip).await;
    centre.delete(&format!("/api/v1/channels/{channel}")).await;
    radio.shows(json!({"selected": {"talkgroup": {"group": 101}}})).await;
}

#[tokio::test]
async fn with_every_gate_busy_messages_queue_calls_are_noted_and_an_emergency_gets_through() {
    let system = System::running().await;
    let (centre, radio, caller) = (&system.centre, system.radio(), system.colleague());
    let called = (101_730_001..=101_730_012).chain(101_620_001..=101_620_008);
    let mut calls = Vec::new();
    for address in called {
        let state = centre.get("/api/v1/state").await;
        if find(&state["networks"][0]["gates"], &json!({"state": "free"})).is_some() {
            calls.push(system.call(&system.radio_on(&address.to_string(), 0)).await);
        }
    }
    let problem = centre.refuses("/api/v1/calls", json!({"to": [caller.address]})).await;
    assert_eq!(problem["retry"], true, "{problem}");

    for (text, priority) in [("later", "routine"), ("first", "flash")] {
        let message = json!({"to": caller.address, "text": text, "priority": priority});
        assert_eq!(centre.post("/api/v1/messages", message).await["state"], "queued");
    }
    caller.calls(json!({})).await;
    centre.has("callbacks", json!({"address": caller.address})).await;
    caller.shows(json!({"call": null, "last_release": "CALLED_WARNED"})).await;

    radio.press("emergency").await;
    let (_, channel) = opens(&system, &radio, "emergency").await;
    system.converse(&mut system.dispatcher(&channel).await, &channel, &radio).await;

    for call in &calls[..2] {
        system.hang_up(call).await;
    }
    caller.receives(json!({"text": "later"})).await;
    let received = system.simulator.get(&format!("/radios/{}/messages", caller.address)).await;
    assert_eq!([0, 1].map(|index| &received["items"][index]["text"]), ["first", "later"]);
}
