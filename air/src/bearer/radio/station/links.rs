//! The station's end of each mobile's link (4.2.1, 5.3.2). A mobile sends link frames only when it is polled.

use std::collections::{BTreeMap, VecDeque};

use r6dc_tetrapol::CallPriority;

use super::{
    super::{RTIS, acknowledged::Acknowledged, bare, short_message_in, timers::slots},
    BaseStation, Rti, StationEvent,
    data::Stay,
};
use crate::{
    bearer::{ChannelId, ConnectionRef, Tpdu, Tti, Uplink},
    link::{Command, LinkAddress, LinkFrame},
    message::{Cause, Tsdu},
};

/// While this many links have work, newcomers get no TTI: they try again, and the cell is not swamped.
const BUSY_CELL: usize = 4;
/// I frames that wait for one mobile. Beyond that the link counts as lost.
const LONGEST_BACKLOG: usize = 1024;
/// Datagrams that wait behind them. Beyond that new ones are dropped.
const MOST_DATAGRAMS: usize = 256;

#[derive(Debug, Default)]
pub(super) struct Links {
    all: BTreeMap<Tti, Link>,
    /// Those with work, in the order of their turns.
    pub(super) busy: VecDeque<Tti>,
    /// The frame that waits for `admit`.
    stranger: Option<LinkFrame>,
}

#[derive(Debug, Default)]
pub(super) struct Link {
    /// Until the mobile has answered SNRM.
    pub newcomer: Option<Rti>,
    acknowledged: Acknowledged,
    /// The mobile wants a turn, or its last I frame wants an acknowledgement.
    owes_turn: bool,
    /// They go once the I frames before them have arrived.
    datagrams: Vec<Tsdu>,
    last_short_message: Option<u8>,
    /// Connections that the mobile opened, and that have had no answer yet.
    unconfirmed: Vec<ConnectionRef>,
    /// What waits is worth taking the mobile away from speech.
    pub is_urgent: bool,
    /// The private call's channel that the mobile is being sent to, and whether its last order is queued.
    joining: Option<(ChannelId, bool)>,

    pub stay: Option<Stay>,
    pub last_heard: u64,
    /// The slot of a poll that has had no answer yet.
    pub polled_at: Option<u64>,
    pub not_before: u64,
    pub misses: u8,
}

/// A link on its way from one cell of a location area to another.
#[derive(Debug)]
pub struct CarriedLink(Link);

impl Link {
    fn has_work(&self) -> bool {
        self.newcomer.is_some() || self.owes_turn || self.acknowledged.backlog() > 0 || self.stay.is_some()
    }

    /// `None` is the control channel.
    pub fn data_channel(&self) -> Option<ChannelId> {
        self.stay.filter(|stay| stay.is_there).map(|stay| stay.channel)
    }
}

impl Links {
    pub fn contains(&self, tti: Tti) -> bool {
        self.all.contains_key(&tti)
    }

    pub fn get_mut(&mut self, tti: Tti) -> Option<&mut Link> {
        self.all.get_mut(&tti)
    }

    fn busy_links(&self) -> impl Iterator<Item = (Tti, &Link)> {
        self.busy.iter().filter_map(|tti| Some((*tti, self.all.get(tti)?)))
    }

    pub fn unanswered(&self) -> impl Iterator<Item = Tti> {
        self.busy_links().filter(|(_, link)| link.misses > 0 && link.newcomer.is_none()).map(|(tti, _)| tti)
    }

    pub fn is_joining(&self, channel: ChannelId) -> bool {
        self.busy_links().any(|(_, link)| link.joining.is_some_and(|(own, _)| own == channel))
    }

    pub fn stays_on(&self, channel: ChannelId) -> bool {
        self.busy_links().any(|(_, link)| link.stay.is_some_and(|stay| stay.channel == channel))
    }

    pub fn awaits_answer_on(&self, channel: ChannelId) -> bool {
        self.busy_links().any(|(_, link)| link.data_channel() == Some(channel) && link.polled_at.is_some())
    }

    pub fn silent_since(&self, slot: u64) -> Vec<Tti> {
        self.all.iter().filter(|(_, link)| link.last_heard < slot).map(|(tti, _)| *tti).collect()
    }

    fn review(&mut self, tti: Tti) {
        match self.all.get(&tti).is_some_and(Link::has_work) {
            true if !self.busy.contains(&tti) => self.busy.push_back(tti),
            true => {}
            false => self.busy.retain(|busy| *busy != tti),
        }
    }

    pub fn next_poll(&mut self, slot: u64, data_channel: Option<ChannelId>) -> Option<(Tti, LinkFrame)> {
        let is_due = |link: &Link| {
            link.polled_at.is_none() && slot >= link.not_before && link.data_channel() == data_channel
        };
        let place = self.busy.iter().position(|tti| self.all.get(tti).is_some_and(is_due))?;
        let tti = self.busy.remove(place)?;
        self.busy.push_back(tti);
        let link = self.all.get_mut(&tti)?;
        let frame = match link.newcomer {
            Some(_) => bare(tti.into(), Command::Snrm),
            None => link.acknowledged.turn(tti.into()),
        };
        Some((tti, frame))
    }

