//! What the board knows of channels and calls, and what the DPS must know of their emergencies and talkers.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use r6dc_tetrapol::{Address, CallPriority, Scope};

use crate::{
    CallId, CallState, CallView, ChannelId, ChannelKind, ChannelView, Direction, Event, LinkState,
    MediaOrder, NetworkId, Refusal,
};

/// What matters to a patch or a forward.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Shape {
    /// It is the same conversation if it comes back after a time out of the network's lists.
    pub lasting: bool,
    pub joined: bool,
    pub scanned: Vec<ChannelId>,
    pub organisations: Scope,
    available: bool,
    merged_into: Option<ChannelId>,
}

#[derive(Debug, Default)]
struct Known {
    shape: Shape,
    urgent: bool,
    talker: Option<Address>,
}

#[derive(Debug, Default)]
pub(super) struct Channels {
    known: BTreeMap<ChannelId, Known>,
    networks_up: BTreeSet<NetworkId>,
}

impl Channels {
    pub fn get(&self, id: &ChannelId) -> Option<&Shape> {
        self.known.get(id).map(|known| &known.shape)
    }

    /// A channel that may be added to a patch or forwarded.
    pub fn require(&self, id: &ChannelId) -> Result<&Shape, Refusal> {
        let shape = self.get(id).filter(|shape| shape.lasting || !self.has_ended(id));
        shape.ok_or_else(|| Refusal::UnknownChannel(id.clone()))
    }

    /// Whether a channel has passed out of the organisations of the user who patched or forwarded it.
    pub fn is_lost_to(&self, user: &Scope, id: &ChannelId) -> bool {
        !user.is_empty() && self.get(id).is_some_and(|shape| !shape.organisations.overlaps(user))
    }

    /// The channel whose gate carries this one's speech.
    pub fn carrier_of<'a>(&'a self, id: &'a ChannelId) -> &'a ChannelId {
        self.get(id).and_then(|shape| shape.merged_into.as_ref()).unwrap_or(id)
    }

    /// While its link is down, nothing is known of a group communication's end.
    pub fn has_ended(&self, id: &ChannelId) -> bool {
        self.get(id).is_none_or(|shape| !shape.available)
            && (id.as_str().parse::<CallId>().is_ok() || self.networks_up.iter().any(|it| id.is_of(it)))
    }

    /// Tells whether patches and forwards may be affected.
    pub fn follow(&mut self, event: &Event, orders: &mut VecDeque<MediaOrder>) -> bool {
        match event {
            Event::NetworkUpdated { network } => match network.link {
                LinkState::Up => self.networks_up.insert(network.id.clone()),
                LinkState::Down => self.networks_up.remove(&network.id),
            },
            Event::ChannelUpdated { channel } => {
                self.learn(channel.id.clone(), self.of_channel(channel), orders)
            }
            Event::ChannelRemoved { id, .. } => self.known.remove(id).is_some(),
            Event::CallUpdated { call } if call.state == CallState::Ended => {
                self.known.remove(&call.id.into()).is_some()
            }
            Event::CallUpdated { call } => self.learn(call.id.into(), of_call(call), orders),
            _ => false,
        }
    }

    fn learn(&mut self, channel: ChannelId, now: Known, orders: &mut VecDeque<MediaOrder>) -> bool {
        let before = self.known.remove(&channel).unwrap_or_default();
        if now.urgent != before.urgent {
            orders.push_back(MediaOrder::Urgent { channel: channel.clone(), on: now.urgent });
        }
        if let Some(address) = now.talker.filter(|_| now.talker != before.talker) {
            orders.push_back(MediaOrder::Talker { channel: channel.clone(), address });
        }
        let changed = now.shape != before.shape;
        self.known.insert(channel, now);
        changed
    }

    fn of_channel(&self, view: &ChannelView) -> Known {
        let hears_urgent =
            view.hearing.as_ref().and_then(|id| self.known.get(id)).is_some_and(|it| it.urgent);
        Known {
            shape: Shape {
                lasting: matches!(view.kind, ChannelKind::Talkgroup | ChannelKind::OpenChannel),
                joined: view.joined,
                scanned: if view.kind == ChannelKind::Scan { view.channels.clone() } else { Vec::new() },
                organisations: view.organisations.clone(),
                available: view.available,
                merged_into: view.merged_into.clone(),
            },
            urgent: hears_urgent || matches!(view.kind, ChannelKind::Emergency | ChannelKind::Crisis),
            talker: view.traffic.talker.as_ref().filter(|_| view.merged_into.is_none()).map(|it| it.address),
        }
    }
}

fn of_call(view: &CallView) -> Known {
    // With one radio in the call, the network need not say who talks.
    let only_party = match (view.direction, &view.to[..]) {
        (Direction::In, _) => view.from,
        (Direction::Out, &[called]) if !view.intrusion => Some(called),
        (Direction::Out, _) => None,
    };
    let named = view.traffic.talker.as_ref().map(|party| party.address);
    Known {
        shape: Shape {
            joined: view.state == CallState::Connected,
            available: true,
            organisations: view.organisations.clone(),
            ..Shape::default()
        },
        urgent: view.priority == CallPriority::Emergency,
        talker: named.or(only_party.filter(|_| view.traffic.receiving)),
    }
}
