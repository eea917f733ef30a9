//! A dispatcher on the position socket.

use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::{net::TcpStream, time};
use tokio_tungstenite::{
    MaybeTlsStream, WebSocketStream, connect_async,
    tungstenite::{Message, client::IntoClientRequest},
};

use super::{Api, Clip, PATIENCE, eventually, fits};

const FRAME_SAMPLES: usize = 160;

pub struct Position {
    socket: WebSocketStream<MaybeTlsStream<TcpStream>>,
    frames_sent: u32,
    /// Text messages that no test has asked for yet.
    inbox: Vec<Value>,
    /// The left ear, which plays the selected channels.
    selected: Vec<i16>,
}

impl Position {
    pub async fn open(centre: &Api) -> Self {
        let url = format!("{}/api/v1/position", centre.url.replacen("http", "ws", 1));
        let mut request = url.into_client_request().unwrap();
        request.headers_mut().insert("authorization", format!("Bearer {}", centre.token).parse().unwrap());
        let (socket, _) = connect_async(request).await.unwrap();
        Self { socket, frames_sent: 0, inbox: Vec::new(), selected: Vec::new() }
    }

    /// Monitors and selects a talkgroup or a call, and waits until a gate is in it.
    pub async fn join(&mut self, channel: &str) {
        self.send(json!({"type": "monitor", "channel": channel, "on": true})).await;
        self.send(json!({"type": "select", "channels": [channel]})).await;
        self.monitoring(channel, true).await;
    }

    pub async fn monitoring(&mut self, channel: &str, on: bool) {
        self.receives(json!({"type": "monitoring", "channel": channel, "on": on})).await;
    }

    /// Speaks from the moment of the permit, and lets go with the last frame.
    pub async fn say(&mut self, channel: &str, clip: &Clip) {
        self.take_floor(channel).await;
        self.speak(&clip.samples).await;
        self.let_go(channel).await;
    }

    pub async fn let_go(&mut self, channel: &str) {
        self.send(json!({"type": "ptt", "channel": channel, "on": false})).await;
        self.receives(json!({"type": "floor", "channel": channel, "state": "released"})).await;
    }

    pub async fn take_floor(&mut self, channel: &str) {
        self.send(json!({"type": "ptt", "channel": channel, "on": true})).await;
        self.receives(json!({"type": "floor", "channel": channel, "state": "granted"})).await;
    }

    /// In real time.
    pub async fn speak(&mut self, speech: &[i16]) {
        let mut clock = time::interval(Duration::from_millis(20));
        for samples in speech.chunks(FRAME_SAMPLES) {
            let mut frame = self.frames_sent.to_le_bytes().to_vec();
            frame.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
            frame.resize(4 + 2 * FRAME_SAMPLES, 0);
            self.frames_sent += 1;
            clock.tick().await;
            self.socket.send(Message::binary(frame)).await.unwrap();
        }
    }

    /// Waits until the selected channels have played the whole clip, and gives all that they played.
    pub async fn hears(&mut self, clip: &Clip) -> Vec<i16> {
        eventually("the dispatcher to hear the clip", async || {
            self.read().await;
            clip.find_in(&self.selected)
        })
        .await;
        std::mem::take(&mut self.selected)
    }

    pub async fn send(&mut self, message: Value) {
        self.socket.send(Message::text(message.to_string())).await.unwrap();
    }

    /// Waits for a message that has these fields, and forgets those before it.
    pub async fn receives(&mut self, fields: Value) {
        let index = eventually(&fields.to_string(), async || {
            self.read().await;
            self.inbox
                .iter()
                .position(|message| fits(message, &fields))
                .ok_or_else(|| json!(self.inbox).to_string())
        })
        .await;
        self.inbox.drain(..=index);
    }

    /// What the selected channels have played since the last time.
    pub async fn heard(&mut self) -> Vec<i16> {
        self.read().await;
        std::mem::take(&mut self.selected)
    }

    pub async fn gets_cut_off(mut self) {
        let end = async { while let Some(Ok(_)) = self.socket.next().await {} };
        time::timeout(PATIENCE, end).await.expect("the position stayed open");
    }

    /// Takes what has arrived.
    async fn read(&mut self) {
        while let Ok(message) = time::timeout(Duration::from_millis(1), self.socket.next()).await {
            match message.expect("the centre closed the position").unwrap() {
                Message::Text(text) => {
                    self.inbox.push(serde_json::from_str(&text).unwrap());
                    self.inbox.retain(|message| message["type"] != "ping");
                }
                Message::Binary(frame) => {
                    assert_eq!(frame.len(), 4 + 4 * FRAME_SAMPLES);
                    self.selected
                        .extend(frame[4..].chunks(4).map(|pair| i16::from_le_bytes([pair[0], pair[1]])));
                }
                _ => {}
            }
        }
    }
}
