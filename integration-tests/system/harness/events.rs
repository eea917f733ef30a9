//! A client of the centre's event stream.

use reqwest::{Method, Response};
use serde_json::Value;

use super::Api;

pub struct Events(Response, Vec<u8>);

impl Events {
    pub async fn open(centre: &Api, query: &str) -> Self {
        Self(centre.send(Method::GET, &format!("/api/v1/events?{query}")).await, Vec::new())
    }

    pub async fn next(&mut self) -> Value {
        loop {
            while let Some(end) = self.1.iter().position(|&byte| byte == b'\n') {
                if let Some(data) = self.1.drain(..=end).as_slice().strip_prefix(b"data: ") {
                    return serde_json::from_slice(data).unwrap();
                }
            }
            self.1.extend(self.0.chunk().await.unwrap().unwrap());
        }
    }
}
