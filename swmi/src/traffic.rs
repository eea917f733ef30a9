//! What radios do unasked: exchanges on their groups, calls and messages to the centre, and acknowledgements.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
    time::{Duration, Instant},
};

use r6dc_air::{terminal::CallRequest, vocoder::SAMPLE_RATE};
use r6dc_tetrapol::{Address, CallPriority, GroupId, StatusContent};

use crate::{
    Action, CallState, Config, RadioConfig, Speech,
    radio::{Heard, Radio},
    simulator::Fleet,
};

/// A span to draw a delay from.
type Millis = Range<u64>;

const FIRST_EXCHANGE: Millis = 800..1600;
/// Between exchanges on the busiest groups.
const LULL: Millis = 2500..5500;
/// Every two groups down the list the lull grows, up to this many times.
const LONGEST_LULL_FACTOR: u32 = 4;
/// From the end of a transmission to the answer.
const REACTION: Millis = 600..1100;
const BETWEEN_CALLS: Millis = 45_000..120_000;
const BETWEEN_MESSAGES: Millis = 15_000..40_000;
/// One message in this many is a text.
const TEXT_EVERY: usize = 4;
const STATUSES: Range<u8> = 1..7;
const TEXTS: [&str; 3] =
    ["Road closed at the bridge, going round", "Crew change done", "Back at the station"];
/// How long a radio lets the centre ring.
const RINGING: Duration = Duration::from_secs(20);
/// A shorter transmission is a slip of the finger, and gets no acknowledgement.
const SHORTEST_SPEECH_FRAMES: usize = 15;

/// Whose turn comes at a deadline. Each has at most one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    Group(GroupId),
    CallToCentre,
    Message,
    AcknowledgeInCall(Address),
}

#[derive(Debug, Clone, Copy)]
enum Step {
    Open,
    Reply { to: Address },
    Acknowledge,
}

#[derive(Debug)]
struct Conversation {
    members: Vec<Address>,
    lull_factor: u32,
    exchanges: usize,
    next: Step,
}

#[derive(Debug)]
pub(crate) struct Traffic {
    random: fastrand::Rng,
    /// Any other talker is a dispatcher.
    radios: BTreeSet<Address>,
    conversations: BTreeMap<GroupId, Conversation>,
    /// The radio that is ringing the centre, and when it gives up.
    caller: Option<(Address, Instant)>,
    callback_status: u8,
    messages_sent: usize,
    turns: BTreeMap<Turn, Instant>,
}

impl Traffic {
    pub fn new(now: Instant, config: &Config) -> Self {
        let mut traffic = Self {
            random: fastrand::Rng::with_seed(config.traffic.seed),
            radios: config.radios.iter().flat_map(RadioConfig::addresses).collect(),
            conversations: BTreeMap::new(),
            caller: None,
            callback_status: config.callback_status,
            messages_sent: 0,
            turns: BTreeMap::new(),
        };
        for range in config.radios.iter().filter(|range| range.gateway.is_none()) {
            let Some(group) = range.group else { continue };
            let rank = traffic.conversations.len();
            if !traffic.conversations.contains_key(&group) {
                let stagger = traffic.draw(FIRST_EXCHANGE) * (1 + 2 * rank as u32);
                traffic.turns.insert(Turn::Group(group), now + stagger);
            }
            let conversation = traffic.conversations.entry(group).or_insert(Conversation {
                members: Vec::new(),
                lull_factor: LONGEST_LULL_FACTOR.min(1 + rank as u32 / 2),
                exchanges: rank,
                next: Step::Open,
            });
            conversation.members.extend(range.addresses());
        }
        traffic.schedule(Turn::CallToCentre, now, BETWEEN_CALLS);
        traffic.schedule(Turn::Message, now, BETWEEN_MESSAGES);
        traffic
    }

    pub fn handle_heard(&mut self, now: Instant, listener: &Radio, heard: Heard) {
        if self.radios.contains(&heard.talker) || heard.frames < SHORTEST_SPEECH_FRAMES {
            return;
        }
        if listener.call_state().is_some() {
            self.schedule(Turn::AcknowledgeInCall(listener.address()), now, REACTION);
        } else if let Some(group) = listener.group()
            && let Some(conversation) = self.conversations.get_mut(&group)
        {
            conversation.next = Step::Acknowledge;
            self.schedule(Turn::Group(group), now, REACTION);
        }
    }

