//! Puts a circuit's voice back in order, and gives it out one frame per tick.
//!
//! A frame that is missing at its turn is invented. If it was only late, it is still played, and the delay grows.
//! Delay that proves needless is shed again. Together these follow jitter, stalls and a drifting clock.

mod delay;
mod tape;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use r6dc_r6::i1::{self, AlawFrame, FRAME_PERIOD, FRAME_SAMPLES, Frame, Packet};

use self::delay::Delay;
use self::tape::{CONCEALED_FRAMES, Tape};

/// Three seconds. Beyond that the oldest frame goes.
const CAPACITY: usize = 150;
/// The most ticks spent on one gap, once the frame after it is here.
const LONGEST_GAP: usize = 8;
/// Sets the numbers of a new stream apart from those of the last, whichever of its packets comes first.
const STREAM_GAP: i64 = 1 << 17;

#[derive(Debug, Clone, Copy)]
struct Place {
    /// The sequence number, without its wraps and restarts.
    number: i64,
    timestamp: u32,
}

impl Place {
    /// Keep-alives use up numbers, and a pause may use up time. A lost frame uses both.
    fn frames_missing_after(self, earlier: Self) -> usize {
        let by_number = self.number - earlier.number;
        let by_time = self.timestamp.wrapping_sub(earlier.timestamp).cast_signed() / FRAME_SAMPLES as i32;
        if by_number > STREAM_GAP / 2 { 0 } else { (by_number.min(by_time.into()) - 1).max(0) as usize }
    }
}

#[derive(Debug)]
struct Entry {
    place: Place,
    starts_spurt: bool,
    arrived: Instant,
    voice: AlawFrame,
}

#[derive(Debug, Default)]
pub(crate) struct JitterBuffer {
    queue: VecDeque<Entry>,
    tape: Tape,
    delay: Delay,
    /// The number of the newest packet, and its sequence number unless a new stream is awaited.
    newest: i64,
    sequence: Option<u16>,
    /// The newest packet held voice, so more should follow.
    talking: bool,
    /// The frame last put on the tape.
    played: Option<Place>,
    /// The ticks that found no frame since then.
    missed: usize,
}

impl JitterBuffer {
    /// Takes a packet's voice. `newest` says that nothing has overtaken it. False when a frame was discarded.
    pub fn insert(&mut self, now: Instant, packet: &Packet, newest: bool) -> bool {
        let step =
            self.sequence.map_or(STREAM_GAP, |last| packet.sequence.wrapping_sub(last).cast_signed().into());
        let number = self.newest + step;
        if newest || self.sequence.is_none() {
            (self.newest, self.sequence) = (number, Some(packet.sequence));
            self.talking = packet.voice.is_some() && packet.signals.squelch;
        }
        let Some(&voice) = packet.voice else { return true };
        if let Some(played) = self.played.filter(|played| number <= played.number) {
            // The last frame again is a mere repeat. An older one is taken for late.
            if number < played.number {
                self.delay.widen();
            }
            return false;
        }
        let index = self.queue.partition_point(|entry| entry.place.number < number);
        if self.queue.get(index).is_some_and(|entry| entry.place.number == number) {
            return false;
        }
        let place = Place { number, timestamp: packet.timestamp };
        self.queue.insert(index, Entry { place, starts_spurt: packet.marker, arrived: now, voice });
        let fits = self.queue.len() <= CAPACITY;
        if !fits {
            self.played = self.queue.pop_front().map(|entry| entry.place);
        }
        fits
    }

    /// The frame for this tick.
    pub fn play(&mut self, now: Instant) -> Option<Frame> {
        let lead = self.lead(now);
        if self.tape.ready() < FRAME_SAMPLES && !self.load_next(lead) {
            self.miss();
            return self.tape.take();
        }
        self.delay.watch(lead, self.tape.ready() % FRAME_SAMPLES);
        while self.tape.ready() < FRAME_SAMPLES + self.delay.longest_cut() && self.load_next(lead) {}
        self.delay.shed(&mut self.tape);
        self.tape.take()
    }

    /// Forgets the numbering, for a new stream. What is queued still plays.
    pub fn restart(&mut self) {
        self.sequence = None;
    }

    /// Queues another buffer's frames after these, and goes on with its stream.
    pub fn append(&mut self, other: Self) {
        let offset = self.newest + STREAM_GAP;
        self.queue.extend(other.queue.into_iter().map(|mut entry| {
            entry.place.number += offset;
            entry
        }));
        (self.newest, self.sequence, self.talking) = (other.newest + offset, other.sequence, other.talking);
    }

    /// Drops the frames that came before `oldest`.
    pub fn expire(&mut self, oldest: Instant) {
        self.queue.retain(|entry| entry.arrived >= oldest);
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty() && self.tape.ready() == 0
    }

    /// How long before its turn the newest frame came.
    fn lead(&self, now: Instant) -> Duration {
        self.queue.back().map_or(Duration::ZERO, |last| {
            let ahead = self.queue.len() - 1 + self.tape.ready() / FRAME_SAMPLES;
            now.saturating_duration_since(last.arrived) + FRAME_PERIOD * ahead as u32
        })
    }

    /// Puts the next frame on the tape, if it is here and its turn has come.
    fn load_next(&mut self, lead: Duration) -> bool {
        let Some(next) = self.queue.front() else { return false };
        let lost = self.lost_before(next);
        let starts = self.played.is_none() || self.missed > 0 && next.starts_spurt;
        let resumes = self.missed > CONCEALED_FRAMES;
        if self.missed < lost.min(LONGEST_GAP) || (starts || resumes) && lead < self.delay.margin() {
            return false;
        }
        if !starts && self.missed > lost {
            self.delay.widen();
        }
        self.tape.push(i1::decode(&next.voice), !starts);
        (self.played, self.missed) = (Some(next.place), 0);
        self.queue.pop_front();
        true
    }

    fn lost_before(&self, next: &Entry) -> usize {
        self.played.filter(|_| !next.starts_spurt).map_or(0, |played| next.place.frames_missing_after(played))
    }

    fn miss(&mut self) {
        if self.missed < CONCEALED_FRAMES && self.played.is_some() {
            if self.queue.front().map_or(self.talking, |next| self.lost_before(next) > 0) {
                self.tape.conceal();
            } else {
                // The spurt is over: nothing is to be made from its last sound.
                self.missed = CONCEALED_FRAMES;
            }
        }
        if self.queue.is_empty() && self.missed >= CONCEALED_FRAMES {
            self.delay.reset();
        }
        self.missed = self.missed.saturating_add(1);
    }
}
