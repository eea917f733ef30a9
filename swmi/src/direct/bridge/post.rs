//! Statuses, texts and emergencies across the bridge.

use std::time::Instant;

use r6dc_dmo_gateway::{
    Ssi,
    message::{Content, Priority},
    trunked::{Downlink, IncomingData},
};
use r6dc_tetrapol::Address;

use super::{Bridge, Proxies, mapping};
use crate::{
    Action,
    direct::{
        outbox::Outbox,
        payload::{EMERGENCY, Joiner},
    },
};

/// The messages of one radio.
#[derive(Debug)]
pub(super) struct Post {
    from_radio: Joiner,
    /// Each with its sender. The rest wait in the proxy.
    to_radio: Outbox<Option<Address>>,
}

impl Post {
    pub fn new() -> Self {
        Self { from_radio: Joiner::default(), to_radio: Outbox::new() }
    }
}

impl Bridge {
    pub(super) fn on_data(
        &mut self,
        proxies: &mut Proxies,
        radio: Address,
        to: Ssi,
        content: &Content,
        priority: Priority,
    ) {
        let action = match self.posts.get_mut(&radio).and_then(|post| post.from_radio.take(content)) {
            Some(content) => Action::Message {
                to: self.names.recipient(to),
                content,
                priority: mapping::data_priority(priority),
            },
            None if *content == EMERGENCY => Action::Emergency,
            None => return,
        };
        // A radio need not register before it calls for help.
        proxies.act(radio, Action::Power(true));
        proxies.act(radio, action);
    }

    /// One part at a time, since the gateway tells only of failures.
    pub(super) fn deliver_messages(&mut self, proxies: &mut Proxies) {
        self.serve(proxies);
        if self.gateway.unsent() > 0 {
            return;
        }
        self.conclude_delivery(proxies.now, true);
        for (&radio, post) in &mut self.posts {
            if post.to_radio.len() == 0
                && let Some((from, content)) = proxies.with(radio, |proxy, _| proxy.take_message()).flatten()
            {
                post.to_radio.push(from, &content);
            }
            if let Some((from, content)) = post.to_radio.poll_part(proxies.now) {
                let (from, to) = (self.names.party(from), mapping::identity(radio).ssi);
                self.posting = Some(radio);
                let data = IncomingData { from, to, is_for_group: false, content };
                return self.gateway.handle_downlink(Downlink::Data(data));
            }
        }
    }

    pub(super) fn conclude_delivery(&mut self, now: Instant, is_delivered: bool) {
        if let Some(post) = self.posting.take().and_then(|radio| self.posts.get_mut(&radio)) {
            post.to_radio.on_outcome(now, is_delivered);
        }
    }
}
