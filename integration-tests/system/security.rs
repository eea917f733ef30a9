//! Accounts, roles and the partition between organisations. Fire is organisation 1, and the police are 3.

mod partition;
mod sessions;
mod walk;

use reqwest::{Method, RequestBuilder, Response};
use serde_json::{Value, json};

use crate::harness::{Api, System};

const INTRUSIVE: [&str; 3] = ["ambience_listening", "intrusion", "remote_clearing"];
const PASSWORD: &str = "a long phrase for this test";

/// Makes a token, and gives a client that holds it.
async fn holder(system: &System, terms: Value) -> Api {
    Api::new(&system.centre.url, system.centre.post("/api/v1/tokens", terms).await["token"].as_str().unwrap())
}

/// Every right, in one organisation.
async fn chief(system: &System, name: &str, organisation: u8) -> Api {
    let terms =
        json!({"name": name, "role": "administrator", "allow": INTRUSIVE, "organisations": [organisation]});
    holder(system, terms).await
}

fn stranger(centre: &Api, method: Method, path: &str) -> RequestBuilder {
    reqwest::Client::builder().no_proxy().build().unwrap().request(method, format!("{}{path}", centre.url))
}

async fn answer(request: RequestBuilder) -> (u16, String) {
    let response = request.send().await.unwrap();
    (response.status().as_u16(), response.text().await.unwrap())
}

fn cookie_of(response: &Response) -> String {
    response.headers()["set-cookie"].to_str().unwrap().split(';').next().unwrap().to_owned()
}

/// All that a stream has sent when `wanted` comes.
async fn read_until(stream: &mut Response, wanted: &str) -> String {
    let mut bytes = Vec::new();
    while !String::from_utf8_lossy(&bytes).contains(wanted) {
        bytes.extend(stream.chunk().await.unwrap().unwrap());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
