use std::sync::atomic::{AtomicU32, Ordering};

use axum::{Extension, Router, body::Body, http::Request, middleware::from_fn, routing::post};
use r6dc_store::sql;
use tokio::sync::Semaphore;
use tower::ServiceExt;

use super::{ledger::MOST_KEYS, *};

/// Commands that count themselves, and finish when they get a permit. The body is the status to give.
#[derive(Clone)]
struct Bench {
    database: Database,
    router: Router,
    runs: Arc<AtomicU32>,
    started: Arc<Semaphore>,
    permits: Arc<Semaphore>,
}

impl Bench {
    async fn new() -> Self {
        Self::on(Database::for_tests().await, 1000).await
    }

    async fn on(database: Database, permits: usize) -> Self {
        let shared =
            (Arc::new(AtomicU32::new(0)), Arc::new(Semaphore::new(0)), Arc::new(Semaphore::new(permits)));
        let (runs, started, permits) = shared.clone();
        let command = post(async move |status: String| {
            let number = shared.0.fetch_add(1, Ordering::Relaxed) + 1;
            shared.1.add_permits(1);
            shared.2.acquire().await.unwrap().forget();
            (
                status.parse::<StatusCode>().unwrap(),
                [("location", format!("things/{number}"))],
                number.to_string(),
            )
        });
        let keys = Keys::load(database.clone());
        keys.ledger().await.unwrap();
        let once = move |Extension(caller): Extension<String>, request: Request<Body>, next: Next| {
            once_for(keys.clone(), caller, String::new(), request, next)
        };
        let routes = Router::new().route("/{any}", command).route_layer(from_fn(once));
        Self { database, router: Router::new().nest("/api/v1", routes), runs, started, permits }
    }

    async fn respond(&self, caller: &str, route: &str, key: &str, body: &str) -> Response {
        let request = Request::post(format!("/api/v1{route}")).header("idempotency-key", key.as_bytes());
        let request = request.extension(caller.to_owned()).body(Body::from(body.to_owned()));
        self.router.clone().oneshot(request.unwrap()).await.unwrap()
    }

    async fn send_as(&self, caller: &str, route: &str, key: &str, body: &str) -> String {
        let (head, body) = self.respond(caller, route, key, body).await.into_parts();
        let body = to_bytes(body, usize::MAX).await.unwrap();
        let body: serde_json::Value = serde_json::from_slice(&body).unwrap();
        format!("{} {}", head.status.as_u16(), body["code"].as_str().map_or(body.to_string(), str::to_owned))
    }

    async fn send(&self, key: &str, body: &str) -> String {
        self.send_as("anna", "/things", key, body).await
    }

    fn send_meanwhile(&self, key: &'static str) -> tokio::task::JoinHandle<String> {
        let bench = self.clone();
        tokio::spawn(async move { bench.send(key, "201").await })
    }

    async fn until_stored(&self, condition: &str) {
        let query = format!("SELECT count(*) FROM idempotency WHERE {condition}");
        while sql(query.clone()).one::<i64>(&self.database).await.unwrap() == 0 {}
    }
}

#[tokio::test]
async fn a_repeat_gets_the_first_answer_even_after_a_restart() {
    let bench = Bench::new().await;
    let first = bench.respond("anna", "/things", "a", "201").await;
    assert!(!first.headers().contains_key("idempotent-replayed"));
    assert_eq!(bench.send("a", "201").await, "201 1");
    bench.until_stored("status = 201").await;

    let bench = Bench::on(bench.database, 9).await;
    let again = bench.respond("anna", "/things", "a", "201").await;
    assert_eq!(again.headers()["idempotent-replayed"], "true");
    for name in ["location", "content-type"] {
        assert_eq!(again.headers()[name], first.headers()[name]);
    }
    assert_eq!(bench.send("a", "201").await, "201 1");
    assert_eq!(bench.runs.load(Ordering::Relaxed), 0);
}

