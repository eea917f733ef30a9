//! The switching and management infrastructure: the network's side of the air protocol, without I/O.
//!
//! Clause numbers are those of PAS 0001-3-1 unless another part is named.

mod broadcast;
mod config;
mod floor;
mod group_call;
mod implicit;
mod links;
mod private_call;
mod registration;
mod session;
#[cfg(test)]
mod tests;

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Instant,
};

use r6dc_air::{
    bearer::{ConnectionRef, Downlink, Tpdu, Tti, Uplink},
    message::{Cause, Tsdu},
};
use r6dc_tetrapol::{Address, CallPriority, CellId, CoverageId, GroupCall};

pub use self::config::{
    CellConfig, CoverageConfig, GroupConfig, NetworkConfig, NetworkTimers, SubscriberConfig,
};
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
    coverages: BTreeMap<CoverageId, Vec<CellId>>,
    subscribers: BTreeMap<Address, Subscriber>,
    /// The members of each implicit address.
    implicit: BTreeMap<Address, Vec<Address>>,
    links: Links,
    sessions: Sessions,
    activations: BTreeMap<GroupCall, group_call::Activation>,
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
    Activation(GroupCall),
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
            let subscriber = Subscriber::new(&config, range);
            subscribers.extend(range.addresses().map(|address| (address, subscriber.clone())));
            if let Some(address) = range.implicit_address {
                implicit.entry(address).or_default().extend(range.addresses());
            }
        }
        let mut timers = Timers::default();
        timers.set(Timer::SystemInfo, now);
        timers.set(Timer::GroupList, now);
        Self {
            started: now,
            coverages: config
                .coverages
                .iter()
                .map(|coverage| (coverage.id, coverage.cells.clone()))
                .collect(),
            subscribers,
            implicit,
            links: Links::new(config.cells.iter().map(|cell| cell.id)),
            sessions: Sessions::default(),
            activations: BTreeMap::new(),
            calls: BTreeMap::new(),
            next_call: CallId::default(),
            timers,
            config,
        }
    }

    /// Gives a new terminal's link its identity; `None` when all are taken.
    pub fn open_link(&mut self) -> Option<Tti> {
        self.links.open()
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
        let from = self.links.address(tti).map(|address| Sender { tti, address });
        match (uplink, from) {
            (Uplink::Tune(channel), _) => self.tune(tti, channel),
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
            (Uplink::Connection(reference, tpdu), Some(from)) => {
                self.on_call_tpdu(now, from, reference, tpdu)
            }
            (Uplink::Short(tsdu), Some(from)) => self.on_short(now, from, tsdu),
            (Uplink::Traffic(channel, block), Some(from)) => self.on_block(now, from, channel, block),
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
                Timer::Activation(call) => self.announce_activation(now, call),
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

    /// A terminal opens a transaction.
    fn on_request(
        &mut self,
        now: Instant,
        from: Sender,
        reference: ConnectionRef,
        priority: CallPriority,
        tsdu: Tsdu,
    ) {
        match tsdu {
            Tsdu::UCallSetup { setup } => self.set_up_call(now, from, reference, priority, setup),
            Tsdu::UTerminate { .. } => {
                self.links.send(from.tti, reference, Tpdu::Disconnect(None));
                self.on_terminate(now, from.address);
            }
            // 4.3.3 (d)
            _ => self.links.refuse(from.tti, reference, Cause::TSDU_UNKNOWN),
        }
    }

    fn on_short(&mut self, now: Instant, from: Sender, tsdu: Tsdu) {
        match tsdu {
            Tsdu::UGroupActivation { group } => self.activate_group(now, from, group),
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
}
