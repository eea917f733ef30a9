//! Periodic emission on a dedicated data channel (4.3.10, 5.8.7). Each subscriber has two slots of its own in
//! every second, which is our own design. Nothing acknowledges a report.

use std::collections::VecDeque;

use super::super::short_frame;
use crate::{
    bearer::ChannelId,
    frame::{Asb, Frame},
    link::{Command, FrameNumber, LinkAddress},
    message::{DedicatedPlace, Tsdu},
};

#[derive(Debug, Default)]
pub(super) struct Dedicated {
    pub place: Option<DedicatedPlace>,
    /// Only the newest is worth sending.
    pub report: Option<Tsdu>,
    sending: VecDeque<Frame>,
}

impl Dedicated {
    /// The channel, if the mobile transmits on it in this frame.
    pub fn due(&self, number: FrameNumber) -> Option<ChannelId> {
        let place = self.place?;
        let begins = self.report.is_some() && place.begins_at(number);
        (begins || !self.sending.is_empty()).then_some(place.channel.channel_id)
    }

    pub fn is_on(&self, channel: ChannelId) -> bool {
        self.place.is_some_and(|it| it.channel.channel_id == channel)
    }

    pub fn transmit(&mut self, address: LinkAddress) -> Option<Frame> {
        if let Some(report) = self.report.take_if(|_| self.sending.is_empty()) {
            self.sending = short_frame(address, Command::Ui, &report).frames(Asb::default()).into();
        }
        self.sending.pop_front()
    }
}
