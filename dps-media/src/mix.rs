//! Sums what each position hears in one tick.

use std::collections::VecDeque;

use r6dc_r6::i1::{FRAME_SAMPLES, Frame};

use crate::PositionId;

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

/// Wide sums, so that saturation does not depend on the order of the channels.
type Sum = [i32; FRAME_SAMPLES];

#[derive(Debug, Clone)]
struct Bus {
    counter: u32,
    sounding: bool,
    left: Sum,
    right: Sum,
}

impl Bus {
    const QUIET: Self =
        Self { counter: 0, sounding: false, left: [0; FRAME_SAMPLES], right: [0; FRAME_SAMPLES] };
}

/// The work of a tick grows with what is heard, not with the number of positions.
#[derive(Debug, Default)]
pub(crate) struct Mixer {
    /// By position slot.
    buses: Vec<Bus>,
    sounding: Vec<PositionId>,
    mixed: VecDeque<(PositionId, StereoFrame)>,
}

impl Mixer {
    pub fn open(&mut self, position: PositionId) {
        self.buses.resize(self.buses.len().max(position.slot + 1), Bus::QUIET);
        self.buses[position.slot] = Bus::QUIET;
    }

    pub fn add(&mut self, position: PositionId, selected: bool, frame: &Frame) {
        let bus = &mut self.buses[position.slot];
        if !std::mem::replace(&mut bus.sounding, true) {
            self.sounding.push(position);
        }
        let side = if selected { &mut bus.left } else { &mut bus.right };
        for (sum, sample) in side.iter_mut().zip(frame) {
            *sum += i32::from(*sample);
        }
    }

    pub fn finish_tick(&mut self) {
        let saturate = |side: &Sum| side.map(|sum| sum.clamp(i16::MIN.into(), i16::MAX.into()) as i16);
        for position in self.sounding.drain(..) {
            let bus = &mut self.buses[position.slot];
            let frame =
                StereoFrame { counter: bus.counter, left: saturate(&bus.left), right: saturate(&bus.right) };
            self.mixed.push_back((position, frame));
            *bus = Bus { counter: bus.counter.wrapping_add(1), ..Bus::QUIET };
        }
    }

    pub fn poll(&mut self) -> Option<(PositionId, StereoFrame)> {
        self.mixed.pop_front()
    }
}
