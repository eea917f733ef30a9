//! One traffic channel of a cell, and its downlink (PAS 0001-3-4, 4.1 and 5.3.1).

mod uplink;

use std::collections::VecDeque;

use self::uplink::Receiver;
use super::{
    super::{
        SCH_TI_FRAME, bare,
        speech::{self, Thefts},
    },
    StationEvent,
};
use crate::{
    bearer::{Block, Tti},
    frame::{Asb, Frame, Reception},
    link::{self, Command, LinkAddress, LinkFrame},
    message::{TrafficChannel, VoiceControl},
};

/// Three seconds of speech, or as many link frames. Beyond that the oldest goes.
const LONGEST_QUEUE: usize = 150;
/// Slots that the first words wait for their listeners, at most.
const LONGEST_HOLD: u64 = 100;
/// Slots that a channel stays on the air after its end, repeating its last word (PAS 0001-3-4, 4).
const AFTERMATH: u8 = 10;

const FREE: Block = Block::Control(VoiceControl::DChannelFree {});
const FORCED_LISTENING: Block = Block::Control(VoiceControl::DForcedListening {});

#[derive(Debug)]
pub(super) struct Carrier {
    pub channel: TrafficChannel,
    /// Cleared by the first transmission.
    hold_until: Option<u64>,
    /// The VCH, and the messages that must not overtake it.
    queue: VecDeque<Item>,
    /// What fills a slot when the queue is empty; `None` during a transmission.
    filler: Option<Block>,
    /// SCH messages that steal from speech, and those that wait for a free floor.
    urgent: VecDeque<LinkFrame>,
    patient: VecDeque<LinkFrame>,
    /// The frames of one link frame, and how many are out.
    sending: (Vec<Frame>, usize),
    thefts: Thefts,
    last_word: Option<LinkFrame>,
    aftermath: u8,
    receiver: Receiver,
}

#[derive(Debug)]
enum Item {
    Block(Block),
    Message(LinkFrame),
}

impl Item {
    fn block(&self) -> Option<&Block> {
        if let Self::Block(block) = self { Some(block) } else { None }
    }
}

impl Carrier {
    pub fn new(slot: u64, channel: TrafficChannel) -> Self {
        Self {
            channel,
            hold_until: Some(slot + LONGEST_HOLD),
            queue: VecDeque::new(),
            filler: Some(FORCED_LISTENING),
            urgent: VecDeque::new(),
            patient: VecDeque::new(),
            sending: (Vec::new(), 0),
            thefts: Thefts::default(),
            last_word: None,
            aftermath: 0,
            receiver: Receiver::new(channel.channel_id),
        }
    }

    pub fn keep_open(&mut self) {
        self.aftermath = 0;
    }

    /// Called in each slot after the end. Says whether the channel still has something to send, or a
    /// talker to stop.
    pub fn wind_down(&mut self) -> bool {
        let is_empty = self.receiver.dismiss() && self.queue.is_empty();
        if is_empty {
            self.aftermath += 1;
        }
        self.aftermath <= AFTERMATH
    }

    pub fn is_quiet(&self) -> bool {
        self.filler.is_some() && self.queue.iter().all(|item| item.block() == Some(&FREE))
    }

    pub fn holds_last_word_for(&self, address: LinkAddress) -> bool {
        self.queue.iter().any(|item| matches!(item, Item::Message(frame) if frame.address == address))
    }

    pub fn send_block(&mut self, block: Block) {
        // A state that is outdated before it is sent would only delay what follows.
        self.queue.pop_back_if(|last| last.block() == Some(&FREE));
        if self.queue.len() >= LONGEST_QUEUE {
            let oldest = self.queue.iter().position(|item| item.block().is_some_and(speech::is_speech));
            self.queue.remove(oldest.unwrap_or(0));
        }
        self.queue.push_back(Item::Block(block));
    }

    /// A message that sends listeners away, and so goes behind the speech.
    pub fn send_last_word(&mut self, frames: Vec<LinkFrame>) {
        self.queue.extend(frames.into_iter().map(Item::Message));
    }

    pub fn signal(&mut self, frames: Vec<LinkFrame>, is_urgent: bool) {
        self.patient.extend(frames);
        if is_urgent {
            // An activation means nothing without the list before it.
            self.urgent.append(&mut self.patient);
        }
        for queue in [&mut self.urgent, &mut self.patient] {
            queue.drain(..queue.len().saturating_sub(LONGEST_QUEUE));
        }
    }

