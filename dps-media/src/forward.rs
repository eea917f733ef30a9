//! Sends channels to outside receivers as plain RTP: G.711 A-law, 20 ms a packet (RFC 3551).

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;

use r6dc_r6::i1::{self, AlawFrame, FRAME_SAMPLES, Frame, PacketBuffer, SILENCE};
use rtp_types::RtpPacketBuilder;

use crate::ChannelId;
use crate::outbox::Outbox;

const ALAW: u8 = 8;
/// A quiet channel sends one frame of silence in so many ticks, because players give up on a silent stream.
const KEEP_ALIVE_TICKS: u32 = 50;

/// One channel's stream. All its receivers get the same packets.
#[derive(Debug)]
struct Stream {
    receivers: Vec<(Arc<str>, SocketAddr)>,
    ssrc: u32,
    sequence: u16,
    /// Runs on through silence, so that a receiver can tell how long that was.
    timestamp: u32,
    quiet_ticks: u32,
}

impl Stream {
    fn tick(&mut self, frame: Option<&Frame>, out: &mut Outbox) {
        let follows_gap = self.quiet_ticks > 0;
        self.quiet_ticks = if frame.is_some() { 0 } else { self.quiet_ticks % KEEP_ALIVE_TICKS + 1 };
        self.timestamp = self.timestamp.wrapping_add(FRAME_SAMPLES as u32);
        if let Some(frame) = frame.or((self.quiet_ticks == KEEP_ALIVE_TICKS).then_some(&SILENCE)) {
            self.sequence = self.sequence.wrapping_add(1);
            let receivers = self.receivers.iter().map(|(_, to)| *to);
            out.send_to_all(receivers, |buffer| self.write(&i1::encode(frame), follows_gap, buffer));
        }
    }

    fn write(&self, voice: &AlawFrame, marker: bool, buffer: &mut PacketBuffer) -> usize {
        RtpPacketBuilder::<&[u8], &[u8]>::new()
            .payload_type(ALAW)
            .marker_bit(marker)
            .sequence_number(self.sequence)
            .timestamp(self.timestamp)
            .ssrc(self.ssrc)
            .payload(voice)
            .write_into_unchecked(buffer)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Forwards {
    streams: HashMap<ChannelId, Stream>,
    /// The channel of each forward.
    channels: HashMap<Arc<str>, ChannelId>,
}

impl Forwards {
    /// Starts, changes or stops a forward. `ssrc` is used if the channel has no stream yet.
    pub fn set(&mut self, id: Arc<str>, channel: ChannelId, to: Option<SocketAddr>, ssrc: u32) {
        let former = self.channels.remove(&id);
        if let Some(stream) = former.as_ref().and_then(|former| self.streams.get_mut(former)) {
            stream.receivers.retain(|(other, _)| *other != id);
        }
        if let Some(to) = to {
            self.channels.insert(id.clone(), channel.clone());
            let new = || Stream { receivers: Vec::new(), ssrc, sequence: 0, timestamp: 0, quiet_ticks: 1 };
            self.streams.entry(channel).or_insert_with(new).receivers.push((id, to));
        }
        // Only now, so that a repeated order does not restart the stream.
        if let Some(former) = former
            && self.streams.get(&former).is_some_and(|stream| stream.receivers.is_empty())
        {
            self.streams.remove(&former);
        }
    }

    pub fn tick<'a>(&mut self, sounded: impl Fn(&ChannelId) -> Option<&'a Frame>, out: &mut Outbox) {
        for (channel, stream) in &mut self.streams {
            stream.tick(sounded(channel), out);
        }
    }
}
