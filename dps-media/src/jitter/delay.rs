//! Decides how much delay a circuit needs, and sheds the rest.

use std::time::Duration;

use r6dc_r6::i1::{FRAME_PERIOD, FRAME_SAMPLES};

use super::tape::{LONGEST_CUT, LONGEST_PERIOD, SHORTEST_PERIOD, Tape};

/// With the wait for the tick, a clean circuit is delayed by 10 to 30 ms.
const LEAST_MARGIN: Duration = Duration::from_millis(10);
const MOST_MARGIN: Duration = Duration::from_millis(150);
/// For each frame played: one late frame is forgotten in 4 s of speech.
const MARGIN_DECAY: Duration = Duration::from_micros(100);
/// Keeps a delay that is just at the limit from being cut.
const TOLERANCE: Duration = Duration::from_millis(2);
/// Delay is spare once it has gone unused for this many ticks.
const WINDOW: usize = 25;
/// Spare delay is shed within this many ticks, and by at least a tenth of each.
const CATCH_UP: usize = 180;
const SLOWEST_PACE: usize = FRAME_SAMPLES / 10;
/// Less than this leaves too little choice for a cut to match the pitch.
const LEAST_SPARE: usize = 2 * SHORTEST_PERIOD;

#[derive(Debug)]
pub struct Delay {
    /// How long before its turn a frame should arrive.
    margin: Duration,
    least_lead: Duration,
    watched: usize,
    /// In samples: what is to be shed, how much in each tick, and how far the cuts are ahead of that.
    spare: usize,
    pace: usize,
    ahead: usize,
}

impl Default for Delay {
    fn default() -> Self {
        Self { margin: LEAST_MARGIN, least_lead: Duration::MAX, watched: 0, spare: 0, pace: 0, ahead: 0 }
    }
}

impl Delay {
    pub fn margin(&self) -> Duration {
        self.margin
    }

    /// A frame came after its turn. A stall counts once, however long, so that it is soon forgotten.
    pub fn widen(&mut self) {
        self.margin = MOST_MARGIN.min(self.margin + FRAME_PERIOD);
    }

    /// The buffer has run dry, so nothing is spare.
    pub fn reset(&mut self) {
        *self = Self { margin: self.margin, ..Self::default() };
    }

    /// Takes note, once a tick, of how early the newest frame came. `odd` samples wait besides whole frames.
    pub fn watch(&mut self, lead: Duration, odd: usize) {
        self.margin = LEAST_MARGIN.max(self.margin - MARGIN_DECAY);
        if self.spare >= LEAST_SPARE {
            return;
        }
        self.least_lead = self.least_lead.min(lead);
        self.watched += 1;
        if self.watched == WINDOW {
            let unused = self.least_lead.saturating_sub(self.margin + TOLERANCE);
            self.reset();
            self.spare = (unused.as_micros() / FRAME_PERIOD.as_micros()) as usize * FRAME_SAMPLES + odd;
            self.pace = SLOWEST_PACE.max(self.spare / CATCH_UP);
        }
    }

    /// The longest cut that this tick may make.
    pub fn longest_cut(&self) -> usize {
        if self.spare < LEAST_SPARE { 0 } else { self.spare.min(LONGEST_CUT) }
    }

    /// Shortens pauses as fast as it can, and speech at an even pace.
    pub fn shed(&mut self, tape: &mut Tape) {
        let longest = self.longest_cut().min(tape.ready().saturating_sub(FRAME_SAMPLES));
        if longest < LEAST_SPARE {
            return;
        }
        self.ahead = self.ahead.saturating_sub(self.pace);
        if tape.is_quiet() {
            self.spare -= tape.cut(longest..=longest);
        } else if self.ahead < self.pace {
            let shortest = self.pace.min(longest / 2).max(SHORTEST_PERIOD);
            let length = tape.cut(shortest..=longest.min(shortest + LONGEST_PERIOD));
            self.spare -= length;
            self.ahead += length;
        }
    }
}
