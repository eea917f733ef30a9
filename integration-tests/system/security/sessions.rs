//! Signing in, revocation and the audit log, through the API and the command line.

use std::{
    io::Write,
    process::{Command, Output, Stdio},
};

use reqwest::Method;
use serde_json::{Value, json};
use tokio_tungstenite::{connect_async, tungstenite::client::IntoClientRequest};

use super::{PASSWORD, answer, cookie_of, stranger};
use crate::harness::{Api, Part, Position, System};

const SESSION: &str = "/api/v1/session";

async fn centre_alone() -> System {
    let mut system = System::new().await;
    system.start(Part::Centre).await;
    system
}

fn run(system: &System, arguments: &str, input: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_r6dc"));
    command.args(arguments.split(' ')).arg("--config").arg(system.config(Part::Centre));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap()
}

fn succeed(system: &System, arguments: &str, input: &str) -> String {
    let output = run(system, arguments, input);
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

#[tokio::test]
async fn a_user_signs_in_with_a_cookie_that_only_our_own_page_can_use() {
    let system = centre_alone().await;
    let centre = &system.centre;
    assert_eq!(centre.get("/api/v1/users").await["items"], json!([]));
    let add = "user add Desk1 --role dispatcher --organisations 1,2 --allow intrusion";
    assert!(String::from_utf8_lossy(&run(&system, add, "short\n").stderr).contains("12 to 256"));
    succeed(&system, add, &format!("{PASSWORD}\r\n"));
    let sign_in = |password| {
        stranger(centre, Method::POST, SESSION).json(&json!({"name": "desk1", "password": password}))
    };
    assert_eq!(answer(sign_in(PASSWORD).header("origin", "https://elsewhere.example")).await.0, 403);
    let response = sign_in(PASSWORD).send().await.unwrap();
    assert!(response.headers()["set-cookie"].to_str().unwrap().ends_with("; HttpOnly; SameSite=Strict"));
    let (cookie, session) = (cookie_of(&response), response.json::<Value>().await.unwrap());
    assert_eq!(session["organisations"], json!([1, 2]));
    assert_eq!(session["rights"], json!(["view", "listen", "talk", "dispatch", "replay", "intrusion"]));
    let page = |method, path| {
        let request = stranger(centre, method, path).header("cookie", format!("other=1; {cookie}"));
        request.header("origin", &centre.url).header("x-csrf-token", session["csrf_token"].as_str().unwrap())
    };
    assert_eq!(answer(page(Method::PUT, "/api/v1/preferences").body(r#"{"a":1}"#)).await.0, 204);
    assert_eq!(answer(page(Method::GET, "/api/v1/preferences")).await.1, r#"{"a":1}"#);
    assert_eq!(centre.get("/api/v1/preferences").await, json!({}));

    for (origin, opens) in
        [(None, false), (Some("http://127.0.0.1:1"), false), (Some(centre.url.as_str()), true)]
    {
        let mut request = format!("{}/api/v1/position", centre.url.replacen("http", "ws", 1))
            .into_client_request()
            .unwrap();
        request.headers_mut().insert("cookie", cookie.parse().unwrap());
        request.headers_mut().extend(origin.map(|it| (reqwest::header::ORIGIN, it.parse().unwrap())));
        assert_eq!(connect_async(request).await.is_ok(), opens, "{origin:?}");
    }

    let stream = page(Method::GET, "/api/v1/events").send().await.unwrap().error_for_status().unwrap();
    let change = |current| {
        page(Method::PUT, "/api/v1/password")
            .json(&json!({"current": current, "password": "another long phrase"}))
    };
    assert_eq!(answer(change("wrong")).await.0, 403);
    let renewed = cookie_of(&change(PASSWORD).send().await.unwrap());
    stream.text().await.unwrap();
    assert_eq!(answer(page(Method::GET, SESSION)).await.0, 401);
    assert_eq!(answer(stranger(centre, Method::GET, SESSION).header("cookie", renewed)).await.0, 200);

    // The wrong password above was the first of five failures.
    for status in [401, 401, 401, 401, 429] {
        assert_eq!(answer(sign_in(PASSWORD)).await.0, status);
    }
    let log = succeed(&system, "audit show", "");
    assert!(log.contains("PUT /password") && !log.contains("phrase") && !log.contains("wrong"), "{log}");
}

#[tokio::test]
async fn a_token_revoked_on_the_command_line_loses_its_socket_and_stream_and_all_is_audited() {
    let system = centre_alone().await;
    let token = succeed(&system, "token add cad --role administrator --organisations all", "");
    let cad = Api::new(&system.centre.url, &token);
    cad.post("/api/v1/messages", json!({"to": "101510001", "text": "Return"})).await;
    cad.refuses("/api/v1/intrusions", json!({"caller": "101510001"})).await;
    cad.request(Method::GET, "/api/v1/channels/main-tg-101/replay").send().await.unwrap();
    let streams =
        [cad.send(Method::GET, "/api/v1/events").await, cad.send(Method::GET, "/api/v1/trace").await];
    let position = Position::open(&cad).await;

    succeed(&system, "token revoke cad", "");
    position.gets_cut_off().await;
    for stream in streams {
        stream.text().await.unwrap();
    }
    assert_eq!(answer(cad.request(Method::GET, SESSION)).await.0, 401);
    for entry in [
        json!({"by": null, "action": "token add"}),
        json!({"by": "cad", "from": "127.0.0.1", "action": "POST /messages", "details": {"status": 202, "body": {"text": "Return"}}}),
        json!({"by": "cad", "action": "POST /intrusions", "details": {"status": 403}}),
        json!({"by": "cad", "action": "GET /channels/main-tg-101/replay"}),
        json!({"by": null, "action": "token revoke"}),
    ] {
        system.centre.lists("/api/v1/audit", "items", entry).await;
    }
    let verdict = system.centre.get("/api/v1/audit/verify").await;
    let head = verdict["head"].as_str().unwrap();
    assert!(
        verdict["fault"].is_null()
            && succeed(&system, &format!("audit verify --head {head}"), "").starts_with("entries:")
    );
    assert_eq!(run(&system, "audit verify --head 00", "").status.code(), Some(1));
}
