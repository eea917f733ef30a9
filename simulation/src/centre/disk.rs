//! Stands in for the database, and keeps what the store keeps: changes wait in memory, and are written together.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use r6dc_dcs::{
    CallbackId, CallbackView, EmergencyId, EmergencyView, Event, MessageId, MessageState, MessageView,
    NetworkId, PatchId, PatchView, Saved, Settings,
};

use crate::world::World;

const WRITING: Duration = Duration::from_millis(30);
/// As in the store.
const RECALLED_MESSAGES: usize = 1024;

enum Change {
    Event(Box<Event>),
    Settings(NetworkId, Settings),
}

#[derive(Default)]
pub(crate) struct Disk {
    pub failing_until: Option<Instant>,
    waiting: Vec<Change>,
    /// When the oldest of them came.
    waiting_since: Option<Instant>,
    due: Option<Instant>,
    runs: i64,
    pub emergencies: BTreeMap<EmergencyId, EmergencyView>,
    messages: BTreeMap<MessageId, MessageView>,
    callbacks: BTreeMap<CallbackId, CallbackView>,
    patches: BTreeMap<PatchId, PatchView>,
    settings: BTreeMap<NetworkId, Settings>,
}

impl Disk {
    pub fn is_failing(&self, now: Instant) -> bool {
        self.failing_until > Some(now)
    }

    pub fn start_run(&mut self) -> (i64, Saved) {
        self.runs += 1;
        let saved = Saved {
            emergencies: self.emergencies.values().cloned().collect(),
            messages: self.messages.values().cloned().collect(),
            callbacks: self.callbacks.values().cloned().collect(),
            patches: self.patches.values().cloned().collect(),
            settings: self.settings.clone().into_iter().collect(),
            ..Saved::default()
        };
        (self.runs << 32, saved)
    }

    pub fn put(&mut self, now: Instant, event: Event) {
        use Event::*;
        if let EmergencyUpdated { .. }
        | MessageUpdated { .. }
        | CallbackUpdated { .. }
        | CallbackRemoved { .. }
        | PatchUpdated { .. }
        | PatchRemoved { .. } = event
        {
            self.queue(now, Change::Event(event.into()));
        }
    }

    pub fn put_settings(&mut self, now: Instant, network: NetworkId, settings: Settings) {
        self.queue(now, Change::Settings(network, settings));
    }

    pub fn hurry(&mut self, now: Instant) {
        self.due = Some(now);
    }

    fn queue(&mut self, now: Instant, change: Change) {
        self.waiting.push(change);
        self.waiting_since.get_or_insert(now);
        self.due.get_or_insert(now + WRITING);
    }

    fn write(&mut self, event: Event) {
        match event {
            Event::EmergencyUpdated { emergency } if emergency.is_open() => {
                _ = self.emergencies.insert(emergency.id, emergency)
            }
            Event::EmergencyUpdated { emergency } => _ = self.emergencies.remove(&emergency.id),
            Event::MessageUpdated { message }
                if message.is_open() || message.state == MessageState::Received =>
            {
                self.messages.insert(message.id, message);
                if self.messages.len() > 2 * RECALLED_MESSAGES {
                    self.messages
                        .extract_if(.., |_, message| !message.is_open())
                        .take(RECALLED_MESSAGES / 2)
                        .for_each(drop);
                }
            }
            Event::MessageUpdated { message } => _ = self.messages.remove(&message.id),
            Event::CallbackUpdated { callback } => _ = self.callbacks.insert(callback.id, callback),
            Event::CallbackRemoved { id, .. } => _ = self.callbacks.remove(&id),
            Event::PatchUpdated { patch } => _ = self.patches.insert(patch.id, patch),
            Event::PatchRemoved { id, .. } => _ = self.patches.remove(&id),
            _ => {}
        }
    }
}

impl World {
    pub fn write_disk(&mut self) {
        if self.disk.due.is_none_or(|due| self.now < due) || self.disk.is_failing(self.now) {
            return;
        }
        (self.disk.due, self.disk.waiting_since) = (None, None);
        for change in std::mem::take(&mut self.disk.waiting) {
            match change {
                Change::Event(event) => {
                    self.note_stored(&event);
                    self.disk.write(*event);
                }
                Change::Settings(network, settings) => _ = self.disk.settings.insert(network, settings),
            }
        }
    }

    /// The DAC repeats the last few seconds. What a failing database has held up for longer is lost with the
    /// process, and an alarm has said so.
    pub(super) fn lose_unwritten(&mut self) {
        let is_overdue =
            self.disk.waiting_since.take().is_some_and(|since| self.now > since + Duration::from_secs(4));
        self.disk.due = None;
        for change in self.disk.waiting.drain(..).filter(|_| is_overdue) {
            if let Change::Event(event) = change {
                self.checks.ledger.excuse(&event);
            }
        }
    }
}
