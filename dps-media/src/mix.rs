//! Sums what each position hears in one tick. Positions that hear the same thing share one mix.

mod controls;
mod leveller;
mod limiter;

use std::collections::{HashMap, VecDeque};
use std::time::Instant;

use r6dc_r6::i1::{FRAME_SAMPLES, Frame};

use self::controls::Controls;
pub use self::controls::{LONGEST_MUTE, VOLUME_RANGE_DB};
use self::leveller::Leveller;
use self::limiter::Limiter;
use crate::outbox::Outbox;
use crate::{ChannelId, Notice, PositionId};

/// 20 ms of left-right pairs of 16-bit samples, little-endian.
pub type StereoPcm = [u8; 4 * FRAME_SAMPLES];

/// A frame with room for sums and gains. Sums of whole samples are exact.
type Wide = [f32; FRAME_SAMPLES];

/// 20 ms of what a position hears.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StereoFrame {
    /// Counts the frames made for the position, so a gap shows that some were dropped.
    pub counter: u32,
    /// The selected channels.
    pub left: Frame,
    /// The others.
    pub right: Frame,
}

impl StereoFrame {
    pub(crate) fn new(counter: u32, pcm: &StereoPcm) -> Self {
        let (pairs, _) = pcm.as_chunks::<4>();
        let side = |at: usize| std::array::from_fn(|n| i16::from_le_bytes([pairs[n][at], pairs[n][at + 1]]));
        Self { counter, left: side(0), right: side(2) }
    }

    pub fn pcm(&self) -> StereoPcm {
        interleave(&self.left, &self.right)
    }
}

fn interleave(left: &Frame, right: &Frame) -> StereoPcm {
    let mut pcm = [0; size_of::<StereoPcm>()];
    for ((pair, left), right) in pcm.as_chunks_mut::<4>().0.iter_mut().zip(left).zip(right) {
        *pair = (u32::from(left.cast_unsigned()) | u32::from(right.cast_unsigned()) << 16).to_le_bytes();
    }
    pcm
}

/// A frame that sounds on a channel. It is good for one tick.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Voice {
    /// In `Mixer::samples`. The levelled form follows it.
    index: u32,
    urgent: bool,
}

/// One term of a position's sum.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Part {
    samples: u32,
    gain: f32,
    selected: bool,
}

/// What a mix depends on.
#[derive(Debug, Default, PartialEq)]
struct Recipe {
    parts: Vec<Part>,
    limiters: [Limiter; 2],
}

