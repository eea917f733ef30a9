//! Joins the recorder to the DCS: names go one way, events and alarms the other.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use r6dc_dcs::{Alarm, CallView, DcsHandle, Event, IntercomView, Severity, Store};
use r6dc_fleet::Fleet;
use r6dc_recorder::{Names, Recording, RecordingId, Report, Trouble};
use r6dc_store::history::{Entry, Key, Kind};
use r6dc_tetrapol::Scope;
use serde::Serialize;
use tokio::sync::mpsc;

/// A channel's name, if it has one, and its owners.
type Known = (Option<String>, Scope);

/// A copy of the current names, so that the recorder never waits for the DCS.
#[derive(Clone)]
pub(crate) struct CurrentNames {
    channels: Arc<Mutex<HashMap<String, Known>>>,
    fleet: Fleet,
}

impl CurrentNames {
    pub fn new(fleet: Fleet) -> Self {
        Self { channels: Arc::default(), fleet }
    }

    /// Keeps the copy up to date until the DCS stops.
    pub async fn follow(self, dcs: DcsHandle) {
        while let Ok(snapshot) = dcs.snapshot().await {
            *self.channels() = snapshot
                .state
                .channels
                .into_iter()
                .map(|it| (it.id.to_string(), (Some(it.name), it.organisations)))
                .collect();
            snapshot.state.intercoms.iter().for_each(|intercom| self.note_intercom(intercom));
            snapshot.state.calls.iter().for_each(|call| self.note_call(call));
            let mut events = dcs.subscribe(Some(snapshot.seq));
            while let Some(numbered) = events.next().await {
                match &numbered.event {
                    Event::ChannelUpdated { channel } => {
                        self.channels().insert(
                            channel.id.to_string(),
                            (Some(channel.name.clone()), channel.organisations.clone()),
                        );
                    }
                    Event::ChannelRemoved { id, .. } => drop(self.channels().remove(id.as_str())),
                    Event::CallUpdated { call } => self.note_call(call),
                    Event::IntercomUpdated { intercom } => self.note_intercom(intercom),
                    Event::IntercomRemoved { id, .. } => drop(self.channels().remove(&id.to_string())),
                    Event::Resync => break,
                    _ => {}
                }
            }
        }
    }

    /// A private call is named after the other party.
    fn note_call(&self, call: &CallView) {
        let address = call.from.or(call.to.first().copied()).map(|address| address.to_string());
        let known = (call.alias.clone().or(address), call.organisations.clone());
        match call.ended {
            None => self.channels().insert(call.id.to_string(), known),
            Some(_) => self.channels().remove(&call.id.to_string()),
        };
    }

    fn note_intercom(&self, intercom: &IntercomView) {
        self.channels().insert(intercom.id.to_string(), (None, intercom.organisations.clone()));
    }

    fn channels(&self) -> MutexGuard<'_, HashMap<String, Known>> {
        self.channels.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Names for CurrentNames {
    fn channel(&self, id: &str) -> Option<String> {
        self.channels().get(id)?.0.clone()
    }

    fn organisations(&self, channel: &str) -> Scope {
        self.channels().get(channel).map(|known| known.1.clone()).unwrap_or_default()
    }

    fn alias(&self, address: &str) -> Option<String> {
        Some(self.fleet.roster().radio(address.parse().ok()?)?.alias.to_string())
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
pub(crate) async fn announce(mut reports: mpsc::UnboundedReceiver<Report>, dcs: DcsHandle, store: Store) {
    while let Some(report) = reports.recv().await {
        index(&store, &report);
        match report {
            Report::Created(recording) => {
                dcs.publish(
                    "recording.created",
                    Some(recording.organisations.clone()),
                    body(Created { recording }),
                )
                .await;
            }
            Report::Expired(ids) => {
                dcs.publish("recording.expired", Some(Scope::NONE), body(Expired { ids })).await
            }
            Report::Raised(trouble, detail) => {
                let (kind, severity) = alarm_for(trouble);
                dcs.raise_alarm(Alarm { id: kind.to_owned(), kind, severity, detail }).await;
            }
            Report::Cleared(trouble) => dcs.clear_alarm(alarm_for(trouble).0).await,
        }
    }
}

/// Keeps the searchable history in step with the recordings.
fn index(store: &Store, report: &Report) {
    let key = |id: RecordingId| Key::new(Kind::Recording, id.number());
    match report {
        Report::Created(recording) => {
            let entry = Entry {
                ended: Some(recording.ended),
                organisations: recording.organisations.iter().map(|it| it.get()).collect(),
                channel: Some(recording.channel.clone()),
                channel_name: recording.channel_name.clone(),
                from: recording.talker.clone(),
                alias: recording.alias.clone(),
                state: recording.interrupted.then(|| "interrupted".to_owned()),
                ..Entry::new(Kind::Recording, recording.id.to_string(), recording.started)
            };
            store.index(key(recording.id), Some(entry));
        }
        Report::Expired(ids) => ids.iter().for_each(|&id| store.index(key(id), None)),
        Report::Raised(..) | Report::Cleared(_) => {}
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
