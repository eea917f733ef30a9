//! The switching and management infrastructure: the network's side of the air protocol, without I/O.
//!
//! Clause numbers are those of PAS 0001-3-1 unless another part is named.

mod broadcast;
mod config;
mod emergency;
mod floor;
mod group_call;
mod implicit;
mod links;
mod mail;
mod mode;
mod open_channel;
mod private_call;
mod registration;
mod request;
mod session;
#[cfg(test)]
mod tests;

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Instant,
};

use r6dc_air::{
    bearer::{ChannelId, Downlink, Tpdu, Tti, Uplink},
    message::{Cause, Tsdu},
    terminal::MessagePolicy,
};
use r6dc_tetrapol::{Address, CallPriority, CellId, CoverageId, OpenChannelId};

pub use self::config::{
    CellConfig, CoverageConfig, EmergencyHandling, FunctionConfig, GroupConfig, NetworkConfig, NetworkTimers,
    OpenChannelConfig, OrganisationConfig, SubscriberConfig,
};
pub(crate) use self::session::TRAFFIC_SCRAMBLING;
use self::{
    links::Links,
    private_call::{CallId, PrivateCall},
    registration::Subscriber,
    session::Sessions,
};

/// Why a link must be closed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkError {
    #[error("the network has no cell {0}")]
    UnknownCell(CellId),
    #[error("the network has no radio cell {0}")]
    NoRadioCell(CellId),
    #[error("the terminal did not attach to a cell first")]
    NotAttached,
    #[error("the terminal attached twice")]
    AttachedTwice,
}

/// A network. After any `handle_*` or `close_link`, drain `poll_transmit`.
#[derive(Debug)]
pub struct Network {
    config: NetworkConfig,
    started: Instant,
    cells: BTreeMap<CellId, mode::Cell>,
    coverages: BTreeMap<CoverageId, Vec<CellId>>,
    subscribers: BTreeMap<Address, Subscriber>,
    /// The members of each implicit address.
    implicit: BTreeMap<Address, Vec<Address>>,
    links: Links,
    sessions: Sessions,
    challenged: BTreeMap<Tti, request::Challenged>,
    activations: BTreeMap<ChannelId, group_call::Activation>,
    open_channels: BTreeMap<OpenChannelId, open_channel::OpenChannel>,
    emergency_channels: BTreeMap<CellId, emergency::EmergencyChannel>,
    /// Of D_GROUP_LIST.
    revision: u8,
    emergencies: BTreeMap<Address, emergency::Emergency>,
    /// By explicit or implicit address, oldest first.
    mailboxes: BTreeMap<Address, Vec<mail::Mail>>,
    last_mail: u32,
    /// The last message taken from each sender, to know it if it comes again.
    last_taken: BTreeMap<Address, request::Taken>,
    calls: BTreeMap<CallId, PrivateCall>,
    next_call: CallId,
    timers: Timers,
}

/// What a deadline is for. Each has at most one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Timer {
    SystemInfo,
    GroupList,
    /// The next block of every traffic channel.
    Frame,
    Activation(ChannelId),
    Emergency(Address),
    Call(CallId),
}

#[derive(Debug, Default)]
struct Timers {
    deadlines: BTreeMap<Timer, Instant>,
    queue: BTreeSet<(Instant, Timer)>,
}

impl Timers {
    fn set(&mut self, timer: Timer, deadline: Instant) {
        self.cancel(timer);
        self.deadlines.insert(timer, deadline);
        self.queue.insert((deadline, timer));
    }

    fn cancel(&mut self, timer: Timer) {
        if let Some(deadline) = self.deadlines.remove(&timer) {
            self.queue.remove(&(deadline, timer));
        }
    }

    fn is_set(&self, timer: Timer) -> bool {
        self.deadlines.contains_key(&timer)
    }

    fn pop_expired(&mut self, now: Instant) -> Option<Timer> {
        let &(_, timer) = self.queue.first().filter(|(deadline, _)| *deadline <= now)?;
        self.cancel(timer);
        Some(timer)
    }
}

impl Network {
    /// `config` must have passed validation.
    pub fn new(now: Instant, config: NetworkConfig) -> Self {
        let mut implicit = BTreeMap::<_, Vec<_>>::new();
        let mut subscribers = BTreeMap::new();
        for range in &config.subscribers {
            subscribers
                .extend(range.addresses().map(|address| (address, Subscriber::new(&config, range, address))));
            if let Some(address) = range.implicit_address {
                implicit.entry(address).or_default().extend(range.addresses());
            }
        }
        let mut timers = Timers::default();
        timers.set(Timer::SystemInfo, now);
        timers.set(Timer::GroupList, now);
        let mut network = Self {
            started: now,
            cells: config.cells.iter().map(|cell| (cell.id, cell.into())).collect(),
            coverages: config
                .coverages
                .iter()
                .map(|coverage| (coverage.id, coverage.cells.clone()))
                .collect(),
            subscribers,
            implicit,
            links: Links::new(config.cells.iter().map(|cell| cell.id)),
            sessions: Sessions::default(),
            challenged: BTreeMap::new(),
            activations: BTreeMap::new(),
            open_channels: BTreeMap::new(),
            emergency_channels: BTreeMap::new(),
            revision: 1,
            emergencies: BTreeMap::new(),
            mailboxes: BTreeMap::new(),
            last_taken: BTreeMap::new(),
            last_mail: config.first_mail_id,
            calls: BTreeMap::new(),
            next_call: CallId::default(),
            timers,
            config,
        };
        let open = network.config.open_channels.iter().filter(|channel| channel.open);
        network.open_channels = open
            .map(|it| (it.id, network.plan_open_channel(it, CallPriority::Routine, Vec::new())))
            .collect();
        network
    }

