//! Who has a channel's floor, and who waits for it.

use std::sync::Arc;
use std::time::Instant;

use super::{Channel, Fabric};
use crate::floor::{Press, Spoken, Step, Talker};
use crate::outbox::Outbox;
use crate::{ChannelId, Event, FloorState, Notice, PositionId, Reason, Settings, Source};

impl Channel {
    /// A position's press. `turn` is its turn on the bridge, if it has that. False when it is denied.
    pub fn press(
        &mut self,
        now: Instant,
        (position, called): (PositionId, &Arc<str>),
        name: &ChannelId,
        turn: Option<u64>,
        out: &mut Outbox,
    ) -> bool {
        let talker = Talker::Position(position);
        let source = Source::Position(called.clone());
        // A patch may be bringing the position's speech here already.
        let own = |press: &&mut Press| press.talker == talker || turn.is_some_and(|turn| press.relays(turn));
        let (state, reason) = if let Some(own) = self.presses.back_mut().filter(own) {
            (own.talker, own.source) = (talker, source);
            // A name that was let go must not keep the resumed press from ending.
            let is_held = own.held;
            for channel in own.names.extract_if(.., |other| !is_held && other != name) {
                out.notify(position, Notice::Floor { channel, state: FloorState::Released, reason: None });
            }
            own.resume(now);
            if !own.names.contains(name) {
                own.names.push(name.clone());
            }
            (own.state(), None)
        } else if self.presses.iter().all(|press| press.is_relay() || press.is_spent || press.is_ending()) {
            self.presses.push_back(Press::new(now, talker, source, vec![name.clone()]));
            (FloorState::Waiting, None)
        } else {
            (FloorState::Denied, Some(Reason::ColleagueTalking))
        };
        out.notify(position, Notice::Floor { channel: name.clone(), state, reason });
        reason.is_none()
    }

    pub fn held_press(&mut self, position: PositionId) -> Option<&mut Press> {
        self.presses.iter_mut().rfind(|press| press.is_by(position) && press.held)
    }

    /// Queues a frame, if its position holds PTT here.
    pub fn speak(&mut self, now: Instant, spoken: &Spoken, settings: &Settings) {
        let is_new = self.lacks(spoken);
        if let Some(press) = spoken.stamp.by.and_then(|by| self.held_press(by)).filter(|_| is_new) {
            press.speak(now, spoken, settings);
            self.newest = Some(spoken.stamp);
        }
    }

    /// Queues a frame that was spoken on another member of the bridge.
    pub fn relay(
        &mut self,
        now: Instant,
        turn: u64,
        (origin, address): (&ChannelId, Option<&Arc<str>>),
        spoken: &Spoken,
        fabric: &mut Fabric,
    ) {
        if self.lost_turn == Some(turn) || !self.lacks(spoken) {
            return;
        }
        if !self.presses.iter().any(|press| press.relays(turn)) {
            self.presses.push_back(Press::new(
                now,
                Talker::Patch { turn },
                Source::Patch(origin.clone()),
                Vec::new(),
            ));
        }
        let Some(press) = self.presses.iter_mut().find(|press| press.relays(turn)) else { return };
        if let Some(address) = address {
            press.trace.name(address, &mut fabric.out);
        }
        press.speak(now, spoken, &fabric.settings);
        self.newest = Some(spoken.stamp);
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

    /// Moves the floor on as far as the gate's signals allow.
    pub fn follow(&mut self, now: Instant, fabric: &mut Fabric) {
        while let Some(press) = self.presses.front_mut() {
            let line = self.line.map(|line| &mut fabric.lines[line]);
            match press.follow(now, line, self.is_intercom, &mut fabric.out) {
                Some(Step::Granted) => tell(press, FloorState::Granted, None, &mut fabric.out),
                Some(Step::Ended(reason)) => self.end_press(now, 0, reason, fabric),
                None => break,
            }
        }
        self.report(&mut fabric.out);
    }

    /// Ends the first press if it has drained or its time is up.
    pub fn expire(&mut self, now: Instant, fabric: &mut Fabric) {
        if let Some(Step::Ended(reason)) =
            self.presses.front().and_then(|press| press.expiry(now, &fabric.settings))
        {
            self.end_press(now, 0, reason, fabric);
        }
    }

    /// Sends this tick's frame, and gives it.
    pub fn transmit(&mut self, now: Instant, fabric: &mut Fabric) -> Option<Spoken> {
        let press = self.presses.front_mut()?;
        let spoken = press.next_frame()?;
        press.trace.frame(&self.id, &press.source, &spoken.frame, &mut fabric.serials, &mut fabric.out);
        if let Some(line) = self.line {
            fabric.lines[line].send_voice(now, &spoken.frame, &mut fabric.out);
            if self.bridge.is_some() || press.is_relay() {
                self.sent.push(now, fabric.settings.echo_window.get(), &spoken.frame);
            }
        }
        self.sound(&spoken.frame, Some(spoken.stamp), fabric);
        Some(spoken)
    }

    /// The position that has the floor.
    pub(super) fn colleague(&self) -> Option<(PositionId, &Arc<str>)> {
        match &self.reported {
            Some((Some(position), Source::Position(name))) => Some((*position, name)),
            _ => None,
        }
    }

    /// Whether a frame has yet to be queued here: a position's may come both directly and through the bridge.
    fn lacks(&self, spoken: &Spoken) -> bool {
        self.newest.is_none_or(|newest| newest.by != spoken.stamp.by || newest.serial < spoken.stamp.serial)
    }

    fn end_press(&mut self, now: Instant, index: usize, reason: Option<Reason>, fabric: &mut Fabric) {
        let Some(mut press) = self.presses.remove(index) else { return };
        if let (0, Some(line)) = (index, self.line) {
            fabric.lines[line].unkey(now, &mut fabric.out);
        }
        press.trace.end(&mut fabric.out);
        if let Talker::Patch { turn } = press.talker {
            self.lost_turn = self.lost_turn.max(Some(turn));
        }
        let state =
            if press.is_granted() || reason.is_none() { FloorState::Released } else { FloorState::Denied };
        tell(&press, state, reason, &mut fabric.out);
        self.has_idle_member = true;
    }

    /// Tells call control and the listeners of a change of talker.
    pub fn report(&mut self, out: &mut Outbox) {
        let talker = match self.presses.front().filter(|press| press.is_granted()) {
            Some(press) => Some((press.position(), &press.source)),
            None => self.reception.as_ref().map(|_| (None, &Source::Radio)),
        };
        if talker == self.reported.as_ref().map(|(position, source)| (*position, source)) {
            return;
        }
        let talker = talker.map(|(position, source)| (position, source.clone()));
        self.members.iter().for_each(|member| member.tell_of_colleague(self.colleague(), false, out));
        self.reported = talker;
        self.members.iter().for_each(|member| member.tell_of_colleague(self.colleague(), true, out));
        let talker = self.reported.as_ref().map(|(_, source)| source.clone());
        out.events.push_back(Event::Floor { channel: self.id.clone(), talker });
    }
}

fn tell(press: &Press, state: FloorState, reason: Option<Reason>, out: &mut Outbox) {
    let Some(position) = press.position() else { return };
    for name in &press.names {
        out.notify(position, Notice::Floor { channel: name.clone(), state, reason });
    }
}
