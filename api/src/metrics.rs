//! The centre's figures for Prometheus. Counters follow the events; gauges are read when they are asked for.

use std::{collections::HashSet, time::Duration};

use axum::http::StatusCode;
use prometheus::{
    Histogram, HistogramOpts, IntCounter, IntCounterVec, IntGauge, IntGaugeVec, Opts, Registry, TextEncoder,
    core::Collector,
};
use r6dc_dcs::{Event, LinkState, NetworkView, State, Subscription};
use r6dc_dps_media::Statistics;
use serde::Serialize;

const WELL_FORMED: &str = "the names of the metrics are fixed, valid and distinct";

#[derive(Clone)]
pub(crate) struct HttpMetrics {
    pub connections: IntGauge,
    pub refused: IntCounterVec,
    requests: IntCounterVec,
    durations: Histogram,
}

impl HttpMetrics {
    pub fn answered(&self, status: StatusCode, duration: Duration) {
        self.requests.with_label_values(&[status.as_str()]).inc();
        self.durations.observe(duration.as_secs_f64());
    }
}

#[derive(Clone)]
pub(crate) struct Metrics {
    family: Family,
    pub http: HttpMetrics,
    pub webhook_attempts: IntCounterVec,
}

/// What is asked of the other parts for one scrape.
pub(crate) struct Readings {
    pub state: State,
    pub media: Statistics,
    pub database_up: bool,
}

impl Metrics {
    pub fn new() -> Self {
        let family = Family::default();
        let durations = HistogramOpts::new("r6dc_http_request_seconds", "Time until an answer begins");
        let buckets = vec![0.001, 0.005, 0.02, 0.1, 0.5, 2.0, 10.0];
        let http = HttpMetrics {
            connections: family
                .add(IntGauge::new("r6dc_http_connections", "Open connections, with positions")),
            refused: family.counters("http_refused_total", "Requests over a limit", &["code"]),
            requests: family.counters("http_requests_total", "Answered requests", &["status"]),
            durations: family.add(Histogram::with_opts(durations.buckets(buckets))),
        };
        let webhook_attempts = family.counters("webhook_attempts_total", "Attempts to deliver", &["result"]);
        Self { family, http, webhook_attempts }
    }

    /// Counts until the DCS stops. It is called once.
    pub fn count(&self, mut events: Subscription) -> impl Future<Output = ()> + use<> {
        let family = &self.family;
        let all = family.add(IntCounter::new("r6dc_events_total", "Events"));
        let recordings = family.add(IntCounter::new("r6dc_recordings_total", "Recordings made"));
        let calls = family.counters("calls_total", "Private calls that have ended", &["direction", "cause"]);
        let emergencies = family.add(IntCounter::new("r6dc_emergencies_total", "Emergencies raised"));
        let messages = family.counters("messages_total", "Messages sent, failed or received", &["state"]);
        async move {
            let mut open = HashSet::new();
            while let Some(numbered) = events.next().await {
                all.inc();
                match &numbered.event {
                    Event::CallUpdated { call } if call.ended.is_some() => {
                        let cause = call.cause.as_ref().map_or("", |cause| &cause.code);
                        calls.with_label_values(&[&label(call.direction), cause]).inc();
                    }
                    Event::EmergencyUpdated { emergency } if emergency.is_open() => {
                        emergencies.inc_by(open.insert(emergency.id).into());
                    }
                    Event::EmergencyUpdated { emergency } => drop(open.remove(&emergency.id)),
                    Event::MessageUpdated { message } if !message.is_open() => {
                        messages.with_label_values(&[label(message.state)]).inc();
                    }
                    Event::Published { kind: "recording.created", .. } => recordings.inc(),
                    _ => {}
                }
            }
        }
    }

    /// The text format of Prometheus, version 0.0.4.
    pub fn render(&self, readings: &Readings) -> String {
        let families = [self.family.0.gather(), readings.gauges().0.gather()].concat();
        TextEncoder::new().encode_to_string(&families).expect(WELL_FORMED)
    }
}

impl Readings {
    fn gauges(&self) -> Family {
        let (family, Self { state, media, database_up }) = (Family::default(), self);
        let build = family.gauges("build_info", "The version of r6dc", &["version"]);
        build.with_label_values(&[env!("CARGO_PKG_VERSION")]).set(1);
        for (name, help, count) in [
            ("calls", "Private calls under way", state.calls.len()),
            ("emergencies", "Open emergencies", state.emergencies.len()),
            ("positions", "Connected positions", state.positions.len()),
            ("patches", "Patches", state.patches.len()),
            ("channels_joined", "Channels with a gate", state.channels.iter().filter(|it| it.joined).count()),
            (
                "channels_waiting",
                "Channels that wait for a gate",
                state.channels.iter().filter(|it| it.waiting).count(),
            ),
            ("database_up", "Whether the database answers", usize::from(*database_up)),
        ] {
            family.add(IntGauge::new(format!("r6dc_{name}"), help)).set(count as i64);
        }
        let alarms = family.gauges("alarms", "Standing alarms", &["kind", "severity"]);
        for view in &state.alarms {
            alarms.with_label_values(&[view.alarm.kind, &label(view.alarm.severity)]).inc();
        }
        let dropped = family.counters("media_dropped_total", "Voice packets that were not used", &["reason"]);
        dropped.with_label_values(&["foreign"]).inc_by(media.foreign_packets);
        dropped.with_label_values(&["malformed"]).inc_by(media.malformed_packets);
        dropped.with_label_values(&["discarded"]).inc_by(media.discarded_frames);
        family.describe(&state.networks);
        family
    }
}

#[derive(Clone, Default)]
struct Family(Registry);

impl Family {
    fn add<M: Collector + Clone + 'static>(&self, metric: prometheus::Result<M>) -> M {
        let metric = metric.expect(WELL_FORMED);
        self.0.register(Box::new(metric.clone())).expect(WELL_FORMED);
        metric
    }

    fn counters(&self, name: &str, help: &str, labels: &[&str]) -> IntCounterVec {
        self.add(IntCounterVec::new(Opts::new(name, help).namespace("r6dc"), labels))
    }

    fn gauges(&self, name: &str, help: &str, labels: &[&str]) -> IntGaugeVec {
        self.add(IntGaugeVec::new(Opts::new(name, help).namespace("r6dc"), labels))
    }

    fn describe(&self, networks: &[NetworkView]) {
        let links = self.gauges("link_up", "Whether R6-I3 is up", &["network"]);
        let gates = self.gauges("gates", "Gates by state", &["network", "state"]);
        for network in networks {
            let id = network.id.as_str();
            links.with_label_values(&[id]).set((network.link == LinkState::Up).into());
            // A state that no gate has must read 0, so that an alert on it can fire.
            for state in ["free", "busy", "monitoring", "unregistered", "circuit_down"] {
                gates.with_label_values(&[id, state]).set(0);
            }
            for gate in &network.gates {
                let state = match (gate.registered, gate.circuit_down) {
                    (false, _) => "unregistered".to_owned(),
                    (_, true) => "circuit_down".to_owned(),
                    _ => label(gate.state),
                };
                gates.with_label_values(&[id, &state]).inc();
            }
        }
    }
}

/// The name that a plain enum has in JSON.
fn label(value: impl Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().to_owned()
}
