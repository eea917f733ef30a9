//! The DCS as a state machine: no socket, no clock.

mod board;
mod permits;

use std::{net::IpAddr, time::Instant};

use jiff::Timestamp;
use r6dc_r6::i3::{DacMessage, DcsMessage};
use r6dc_service::earliest;
use r6dc_tetrapol::Address;

use crate::{
    CallId, CallView, ChannelId, Command, DcsConfig, Destination, Dial, Event, MediaOrder, NetworkId,
    Outcome, Refusal, Saved, Settings, State, Ticket, UserId,
    board::{Board, Mark},
    context::Context,
    network::Network,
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
    board: Board,
    cx: Context,
    last_ticket: u64,
}

impl Dcs {
    /// Calls, emergencies and messages are numbered from just above `first_number`. `wall_time` is the date at `now`.
    pub fn new(now: Instant, wall_time: Timestamp, config: DcsConfig, first_number: i64) -> Self {
        let cx = Context {
            now,
            anchor: (now, wall_time),
            directory: config.directory,
            last_number: first_number,
            attended: false,
            alarms: Default::default(),
            gate_addresses: Default::default(),
            outcomes: Default::default(),
            events: Default::default(),
            orders: Default::default(),
            circuits: Default::default(),
            circuits_alive: Default::default(),
        };
        let networks = config.networks.into_iter().map(|network| Network::new(network, config.circuits));
        Self { networks: networks.collect(), board: Board::new(config.circuits), cx, last_ticket: 0 }
    }

    /// Takes back what the store has kept. Call it once, before any connection.
    pub fn restore(&mut self, now: Instant, saved: Saved) {
        self.board.restore(&mut self.cx, &saved);
        self.with_all(now, |network, cx| network.restore(cx, &saved));
        // The directory may have changed while the centre was down.
        self.with_all(now, Network::apply_directory);
    }

    /// Tells whether any dispatcher is connected (PAS 0001-5-4, 6.1.1). At the start none is.
    pub fn set_attended(&mut self, now: Instant, attended: bool) {
        if std::mem::replace(&mut self.cx.attended, attended) != attended {
            self.with_all(now, |network, cx| network.attendance_changed(cx));
        }
    }

    /// Starts a command. [`Dcs::poll_outcome`] gives its outcome, at once or when the network has answered.
    pub fn submit(&mut self, now: Instant, command: Command) -> Ticket {
        self.last_ticket += 1;
        let ticket = Ticket(self.last_ticket);
        match self.network_for(&command) {
            Ok(id) => drop(self.with(now, |it| *it.id() == id, |it, cx| it.execute(cx, ticket, command))),
            Err(refusal) => self.cx.outcomes.push_back((ticket, Err(refusal))),
        }
        ticket
    }

