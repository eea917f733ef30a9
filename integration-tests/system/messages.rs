//! Statuses and texts (PAS 0001-5-4, 5.9).

use serde_json::json;

use crate::harness::{System, fits};

const MESSAGES: &str = "/api/v1/messages";

#[tokio::test]
async fn messages_reach_an_address_a_group_or_a_function_and_the_centre_once() {
    let system = System::running().await;
    let (centre, radio, colleague, police) =
        (&system.centre, system.radio(), system.colleague(), system.outsider());
    let text = "Rue de l'Église 5 <b>\"vite\"</b> 🚒";

    for (to, content) in [
        (json!(radio.address), ("text", json!(text))),
        (json!({"group": 101}), ("status", json!(3))),
        (json!({"organisation": 3, "function": 1}), ("text", json!("to the patrols"))),
    ] {
        let message = system.create("messages", json!({"to": to, content.0: content.1})).await;
        centre.shows(&format!("{MESSAGES}/{message}"), json!({"state": "sent"})).await;
    }
    radio.receives(json!({"text": text})).await;
    tokio::join!(radio.receives(json!({"status": 3})), colleague.receives(json!({"status": 3})));
    police.receives(json!({"text": "to the patrols"})).await;
    for (user, count) in [(&radio, 2), (&colleague, 1), (&police, 1)] {
        assert_eq!(user.count_of(json!({})).await, count, "{}", user.address);
    }

    let secret = system.create("messages", json!({"to": radio.address, "text": "x", "encrypt": true})).await;
    centre.shows(&format!("{MESSAGES}/{secret}"), json!({"state": "failed"})).await;

    radio.does("message", json!({"text": text})).await;
    radio.does("message", json!({"status": 4})).await;
    centre.lists(MESSAGES, "items", json!({"direction": "in", "from": radio.address, "status": 4})).await;
    let incoming = json!({"direction": "in", "from": radio.address, "text": text});
    let list = centre.get(MESSAGES).await;
    assert_eq!(list["items"].as_array().unwrap().iter().filter(|item| fits(item, &incoming)).count(), 1);
    system.frees_every_gate().await;
}
