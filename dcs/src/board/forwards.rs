//! Forwards: a channel's speech goes to an outside recorder as plain RTP.

use std::net::{IpAddr, SocketAddr};

use super::{Board, ForwardView, NewForward};
use crate::{ChannelId, Event, ForwardId, MediaOrder, Refusal, context::Context};

const MOST_FORWARDS: usize = 4096;

#[derive(Debug)]
pub(super) struct Forward {
    pub view: ForwardView,
    /// The channel that the DPS has been told to send.
    ordered: Option<ChannelId>,
}

impl Forward {
    pub fn new(view: ForwardView) -> Self {
        Self { view, ordered: None }
    }

    fn order(&mut self, cx: &mut Context, source: Option<&ChannelId>) {
        if self.ordered.as_ref() == source {
            return;
        }
        let ForwardView { id, to, .. } = self.view;
        let stop = self.ordered.take().map(|channel| MediaOrder::Forward { id, channel, to: None });
        self.ordered = source.cloned();
        let start = source.cloned().map(|channel| MediaOrder::Forward { id, channel, to: Some(to) });
        cx.orders.extend(start.or(stop));
    }
}

impl Board {
    pub fn forward(&self, id: ForwardId) -> Option<&ForwardView> {
        self.forwards.get(&id).map(|forward| &forward.view)
    }

    pub fn add_forward(&mut self, cx: &mut Context, new: NewForward) -> Result<ForwardView, Refusal> {
        let mut to = new.to;
        to.set_ip(to.ip().to_canonical());
        if !is_unicast(to) {
            return Err(Refusal::Invalid("\"to\" must be the address of one host, with a port other than 0"));
        }
        if is_circuit(cx, self.own_circuits, to) {
            return Err(Refusal::Invalid("\"to\" is one end of a voice circuit of this centre"));
        }
        let temporary = !self.channels.require(&new.channel)?.lasting;
        if self.forwards.values().any(|other| other.view.to == to) {
            return Err(Refusal::Conflict("another forward sends to this address; give each its own port"));
        }
        if self.forwards.len() >= MOST_FORWARDS {
            return Err(Refusal::NotNow("there are too many forwards; remove one first"));
        }
        let (id, created) = (ForwardId(cx.new_number()), cx.wall_time());
        let forward = ForwardView {
            id,
            channel: new.channel,
            to,
            temporary,
            suspended: false,
            created,
            organisations: new.set_by,
        };
        self.forwards.insert(id, Forward::new(forward.clone()));
        cx.events.push_back(Event::ForwardUpdated { forward: forward.clone() });
        self.changed = true;
        Ok(forward)
    }

    pub fn remove_forward(&mut self, cx: &mut Context, id: ForwardId) -> Result<(), Refusal> {
        let mut forward = self.forwards.remove(&id).ok_or(Refusal::UnknownForward(id))?;
        forward.order(cx, None);
        cx.events.push_back(Event::ForwardRemoved { id, organisations: forward.view.organisations });
        self.changed = true;
        Ok(())
    }

    pub(super) fn review_forwards(&mut self, cx: &mut Context) {
        self.forwards.retain(|&id, forward| {
            if forward.view.temporary && self.channels.has_ended(&forward.view.channel) {
                forward.order(cx, None);
                cx.events.push_back(Event::ForwardRemoved {
                    id,
                    organisations: forward.view.organisations.clone(),
                });
                return false;
            }
            let suspended = is_circuit(cx, self.own_circuits, forward.view.to)
                || self.channels.is_lost_to(&forward.view.organisations, &forward.view.channel);
            if std::mem::replace(&mut forward.view.suspended, suspended) != suspended {
                cx.events.push_back(Event::ForwardUpdated { forward: forward.view.clone() });
            }
            let source = self.channels.carrier_of(&forward.view.channel).clone();
            forward.order(cx, (!suspended).then_some(&source));
            true
        });
    }
}

fn is_unicast(to: SocketAddr) -> bool {
    let broadcast = matches!(to.ip(), IpAddr::V4(ip) if ip.is_broadcast());
    !(to.port() == 0 || to.ip().is_unspecified() || to.ip().is_multicast() || broadcast)
}

/// A socket that is bound to every address of its host is known by its port alone.
fn is_circuit(cx: &Context, own: Option<SocketAddr>, to: SocketAddr) -> bool {
    cx.circuits.keys().chain(&own).filter(|end| end.port() == to.port()).any(|end| {
        let ip = end.ip().to_canonical();
        ip == to.ip() || ip.is_unspecified() || ip.is_loopback() && to.ip().is_loopback()
    })
}
