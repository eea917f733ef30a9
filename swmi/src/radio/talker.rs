//! The user's part in talking: waits for a free channel, presses PTT, speaks at the pace of speech, releases.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use r6dc_air::{FRAME, VoiceFrame, terminal::Command, vocoder::Encoder};

use super::stream::Stream;
use crate::{CodedSpeech, Speech, clips::frame_of};

/// Utterances that a radio holds, with the one being said. More are refused.
pub(crate) const MOST_UTTERANCES: usize = 16;
/// How long an utterance waits for the floor: longer than another's longest transmission.
const PATIENCE: Duration = Duration::from_secs(70);
/// How long ambience waits for it.
const AMBIENCE_PATIENCE: Duration = Duration::from_secs(1);
/// From a release, or a refusal, to the next press.
const PAUSE: Duration = Duration::from_millis(200);
/// One who has waited for the channel takes up to this long to notice that it is free.
const SLOWEST_REACTION: Duration = Duration::from_millis(200);
/// After a longer stall the speech goes on from where it was, and does not rush to catch up.
const LONGEST_CATCH_UP: Duration = Duration::from_millis(100);

#[derive(Debug, Default)]
enum Phase {
    #[default]
    Idle,
    /// PTT is released, and the first utterance waits for the channel.
    Waiting {
        give_up: Instant,
    },
    Pressed {
        give_up: Instant,
    },
    Speaking {
        encoder: Option<Encoder>,
        frames_sent: usize,
        next_frame: Instant,
    },
    /// PTT is still down, and must come up. `give_up` is set if the first utterance gets another try.
    Releasing {
        give_up: Option<Instant>,
    },
    Pausing {
        until: Instant,
        give_up: Option<Instant>,
    },
}

#[derive(Debug)]
enum Utterance {
    Samples(Speech),
    Coded(CodedSpeech),
    Live(Stream),
}

/// Where live speech stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Live {
    Waiting,
    Speaking,
}

#[derive(Debug)]
pub(crate) struct Talker {
    utterances: VecDeque<Utterance>,
    phase: Phase,
    unsaid: u64,
    has_waited: bool,
    /// The present press is not the user's.
    is_overheard: bool,
    keypad_locked: bool,
    random: fastrand::Rng,
}

impl Talker {
    pub fn new(seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self {
            utterances: VecDeque::new(),
            phase: Phase::Idle,
            unsaid: 0,
            has_waited: false,
            is_overheard: false,
            keypad_locked: false,
            random,
        }
    }

    pub fn queued(&self) -> usize {
        self.utterances.len()
    }

    /// Utterances that were given up or cut short.
    pub fn unsaid(&self) -> u64 {
        self.unsaid
    }

    pub fn is_speaking(&self) -> bool {
        matches!(self.phase, Phase::Speaking { .. })
    }

    fn has_pressed(&self) -> bool {
        matches!(self.phase, Phase::Pressed { .. } | Phase::Speaking { .. } | Phase::Releasing { .. })
    }

    /// The terminal has pressed PTT by itself, and `ambience` goes before anything else. A user who is
    /// talking is all the ambience that there is.
    pub fn overhear(&mut self, now: Instant, ambience: Speech, keypad_locked: bool) {
        if !self.has_pressed() {
            self.utterances.push_front(Utterance::Samples(ambience));
            self.phase = Phase::Pressed { give_up: now + AMBIENCE_PATIENCE };
            (self.is_overheard, self.keypad_locked) = (true, keypad_locked);
        }
    }

    pub fn is_keypad_locked(&self) -> bool {
        self.is_overheard && self.keypad_locked
    }

    /// Any key ends ambience listening (PAS 0001-3-4, 6.3.2.2).
    pub fn on_key(&mut self) {
        if self.is_overheard && matches!(self.phase, Phase::Pressed { .. } | Phase::Speaking { .. }) {
            self.utterances.pop_front();
            self.phase = Phase::Releasing { give_up: None };
        }
    }

    pub fn enqueue(&mut self, speech: Speech) {
        self.utterances.push_back(Utterance::Samples(speech));
    }

    pub fn enqueue_coded(&mut self, speech: CodedSpeech) {
        self.utterances.push_back(Utterance::Coded(speech));
    }

    pub fn open_live(&mut self) {
        self.utterances.push_back(Utterance::Live(Stream::default()));
    }

    /// `None` if there is no open live speech.
    pub fn live(&self) -> Option<Live> {
        let is_open = matches!(self.utterances.back(), Some(Utterance::Live(stream)) if !stream.is_closed);
        is_open.then(|| if self.is_speaking() && self.queued() == 1 { Live::Speaking } else { Live::Waiting })
    }

    pub fn feed_live(&mut self, frame: VoiceFrame) {
        if let Some(Utterance::Live(stream)) = self.utterances.back_mut()
            && !stream.is_closed
        {
            stream.push(frame);
        }
    }

    /// What has come is still spoken. A request for the floor is withdrawn.
    pub fn close_live(&mut self) {
        match (self.live(), self.queued(), self.utterances.back_mut()) {
            (Some(Live::Speaking), _, Some(Utterance::Live(stream))) => stream.is_closed = true,
            (Some(_), 1, _) => self.forget(),
            (Some(_), ..) => _ = self.utterances.pop_back(),
            (None, ..) => {}
        }
    }

    /// Drops everything, so that words meant for one audience never reach another.
    pub fn forget(&mut self) {
        self.unsaid += self.utterances.drain(..).count() as u64;
        self.phase = match self.phase {
            Phase::Idle | Phase::Waiting { .. } | Phase::Pausing { .. } => Phase::Idle,
            _ => Phase::Releasing { give_up: None },
        };
    }

