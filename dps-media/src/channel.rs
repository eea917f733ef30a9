//! One channel or call: who listens, who has the floor, and the voice that is on its way.

use std::collections::VecDeque;
use std::time::Instant;

use r6dc_r6::i1::Frame;
use slab::Slab;

use crate::floor::{Press, Step};
use crate::jitter::JitterBuffer;
use crate::line::Line;
use crate::mix::Mixer;
use crate::outbox::Outbox;
use crate::{ChannelId, FloorState, Notice, PositionId, Reason, Settings};

/// What channels share.
#[derive(Debug)]
pub(crate) struct Fabric {
    pub settings: Settings,
    pub lines: Slab<Line>,
    pub mixer: Mixer,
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

    fn announce(&self, on: bool, out: &mut Outbox) {
        if self.listening.hears() {
            out.notify(self.position, Notice::Monitoring { channel: self.name.clone(), on });
        }
    }
}

#[derive(Debug)]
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
    /// The press that has the floor, and at most one that waits for its last frames.
    presses: VecDeque<Press>,
}

impl Channel {
    pub fn new(id: ChannelId) -> Self {
        let jitter = JitterBuffer::default();
        Self { id, line: None, jitter, removed: false, members: Vec::new(), presses: VecDeque::new() }
    }

    pub fn is_unused(&self) -> bool {
        self.line.is_none() && self.members.is_empty()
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
        if self.line.is_some() {
            member.announce(true, out);
        }
        let index = self.members.partition_point(|other| other.position <= member.position);
        self.members.insert(index, member);
    }

    /// Gives up the members of one name, and ends their presses.
    pub fn hand_over(&mut self, now: Instant, name: &ChannelId, fabric: &mut Fabric) -> Vec<Member> {
        self.end_presses(now, Reason::NoGate, fabric, |press| press.names.contains(name));
        let members: Vec<_> = self.members.extract_if(.., |member| member.name == *name).collect();
        if self.line.is_some() {
            members.iter().for_each(|member| member.announce(false, &mut fabric.out));
        }
        members
    }

