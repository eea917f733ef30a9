//! Faults of the centre and its links, which stand until their cause is gone.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use crate::{Event, context::Context};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// The service goes on, for now or by other means.
    Warning,
    /// A service is lost.
    Critical,
}

/// A fault to report. Raising an `id` again changes the alarm that stands.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[schema(as = Fault)]
pub struct Alarm {
    /// Safe in a URL, and the same each time that this fault occurs.
    pub id: String,
    /// A name for programs, such as `link_down`.
    pub kind: &'static str,
    pub severity: Severity,
    /// For a dispatcher.
    pub detail: String,
}

/// A fault that stands until its cause is gone.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct AlarmView {
    #[serde(flatten)]
    pub alarm: Alarm,
    pub raised: Timestamp,
}

pub(crate) type Alarms = BTreeMap<String, AlarmView>;

impl Context {
    pub fn raise_alarm(&mut self, alarm: Alarm) {
        let standing = self.alarms.get(&alarm.id);
        if standing.is_some_and(|standing| standing.alarm == alarm) {
            return;
        }
        tracing::warn!(alarm = alarm.id, "{}", alarm.detail);
        let alarm = AlarmView { raised: standing.map_or_else(|| self.wall_time(), |it| it.raised), alarm };
        self.alarms.insert(alarm.alarm.id.clone(), alarm.clone());
        self.events.push_back(Event::AlarmUpdated { alarm });
    }

    pub fn clear_alarm(&mut self, id: &str) {
        if let Some((id, _)) = self.alarms.remove_entry(id) {
            tracing::info!(alarm = id, "the alarm is over");
            self.events.push_back(Event::AlarmRemoved { id });
        }
    }
}
