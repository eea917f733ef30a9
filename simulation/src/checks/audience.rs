//! Each utterance has a tag, and may be heard only where it was spoken, or where that is joined to.

use std::{collections::BTreeMap, num::NonZeroU32, time::Instant};

use r6dc_air::vocoder::Tag;
use r6dc_dcs::ChannelId;
use r6dc_dps_media::{PositionId, Source, Tap};
use r6dc_swmi::Sound;
use r6dc_tetrapol::Address;

use super::{Place, places::MEMORY};
use crate::{Invariant, world::World};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listener {
    Radio(Address),
    Desk(usize),
    Recording(u64),
}

struct Utterance {
    place: Place,
    began: Instant,
    heard_by: Vec<Listener>,
}

#[derive(Default)]
pub(crate) struct Audience {
    tags: u32,
    utterances: BTreeMap<Tag, Utterance>,
    recordings: BTreeMap<u64, (ChannelId, Source)>,
}

impl Audience {
    pub fn new_tag(&mut self) -> Tag {
        self.tags += 1;
        Tag(NonZeroU32::MIN.saturating_add(self.tags))
    }

    pub fn begin(&mut self, now: Instant, tag: Tag, place: Place) {
        self.utterances.retain(|_, utterance| now < utterance.began + MEMORY);
        self.utterances.insert(tag, Utterance { place, began: now, heard_by: Vec::new() });
    }

    pub fn listeners(&self, tag: Tag) -> &[Listener] {
        self.utterances.get(&tag).map_or(&[], |utterance| &utterance.heard_by)
    }

    /// A channel whose speech the DPS is still playing out.
    pub fn recorded_channel(&self) -> Option<&ChannelId> {
        self.recordings.values().next().map(|(channel, _)| channel)
    }

    pub fn forget_recordings(&mut self) {
        self.recordings.clear();
    }
}

impl World {
    pub fn check_sound(&mut self, Sound { radio, frame, is_spoken, .. }: &Sound) {
        let Some(tag) = Tag::in_frame(frame) else { return };
        if let Some(place) = Place::of(radio).filter(|_| *is_spoken) {
            self.trace(format_args!("{} says {tag:?} on {place:?}", radio.address));
            return self.checks.audience.begin(self.now, tag, place);
        }
        let peer = radio.call.as_ref().map(|call| Place::Private(call.peer));
        self.check_hearing(Listener::Radio(radio.address), tag, |_| {
            Place::of(radio).into_iter().chain(peer).collect()
        });
    }

    pub fn check_position_hears(&mut self, position: PositionId, tag: Tag) {
        let Some(desk) = self.desks.iter().position(|desk| desk.is_at(position)) else { return };
        self.check_hearing(Listener::Desk(desk), tag, |world| {
            world.desks[desk].channels().filter_map(|channel| world.checks.places.of(channel)).collect()
        });
    }

    pub fn check_tap(&mut self, tap: Tap) {
        let recordings = &mut self.checks.audience.recordings;
        match tap {
            Tap::Begin { id, channel, source } => {
                let channel = ChannelId::from(&*channel);
                // A radio's last words may still be playing out when the centre has the floor.
                let rivals = |(own, talker): &&(ChannelId, Source)| {
                    *own == channel && (*talker == Source::Radio) == (source == Source::Radio)
                };
                let clash = recordings
                    .values()
                    .find(rivals)
                    .map(|(_, other)| format!("{source:?} and {other:?} both talk on {channel}"));
                recordings.insert(id, (channel, source));
                clash.into_iter().for_each(|detail| self.violate(Invariant::OneTalker, detail));
            }
            Tap::Frame { id, alaw } => {
                let Some(tag) = Tag::in_samples(&r6dc_r6::i1::decode(&alaw)) else { return };
                self.check_hearing(Listener::Recording(id), tag, |world| {
                    let recording = world.checks.audience.recordings.get(&id);
                    recording.and_then(|(channel, _)| world.checks.places.of(channel)).into_iter().collect()
                });
            }
            Tap::End { id } => _ = recordings.remove(&id),
            Tap::Named { .. } => {}
        }
    }

    /// `places` gives where the listener is.
    fn check_hearing(&mut self, listener: Listener, tag: Tag, places: impl FnOnce(&Self) -> Vec<Place>) {
        let Some(utterance) = self.checks.audience.utterances.get_mut(&tag) else {
            return self.violate(
                Invariant::Audience,
                format!("{listener:?} hears {tag:?}, which nobody has said lately"),
            );
        };
        if utterance.heard_by.contains(&listener) {
            return;
        }
        utterance.heard_by.push(listener);
        let (origin, began) = (utterance.place, utterance.began);
        let (reach, places) = (self.checks.places.reach(origin, began), places(self));
        self.report.heard += 1;
        self.digest(&tag.0.get().to_le_bytes());
        self.trace(format_args!("{listener:?} hears {tag:?}"));
        if !places.iter().any(|place| reach.contains(place)) {
            self.violate(
                Invariant::Audience,
                format!("{listener:?}, on {places:?}, hears {tag:?}, which was said on {origin:?}"),
            );
        }
    }
}
