//! The HTTP API of a centre or of a simulator.

use std::net::SocketAddr;

use anyhow::{Result, ensure};
use reqwest::{Client, Method, RequestBuilder, Response};
use serde_json::Value;
use tokio_tungstenite::tungstenite::{ClientRequestBuilder, Message, protocol::WebSocketConfig};

pub const TOKEN: &str = "a-token-for-the-benchmark";

pub struct Api {
    client: Client,
    pub address: SocketAddr,
    prefix: &'static str,
}

impl Api {
    pub fn centre(address: SocketAddr) -> Result<Self> {
        Ok(Self { prefix: "/api/v1", ..Self::simulator(address)? })
    }

    pub fn simulator(address: SocketAddr) -> Result<Self> {
        Ok(Self { client: Client::builder().no_proxy().build()?, address, prefix: "" })
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client
            .request(method, format!("http://{}{}/{path}", self.address, self.prefix))
            .bearer_auth(TOKEN)
    }

    pub async fn get(&self, path: &str) -> Result<Value> {
        Ok(send(self.request(Method::GET, path)).await?.json().await?)
    }

    pub async fn post(&self, path: &str, body: Value) -> Result<Value> {
        Ok(send(self.request(Method::POST, path).json(&body)).await?.json().await?)
    }

    pub fn position_request(&self) -> Result<ClientRequestBuilder> {
        let url = format!("ws://{}{}/position", self.address, self.prefix).parse()?;
        Ok(ClientRequestBuilder::new(url).with_header("authorization", format!("Bearer {TOKEN}")))
    }
}

pub async fn send(request: RequestBuilder) -> Result<Response> {
    let answer = request.send().await?;
    ensure!(answer.status().is_success(), "{}: {}", answer.url().path().to_owned(), answer.text().await?);
    Ok(answer)
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// The read buffer is cleared for each read, so it is kept small.
pub fn socket_config() -> Option<WebSocketConfig> {
    Some(WebSocketConfig::default().read_buffer_size(4096))
}

pub fn text(message: Value) -> Message {
    Message::text(message.to_string())
}
