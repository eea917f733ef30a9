//! The decoded trace of R6-I3. Nothing is decoded while nobody listens.

use std::{collections::BTreeSet, sync::Arc};

use jiff::Timestamp;
use r6dc_r6::i3::{BadMessage, GateId};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::sync::broadcast::{self, error::RecvError};

use crate::{Direction, NetworkId};

/// A listener that falls further behind is told how many messages it has missed.
const KEPT: usize = 4096;

/// One message of R6-I3.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[non_exhaustive]
pub struct TracedMessage {
    pub time: Timestamp,
    pub network: NetworkId,
    /// `In` is from the DAC.
    pub direction: Direction,
    /// The specification's name, or `UNKNOWN`.
    pub message: &'static str,
    pub gate: Option<String>,
    /// For a message that cannot be read, only `error`.
    pub fields: Value,
}

/// What a listener gets.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum TraceEntry {
    Message(Arc<TracedMessage>),
    /// The listener was too slow for this many messages, whether or not they matched its filter.
    Missed {
        count: u64,
    },
}

/// Which messages a listener wants. An absent field lets all through.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize, utoipa::IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct TraceFilter {
    pub network: Option<NetworkId>,
    pub gate: Option<GateId>,
}

/// A listener's place in the trace.
#[derive(Debug)]
pub struct TraceSubscription {
    messages: broadcast::Receiver<Arc<TracedMessage>>,
    network: Option<NetworkId>,
    gate: Option<String>,
}

impl TraceSubscription {
    /// `None` once the DCS has stopped. Safe to cancel.
    pub async fn next(&mut self) -> Option<TraceEntry> {
        loop {
            match self.messages.recv().await {
                Ok(message) if self.wants(&message) => return Some(TraceEntry::Message(message)),
                Ok(_) => {}
                Err(RecvError::Lagged(count)) => return Some(TraceEntry::Missed { count }),
                Err(RecvError::Closed) => return None,
            }
        }
    }

    fn wants(&self, message: &TracedMessage) -> bool {
        self.network.as_ref().is_none_or(|network| *network == message.network)
            && (self.gate.is_none() || self.gate == message.gate)
    }
}

pub(super) struct Tracer {
    listeners: broadcast::Sender<Arc<TracedMessage>>,
    logged: BTreeSet<NetworkId>,
}

impl Tracer {
    pub fn new() -> Self {
        Self { listeners: broadcast::Sender::new(KEPT), logged: BTreeSet::new() }
    }

    pub fn subscribe(&self, TraceFilter { network, gate }: TraceFilter) -> TraceSubscription {
        TraceSubscription {
            messages: self.listeners.subscribe(),
            network,
            gate: gate.map(|id| id.to_string()),
        }
    }

    pub fn set_logged(&mut self, network: NetworkId, on: bool) {
        if on {
            self.logged.insert(network);
        } else {
            self.logged.remove(&network);
        }
    }

    pub fn is_logged(&self, network: &NetworkId) -> bool {
        self.logged.contains(network)
    }

    pub fn note(
        &self,
        network: &NetworkId,
        direction: Direction,
        name: &'static str,
        fields: &impl Serialize,
    ) {
        let logged = self.is_logged(network);
        if !logged && self.listeners.receiver_count() == 0 {
            return;
        }
        let fields = json!(fields);
        if logged {
            // As JSON, a radio's text cannot forge a line of the log.
            tracing::info!(target: "i3", %network, "{name} {fields}");
        }
        let gate = fields["gate"].as_u64().map(|id| id.to_string());
        let (time, network) = (Timestamp::now(), network.clone());
        // It fails only when nobody listens.
        let _ = self.listeners.send(Arc::new(TracedMessage {
            time,
            network,
            direction,
            message: name,
            gate,
            fields,
        }));
    }

    pub fn note_unreadable(&self, network: &NetworkId, bad: &BadMessage) {
        let fields = json!({ "gate": bad.gate, "error": bad.to_string() });
        self.note(network, Direction::In, bad.name.unwrap_or("UNKNOWN"), &fields);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use futures_util::FutureExt;

    use super::*;

    struct Counted<'a>(&'a Cell<u32>);

    impl Serialize for Counted<'_> {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            self.0.set(self.0.get() + 1);
            serializer.serialize_unit()
        }
    }

    #[test]
    fn a_message_is_decoded_only_for_a_listener_or_the_log() {
        let (mut tracer, decoded) = (Tracer::new(), Cell::new(0));
        let note = |tracer: &Tracer| {
            tracer.note(&"a".into(), Direction::In, "X", &Counted(&decoded));
            decoded.take()
        };
        assert_eq!(note(&tracer), 0);
        let listener = tracer.subscribe(TraceFilter::default());
        assert_eq!(note(&tracer), 1);
        drop(listener);
        tracer.set_logged("b".into(), true);
        assert_eq!(note(&tracer), 0);
        tracer.set_logged("a".into(), true);
        assert_eq!(note(&tracer), 1);
        tracer.set_logged("a".into(), false);
        assert_eq!(note(&tracer), 0);
    }

    #[test]
    fn a_listener_gets_what_matches_its_filter_and_is_told_what_it_missed() {
        let tracer = Tracer::new();
        let mut listener = tracer.subscribe(TraceFilter { network: Some("a".into()), gate: GateId::new(2) });
        let mut next = || json!(listener.next().now_or_never());
        for (network, gate, name) in
            [("b", Some(2), "B"), ("a", Some(1), "1"), ("a", None, "-"), ("a", Some(2), "X")]
        {
            tracer.note(&network.into(), Direction::Out, name, &json!({ "gate": gate }));
        }
        assert_eq!(next()["message"], "X");
        assert_eq!(next(), Value::Null);
        for _ in 0..KEPT + 3 {
            tracer.note(&"a".into(), Direction::Out, "X", &());
        }
        assert_eq!(next(), json!({ "type": "missed", "count": 3 }));
    }
}
