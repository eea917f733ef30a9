//! The channels that carry data (5.8.2, 5.8.7). PAS 0001-3-3 is not public, so their use is our own design: a
//! data channel polls its mobiles in turn, on the links that they have on the control channel.

use std::collections::VecDeque;

use super::{
    super::{coder, short_message_in},
    BaseStation, StationEvent,
};
use crate::{
    bearer::{ChannelId, ConnectionRef, Tti, Uplink},
    frame::{Asb, Bits, Direction, Frame},
    link::{self, Command, Reassembler},
    message::{TrafficChannel, Tsdu},
};

#[derive(Debug)]
pub(super) struct DataCarrier {
    channel: TrafficChannel,
    /// A dedicated channel only listens.
    is_dedicated: bool,
    uplink: Reassembler,
    /// The rest of a poll, and whom it is for.
    sending: Option<(Tti, VecDeque<Frame>)>,
}

/// A link's stay on a data channel.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stay {
    pub channel: ChannelId,
    pub connection: ConnectionRef,
    /// The I frames that the mobile must acknowledge before it goes there.
    pub frames_ahead: usize,
    /// Where it is polled next. After a miss, the other channel is tried.
    pub is_there: bool,
    /// It ends once all that is queued has arrived.
    pub is_closing: bool,
}

impl BaseStation {
    pub(super) fn open_data_channel(&mut self, channel: TrafficChannel, is_dedicated: bool) {
        let carrier = DataCarrier { channel, is_dedicated, uplink: Reassembler::default(), sending: None };
        self.data_carriers.entry(channel.channel_id).or_insert(carrier);
    }

    pub(super) fn receive_data(&mut self, channel: ChannelId, bits: Bits) -> Option<()> {
        let carrier = self.data_carriers.get_mut(&channel)?;
        let reception = coder(self.band, carrier.channel.u_ch_scrambling, Direction::Up).receive(&bits);
        let frame = carrier.uplink.push(&reception)?;
        let tti = Tti::new(frame.address.0)?;
        let link = self.links.get_mut(tti)?;
        match frame.command {
            Command::Ui if carrier.is_dedicated => {
                let report =
                    short_message_in(&frame).filter(|it| matches!(it, Tsdu::UPeriodicData { .. }))?;
                self.events.push_back(StationEvent::Uplink(Some(tti), Uplink::Short(report)));
            }
            Command::I { .. } | Command::Rr { .. } => {
                link.stay.as_mut()?.is_there = true;
                self.on_link_frame(&frame);
            }
            _ => {}
        }
        Some(())
    }

    pub(super) fn transmit_data(&mut self, carriers: &mut Vec<(ChannelId, Bits)>) {
        let (slot, links) = (self.slot, &mut self.links);
        self.data_carriers.retain(|&id, carrier| carrier.is_dedicated || links.stays_on(id));
        for (&id, carrier) in self.data_carriers.iter_mut().filter(|(_, carrier)| !carrier.is_dedicated) {
            if carrier.sending.is_none() && !links.awaits_answer_on(id) {
                let poll = links.next_poll(slot, Some(id));
                carrier.sending = poll.map(|(tti, frame)| (tti, frame.frames(Asb::default()).into()));
            }
            let frame = carrier.sending.as_mut().and_then(|(_, frames)| frames.pop_front());
            if let Some((tti, _)) = carrier.sending.take_if(|(_, frames)| frames.is_empty()) {
                links.on_polled(slot, tti);
            }
            let frame = frame.unwrap_or_else(|| link::stuffing(slot as usize));
            carriers.push((
                id,
                coder(self.band, carrier.channel.d_ch_scrambling, Direction::Down).encode(&frame),
            ));
        }
    }
}
