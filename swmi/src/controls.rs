//! A radio's buttons and settings, as the control API and scenario files spell them.

use r6dc_air::{
    message::{DataChannel, DataProfile, Polling},
    terminal::{CallRequest, Command, Packet, Request},
};
use r6dc_service::Seconds;
use r6dc_tetrapol::{Address, CallPriority, CellId, GroupId, Recipient, StatusContent, SubAddress};
use serde::{
    Deserialize, Deserializer,
    de::{DeserializeOwned, Error},
};
use serde_json::Value;
use utoipa::ToSchema;

use crate::{Action, BitErrorRate, ChannelQuality, Destination, Place, Selection};

pub(crate) trait Control: DeserializeOwned {
    fn actions(self) -> Result<Vec<Action>, &'static str>;
}

impl Action {
    /// The buttons that [`Self::parse`] knows. `set` changes settings.
    pub const BUTTONS: [&str; 13] = [
        "call",
        "answer",
        "hangup",
        "message",
        "callback",
        "emergency",
        "select",
        "move",
        "forward",
        "datagram",
        "packet",
        "periodic",
        "set",
    ];

    /// What a button does with this body. `None` if there is no such button.
    pub fn parse(button: &str, body: Value) -> Option<Result<Vec<Self>, String>> {
        fn read<T: Control>(body: Value) -> Result<Vec<Action>, String> {
            Ok(T::deserialize(body).map_err(|error| error.to_string())?.actions()?)
        }
        let plain = |action| match body.as_object().is_some_and(|fields| fields.is_empty()) {
            true => Ok(vec![action]),
            false => Err(format!("`{button}` takes no fields")),
        };
        Some(match button {
            "answer" => plain(Self::Answer),
            "hangup" => plain(Self::HangUp),
            "callback" => plain(Self::CallBack),
            "emergency" => plain(Self::Emergency),
            "call" => read::<Call>(body),
            "message" => read::<Message>(body),
            "select" => read::<Select>(body),
            "move" => read::<Move>(body),
            "forward" => read::<Forward>(body),
            "datagram" => read::<Datagram>(body),
            "packet" => read::<SendPacket>(body),
            "periodic" => read::<Periodic>(body),
            "set" => read::<Settings>(body),
            _ => return None,
        })
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Call {
    /// Up to four addresses, or one without the list. By default the centre.
    #[serde(default, deserialize_with = "one_or_several")]
    to: Vec<Address>,
    #[serde(default)]
    priority: CallPriority,
    subaddress: Option<SubAddress>,
    #[serde(default)]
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

impl Control for Call {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        let mut request = CallRequest::new(self.to, self.priority);
        (request.subaddress, request.silent) = (self.subaddress, self.silent);
        Ok(vec![Action::Call(request)])
    }
}

/// A `text` or a `status`, `to` an address, to a `group`, or by default to the centre.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Message {
    text: Option<String>,
    status: Option<u8>,
    to: Option<Address>,
    group: Option<GroupId>,
    #[serde(default)]
    priority: CallPriority,
}

fn recipient(to: Option<Address>, group: Option<GroupId>) -> Result<Option<Recipient>, &'static str> {
    match (to, group) {
        (Some(_), Some(_)) => Err("give `to` or `group`, not both"),
        (to, group) => Ok(to.map(Recipient::Address).or(group.map(Recipient::Group))),
    }
}

impl Control for Message {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        let content = match (self.text, self.status) {
            (Some(text), None) => StatusContent::Text(text),
            (None, Some(code)) => StatusContent::Code(code),
            _ => return Err("give either `text` or `status`"),
        };
        Ok(vec![Action::Message { to: recipient(self.to, self.group)?, content, priority: self.priority }])
    }
}

/// Exactly one of the four.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Select {
    group: Option<GroupId>,
    open_channel: Option<r6dc_tetrapol::OpenChannelId>,
    emergency_cell: Option<CellId>,
    /// A number that is no group, in the coverage of the radio's talkgroup.
    object: Option<GroupId>,
}

