//! The switching and management infrastructure: the network's side of the air protocol, without I/O.
//!
//! Clause numbers are those of PAS 0001-3-1 unless another part is named.

mod broadcast;
mod config;
mod datagrams;
mod emergency;
mod floor;
mod group_call;
mod implicit;
mod keys;
mod links;
mod mail;
mod mode;
mod open_channel;
mod operator;
mod orders;
mod packets;
mod pool;
mod private_call;
mod registration;
mod request;
mod resources;
mod session;
mod status;
#[cfg(test)]
mod tests;
mod trunking;
mod umbrella;

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    time::Instant,
};

use r6dc_air::{
    bearer::{ChannelId, Downlink, Tpdu, Tti, Uplink},
    message::{Cause, Standing, Tsdu},
    terminal::{DataService, MessagePolicy},
};
use r6dc_tetrapol::{Address, CallPriority, CellId, CoverageId, GroupCall, OpenChannelId};

pub use self::config::{
    AddressFormat, CellConfig, CoverageConfig, DataChannels, EmergencyHandling, FunctionConfig, GroupConfig,
    KeyNumber, ListConfig, LocationArea, NetworkConfig, NetworkTimers, OpenChannelConfig, OrganisationConfig,
    Quota, RegistrationClass, Retention, SubscriberConfig, Trunking, TrunkingPriority, UserPriority,
};
pub(crate) use self::session::TRAFFIC_SCRAMBLING;
use self::{
    links::Links,
    private_call::{CallId, PrivateCall},
    registration::Subscriber,
    session::Sessions,
};
pub use self::{
    operator::{Operation, OperationError},
    pool::Tally,
    status::{CellStatus, DataRecord, SubscriberStatus},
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
    changes: VecDeque<(resources::Change, pool::Holder, CellId)>,
    /// The activations that wait for a channel in the cell that asked.
    queued: BTreeMap<(GroupCall, CellId), Sender>,
    recent_until: BTreeMap<GroupCall, Instant>,
    /// How many terminals of a cell prefer a communication (PAS 0001-1-3, table 11).
    preferences: BTreeMap<(GroupCall, CellId), usize>,
    keys: keys::Keys,
    transfers: BTreeMap<Address, packets::Transfer>,
    datagrams: datagrams::Datagrams,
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
    Queued(GroupCall, CellId),
    Order(Address),
    Renewal,
    Transfer(Address),
    Datagram(u16),
    Poll(Address),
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
            cells: config.cells.iter().map(|cell| (cell.id, mode::Cell::new(cell, &config))).collect(),
            coverages: config
                .coverages
                .iter()
                .map(|coverage| (coverage.id, config.cells_of(coverage.id)))
                .collect(),
            subscribers,
            implicit,
            links: Links::new(config.cells.iter().filter(|cell| cell.covers.is_empty()).map(|cell| cell.id)),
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
            changes: VecDeque::new(),
            queued: BTreeMap::new(),
            recent_until: BTreeMap::new(),
            preferences: BTreeMap::new(),
            keys: keys::Keys::new(config.first_mail_id.into()),
            transfers: BTreeMap::new(),
            datagrams: datagrams::Datagrams::default(),
            timers,
            config,
        };
        let open = network.config.open_channels.iter().filter(|channel| channel.open);
        network.open_channels = open
            .map(|it| (it.id, network.plan_open_channel(it, CallPriority::Routine, Vec::new())))
            .collect();
        for (id, cells) in
            network.open_channels.iter().map(|(id, it)| (*id, it.cells.clone())).collect::<Vec<_>>()
        {
            network.hold_channels(now, GroupCall::OpenChannel(id), &cells);
        }
        network.settle(now);
        network
    }

    pub fn config(&self) -> &NetworkConfig {
        &self.config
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
        self.settle(now);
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
                    Tpdu::Request {
                        tsdu: Tsdu::URegistrationReq { host_adr, serial_nb, complete_reg, status, .. },
                        ..
                    },
                ),
                _,
            ) => {
                let request =
                    registration::Application { serial: serial_nb, is_full: complete_reg != 0, status };
                self.register(now, Sender { tti, address: host_adr, cell }, reference, request);
            }
            // 4.3.3 (d)
            (Uplink::Connection(reference, Tpdu::Unreadable(cause)), _) => {
                self.links.refuse(tti, reference, cause)
            }
            (Uplink::Connection(reference, Tpdu::Request { .. }), None) => {
                self.links.refuse(tti, reference, Cause::CALLER_UNKNOWN);
            }
            (Uplink::Connection(reference, Tpdu::Request { priority, tsdu }), Some(from)) => {
                self.on_request(now, from, reference, priority, tsdu);
            }
            (Uplink::Connection(reference, tpdu), from) if self.links.is_order(tti, reference) => {
                match from
                    .filter(|from| self.subscriber(from.address).is_ok_and(|it| it.orders.uses(reference)))
                {
                    Some(from) => self.on_order_tpdu(now, from, reference, tpdu),
                    None => self.links.complete_order(tti, reference, None),
                }
            }
            (Uplink::Connection(reference, tpdu), Some(from))
                if self.transfers.get(&from.address).is_some_and(|it| it.connection == reference) =>
            {
                self.on_transfer_tpdu(now, from, tpdu);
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
            // PAS 0001-1-3, 6.2.3.4: a radio whose registration is delayed speaks through its base station.
            (Uplink::Short(tsdu @ Tsdu::UGroupActivation { address, .. }), None)
                if self.links.station(tti).is_some() =>
            {
                self.on_short(now, Sender { tti, address, cell }, tsdu);
            }
            (Uplink::Short(tsdu), Some(from)) => self.on_short(now, from, tsdu),
            _ => {}
        }
        self.settle(now);
        Ok(())
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        while let Some(timer) = self.timers.pop_expired(now) {
            match timer {
                Timer::SystemInfo => self.broadcast_system_info(now),
                Timer::GroupList => self.broadcast_group_lists(now),
                Timer::Frame => self.on_frame(now),
                Timer::Activation(channel) => self.repeat_activation(now, channel),
                Timer::Emergency(address) => self.decide_emergency(now, address, true),
                Timer::Call(id) => self.call_timeout(now, id),
                Timer::Queued(call, cell) => self.give_up_activation(call, cell, Cause::NO_RESOURCES),
                Timer::Order(address) => self.order_timeout(now, address),
                Timer::Renewal => self.keys.finish_renewal(),
                Timer::Transfer(address) => self.transfer_timeout(address),
                Timer::Datagram(reference) => self.datagram_timeout(now, reference),
                Timer::Poll(address) => self.poll(now, address),
            }
            self.settle(now);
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
            Tsdu::UGroupActivation { group, user_priority, .. } => {
                self.note_user_priority(from.address, user_priority);
                self.activate_group(now, from, group);
            }
            Tsdu::UPriorityGrpActivation { group } => self.activate_group(now, from, group),
            Tsdu::UEchActivation { cell } => self.ask_activation(now, from, GroupCall::Emergency(cell)),
            Tsdu::UAttach { polling, allows_messages, requests_messages, preferred } => {
                self.declare(now, from, preferred, polling);
                self.attach(
                    from.address,
                    match (requests_messages, allows_messages) {
                        (true, _) => MessagePolicy::Requested,
                        (_, true) => MessagePolicy::Allowed,
                        _ => MessagePolicy::Barred,
                    },
                );
            }
            _ if self.subscriber(from.address).is_ok_and(|it| it.standing != Standing::Enabled) => {
                self.resume_orders(now, from.address)
            }
            Tsdu::UFastEmergency {} => self.raise_emergency(now, from, None),
            Tsdu::UPriorityGrpWaiting { address } => self.accept_speech_request(from, address),
            Tsdu::UChannelInitAck {} => self.on_channel_initialised(now, from.address),
            Tsdu::UExplicitShortData { to, value } | Tsdu::UFbm31ExplicitShortData { to, value } => {
                self.on_short_data(now, from, to, value)
            }
            Tsdu::UBroadcastAccepted { reference } => self.on_broadcast_accepted(from, reference),
            Tsdu::UPollData { report } => self.on_report(now, from, DataService::Polled, report),
            Tsdu::UPeriodicData { report } => self.on_report(now, from, DataService::Periodic, report),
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
