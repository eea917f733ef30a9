//! Lets a position hear speech once, although a patch or its talker puts it on several channels.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::Stamp;
use crate::mix::{Mixer, Voice};
use crate::{ChannelId, PositionId};

const SWEEP_PERIOD: Duration = Duration::from_secs(1);

/// A frame that a position could hear on one channel.
#[derive(Debug)]
pub(crate) struct Offer {
    pub listener: PositionId,
    pub stamp: Stamp,
    pub voice: Voice,
    pub name: ChannelId,
    pub selected: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Audience {
    pub offers: Vec<Offer>,
    /// By listener and passage: the serial last heard, and when a copy last came.
    heard: HashMap<(PositionId, u64), (u64, Instant)>,
    swept: Option<Instant>,
}

impl Audience {
    /// The earliest copy that is not muted wins, and of two at once the selected one. If it breaks off, a later
    /// copy goes on from the same word. No copy is later than `longest_lag`.
    pub fn finish_tick(&mut self, now: Instant, longest_lag: Duration, mixer: &mut Mixer) {
        self.offers.sort_unstable_by_key(|offer| {
            (offer.listener, offer.stamp.passage, Reverse(offer.stamp.serial), !offer.selected)
        });
        for Offer { listener, stamp, voice, name, selected } in self.offers.drain(..) {
            let (serial, when) = self.heard.entry((listener, stamp.passage)).or_insert((0, now));
            *when = now;
            if stamp.serial > *serial && mixer.is_audible(listener, voice, &name, selected) {
                *serial = stamp.serial;
                mixer.add(listener, voice, &name, selected);
            }
        }
        if !self.heard.is_empty() && self.swept.is_none_or(|swept| now >= swept + SWEEP_PERIOD) {
            self.heard.retain(|_, (_, when)| now < *when + longest_lag);
            self.swept = Some(now);
        }
    }
}
