//! The DCS as a state machine: no socket, no clock.

use std::{net::IpAddr, time::Instant};

use jiff::Timestamp;
use r6dc_r6::i3::{DacMessage, DcsMessage};
use r6dc_service::earliest;

use crate::{
    CallId, CallView, ChannelId, DcsConfig, Dial, Event, MediaOrder, NetworkId, Refusal, State, UserId,
    context::Context, network::Network,
};

/// What to do with the TCP connection of a network.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Transmit {
    Message(DcsMessage),
    /// Close it, and connect again. The DCS already counts it as lost.
    Release {
        reason: String,
    },
}

/// The control side of a centre, for any number of networks. After each input, drain every `poll_` method.
#[derive(Debug)]
pub struct Dcs {
    networks: Vec<Network>,
    cx: Context,
}

impl Dcs {
    /// Calls are numbered from just above `first_number`. `wall_time` is the date at `now`.
    pub fn new(now: Instant, wall_time: Timestamp, config: DcsConfig, first_number: i64) -> Self {
        let cx = Context {
            now,
            anchor: (now, wall_time),
            directory: config.directory,
            next_call: first_number,
            events: Default::default(),
            orders: Default::default(),
            circuits: Default::default(),
        };
        let networks = config.networks.into_iter().map(|network| Network::new(network, config.circuits));
        Self { networks: networks.collect(), cx }
    }

    /// Follows a step of the wall clock.
    pub fn set_wall_time(&mut self, now: Instant, wall_time: Timestamp) {
        self.cx.anchor = (now, wall_time);
    }

    /// TCP is connected to the DAC of a network, at `peer`.
    pub fn handle_connected(&mut self, now: Instant, network: &NetworkId, peer: IpAddr) {
        self.with(now, |it| it.id() == network, |it, cx| it.connected(cx, peer));
    }

    pub fn handle_disconnected(&mut self, now: Instant, network: &NetworkId) {
        self.with(now, |it| it.id() == network, Network::disconnected);
    }

    pub fn handle_message(&mut self, now: Instant, network: &NetworkId, message: DacMessage) {
        self.with(now, |it| it.id() == network, |it, cx| it.receive(cx, message));
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.with_all(now, Network::handle_timeout);
    }

    /// Adds a user to a channel, or takes one off. A talkgroup has one gate for as long as it has users.
    pub fn want(&mut self, now: Instant, user: UserId, channel: &ChannelId, on: bool) -> Result<(), Refusal> {
        // A private call holds its gate whoever listens.
        if channel.as_str().parse().is_ok_and(|id| self.call(id).is_some()) {
            return Ok(());
        }
        self.with(now, |it| it.has_channel(channel), |it, _| it.want(user, channel, on))
            .ok_or_else(|| Refusal::UnknownChannel(channel.clone()))
    }

    /// Takes a user off every channel.
    pub fn forget(&mut self, now: Instant, user: UserId) {
        self.with_all(now, |network, _| network.forget(user));
    }

    pub fn dial(&mut self, now: Instant, dial: Dial) -> Result<CallView, Refusal> {
        let network = match &dial.network {
            Some(network) => network.clone(),
            None => {
                let fitness = |it: &&Network| (it.is_up(), dial.to.iter().any(|&to| it.is_home_of(to)));
                let best = self.networks.iter().rev().max_by_key(fitness);
                best.ok_or(Refusal::Invalid("the centre has no network"))?.id().clone()
            }
        };
        let dialled = self.with(now, |it| *it.id() == network, |it, cx| it.dial(cx, dial));
        let id = dialled.ok_or(Refusal::UnknownNetwork(network))??;
        self.call(id).cloned().ok_or(Refusal::UnknownCall(id))
    }

    pub fn answer(&mut self, now: Instant, id: CallId) -> Result<CallView, Refusal> {
        self.with(now, |it| it.call(id).is_some(), |it, cx| it.answer(cx, id)).transpose()?;
        self.call(id).cloned().ok_or(Refusal::UnknownCall(id))
    }

    /// Ends a call at any stage, or refuses one that rings.
    pub fn hang_up(&mut self, now: Instant, id: CallId) -> Result<(), Refusal> {
        self.with(now, |it| it.call(id).is_some(), |it, cx| it.hang_up(cx, id))
            .ok_or(Refusal::UnknownCall(id))
    }

    /// Ends every private call and leaves every talkgroup, before the centre stops.
    pub fn withdraw_all(&mut self, now: Instant) {
        self.with_all(now, |network, cx| {
            network.hang_up_all(cx);
            network.forget_all();
        });
    }

    /// A call that has not ended.
    pub fn call(&self, id: CallId) -> Option<&CallView> {
        self.networks.iter().find_map(|network| network.call(id))
    }

    pub fn state(&self) -> State {
        let mut state = State::default();
        self.networks.iter().for_each(|network| network.describe(&mut state));
        state
    }

    pub fn poll_transmit(&mut self) -> Option<(NetworkId, Transmit)> {
        self.networks
            .iter_mut()
            .find_map(|network| network.poll_transmit().map(|transmit| (network.id().clone(), transmit)))
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.cx.events.pop_front()
    }

    pub fn poll_media(&mut self) -> Option<MediaOrder> {
        self.cx.orders.pop_front()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest(self.networks.iter().map(Network::poll_timeout))
    }

    fn with<T>(
        &mut self,
        now: Instant,
        choose: impl Fn(&Network) -> bool,
        act: impl FnOnce(&mut Network, &mut Context) -> T,
    ) -> Option<T> {
        self.cx.now = now;
        let network = self.networks.iter_mut().find(|network| choose(network))?;
        let outcome = act(network, &mut self.cx);
        network.settle(&mut self.cx);
        Some(outcome)
    }

    fn with_all(&mut self, now: Instant, act: impl Fn(&mut Network, &mut Context)) {
        self.cx.now = now;
        for network in &mut self.networks {
            act(network, &mut self.cx);
            network.settle(&mut self.cx);
        }
    }
}
