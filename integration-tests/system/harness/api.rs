//! Clients of the centre's API and of the simulator's.

use reqwest::{Client, Method, RequestBuilder, Response};
use serde_json::Value;

use super::{PATIENCE, eventually, find, fits};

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
        self.ask(Method::POST, path, body).await
    }

    /// Makes a request that must succeed. An empty answer is null.
    pub async fn ask(&self, method: Method, path: &str, body: Value) -> Value {
        let answer = accepted(self.request(method, path).json(&body)).await.bytes().await.unwrap();
        if answer.is_empty() { Value::Null } else { serde_json::from_slice(&answer).unwrap() }
    }

    /// Posts what must be refused with a reason, and gives the problem.
    pub async fn refuses(&self, path: &str, body: Value) -> Value {
        let response = self.request(Method::POST, path).json(&body).send().await.unwrap();
        let (status, problem) = (response.status(), response.json::<Value>().await.unwrap());
        assert!(status.as_u16() >= 400 && problem["detail"].is_string(), "{path}: {status}: {problem}");
        problem
    }

    pub async fn delete(&self, path: &str) {
        self.send(Method::DELETE, path).await;
    }

    /// Waits until the document at `path` has these fields.
    pub async fn shows(&self, path: &str, fields: Value) -> Value {
        self.until(&format!("{fields} at {path}"), path, |document| fits(document, &fields)).await
    }

    /// Waits until a list of the document has an item with these fields, and gives the item.
    pub async fn lists(&self, path: &str, list: &str, fields: Value) -> Value {
        let what = format!("{fields} among the {list}");
        let document = self.until(&what, path, |document| find(&document[list], &fields).is_some()).await;
        find(&document[list], &fields).unwrap().clone()
    }

    /// The same for a list of the centre's state.
    pub async fn has(&self, list: &str, fields: Value) -> Value {
        self.lists("/api/v1/state", list, fields).await
    }

    pub async fn lacks(&self, list: &str, fields: Value) {
        self.state(&format!("no {fields} among the {list}"), |state| find(&state[list], &fields).is_none())
            .await;
    }

    /// Waits until the first network has a gate with these fields, and gives the gate.
    pub async fn gate(&self, fields: Value) -> Value {
        let gate = |state: &Value| find(&state["networks"][0]["gates"], &fields).cloned();
        gate(&self.state(&format!("the gate {fields}"), |state| gate(state).is_some()).await).unwrap()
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

pub(super) async fn accepted(request: RequestBuilder) -> Response {
    let response = request.send().await.unwrap();
    let (status, url) = (response.status(), response.url().clone());
    assert!(status.is_success(), "{url}: {status}: {}", response.text().await.unwrap());
    response
}
