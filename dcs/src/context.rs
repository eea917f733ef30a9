//! What all the networks of a centre share.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    net::SocketAddr,
    time::Instant,
};

use jiff::Timestamp;
use r6dc_tetrapol::Address;

use crate::{Directory, Event, MediaOrder, Outcome, Refusal, Ticket};

/// The outputs are bounded by the caller, which drains them after each input.
#[derive(Debug)]
pub(crate) struct Context {
    /// The time of the input in hand.
    pub now: Instant,
    /// One moment on both clocks. The wall clock only labels calls; it times nothing.
    pub anchor: (Instant, Timestamp),
    pub directory: Directory,
    pub last_number: i64,
    /// A dispatcher is connected.
    pub attended: bool,
    pub alarms: crate::alarm::Alarms,
    pub gate_addresses: BTreeSet<Address>,
    pub outcomes: VecDeque<(Ticket, Result<Outcome, Refusal>)>,
    pub events: VecDeque<Event>,
    pub orders: VecDeque<MediaOrder>,
    /// Gates per address: after a restart of the DAC, one gate may take over the port of another.
    pub circuits: BTreeMap<SocketAddr, usize>,
    /// The last report of the DPS on each open circuit, if there has been one.
    pub circuits_alive: BTreeMap<SocketAddr, bool>,
}

impl Context {
    pub fn wall_time(&self) -> Timestamp {
        let (instant, time) = self.anchor;
        let exact = time.checked_add(self.now.saturating_duration_since(instant)).unwrap_or(time);
        // The store keeps microseconds, and a call must read the same from there.
        Timestamp::from_microsecond(exact.as_microsecond()).unwrap_or(exact)
    }

    pub fn new_number(&mut self) -> i64 {
        self.last_number += 1;
        self.last_number
    }

    pub fn open_circuit(&mut self, circuit: SocketAddr) {
        let gates = self.circuits.entry(circuit).or_default();
        *gates += 1;
        if *gates == 1 {
            self.orders.push_back(MediaOrder::OpenCircuit { circuit });
        }
    }

    pub fn close_circuit(&mut self, circuit: SocketAddr) {
        match self.circuits.get_mut(&circuit) {
            Some(gates) if *gates > 1 => *gates -= 1,
            _ => {
                self.circuits.remove(&circuit);
                self.circuits_alive.remove(&circuit);
                self.orders.push_back(MediaOrder::CloseCircuit { circuit });
            }
        }
    }
}
