//! The terminals' links, and who hears what.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use r6dc_air::{
    bearer::{ChannelId, ConnectionRef, Downlink, Tpdu, Tti},
    message::{Cause, MailId, Tsdu},
};
use r6dc_tetrapol::{Address, CallPriority, CellId};

use super::LinkError;

/// Beyond this many, mail waits in its mailbox.
const MOST_DELIVERIES: usize = 2048;

/// A copy of some mail, on its way to one terminal.
#[derive(Debug)]
pub(super) struct Delivery {
    pub mailbox: Address,
    pub id: MailId,
    pub priority: CallPriority,
    pub tsdu: Tsdu,
}

#[derive(Debug)]
pub(super) struct Links {
    links: BTreeMap<Tti, Link>,
    cells: BTreeMap<CellId, BTreeSet<Tti>>,
    listeners: BTreeMap<ChannelId, BTreeSet<Tti>>,
    /// One for each control channel of a cell.
    stations: BTreeMap<CellId, Vec<Tti>>,
    /// The cells whose stations carry each traffic channel.
    carriers: BTreeMap<ChannelId, Vec<CellId>>,
    last_tti: Tti,
    outbox: VecDeque<(Tti, Downlink)>,
}

#[derive(Debug)]
struct Link {
    cell: Option<CellId>,
    /// It hears the broadcast and the traffic channels through its base station.
    on_radio: bool,
    address: Option<Address>,
    tuned: Option<ChannelId>,
    next_connection: ConnectionRef,
    /// Transactions that the network closes.
    orders: BTreeSet<ConnectionRef>,
    next_delivery: ConnectionRef,
    /// Deliveries go one at a time.
    delivering: Option<(ConnectionRef, Delivery)>,
    /// Most urgent first.
    deliveries: VecDeque<Delivery>,
}

impl Links {
    pub fn new(cells: impl Iterator<Item = CellId>) -> Self {
        Self {
            links: BTreeMap::new(),
            cells: cells.map(|cell| (cell, BTreeSet::new())).collect(),
            listeners: BTreeMap::new(),
            stations: BTreeMap::new(),
            carriers: BTreeMap::new(),
            last_tti: Tti::MAX,
            outbox: VecDeque::new(),
        }
    }

    /// Takes identities in a circle, so that a freed one rests as long as possible (5.3.2.2).
    pub fn open(&mut self) -> Option<Tti> {
        let last = self.last_tti.get();
        let circle = (last + 1..=Tti::MAX.get()).chain(Tti::MIN.get()..=last);
        let tti = circle.filter_map(Tti::new).find(|tti| !self.links.contains_key(tti))?;
        let link = Link {
            cell: None,
            on_radio: false,
            address: None,
            tuned: None,
            next_connection: ConnectionRef::FIRST_OF_NETWORK,
            orders: BTreeSet::new(),
            next_delivery: ConnectionRef::FIRST_OF_DELIVERIES,
            delivering: None,
            deliveries: VecDeque::new(),
        };
        self.links.insert(tti, link);
        self.last_tti = tti;
        Some(tti)
    }

    pub fn open_on_radio(&mut self, cell: CellId) -> Option<Tti> {
        let tti = self.open()?;
        let link = self.links.get_mut(&tti)?;
        (link.cell, link.on_radio) = (Some(cell), true);
        Some(tti)
    }

    pub fn relocate(&mut self, tti: Tti, cell: CellId) {
        self.links.entry(tti).and_modify(|link| link.cell = Some(cell));
    }

    pub fn open_station(&mut self, cell: CellId) -> Option<Tti> {
        let tti = self.open_on_radio(cell)?;
        self.stations.entry(cell).or_default().push(tti);
        Some(tti)
    }

    /// The cell whose base station has this link.
    pub fn station(&self, tti: Tti) -> Option<CellId> {
        self.cell(tti).filter(|cell| self.stations_of(*cell).any(|own| own == tti))
    }

    fn stations_of(&self, cell: CellId) -> impl Iterator<Item = Tti> {
        self.stations.get(&cell).into_iter().flatten().copied()
    }

