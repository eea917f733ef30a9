//! One transmission's steps on the tap.

use std::sync::Arc;

use r6dc_r6::i1::{self, Frame};

use super::Serials;
use crate::outbox::Outbox;
use crate::{ChannelId, Source, Tap};

#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// From the first frame on.
    id: Option<u64>,
    address: Option<Arc<str>>,
}

impl Trace {
    pub fn address(&self) -> Option<&Arc<str>> {
        self.address.as_ref()
    }

    /// Another radio's name starts another transmission.
    pub fn name(&mut self, address: &Arc<str>, out: &mut Outbox) {
        match self.address.replace(address.clone()) {
            Some(former) if former == *address => {}
            Some(_) => self.end(out),
            None => self.tell_name(out),
        }
    }

    pub fn frame(
        &mut self,
        channel: &ChannelId,
        source: &Source,
        frame: &Frame,
        serials: &mut Serials,
        out: &mut Outbox,
    ) {
        let id = self.id.unwrap_or_else(|| serials.take());
        if self.id.replace(id).is_none() {
            out.taps.push_back(Tap::Begin { id, channel: channel.clone(), source: source.clone() });
            self.tell_name(out);
        }
        out.taps.push_back(Tap::Frame { id, alaw: i1::encode(frame) });
    }

    pub fn end(&mut self, out: &mut Outbox) {
        out.taps.extend(self.id.take().map(|id| Tap::End { id }));
    }

    fn tell_name(&self, out: &mut Outbox) {
        out.taps.extend(self.id.zip(self.address.clone()).map(|(id, address)| Tap::Named { id, address }));
    }
}
