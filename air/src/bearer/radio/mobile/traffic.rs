//! The mobile on a traffic channel (PAS 0001-3-4, 5.2 and 5.3).

use std::collections::VecDeque;

use r6dc_tetrapol::TransmitPriority;

use super::{
    super::{
        SCH_TI_AFTER_START, is_sch_ti,
        speech::{self, Flow, Thefts},
    },
    Mobile,
};
use crate::{
    bearer::{Block, ChannelId, Downlink},
    frame::{Frame, Reception},
    link::{self, Command, FrameNumber, LinkAddress, LinkFrame},
    message::{EndToEnd, Tsdu, VoiceControl},
};

/// Three seconds. Beyond that, new speech is dropped.
const LONGEST_QUEUE: usize = 150;
/// How often U_START_SPEECH goes again while the channel stays free.
const START_REPEATS: u8 = 2;

#[derive(Debug, Default)]
pub(super) struct Traffic {
    /// The channel that the terminal wants to be on.
    pub selected: Option<ChannelId>,
    /// The next may be asked for before the last is out.
    talks: VecDeque<Talk>,
    heard: Flow,
}

#[derive(Debug)]
struct Talk {
    channel: ChannelId,
    priority: TransmitPriority,
    phase: Phase,
    queue: VecDeque<Block>,
    sending: VecDeque<Frame>,
    /// The blocks that have gone since U_START_SPEECH, until the floor counts as won.
    opening: Vec<Block>,
    repeats: u8,
    thefts: Thefts,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Ready,
    /// The mobile listens in this slot.
    Opening(u64),
    Speaking,
    Interrupted,
}

impl Talk {
    fn listens(&self, slot: u64, number: Option<FrameNumber>) -> bool {
        matches!(self.phase, Phase::Opening(check) if slot >= check) || number.is_some_and(is_sch_ti)
    }

    fn is_closed(&self) -> bool {
        self.queue.back() == Some(&Block::Control(VoiceControl::UEndSpeech3 {}))
    }
}

impl Traffic {
    /// The channel of a transmission that has begun. Nothing takes the mobile away from it.
    pub fn talking_on(&self) -> Option<ChannelId> {
        self.talks.front().filter(|talk| talk.phase != Phase::Ready).map(|talk| talk.channel)
    }

    pub fn wanted(&self) -> Option<ChannelId> {
        self.talks.front().map(|talk| talk.channel).or(self.selected)
    }

    pub fn is_deaf(&self, slot: u64, number: Option<FrameNumber>) -> bool {
        self.talks.front().is_some_and(|talk| talk.phase != Phase::Ready && !talk.listens(slot, number))
    }

    pub fn on_retuned(&mut self) {
        self.heard = Flow::default();
    }

    pub fn send(&mut self, channel: ChannelId, block: Block) {
        if let Block::Control(VoiceControl::UStartSpeech { transmit_priority: priority }) = block {
            self.talks.push_back(Talk {
                channel,
                priority,
                phase: Phase::Ready,
                queue: VecDeque::new(),
                sending: VecDeque::new(),
                opening: Vec::new(),
                repeats: 0,
                thefts: Thefts::default(),
            });
        }
        let Some(talk) = self.talks.back_mut().filter(|talk| !talk.is_closed()) else { return };
        if talk.queue.len() < LONGEST_QUEUE || matches!(block, Block::Control(_)) {
            talk.queue.push_back(block);
        }
        let is_signal = |block: &Block| matches!(block, Block::EndToEnd(EndToEnd::AmbienceListening { .. }));
        if talk.phase == Phase::Ready && talk.is_closed() && !talk.queue.iter().any(is_signal) {
            // The press was over before it reached the air.
            self.talks.pop_back();
        }
    }