    /// Without cells, the channel is forgotten.
    pub fn carry(&mut self, channel: ChannelId, cells: Vec<CellId>) {
        if cells.is_empty() {
            self.carriers.remove(&channel);
        } else {
            self.carriers.insert(channel, cells);
        }
    }

    pub fn close(&mut self, tti: Tti) {
        self.tune(tti, None);
        if let Some(members) = self.links.remove(&tti).and_then(|link| self.cells.get_mut(&link.cell?)) {
            members.remove(&tti);
        }
    }

    pub fn attach(&mut self, tti: Tti, cell: CellId) -> Result<(), LinkError> {
        let link =
            self.links.get_mut(&tti).filter(|link| link.cell.is_none()).ok_or(LinkError::AttachedTwice)?;
        self.cells.get_mut(&cell).ok_or(LinkError::UnknownCell(cell))?.insert(tti);
        link.cell = Some(cell);
        Ok(())
    }

    /// Stops talking to a link, whose terminal then finds its cell silent.
    pub fn silence(&mut self, tti: Tti) {
        if self.links.get(&tti).is_some_and(|link| link.on_radio) {
            self.send_to_terminal(tti, Downlink::Released);
        }
        self.tune(tti, None);
        if let Some(members) = self.cell(tti).and_then(|cell| self.cells.get_mut(&cell)) {
            members.remove(&tti);
        }
    }

    pub fn cell(&self, tti: Tti) -> Option<CellId> {
        self.links.get(&tti)?.cell
    }

    pub fn address(&self, tti: Tti) -> Option<Address> {
        self.links.get(&tti)?.address
    }

    /// Gives the address that the link had before.
    pub fn set_address(&mut self, tti: Tti, address: Option<Address>) -> Option<Address> {
        std::mem::replace(&mut self.links.get_mut(&tti)?.address, address)
    }

    pub fn tune(&mut self, tti: Tti, channel: Option<ChannelId>) {
        let Some(link) = self.links.get_mut(&tti) else { return };
        if let Some(listeners) =
            std::mem::replace(&mut link.tuned, channel).and_then(|old| self.listeners.get_mut(&old))
        {
            listeners.remove(&tti);
        }
        if let Some(channel) = channel {
            self.listeners.entry(channel).or_default().insert(tti);
        }
    }

    pub fn send_to_terminal(&mut self, tti: Tti, downlink: Downlink) {
        self.outbox.push_back((tti, downlink));
    }

    pub fn send_to_cell(&mut self, cell: CellId, tsdu: &Tsdu) {
        self.broadcast(cell, tsdu, Downlink::Control);
    }

    /// For a periodic message, which a base station sends when it has time.
    pub fn repeat_in_cell(&mut self, cell: CellId, tsdu: &Tsdu) {
        self.broadcast(cell, tsdu, Downlink::Repeated);
    }

    pub fn lines_in(&self, cell: CellId) -> impl Iterator<Item = Tti> {
        self.cells.get(&cell).into_iter().flatten().copied()
    }

    pub fn send_to_stations(&mut self, cell: CellId, downlink: &Downlink) {
        self.outbox
            .extend(self.stations.get(&cell).into_iter().flatten().map(|&tti| (tti, downlink.clone())));
    }

    fn broadcast(&mut self, cell: CellId, tsdu: &Tsdu, for_station: fn(Tsdu) -> Downlink) {
        let members = self.cells.get(&cell).into_iter().flatten();
        self.outbox.extend(members.map(|&tti| (tti, Downlink::Control(tsdu.clone()))));
        self.send_to_stations(cell, &for_station(tsdu.clone()));
    }

    pub fn send_to_channel(&mut self, channel: ChannelId, downlink: &Downlink) {
        let stations =
            self.carriers.get(&channel).into_iter().flatten().filter_map(|cell| self.stations.get(cell));
        let listeners = self.listeners.get(&channel).into_iter().flatten().chain(stations.flatten());
        self.outbox.extend(listeners.map(|&tti| (tti, downlink.clone())));
    }

