//! Where speech can be, and which places a patch or a merge has joined, and when.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use r6dc_dcs::{ChannelId, ChannelKind, Event};
use r6dc_swmi::RadioStatus;
use r6dc_tetrapol::{Address, CellId, GroupCall, GroupId, OpenChannelId, SystemMode};

/// Longer than any utterance can be on its way.
pub(super) const MEMORY: Duration = Duration::from_secs(180);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    Talkgroup(GroupId),
    OpenChannel(OpenChannelId),
    Emergency(CellId),
    Fallback(CellId),
    /// This radio's end of a private call.
    Private(Address),
}

impl From<GroupCall> for Place {
    fn from(call: GroupCall) -> Self {
        match call {
            GroupCall::Talkgroup(talkgroup) => Self::Talkgroup(talkgroup.group),
            GroupCall::OpenChannel(id) => Self::OpenChannel(id),
            GroupCall::Emergency(cell) => Self::Emergency(cell),
        }
    }
}

impl Place {
    /// Where the radio talks.
    pub fn of(radio: &RadioStatus) -> Option<Self> {
        match (&radio.call, radio.mode) {
            (Some(_), _) => Some(Self::Private(radio.address)),
            (None, SystemMode::Fbm32) => Some(Self::Fallback(radio.cell)),
            (None, _) => radio.selected.map(Self::from),
        }
    }
}

struct Junction {
    /// The patch, or the channel of the merge.
    name: String,
    places: Vec<Place>,
    ended: Option<Instant>,
}

#[derive(Default)]
pub(crate) struct Places {
    channels: BTreeMap<ChannelId, Place>,
    ended_calls: Vec<(Instant, ChannelId)>,
    junctions: Vec<Junction>,
}

impl Places {
    pub fn of(&self, channel: &ChannelId) -> Option<Place> {
        self.channels.get(channel).copied()
    }

    pub fn follow(&mut self, now: Instant, event: &Event) {
        match event {
            Event::ChannelUpdated { channel } => {
                let of_cell =
                    if channel.kind == ChannelKind::Fallback { Place::Fallback } else { Place::Emergency };
                let place = (channel.group.map(Place::Talkgroup))
                    .or(channel.number.map(Place::OpenChannel))
                    .or(channel.cell.map(of_cell));
                self.channels.extend(place.map(|place| (channel.id.clone(), place)));
            }
            Event::CallUpdated { call } => {
                let radio = call.from.or(call.to.first().copied());
                self.channels.extend(radio.map(|radio| (call.id.into(), Place::Private(radio))));
                self.ended_calls.extend(call.ended.map(|_| (now, call.id.into())));
                for (_, id) in self.ended_calls.extract_if(.., |(ended, _)| *ended + MEMORY < now) {
                    self.channels.remove(&id);
                }
            }
            Event::PatchUpdated { patch } => {
                let places = patch.channels.iter().filter_map(|channel| self.of(channel)).collect();
                self.part(now, &patch.id.to_string());
                self.join(patch.id.to_string(), places);
            }
            Event::PatchRemoved { id, .. } => self.part(now, &id.to_string()),
            _ => {}
        }
    }

    pub fn join(&mut self, name: String, places: Vec<Place>) {
        self.junctions.push(Junction { name, places, ended: None });
    }

    /// Ends every junction whose name begins so.
    pub fn part(&mut self, now: Instant, name: &str) {
        self.junctions.retain(|junction| junction.ended.is_none_or(|ended| now < ended + MEMORY));
        for junction in self.junctions.iter_mut().filter(|junction| junction.name.starts_with(name)) {
            junction.ended.get_or_insert(now);
        }
    }

    /// Every place that speech may have reached from `origin`, since it was spoken.
    pub fn reach(&self, origin: Place, since: Instant) -> Vec<Place> {
        let (mut reach, mut visited) = (vec![origin], 0);
        while let Some(&place) = reach.get(visited) {
            visited += 1;
            let standing =
                self.junctions.iter().filter(|junction| junction.ended.is_none_or(|ended| ended >= since));
            for other in
                standing.filter(|junction| junction.places.contains(&place)).flat_map(|it| &it.places)
            {
                if !reach.contains(other) {
                    reach.push(*other);
                }
            }
        }
        reach
    }
}