impl Control for Select {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        let given = [
            self.group.map(Selection::Group),
            self.open_channel.map(Selection::OpenChannel),
            self.emergency_cell.map(Selection::EmergencyCell),
            self.object.map(Selection::Object),
        ];
        let actions: Vec<_> = given.into_iter().flatten().map(Action::Select).collect();
        Some(actions)
            .filter(|it| it.len() == 1)
            .ok_or("give one of `group`, `open_channel`, `emergency_cell` and `object`")
    }
}

/// To a `position`, or to the base station of a `cell`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Move {
    position: Option<Place>,
    cell: Option<CellId>,
    /// How long the journey takes. By default no time.
    #[schema(value_type = Option<f64>)]
    seconds: Option<Seconds>,
}

impl Control for Move {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        let to = match (self.position, self.cell) {
            (Some(place), None) => Destination::Place(place),
            (None, Some(cell)) => Destination::Cell(cell),
            _ => return Err("give either `position` or `cell`"),
        };
        Ok(vec![Action::Move { to, time: self.seconds.map(Seconds::get).unwrap_or_default() }])
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Forward {
    /// Without it, forwarding ends.
    to: Option<Address>,
}

impl Control for Forward {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        Ok(vec![Action::Request(Request::Forward(self.to))])
    }
}

/// `to` an address or to a `group`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Datagram {
    value: u16,
    to: Option<Address>,
    group: Option<GroupId>,
}

impl Control for Datagram {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        let to = recipient(self.to, self.group)?.ok_or("give `to` or `group`")?;
        Ok(vec![Action::Command(Command::Datagram { to, value: self.value })])
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SendPacket {
    text: String,
    #[serde(default)]
    #[schema(value_type = String, pattern = "^(control|data|either)$")]
    channel: DataChannel,
    /// Of a data channel, in sixteenths: 1, 2, 4, 8 or by default 16.
    share: Option<u8>,
    /// It queues for a data channel.
    #[serde(default)]
    wait: bool,
    #[serde(default)]
    priority: CallPriority,
}

impl Control for SendPacket {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        let share = self.share.unwrap_or(16);
        if !(share.is_power_of_two() && share <= 16) {
            return Err("`share` is 1, 2, 4, 8 or 16");
        }
        let profile = DataProfile { channel: self.channel, share, may_wait: self.wait };
        Ok(vec![Action::Request(Request::Packet(Packet {
            data: self.text.into(),
            profile,
            priority: self.priority,
        }))])
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Periodic {
    /// 0 ends it.
    seconds: u8,
}

impl Control for Periodic {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        Ok(vec![Action::Request(Request::Subscribe(self.seconds))])
    }
}

/// What is left out stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    power: Option<bool>,
    auto_answer: Option<bool>,
    hidden: Option<bool>,
    /// A null takes the key away.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<u32>)]
    manual_key: Option<Option<u32>>,
    channel: Option<ChannelChange>,
    /// Whether one is connected, to take packets.
    data_terminal: Option<bool>,
    #[schema(value_type = Option<String>, pattern = "^(off|slow|medium|fast)$")]
    polling: Option<Polling>,
}

impl Control for Settings {
    fn actions(self) -> Result<Vec<Action>, &'static str> {
        let changes = [
            self.channel.map(Action::ChangeChannel),
            self.manual_key.map(Action::ManualKey),
            self.hidden.map(Action::HideIdentity),
            self.auto_answer.map(Action::AutoAnswer),
            self.data_terminal.map(Action::DataTerminal),
            self.polling.map(Action::Polling),
            self.power.map(Action::Power),
        ];
        Ok(changes.into_iter().flatten().collect())
    }
}

/// Some keys of a [`ChannelQuality`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ChannelChange {
    #[schema(value_type = Option<f64>)]
    bit_error_rate: Option<BitErrorRate>,
    /// A null ends the fades.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<f64>)]
    fade_every: Option<Option<Seconds>>,
    #[schema(value_type = Option<f64>)]
    fade_length: Option<Seconds>,
    coverage: Option<bool>,
}

impl ChannelChange {
    pub(crate) fn applied_to(self, old: ChannelQuality) -> ChannelQuality {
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
