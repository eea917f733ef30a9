//! What a search of the history shows of each kind of object.

use r6dc_store::history::{Entry, Key, Kind};
use r6dc_tetrapol::Scope;
use serde::Serialize;

use crate::{CallView, Destination, EmergencyView, MessageView};

pub(super) fn of_call(call: &CallView) -> (Key, Entry) {
    let entry = Entry {
        ended: call.ended,
        organisations: numbers(&call.organisations),
        from: call.from.map(|address| address.to_string()),
        to: call.to.iter().map(ToString::to_string).collect(),
        alias: call.alias.clone(),
        priority: name(call.priority),
        state: name(call.state),
        cause: call.cause.as_ref().map(|cause| cause.text.clone()),
        ..Entry::new(Kind::Call, call.id.to_string(), call.started)
    };
    (Key::new(Kind::Call, call.id.0), entry)
}

pub(super) fn of_message(message: &MessageView) -> (Key, Entry) {
    let to = message.to.map(|to| match to {
        Destination::Address(address) => address.to_string(),
        Destination::Group { group } => format!("group {group}"),
        Destination::Function { organisation, function } => format!("function {organisation}/{function}"),
    });
    let channel = match message.to {
        Some(Destination::Group { group }) => Some(format!("{}-tg-{group}", message.network)),
        _ => None,
    };
    let entry = Entry {
        organisations: numbers(&message.organisations),
        channel,
        from: message.from.map(|address| address.to_string()),
        to: to.into_iter().collect(),
        alias: message.alias.clone(),
        text: message.text.clone(),
        status: message.status,
        priority: name(message.priority),
        state: name(message.state),
        cause: message.cause.as_ref().map(|cause| cause.text.clone()),
        ..Entry::new(Kind::Message, message.id.to_string(), message.time)
    };
    (Key::new(Kind::Message, message.id.0), entry)
}

pub(super) fn of_emergency(emergency: &EmergencyView) -> (Key, Entry) {
    let entry = Entry {
        ended: emergency.ended,
        organisations: numbers(&emergency.organisations),
        channel: emergency.channel.as_ref().map(ToString::to_string),
        from: Some(emergency.address.to_string()),
        alias: emergency.alias.clone(),
        state: name(emergency.state),
        ..Entry::new(Kind::Emergency, emergency.id.to_string(), emergency.raised)
    };
    (Key::new(Kind::Emergency, emergency.id.0), entry)
}

fn numbers(scope: &Scope) -> Vec<u8> {
    scope.iter().map(|organisation| organisation.get()).collect()
}

/// As the API spells it.
fn name(variant: impl Serialize) -> Option<String> {
    Some(serde_json::to_value(variant).ok()?.as_str()?.to_owned())
}
