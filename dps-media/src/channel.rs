//! One channel or call: who listens, who has the floor, and the voice that is on its way.

mod presses;
mod reception;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use r6dc_r6::i1::Frame;
use slab::Slab;

use self::reception::Reception;
use crate::floor::{Audience, Offer, Press, Serials, Stamp};
use crate::jitter::JitterBuffer;
use crate::line::Line;
use crate::mix::Mixer;
use crate::outbox::Outbox;
use crate::patch::Sent;
use crate::{ChannelId, Notice, PositionId, Reason, Settings, Source};

/// What channels share.
#[derive(Debug)]
pub(crate) struct Fabric {
    pub settings: Settings,
    pub lines: Slab<Line>,
    pub mixer: Mixer,
    pub audience: Audience,
    pub serials: Serials,
    pub out: Outbox,
}

/// How a position listens to a channel.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Listening {
    pub monitored: bool,
    pub selected: bool,
}

impl Listening {
    fn hears(self) -> bool {
        self.monitored || self.selected
    }
}

/// A position on a channel. It is there once for each merged channel that it uses.
#[derive(Debug)]
pub(crate) struct Member {
    pub position: PositionId,
    /// The channel as the position knows it.
    pub name: ChannelId,
    listening: Listening,
}

impl Member {
    fn is(&self, position: PositionId, name: &ChannelId) -> bool {
        self.position == position && self.name == *name
    }

    fn tell_of_colleague(&self, colleague: Option<(PositionId, &Arc<str>)>, on: bool, out: &mut Outbox) {
        if let Some((_, name)) =
            colleague.filter(|(talker, _)| *talker != self.position && self.listening.hears())
        {
            out.notify(
                self.position,
                Notice::Colleague { channel: self.name.clone(), name: name.clone(), on },
            );
        }
    }

