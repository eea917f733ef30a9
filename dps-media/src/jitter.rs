//! Puts a circuit's voice back in order, and gives it out one frame per tick.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use r6dc_r6::i1::{self, AlawFrame, FRAME_PERIOD, FRAME_SAMPLES, Frame, Packet};

/// The head start given to a spurt, and again after the buffer has run dry.
const HEAD_START: Duration = FRAME_PERIOD;
/// How long a frame waits for a missing one before it.
const REORDER_WAIT: Duration = Duration::from_millis(40);
/// Three seconds. Beyond that the oldest frame goes.
const CAPACITY: usize = 150;

#[derive(Debug)]
struct Entry {
    sequence: u16,
    timestamp: u32,
    arrived: Instant,
    voice: AlawFrame,
}

#[derive(Debug, Default)]
pub(crate) struct JitterBuffer {
    queue: VecDeque<Entry>,
    /// The sequence number of the frame last given out.
    played: Option<u16>,
    /// The timestamp that continues the spurt, while one is playing.
    expected: Option<u32>,
}

fn follows(sequence: u16, other: u16) -> bool {
    sequence.wrapping_sub(other).cast_signed() > 0
}

impl JitterBuffer {
    /// Takes a packet's voice. `newest` says that nothing has overtaken it. False when a frame was discarded.
    pub fn insert(&mut self, now: Instant, packet: &Packet, newest: bool) -> bool {
        let Packet { sequence, timestamp, voice: Some(&voice), .. } = *packet else {
            // Keep-alives use up sequence numbers too: after a long silence the old one would mislead.
            if newest && self.queue.is_empty() {
                let horizon = packet.sequence.wrapping_sub(CAPACITY as u16);
                self.played =
                    self.played.map(|played| if follows(horizon, played) { horizon } else { played });
            }
            return true;
        };
        let mut place = self.queue.len();
        if !newest {
            place -= self.queue.iter().rev().take_while(|entry| follows(entry.sequence, sequence)).count();
            let before = place.checked_sub(1).map(|index| self.queue[index].sequence).or(self.played);
            if before.is_some_and(|before| !follows(sequence, before)) {
                return false;
            }
        }
        self.queue.insert(place, Entry { sequence, timestamp, arrived: now, voice });
        let fits = self.queue.len() <= CAPACITY;
        if !fits {
            self.played = self.queue.pop_front().map(|entry| entry.sequence);
        }
        fits
    }

    /// The frame for this tick. Running dry makes a pause, and loses nothing.
    pub fn play(&mut self, now: Instant) -> Option<Frame> {
        let Some(next) = self.queue.front() else {
            self.expected = None;
            return None;
        };
        let wait = match self.expected {
            Some(expected) if expected == next.timestamp => Duration::ZERO,
            Some(_) => REORDER_WAIT,
            None => HEAD_START,
        };
        if now < next.arrived + wait {
            return None;
        }
        let next = self.queue.pop_front()?;
        self.played = Some(next.sequence);
        self.expected = Some(next.timestamp.wrapping_add(FRAME_SAMPLES as u32));
        Some(i1::decode(&next.voice))
    }

    /// Forgets the numbering, for a new stream. What is queued still plays.
    pub fn restart(&mut self) {
        self.played = None;
    }

    /// Queues another buffer's frames after these.
    pub fn append(&mut self, mut other: Self) {
        self.restart();
        self.queue.append(&mut other.queue);
    }

    /// Drops the frames that came before `oldest`.
    pub fn expire(&mut self, oldest: Instant) {
        self.queue.retain(|entry| entry.arrived >= oldest);
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }
}
