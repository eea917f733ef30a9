//! A traffic channel's uplink. Voice frames carry no address, so the station must remember whose they are.

use std::collections::VecDeque;

use super::super::{
    super::{
        SCH_TI_AFTER_START, is_sch_ti,
        speech::{self, Flow},
    },
    StationEvent,
};
use crate::{
    bearer::{Block, ChannelId, Tti, Uplink},
    frame::{Frame, Reception},
    link::{FrameNumber, LinkAddress, Reassembler},
    message::VoiceControl,
};

/// After this many slots without a signal, a talker who is unknown or unwanted has gone.
const GONE: u64 = 25;

#[derive(Debug)]
pub(super) struct Receiver {
    channel: ChannelId,
    talker: Talker,
    /// The talker before the last U_START_SPEECH, who goes on if that is refused.
    displaced: Talker,
    /// The slot in which the newest talker listens.
    check: Option<u64>,
    last_signal: u64,
    flow: Flow,
    frames: Reassembler,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Talker {
    Nobody,
    /// In FBM32 it has no TTI.
    Started(LinkAddress, Option<Tti>),
    /// Its U_START_SPEECH was lost (PAS 0001-3-4, 5.3.4).
    Unknown,
    /// It is told to stop at its next SCH_TI.
    Unwanted,
}

impl Talker {
    /// As the network knows it.
    fn sender(self) -> Option<Option<Tti>> {
        match self {
            Self::Started(_, tti) => Some(tti),
            Self::Unknown => Some(None),
            Self::Nobody | Self::Unwanted => None,
        }
    }
}

impl Receiver {
    pub fn new(channel: ChannelId) -> Self {
        Self {
            channel,
            talker: Talker::Nobody,
            displaced: Talker::Nobody,
            check: None,
            last_signal: 0,
            flow: Flow::default(),
            frames: Reassembler::default(),
        }
    }

    /// The network refuses this talker, or has taken the floor from it.
    pub fn refuse(&mut self, talker: Option<Tti>) {
        if self.talker.sender() == Some(talker) {
            self.talker = if self.displaced.sender().is_some() { self.displaced } else { Talker::Unwanted };
        }
        self.displaced = Talker::Nobody;
    }

    /// Stops whoever talks, and says whether the uplink has gone quiet.
    pub fn dismiss(&mut self) -> bool {
        if self.talker != Talker::Nobody {
            self.talker = Talker::Unwanted;
        }
        self.talker == Talker::Nobody
    }

    /// Ends the transmission of `tti`, if it is the talker.
    pub fn stop(&mut self, tti: Tti, events: &mut VecDeque<StationEvent>) {
        if self.talker.sender() == Some(Some(tti)) {
            self.pass_on(Block::Control(VoiceControl::UEndSpeech1 {}), events);
            self.talker = Talker::Unwanted;
        }
    }

    /// When this slot carries SCH_TI, gives the one mobile that may go on.
    pub fn begin_slot(&mut self, slot: u64, events: &mut VecDeque<StationEvent>) -> Option<LinkAddress> {
        self.displaced = Talker::Nobody;
        if slot > self.last_signal + 1 && !is_sch_ti(FrameNumber::wrapping(slot + 199)) {
            self.flow.on_empty_slot();
        }
        if slot > self.last_signal + GONE && matches!(self.talker, Talker::Unknown | Talker::Unwanted) {
            self.talker = Talker::Nobody;
        }
        let is_periodic = is_sch_ti(FrameNumber::wrapping(slot));
        if is_periodic {
            self.report_errored(events);
        }
        let is_check = self.check.take_if(|check| *check <= slot) == Some(slot);
        match self.talker {
            Talker::Started(address, _) if is_periodic || is_check => Some(address),
            Talker::Unwanted if is_periodic || is_check => Some(LinkAddress::NONE),
            _ => None,
        }
    }

    pub fn receive(
        &mut self,
        slot: u64,
        reception: &Reception,
        known: impl Fn(LinkAddress) -> Option<Tti>,
        events: &mut VecDeque<StationEvent>,
    ) {
        self.last_signal = self.last_signal.max(slot);
        let frame = self.frames.push(reception);
        let block = match reception.frame() {
            Some(Frame::Voice { payload, .. }) => Some(Block::Voice(payload)),
            _ => frame.as_ref().and_then(speech::block_in),
        };
        let address = frame.map_or(LinkAddress::NONE, |frame| frame.address);
        match block {
            None => self.report_errored(events),
            Some(start @ Block::Control(VoiceControl::UStartSpeech { .. })) => {
                let talker = Talker::Started(address, known(address));
                self.displaced = std::mem::replace(&mut self.talker, talker);
                if self.displaced.sender() == talker.sender() {
                    self.displaced = Talker::Nobody;
                }
                self.check = Some(slot + SCH_TI_AFTER_START);
                self.pass_on(start, events);
            }
            Some(Block::Control(end)) => {
                let is_another = matches!(self.talker, Talker::Started(own, _) if own != address);
                if speech::is_end_of_speech(&end) && !is_another {
                    self.pass_on(Block::Control(end), events);
                    self.talker = Talker::Nobody;
                }
            }
            Some(block) => {
                if self.talker == Talker::Nobody {
                    self.talker = Talker::Unknown;
                }
                let is_theft = matches!(block, Block::EndToEnd(_));
                self.pass_on(block, events);
                if is_theft {
                    self.report_errored(events);
                }
            }
        }
    }

    fn pass_on(&mut self, block: Block, events: &mut VecDeque<StationEvent>) {
        self.flow.on_block(&block);
        self.report(Uplink::Traffic(self.channel, block), events);
    }

    fn report_errored(&self, events: &mut VecDeque<StationEvent>) {
        if self.flow.is_flowing() {
            self.report(Uplink::Errored(self.channel), events);
        }
    }

    fn report(&self, uplink: Uplink, events: &mut VecDeque<StationEvent>) {
        events.extend(self.talker.sender().map(|sender| StationEvent::Uplink(sender, uplink)));
    }
}
