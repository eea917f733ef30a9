//! What the centre connects by itself, above its networks: patches, forwards and intercoms. All are our own design.
//!
//! The board knows the networks only by their events. After every input, [`Board::settle`] reads those, and tells
//! the users and the DPS what follows from them.

mod channels;
mod forwards;
mod links;
mod patches;
mod positions;
mod view;

use std::{
    collections::{BTreeMap, BTreeSet},
    mem::take,
    net::SocketAddr,
};

use r6dc_tetrapol::Scope;

pub use self::view::*;
use self::{channels::Channels, forwards::Forward};
use crate::{
    ChannelId, Event, ForwardId, IntercomId, MediaOrder, PatchId, PositionId, Saved, State, context::Context,
};

#[derive(Debug, Default)]
pub(crate) struct Board {
    /// The DPS's end of the circuits.
    own_circuits: Option<SocketAddr>,
    channels: Channels,
    patches: BTreeMap<PatchId, PatchView>,
    /// The channels that the DPS has been told to connect, under the oldest of their patches.
    bridges: BTreeMap<PatchId, Vec<ChannelId>>,
    forwards: BTreeMap<ForwardId, Forward>,
    positions: BTreeMap<PositionId, PositionView>,
    intercoms: BTreeMap<IntercomId, IntercomView>,
    floors: BTreeMap<ChannelId, FloorView>,
    /// Patches and forwards must be looked at again.
    changed: bool,
}

/// How many outputs there were before an input.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mark {
    events: usize,
    orders: usize,
}

impl Mark {
    pub fn of(cx: &Context) -> Self {
        Self { events: cx.events.len(), orders: cx.orders.len() }
    }
}

impl Board {
    pub fn new(own_circuits: Option<SocketAddr>) -> Self {
        Self { own_circuits, ..Self::default() }
    }

    pub fn restore(&mut self, cx: &mut Context, saved: &Saved) {
        for patch in &saved.patches {
            cx.last_number = cx.last_number.max(patch.id.0);
            self.patches.insert(patch.id, patch.clone());
        }
        for forward in &saved.forwards {
            cx.last_number = cx.last_number.max(forward.id.0);
            self.forwards.insert(forward.id, Forward::new(forward.clone()));
        }
        self.changed = true;
    }

    pub fn describe(&self, state: &mut State) {
        state.patches.extend(self.patches.values().cloned());
        state.forwards.extend(self.forwards.values().map(|forward| forward.view.clone()));
        state.positions.extend(self.positions.values().cloned());
        state.intercoms.extend(self.intercoms.values().cloned());
        state.floors.extend(self.floors.values().cloned());
    }

    /// Of a channel, a call or an intercom.
    pub fn owners_of(&self, id: &ChannelId) -> Option<&Scope> {
        let channel = self.channels.get(id).map(|shape| &shape.organisations);
        channel.or_else(|| self.intercom(id).map(|intercom| &intercom.organisations))
    }

    /// Follows the outputs since `mark`. Gives the channels that need a gate, if those may have changed.
    pub fn settle(&mut self, cx: &mut Context, mark: Mark) -> Option<BTreeSet<ChannelId>> {
        let mut removed = Vec::new();
        for order in cx.orders.range(mark.orders..) {
            match order {
                MediaOrder::OpenCircuit { .. } | MediaOrder::CloseCircuit { .. } => self.changed = true,
                MediaOrder::Remove { channel } => removed.push(channel.clone()),
                _ => {}
            }
        }
        for event in cx.events.range(mark.events..) {
            self.changed |= self.channels.follow(event, &mut cx.orders);
        }
        removed.into_iter().for_each(|channel| self.set_floor(cx, channel, None));
        if !take(&mut self.changed) {
            return None;
        }
        self.review_patches(cx);
        self.review_forwards(cx);
        let patched = self.patches.values().flat_map(|patch| &patch.channels);
        Some(patched.chain(self.forwards.values().map(|forward| &forward.view.channel)).cloned().collect())
    }

    pub fn set_floor(&mut self, cx: &mut Context, channel: ChannelId, speaker: Option<Speaker>) {
        // The DPS may report on a channel that has just ended.
        match speaker.zip(self.owners_of(&channel).cloned()) {
            Some((speaker, organisations)) => {
                let floor = FloorView { channel: channel.clone(), speaker, organisations };
                if self.floors.insert(channel, floor.clone()).as_ref() != Some(&floor) {
                    cx.events.push_back(Event::FloorUpdated { floor });
                }
            }
            None => {
                if let Some(FloorView { channel, organisations, .. }) = self.floors.remove(&channel) {
                    cx.events.push_back(Event::FloorRemoved { channel, organisations });
                }
            }
        }
    }
}
