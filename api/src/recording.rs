//! Joins the recorder to the DCS: names go one way, events and alarms the other.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use r6dc_dcs::{Alarm, CallView, DcsHandle, Directory, Event, Severity};
use r6dc_recorder::{Names, Recording, RecordingId, Report, Trouble};
use serde::Serialize;
use tokio::sync::mpsc;

/// A copy of the current names, so that the recorder never waits for the DCS.
#[derive(Clone)]
pub(crate) struct CurrentNames {
    channels: Arc<Mutex<HashMap<String, String>>>,
    directory: Arc<Directory>,
}

impl CurrentNames {
    pub fn new(directory: Directory) -> Self {
        Self { channels: Arc::default(), directory: Arc::new(directory) }
    }

    /// Keeps the copy up to date until the DCS stops.
    pub async fn follow(self, dcs: DcsHandle) {
        while let Ok(snapshot) = dcs.snapshot().await {
            *self.channels() =
                snapshot.state.channels.into_iter().map(|it| (it.id.to_string(), it.name)).collect();
            snapshot.state.calls.iter().for_each(|call| self.note_call(call));
            let mut events = dcs.subscribe(Some(snapshot.seq));
            while let Some(numbered) = events.next().await {
                match &numbered.event {
                    Event::ChannelUpdated { channel } => {
                        self.channels().insert(channel.id.to_string(), channel.name.clone());
                    }
                    Event::ChannelRemoved { id } => drop(self.channels().remove(id.as_str())),
                    Event::CallUpdated { call } => self.note_call(call),
                    Event::Resync => break,
                    _ => {}
                }
            }
        }
    }

    /// A private call is named after the other party.
    fn note_call(&self, call: &CallView) {
        let address = call.from.or(call.to.first().copied()).map(|address| address.to_string());
        match call.alias.clone().or(address).filter(|_| call.ended.is_none()) {
            Some(name) => self.channels().insert(call.id.to_string(), name),
            None => self.channels().remove(&call.id.to_string()),
        };
    }

    fn channels(&self) -> MutexGuard<'_, HashMap<String, String>> {
        self.channels.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Names for CurrentNames {
    fn channel(&self, id: &str) -> Option<String> {
        self.channels().get(id).cloned()
    }

    fn alias(&self, address: &str) -> Option<String> {
        self.directory.party(address.parse().ok()?).alias
    }
}

#[derive(Serialize)]
struct Created {
    recording: Box<Recording>,
}

#[derive(Serialize)]
struct Expired {
    ids: Vec<RecordingId>,
}

/// Runs until the recorder has stopped.
pub(crate) async fn announce(mut reports: mpsc::UnboundedReceiver<Report>, dcs: DcsHandle) {
    while let Some(report) = reports.recv().await {
        match report {
            Report::Created(recording) => dcs.publish("recording.created", body(Created { recording })).await,
            Report::Expired(ids) => dcs.publish("recording.expired", body(Expired { ids })).await,
            Report::Raised(trouble, detail) => {
                let (kind, severity) = alarm_for(trouble);
                dcs.raise_alarm(Alarm { id: kind.to_owned(), kind, severity, detail }).await;
            }
            Report::Cleared(trouble) => dcs.clear_alarm(alarm_for(trouble).0).await,
        }
    }
}

fn alarm_for(trouble: Trouble) -> (&'static str, Severity) {
    match trouble {
        Trouble::DiskLow => ("disk_low", Severity::Warning),
        Trouble::Stopped => ("recording_stopped", Severity::Critical),
        Trouble::Overrun => ("recording_overrun", Severity::Critical),
        Trouble::Index => ("recording_index", Severity::Warning),
    }
}

fn body(event: impl Serialize) -> serde_json::Value {
    serde_json::to_value(event).expect("an event holds only plain data")
}
