//! From bursts to messages: each once, however often it is repeated (13.5.4.2, 13.5.6.2).

use super::Mac;
use crate::{
    Bits, Burst, Link, Position, Tick,
    burst::{self, Colour, Pdu, Route, SyncPdu, Traffic},
    frame::FRAME,
    message::{Countdown, DataHeader, Message, MessageType, Presence},
};

#[derive(Debug)]
pub(crate) enum Heard {
    Presence(Presence),
    Pdu(Pdu),
    /// The first part of short data whose fragments follow.
    DataBegins(Route, DataHeader),
    /// A fragment is missing.
    Incomplete(MessageType, Route),
    Traffic(Colour, Traffic),
    /// Of a call that is not through this gateway. With `true`, the call ends.
    Foreign(bool),
}

#[derive(Debug, Default)]
pub(crate) struct Received {
    pub heard: Vec<Heard>,
    /// A DMAC-SYNC of this gateway, even if it is a repetition.
    pub sync: Option<SyncPdu>,
    /// The numbering that a DSB of this gateway shows.
    pub numbering: Option<(Link, Position)>,
}

#[derive(Debug)]
pub(super) struct Reassembly {
    kind: MessageType,
    route: Route,
    payload: Bits,
    /// When the missing fragments are due, last first.
    due: Vec<Tick>,
}

impl Mac {
    /// Call it in every slot. `wants` chooses by the link and the sender.
    pub fn receive(
        &mut self,
        burst: Option<&Burst>,
        wants: impl Fn(Link, Option<Route>) -> bool,
    ) -> Received {
        let (now, mut received) = (self.now, Received::default());
        self.recent.retain(|(_, end)| *end > now);
        received.heard.extend(self.reassemble(burst));
        let links = [Link::Slave, self.kind.master_link()];
        let traffic_link =
            links.into_iter().find(|link| self.here(*link).carries_traffic() && wants(*link, None));
        match (burst, traffic_link) {
            (Some(Burst::Sync(bits)), _) => self.receive_sync(bits, &wants, &mut received),
            (Some(Burst::Traffic(colour, traffic)), Some(_)) => {
                received.heard.push(Heard::Traffic(*colour, *traffic))
            }
            (Some(Burst::Stolen(bits)), Some(link)) => {
                for (countdown, pdu) in burst::take_stolen(bits) {
                    let end = self.end_of(self.here(link), countdown);
                    if wants(link, Some(pdu.route)) && self.is_new(Some((pdu.message.kind(), pdu.route)), end)
                    {
                        received.heard.push(Heard::Pdu(pdu));
                    }
                }
            }
            _ => {}
        }
        received
    }

    fn receive_sync(
        &mut self,
        bits: &Bits,
        wants: &impl Fn(Link, Option<Route>) -> bool,
        received: &mut Received,
    ) {
        if let Ok(presence) = Presence::decode(bits) {
            if presence.gateway == self.gateway && wants(presence.link, None) {
                received.numbering = Some((presence.link, presence.position));
                if self.is_new(None, self.end_of(presence.position, presence.countdown)) {
                    received.heard.push(Heard::Presence(presence));
                }
            }
            return;
        }
        let Ok((kind, sync)) = SyncPdu::decode(bits).and_then(|sync| Ok((sync.kind()?, sync))) else {
            return;
        };
        if sync.gateway != self.gateway || sync.is_repeater != self.kind.repeats() {
            return received.heard.push(Heard::Foreign(kind == MessageType::Release));
        }
        if !wants(sync.link, Some(sync.route)) || ![Link::Slave, self.kind.master_link()].contains(&sync.link)
        {
            return;
        }
        let end = self.end_of(sync.position, sync.countdown);
        if self.is_new(Some((kind, sync.route)), end) {
            received.heard.extend(match sync.fragments {
                0 => Message::decode(&sync.payload)
                    .ok()
                    .map(|message| Heard::Pdu(Pdu { route: sync.route, message })),
                _ => self.expect_fragments(kind, &sync, end),
            });
        }
        received.numbering = Some((sync.link, sync.position));
        received.sync = Some(sync);
    }

    /// The tick after the last frame of a countdown.
    pub fn end_of(&self, position: Position, countdown: Countdown) -> Tick {
        self.now + (u64::from(countdown.get()) * FRAME + 5 - u64::from(position.slot()))
    }

    fn is_new(&mut self, what: Option<(MessageType, Route)>, end: Tick) -> bool {
        let is_new = !self.recent.contains(&(what, end));
        if is_new {
            self.recent.push((what, end));
            self.countdown_end = self.countdown_end.max(end);
            self.quiet_until = self.quiet_until.max(end);
        }
        is_new
    }

    fn expect_fragments(&mut self, kind: MessageType, sync: &SyncPdu, end: Tick) -> Option<Heard> {
        let is_data = matches!(kind, MessageType::SdsData | MessageType::SdsUdata);
        // 8.5.4.1, 13.4.8.1.3
        let gap = match sync.link {
            Link::Master => self.repeated_frames[1],
            Link::Slave => u64::from(self.kind.repeats() && is_data && !sync.route.is_from_gateway),
        };
        let frames = (gap..).map(|frame| end + frame * FRAME);
        let is_usable =
            |tick: &Tick| Position::of(Tick(sync.position.index() + (*tick - self.now))).carries_traffic();
        let mut due: Vec<_> = frames.filter(is_usable).take(sync.fragments.into()).collect();
        due.reverse();
        self.quiet_until = self.quiet_until.max(*due.first()? + FRAME);
        self.reassembly = Some(Reassembly { kind, route: sync.route, payload: sync.payload.clone(), due });

        let reader = &mut sync.payload.reader();
        MessageType::take(reader).ok().filter(|_| is_data)?;
        Some(Heard::DataBegins(sync.route, reader.take().ok()?))
    }

    fn reassemble(&mut self, burst: Option<&Burst>) -> Option<Heard> {
        let mut whole = self.reassembly.take_if(|it| it.due.last() <= Some(&self.now))?;
        whole.due.pop();
        let incomplete = Heard::Incomplete(whole.kind, whole.route);
        let Some(Burst::Fragment(bits)) = burst else { return Some(incomplete) };
        let Some(part) = bits.0.strip_prefix(&[false, whole.due.is_empty()]) else { return Some(incomplete) };
        whole.payload.0.extend(part);
        if !whole.due.is_empty() {
            self.reassembly = Some(whole);
            return None;
        }
        Some(
            Message::decode(&whole.payload)
                .map_or(incomplete, |message| Heard::Pdu(Pdu { route: whole.route, message })),
        )
    }

    /// When the last of the fragments that are expected is due.
    pub fn fragments_until(&self) -> Tick {
        self.reassembly.as_ref().and_then(|it| it.due.first().copied()).unwrap_or_default()
    }

    /// The sender has given way to another, and will send no more fragments.
    pub fn forget_fragments(&mut self) {
        self.reassembly = None;
        self.quiet_until = self.countdown_end;
    }
}
