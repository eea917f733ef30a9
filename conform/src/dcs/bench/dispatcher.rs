//! What a case does as a dispatcher, and what it reads in the centre's state.

use std::time::Duration;

use r6dc_r6::i3::{Cause, CauseFamily, DcsMessage, GateId};
use r6dc_tetrapol::{Address, CallPriority, GroupCall, GroupId};
use reqwest::{Method, StatusCode};
use serde_json::{Value, json};
use tokio::time::{Instant, sleep};

use super::Bench;
use crate::{
    case::{Outcome, Stop},
    dcs::{
        centre::{Api, holds},
        region::{LINE_A, gate_address, talkgroup},
        require,
    },
};

const POLL: Duration = Duration::from_millis(25);
/// The routes that may act on any network. The centre may have others, so ours is always named.
const NEED_NETWORK: [&str; 6] =
    ["calls", "intrusions", "clearings", "open-channels", "emergency-channels", "messages"];

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn id_of(object: &Value) -> String {
    object["id"].as_str().unwrap_or_default().into()
}

impl Bench {
    fn api(&self) -> Outcome<Api> {
        self.api.clone().ok_or_else(|| Stop::skip("it needs a dispatcher: give --api-url and --token"))
    }

    /// Starts a case that needs a dispatcher: the link is up, and these gates are in service and idle.
    pub async fn attend(&mut self, gates: &[GateId]) -> Outcome {
        self.api()?;
        self.with_gates(gates).negotiate().await?;
        let gate = |id: &GateId| json!({"address": gate_address(*id), "registered": true});
        let mut wanted: Vec<_> = gates.iter().map(gate).collect();
        wanted.push(json!({"address": gate_address(LINE_A)}));
        let wanted = json!({"link": "up", "gates": wanted});
        self.network = self
            .watch("state", "the link up, and every gate idle", |state| {
                let network = items(&state["networks"]).find(|network| holds(network, &wanted))?;
                let busy = holds(network, &json!({"gates": [{"registered": true, "state": "busy"}]}));
                (!busy).then(|| network["id"].clone())
            })
            .await?;
        self.heard.clear();
        Ok(())
    }

    /// Reads `path` until `found` finds something in it.
    async fn watch<T>(&mut self, path: &str, what: &str, found: impl Fn(&Value) -> Option<T>) -> Outcome<T> {
        let deadline = Instant::now() + self.patience;
        loop {
            let value = self.get(path).await?;
            if let Some(found) = found(&value) {
                return Ok(found);
            }
            if Instant::now() > deadline {
                let shown: String = value.to_string().chars().take(700).collect();
                return Err(self.overdue(&format!("/{path} to show {what}\nit shows: {shown}")));
            }
            self.during(sleep(POLL)).await?;
        }
    }

    pub async fn get(&mut self, path: &str) -> Outcome<Value> {
        self.command(Method::GET, path, Value::Null).await
    }

    /// Waits until the object at `path` holds `pattern`.
    pub async fn sees(&mut self, path: &str, pattern: Value) -> Outcome {
        self.watch(path, &pattern.to_string(), |value| holds(value, &pattern).then_some(())).await
    }

    /// Waits for an object that holds `pattern` in a list of the state, and gives its path.
    pub async fn find(&mut self, list: &str, mut pattern: Value) -> Outcome<String> {
        pattern[if list == "networks" { "id" } else { "network" }] = self.network.clone();
        let found = |state: &Value| items(&state[list]).find(|item| holds(item, &pattern)).map(id_of);
        let id = self.watch("state", &format!("in {list}: {pattern}"), found).await?;
        Ok(format!("{list}/{id}"))
    }

    /// Waits until the object at `path`, as the state lists it, holds `pattern`.
    pub async fn shows(&mut self, path: &str, mut pattern: Value) -> Outcome {
        let (list, id) = path.split_once('/').unwrap_or_default();
        pattern["id"] = id.into();
        self.find(list, pattern).await.map(drop)
    }