    /// Takes the listeners of one cell off a channel.
    pub fn disperse(&mut self, channel: ChannelId, cell: CellId, last_word: &Tsdu) {
        let listeners = self.listeners.get(&channel).into_iter().flatten().copied();
        let listeners = listeners.chain(self.stations_of(cell));
        for tti in listeners.filter(|&tti| self.cell(tti) == Some(cell)).collect::<Vec<_>>() {
            self.send_to_terminal(tti, Downlink::Signalling(channel, last_word.clone()));
            self.tune(tti, None);
        }
    }

    pub fn send(&mut self, tti: Tti, reference: ConnectionRef, tpdu: Tpdu) {
        self.send_to_terminal(tti, Downlink::Connection(reference, tpdu));
    }

    /// 4.3.5.1
    pub fn refuse(&mut self, tti: Tti, reference: ConnectionRef, cause: Cause) {
        self.send(tti, reference, Tpdu::Disconnect(Some(Tsdu::DRefusal { cause })));
    }

    /// Opens a transaction.
    pub fn request(&mut self, tti: Tti, priority: CallPriority, tsdu: Tsdu) -> Option<ConnectionRef> {
        let link = self.links.get_mut(&tti)?;
        let reference = link.next_connection.take();
        link.orders.remove(&reference);
        self.send(tti, reference, Tpdu::Request { priority, tsdu });
        Some(reference)
    }

    /// Opens a transaction that is no call, and that the network closes.
    pub fn order(&mut self, tti: Tti, priority: CallPriority, tsdu: Tsdu) -> Option<ConnectionRef> {
        let reference = self.request(tti, priority, tsdu)?;
        self.links.get_mut(&tti)?.orders.insert(reference);
        Some(reference)
    }

    pub fn is_order(&self, tti: Tti, reference: ConnectionRef) -> bool {
        self.links.get(&tti).is_some_and(|link| link.orders.contains(&reference))
    }

    /// Without `last` it is X_EMPTY (4.3.6.1).
    pub fn complete_order(&mut self, tti: Tti, reference: ConnectionRef, last: Option<Tsdu>) {
        if self.links.get_mut(&tti).is_some_and(|link| link.orders.remove(&reference)) {
            self.send(tti, reference, Tpdu::Disconnect(last));
        }
    }

    /// Says whether the link had room for it.
    pub fn deliver(&mut self, tti: Tti, delivery: Delivery) -> bool {
        let has_room = |link: &&mut Link| link.deliveries.len() < MOST_DELIVERIES;
        let Some(link) = self.links.get_mut(&tti).filter(has_room) else { return false };
        let place = link.deliveries.partition_point(|earlier| earlier.priority >= delivery.priority);
        link.deliveries.insert(place, delivery);
        self.start_delivery(tti);
        true
    }

    fn start_delivery(&mut self, tti: Tti) {
        if let Some(link) = self.links.get_mut(&tti).filter(|link| link.delivering.is_none())
            && let Some(delivery) = link.deliveries.pop_front()
        {
            let reference = link.next_delivery.take();
            let request = Tpdu::Request { priority: delivery.priority, tsdu: delivery.tsdu.clone() };
            link.delivering = Some((reference, delivery));
            self.send(tti, reference, request);
        }
    }

    pub fn is_delivery(&self, tti: Tti, reference: ConnectionRef) -> bool {
        self.links
            .get(&tti)
            .and_then(|link| link.delivering.as_ref())
            .is_some_and(|(open, _)| *open == reference)
    }

    pub fn complete_delivery(&mut self, tti: Tti) -> Option<Delivery> {
        let (reference, delivery) = self.links.get_mut(&tti)?.delivering.take()?;
        self.send(tti, reference, Tpdu::Disconnect(None));
        self.start_delivery(tti);
        Some(delivery)
    }

    /// Gives the mailboxes that they came from.
    pub fn cancel_deliveries(&mut self, tti: Tti) -> BTreeSet<Address> {
        let Some(link) = self.links.get_mut(&tti) else { return BTreeSet::new() };
        let open = link.delivering.take().map(|(_, delivery)| delivery);
        open.into_iter().chain(link.deliveries.drain(..)).map(|delivery| delivery.mailbox).collect()
    }

    pub fn poll_transmit(&mut self) -> Option<(Tti, Downlink)> {
        self.outbox.pop_front()
    }
}
