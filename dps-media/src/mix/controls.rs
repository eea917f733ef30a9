//! A position's volumes and mutes.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::Mixer;
use crate::outbox::Outbox;
use crate::{ChannelId, MOST_CHANNELS, Notice, PositionId};

/// The gains that a channel can be given.
pub const VOLUME_RANGE_DB: RangeInclusive<f32> = -60.0..=12.0;
/// The longest mute of the unselected channels, so that a forgotten one ends.
pub const LONGEST_MUTE: Duration = Duration::from_secs(3600);

#[derive(Debug, Clone, Copy, PartialEq)]
struct Volume {
    gain: f32,
    muted: bool,
}

impl Volume {
    const NORMAL: Self = Self { gain: 1.0, muted: false };
}

#[derive(Debug, Default)]
pub(super) struct Controls {
    /// Those that are not normal. They outlast monitoring, so that a channel comes back as it was.
    volumes: HashMap<ChannelId, Volume>,
    pub others_muted: bool,
    pub levelling: bool,
    pub meters: bool,
}

impl Controls {
    /// `None` if the channel is not to be heard.
    pub fn gain(&self, channel: &ChannelId, selected: bool, urgent: bool) -> Option<f32> {
        let Volume { gain, muted } = self.volumes.get(channel).copied().unwrap_or(Volume::NORMAL);
        if urgent {
            // A channel that was turned up stays so.
            return Some(gain.max(1.0));
        }
        (!muted && (selected || !self.others_muted)).then_some(gain)
    }
}

impl Mixer {
    /// A gain outside [`VOLUME_RANGE_DB`] counts as the nearest inside.
    pub fn set_volume(
        &mut self,
        position: PositionId,
        channel: ChannelId,
        gain_db: f32,
        muted: bool,
        out: &mut Outbox,
    ) {
        let gain_db = if gain_db.is_nan() { 0.0 } else { gain_db };
        let gain_db = gain_db.clamp(*VOLUME_RANGE_DB.start(), *VOLUME_RANGE_DB.end());
        let volume = Volume { gain: 10_f32.powf(gain_db / 20.0), muted };
        let volumes = &mut self.buses[position.slot].controls.volumes;
        if volume == Volume::NORMAL {
            volumes.remove(&channel);
        } else if volumes.len() < MOST_CHANNELS || volumes.contains_key(&channel) {
            volumes.insert(channel, volume);
        } else {
            out.notify(position, Notice::TooManyChannels { channel });
        }
    }

    /// Replaces any earlier mute. Zero ends it.
    pub fn mute_others(&mut self, now: Instant, position: PositionId, period: Duration) {
        self.mutes.retain(|(other, _)| *other != position);
        self.buses[position.slot].controls.others_muted = !period.is_zero();
        if !period.is_zero() {
            self.mutes.push((position, now + period.min(LONGEST_MUTE)));
        }
    }

    pub fn set_levelling(&mut self, position: PositionId, on: bool) {
        self.buses[position.slot].controls.levelling = on;
    }

    pub fn set_meters(&mut self, position: PositionId, on: bool) {
        self.buses[position.slot].controls.meters = on;
    }

    /// Its slot may go to another position, which must not inherit an expiry.
    pub fn close(&mut self, position: PositionId) {
        self.mutes.retain(|(other, _)| *other != position);
    }

    /// Forgets the volumes of a channel that is over, so that a shift's calls do not use up the limit.
    pub fn forget(&mut self, channel: &ChannelId) {
        for bus in &mut self.buses {
            bus.controls.volumes.remove(channel);
        }
    }
}