    /// Waits until no object in a list of the state holds `pattern`.
    pub async fn shows_no(&mut self, list: &str, mut pattern: Value) -> Outcome {
        pattern["network"] = self.network.clone();
        let gone = |state: &Value| items(&state[list]).all(|item| !holds(item, &pattern)).then_some(());
        self.watch("state", &format!("in {list} no {pattern}"), gone).await
    }

    pub async fn shows_gate(&mut self, gate: GateId, mut pattern: Value) -> Outcome {
        pattern["id"] = gate.to_string().into();
        self.find("networks", json!({"gates": [pattern]})).await.map(drop)
    }

    /// Both sides hold the gate to be free.
    pub async fn expect_free(&mut self, gate: GateId) -> Outcome {
        self.until(&format!("gate {gate} to be freed"), |dac| dac.is_free(gate).then_some(())).await?;
        self.shows_gate(gate, json!({"state": "free"})).await
    }

    async fn request(&mut self, method: Method, path: &str, mut body: Value) -> Outcome<(StatusCode, Value)> {
        if method == Method::POST && NEED_NETWORK.contains(&path) {
            body["network"] = self.network.clone();
        }
        self.during(self.api()?.request(method, path.into(), body)).await?
    }

    /// A request that must succeed.
    pub async fn command(&mut self, method: Method, path: &str, body: Value) -> Outcome<Value> {
        let (status, answer) = self.request(method.clone(), path, body).await?;
        require!(status.is_success(), "expected: {method} /{path} to succeed\ncame: {status} {answer}");
        Ok(answer)
    }

    /// Gives the id of the object in the answer.
    pub async fn post(&mut self, path: &str, body: Value) -> Outcome<String> {
        Ok(id_of(&self.command(Method::POST, path, body).await?))
    }

    /// Posts to `route`, and gives the path of what it makes in `list`.
    pub async fn make(&mut self, list: &str, route: &str, body: Value) -> Outcome<String> {
        Ok(format!("{list}/{}", self.post(route, body).await?))
    }

    pub async fn act(&mut self, path: &str, action: &str) -> Outcome {
        self.post(&format!("{path}/{action}"), Value::Null).await.map(drop)
    }

    pub async fn delete(&mut self, path: &str) -> Outcome {
        self.command(Method::DELETE, path, Value::Null).await.map(drop)
    }

    pub async fn patch(&mut self, path: &str, change: Value) -> Outcome {
        self.command(Method::PATCH, path, change).await.map(drop)
    }

    /// A request that the centre must turn down, with the network's `cause` if it is given.
    pub async fn is_refused(
        &mut self,
        method: Method,
        path: &str,
        body: Value,
        cause: Option<Cause>,
    ) -> Outcome {
        let (status, answer) = self.request(method.clone(), path, body).await?;
        let wanted = cause.map_or(json!({}), Self::cause);
        let refused = !status.is_success() && ![404, 405, 500].contains(&status.as_u16());
        require!(
            refused && holds(&answer, &wanted),
            "expected: {method} /{path} to be refused {wanted}\ncame: {status} {answer}"
        );
        Ok(())
    }

    /// How the API shows a cause.
    pub fn cause(cause: Cause) -> Value {
        json!({"code": cause, "retry": cause.family() == CauseFamily::Temporary})
    }

    /// The path of a gate or a trunk.
    pub fn path_of(&self, list: &str, id: impl std::fmt::Display) -> String {
        format!("networks/{}/{list}/{id}", self.network.as_str().unwrap_or_default())
    }

    /// The path of a group communication, once it is available.
    pub async fn channel(&mut self, call: GroupCall) -> Outcome<String> {
        let mut pattern = match call {
            GroupCall::Talkgroup(talkgroup) => json!({"kind": "talkgroup", "group": talkgroup.group}),
            GroupCall::OpenChannel(number) => json!({"number": number}),
            GroupCall::Emergency(cell) => json!({"kind": "emergency", "cell": cell}),
        };
        pattern["available"] = true.into();
        self.find("channels", pattern).await
    }