    /// Replaces the directory. Whatever is live takes its new alias.
    pub fn set_directory(&mut self, now: Instant, directory: crate::Directory) {
        self.cx.directory = directory;
        self.with_all(now, Network::apply_directory);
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

    /// There is no connection, and `fault` says why. It shows in the network's state until the link is up.
    pub fn handle_link_fault(&mut self, now: Instant, network: &NetworkId, fault: String) {
        self.with(now, |it| it.id() == network, |it, cx| it.link_failed(cx, fault));
    }

    pub fn handle_message(&mut self, now: Instant, network: &NetworkId, message: DacMessage) {
        self.with(now, |it| it.id() == network, |it, cx| it.receive(cx, message));
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.with_all(now, Network::handle_timeout);
    }

    /// Adds a user to a channel, or takes one off. A talkgroup has one gate for as long as it has users.
    pub fn want(&mut self, now: Instant, user: UserId, channel: &ChannelId, on: bool) -> Result<(), Refusal> {
        if self.board.intercom(channel).is_some_and(|intercom| intercom.positions.contains(&user.into())) {
            return Ok(());
        }
        // A private call holds its gate whoever listens.
        if channel.as_str().parse().is_ok_and(|id| self.call(id).is_some()) {
            return Ok(());
        }
        self.with(now, |it| it.has_channel(channel), |it, _| it.want(user, channel, on))
            .ok_or_else(|| Refusal::UnknownChannel(channel.clone()))
    }

    /// Takes a user off every channel, and ends its position if it has one.
    pub fn forget(&mut self, now: Instant, user: UserId) {
        self.with_all(now, |network, _| network.forget(user));
        self.with_board(now, |board, cx| board.leave(cx, user.into()));
        self.set_attended(now, self.board.is_attended());
    }

    pub fn dial(&mut self, now: Instant, dial: Dial) -> Result<CallView, Refusal> {
        let network = self.choose(dial.network.as_ref(), dial.to.first().copied())?;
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

    /// Ends every private call and leaves every channel, before the centre stops.
    pub fn withdraw_all(&mut self, now: Instant) {
        self.with_all(now, Network::close);
    }

    /// A call that has not ended.
    pub fn call(&self, id: CallId) -> Option<&CallView> {
        self.networks.iter().find_map(|network| network.call(id))
    }

    pub fn state(&self) -> State {
        let mut state = State { alarms: self.cx.alarms.values().cloned().collect(), ..State::default() };
        self.networks.iter().for_each(|network| network.describe(&mut state));
        self.board.describe(&mut state);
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

    pub fn poll_outcome(&mut self) -> Option<(Ticket, Result<Outcome, Refusal>)> {
        self.cx.outcomes.pop_front()
    }

    /// What is now wanted of a network, if that has changed. It replaces what was stored before.
    pub fn poll_settings(&mut self) -> Option<(NetworkId, Settings)> {
        self.networks
            .iter_mut()
            .find_map(|network| network.poll_settings().map(|it| (network.id().clone(), it)))
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest(self.networks.iter().map(Network::poll_timeout))
    }

    fn network_for(&self, command: &Command) -> Result<NetworkId, Refusal> {
        let owner = |owns: &dyn Fn(&Network) -> bool| {
            self.networks.iter().find(|it| owns(it)).map(|it| it.id().clone())
        };
        let of_channel = |id: &ChannelId| {
            let call = id.as_str().parse().ok();
            owner(&|it| it.has_channel(id) || call.is_some_and(|call| it.call(call).is_some()))
                .ok_or_else(|| Refusal::UnknownChannel(id.clone()))
        };
        match command {
            Command::Answer(id)
            | Command::HangUp(id)
            | Command::Transfer(id, _)
            | Command::Listen(id, _)
            | Command::Tone(id, _) => owner(&|it| it.call(*id).is_some()).ok_or(Refusal::UnknownCall(*id)),
            Command::Callback(id, ..) => {
                owner(&|it| it.callback(*id).is_some()).ok_or(Refusal::UnknownCallback(*id))
            }
            Command::Emergency(id, ..) => {
                owner(&|it| it.has_emergency(*id)).ok_or(Refusal::UnknownEmergency(*id))
            }
            Command::UpdateScan(id, _)
            | Command::ResumeScan(id)
            | Command::Release(id)
            | Command::ManualKey(id, _) => of_channel(id),
            Command::Merge(crate::NewMerge { channels, .. })
            | Command::Scan(crate::NewScan { channels, .. }) => {
                let networks = channels.iter().map(of_channel).collect::<Result<Vec<_>, _>>()?;
                let first = networks.first().filter(|&first| networks.iter().all(|other| other == first));
                first
                    .cloned()
                    .ok_or(Refusal::Invalid("\"channels\" must hold two or more channels of one network"))
            }
            Command::Dial(dial) => self.choose(dial.network.as_ref(), dial.to.first().copied()),
            Command::Intrude(call) | Command::ClearCall(call) => {
                self.choose(call.network.as_ref(), Some(call.caller))
            }
            Command::Send(new) => match new.to {
                Destination::Address(address) => self.choose(new.network.as_ref(), Some(address)),
                _ => self.choose(new.network.as_ref(), None),
            },
            Command::OpenChannel(new) => self.choose(new.network.as_ref(), None),
            Command::OpenEmergencyChannel(new) => self.choose(new.network.as_ref(), None),
            Command::ResetGate(id, _) | Command::SetGate(id, ..) | Command::SetTrunk(id, ..) => {
                self.choose(Some(id), None)
            }
        }
    }

    /// The network that is named, or else the first that is up, a radio's own before any other.
    fn choose(&self, named: Option<&NetworkId>, radio: Option<Address>) -> Result<NetworkId, Refusal> {
        let fitness = |it: &&Network| (it.is_up(), radio.is_some_and(|radio| it.is_home_of(radio)));
        let network = match named {
            Some(id) => self
                .networks
                .iter()
                .find(|it| it.id() == id)
                .ok_or_else(|| Refusal::UnknownNetwork(id.clone())),
            None => self
                .networks
                .iter()
                .rev()
                .max_by_key(fitness)
                .ok_or(Refusal::Invalid("the centre has no network")),
        };
        network.map(|network| network.id().clone())
    }

    fn with<T>(
        &mut self,
        now: Instant,
        choose: impl Fn(&Network) -> bool,
        act: impl FnOnce(&mut Network, &mut Context) -> T,
    ) -> Option<T> {
        self.cx.now = now;
        let network = self.networks.iter_mut().find(|network| choose(network))?;
        let mark = Mark::of(&self.cx);
        let outcome = act(network, &mut self.cx);
        network.settle(&mut self.cx);
        self.settle_board(mark);
        Some(outcome)
    }

    fn with_all(&mut self, now: Instant, act: impl Fn(&mut Network, &mut Context)) {
        self.cx.now = now;
        let mark = Mark::of(&self.cx);
        for network in &mut self.networks {
            act(network, &mut self.cx);
            network.settle(&mut self.cx);
        }
        self.settle_board(mark);
    }
}
