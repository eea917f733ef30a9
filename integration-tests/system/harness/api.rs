//! Clients of the centre's API and of the simulator's.

use reqwest::{Client, Method, RequestBuilder, Response};
use serde_json::Value;

use super::{Clip, PATIENCE, audio, eventually};

#[derive(Clone)]
pub struct Api {
    pub url: String,
    pub token: String,
    client: Client,
}

impl Api {
    pub fn new(url: &str, token: &str) -> Self {
        let client =
            Client::builder().no_proxy().pool_max_idle_per_host(0).timeout(PATIENCE).build().unwrap();
        Self { url: url.to_owned(), token: token.to_owned(), client }
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.request(method, format!("{}{path}", self.url)).bearer_auth(&self.token)
    }

    pub async fn get(&self, path: &str) -> Value {
        self.send(Method::GET, path).await.json().await.unwrap()
    }

    pub async fn post(&self, path: &str, body: Value) -> Value {
        accepted(self.request(Method::POST, path).json(&body)).await.json().await.unwrap()
    }

    /// Makes a request without a body, which must succeed.
    pub async fn send(&self, method: Method, path: &str) -> Response {
        accepted(self.request(method, path)).await
    }

    /// Waits until the document at `path` meets a condition, even if the server has yet to start.
    pub async fn until(&self, what: &str, path: &str, holds: impl Fn(&Value) -> bool) -> Value {
        let fetch = async || self.request(Method::GET, path).send().await?.json::<Value>().await;
        eventually(what, async || match fetch().await {
            Ok(document) if holds(&document) => Ok(document),
            Ok(document) => Err(document.to_string()),
            Err(error) => Err(error.to_string()),
        })
        .await
    }

    pub async fn state(&self, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
        self.until(what, "/api/v1/state", holds).await
    }

    /// Waits for a call to reach a state, and gives the call.
    pub async fn call_is(&self, id: &str, state: &str) -> Value {
        self.until(state, &format!("/api/v1/calls/{id}"), |call| call["state"] == state).await
    }
}

async fn accepted(request: RequestBuilder) -> Response {
    let response = request.send().await.unwrap();
    let (status, url) = (response.status(), response.url().clone());
    assert!(status.is_success(), "{url}: {status}: {}", response.text().await.unwrap());
    response
}

/// The user of one simulated radio.
pub struct Radio {
    pub simulator: Api,
    pub address: String,
    /// The centre's name for the talkgroup that it has selected.
    pub channel: String,
}

impl Radio {
    /// `call`, `answer` or `hangup`.
    pub async fn press(&self, button: &str) {
        self.simulator.send(Method::POST, &self.path(button)).await;
    }

    pub async fn say(&self, clip: &Clip) {
        accepted(self.simulator.request(Method::POST, &self.path("talk")).body(clip.wav.clone())).await;
    }

    /// What the loudspeaker played since the last time.
    pub async fn heard(&self) -> Vec<i16> {
        audio::samples(&self.simulator.send(Method::GET, &self.path("heard")).await.bytes().await.unwrap())
    }

    /// Waits until the loudspeaker has played the whole clip, and gives all that it played.
    pub async fn hears(&self, clip: &Clip) -> Vec<i16> {
        let mut heard = Vec::new();
        eventually("the radio to hear the clip", async || {
            heard.extend(self.heard().await);
            clip.find_in(&heard)
        })
        .await;
        heard
    }

    fn path(&self, last: &str) -> String {
        format!("/radios/{}/{last}", self.address)
    }
}