#[tokio::test]
async fn a_key_belongs_to_one_caller_and_one_request() {
    let bench = Bench::new().await;
    assert_eq!(bench.send("a", "201").await, "201 1");
    assert_eq!(bench.send("a", "202").await, "409 key_reused");
    assert_eq!(bench.send_as("anna", "/others", "a", "201").await, "409 key_reused");
    assert_eq!(bench.send_as("anna", "/things?preview=true", "a", "201").await, "409 key_reused");
    assert_eq!(bench.send_as("bert", "/things", "a", "201").await, "201 2");
    assert_eq!(bench.send("b", "201").await, "201 3");
    for bad in ["", "two words", "é", &"a".repeat(LONGEST_KEY + 1)] {
        assert!(bench.send(bad, "201").await.contains("Idempotency-Key must be"));
    }
}

#[tokio::test]
async fn repeats_wait_for_a_command_whose_caller_has_hung_up() {
    let bench = Bench::on(Database::for_tests().await, 0).await;
    let first = bench.send_meanwhile("a");
    bench.started.acquire().await.unwrap().forget();
    first.abort();
    let repeats = [(); 8].map(|()| bench.send_meanwhile("a"));
    tokio::task::yield_now().await;
    bench.permits.add_permits(9);
    for repeat in repeats {
        assert_eq!(repeat.await.unwrap(), "201 1");
    }
    assert_eq!(bench.runs.load(Ordering::Relaxed), 1);
}

#[tokio::test]
async fn a_command_that_a_crash_cut_short_is_not_run_again() {
    let bench = Bench::on(Database::for_tests().await, 0).await;
    bench.send_meanwhile("a");
    bench.until_stored("status IS NULL").await;
    assert_eq!(Bench::on(bench.database, 9).await.send("a", "201").await, "409 outcome_unknown");
}

#[tokio::test]
async fn only_a_passing_refusal_is_tried_again() {
    let bench = Bench::new().await;
    assert_eq!([bench.send("a", "503").await, bench.send("a", "503").await], ["503 1", "503 2"]);
    assert_eq!([bench.send("b", "507").await, bench.send("b", "507").await], ["507 3", "507 3"]);
}

#[tokio::test]
async fn without_the_database_a_new_key_works_and_an_old_one_is_not_run_again() {
    let bench = Bench::new().await;
    bench.send("old", "201").await;
    bench.until_stored("status = 201").await;
    let bench = Bench::on(bench.database, 9).await;
    bench.database.close().await;
    assert_eq!([bench.send("new", "200").await, bench.send("new", "200").await], ["200 1", "200 1"]);
    assert!(bench.send("old", "201").await.starts_with("503"));
    assert_eq!(bench.runs.load(Ordering::Relaxed), 1);
}

#[tokio::test]
async fn a_secret_is_repeated_but_never_stored() {
    let bench = Bench::new().await;
    for _ in 0..2 {
        assert_eq!(bench.send_as("anna", "/tokens", "a", "201").await, "201 1");
    }
    assert!(table::keys(&bench.database).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_key_is_free_after_a_day() {
    let database = Database::for_tests().await;
    let key = Key { caller: "anna".into(), name: "a".into() };
    let attempt = Attempt { fingerprint: vec![1], answer: None };
    table::write(database.clone(), key, Timestamp::now() - LIFETIME * 2, attempt).await.unwrap();
    assert_eq!(Bench::on(database, 9).await.send("a", "201").await, "201 1");
}

#[test]
fn a_caller_with_too_many_keys_loses_only_its_own_oldest() {
    let mut ledger = Ledger::default();
    let mut is_known = |caller: &str, number: usize, new| {
        let key = Key { caller: caller.into(), name: number.to_string() };
        matches!(*ledger.slot(&key, Timestamp::UNIX_EPOCH, new).try_lock().unwrap(), Slot::Stored)
    };
    is_known("bert", 0, Slot::Stored);
    for number in 0..=MOST_KEYS {
        is_known("anna", number, Slot::Stored);
    }
    assert!(is_known("bert", 0, Slot::Unused) && is_known("anna", 1, Slot::Unused));
    assert!(!is_known("anna", 0, Slot::Unused));
}