    /// Gives a new terminal's link its identity; `None` when all are taken.
    pub fn open_link(&mut self) -> Option<Tti> {
        self.links.open()
    }

    /// The same for a mobile. Its cell's base station carries the broadcast and the traffic channels for it.
    pub fn open_radio_link(&mut self, cell: CellId) -> Option<Tti> {
        self.links.open_on_radio(cell)
    }

    /// The link of a cell's base station. It gets the cell's broadcast and every traffic channel, and speaks for
    /// talkers whose identity is not known.
    pub fn open_station(&mut self, now: Instant, cell: CellId) -> Option<Tti> {
        let tti = self.links.open_station(cell)?;
        self.greet(now, tti, cell);
        Some(tti)
    }

    /// The terminal is gone: its registration and its calls end.
    pub fn close_link(&mut self, now: Instant, tti: Tti) {
        self.deregister(now, tti);
        self.links.close(tti);
    }

    /// On an error the caller closes the link.
    pub fn handle_uplink(&mut self, now: Instant, tti: Tti, uplink: Uplink) -> Result<(), LinkError> {
        if let Uplink::Attach(cell) = uplink {
            self.links.attach(tti, cell)?;
            self.greet(now, tti, cell);
            return Ok(());
        }
        let cell = self.links.cell(tti).ok_or(LinkError::NotAttached)?;
        let from = self.links.address(tti).map(|address| Sender { tti, address, cell });
        match (uplink, from) {
            (Uplink::Tune(channel), _) => self.tune(tti, channel),
            (Uplink::Traffic(channel, block), _) => self.on_block(now, tti, channel, block),
            (Uplink::Errored(channel), _) => self.on_errored(now, tti, channel),
            // It has yet to hear that the cell is on its own.
            _ if !self.connected(cell, cell) => {}
            (
                Uplink::Connection(
                    reference,
                    Tpdu::Request { tsdu: Tsdu::URegistrationReq { host_adr, .. }, .. },
                ),
                _,
            ) => {
                self.register(now, tti, cell, reference, host_adr);
            }
            (Uplink::Connection(reference, Tpdu::Request { .. }), None) => {
                self.links.refuse(tti, reference, Cause::CALLER_UNKNOWN);
            }
            (Uplink::Connection(reference, Tpdu::Request { priority, tsdu }), Some(from)) => {
                self.on_request(now, from, reference, priority, tsdu);
            }
            (Uplink::Connection(reference, _), _) if self.links.is_order(tti, reference) => {
                self.links.complete_order(tti, reference);
            }
            (Uplink::Connection(reference, _), _) if self.links.is_delivery(tti, reference) => {
                if let Some(delivery) = self.links.complete_delivery(tti) {
                    self.on_delivered(&delivery);
                }
            }
            (Uplink::Connection(reference, tpdu), Some(from))
                if self.challenged.get(&tti).is_some_and(|request| request.connection == reference) =>
            {
                self.on_challenge_answer(now, from, &tpdu);
            }
            (Uplink::Connection(reference, tpdu), Some(from)) => {
                self.on_call_tpdu(now, from, reference, tpdu)
            }
            (Uplink::Short(tsdu), Some(from)) => self.on_short(now, from, tsdu),
            _ => {}
        }
        Ok(())
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        while let Some(timer) = self.timers.pop_expired(now) {
            match timer {
                Timer::SystemInfo => self.broadcast_system_info(now),
                Timer::GroupList => self.broadcast_group_lists(now),
                Timer::Frame => self.on_frame(now),
                Timer::Activation(channel) => self.repeat_activation(now, channel),
                Timer::Emergency(address) => self.decide_emergency(address, true),
                Timer::Call(id) => self.call_timeout(now, id),
            }
        }
    }

    /// The next thing to deliver, and the link that it goes to.
    pub fn poll_transmit(&mut self) -> Option<(Tti, Downlink)> {
        self.links.poll_transmit()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.timers.queue.first().map(|(deadline, _)| *deadline)
    }

    fn on_short(&mut self, now: Instant, from: Sender, tsdu: Tsdu) {
        match tsdu {
            Tsdu::UDetach { .. } => self.deregister(now, from.tti),
            Tsdu::UGroupActivation { group } => self.activate_group(now, from, group),
            Tsdu::UEchActivation { cell } => self.activate_emergency_channel(now, from, cell),
            Tsdu::UAttach { requests_messages: true, .. } => {
                self.attach(from.address, MessagePolicy::Requested)
            }
            Tsdu::UAttach { allows_messages: true, .. } => self.attach(from.address, MessagePolicy::Allowed),
            Tsdu::UAttach { .. } => self.attach(from.address, MessagePolicy::Barred),
            Tsdu::UCallAccepted { reference } => self.on_waiting_answer(now, from.address, reference, true),
            Tsdu::UCallRejected { reference } => self.on_waiting_answer(now, from.address, reference, false),
            _ => {}
        }
    }
}

/// The registered terminal that a message came from.
#[derive(Debug, Clone, Copy)]
struct Sender {
    tti: Tti,
    address: Address,
    cell: CellId,
}