    pub fn on_floor_granted(&mut self, now: Instant) {
        if let Phase::Pressed { .. } = self.phase {
            self.phase = Phase::Speaking { encoder: None, frames_sent: 0, next_frame: now };
        }
    }

    /// A press was refused, or a transmission ended.
    pub fn on_floor_lost(&mut self) {
        match self.phase {
            Phase::Pressed { give_up } => self.phase = Phase::Releasing { give_up: Some(give_up) },
            Phase::Speaking { .. } => self.abandon(Phase::Releasing { give_up: None }),
            _ => {}
        }
    }

    /// What to do to the terminal next. Call it until it gives nothing.
    pub fn poll_command(&mut self, now: Instant, channel_free: bool) -> Option<Command> {
        loop {
            match self.phase {
                Phase::Idle if !self.utterances.is_empty() => {
                    self.phase = Phase::Waiting { give_up: now + PATIENCE };
                    self.has_waited = false;
                }
                Phase::Waiting { give_up } if give_up <= now => self.abandon(Phase::Idle),
                Phase::Waiting { .. } if !channel_free => {
                    self.has_waited = true;
                    return None;
                }
                Phase::Waiting { give_up } if self.has_waited => {
                    let until = now + SLOWEST_REACTION.mul_f32(self.random.f32());
                    self.phase = Phase::Pausing { until, give_up: Some(give_up) };
                    self.has_waited = false;
                }
                Phase::Waiting { give_up } => {
                    self.phase = Phase::Pressed { give_up };
                    return Some(Command::Ptt(true));
                }
                Phase::Pressed { give_up } if give_up <= now => {
                    self.abandon(Phase::Releasing { give_up: None })
                }
                Phase::Speaking { next_frame, .. } if next_frame <= now => match self.next_frame(now) {
                    Some(speech) => return Some(speech),
                    None => {
                        self.utterances.pop_front();
                        self.phase = Phase::Releasing { give_up: None };
                    }
                },
                Phase::Releasing { give_up } => {
                    self.phase = Phase::Pausing { until: now + PAUSE, give_up };
                    self.is_overheard = false;
                    return Some(Command::Ptt(false));
                }
                Phase::Pausing { until, give_up } if until <= now => {
                    self.phase = give_up.map_or(Phase::Idle, |give_up| Phase::Waiting { give_up });
                }
                _ => return None,
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        match self.phase {
            Phase::Idle | Phase::Releasing { .. } => None,
            Phase::Waiting { give_up } | Phase::Pressed { give_up } => Some(give_up),
            Phase::Speaking { next_frame, .. } => Some(next_frame),
            Phase::Pausing { until, .. } => Some(until),
        }
    }

    fn abandon(&mut self, next: Phase) {
        self.utterances.pop_front();
        self.unsaid += 1;
        self.phase = next;
    }

    /// `None` once the utterance and the silence that flushes the vocoder are out.
    fn next_frame(&mut self, now: Instant) -> Option<Command> {
        let Phase::Speaking { encoder, frames_sent, next_frame } = &mut self.phase else { return None };
        let frame = match self.utterances.front_mut()? {
            Utterance::Samples(speech) => {
                encoder.get_or_insert_default().encode(&frame_of(speech, *frames_sent)?)
            }
            Utterance::Coded(speech) => *speech.0.get(*frames_sent)?,
            Utterance::Live(stream) => stream.next_frame()?,
        };
        *frames_sent += 1;
        let due = if now - *next_frame > LONGEST_CATCH_UP { now } else { *next_frame };
        *next_frame = due + FRAME;
        Some(Command::Speech(frame))
    }
}

#[cfg(test)]
mod tests {
    use r6dc_air::vocoder::{FLUSH_FRAMES, FRAME_SAMPLES};

    use super::*;

    fn talker(frames: usize) -> Talker {
        let mut talker = Talker::new(1);
        talker.enqueue(vec![0; frames * FRAME_SAMPLES].into());
        talker
    }

    #[test]
    fn a_refused_press_is_released_and_repeated_until_patience_ends() {
        let (mut talker, start) = (talker(1), Instant::now());
        let mut now = start;
        while let Some(command) = talker.poll_command(now, true) {
            assert_eq!(command, Command::Ptt(true));
            talker.on_floor_lost();
            assert_eq!(talker.poll_command(now, true), Some(Command::Ptt(false)));
            now = talker.poll_timeout().unwrap();
        }
        assert_eq!((now - start, talker.queued(), talker.unsaid()), (PATIENCE, 0, 1));
    }

    #[test]
    fn one_who_had_to_wait_reacts_after_a_time_of_their_own() {
        let (mut talker, start) = (talker(1), Instant::now());
        let mut frames = std::collections::BTreeSet::new();
        for _ in 0..100 {
            // Another may be quicker, and then the wait begins again.
            let now = talker.poll_timeout().unwrap_or(start);
            assert_eq!([false, true].map(|free| talker.poll_command(now, free)), [None, None]);
            frames.insert((talker.poll_timeout().unwrap() - now).as_millis() / FRAME.as_millis());
        }
        assert!(frames.into_iter().eq(0..10));
        assert_eq!(talker.poll_command(talker.poll_timeout().unwrap(), true), Some(Command::Ptt(true)));
    }

    #[test]
    fn a_stall_delays_the_speech_and_loses_none() {
        let (mut talker, mut now) = (talker(10), Instant::now());
        talker.poll_command(now, true);
        talker.on_floor_granted(now);
        for _ in 0..10 + FLUSH_FRAMES {
            assert!(matches!(talker.poll_command(now, true), Some(Command::Speech(_))));
            assert_eq!(talker.poll_command(now, true), None);
            now += Duration::from_millis(500);
        }
        assert_eq!(talker.poll_command(now, true), Some(Command::Ptt(false)));
    }
}
