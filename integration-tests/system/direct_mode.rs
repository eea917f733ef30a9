//! The demo's direct-mode radios, through their gateway.

use serde_json::json;

use crate::harness::{System, id};

const MESSAGES: &str = "/api/v1/messages";

#[tokio::test]
async fn a_dispatcher_works_with_a_crew_in_direct_mode() {
    let system = System::demo().await;
    let (centre, [first, second]) =
        (&system.centre, ["101510021", "101510022"].map(|it| system.radio_on(it, 103)));

    system.converse(&mut system.dispatcher(&first.channel).await, &first.channel, &first).await;
    centre.lists("/api/v1/recordings", "items", json!({"talker": first.address, "alias": "Entry 1"})).await;

    first.does("message", json!({"status": 4})).await;
    centre.lists(MESSAGES, "items", json!({"from": first.address, "alias": "Entry 1", "status": 4})).await;
    system.create("messages", json!({"to": first.address, "status": 3})).await;
    first.receives(json!({"status": 3})).await;

    let call = system.call(&first).await;
    system.converse(&mut system.dispatcher(&call).await, &call, &first).await;
    second.shows(json!({"gateway": {"busy": true, "radio": first.address}})).await;
    let another = system.create("calls", json!({"to": [second.address]})).await;
    assert_eq!(centre.call_is(&another, "ended").await["cause"]["code"], "called_terminal_busy");

    // It has heard its group, which the next comparison must not meet again.
    second.heard().await;
    second.press("emergency").await;
    centre
        .has("emergencies", json!({"address": second.address, "alias": "Entry 2", "state": "active"}))
        .await;
    assert_eq!(centre.call_is(&call, "ended").await["cause"]["code"], "distant_preempted");
    let channel = id(&centre.has("channels", json!({"kind": "emergency", "joined": true})).await);
    second.shows(json!({"emergency": "active"})).await;
    system.converse(&mut system.dispatcher(&channel).await, &channel, &second).await;
}
