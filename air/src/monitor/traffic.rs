//! The logical channels of a traffic channel.

use super::LogicalChannel;
use super::framer::Heard;
use super::listener::Listener;
use crate::frame::Frame;
use crate::link::Reassembler;

#[derive(Default)]
pub(super) struct TrafficChannel {
    /// One for each value of ASB X.
    reassemblers: [Reassembler; 2],
}

impl TrafficChannel {
    pub fn push(&mut self, heard: &Heard, listener: &mut Listener) {
        let likeliest = heard.reception.best().map(|best| best.frame);
        for (x, reassembler) in [false, true].into_iter().zip(&mut self.reassemblers) {
            let is_for_the_other = matches!(likeliest, Some(Frame::Data { asb, .. }) if asb.x != x);
            if !is_for_the_other && let Some(frame) = reassembler.push(&heard.reception) {
                listener.link_frame(heard, None, LogicalChannel::Sch, frame);
            }
        }
        if let Some(Frame::Voice { payload, .. }) = heard.reception.frame() {
            listener.voice(heard, payload);
        }
    }
}
