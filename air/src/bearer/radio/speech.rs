//! Speech and signalling on one direction of a traffic channel.
//!
//! Signalling steals voice frames (PAS 0001-3-4, 4.1 and 6.1). Both ends count the stolen ones alike, so that
//! speech keeps its length and gathers no delay.

use std::collections::VecDeque;

use crate::{
    bearer::Block,
    frame::{Asb, Frame},
    link::{Command, LinkAddress, LinkFrame},
    message::{EndToEnd, VoiceControl},
};

const TRANSPARENT: Asb = Asb { x: true, y: false };

/// After this many empty slots, the talker has paused.
const PAUSE: u8 = 3;
/// While speech flows, the same address steals frames no more often than this, in slots.
const ADDRESS_REST: u64 = 125;

/// Whether speech is flowing.
#[derive(Debug, Default)]
pub(super) struct Flow {
    slots_left: u8,
}

impl Flow {
    pub fn is_flowing(&self) -> bool {
        self.slots_left > 0
    }

    pub fn on_block(&mut self, block: &Block) {
        match block {
            Block::EndToEnd(_) => {}
            block if is_speech(block) => self.slots_left = PAUSE,
            _ => self.slots_left = 0,
        }
    }

    pub fn on_empty_slot(&mut self) {
        self.slots_left = self.slots_left.saturating_sub(1);
    }
}

/// The sender's account of the frames that it has stolen.
#[derive(Debug, Default)]
pub(super) struct Thefts {
    pub flow: Flow,
    owed: usize,
    last_address: Option<(EndToEnd, u64)>,
}

impl Thefts {
    /// A slot went to something other than speech.
    pub fn steal(&mut self) {
        self.owed += usize::from(self.flow.is_flowing());
    }

    /// Takes the stolen frames out of `queue`; those that hold no speech go first.
    pub fn settle<T>(&mut self, queue: &mut VecDeque<T>, block: impl Fn(&T) -> Option<&Block>) {
        while self.owed > 0 {
            let speech = || queue.iter().map_while(|item| block(item).filter(|block| is_speech(block)));
            let Some(place) = speech().position(is_stuffing).or(speech().next().map(|_| 0)) else { return };
            queue.remove(place);
            self.owed -= 1;
        }
    }

    /// Says whether `block` is worth its slots, and counts it as sent if so.
    pub fn admit(&mut self, slot: u64, block: &Block) -> bool {
        match block {
            Block::EndToEnd(address @ (EndToEnd::TpAddress { .. } | EndToEnd::TpAddressInhib { .. })) => {
                let is_recent = |(last, sent): &(_, u64)| last == address && slot < sent + ADDRESS_REST;
                if self.flow.is_flowing() && self.last_address.as_ref().is_some_and(is_recent) {
                    return false;
                }
                self.last_address = Some((address.clone(), slot));
            }
            Block::Control(_) if !is_speech(block) => self.owed = 0,
            _ => {}
        }
        self.flow.on_block(block);
        true
    }
}

fn is_stuffing(block: &Block) -> bool {
    matches!(
        block,
        Block::Control(VoiceControl::DVoiceStuffing { .. } | VoiceControl::DVoiceStuffing2 { .. })
    )
}

/// A voice frame, or what stands in for one.
pub(super) fn is_speech(block: &Block) -> bool {
    matches!(block, Block::Voice(_)) || is_stuffing(block)
}

pub(super) fn is_end_of_speech(control: &VoiceControl) -> bool {
    matches!(
        control,
        VoiceControl::UEndSpeech1 {} | VoiceControl::UEndSpeech2 {} | VoiceControl::UEndSpeech3 {}
    )
}

/// PAS 0001-3-4, 5.1 and 6.2. `sender` is the address of a voice-control frame.
pub(super) fn frames_of(block: &Block, sender: LinkAddress) -> Vec<Frame> {
    match block {
        Block::Voice(payload) => vec![Frame::Voice { asb: TRANSPARENT, payload: *payload }],
        Block::Control(lsdu) => {
            LinkFrame { address: sender, command: Command::UiVch, information: lsdu.encode() }
                .frames(Asb::default())
        }
        Block::EndToEnd(lsdu) => {
            LinkFrame { address: LinkAddress::ALL, command: Command::UiCd, information: lsdu.encode() }
                .frames(TRANSPARENT)
        }
    }
}

pub(super) fn block_in(frame: &LinkFrame) -> Option<Block> {
    match frame.command {
        Command::UiVch => VoiceControl::decode(&frame.information).ok().map(Block::Control),
        Command::UiCd => EndToEnd::decode(&frame.information).ok().map(Block::EndToEnd),
        _ => None,
    }
}
