//! Probes, metrics and webhooks.

use axum::{
    Router,
    http::{HeaderMap, StatusCode},
};
use base64::{Engine, prelude::BASE64_STANDARD};
use hmac::{Hmac, KeyInit, Mac};
use r6dc_service::tls::ServerFiles;
use tokio::sync::{mpsc, oneshot};

use super::*;
use crate::{
    edge::{Edge, testing::certificates},
    metrics::Metrics,
};

#[tokio::test]
async fn readiness_and_metrics_follow_the_link_and_the_calls() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let status = async |path| centre.request(Method::GET, path, "no-token", "").await.status().as_u16();
    let scrape = async || centre.request(Method::GET, "/metrics", TOKEN, "").await.text().await.unwrap();
    assert_eq!(
        [status("/healthz").await, status("/readyz").await, status("/metrics").await],
        [200, 503, 401]
    );
    assert!(scrape().await.contains("r6dc_link_up{network=\"main\"} 0\n"));

    let (_dac, mut events) = centre.connect(&listener).await;
    assert_eq!(status("/readyz").await, 200);
    let call = centre.expect(201, r#"POST calls {"to":["101510002"]}"#).await;
    read_until(&mut events, r#""state":"connected""#).await;
    assert!(scrape().await.contains("r6dc_gates{network=\"main\",state=\"busy\"} 1\n"));
    centre.expect(204, &format!("DELETE calls/{}", id_of(&call))).await;
    read_until(&mut events, r#""state":"free""#).await;
    let text = scrape().await;
    for line in [
        "r6dc_link_up{network=\"main\"} 1",
        "r6dc_calls_total{cause=\"call_over\",direction=\"out\"} 1",
        "r6dc_http_requests_total{status=\"201\"} 1",
        "r6dc_database_up 1",
    ] {
        assert!(text.lines().any(|it| it == line), "no {line} in {text}");
    }
    centre.stop().await;
}

struct Post {
    headers: HeaderMap,
    body: String,
    answer: oneshot::Sender<StatusCode>,
}

/// A receiver over HTTPS, whose every answer the test gives. It redirects to another path of its own.
async fn receiver(files: ServerFiles) -> (String, mpsc::UnboundedReceiver<Post>) {
    let (posts, received) = mpsc::unbounded_channel();
    let take = async move |uri: axum::http::Uri, headers: HeaderMap, body: String| {
        let (answer, status) = oneshot::channel();
        let body = if uri == "/events?site=1" { body } else { format!("posted to {uri}") };
        assert!(posts.send(Post { headers, body, answer }).is_ok());
        (status.await.unwrap_or(StatusCode::BAD_GATEWAY), [("location", "/elsewhere")])
    };
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("https://{}/events?site=1", listener.local_addr().unwrap());
    let (limits, proxy) = Default::default();
    let edge = Edge {
        listener,
        identity: Some(files.load().unwrap()),
        limits,
        proxy,
        peer: None,
        metrics: Metrics::new().http,
    };
    tokio::spawn(edge.serve(Router::new().fallback(take), CancellationToken::new()));
    (url, received)
}

#[tokio::test]
async fn a_webhook_gets_its_events_signed_and_in_order_through_failures_and_a_restart() {
    let (folder, listener) = surroundings().await;
    let (url, mut posts) = receiver(certificates(folder.path()).0).await;
    let trust = std::fs::read_to_string(folder.path().join("authority.pem")).unwrap();
    let centre = Centre::start(folder.path(), &listener).await;
    let (_dac, mut events) = centre.connect(&listener).await;
    centre.expect(422, &format!("POST webhooks {}", json!({"url": url, "trust": "none"}))).await;
    let settings = json!({"url": url, "types": ["call"], "trust": trust});
    let made = centre.expect(201, &format!("POST webhooks {settings}")).await;
    let path = format!("webhooks/{}", id_of(&made));
    let key =
        BASE64_STANDARD.decode(made["secret"].as_str().unwrap().strip_prefix("whsec_").unwrap()).unwrap();
    let answer = async |posts: &mut mpsc::UnboundedReceiver<Post>, status: u16| -> Value {
        let Post { headers, body, answer } =
            tokio::time::timeout(PATIENCE, posts.recv()).await.unwrap().unwrap();
        let [id, time, signature] =
            ["id", "timestamp", "signature"].map(|name| headers[format!("webhook-{name}")].to_str().unwrap());
        let mac =
            Hmac::<sha2::Sha256>::new_from_slice(&key).unwrap().chain_update(format!("{id}.{time}.{body}"));
        mac.verify_slice(&BASE64_STANDARD.decode(&signature[3..]).unwrap()).expect(&body);
        answer.send(status.try_into().unwrap()).unwrap();
        body.parse().unwrap()
    };

    let call = centre.expect(201, r#"POST calls {"to":["101510002"]}"#).await;
    let mut wanted = read_until(&mut events, r#""state":"connected""#).await;
    centre.expect(204, &format!("DELETE calls/{}", id_of(&call))).await;
    wanted.extend(read_until(&mut events, r#""state":"ended""#).await);
    wanted.retain(|event| event["type"] == "call.updated");
    assert!(wanted.len() >= 3);

    assert_eq!(answer(&mut posts, 204).await, wanted[0]);
    for status in [500, 404, 503, 307] {
        assert_eq!(answer(&mut posts, status).await, wanted[1]);
    }
    read_until(&mut events, "webhook_failing").await;
    let failing = centre.expect(200, &format!("GET {path}")).await;
    assert!(failing["error"].as_str().unwrap().contains("redirect") && failing.get("secret").is_none());
    assert_eq!(answer(&mut posts, 200).await, wanted[1]);
    read_until(&mut events, "alarm.removed").await;
    // Left unanswered, so that no retry races with the change.
    let unanswered = posts.recv().await.unwrap();
    centre.expect(200, &format!("PUT {path} {}", json!({"url": url, "types": ["call"]}))).await;
    centre.stop().await;
    drop(unanswered);

    let centre = Centre::start(folder.path(), &listener).await;
    let distrusts = async {
        while !centre.expect(200, &format!("GET {path}")).await["error"].to_string().contains("UnknownIssuer")
        {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    tokio::time::timeout(PATIENCE, distrusts).await.unwrap();
    centre.expect(200, &format!("PUT {path} {settings}")).await;
    for event in &wanted[2..] {
        assert_eq!(answer(&mut posts, 200).await, *event);
    }
    centre.expect(204, &format!("DELETE {path}")).await;
    centre.expect(404, &format!("DELETE {path}")).await;
    centre.stop().await;
}
