//! The limits, on real sockets.

use std::{convert::Infallible, time::Duration};

use axum::{
    Router,
    body::{Body, Bytes},
    http::Uri,
    routing::get,
};
use r6dc_service::tls::Stream;
use serde_json::{Value, json};
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    time::timeout,
};

use super::testing::Port;

const PATIENCE: Duration = Duration::from_secs(60);

async fn port(secure: bool, limits: Value) -> Port {
    let endless =
        async || Body::from_stream(futures_util::stream::repeat(Ok::<_, Infallible>(&[0; 4096][..])));
    let echo = async |uri: Uri, body: Bytes| format!("{uri} {}", body.len());
    let router = Router::new().route("/endless", get(endless)).fallback(echo);
    Port::serve(router, secure, serde_json::from_value(limits).unwrap()).await
}

async fn send(port: &Port, text: &str) -> Stream {
    let mut stream = port.connect().await;
    stream.write_all(text.as_bytes()).await.unwrap();
    stream.flush().await.unwrap();
    stream
}

async fn rest(mut stream: Stream) -> String {
    let mut answer = String::new();
    timeout(PATIENCE, stream.read_to_string(&mut answer)).await.unwrap().unwrap();
    answer
}

async fn post(port: &Port, path: &str, length: usize) -> String {
    let head = format!("POST {path} HTTP/1.1\r\nconnection: close\r\ncontent-length: {length}\r\n\r\n");
    rest(send(port, &(head + &"a".repeat(length))).await).await
}

#[track_caller]
fn assert_answer(answer: String, status: u16, text: &str) {
    assert!(answer.starts_with(&format!("HTTP/1.1 {status}")) && answer.contains(text), "{answer}");
}

#[tokio::test]
async fn a_long_body_is_refused_even_while_it_is_still_being_sent() {
    let port = port(false, json!({})).await;
    assert_answer(post(&port, "/a", 65_536).await, 200, "/a 65536");
    assert_answer(post(&port, "/a", 65_537).await, 413, "limit of 65536 bytes");
    assert_answer(post(&port, "/a", 8 << 20).await, 413, "too_large");
    assert_answer(post(&port, "/api/v1/directory/import", 8 << 20).await, 200, "8388608");
    let chunked =
        format!("POST /a HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n10001\r\n{}\r\n", "a".repeat(65_537));
    assert_answer(rest(send(&port, &chunked).await).await, 413, "too_large");
}

#[tokio::test]
async fn a_slow_head_and_a_slow_body_lose_their_connection() {
    let impatient = port(false, json!({"idle_timeout": 0.1})).await;
    assert_eq!(rest(send(&impatient, "GET /a HT").await).await, "");
    let port = port(false, json!({"body_timeout": 0.1})).await;
    assert_answer(
        rest(send(&port, "POST /a HTTP/1.1\r\ncontent-length: 9\r\n\r\n1").await).await,
        408,
        "too_slow",
    );
}

#[tokio::test]
async fn a_client_that_stops_reading_loses_its_seat() {
    let port = port(false, json!({"connections": 1, "idle_timeout": 1})).await;
    let mut stalled = send(&port, "GET /endless HTTP/1.1\r\n\r\n").await;
    stalled.read_u8().await.unwrap();
    let freed = async {
        while !post(&port, "/a", 0).await.starts_with("HTTP/1.1 200") {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    };
    timeout(PATIENCE, freed).await.unwrap();
}

#[tokio::test]
async fn past_the_limits_an_emergency_command_still_passes() {
    let full = port(true, json!({"connections": 1})).await;
    let mut seated = send(&full, "GET /endless HTTP/1.1\r\n\r\n").await;
    seated.read_u8().await.unwrap();
    assert_answer(post(&full, "/api/v1/calls", 2).await, 503, "limit of 1 connections");

    let busy = port(false, json!({"requests_per_second": 1})).await;
    let flood = "GET /a HTTP/1.1\r\n\r\n".repeat(200) + "GET /a HTTP/1.1\r\nconnection: close\r\n\r\n";
    let answers = rest(send(&busy, &flood).await).await;
    assert!(answers.matches("200 OK").count() >= 10 && answers.contains("retry-after: 1"));
    assert!(answers.contains("429 Too Many") && answers.contains("limit of 1 requests a second"));

    for path in ["/api/v1/emergencies/e1/accept", "/dispatch/api/v1/emergency-channels", "/healthz"] {
        for port in [&full, &busy, &busy] {
            assert_answer(post(port, path, 2).await, 200, " 2");
        }
    }
}

#[tokio::test]
async fn the_tls_port_sets_its_policies_and_explains_itself_to_plain_http() {
    let port = port(true, json!({})).await;
    for header in ["strict-transport-security: max-age", "content-security-policy: default-src 'none'"] {
        assert_answer(post(&port, "/", 0).await, 200, header);
    }
    assert_answer(post(&Port { tls: None, ..port }, "/", 0).await, 400, "https://");
}

#[tokio::test]
async fn the_prefix_is_taken_off_whole_or_not_at_all() {
    let port = port(false, json!({})).await;
    assert_answer(post(&port, "/dispatch/a?b=c", 0).await, 200, "\n/a?b=c 0");
    assert_answer(post(&port, "/dispatcher", 0).await, 200, "\n/dispatcher 0");
    assert_answer(post(&port, "/dispatch?b", 0).await, 307, "location: /dispatch/?b");
}
