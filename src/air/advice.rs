//! Finds out what the input really holds, to tell a user whose options do not fit it.

use r6dc_air::{
    frame::Band,
    message::Tsdu,
    monitor::{Content, Monitor},
};

use super::note;
use crate::cli::{Channel, DecodeArguments};

/// Listens on either band until a message shows the kind of channel, and then costs nothing more.
pub struct Adviser {
    monitor: Option<Monitor>,
    band: Option<Band>,
    channel: Channel,
    heard: bool,
    advised: bool,
}

impl Adviser {
    pub fn new(arguments: &DecodeArguments) -> Self {
        // As a traffic channel, since that needs no frame number.
        let monitor = Some(Monitor::new(None, Channel::Tch.into()));
        Self { monitor, band: arguments.band, channel: arguments.channel, heard: false, advised: false }
    }

    pub fn push(&mut self, bits: &[u8]) {
        if let Some(monitor) = &mut self.monitor {
            monitor.push(bits);
            self.listen();
        }
    }

    pub fn finish(&mut self) {
        if let Some(monitor) = &mut self.monitor {
            monitor.finish();
            self.listen();
            self.advise(None);
        }
    }

    /// Whether the input has held any message, under any options.
    pub fn has_heard(&self) -> bool {
        self.heard
    }

    pub fn has_advised(&self) -> bool {
        self.advised
    }

    fn listen(&mut self) {
        while let Some(message) = self.monitor.as_mut().and_then(Monitor::poll) {
            self.heard = true;
            match message.content {
                Content::Tsdu(octets) if matches!(Tsdu::decode(&octets), Ok(Tsdu::DSystemInfo { .. })) => {
                    self.advise(Some(Channel::Cch));
                }
                Content::Tsdu(_) => {}
                _ => self.advise(Some(Channel::Tch)),
            }
        }
    }

    fn advise(&mut self, channel: Option<Channel>) {
        let Some(coder) = self.monitor.take().and_then(|monitor| monitor.statistics().coder) else { return };
        let band = coder.band();
        if self.band.is_some_and(|given| given != band) {
            self.advised = true;
            note(format_args!("the frames are of the other band; give --band {band}"));
        }
        if let Some(channel) = channel.filter(|&channel| channel != self.channel) {
            self.advised = true;
            note(match channel {
                Channel::Cch => "this is a control channel; give --channel cch",
                Channel::Tch => "this is a traffic channel; give --channel tch",
            });
        }
    }
}
