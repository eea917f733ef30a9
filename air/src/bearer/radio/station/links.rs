//! The station's end of each mobile's link (4.2.1, 5.3.2). A mobile sends link frames only when it is polled.

use std::collections::{BTreeMap, VecDeque};

use r6dc_tetrapol::CallPriority;

use super::{
    super::{RTIS, acknowledged::Acknowledged, bare, timers::slots},
    BaseStation, Rti, StationEvent,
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

    pub last_heard: u64,
    /// The slot of a poll that has had no answer yet.
    pub polled_at: Option<u64>,
    pub not_before: u64,
    pub misses: u8,
}

impl Link {
    fn has_work(&self) -> bool {
        self.newcomer.is_some() || self.owes_turn || self.acknowledged.backlog() > 0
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

    pub fn next_poll(&mut self, slot: u64) -> Option<(Tti, LinkFrame)> {
        let is_due = |link: &Link| link.polled_at.is_none() && slot >= link.not_before;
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
        if link.acknowledged.backlog() > LONGEST_BACKLOG {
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
            return self.on_newcomer(Rti(address.0));
        }
        let Some(tti) = Tti::new(address.0) else { return };
        let Some(link) = self.links.all.get_mut(&tti) else {
            return self.control.answer([bare(address, Command::Dm)]);
        };
        (link.last_heard, link.misses, link.not_before) = (slot, 0, 0);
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

    fn on_newcomer(&mut self, rti: Rti) {
        let answering = self.links.busy_links().filter(|(_, link)| link.misses < 2).count();
        let is_served = self.links.busy_links().any(|(_, link)| link.newcomer == Some(rti));
        if answering < BUSY_CELL && !is_served {
            self.events.push_back(StationEvent::Newcomer(rti));
        }
    }

    fn on_turn(&mut self, tti: Tti, frame: &LinkFrame) {
        let Some(link) = self.links.all.get_mut(&tti) else { return };
        (link.polled_at, link.owes_turn) = (None, matches!(frame.command, Command::I { .. }));
        if let Some((reference, tpdu)) = link.acknowledged.receive(frame) {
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
        match frame.information.get(1..).map(Tsdu::decode) {
            Some(Ok(tsdu @ Tsdu::UDetach { .. })) => {
                self.events.push_back(StationEvent::Handled(tsdu.name()));
                self.drop_link(tti);
            }
            Some(Ok(tsdu @ Tsdu::UAnswerToPaging {})) => {
                self.events.push_back(StationEvent::Handled(tsdu.name()))
            }
            Some(Err(_)) | None => {}
            Some(Ok(tsdu)) => self.events.push_back(StationEvent::Uplink(Some(tti), Uplink::Short(tsdu))),
        }
    }
}