    /// Removes a member that neither listens nor talks, and gives it.
    pub fn dismiss_idle(&mut self, out: &mut Outbox) -> Option<PositionId> {
        let talks = |member: &Member| {
            self.presses
                .iter()
                .any(|press| press.talker == member.position && press.names.contains(&member.name))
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
        let Some(member) = self.members.iter_mut().find(|member| member.is(position, name)) else { return };
        let heard = member.listening.hears();
        change(&mut member.listening);
        let on = member.listening.hears();
        if (confirm || on != heard) && (!on || self.line.is_some()) {
            out.notify(position, Notice::Monitoring { channel: name.clone(), on });
        }
    }

    pub fn attach(&mut self, now: Instant, own_slot: usize, line: usize, fabric: &mut Fabric) {
        self.line = Some(line);
        self.removed = false;
        self.jitter.append(fabric.lines[line].route(now, own_slot));
        self.announce(true, &mut fabric.out);
    }

    pub fn detach(&mut self, now: Instant, reason: Reason, fabric: &mut Fabric) {
        let Some(line) = self.line else { return };
        self.end_presses(now, reason, fabric, |_| true);
        fabric.lines[line].unroute();
        self.line = None;
        self.announce(false, &mut fabric.out);
    }

    pub fn press(&mut self, now: Instant, talker: PositionId, name: &ChannelId, out: &mut Outbox) {
        let (state, reason) =
            if let Some(own) = self.presses.back_mut().filter(|press| press.talker == talker) {
                own.resume(now);
                if !own.names.contains(name) {
                    own.names.push(name.clone());
                }
                (own.state(), None)
            } else if self.presses.iter().all(Press::is_ending) {
                self.presses.push_back(Press::new(now, talker, name.clone()));
                (FloorState::Waiting, None)
            } else {
                (FloorState::Denied, Some(Reason::ColleagueTalking))
            };
        out.notify(talker, Notice::Floor { channel: name.clone(), state, reason });
    }

    pub fn held_press(&mut self, talker: PositionId) -> Option<&mut Press> {
        self.presses.back_mut().filter(|press| press.talker == talker && press.held)
    }

    /// Lets go of PTT under one name. The press goes on while the talker holds it under another.
    pub fn release(&mut self, talker: PositionId, name: &ChannelId, out: &mut Outbox) {
        let Some(press) = self.held_press(talker).filter(|press| press.names.contains(name)) else { return };
        if press.names.len() == 1 {
            press.held = false;
        } else {
            press.names.retain(|other| other != name);
            out.notify(
                talker,
                Notice::Floor { channel: name.clone(), state: FloorState::Released, reason: None },
            );
        }
    }

    /// Ends the presses that `chosen` picks, without draining them.
    pub fn end_presses(
        &mut self,
        now: Instant,
        reason: Reason,
        fabric: &mut Fabric,
        chosen: impl Fn(&Press) -> bool,
    ) {
        while let Some(index) = self.presses.iter().position(&chosen) {
            self.end_press(now, index, Some(reason), fabric);
        }
    }

    /// Moves the floor on as far as the gate's signals allow. True when a press has ended.
    pub fn follow(&mut self, now: Instant, fabric: &mut Fabric) -> bool {
        let mut ended = false;
        while let Some(press) = self.presses.front_mut() {
            match press.follow(now, self.line.map(|line| &mut fabric.lines[line]), &mut fabric.out) {
                Some(Step::Granted) => tell(press, FloorState::Granted, None, &mut fabric.out),
                Some(Step::Ended(reason)) => {
                    self.end_press(now, 0, reason, fabric);
                    ended = true;
                }
                None => break,
            }
        }
        ended
    }

    /// Moves one frame each way. True when a member may have become idle.
    pub fn tick(&mut self, now: Instant, fabric: &mut Fabric) -> bool {
        if let Some(frame) = self.jitter.play(now) {
            self.sound(&frame, None, &mut fabric.mixer);
        }
        if self.removed && self.jitter.is_empty() {
            self.removed = false;
            self.end_presses(now, Reason::Unavailable, fabric, |_| true);
            self.members.iter_mut().for_each(|member| member.listening = Listening::default());
            return true;
        }
        let ended = self.follow(now, fabric);
        let Some(press) = self.presses.front_mut() else { return ended };
        if let Some(Step::Ended(reason)) = press.expiry(now, &fabric.settings) {
            self.end_press(now, 0, reason, fabric);
            return true;
        }
        if let (talker, Some(line), Some(frame)) = (press.talker, self.line, press.next_frame()) {
            fabric.lines[line].send_voice(now, &frame, &mut fabric.out);
            self.sound(&frame, Some(talker), &mut fabric.mixer);
        }
        ended
    }

    fn end_press(&mut self, now: Instant, index: usize, reason: Option<Reason>, fabric: &mut Fabric) {
        let Some(press) = self.presses.remove(index) else { return };
        if let (0, Some(line)) = (index, self.line) {
            fabric.lines[line].unkey(now, &mut fabric.out);
        }
        let state =
            if press.is_granted() || reason.is_none() { FloorState::Released } else { FloorState::Denied };
        tell(&press, state, reason, &mut fabric.out);
    }

    /// A position hears the frame once, however many merged channels it listens to.
    fn sound(&self, frame: &Frame, talker: Option<PositionId>, mixer: &mut Mixer) {
        for members in self.members.chunk_by(|one, next| one.position == next.position) {
            let position = members[0].position;
            if Some(position) != talker && members.iter().any(|member| member.listening.hears()) {
                mixer.add(position, members.iter().any(|member| member.listening.selected), frame);
            }
        }
    }

    fn announce(&self, on: bool, out: &mut Outbox) {
        self.members.iter().for_each(|member| member.announce(on, out));
    }
}

fn tell(press: &Press, state: FloorState, reason: Option<Reason>, out: &mut Outbox) {
    for name in &press.names {
        out.notify(press.talker, Notice::Floor { channel: name.clone(), state, reason });
    }
}
