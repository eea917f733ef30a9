//! Changes that are not on disk yet. Only the latest version of each object is kept.

use std::{collections::BTreeMap, str::FromStr};

use serde::{Serialize, de::DeserializeOwned};

use crate::{
    CallId, CallView, CallbackId, CallbackView, EmergencyId, EmergencyView, ForwardView, MessageId,
    MessageView, NetworkId, NotAnId, PatchView, Settings,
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
}

impl Changes {
    pub(super) fn put_callback(&mut self, id: CallbackId, callback: Option<&CallbackView>) {
        self.callbacks.insert(id.0, callback.cloned());
        trim(&mut self.callbacks, "call-back requests");
    }
}

pub(super) fn put<R: Record>(records: &mut BTreeMap<i64, R>, record: &R) {
    records.insert(record.number(), record.clone());
    trim(records, R::TABLE);
}

fn trim<T>(objects: &mut BTreeMap<i64, T>, kind: &str) {
    if objects.len() > MOST_WAITING
        && let Some((number, _)) = objects.pop_first()
    {
        tracing::error!("number {number} is lost from the stored {kind}: the database is too far behind");
    }
}

/// An object of which the [`Store`](super::Store) keeps a history: a call, a message or an emergency.
pub trait Record: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    type Id: Copy + FromStr<Err = NotAnId> + Send;
    #[doc(hidden)]
    const TABLE: &str;

    fn id(&self) -> Self::Id;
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
    ($view:ident, $id:ident, $table:ident, $is_unfinished:expr) => {
        impl Record for $view {
            type Id = $id;
            const TABLE: &str = stringify!($table);

            fn id(&self) -> $id {
                self.id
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

record!(CallView, CallId, calls, |call: &CallView| call.ended.is_none());
record!(MessageView, MessageId, messages, MessageView::is_open);
record!(EmergencyView, EmergencyId, emergencies, EmergencyView::is_open);