    /// 4.3.2.2.3: a talker must be stopped before it can hear its page.
    pub fn page(&mut self, tti: Tti, frames: Vec<LinkFrame>, events: &mut VecDeque<StationEvent>) {
        self.receiver.stop(tti, events);
        for frame in frames {
            if !self.urgent.contains(&frame) && self.urgent.len() < LONGEST_QUEUE {
                self.urgent.push_back(frame);
            }
        }
    }

    pub fn interrupt(&mut self, talker: Option<Tti>) {
        self.receiver.refuse(talker);
    }

    pub fn receive(
        &mut self,
        slot: u64,
        reception: &Reception,
        known: impl Fn(LinkAddress) -> Option<Tti>,
        events: &mut VecDeque<StationEvent>,
    ) {
        self.receiver.receive(slot, reception, known, events);
    }

    /// `is_awaited` while listeners are on their way to the channel.
    pub fn transmit(
        &mut self,
        slot: u64,
        is_awaited: bool,
        is_isolated: bool,
        events: &mut VecDeque<StationEvent>,
    ) -> Frame {
        if let Some(talker) = self.receiver.begin_slot(slot, events) {
            // A link frame cannot be split by another, so it starts again.
            if self.sending.1 < self.sending.0.len() {
                self.sending.1 = 0;
            }
            self.thefts.steal();
            let sch_ti = bare(talker, Command::Disc).frames(Asb::default());
            return sch_ti.first().copied().unwrap_or_else(|| link::stuffing(0));
        }
        let mut is_speech = false;
        if self.sending.1 == self.sending.0.len() {
            let is_held = is_awaited && self.hold_until.is_some_and(|until| slot < until);
            let frames = match self.next_item(slot, is_held) {
                Some(Item::Block(block)) => {
                    is_speech = speech::is_speech(&block);
                    speech::frames_of(&as_sent(block, is_isolated), LinkAddress::ALL)
                }
                Some(Item::Message(frame)) => frame.frames(Asb::default()),
                None => Vec::new(),
            };
            self.sending = (frames, 0);
        }
        let Some(&frame) = self.sending.0.get(self.sending.1) else {
            // The next voice frame is late, not lost, so nothing stands in for it.
            self.thefts.flow.on_empty_slot();
            return link::stuffing(slot as usize);
        };
        self.sending.1 += 1;
        if !is_speech {
            self.thefts.steal();
        }
        frame
    }

    fn next_item(&mut self, slot: u64, is_held: bool) -> Option<Item> {
        if self.is_quiet() {
            self.urgent.extend(self.patient.pop_front());
        }
        if let Some(frame) = self.urgent.pop_front() {
            return Some(Item::Message(frame));
        }
        loop {
            self.thefts.settle(&mut self.queue, Item::block);
            let is_state = |item: &Item| item.block().is_some_and(|it| [FREE, FORCED_LISTENING].contains(it));
            if is_held && self.queue.front().is_some_and(|item| !is_state(item)) {
                return Some(Item::Block(FORCED_LISTENING));
            }
            let Some(item) = self.queue.pop_front() else {
                let last_word = self.last_word.clone().filter(|_| self.aftermath > 0);
                return last_word.map(Item::Message).or_else(|| self.filler.clone().map(Item::Block));
            };
            match &item {
                Item::Message(frame) => self.last_word = Some(frame.clone()),
                Item::Block(block) if !self.thefts.admit(slot, block) => continue,
                Item::Block(block) if is_state(&item) => self.filler = Some(block.clone()),
                Item::Block(_) => (self.filler, self.hold_until) = (None, None),
            }
            return Some(item);
        }
    }
}

/// Fills NUM_BLOCK in (5.3.5), and uses the stuffing of a cell in FBM32 (5.4.2.2).
fn as_sent(block: Block, is_isolated: bool) -> Block {
    let num_block = SCH_TI_FRAME;
    Block::Control(match block {
        Block::Control(VoiceControl::DStartSpeech { transmit_priority, .. }) => {
            VoiceControl::DStartSpeech { num_block, transmit_priority }
        }
        Block::Control(VoiceControl::DVoiceStuffing { transmit_priority, .. }) if is_isolated => {
            VoiceControl::DVoiceStuffing2 { num_block, transmit_priority }
        }
        Block::Control(VoiceControl::DVoiceStuffing { transmit_priority, .. }) => {
            VoiceControl::DVoiceStuffing { num_block, transmit_priority }
        }
        block => return block,
    })
}
