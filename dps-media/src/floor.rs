//! One press of PTT, from the request to the last frame (PAS 0001-5-4 clause 5.10.4).

mod audience;
mod speech;
mod trace;

use std::collections::VecDeque;
use std::time::Instant;

use r6dc_r6::i1::{DEAD_AFTER, FRAME_PERIOD, PttId};

pub(crate) use self::audience::{Audience, Offer};
pub(crate) use self::speech::{Serials, Spoken, Stamp};
pub(crate) use self::trace::Trace;
use crate::line::Line;
use crate::outbox::Outbox;
use crate::{ChannelId, FloorState, PositionId, Reason, Settings, Source};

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
        /// `None` on an intercom.
        id: Option<PttId>,
        since: Instant,
    },
}

/// What a press has come to.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Step {
    Granted,
    Ended(Option<Reason>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Talker {
    Position(PositionId),
    /// A relay of one turn on a bridge.
    Patch {
        turn: u64,
    },
}

#[derive(Debug)]
pub(crate) struct Press {
    pub talker: Talker,
    pub source: Source,
    pub trace: Trace,
    /// A supervisor's: it keeps its turn on a bridge while it waits for TI.
    pub overrides: bool,
    /// The other members of the bridge have had its speech already, so it needs no turn.
    pub is_spent: bool,
    /// What the talker pressed on. Merged channels share one press.
    pub names: Vec<ChannelId>,
    /// Whether the talker still holds PTT. After that the press lasts until its speech is sent.
    pub held: bool,
    stage: Stage,
    pressed: Instant,
    last_speech: Instant,
    speech: VecDeque<Spoken>,
}

impl Press {
    pub fn new(now: Instant, talker: Talker, source: Source, names: Vec<ChannelId>) -> Self {
        Self {
            talker,
            source,
            trace: Trace::default(),
            overrides: false,
            is_spent: false,
            names,
            held: true,
            stage: Stage::Queued,
            pressed: now,
            last_speech: now,
            speech: VecDeque::new(),
        }
    }

    pub fn position(&self) -> Option<PositionId> {
        match self.talker {
            Talker::Position(position) => Some(position),
            Talker::Patch { .. } => None,
        }
    }

    pub fn is_by(&self, position: PositionId) -> bool {
        self.talker == Talker::Position(position)
    }

    /// Whether it is another position's, and needs the turn on a bridge.
    pub fn rivals(&self, position: PositionId) -> bool {
        !self.is_relay() && !self.is_by(position) && !self.is_spent
    }

    pub fn is_relay(&self) -> bool {
        self.position().is_none()
    }

    pub fn relays(&self, turn: u64) -> bool {
        self.talker == Talker::Patch { turn }
    }

    pub fn is_keyed(&self) -> bool {
        !matches!(self.stage, Stage::Queued)
    }

    pub fn backlog(&self) -> impl Iterator<Item = &Spoken> {
        self.speech.iter()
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
            self.is_spent = false;
        }
    }

    /// The talker has gone. What was finished is sent; what was not is cut short.
    pub fn orphan(&mut self) {
        if std::mem::take(&mut self.held) {
            self.speech.truncate(if self.is_granted() { PARTING_FRAMES } else { 0 });
        }
    }

    /// Queues speech. What could never be sent within the limit is dropped, and the limit then ends the press.
    pub fn speak(&mut self, now: Instant, spoken: &Spoken, settings: &Settings) {
        self.last_speech = now;
        if FRAME_PERIOD * self.speech.len() as u32 <= settings.transmission_limit.get() {
            self.speech.push_back(*spoken);
        }
    }

    /// Raises PTT when it can, and follows the gate's answer.
    pub fn follow(
        &mut self,
        now: Instant,
        line: Option<&mut Line>,
        is_intercom: bool,
        out: &mut Outbox,
    ) -> Option<Step> {
        if !self.held && self.speech.is_empty() && !self.is_granted() {
            return Some(Step::Ended(None));
        }
        if is_intercom {
            return (!self.is_granted()).then(|| self.grant(now, None));
        }
        let line = line?;
        let gate = line.gate_signals();
        let failure = match self.stage {
            // A patch cuts off no radio, and has no talker to tell of a denial: it keeps the speech and waits.
            Stage::Queued if self.is_relay() && (gate.squelch || !line.is_alive()) => return None,
            Stage::Keyed(id) if self.is_relay() && gate.refuses(id) && gate.squelch => {
                line.unkey(now, out);
                self.stage = Stage::Queued;
                return None;
            }
            Stage::Queued if line.is_alive() => {
                self.stage = Stage::Keyed(line.key(now, out));
                return None;
            }
            // A circuit that has just been opened gets time to come up.
            Stage::Queued if now < self.pressed + DEAD_AFTER => return None,
            _ if !line.is_alive() => Reason::CircuitDown,
            Stage::Keyed(id) if gate.confirms(id) => return Some(self.grant(now, Some(id))),
            Stage::Keyed(id) if gate.refuses(id) && gate.squelch => Reason::RadioTalking,
            Stage::Keyed(id) if gate.refuses(id) => Reason::Refused,
            Stage::Granted { id: Some(id), .. } if !gate.confirms(id) => Reason::CutOff,
            _ => return None,
        };
        Some(Step::Ended(Some(failure)))
    }

    fn grant(&mut self, now: Instant, id: Option<PttId>) -> Step {
        self.stage = Stage::Granted { id, since: now };
        self.last_speech = now;
        Step::Granted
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
            // The limits apply to the turn, where it is spoken.
            Stage::Granted { .. } if self.is_relay() => return None,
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
    pub fn next_frame(&mut self) -> Option<Spoken> {
        if self.is_granted() { self.speech.pop_front() } else { None }
    }
}
