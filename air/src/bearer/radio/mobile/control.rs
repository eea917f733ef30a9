//! The mobile reads the control channel, or a data channel.

use r6dc_tetrapol::SystemMode;

use super::Mobile;
use crate::{
    bearer::{Downlink, Tpdu},
    frame::{Frame, Reception},
    link::{self, Command, LinkFrame, Slot},
    message::{CellDetails, SystemInfo, Tsdu},
};

impl Mobile {
    pub(super) fn receive_control(&mut self, reception: &Reception) {
        let is_free = matches!(reception.frame(), Some(Frame::Data { asb, .. }) if !asb.y);
        self.access.begin_slot(is_free && self.frame_offset.is_some());
        match self.frame_number().map(|number| number.slot(false)) {
            // Until the BCH is found, any frame may belong to it.
            None | Some(Slot::Bch(_)) => self.receive_broadcast(reception),
            Some(Slot::Pch(0)) => {}
            Some(Slot::Pch(_)) => {
                if link::read_pch_addresses(reception).is_some_and(|it| it.contains(&self.access.address())) {
                    self.access.on_page(self.slot, self.timers.t500);
                }
            }
            Some(Slot::Rch) => {
                link::read_rch(reception).into_iter().for_each(|it| self.access.on_rch(self.slot, it));
            }
            Some(Slot::Sdch) => {
                self.broadcast.reset();
                if let Some(frame) = self.signalling.push(reception) {
                    self.on_link_frame(&frame);
                }
            }
        }
        if self.access.supervise(self.slot) {
            self.downlink.push_back(Downlink::Released);
        }
    }

    /// A data channel carries link frames alone, and has no random access.
    pub(super) fn receive_data(&mut self, reception: &Reception) {
        self.access.begin_slot(false);
        if let Some(frame) = self.signalling.push(reception) {
            self.on_link_frame(&frame);
        }
    }

    fn receive_broadcast(&mut self, reception: &Reception) {
        let Some(frame) = self.broadcast.push(reception).filter(|it| it.command == Command::Ui) else {
            return;
        };
        if let Some(Tsdu::DSystemInfo { info }) = self.datagram(&frame) {
            // The long form ends in the fourth frame of its half superframe, the short one in the second.
            let last = if matches!(info.details, CellDetails::Connected(_)) { 3 } else { 1 };
            self.frame_offset = Some((100 * u64::from(info.bch) + last + 200 - self.slot % 200) % 200);
            self.follow_cell(&info);
            self.downlink.push_back(Downlink::Control(Tsdu::DSystemInfo { info }));
        }
    }

    pub(super) fn follow_cell(&mut self, info: &SystemInfo) {
        self.uplink_scrambling = match &info.details {
            CellDetails::Connected(cell) => cell.u_ch_scrambling,
            CellDetails::Isolated(cell) => cell.u_ch_scrambling,
        };
        if info.mode == SystemMode::Fbm32 {
            self.access.release();
            self.announced.clear();
        }
    }

    fn on_link_frame(&mut self, frame: &LinkFrame) {
        if frame.command == Command::Ui {
            let tsdu = self.datagram(frame);
            self.downlink.extend(tsdu.map(Downlink::Control));
        } else if let Some((reference, tpdu)) = self.access.on_frame(self.slot, frame) {
            if let Tpdu::Data(tsdu)
            | Tpdu::Disconnect(Some(tsdu @ Tsdu::DPeriodicAccessSubscriptionAck { .. })) = &tpdu
            {
                self.note_channel(tsdu);
            }
            self.downlink.push_back(Downlink::Connection(reference, tpdu));
        }
    }
}
