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
    floors: BTreeMap<ChannelId, Speaker>,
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
        let floors = self.floors.iter();
        state.floors.extend(floors.map(|(id, it)| FloorView { channel: id.clone(), speaker: it.clone() }));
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
        let exists = self.channels.get(&channel).is_some() || self.intercom(&channel).is_some();
        match speaker.filter(|_| exists) {
            Some(speaker) if self.floors.get(&channel) != Some(&speaker) => {
                self.floors.insert(channel.clone(), speaker.clone());
                cx.events.push_back(Event::FloorUpdated { floor: FloorView { channel, speaker } });
            }
            None if self.floors.remove(&channel).is_some() => {
                cx.events.push_back(Event::FloorRemoved { channel });
            }
            _ => {}
        }
    }
}
