//! Dispatchers among themselves, and what they must hear whatever they have muted.

use serde_json::json;

use crate::harness::{Clip, Position, System, id};

#[tokio::test]
async fn an_intercom_carries_speech_between_its_positions_alone() {
    let system = System::running().await;
    let centre = &system.centre;
    let clip = Clip::load(Clip::FROM_DISPATCHER);
    let mut positions = Vec::new();
    for id in ["position-1", "position-2", "position-3"] {
        let mut position = Position::open(centre).await;
        position.receives(json!({"type": "hello", "position": id})).await;
        centre.lists("/api/v1/positions", "items", json!({"id": id})).await;
        positions.push(position);
    }
    let [caller, called, other] = &mut positions[..] else { unreachable!() };
    let intercom = system.create("intercoms", json!({"from": "position-1", "to": ["position-2"]})).await;
    caller.join(&intercom).await;
    called.join(&intercom).await;
    other.send(json!({"type": "select", "channels": [intercom]})).await;
    other.receives(json!({"type": "error"})).await;

    let floor = json!({"channel": intercom, "source": "position", "name": "position-1"});
    tokio::join!(caller.say(&intercom, &clip), centre.has("floors", floor));
    called.hears(&clip).await;
    assert!(clip.find_in(&caller.heard().await).is_err() && clip.find_in(&other.heard().await).is_err());

    centre.delete(&format!("/api/v1/channels/{intercom}")).await;
    called.monitoring(&intercom, false).await;
    drop(positions);
    centre.shows("/api/v1/state", json!({"positions": [], "intercoms": [], "floors": []})).await;
}

#[tokio::test]
async fn an_emergency_is_heard_on_a_muted_channel() {
    let system = System::running().await;
    let (radio, clip) = (system.radio(), Clip::load(Clip::FROM_RADIO));
    radio.press("emergency").await;
    let channel = id(&system.centre.has("channels", json!({"kind": "emergency", "joined": true})).await);
    let mut dispatcher = system.dispatcher(&channel).await;
    dispatcher.send(json!({"type": "volume", "channel": channel, "gain_db": 0, "muted": true})).await;
    radio.shows(json!({"emergency": "active"})).await;
    radio.say(&clip).await;
    dispatcher.hears(&clip).await;
}