impl Recipe {
    /// Equal for equal recipes. A collision costs only a mix that is not shared.
    fn digest(&self) -> u64 {
        let words = self.parts.iter().map(|part| {
            u64::from(part.gain.to_bits()) << 32 | u64::from(part.samples) << 1 | u64::from(part.selected)
        });
        let limiters = self.limiters.iter().map(|limiter| limiter.digest());
        words
            .chain(limiters)
            .fold(0, |sum, word| (sum.rotate_left(5) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    fn mix(&self, samples: &[Wide]) -> Mix {
        let mut sums = [[0.0; FRAME_SAMPLES]; 2];
        for part in &self.parts {
            for (sum, sample) in
                sums[usize::from(!part.selected)].iter_mut().zip(&samples[part.samples as usize])
            {
                *sum += sample * part.gain;
            }
        }
        let [mut left, mut right] = self.limiters;
        Mix {
            pcm: interleave(&left.apply(&mut sums[0]), &right.apply(&mut sums[1])),
            limiters: [left, right],
        }
    }
}

#[derive(Debug)]
struct Mix {
    pcm: StereoPcm,
    /// As they are after this frame.
    limiters: [Limiter; 2],
}

#[derive(Debug, Default)]
struct Bus {
    counter: u32,
    last_tick: u64,
    recipe: Recipe,
    controls: Controls,
}

/// What is kept of a channel from one frame to the next.
#[derive(Debug, Default)]
struct Track {
    last_tick: u64,
    leveller: Leveller,
    /// All that sounded in the last tick.
    frame: Option<Frame>,
}

/// The work of a tick grows with what is heard, not with the number of positions.
#[derive(Debug, Default)]
pub(crate) struct Mixer {
    tick: u64,
    /// By position slot.
    buses: Vec<Bus>,
    tracks: HashMap<ChannelId, Track>,
    /// Those that have muted the rest, and until when.
    mutes: Vec<(PositionId, Instant)>,
    samples: Vec<Wide>,
    /// The positions that hear something in this tick, each with its recipe's digest.
    sounding: Vec<(u64, PositionId)>,
    mixes: Vec<Mix>,
    /// Each with its frame counter and the index of its mix.
    deliveries: VecDeque<(PositionId, u32, usize)>,
    /// What the meters read in this tick.
    levels: HashMap<PositionId, Vec<(ChannelId, i8)>>,
}

/// After a pause of so many ticks, the next voice may be another talker's.
const PAUSE: u64 = 10;
/// How often the tracks of quiet channels are freed, in ticks.
const SWEEP_PERIOD: u64 = 3000;
/// Meters read one frame in so many.
const METER_PERIOD: u64 = 5;

/// Silence reads as the smallest sample does.
fn peak_dbfs(samples: &Wide) -> i8 {
    let peak = samples.iter().fold(1.0_f32, |peak, sample| peak.max(sample.abs()));
    (20.0 * (peak / f32::from(i16::MAX)).log10()).round() as i8
}

impl Mixer {
    pub fn open(&mut self, position: PositionId) {
        self.buses.resize_with(self.buses.len().max(position.slot + 1), Bus::default);
        self.buses[position.slot] = Bus::default();
    }

    /// Takes a frame that sounds on a channel. An urgent one is heard through every mute.
    pub fn voice(&mut self, channel: &ChannelId, frame: &Frame, urgent: bool) -> Voice {
        let track = self.tracks.entry(channel.clone()).or_default();
        if self.tick - track.last_tick > PAUSE {
            track.leveller = Leveller::default();
        }
        let index = self.samples.len() as u32;
        let plain = frame.map(f32::from);
        match track.frame.as_mut().filter(|_| track.last_tick == self.tick) {
            Some(first) => {
                first.iter_mut().zip(frame).for_each(|(sum, sample)| *sum = sum.saturating_add(*sample));
                // The leveller follows one talker.
                self.samples.extend([plain, plain]);
            }
            None => {
                (track.frame, track.last_tick) = (Some(*frame), self.tick);
                self.samples.extend([plain, track.leveller.apply(&plain)]);
            }
        }
        Voice { index, urgent }
    }

    /// Lets a position hear a voice, on the channel that it knows as `name`.
    pub fn add(&mut self, position: PositionId, voice: Voice, name: &ChannelId, selected: bool) {
        let Bus { controls, recipe, .. } = &mut self.buses[position.slot];
        if controls.meters && self.tick.is_multiple_of(METER_PERIOD) {
            let level = peak_dbfs(&self.samples[voice.index as usize]);
            self.levels.entry(position).or_default().push((name.clone(), level));
        }
        let Some(gain) = controls.gain(name, selected, voice.urgent) else { return };
        if recipe.parts.is_empty() {
            self.sounding.push((0, position));
        }
        recipe.parts.push(Part { samples: voice.index + u32::from(controls.levelling), gain, selected });
    }

    /// Whether [`Self::add`] would let the position hear it.
    pub fn is_audible(&self, position: PositionId, voice: Voice, name: &ChannelId, selected: bool) -> bool {
        self.buses[position.slot].controls.gain(name, selected, voice.urgent).is_some()
    }

    /// What has sounded on a channel in this tick.
    pub fn sounded(&self, channel: &ChannelId) -> Option<&Frame> {
        self.tracks.get(channel).filter(|track| track.last_tick == self.tick)?.frame.as_ref()
    }

    pub fn finish_tick(&mut self, now: Instant, out: &mut Outbox) {
        if self.deliveries.is_empty() {
            self.mixes.clear();
        }
        self.mix();
        self.samples.clear();
        for (position, levels) in self.levels.drain() {
            out.notify(position, Notice::Levels(levels));
        }
        self.tick += 1;
        if self.tick.is_multiple_of(SWEEP_PERIOD) {
            self.tracks.retain(|_, track| self.tick - track.last_tick <= PAUSE);
        }
        for (position, _) in self.mutes.extract_if(.., |(_, until)| *until <= now) {
            self.buses[position.slot].controls.others_muted = false;
            out.notify(position, Notice::MuteExpired);
        }
    }

    fn mix(&mut self) {
        for (digest, position) in &mut self.sounding {
            let bus = &mut self.buses[position.slot];
            if self.tick - std::mem::replace(&mut bus.last_tick, self.tick) > PAUSE {
                bus.recipe.limiters = Default::default();
            }
            *digest = bus.recipe.digest();
        }
        self.sounding.sort_unstable();
        let first_delivery = self.deliveries.len();
        let mut mixed = None;
        for (_, position) in self.sounding.drain(..) {
            let bus = &self.buses[position.slot];
            if mixed.replace(&bus.recipe) != Some(&bus.recipe) {
                self.mixes.push(bus.recipe.mix(&self.samples));
            }
            self.deliveries.push_back((position, bus.counter, self.mixes.len() - 1));
        }
        for &(position, counter, mix) in self.deliveries.range(first_delivery..) {
            let bus = &mut self.buses[position.slot];
            bus.counter = counter.wrapping_add(1);
            bus.recipe.parts.clear();
            bus.recipe.limiters = self.mixes[mix].limiters;
        }
    }

    /// The next position's frame, with its counter.
    pub fn poll(&mut self) -> Option<(PositionId, u32, &StereoPcm)> {
        let (position, counter, mix) = self.deliveries.pop_front()?;
        Some((position, counter, &self.mixes[mix].pcm))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_positions_that_hear_the_same_share_a_mix() {
        let (mut mixer, mut out, fire) = (Mixer::default(), Outbox::default(), ChannelId::from("fire"));
        let positions = [0, 1, 2, 3, 4].map(|slot| PositionId { slot, serial: 1 });
        positions.iter().for_each(|position| mixer.open(*position));
        mixer.set_volume(positions[1], fire.clone(), -20.0, false, &mut out);
        let voice = mixer.voice(&fire, &[1000; FRAME_SAMPLES], false);
        positions.iter().for_each(|position| mixer.add(*position, voice, &fire, position.slot != 3));
        mixer.finish_tick(Instant::now(), &mut out);
        assert_eq!(mixer.mixes.len(), 3);
        let mut heard = [(0, 0); 5];
        while let Some((position, counter, pcm)) = mixer.poll() {
            let frame = StereoFrame::new(counter, pcm);
            heard[position.slot] = (frame.left[0], frame.right[0]);
        }
        assert_eq!(heard, [(1000, 0), (100, 0), (1000, 0), (0, 1000), (1000, 0)]);
    }
}
