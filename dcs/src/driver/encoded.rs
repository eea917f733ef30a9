//! An event as it is stored and sent, and the filters that choose among such events.

use std::sync::OnceLock;

use r6dc_tetrapol::Scope;
use serde_json::Value;

use super::NumberedEvent;
use crate::{ChannelId, Event};

/// An event in JSON, with what is needed to decide who gets it.
#[derive(Debug)]
pub struct EncodedEvent {
    pub seq: i64,
    kind: String,
    scope: Option<Scope>,
    channels: Vec<String>,
    json: String,
    confined: OnceLock<String>,
}

impl EncodedEvent {
    pub(crate) fn new(
        seq: i64,
        kind: String,
        scope: Option<Scope>,
        channels: Vec<String>,
        json: String,
    ) -> Self {
        Self { seq, kind, scope, channels, json, confined: OnceLock::new() }
    }

    pub(super) fn of(numbered: &NumberedEvent) -> Self {
        let json = serde_json::to_string(numbered).expect("an event holds only plain data");
        // Only `seq` and `time` stand before the type.
        let kind =
            json.split_once(r#""type":""#).and_then(|(_, rest)| rest.split('"').next()).unwrap_or_default();
        let event = &numbered.event;
        Self::new(numbered.seq, kind.to_owned(), event.scope().cloned(), channels(event), json)
    }

    /// Its `type`, such as `call.updated`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// As [`Event::scope`].
    pub fn scope(&self) -> Option<&Scope> {
        self.scope.as_ref()
    }

    /// The channels and calls that it is about.
    pub fn channels(&self) -> &[String] {
        &self.channels
    }

    /// For a user of all organisations.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// What a user of these organisations gets, if anything. `None` stands for all of them.
    pub fn json_for(&self, organisations: Option<&Scope>) -> Option<&str> {
        match (organisations, self.scope()) {
            (Some(own), Some(scope)) if !own.overlaps(scope) => None,
            (Some(_), _) if self.kind == "network.updated" => {
                Some(self.confined.get_or_init(|| self.confine()))
            }
            _ => Some(&self.json),
        }
    }

    /// Does to the JSON what [`NetworkView::confine`](crate::NetworkView::confine) does.
    fn confine(&self) -> String {
        let mut event: Value = serde_json::from_str(&self.json).unwrap_or_default();
        for list in ["gates", "trunks"] {
            event["network"][list] = Value::Array(Vec::new());
        }
        event.to_string()
    }
}

fn channels(event: &Event) -> Vec<String> {
    fn named<'a>(ids: impl IntoIterator<Item = &'a ChannelId>) -> Vec<String> {
        ids.into_iter().map(ToString::to_string).collect()
    }
    match event {
        Event::ChannelUpdated { channel } => named([&channel.id]),
        Event::ChannelRemoved { id: channel, .. } | Event::FloorRemoved { channel, .. } => named([channel]),
        Event::FloorUpdated { floor } => named([&floor.channel]),
        Event::GateUpdated { gate, .. } => named(&gate.channel),
        Event::EmergencyUpdated { emergency } => named(&emergency.channel),
        Event::PatchUpdated { patch } => named(&patch.channels),
        Event::ForwardUpdated { forward } => named([&forward.channel]),
        Event::CallUpdated { call } => vec![call.id.to_string()],
        Event::IntercomUpdated { intercom } => vec![intercom.id.to_string()],
        Event::IntercomRemoved { id, .. } => vec![id.to_string()],
        Event::Published { fields, .. } => {
            let inner = fields.values().filter_map(|object| object.get("channel"));
            fields
                .get("channel")
                .into_iter()
                .chain(inner)
                .filter_map(Value::as_str)
                .map(str::to_owned)
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Which events a subscriber wants. An empty list lets all through, and `resync` always passes.
#[derive(Debug, Clone, Default)]
pub struct EventFilter {
    /// Each is a type, such as `call.updated`, or a family, such as `call` or `call.*`.
    pub types: Vec<String>,
    pub channels: Vec<String>,
}

impl EventFilter {
    pub fn admits(&self, event: &EncodedEvent) -> bool {
        let family = event.kind.split('.').next();
        let of_type = |it: &String| *it == event.kind || Some(it.trim_end_matches(".*")) == family;
        let on_channel = |it: &String| event.channels.contains(it);
        event.kind == "resync"
            || (self.types.is_empty() || self.types.iter().any(of_type))
                && (self.channels.is_empty() || self.channels.iter().any(on_channel))
    }
}
