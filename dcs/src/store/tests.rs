use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use sqlx::{Connection, SqliteConnection, sqlite::SqliteConnectOptions};

use super::*;
use crate::{CallId, CallState, CallView, CallbackId, CallbackView, EmergencyView, MessageId, MessageView};

const TIME: &str = "2030-01-01T00:00:00Z";

/// Each kind of object takes the fields that it knows.
fn object<T: DeserializeOwned>(id: &str, state: &str, changes: Value) -> T {
    let mut fields = json!({
        "id": id, "state": state, "network": "main", "direction": "out", "priority": "routine",
        "address": "101510001", "time": TIME, "started": TIME, "raised": TIME, "signalled": TIME,
        "pabx": false, "silent": false, "intrusion": false, "application": 0, "encrypt": false,
        "kind": "single_site", "needs_reply": false, "reason": "status",
    });
    fields.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    serde_json::from_value(fields).unwrap()
}

fn call(number: usize, state: &str) -> CallView {
    let changes =
        json!({ "to": ["101510001"], "ended": (state == "ended").then_some(TIME), "receiving": true });
    object(&format!("call-{number}"), state, changes)
}

fn message(number: u8, state: &str) -> MessageView {
    object(&format!("message-{number}"), state, json!({ "to": { "group": 101 }, "text": "é'); --\n\0" }))
}

async fn close(store: &Store) {
    let stop = CancellationToken::new();
    stop.cancel();
    store.clone().write_until(stop).await;
}

#[tokio::test]
async fn history_survives_a_restart_which_closes_open_calls() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).await.unwrap();
    assert!(matches!(Store::open(folder.path()).await, Err(StoreError::InUse(_))));
    (1..=1200).for_each(|number| store.record(&Event::CallUpdated { call: call(number, "ended") }));
    store.record(&Event::CallUpdated { call: call(1201, "dialling") });
    store.write().await.unwrap();
    store.record(&Event::CallUpdated { call: call(1201, "connected") });
    assert_eq!(
        store.list::<CallView>(None, 2).await.unwrap(),
        [call(1201, "connected"), call(1200, "ended")]
    );
    close(&store).await;

    let reopened = Store::open(folder.path()).await.unwrap();
    assert!(reopened.first_number() > store.first_number());
    let cut: CallView = reopened.get(CallId(1201)).await.unwrap().unwrap();
    assert_eq!((cut.state, cut.traffic.receiving), (CallState::Ended, false));
    assert_eq!(cut.cause.unwrap().code, "centre_restarted");
    let older: Vec<_> = (1..=1200).rev().map(|number| call(number, "ended")).collect();
    assert_eq!(reopened.list::<CallView>(Some(cut.id), 2000).await.unwrap(), older);
    assert_eq!(reopened.get::<CallView>(CallId(1202)).await.unwrap(), None);
}

#[tokio::test]
async fn what_is_unfinished_comes_back_and_the_rest_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).await.unwrap();
    let emergency = |id, state| object::<EmergencyView>(id, state, json!({}));
    let callback = |id| object::<CallbackView>(id, "", json!({}));
    let settings: Settings =
        serde_json::from_value(json!({ "gates": { "3": { "monitoring": true } } })).unwrap();
    for (number, state) in (1..).zip(["received", "queued", "sending", "sent", "failed"]) {
        store.record(&Event::MessageUpdated { message: message(number, state) });
    }
    for (emergency_id, callback_id) in [("emergency-6", "callback-8"), ("emergency-7", "callback-9")] {
        store.record(&Event::EmergencyUpdated { emergency: emergency(emergency_id, "pending") });
        store.record(&Event::CallbackUpdated { callback: callback(callback_id) });
    }
    store.record_settings("main".into(), Settings::default());
    store.write().await.unwrap();
    store.record(&Event::EmergencyUpdated { emergency: emergency("emergency-6", "cleared") });
    store.record(&Event::CallbackRemoved { id: CallbackId(8) });
    store.record_settings("main".into(), settings.clone());
    close(&store).await;

    let saved = Store::open(folder.path()).await.unwrap().take_saved();
    assert_eq!(saved.messages, [message(1, "received"), message(2, "queued"), message(3, "sending")]);
    assert_eq!(saved.emergencies, [emergency("emergency-7", "pending")]);
    assert_eq!(saved.callbacks, [callback("callback-9")]);
    assert_eq!(saved.settings, [("main".into(), settings)]);
}

#[tokio::test]
async fn a_flush_reports_a_failed_write_and_nothing_is_lost_when_the_database_is_back() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).await.unwrap();
    let options = SqliteConnectOptions::new().filename(folder.path().join("centre.db"));
    let mut outside = SqliteConnection::connect_with(&options).await.unwrap();
    let on_disk = async |outside: &mut SqliteConnection| -> i64 {
        sqlx::query_scalar("SELECT count(*) FROM messages").fetch_one(outside).await.unwrap()
    };
    tokio::spawn(store.clone().write_until(CancellationToken::new()));
    store.record(&Event::MessageUpdated { message: message(1, "queued") });
    store.flush().await.unwrap();
    assert_eq!(on_disk(&mut outside).await, 1);

    let fill = "CREATE TRIGGER no_room BEFORE INSERT ON messages BEGIN SELECT raise(FAIL, 'no room'); END";
    sqlx::query(fill).execute(&mut outside).await.unwrap();
    for number in [2, 3] {
        store.record(&Event::MessageUpdated { message: message(number, "queued") });
        assert!(store.flush().await.unwrap_err().to_string().contains("no room"));
    }
    assert_eq!(store.get(MessageId(2)).await.unwrap(), Some(message(2, "queued")));
    sqlx::query("DROP TRIGGER no_room").execute(&mut outside).await.unwrap();
    let mut progress = store.0.progress.subscribe();
    tokio::time::timeout(PATIENCE * 3, progress.wait_for(|it| it.written == 3)).await.unwrap().unwrap();
    assert_eq!(on_disk(&mut outside).await, 3);
}
