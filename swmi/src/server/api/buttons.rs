//! The routes that press a radio's buttons and change its settings.

use axum::{
    Json,
    extract::{Path, State},
    http::StatusCode,
    routing::{MethodRouter, post},
};
use r6dc_air::terminal::CallRequest;
use r6dc_service::{
    Seconds,
    http::{JsonBody, Problem},
};
use r6dc_tetrapol::{Address, CallPriority, GroupId, Recipient, StatusContent, SubAddress};
use serde::{Deserialize, Deserializer, de::Error};
use serde_json::Value;

use super::{Accepted, Api};
use crate::{Action, BitErrorRate, ChannelQuality, RadioStatus, Selection};

/// A button that takes no body.
pub(super) fn press(action: Action) -> MethodRouter<Api> {
    post(async |State(api): State<Api>, Path(address): Path<Address>| api.act(address, action).await)
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CallBody {
    #[serde(deserialize_with = "one_or_several")]
    to: Vec<Address>,
    priority: CallPriority,
    subaddress: Option<SubAddress>,
    silent: bool,
}

/// An untagged enum would hide what is wrong with an address.
fn one_or_several<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Address>, D::Error> {
    let list = match Value::deserialize(input)? {
        Value::Null => Vec::new(),
        Value::Array(list) => list,
        one => vec![one],
    };
    serde_json::from_value(list.into()).map_err(D::Error::custom)
}

pub(super) async fn call(
    State(api): State<Api>,
    Path(address): Path<Address>,
    JsonBody(body): JsonBody<CallBody>,
) -> Result<Accepted, Problem> {
    let mut request = CallRequest::new(body.to, body.priority);
    (request.subaddress, request.silent) = (body.subaddress, body.silent);
    api.act(address, Action::Call(request)).await
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct MessageBody {
    text: Option<String>,
    status: Option<u8>,
    to: Option<Address>,
    group: Option<GroupId>,
    priority: CallPriority,
}

pub(super) async fn message(
    State(api): State<Api>,
    Path(address): Path<Address>,
    JsonBody(body): JsonBody<MessageBody>,
) -> Result<Accepted, Problem> {
    let invalid = |detail| Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail));
    let content = match (body.text, body.status) {
        (Some(text), None) => StatusContent::Text(text),
        (None, Some(code)) => StatusContent::Code(code),
        _ => return invalid("give either `text` or `status`"),
    };
    let to = match (body.to, body.group) {
        (Some(_), Some(_)) => return invalid("give `to` or `group`, not both"),
        (to, group) => to.map(Recipient::Address).or(group.map(Recipient::Group)),
    };
    api.act(address, Action::Message { to, content, priority: body.priority }).await
}

pub(super) async fn select(
    State(api): State<Api>,
    Path(address): Path<Address>,
    JsonBody(body): JsonBody<Value>,
) -> Result<Accepted, Problem> {
    let selection = Selection::deserialize(body).map_err(|error| {
        let detail = format!("give one of `group`, `open_channel` and `emergency_cell`: {error}");
        Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail)
    })?;
    api.act(address, Action::Select(selection)).await
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Settings {
    power: Option<bool>,
    auto_answer: Option<bool>,
    hidden: Option<bool>,
    /// A null takes the key away; a missing field leaves it.
    #[serde(deserialize_with = "present")]
    manual_key: Option<Option<u32>>,
    channel: Option<ChannelChange>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ChannelChange {
    bit_error_rate: Option<BitErrorRate>,
    /// A null ends the fades.
    #[serde(deserialize_with = "present")]
    fade_every: Option<Option<Seconds>>,
    fade_length: Option<Seconds>,
    coverage: Option<bool>,
}

impl ChannelChange {
    fn applied_to(self, old: ChannelQuality) -> ChannelQuality {
        ChannelQuality {
            bit_error_rate: self.bit_error_rate.unwrap_or(old.bit_error_rate),
            fade_every: self.fade_every.unwrap_or(old.fade_every),
            fade_length: self.fade_length.unwrap_or(old.fade_length),
            coverage: self.coverage.unwrap_or(old.coverage),
        }
    }
}

fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Option<Option<T>>, D::Error> {
    Option::deserialize(input).map(Some)
}

pub(super) async fn set(
    State(api): State<Api>,
    Path(address): Path<Address>,
    JsonBody(settings): JsonBody<Settings>,
) -> Result<Json<RadioStatus>, Problem> {
    if let Some(change) = settings.channel {
        // One job reads and writes, so that two requests for different keys both hold.
        let changed = api.simulator.ask(move |simulator, now| {
            let quality = change.applied_to(simulator.radio(address)?.channel);
            simulator.handle_action(now, address, Action::Channel(quality))
        });
        changed.await??;
    }
    let changes = [
        settings.manual_key.map(Action::ManualKey),
        settings.hidden.map(Action::HideIdentity),
        settings.auto_answer.map(Action::AutoAnswer),
        settings.power.map(Action::Power),
    ];
    for action in changes.into_iter().flatten() {
        api.simulator.act(address, action).await??;
    }
    api.status(address).await.map(Json)
}
