use r6dc_store::{history::Search, sql};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio_util::sync::CancellationToken;

use super::*;
use crate::{CallId, CallState, CallView, CallbackId, CallbackView, EmergencyView, MessageId, MessageView};
use crate::{DcsConfig, DcsHandle, Driver, EventFilter, Feed};

const TIME: &str = "2030-01-01T00:00:00Z";

/// Each kind of object takes the fields that it knows.
fn object<T: DeserializeOwned>(id: &str, state: &str, changes: Value) -> T {
    let mut fields = json!({
        "id": id, "state": state, "network": "main", "direction": "out", "priority": "routine",
        "address": "101510001", "time": TIME, "started": TIME, "raised": TIME, "signalled": TIME,
        "pabx": false, "silent": false, "intrusion": false, "application": 0, "encrypt": false,
        "kind": "single_site", "needs_reply": false, "organisations": [1], "reason": "status",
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

/// A data folder, and a database on the engine under test.
struct Site {
    folder: tempfile::TempDir,
    location: Location,
}

impl Site {
    async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let url = Location::postgres_for_tests().await;
        Self { location: url.map_or_else(|| folder.path().into(), |url| url.parse().unwrap()), folder }
    }

    async fn open(&self) -> Result<Store, StoreError> {
        Store::open_at(self.folder.path(), self.location.clone()).await
    }

    async fn run(&self) -> Run {
        let store = self.open().await.unwrap();
        let config = DcsConfig { networks: Vec::new(), directory: Default::default(), circuits: None };
        let ((driver, dcs, _), stop) = (Driver::new(config, store.clone()), CancellationToken::new());
        Run { task: tokio::spawn(driver.run(stop.clone())), store, dcs, stop }
    }
}

struct Run {
    store: Store,
    dcs: DcsHandle,
    stop: CancellationToken,
    task: tokio::task::JoinHandle<()>,
}

impl Run {
    async fn publish(&self, numbers: std::ops::Range<i64>) {
        for number in numbers {
            self.dcs.publish("test.counted", None, json!({ "number": number })).await;
        }
        self.dcs.snapshot().await.unwrap();
    }

    async fn stop(self) {
        self.stop.cancel();
        self.task.await.unwrap();
    }
}

async fn next(feed: &mut Feed) -> Value {
    serde_json::from_str(feed.next().await.unwrap().json()).unwrap()
}

async fn expect(feed: &mut Feed, numbers: std::ops::Range<i64>) {
    for number in numbers {
        assert_eq!(next(feed).await["number"], number);
    }
}

fn record(store: &Store, event: Event) {
    store.record_object(&event);
}

async fn close(store: &Store) {
    let stop = CancellationToken::new();
    stop.cancel();
    store.clone().write_until(stop).await;
}

#[tokio::test]
async fn history_survives_a_restart_which_closes_open_calls() {
    let site = Site::new().await;
    let store = site.open().await.unwrap();
    assert!(matches!(site.open().await, Err(StoreError::InUse(_))));
    (1..=1200).for_each(|number| record(&store, Event::CallUpdated { call: call(number, "ended") }));
    record(&store, Event::CallUpdated { call: call(1201, "dialling") });
    store.write().await.unwrap();
    record(&store, Event::CallUpdated { call: call(1201, "connected") });
    assert_eq!(
        store.list::<CallView>(None, None, 2).await.unwrap(),
        [call(1201, "connected"), call(1200, "ended")]
    );
    close(&store).await;

    let reopened = site.open().await.unwrap();
    assert!(reopened.first_number() > store.first_number());
    let cut: CallView = reopened.get(CallId(1201)).await.unwrap().unwrap();
    assert_eq!((cut.state, cut.traffic.receiving), (CallState::Ended, false));
    assert_eq!(cut.cause.unwrap().code, "centre_restarted");
    let older: Vec<_> = (1..=1200).rev().map(|number| call(number, "ended")).collect();
    assert_eq!(reopened.list::<CallView>(None, Some(cut.id), 2000).await.unwrap(), older);
    assert_eq!(reopened.get::<CallView>(CallId(1202)).await.unwrap(), None);
}

#[tokio::test]
async fn what_is_unfinished_comes_back_and_the_rest_does_not() {
    let site = Site::new().await;
    let store = site.open().await.unwrap();
    let emergency = |id, state| object::<EmergencyView>(id, state, json!({}));
    let callback = |id| object::<CallbackView>(id, "", json!({}));
    let settings: Settings =
        serde_json::from_value(json!({ "gates": { "3": { "monitoring": true } } })).unwrap();
    for (number, state) in (1..).zip(["received", "queued", "sending", "sent", "failed"]) {
        record(&store, Event::MessageUpdated { message: message(number, state) });
    }
    for (emergency_id, callback_id) in [("emergency-6", "callback-8"), ("emergency-7", "callback-9")] {
        record(&store, Event::EmergencyUpdated { emergency: emergency(emergency_id, "pending") });
        record(&store, Event::CallbackUpdated { callback: callback(callback_id) });
    }
    store.record_settings("main".into(), Settings::default());
    store.write().await.unwrap();
    record(&store, Event::EmergencyUpdated { emergency: emergency("emergency-6", "cleared") });
    record(&store, Event::CallbackRemoved { id: CallbackId(8), organisations: Scope::NONE });
    store.record_settings("main".into(), settings.clone());
    close(&store).await;

    let saved = site.open().await.unwrap().take_saved();
    assert_eq!(saved.messages, [message(1, "received"), message(2, "queued"), message(3, "sending")]);
    assert_eq!(saved.emergencies, [emergency("emergency-7", "pending")]);
    assert_eq!(saved.callbacks, [callback("callback-9")]);
    assert_eq!(saved.settings, [("main".into(), settings)]);
}

#[tokio::test]
async fn a_flush_reports_a_failed_write_and_nothing_is_lost_when_the_database_is_back() {
    let site = Site::new().await;
    let store = site.open().await.unwrap();
    let database = store.database();
    tokio::spawn(store.clone().write_until(CancellationToken::new()));
    record(&store, Event::MessageUpdated { message: message(1, "queued") });
    store.flush().await.unwrap();
    let on_disk = async || sql("SELECT count(*) FROM messages").one::<i64>(&database).await.unwrap();
    assert_eq!(on_disk().await, 1);

    sql("ALTER TABLE messages RENAME TO away").run(&database).await.unwrap();
    for number in [2, 3] {
        record(&store, Event::MessageUpdated { message: message(number, "queued") });
        assert!(store.flush().await.unwrap_err().to_string().contains("messages"));
    }
    assert_eq!(store.get(MessageId(2)).await.unwrap(), Some(message(2, "queued")));
    sql("ALTER TABLE away RENAME TO messages").run(&database).await.unwrap();
    assert_eq!(store.failure_other_than(Some(String::new())).await, None);
    assert_eq!(on_disk().await, 3);
    assert_eq!(Search::default().run(&database, None, 10).await.unwrap().len(), 3);
}

#[tokio::test]
async fn a_list_keeps_to_the_organisations_asked_for_in_memory_and_on_disk() {
    let site = Site::new().await;
    let store = site.open().await.unwrap();
    for (number, column) in [(1, "1"), (2, "11"), (3, "1,3"), (4, "")] {
        let call = CallView { organisations: Scope::from_column(column), ..call(number, "ended") };
        record(&store, Event::CallUpdated { call });
    }
    for _ in 0..2 {
        for (column, expected) in [("1", vec![3, 1]), ("3,11", vec![3, 2]), ("", vec![])] {
            let calls = store.list::<CallView>(Some(&Scope::from_column(column)), None, 2).await.unwrap();
            assert_eq!(calls.iter().map(|call| call.id.0).collect::<Vec<_>>(), expected);
        }
        store.write().await.unwrap();
    }
}

#[tokio::test]
async fn a_feed_has_no_gap_and_no_repeat_from_beyond_the_ring_and_across_restarts() {
    let site = Site::new().await;
    let run = site.run().await;
    let start = run.store.first_number();
    run.publish(0..17_000).await;
    expect(&mut run.dcs.follow(Some(start)), 0..17_000).await;
    run.stop().await;
    site.run().await.stop().await;

    let run = site.run().await;
    run.publish(17_000..17_002).await;
    let mut feed = run.dcs.follow(Some(start + 16_000));
    expect(&mut feed, 16_000..17_000).await;
    for _ in 0..2 {
        assert_eq!(next(&mut feed).await["reason"], "restart");
    }
    expect(&mut feed, 17_000..17_002).await;
}

#[tokio::test]
async fn a_feed_says_when_events_have_expired_or_may_have_died_with_the_centre() {
    let site = Site::new().await;
    let run = site.run().await;
    let start = run.store.first_number();
    run.publish(0..10).await;
    run.stop().await;
    let run = site.run().await;
    // As a crash leaves it.
    sql("UPDATE runs SET last_event = NULL").run(&run.store.database()).await.unwrap();
    events::keep_latest(&run.store.database(), 4).await.unwrap();
    run.publish(10..12).await;

    for after in [i64::MIN, 0, start + 5] {
        let mut feed = run.dcs.follow(Some(after));
        assert_eq!(next(&mut feed).await["reason"], "lost");
        expect(&mut feed, 6..10).await;
        assert_eq!(next(&mut feed).await["reason"], "lost");
        expect(&mut feed, 10..12).await;
    }
    assert_eq!(next(&mut run.dcs.follow(Some(i64::MAX))).await["reason"], "lost");
}

#[tokio::test]
async fn a_stored_event_keeps_its_type_channels_and_organisations() {
    let site = Site::new().await;
    let run = site.run().await;
    let start = run.store.first_number();
    let body = json!({ "recording": { "type": "other", "channel": "main-tg-101" } });
    run.dcs.publish("recording.created", Some(Scope::from_column("3")), body).await;
    run.publish(0..0).await;
    run.stop().await;

    let event = site.run().await.dcs.follow(Some(start)).next().await.unwrap();
    let sees = |column| event.json_for(Some(&Scope::from_column(column))).is_some();
    assert!(sees("1,3") && !sees("1") && event.json_for(None).is_some());
    for (kind, channel, admitted) in [
        ("recording.created", "main-tg-101", true),
        ("recording", "main-tg-101", true),
        ("recording.*", "main-tg-101", true),
        ("record", "main-tg-101", false),
        ("recording.expired", "main-tg-101", false),
        ("recording", "main-tg-10", false),
    ] {
        let filter = EventFilter { types: vec![kind.into()], channels: vec![channel.into()] };
        assert_eq!(filter.admits(&event), admitted, "{kind} {channel}");
    }
}
