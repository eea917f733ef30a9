//! The supplementary services of private calls (PAS 0001-5-4, 5.8.2).

use serde_json::json;

use crate::harness::{Clip, Position, System, eventually, id};

const PABX: &str = "101800001";

#[tokio::test]
async fn calls_carry_their_parties_priority_subaddress_and_cause() {
    let system = System::running().await;
    let (centre, radio, other) = (&system.centre, system.radio(), system.outsider());
    let pabx = system.radio_on(PABX, 0);

    let call =
        system.create("calls", json!({"to": [radio.address, other.address], "priority": "flash"})).await;
    for party in [&radio, &other] {
        party.shows(json!({"call": {"state": "connected", "priority": "flash"}})).await;
    }
    let clip = Clip::load(Clip::FROM_DISPATCHER);
    system.dispatcher(&call).await.say(&call, &clip).await;
    tokio::join!(radio.hears(&clip), other.hears(&clip));
    system.hang_up(&call).await;

    let call = system.create("calls", json!({"to": [PABX], "subaddress": "4711"})).await;
    pabx.shows(json!({"call": {"state": "connected", "subaddress": "4711"}})).await;
    system.hang_up(&call).await;
    pabx.calls(json!({"subaddress": "12"})).await;
    let call = system.answer().await;
    assert_eq!((&call["pabx"], &call["subaddress"]), (&json!(true), &json!("12")));
    system.hang_up(&id(&call)).await;

    radio.set(json!({"hidden": true})).await;
    radio.calls(json!({"priority": "flash"})).await;
    let call = system.answer().await;
    assert!(call["priority"] == "flash" && !call.to_string().contains(&radio.address), "{call}");
    system.hang_up(&id(&call)).await;

    other.press("callback").await;
    let request = id(&centre.has("callbacks", json!({"address": other.address})).await);
    let call = system.create(&format!("callbacks/{request}/call"), json!({})).await;
    other.shows(json!({"call": {"state": "connected"}})).await;
    centre.lacks("callbacks", json!({"id": request})).await;
    system.hang_up(&call).await;

    other.is_idle().await;
    other.set(json!({"auto_answer": false})).await;
    let call = system.create("calls", json!({"to": [other.address]})).await;
    centre.call_is(&call, "alerting").await;
    let mut dispatcher = Position::open(centre).await;
    dispatcher.send(json!({"type": "select", "channels": [call]})).await;
    centre.post(&format!("/api/v1/calls/{call}/tone"), json!({"tone": "congestion"})).await;
    eventually("the tone", async || {
        dispatcher.heard().await.into_iter().find(|sample| *sample > 1000).ok_or("silence".to_owned())
    })
    .await;
    other.press("hangup").await;
    centre.call_is(&call, "ended").await;

    other.set(json!({"power": false})).await;
    let call = system.create("calls", json!({"to": [other.address]})).await;
    let cause = &centre.call_is(&call, "ended").await["cause"];
    assert!(cause["text"].is_string() && cause["retry"].is_boolean(), "{cause}");
    system.frees_every_gate().await;
}

#[tokio::test]
async fn a_dispatcher_listens_in_on_a_silent_call() {
    let system = System::running().await;
    let (centre, watched) = (&system.centre, system.outsider());
    watched.set(json!({"auto_answer": false})).await;
    let call = system.create("calls", json!({"to": [watched.address], "silent": true})).await;
    centre.call_is(&call, "connected").await;
    let mut dispatcher = system.dispatcher(&call).await;
    centre.post(&format!("/api/v1/calls/{call}/listen"), json!({"seconds": 4})).await;
    // What a police radio's microphone picks up.
    dispatcher.hears(&Clip::load("police-1")).await;
}

#[tokio::test]
async fn a_dispatcher_transfers_a_call_intrudes_on_it_and_clears_it() {
    let system = System::running().await;
    let (centre, radio, other) = (&system.centre, system.radio(), system.colleague());
    let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);

    radio.calls(json!({})).await;
    let call = id(&system.answer().await);
    centre.post(&format!("/api/v1/calls/{call}/transfer"), json!({"to": other.address})).await;
    centre.call_is(&call, "ended").await;
    system.frees_every_gate().await;
    other.shows(json!({"call": {"state": "connected", "peer": radio.address}})).await;

    let call = system.create("intrusions", json!({"caller": radio.address})).await;
    assert_eq!(centre.call_is(&call, "connected").await["intrusion"], true);
    let mut dispatcher = system.dispatcher(&call).await;
    radio.say(&up).await;
    tokio::join!(dispatcher.hears(&up), other.hears(&up));
    system.falls_quiet().await;
    dispatcher.say(&call, &down).await;
    tokio::join!(radio.hears(&down), other.hears(&down));
    system.hang_up(&call).await;
    radio.shows(json!({"call": {"state": "connected"}})).await;

    centre.post("/api/v1/clearings", json!({"caller": radio.address})).await;
    tokio::join!(radio.shows(json!({"call": null})), other.shows(json!({"call": null})));
    let problem = centre.refuses("/api/v1/clearings", json!({"caller": radio.address})).await;
    assert!(problem["code"].is_string() && problem["retry"].is_boolean(), "{problem}");
    system.frees_every_gate().await;
}
