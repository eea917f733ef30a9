//! The simulator's control API, through which the cases work radios and cause faults.

use std::time::Duration;

use r6dc_r6::i1::FRAME_PERIOD;
use r6dc_swmi::wav;
use r6dc_tetrapol::{Address, CellId, Talkgroup};
use reqwest::{Client, RequestBuilder, StatusCode};
use serde::Deserialize;
use serde_json::Value;
use tokio::time::{Instant, sleep};

use super::{Simulator, dps};
use crate::{
    RunError,
    case::{Outcome, Stop},
};

/// How many frames a radio says.
const UTTERANCE: usize = 30;

#[derive(Debug, Clone, Deserialize)]
pub struct Radio {
    pub address: Address,
    pub service: String,
    pub cell: CellId,
    pub registered: bool,
    #[serde(default)]
    pub pabx: bool,
    pub talkgroup: Option<Talkgroup>,
}

#[derive(Debug, Clone)]
pub struct Radios {
    client: Client,
    simulator: Simulator,
    patience: Duration,
    pub all: Vec<Radio>,
}

impl Radios {
    pub async fn open(simulator: &Simulator, patience: Duration) -> Result<Self, RunError> {
        let unusable = |why: &dyn std::fmt::Display| {
            RunError::Setup(format!("cannot use the simulator at {}: {why}", simulator.url))
        };
        let client =
            Client::builder().no_proxy().timeout(patience).build().map_err(|error| unusable(&error))?;
        let mut this = Self { client, simulator: simulator.clone(), patience, all: Vec::new() };
        let mut list =
            this.get("/radios").await.map_err(|(Stop::Fail(why) | Stop::Skip(why))| unusable(&why))?;
        this.all = serde_json::from_value(list.get_mut("items").map(Value::take).unwrap_or_default())
            .map_err(|_| unusable(&"its answer is not a list of radios"))?;
        this.all.retain(|radio| radio.registered);
        Ok(this)
    }

    pub async fn get(&self, path: &str) -> Outcome<Value> {
        let body = self.ask(path, self.client.get(self.url(path))).await?;
        serde_json::from_slice(&body).map_err(|_| Stop::Fail(format!("the answer to {path} is not JSON")))
    }

    pub async fn post(&self, path: &str, body: &Value) -> Outcome {
        self.ask(path, self.client.post(self.url(path)).json(body)).await.map(drop)
    }

    pub async fn set(&self, radio: Address, settings: &Value) -> Outcome {
        let path = format!("/radios/{radio}");
        self.ask(&path, self.client.patch(self.url(&path)).json(settings)).await.map(drop)
    }

    /// Gives the fault's id.
    pub async fn start_fault(&self, fault: &Value) -> Outcome<String> {
        let body = self.ask("/faults", self.client.post(self.url("/faults")).json(fault)).await?;
        let started: Value = serde_json::from_slice(&body).unwrap_or_default();
        Ok(started["id"].as_str().unwrap_or_default().to_owned())
    }

    pub async fn end_fault(&self, id: &str) -> Outcome {
        let path = format!("/faults/{id}");
        self.ask(&path, self.client.delete(self.url(&path))).await.map(drop)
    }

    pub async fn press(&self, radio: Address, button: &str) -> Outcome {
        let path = format!("/radios/{radio}/{button}");
        self.ask(&path, self.client.post(self.url(&path))).await.map(drop)
    }

    pub async fn talk(&self, radio: Address) -> Outcome {
        let path = format!("/radios/{radio}/talk");
        let file =
            wav::write(&dps::buzz().repeat(UTTERANCE)).map_err(|error| Stop::Fail(error.to_string()))?;
        self.ask(&path, self.client.post(self.url(&path)).body(file)).await.map(drop)
    }

    /// Whether the radio's loudspeaker played speech since this was last asked.
    pub async fn heard(&self, radio: Address) -> Outcome<bool> {
        let path = format!("/radios/{radio}/heard");
        let file = self.ask(&path, self.client.get(self.url(&path))).await?;
        Ok(wav::read(&file).is_ok_and(|samples| dps::is_loud(&samples)))
    }

    pub async fn hears(&self, radio: Address) -> Outcome {
        let deadline = Instant::now() + self.patience;
        while !self.heard(radio).await? {
            if Instant::now() >= deadline {
                return Err(Stop::mismatch(format_args!("speech at radio {radio}"), "silence"));
            }
            sleep(4 * FRAME_PERIOD).await;
        }
        Ok(())
    }

    /// Waits until what `path` gives is as `what` says.
    pub async fn until(&self, path: &str, what: &str, holds: impl Fn(&Value) -> bool) -> Outcome {
        let deadline = Instant::now() + self.patience;
        loop {
            let state = self.get(path).await?;
            if holds(&state) {
                return Ok(());
            }
            if Instant::now() >= deadline {
                return Err(Stop::mismatch(format_args!("{what} at {path}"), state));
            }
            sleep(FRAME_PERIOD).await;
        }
    }

    pub async fn in_call(&self, radio: Address) -> Outcome {
        self.until(&format!("/radios/{radio}"), "a connected call", |state| {
            state["call"]["state"] == "connected"
        })
        .await
    }

    pub async fn idle(&self, radio: Address) -> Outcome {
        let idle =
            |state: &Value| state["call"].is_null() && state["queued"] == 0 && state["registered"] == true;
        self.until(&format!("/radios/{radio}"), "a registered radio without a call", idle).await
    }

    fn url(&self, path: &str) -> String {
        format!("{}{path}", self.simulator.url.trim_end_matches('/'))
    }

    async fn ask(&self, path: &str, request: RequestBuilder) -> Outcome<Vec<u8>> {
        let broken = |error: reqwest::Error| {
            let cause = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
            Stop::Fail(format!("no answer to {path}: {}", cause.last().unwrap_or(&error)))
        };
        let response = request.bearer_auth(&self.simulator.token).send().await.map_err(broken)?;
        let status = response.status();
        let body = response.bytes().await.map_err(broken)?;
        if status.is_success() {
            return Ok(body.into());
        }
        let problem: Value = serde_json::from_slice(&body).unwrap_or_default();
        let why = format!(
            "the simulator answered {path} with {status}: {}",
            problem["detail"].as_str().unwrap_or("")
        );
        // A simulator that runs apart from the DAC cannot cause the DAC's faults.
        Err(if status == StatusCode::NOT_FOUND || path == "/faults" {
            Stop::Skip(why)
        } else {
            Stop::Fail(why)
        })
    }
}