    pub fn transmit(
        &mut self,
        slot: u64,
        number: Option<FrameNumber>,
        channel: ChannelId,
        address: LinkAddress,
    ) -> Option<Frame> {
        let talk = self.talks.front_mut().filter(|talk| talk.channel == channel)?;
        if number.is_some_and(is_sch_ti) {
            talk.thefts.steal();
            return None;
        }
        match talk.phase {
            Phase::Ready => talk.phase = Phase::Opening(slot + SCH_TI_AFTER_START),
            Phase::Opening(check) if slot >= check => {
                talk.phase = Phase::Speaking;
                return None;
            }
            _ => {}
        }
        let mut is_last = false;
        while talk.sending.is_empty() {
            talk.thefts.settle(&mut talk.queue, |block| Some(block));
            let Some(block) = talk.queue.pop_front() else {
                talk.thefts.flow.on_empty_slot();
                return None;
            };
            if talk.thefts.admit(slot, &block) {
                talk.sending = speech::frames_of(&block, address).into();
                is_last = block == Block::Control(VoiceControl::UEndSpeech3 {});
                if matches!(talk.phase, Phase::Opening(_)) {
                    talk.opening.push(block);
                }
            }
        }
        let frame = talk.sending.pop_front();
        if matches!(frame, Some(Frame::Data { .. })) {
            talk.thefts.steal();
        }
        if is_last {
            self.talks.pop_front();
        }
        frame
    }
}

impl Mobile {
    pub(super) fn receive_traffic(&mut self, reception: &Reception) {
        let frame = self.signalling.push(reception);
        if self.traffic.talking_on().is_some() {
            self.signalling.reset();
            self.traffic.heard = Flow::default();
            return self.listen_while_talking(frame.as_ref());
        }
        let block = match reception.frame() {
            Some(Frame::Voice { payload, .. }) => Some(Block::Voice(payload)),
            Some(filler) if link::is_stuffing(&filler) => return self.traffic.heard.on_empty_slot(),
            _ => frame.as_ref().and_then(speech::block_in),
        };
        if self.traffic.heard.is_flowing() && matches!(block, None | Some(Block::EndToEnd(_))) {
            self.downlink.push_back(Downlink::Errored(self.channel));
        }
        if let Some(block) = block {
            self.on_block(block);
        } else if let Some(tsdu) =
            frame.filter(|it| it.command == Command::Ui).and_then(|it| self.datagram(&it))
        {
            if let Tsdu::DSystemInfo { info } = &tsdu {
                self.follow_cell(info);
            }
            self.downlink.push_back(Downlink::Signalling(self.channel, tsdu));
        }
    }

    fn on_block(&mut self, block: Block) {
        self.traffic.heard.on_block(&block);
        if let Block::Control(
            VoiceControl::DStartSpeech { transmit_priority, .. }
            | VoiceControl::DVoiceStuffing { transmit_priority, .. },
        ) = block
            && self.traffic.talks.front().is_some_and(|talk| talk.priority <= transmit_priority)
        {
            // Somebody was quicker.
            self.traffic.talks.pop_front();
            self.downlink.push_back(Downlink::Interrupt(self.channel));
        }
        self.downlink.push_back(Downlink::Traffic(self.channel, block));
    }

    /// SCH_TI names the one mobile that may go on.
    fn listen_while_talking(&mut self, frame: Option<&LinkFrame>) {
        let is_only_talk = self.traffic.talks.len() == 1;
        let Some(talk) = self.traffic.talks.front_mut() else { return };
        if frame.is_some_and(|it| it.command == Command::Disc && it.address != self.access.address()) {
            if std::mem::replace(&mut talk.phase, Phase::Interrupted) != Phase::Interrupted && is_only_talk {
                self.downlink.push_back(Downlink::Interrupt(self.channel));
            }
            talk.sending.clear();
            talk.queue
                .retain(|it| matches!(it, Block::Control(control) if speech::is_end_of_speech(control)));
            return;
        }
        if !matches!(talk.phase, Phase::Opening(check) if self.slot >= check) {
            return;
        }
        let opening = std::mem::take(&mut talk.opening);
        let is_free = frame.and_then(speech::block_in) == Some(Block::Control(VoiceControl::DChannelFree {}));
        if is_free && talk.repeats < START_REPEATS {
            // The cell did not hear the start.
            (talk.phase, talk.repeats) = (Phase::Ready, talk.repeats + 1);
            talk.sending.clear();
            opening.into_iter().rev().for_each(|block| talk.queue.push_front(block));
        } else if is_only_talk && !talk.is_closed() {
            // A terminal takes its own address, coming back, as the grant.
            let address = opening.into_iter().filter(|block| matches!(block, Block::EndToEnd(_)));
            self.downlink.extend(address.map(|block| Downlink::Traffic(self.channel, block)));
        }
    }
}