    pub fn on_polled(&mut self, slot: u64, tti: Tti) {
        if let Some(link) = self.all.get_mut(&tti).filter(|link| link.has_work()) {
            link.polled_at = Some(slot);
        }
    }
}

impl BaseStation {
    /// Answers [`StationEvent::Newcomer`]; `None` when the network has no TTI left.
    pub fn assign(&mut self, rti: Rti, tti: Option<Tti>) {
        self.send_assignment(rti, tti);
        self.events.push_back(StationEvent::Handled("D_TTI_ASSIGNMENT"));
        if let Some(tti) = tti {
            self.links
                .all
                .insert(tti, Link { newcomer: Some(rti), last_heard: self.slot, ..Link::default() });
            self.links.review(tti);
        }
    }

    /// Gives up the link of a mobile that has shown itself in another cell.
    pub fn hand_over(&mut self, tti: Tti) -> Option<CarriedLink> {
        let link = self.links.all.remove(&tti)?;
        self.links.review(tti);
        Some(CarriedLink(Link { stay: None, joining: None, polled_at: None, misses: 0, ..link }))
    }

    /// Answers [`StationEvent::Stranger`]. Without a link, the mobile is told to register.
    pub fn admit(&mut self, tti: Tti, link: Option<CarriedLink>) {
        let Some(CarriedLink(link)) = link else {
            return self.control.answer([bare(tti.into(), Command::Dm)]);
        };
        self.links.all.insert(tti, link);
        self.links.review(tti);
        if let Some(frame) = self.links.stranger.take() {
            self.on_link_frame(&frame);
        }
    }

    pub(super) fn send_assignment(&mut self, Rti(rti): Rti, tti: Option<Tti>) {
        let cause = if tti.is_some() { Cause::NORMAL } else { Cause::NO_RESOURCES };
        let frames =
            self.datagram(LinkAddress(rti), &Tsdu::DTtiAssignment { rti, tti: tti.map(Tti::get), cause });
        self.control.answer(frames);
    }

    pub(super) fn drop_link(&mut self, tti: Tti) {
        if self.links.all.remove(&tti).is_some() {
            self.links.review(tti);
            self.control.answer([bare(tti.into(), Command::Dm)]);
            self.events.push_back(StationEvent::LinkLost(tti));
        }
    }

    pub(super) fn drop_all_links(&mut self) {
        self.events.extend(std::mem::take(&mut self.links).all.into_keys().map(StationEvent::LinkLost));
    }

    pub(super) fn send_tpdu(&mut self, tti: Tti, reference: ConnectionRef, tpdu: &Tpdu) {
        let Some(link) = self.links.all.get_mut(&tti) else { return };
        let is_first_answer = link.unconfirmed.contains(&reference);
        link.unconfirmed.retain(|other| *other != reference);
        match tpdu {
            // The transport connection opens before the application can refuse it (4.3.5.1).
            Tpdu::Disconnect(Some(_)) if is_first_answer => link.acknowledged.push(reference, &Tpdu::Confirm),
            Tpdu::Data(tsdu) => link.joining = tsdu.traffic_channel().map(|it| (it.channel_id, false)),
            Tpdu::Disconnect(Some(Tsdu::DCallStart { .. })) => {
                link.joining = link.joining.map(|(channel, _)| (channel, true));
            }
            _ => {}
        }
        link.is_urgent |= !matches!(
            tpdu,
            Tpdu::Request { priority: CallPriority::Routine, tsdu: Tsdu::DDataMsgDown { .. } }
        );
        link.acknowledged.push(reference, tpdu);
        let frames_ahead = link.acknowledged.backlog();
        match tpdu {
            &Tpdu::Data(Tsdu::DConnectDch { channel, .. }) => {
                link.stay = Some(Stay {
                    channel: channel.channel_id,
                    connection: reference,
                    frames_ahead,
                    is_there: false,
                    is_closing: false,
                });
                self.open_data_channel(channel, false);
            }
            Tpdu::Disconnect(Some(Tsdu::DPeriodicAccessSubscriptionAck { place: Some(place) })) => {
                self.open_data_channel(place.channel, true);
            }
            Tpdu::Disconnect(_) => {
                link.stay.iter_mut().for_each(|stay| stay.is_closing |= stay.connection == reference)
            }
            _ => {}
        }
        if frames_ahead > LONGEST_BACKLOG {
            self.drop_link(tti);
        }
        self.links.review(tti);
    }

    pub(super) fn send_datagram(&mut self, tti: Tti, tsdu: Tsdu) {
        let Some(link) = self.links.all.get_mut(&tti) else { return };
        if matches!(
            tsdu,
            Tsdu::DCallWaiting { .. }
                | Tsdu::DBroadcastWaiting { .. }
                | Tsdu::DHookOnInvitation { .. }
                | Tsdu::DDatagramNotify { .. }
                | Tsdu::DBackCch {}
        ) {
            self.send_on_carriers(tti.into(), &tsdu, true);
        } else if link.acknowledged.backlog() > 0
            && !matches!(tsdu, Tsdu::DGroupReject { .. } | Tsdu::DOcReject { .. })
        {
            link.datagrams.extend((link.datagrams.len() < MOST_DATAGRAMS).then_some(tsdu));
            return;
        }
        let frames = self.datagram(tti.into(), &tsdu);
        self.control.tell(frames);
    }

