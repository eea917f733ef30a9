//! A radio's user, on the simulator's API.

use reqwest::Method;
use serde_json::{Value, json};

use super::{Api, Clip, api::accepted, audio, eventually, fits};

/// The user of one simulated radio.
pub struct Radio {
    pub simulator: Api,
    pub address: String,
    /// The centre's name for the talkgroup that it has selected.
    pub channel: String,
}

impl Radio {
    /// Waits until its state has these fields.
    pub async fn shows(&self, fields: Value) -> Value {
        self.simulator.shows(&format!("/radios/{}", self.address), fields).await
    }

    /// Waits until it is registered and in no call: the end of one reaches it later than the centre.
    pub async fn is_idle(&self) {
        self.shows(json!({"registered": true, "call": null})).await;
    }

    /// Places a call as soon as it is idle.
    pub async fn calls(&self, call: Value) {
        self.is_idle().await;
        self.does("call", call).await;
    }

    /// Selects a group or a channel, once its cell has told it of that.
    pub async fn selects(&self, selection: Value) {
        eventually("the radio to know the channel", async || {
            let request = self.simulator.request(Method::POST, &self.path("select")).json(&selection);
            let answer = request.send().await.unwrap();
            if answer.status().is_success() { Ok(()) } else { Err(answer.text().await.unwrap()) }
        })
        .await;
    }

    pub async fn set(&self, settings: Value) {
        self.simulator.ask(Method::PATCH, &format!("/radios/{}", self.address), settings).await;
    }

    /// Uses a button that takes a body.
    pub async fn does(&self, button: &str, body: Value) {
        self.simulator.post(&self.path(button), body).await;
    }

    pub async fn receives(&self, message: Value) {
        self.simulator.lists(&self.path("messages"), "items", message).await;
    }

    pub async fn count_of(&self, message: Value) -> usize {
        let list = self.simulator.get(&self.path("messages")).await;
        list["items"].as_array().unwrap().iter().filter(|item| fits(item, &message)).count()
    }

    pub async fn heard_nothing(&self) -> bool {
        self.heard().await.iter().all(|&sample| sample == 0)
    }

    /// Uses a button that takes no body.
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
