//! Voice sessions: a traffic channel, its floor and its time limits (PAS 0001-3-4, 4).

use std::{collections::BTreeMap, time::Instant};

use r6dc_air::{
    FRAME,
    bearer::{Block, ChannelId, Downlink, Tti},
    message::{Cause, TrafficChannel},
};
use r6dc_tetrapol::GroupCall;

use super::{CallId, Network, Sender, Timer, floor::Floor};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Group(GroupCall),
    Private(CallId),
}

#[derive(Debug)]
struct Session {
    owner: Owner,
    floor: Floor,
    started: Instant,
}

#[derive(Debug, Default)]
pub(super) struct Sessions {
    open: BTreeMap<ChannelId, Session>,
    last_channel: u16,
}

pub(super) fn traffic_channel(channel_id: ChannelId) -> TrafficChannel {
    TrafficChannel { channel_id, u_ch_scrambling: 0, d_ch_scrambling: 0 }
}

impl Network {
    /// Takes channels in a circle, so that a straggler of one session never lands in the next.
    pub(super) fn open_session(&mut self, now: Instant, owner: Owner) -> Result<ChannelId, Cause> {
        let sessions = &mut self.sessions;
        let circle = (sessions.last_channel + 1..=ChannelId::MAX.get()).chain(1..=sessions.last_channel);
        let channel = circle
            .filter_map(ChannelId::new)
            .find(|id| !sessions.open.contains_key(id))
            .ok_or(Cause::NO_RESOURCES)?;
        sessions.last_channel = channel.get();
        sessions.open.insert(
            channel,
            Session { owner, floor: Floor::new(channel, &self.config.timers), started: now },
        );
        if !self.timers.is_set(Timer::Frame) {
            self.timers.set(Timer::Frame, now + FRAME);
        }
        Ok(channel)
    }

    pub(super) fn close_session(&mut self, channel: ChannelId) {
        self.sessions.open.remove(&channel);
    }

    fn admits(&self, tti: Tti, channel: ChannelId) -> bool {
        let (Some(session), Some(address)) = (self.sessions.open.get(&channel), self.links.address(tti))
        else {
            return false;
        };
        match session.owner {
            Owner::Group(call) => self.may_take_part(address, call).is_ok(),
            Owner::Private(id) => {
                self.subscribers.get(&address).is_some_and(|subscriber| subscriber.call == Some(id))
            }
        }
    }

    pub(super) fn tune(&mut self, tti: Tti, channel: Option<ChannelId>) {
        let channel = channel.filter(|&channel| self.admits(tti, channel));
        self.links.tune(tti, channel);
        if let Some((&channel, session)) =
            channel.and_then(|channel| self.sessions.open.get_key_value(&channel))
        {
            for block in session.floor.opening() {
                self.links.send_to_terminal(tti, Downlink::Traffic(channel, block.clone()));
            }
        }
    }

    pub(super) fn on_block(&mut self, now: Instant, from: Sender, channel: ChannelId, block: Block) {
        if self.admits(from.tti, channel)
            && let Some(session) = self.sessions.open.get_mut(&channel)
        {
            session.floor.on_block(now, from.tti, block, &self.config.timers, &mut self.links);
        }
    }

    pub(super) fn take_floor_from(&mut self, now: Instant, tti: Tti) {
        for session in self.sessions.open.values_mut() {
            session.floor.release(now, tti, &self.config.timers, &mut self.links);
        }
    }

    pub(super) fn on_frame(&mut self, now: Instant) {
        let timers = &self.config.timers;
        let mut over = Vec::new();
        for session in self.sessions.open.values_mut() {
            let (longest_silence, longest_session) = match session.owner {
                Owner::Group(_) => (timers.t610, timers.t611),
                Owner::Private(_) => (timers.t630, timers.t631),
            };
            if session.floor.free_since().is_some_and(|since| now >= since + longest_silence) {
                over.push((session.owner, Cause::VOICE_INACTIVITY));
            } else if now >= session.started + longest_session {
                over.push((session.owner, Cause::ACTIVATION_TIME_LIMIT));
            } else {
                session.floor.on_frame(now, timers, &mut self.links);
            }
        }
        for (owner, cause) in over {
            match owner {
                Owner::Group(call) => self.deactivate_group(call, cause),
                Owner::Private(id) => self.clear_call(id, cause),
            }
        }
        if !self.sessions.open.is_empty() {
            self.timers.set(Timer::Frame, now + FRAME);
        }
    }
}
