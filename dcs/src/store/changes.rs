//! Changes that are not on disk yet. Only the latest version of each object is kept.

use std::{
    collections::{BTreeMap, VecDeque},
    str::FromStr,
    sync::Arc,
};

use r6dc_store::history::{Entry, Key};
use r6dc_tetrapol::Scope;
use serde::{Serialize, de::DeserializeOwned};

use super::entries;
use crate::{
    CallId, CallView, CallbackId, CallbackView, EmergencyId, EmergencyView, ForwardView, MessageId,
    MessageView, NetworkId, NotAnId, NumberedEvent, PatchView, Settings,
};

/// Past this many waiting objects of one kind, the oldest is lost and an error logged.
const MOST_WAITING: usize = 100_000;

#[derive(Debug, Default)]
pub struct Changes {
    pub(super) calls: BTreeMap<i64, CallView>,
    pub(super) messages: BTreeMap<i64, MessageView>,
    pub(super) emergencies: BTreeMap<i64, EmergencyView>,
    /// `None` removes the object, here and in the next two.
    pub(super) callbacks: BTreeMap<i64, Option<CallbackView>>,
    pub(super) patches: BTreeMap<i64, Option<PatchView>>,
    pub(super) forwards: BTreeMap<i64, Option<ForwardView>>,
    pub(super) settings: BTreeMap<NetworkId, Settings>,
    /// Of the searchable history, besides those of calls, messages and emergencies.
    pub(super) entries: BTreeMap<Key, Option<Entry>>,
    pub(super) events: VecDeque<Arc<NumberedEvent>>,
}

impl Changes {
    /// A client that comes to ask for an event that was dropped here is told of the gap.
    pub(super) fn put_event(&mut self, event: Arc<NumberedEvent>) {
        if self.events.len() == MOST_WAITING {
            self.events.pop_front();
        }
        self.events.push_back(event);
    }

    pub(super) fn put_entry(&mut self, key: Key, entry: Option<Entry>) {
        self.entries.insert(key, entry);
        trim(&mut self.entries, "history");
    }

    pub(super) fn put_callback(&mut self, id: CallbackId, callback: Option<&CallbackView>) {
        self.callbacks.insert(id.0, callback.cloned());
        trim(&mut self.callbacks, "call-back requests");
    }
}

pub(super) fn put<R: Record>(records: &mut BTreeMap<i64, R>, record: &R) {
    records.insert(record.number(), record.clone());
    trim(records, R::TABLE);
}

fn trim<K: Ord + std::fmt::Debug, T>(objects: &mut BTreeMap<K, T>, kind: &str) {
    if objects.len() > MOST_WAITING
        && let Some((number, _)) = objects.pop_first()
    {
        tracing::error!("number {number:?} is lost from the stored {kind}: the database is too far behind");
    }
}

/// An object of which the [`Store`](super::Store) keeps a history: a call, a message or an emergency.
pub trait Record: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    type Id: Copy + FromStr<Err = NotAnId> + Send;
    #[doc(hidden)]
    const TABLE: &str;

    fn id(&self) -> Self::Id;
    fn organisations(&self) -> &Scope;
    /// `None` stands for all organisations.
    fn is_seen_by(&self, organisations: Option<&Scope>) -> bool {
        organisations.is_none_or(|own| own.overlaps(self.organisations()))
    }
    #[doc(hidden)]
    fn entry(&self) -> (Key, Entry);
    /// Whether the next start of the centre must look at it.
    #[doc(hidden)]
    fn is_unfinished(&self) -> bool;
    #[doc(hidden)]
    fn number_of(id: Self::Id) -> i64;
    #[doc(hidden)]
    fn among(changes: &Changes) -> &BTreeMap<i64, Self>;
    #[doc(hidden)]
    fn number(&self) -> i64 {
        Self::number_of(self.id())
    }
}

macro_rules! record {
    ($view:ident, $id:ident, $table:ident, $entry:ident, $is_unfinished:expr) => {
        impl Record for $view {
            type Id = $id;
            const TABLE: &str = stringify!($table);

            fn id(&self) -> $id {
                self.id
            }

            fn organisations(&self) -> &Scope {
                &self.organisations
            }

            fn entry(&self) -> (Key, Entry) {
                entries::$entry(self)
            }

            fn is_unfinished(&self) -> bool {
                $is_unfinished(self)
            }

            fn number_of(id: $id) -> i64 {
                id.0
            }

            fn among(changes: &Changes) -> &BTreeMap<i64, Self> {
                &changes.$table
            }
        }
    };
}

record!(CallView, CallId, calls, of_call, |call: &CallView| call.ended.is_none());
record!(MessageView, MessageId, messages, of_message, MessageView::is_open);
record!(EmergencyView, EmergencyId, emergencies, of_emergency, EmergencyView::is_open);
