//! One press of PTT, from the request to the last frame (PAS 0001-5-4 clause 5.10.4).

use std::collections::VecDeque;
use std::time::Instant;

use r6dc_r6::i1::{DEAD_AFTER, FRAME_PERIOD, Frame, PttId};

use crate::line::Line;
use crate::outbox::Outbox;
use crate::{ChannelId, FloorState, PositionId, Reason, Settings};

/// Half a second: a released press with no more than this left to send is as good as over.
const TAIL_FRAMES: usize = 25;
/// What is still sent of a talker who vanished: the usual backlog, but not a long one.
const PARTING_FRAMES: usize = 10;

#[derive(Debug, Clone, Copy)]
enum Stage {
    /// No live circuit yet, or the press before is still draining.
    Queued,
    /// PTT is up, TI is not.
    Keyed(PttId),
    Granted {
        id: PttId,
        since: Instant,
    },
}

/// What a press has come to.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Step {
    Granted,
    Ended(Option<Reason>),
}

#[derive(Debug)]
pub(crate) struct Press {
    pub talker: PositionId,
    /// What the talker pressed on. Merged channels share one press.
    pub names: Vec<ChannelId>,
    /// Whether the talker still holds PTT. After that the press lasts until its speech is sent.
    pub held: bool,
    stage: Stage,
    pressed: Instant,
    last_speech: Instant,
    speech: VecDeque<Frame>,
}

impl Press {
    pub fn new(now: Instant, talker: PositionId, name: ChannelId) -> Self {
        Self {
            talker,
            names: vec![name],
            held: true,
            stage: Stage::Queued,
            pressed: now,
            last_speech: now,
            speech: VecDeque::new(),
        }
    }

    pub fn state(&self) -> FloorState {
        if self.is_granted() { FloorState::Granted } else { FloorState::Waiting }
    }

    pub fn is_granted(&self) -> bool {
        matches!(self.stage, Stage::Granted { .. })
    }

    pub fn is_ending(&self) -> bool {
        !self.held && self.is_granted() && self.speech.len() <= TAIL_FRAMES
    }

    /// The talker pressed again before the speech had drained: the transmission goes on.
    pub fn resume(&mut self, now: Instant) {
        if !std::mem::replace(&mut self.held, true) {
            self.last_speech = now;
        }
    }

    /// The talker has gone. What was finished is sent; what was not is cut short.
    pub fn orphan(&mut self) {
        if std::mem::take(&mut self.held) {
            self.speech.truncate(if self.is_granted() { PARTING_FRAMES } else { 0 });
        }
    }

    /// Queues speech. What could never be sent within the limit is dropped, and the limit then ends the press.
    pub fn speak(&mut self, now: Instant, frame: &Frame, settings: &Settings) {
        self.last_speech = now;
        if FRAME_PERIOD * self.speech.len() as u32 <= settings.transmission_limit.get() {
            self.speech.push_back(*frame);
        }
    }

    /// Raises PTT when it can, and follows the gate's answer.
    pub fn follow(&mut self, now: Instant, line: Option<&mut Line>, out: &mut Outbox) -> Option<Step> {
        if !self.held && self.speech.is_empty() && !self.is_granted() {
            return Some(Step::Ended(None));
        }
        let line = line?;
        let gate = line.gate_signals();
        let failure = match self.stage {
            Stage::Queued if line.is_alive() => {
                self.stage = Stage::Keyed(line.key(now, out));
                return None;
            }
            // A circuit that has just been opened gets time to come up.
            Stage::Queued if now < self.pressed + DEAD_AFTER => return None,
            _ if !line.is_alive() => Reason::CircuitDown,
            Stage::Keyed(id) if gate.confirms(id) => {
                self.stage = Stage::Granted { id, since: now };
                self.last_speech = now;
                return Some(Step::Granted);
            }
            Stage::Keyed(id) if gate.refuses(id) && gate.squelch => Reason::RadioTalking,
            Stage::Keyed(id) if gate.refuses(id) => Reason::Refused,
            Stage::Granted { id, .. } if !gate.confirms(id) => Reason::CutOff,
            _ => return None,
        };
        Some(Step::Ended(Some(failure)))
    }

    /// Ends the press when its speech has drained or its time is up. Asked before each frame is taken, so that
    /// PTT drops a whole tick after the last one and cannot overtake it.
    pub fn expiry(&self, now: Instant, settings: &Settings) -> Option<Step> {
        let overdue = now >= self.pressed + settings.grant_timeout;
        let drained = self.speech.is_empty();
        let reason = match self.stage {
            Stage::Queued if overdue => Some(Reason::NoGate),
            Stage::Keyed(_) if overdue => Some(Reason::NoAnswer),
            Stage::Granted { .. } if drained && !self.held => None,
            Stage::Granted { since, .. } if now >= since + settings.transmission_limit => {
                Some(Reason::TooLong)
            }
            Stage::Granted { .. } if drained && now >= self.last_speech + settings.talker_timeout => {
                Some(Reason::NoAudio)
            }
            _ => return None,
        };
        Some(Step::Ended(reason))
    }

    /// The frame to send in this tick. Speech is held until TI.
    pub fn next_frame(&mut self) -> Option<Frame> {
        if self.is_granted() { self.speech.pop_front() } else { None }
    }
}
