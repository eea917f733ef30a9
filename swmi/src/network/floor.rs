//! Who may talk on one voice session (PAS 0001-3-4, 5.3.4 and 5.3.6).

use std::time::{Duration, Instant};

use r6dc_air::{
    bearer::{Block, ChannelId, Downlink, Tti},
    message::VoiceControl,
};
use r6dc_tetrapol::TransmitPriority;

use super::{NetworkTimers, links::Links};

/// A line brings frames unevenly, so one counts as missing only after this long.
const JITTER_ALLOWANCE: Duration = Duration::from_millis(200);

/// The blocks of a transmission that are kept for a listener who is a moment late.
const LONGEST_OPENING: usize = 25;

/// A transmission ends when more than half of its last 128 frames were errored (5.3.6).
const MOST_ERRORED: u32 = u128::BITS / 2;

#[derive(Debug)]
pub(super) struct Floor {
    channel: ChannelId,
    state: State,
    /// A terminal that sends speech without the floor, and how many blocks in a row.
    unselected: Option<(Tti, u8)>,
    has_carried_speech: bool,
}

#[derive(Debug)]
enum State {
    Free { since: Instant },
    ForcedListening { blocks_left: u8 },
    Held(Transmission),
}

#[derive(Debug)]
struct Transmission {
    talker: Tti,
    priority: TransmitPriority,
    last_heard: Instant,
    relayed: usize,
    /// One bit for each recent frame.
    errored: u128,
    opening: Vec<Block>,
}

impl Floor {
    /// Starts in forced listening, which gives the participants time to arrive.
    pub fn new(channel: ChannelId, timers: &NetworkTimers) -> Self {
        Self {
            channel,
            state: State::ForcedListening { blocks_left: timers.n600 },
            unselected: None,
            has_carried_speech: false,
        }
    }

    pub fn has_carried_speech(&self) -> bool {
        self.has_carried_speech
    }

    pub fn free_since(&self) -> Option<Instant> {
        if let State::Free { since } = self.state { Some(since) } else { None }
    }

    /// What a listener who arrives now has missed: a transmission's first words if it has just begun,
    /// otherwise only its start and its talker.
    pub fn opening(&self) -> &[Block] {
        if let State::Held(transmission) = &self.state { &transmission.opening } else { &[] }
    }

    pub fn talker(&self) -> Option<Tti> {
        if let State::Held(transmission) = &self.state { Some(transmission.talker) } else { None }
    }

    fn is_held_by(&self, tti: Tti) -> bool {
        self.talker() == Some(tti)
    }

    pub fn on_block(
        &mut self,
        now: Instant,
        from: Tti,
        block: Block,
        timers: &NetworkTimers,
        links: &mut Links,
    ) {
        match block {
            Block::Control(VoiceControl::UStartSpeech { transmit_priority }) => {
                self.request(now, from, transmit_priority, links)
            }
            Block::Control(
                VoiceControl::UEndSpeech1 {} | VoiceControl::UEndSpeech2 {} | VoiceControl::UEndSpeech3 {},
            ) => {
                self.release(now, from, timers, links);
            }
            Block::Control(_) => {}
            Block::Voice(_) | Block::EndToEnd(_) => {
                if !self.is_held_by(from) {
                    let run =
                        self.unselected.filter(|(sender, _)| *sender == from).map_or(0, |(_, run)| run) + 1;
                    self.unselected = Some((from, run));
                    if run >= timers.n601 {
                        self.request(now, from, TransmitPriority::STANDARD, links);
                    }
                }
                if self.is_held_by(from) {
                    self.relay(now, block, links);
                }
            }
        }
    }

    /// 5.3.4. A talker who is cut off for errors is not stopped, so N601 good frames give it the floor back.
    pub fn on_errored(&mut self, now: Instant, from: Tti, timers: &NetworkTimers, links: &mut Links) {
        self.unselected.take_if(|(sender, _)| *sender == from);
        let State::Held(held) = &self.state else { return };
        if held.talker != from {
            return;
        }
        let stuffing = VoiceControl::DVoiceStuffing { num_block: 0, transmit_priority: held.priority };
        self.relay(now, Block::Control(stuffing), links);
        if let State::Held(held) = &mut self.state {
            held.errored |= 1;
            if held.errored.count_ones() > MOST_ERRORED {
                self.release(now, from, timers, links);
            }
        }
    }

    fn request(&mut self, now: Instant, from: Tti, priority: TransmitPriority, links: &mut Links) {
        self.unselected = None;
        if let State::Held(held) = &self.state
            && held.talker != from
        {
            // 5.3.4 only ignores the loser. We interrupt it too, so that it does not talk to nobody.
            let loser = if priority > held.priority { held.talker } else { from };
            links.send_to_terminal(loser, Downlink::Interrupt(self.channel));
            if loser == from {
                return;
            }
        }
        self.state = State::Held(Transmission {
            talker: from,
            priority,
            last_heard: now,
            relayed: 0,
            errored: 0,
            opening: Vec::new(),
        });
        self.relay(
            now,
            Block::Control(VoiceControl::DStartSpeech { num_block: 0, transmit_priority: priority }),
            links,
        );
    }

    fn relay(&mut self, now: Instant, block: Block, links: &mut Links) {
        let State::Held(transmission) = &mut self.state else { return };
        transmission.last_heard = now;
        transmission.relayed += 1;
        self.has_carried_speech |= matches!(block, Block::Voice(_));
        transmission.errored <<= 1;
        if transmission.relayed <= LONGEST_OPENING {
            transmission.opening.push(block.clone());
        } else {
            transmission.opening.retain(|block| {
                matches!(block, Block::EndToEnd(_) | Block::Control(VoiceControl::DStartSpeech { .. }))
            });
        }
        self.broadcast(block, links);
    }

    /// Ends the transmission of `from`, if it has the floor.
    pub fn release(&mut self, now: Instant, from: Tti, timers: &NetworkTimers, links: &mut Links) {
        self.unselected.take_if(|(sender, _)| *sender == from);
        if self.is_held_by(from) {
            self.state = State::ForcedListening { blocks_left: timers.n600 };
            self.on_frame(now, timers, links);
        }
    }

    /// Fills the downlink when no speech does.
    pub fn on_frame(&mut self, now: Instant, timers: &NetworkTimers, links: &mut Links) {
        let filler = match &mut self.state {
            State::Free { .. } => VoiceControl::DChannelFree {},
            State::ForcedListening { blocks_left: 0 } => {
                self.state = State::Free { since: now };
                VoiceControl::DChannelFree {}
            }
            State::ForcedListening { blocks_left } => {
                *blocks_left -= 1;
                VoiceControl::DForcedListening {}
            }
            State::Held(held) if now >= held.last_heard + timers.talker_silence => {
                let talker = held.talker;
                links.send_to_terminal(talker, Downlink::Interrupt(self.channel));
                return self.release(now, talker, timers, links);
            }
            State::Held(held) if now >= held.last_heard + JITTER_ALLOWANCE => {
                VoiceControl::DVoiceStuffing { num_block: 0, transmit_priority: held.priority }
            }
            State::Held(_) => return,
        };
        self.broadcast(Block::Control(filler), links);
    }

    fn broadcast(&self, block: Block, links: &mut Links) {
        links.send_to_channel(self.channel, &Downlink::Traffic(self.channel, block));
    }
}