    pub(super) fn on_link_frame(&mut self, frame: &LinkFrame) {
        let (slot, address) = (self.slot, frame.address);
        if RTIS.contains(&address.0) {
            return match frame.command {
                Command::Dach { .. } => self.on_unregistered_message(frame),
                _ => self.on_newcomer(Rti(address.0)),
            };
        }
        let Some(tti) = Tti::new(address.0) else { return };
        let Some(link) = self.links.all.get_mut(&tti) else {
            self.links.stranger = Some(frame.clone());
            return self.events.push_back(StationEvent::Stranger(tti));
        };
        (link.last_heard, link.misses, link.not_before) = (slot, 0, 0);
        // Only the control channel has random access, so the mobile has left its data channel.
        let is_access = matches!(frame.command, Command::Dach { .. } | Command::Rr { poll: false, .. });
        link.stay.take_if(|stay| is_access && stay.frames_ahead == 0);
        match frame.command {
            Command::Dach { .. } => self.on_short_message(tti, frame),
            // A random access. It also shows that a lost UA was sent.
            Command::Rr { poll: false, .. } | Command::Ua => {
                (link.newcomer, link.polled_at, link.owes_turn, link.is_urgent) = (None, None, true, true);
                if frame.command != Command::Ua {
                    self.control.acknowledge_access(address);
                }
            }
            Command::I { .. } | Command::Rr { .. } => self.on_turn(tti, frame),
            _ => {}
        }
        self.links.review(tti);
    }

    /// PAS 0001-1-3, 6.2.3.4. To activate a group twice does no harm, so repeats are not told apart.
    fn on_unregistered_message(&mut self, frame: &LinkFrame) {
        self.control.answer([bare(frame.address, frame.command)]);
        if let Some(tsdu @ Tsdu::UGroupActivation { .. }) = short_message_in(frame) {
            self.events.push_back(StationEvent::Uplink(None, Uplink::Short(tsdu)));
        }
    }

    fn on_newcomer(&mut self, rti: Rti) {
        let answering =
            self.links.busy_links().filter(|(_, link)| link.misses < 2 && link.stay.is_none()).count();
        let is_served = self.links.busy_links().any(|(_, link)| link.newcomer == Some(rti));
        if answering < BUSY_CELL && !is_served {
            self.events.push_back(StationEvent::Newcomer(rti));
        }
    }

    fn on_turn(&mut self, tti: Tti, frame: &LinkFrame) {
        let Some(link) = self.links.all.get_mut(&tti) else { return };
        (link.polled_at, link.owes_turn) = (None, matches!(frame.command, Command::I { .. }));
        let backlog = link.acknowledged.backlog();
        let received = link.acknowledged.receive(frame);
        if let Some(stay) = link.stay.as_mut().filter(|stay| stay.frames_ahead > 0) {
            stay.frames_ahead -= backlog - link.acknowledged.backlog();
            stay.is_there = stay.frames_ahead == 0;
        }
        link.stay.take_if(|stay| stay.is_closing && link.acknowledged.backlog() == 0);
        if let Some((reference, tpdu)) = received {
            link.stay.take_if(|stay| stay.connection == reference && matches!(tpdu, Tpdu::Disconnect(_)));
            link.unconfirmed.retain(|other| *other != reference);
            link.unconfirmed.extend(matches!(tpdu, Tpdu::Request { .. }).then_some(reference));
            self.events.push_back(StationEvent::Uplink(Some(tti), Uplink::Connection(reference, tpdu)));
        }
        if link.acknowledged.backlog() > 0 {
            return;
        }
        link.is_urgent = link.owes_turn;
        if let Some((channel, _)) = link.joining.take_if(|(_, is_ordered)| *is_ordered) {
            self.control.await_listeners(channel, self.slot + slots(self.timers.d503));
        }
        for tsdu in std::mem::take(&mut link.datagrams) {
            self.send_datagram(tti, tsdu);
        }
    }

    /// 4.2.2.3
    fn on_short_message(&mut self, tti: Tti, frame: &LinkFrame) {
        let (Some(link), Command::Dach { sequence, .. }) = (self.links.all.get_mut(&tti), frame.command)
        else {
            return;
        };
        self.control.answer([bare(frame.address, frame.command)]);
        if link.last_short_message.replace(sequence) == Some(sequence) {
            return;
        }
        match short_message_in(frame) {
            Some(tsdu @ Tsdu::UDetach { .. }) => {
                self.events.push_back(StationEvent::Handled(tsdu.name()));
                self.drop_link(tti);
            }
            Some(tsdu @ Tsdu::UAnswerToPaging {}) => {
                self.events.push_back(StationEvent::Handled(tsdu.name()))
            }
            None => {}
            Some(tsdu) => self.events.push_back(StationEvent::Uplink(Some(tti), Uplink::Short(tsdu))),
        }
    }
}