    fn announce(&self, on: bool, out: &mut Outbox) {
        if self.listening.hears() {
            out.notify(self.position, Notice::Monitoring { channel: self.name.clone(), on });
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Channel {
    pub id: ChannelId,
    /// The slot of the gate's line.
    pub line: Option<usize>,
    /// Here rather than on the line, so that the last words outlive the route.
    pub jitter: JitterBuffer,
    /// The channel is over, and goes once its voice has played.
    pub removed: bool,
    /// Those who hear the channel or have a press on it. Each has been told to want it. In order of position.
    members: Vec<Member>,
    /// A press has ended, so its member may have no more reason to stay.
    pub has_idle_member: bool,
    /// The press that has the floor, then those that wait for its last frames.
    pub presses: VecDeque<Press>,
    /// The last frame queued for any of them.
    newest: Option<Stamp>,
    pub reception: Option<Reception>,
    /// A radio that was named before its voice came, and until when that holds.
    next_talker: Option<(Arc<str>, Instant)>,
    /// The talker last reported.
    reported: Option<(Option<PositionId>, Source)>,
    is_intercom: bool,
    pub is_urgent: bool,
    /// The index of the bridge that it is a member of.
    pub bridge: Option<usize>,
    /// The latest turn whose relay has ended here. A gate that refused it is not asked again for each frame.
    pub lost_turn: Option<u64>,
    sent: Sent,
    /// While above zero, the tick visits the channel.
    pub ticks_left: u8,
}

impl Channel {
    pub fn new(id: ChannelId, is_urgent: bool) -> Self {
        Self { id, is_urgent, ..Self::default() }
    }

    pub fn is_unused(&self) -> bool {
        !self.is_connected() && self.members.is_empty() && self.bridge.is_none() && self.ticks_left == 0
    }

    /// Whether it needs the tick.
    pub fn is_busy(&self) -> bool {
        !self.presses.is_empty() || self.reception.is_some() || !self.jitter.is_empty() || self.removed
    }

    /// The names under which a position is a member.
    pub fn names(&self, position: PositionId) -> impl Iterator<Item = &ChannelId> {
        self.members.iter().filter(move |member| member.position == position).map(|member| &member.name)
    }

    /// Makes a position a member, which does not listen yet.
    pub fn admit(&mut self, position: PositionId, name: &ChannelId, out: &mut Outbox) {
        self.adopt(Member { position, name: name.clone(), listening: Listening::default() }, out);
        out.notify(position, Notice::Wanted { channel: name.clone(), on: true });
    }

    pub fn adopt(&mut self, member: Member, out: &mut Outbox) {
        if self.is_connected() {
            member.announce(true, out);
        }
        member.tell_of_colleague(self.colleague(), true, out);
        let index = self.members.partition_point(|other| other.position <= member.position);
        self.members.insert(index, member);
    }

    /// Gives up the members of one name, and ends their presses.
    pub fn hand_over(&mut self, now: Instant, name: &ChannelId, fabric: &mut Fabric) -> Vec<Member> {
        self.end_presses(now, Reason::NoGate, fabric, |press| press.names.contains(name));
        let members: Vec<_> = self.members.extract_if(.., |member| member.name == *name).collect();
        members.iter().for_each(|member| member.tell_of_colleague(self.colleague(), false, &mut fabric.out));
        if self.is_connected() {
            members.iter().for_each(|member| member.announce(false, &mut fabric.out));
        }
        members
    }

    /// Removes a member that neither listens nor talks, and gives it.
    pub fn dismiss_idle(&mut self, out: &mut Outbox) -> Option<PositionId> {
        let talks = |member: &Member| {
            self.presses
                .iter()
                .any(|press| press.is_by(member.position) && press.names.contains(&member.name))
        };
        let idle = self.members.iter().position(|member| !member.listening.hears() && !talks(member))?;
        let Member { position, name, .. } = self.members.remove(idle);
        out.notify(position, Notice::Wanted { channel: name, on: false });
        Some(position)
    }

    /// Changes how a member listens. It is told of a change in what it can hear; with `confirm`, of no change too.
    pub fn listen(
        &mut self,
        position: PositionId,
        name: &ChannelId,
        confirm: bool,
        out: &mut Outbox,
        change: impl Fn(&mut Listening),
    ) {
        let Some(index) = self.members.iter().position(|member| member.is(position, name)) else { return };
        let mut listening = self.members[index].listening;
        let heard = listening.hears();
        change(&mut listening);
        let on = listening.hears();
        if !on {
            self.members[index].tell_of_colleague(self.colleague(), false, out);
        }
        self.members[index].listening = listening;
        if (confirm || on != heard) && (!on || self.is_connected()) {
            out.notify(position, Notice::Monitoring { channel: name.clone(), on });
        }
        if !heard {
            self.members[index].tell_of_colleague(self.colleague(), true, out);
        }
    }

    pub fn attach(&mut self, now: Instant, own_slot: usize, line: usize, fabric: &mut Fabric) {
        self.line = Some(line);
        self.removed = false;
        self.jitter.append(fabric.lines[line].route(now, own_slot));
        self.announce(true, &mut fabric.out);
    }

    pub fn detach(&mut self, now: Instant, reason: Reason, fabric: &mut Fabric) {
        if !self.is_connected() {
            return;
        }
        self.end_presses(now, reason, fabric, |_| true);
        if let Some(line) = self.line.take() {
            fabric.lines[line].unroute();
        }
        self.is_intercom = false;
        self.announce(false, &mut fabric.out);
    }

    /// The turn is over: its relay ends once it has drained.
    pub fn release_relay(&mut self, turn: u64) {
        self.presses.iter_mut().filter(|press| press.relays(turn)).for_each(|press| press.held = false);
    }

    pub fn make_intercom(&mut self, now: Instant, fabric: &mut Fabric) {
        if !self.is_intercom {
            self.detach(now, Reason::NoGate, fabric);
            (self.is_intercom, self.removed) = (true, false);
            self.announce(true, &mut fabric.out);
        }
    }

    /// Sends everyone away from a channel that is over, once its voice has played.
    pub fn close_if_removed(&mut self, now: Instant, fabric: &mut Fabric) {
        if self.removed && self.jitter.is_empty() {
            self.removed = false;
            self.end_presses(now, Reason::Unavailable, fabric, |_| true);
            self.report(&mut fabric.out);
            self.members.iter_mut().for_each(|member| member.listening = Listening::default());
            self.has_idle_member = true;
        }
    }

    fn is_connected(&self) -> bool {
        self.line.is_some() || self.is_intercom
    }

    /// A position hears the frame once, however many merged channels it listens to. Only stamped speech can be on
    /// other channels too.
    fn sound(&self, frame: &Frame, stamp: Option<Stamp>, fabric: &mut Fabric) {
        let Fabric { mixer, audience, .. } = fabric;
        let voice = mixer.voice(&self.id, frame, self.is_urgent);
        for members in self.members.chunk_by(|one, next| one.position == next.position) {
            let listener = members[0].position;
            let audible = |member: &&Member| {
                member.listening.hears()
                    && (members.len() == 1
                        || mixer.is_audible(listener, voice, &member.name, member.listening.selected))
            };
            let best = members.iter().filter(audible).max_by_key(|member| member.listening.selected);
            let Some(Member { name, listening: Listening { selected, .. }, .. }) = best else { continue };
            match stamp {
                None => mixer.add(listener, voice, name, *selected),
                Some(stamp) if stamp.by == Some(listener) => {}
                Some(stamp) => audience.offers.push(Offer {
                    listener,
                    stamp,
                    voice,
                    name: name.clone(),
                    selected: *selected,
                }),
            }
        }
    }

    fn announce(&self, on: bool, out: &mut Outbox) {
        self.members.iter().for_each(|member| member.announce(on, out));
    }
}