    pub async fn channel_ids(&mut self, calls: &[GroupCall]) -> Outcome<Vec<String>> {
        let mut ids = Vec::new();
        for &call in calls {
            ids.push(self.channel(call).await?.trim_start_matches("channels/").into());
        }
        Ok(ids)
    }

    pub async fn monitor(&mut self, channel: &str, on: bool) -> Outcome {
        let position = match self.position.take() {
            Some(position) => position,
            None => self.during(self.api()?.position()).await??,
        };
        self.position.insert(position).monitor(channel.trim_start_matches("channels/"), on).await
    }

    /// Waits for a gate to take part in `call`.
    pub async fn entered(&mut self, call: GroupCall) -> Outcome<GateId> {
        self.until(&format!("DCS_DEFAULT_CALL_ENTER and DCS_DEFAULT_CALL_RESP for {call}"), |dac| {
            dac.gate_in(call)
        })
        .await
    }

    /// Listens to a group communication, and gives its path and its gate.
    pub async fn join(&mut self, call: GroupCall) -> Outcome<(String, GateId)> {
        let channel = self.channel(call).await?;
        self.monitor(&channel, true).await?;
        let gate = self.entered(call).await?;
        self.shows(&channel, json!({"joined": true})).await?;
        Ok((channel, gate))
    }

    pub async fn join_talkgroup(&mut self, group: GroupId) -> Outcome<(String, GateId)> {
        self.join(talkgroup(group)).await
    }

    /// Asks for a call, and gives its path and the gate that the DCS chose.
    pub async fn dial(&mut self, to: Address) -> Outcome<(String, GateId)> {
        let call = self.make("calls", "calls", json!({"to": [to]})).await?;
        Ok((call, self.take("DCS_OUTGOING_SETUP").await?.gate().unwrap_or(GateId::MIN)))
    }

    /// As [`Self::dial`], and waits for the connection.
    pub async fn call(&mut self, to: Address) -> Outcome<(String, GateId)> {
        let (call, gate) = self.dial(to).await?;
        self.sees(&call, json!({"state": "connected"})).await?;
        Ok((call, gate))
    }

    /// Presents a call, and gives its path once it rings.
    pub async fn ring(&mut self, gate: GateId, caller: Address, priority: CallPriority) -> Outcome<String> {
        self.dac.ring(gate, caller, priority);
        self.find("calls", json!({"state": "ringing", "priority": priority})).await
    }

    pub async fn answer(&mut self, call: &str, gate: GateId) -> Outcome {
        self.act(call, "answer").await?;
        self.expect(DcsMessage::CallAnswer { gate, reference: self.dac.reference(gate) }).await?;
        self.sees(call, json!({"state": "connected"})).await
    }

    /// Ends what the centre would carry over to the next case.
    pub(super) async fn clear_desk(&mut self) -> Outcome {
        if self.link.is_none() || self.network.is_null() {
            return Ok(());
        }
        let state = self.get("state").await?;
        let ours = json!({"network": self.network});
        for list in ["calls", "callbacks", "channels", "emergencies"] {
            for item in items(&state[list]).filter(|item| holds(item, &ours)) {
                let path = format!("{list}/{}", id_of(item));
                match list {
                    "channels" if item["kind"] != "scan" => continue,
                    "emergencies" if item["state"] == "pending" => {
                        self.request(Method::POST, &format!("{path}/refuse"), Value::Null).await?
                    }
                    "emergencies" => {
                        self.request(Method::POST, &format!("{path}/clear"), Value::Null).await?
                    }
                    _ => self.request(Method::DELETE, &path, Value::Null).await?,
                };
            }
        }
        Ok(())
    }
}