    /// The next thing that is due, and the radio that is to do it.
    pub fn poll_action(&mut self, now: Instant, fleet: &Fleet) -> Option<(Address, Action)> {
        loop {
            let (&turn, _) = self.turns.iter().find(|(_, due)| **due <= now)?;
            self.turns.remove(&turn);
            let action = match turn {
                Turn::Group(group) => self.converse(now, group, fleet),
                Turn::CallToCentre => self.call_centre(now, fleet),
                Turn::Message => self.send_message(now, fleet),
                Turn::AcknowledgeInCall(address) => fleet
                    .get(&address)
                    .filter(|radio| radio.call_state() == Some(CallState::Connected) && radio.is_quiet())
                    .map(|radio| say(radio, &radio.service().phrases().acknowledgement)),
            };
            if action.is_some() {
                return action;
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.turns.values().min().copied()
    }

    fn converse(&mut self, now: Instant, group: GroupId, fleet: &Fleet) -> Option<(Address, Action)> {
        let (reaction, lull) = (self.draw(REACTION), self.draw(LULL));
        self.turns.insert(Turn::Group(group), now + reaction);
        let conversation = self.conversations.get_mut(&group)?;
        let mut present: Vec<_> = conversation
            .members
            .iter()
            .filter_map(|address| fleet.get(address))
            .filter(|radio| on_group(radio) && radio.group() == Some(group))
            .collect();
        if !present.iter().all(|radio| radio.is_quiet()) {
            return None;
        }
        let step = std::mem::replace(&mut conversation.next, Step::Open);
        if let Step::Reply { to } = step {
            present.retain(|radio| radio.address() != to);
        }
        let lull = lull * conversation.lull_factor;
        self.turns.insert(Turn::Group(group), now + lull);
        let radio = self.random.choice(present)?;
        let phrases = radio.service().phrases();
        let exchange = |number: usize| &phrases.exchanges[number % phrases.exchanges.len()];
        let (speech, pause) = match step {
            Step::Open => {
                conversation.exchanges += 1;
                conversation.next = Step::Reply { to: radio.address() };
                (&exchange(conversation.exchanges)[0], reaction)
            }
            Step::Reply { .. } => (&exchange(conversation.exchanges)[1], lull),
            Step::Acknowledge => (&phrases.acknowledgement, lull),
        };
        let length = Duration::from_secs(speech.len() as u64) / SAMPLE_RATE;
        self.turns.insert(Turn::Group(group), now + length + pause);
        Some(say(radio, speech))
    }

    fn call_centre(&mut self, now: Instant, fleet: &Fleet) -> Option<(Address, Action)> {
        self.schedule(Turn::CallToCentre, now, BETWEEN_CALLS);
        let Some((address, give_up)) = self.caller.take() else {
            let address = self.idle_radio(fleet)?;
            self.wait_for_centre(now, address, now + RINGING);
            return Some((address, Action::Call(CallRequest::new(Vec::new(), CallPriority::Routine))));
        };
        let radio = fleet.get(&address)?;
        match radio.call_state()? {
            CallState::Calling if now < give_up => {
                self.wait_for_centre(now, address, give_up);
                None
            }
            CallState::Calling => Some((address, Action::HangUp)),
            CallState::Connected if radio.is_quiet() => {
                Some(say(radio, &radio.service().phrases().exchanges[0][0]))
            }
            _ => None,
        }
    }

    fn send_message(&mut self, now: Instant, fleet: &Fleet) -> Option<(Address, Action)> {
        self.schedule(Turn::Message, now, BETWEEN_MESSAGES);
        let address = self.idle_radio(fleet)?;
        self.messages_sent += 1;
        let content = if self.messages_sent.is_multiple_of(TEXT_EVERY) {
            StatusContent::Text(self.random.choice(TEXTS)?.to_owned())
        } else {
            let codes: Vec<_> = STATUSES.filter(|code| *code != self.callback_status).collect();
            StatusContent::Code(self.random.choice(codes)?)
        };
        Some((address, Action::Message { to: None, content, priority: CallPriority::Routine }))
    }

    fn idle_radio(&mut self, fleet: &Fleet) -> Option<Address> {
        let idle: Vec<_> = fleet.values().filter(|radio| on_group(radio) && radio.is_quiet()).collect();
        self.random.choice(idle).map(Radio::address)
    }

    fn wait_for_centre(&mut self, now: Instant, caller: Address, give_up: Instant) {
        self.caller = Some((caller, give_up));
        self.schedule(Turn::CallToCentre, now, REACTION);
    }

    fn schedule(&mut self, turn: Turn, now: Instant, delay: Millis) {
        let due = now + self.draw(delay);
        self.turns.insert(turn, due);
    }

    fn draw(&mut self, span: Millis) -> Duration {
        Duration::from_millis(self.random.u64(span))
    }
}

fn on_group(radio: &Radio) -> bool {
    radio.is_ready() && radio.group().is_some() && radio.call_state().is_none()
}

fn say(radio: &Radio, speech: &Speech) -> (Address, Action) {
    (radio.address(), Action::Talk(speech.clone()))
}
