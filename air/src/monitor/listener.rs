//! Follows the links and the transport layer of other people's traffic.

use std::collections::{BTreeMap, VecDeque};

use super::framer::Heard;
use super::{Content, LogicalChannel, Message};
use crate::VoiceFrame;
use crate::link::{Command, FrameNumber, LinkAddress, LinkFrame};
use crate::transport::{Connections, Datagrams};

/// The most links followed at once. The stalest gives way.
const MOST_LINKS: usize = 512;

/// After this many slots of silence, an I frame is not taken for a repeat.
const LONGEST_REPEAT_DELAY: u64 = 1500;

#[derive(Default)]
struct Link {
    /// The N(S) that is due, if known.
    expected: Option<u8>,
    /// The latest information field for each N(S).
    seen: [Vec<u8>; 8],
    latest_slot: u64,
    connections: Connections,
}

impl Link {
    /// The TSDU that an I frame completes.
    fn push(&mut self, slot: u64, ns: u8, information: Vec<u8>) -> Option<Vec<u8>> {
        let silence = slot.saturating_sub(std::mem::replace(&mut self.latest_slot, slot));
        let seen = &mut self.seen[usize::from(ns % 8)];
        if self.expected != Some(ns) {
            if *seen == information && silence <= LONGEST_REPEAT_DELAY {
                return None;
            }
            self.connections.note_gap();
        }
        self.expected = Some((ns + 1) % 8);
        *seen = information;
        self.connections.push_raw(seen).map(|tpdu| tpdu.tsdu).filter(|tsdu| !tsdu.is_empty())
    }
}

#[derive(Default)]
pub(super) struct Listener {
    links: BTreeMap<LinkAddress, Link>,
    datagrams: Datagrams,
    messages: VecDeque<Message>,
}

impl Listener {
    pub fn poll(&mut self) -> Option<Message> {
        self.messages.pop_front()
    }

    pub fn voice(&mut self, heard: &Heard, payload: VoiceFrame) {
        self.messages.push_back(Message {
            content: Content::Voice(payload),
            address: None,
            channel: LogicalChannel::Vch,
            frame: heard.index,
            number: None,
            direction: heard.direction,
        });
    }

    /// `channel` is that of a TSDU: LSDUs are always on the VCH.
    pub fn link_frame(
        &mut self,
        last: &Heard,
        number: Option<FrameNumber>,
        channel: LogicalChannel,
        frame: LinkFrame,
    ) {
        let address = Some(frame.address);
        let Some(content) = self.content(last.index, frame) else { return };
        let channel = match (&content, channel) {
            (Content::Tsdu(_), _) => channel,
            (_, LogicalChannel::Sch) => LogicalChannel::Vch,
            _ => return,
        };
        let direction = last.direction;
        self.messages.push_back(Message { content, address, channel, frame: last.index, number, direction });
    }

    fn content(&mut self, slot: u64, frame: LinkFrame) -> Option<Content> {
        let LinkFrame { address, command, information } = frame;
        match command {
            Command::Ui => self.datagrams.push(slot, address.0, &information).map(Content::Tsdu),
            Command::I { ns, .. } => self.link(address).push(slot, ns, information).map(Content::Tsdu),
            Command::UiVch => Some(Content::VchLsdu(information)),
            Command::UiCd => Some(Content::CdLsdu(information)),
            Command::Snrm | Command::Ua => {
                *self.link(address) = Link { expected: Some(0), latest_slot: slot, ..Link::default() };
                None
            }
            _ => None,
        }
    }

    fn link(&mut self, address: LinkAddress) -> &mut Link {
        if self.links.len() == MOST_LINKS
            && !self.links.contains_key(&address)
            && let Some((&stalest, _)) = self.links.iter().min_by_key(|(_, link)| link.latest_slot)
        {
            self.links.remove(&stalest);
        }
        self.links.entry(address).or_default()
    }
}
