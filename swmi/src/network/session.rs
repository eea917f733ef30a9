//! Voice sessions: a traffic channel, its floor and its time limits (PAS 0001-3-4, 4).

use std::{collections::BTreeMap, time::Instant};

use r6dc_air::{
    FRAME,
    bearer::{Block, ChannelId, Downlink, Tti},
    message::{Cause, TrafficChannel, Tsdu, VoiceControl},
};
use r6dc_tetrapol::{CallPriority, CellId, GroupCall};

use super::{CallId, Network, Timer, Trunking, floor::Floor};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Group(GroupCall),
    Private(CallId),
    /// The one channel of a cell in FBM32.
    Fallback(CellId),
}

#[derive(Debug)]
struct Session {
    owner: Owner,
    floor: Floor,
    started: Instant,
    /// It ends with its first transmission.
    is_transmission_trunked: bool,
}

#[derive(Debug, Default)]
pub(super) struct Sessions {
    open: BTreeMap<ChannelId, Session>,
    last_channel: u16,
    frames: u64,
}

pub(crate) struct Scramblings {
    pub up: u8,
    pub down: u8,
}

/// Our choice, for every traffic channel.
pub(crate) const TRAFFIC_SCRAMBLING: Scramblings = Scramblings { up: 45, down: 118 };

pub(super) fn traffic_channel(channel_id: ChannelId) -> TrafficChannel {
    TrafficChannel {
        channel_id,
        u_ch_scrambling: TRAFFIC_SCRAMBLING.up,
        d_ch_scrambling: TRAFFIC_SCRAMBLING.down,
    }
}

/// The numbers above it are for data channels, and then for dedicated ones.
const LAST_VOICE_CHANNEL: u16 = 3583;

pub(super) fn data_channel(number: u8, is_dedicated: bool) -> TrafficChannel {
    let id = LAST_VOICE_CHANNEL + 1 + (u16::from(is_dedicated) << 8 | u16::from(number));
    traffic_channel(ChannelId::new(id).unwrap_or(ChannelId::MAX))
}

impl Network {
    /// Takes channels in a circle, so that a straggler of one session never lands in the next.
    pub(super) fn open_session(&mut self, now: Instant, owner: Owner) -> Result<ChannelId, Cause> {
        let is_transmission_trunked =
            matches!(owner, Owner::Group(call) if self.trunking_of(call) == Trunking::Transmission);
        let sessions = &mut self.sessions;
        let circle = (sessions.last_channel + 1..=LAST_VOICE_CHANNEL).chain(1..=sessions.last_channel);
        let channel = circle
            .filter_map(ChannelId::new)
            .find(|id| !sessions.open.contains_key(id))
            .ok_or(Cause::NO_RESOURCES)?;
        sessions.last_channel = channel.get();
        sessions.open.insert(
            channel,
            Session {
                owner,
                floor: Floor::new(channel, &self.config.timers),
                started: now,
                is_transmission_trunked,
            },
        );
        if !self.timers.is_set(Timer::Frame) {
            self.timers.set(Timer::Frame, now + FRAME);
        }
        Ok(channel)
    }

    pub(super) fn close_session(&mut self, channel: ChannelId) {
        self.sessions.open.remove(&channel);
        self.links.carry(channel, Vec::new());
    }

    pub(super) fn talker_cell(&self, channel: ChannelId) -> Option<CellId> {
        self.links.cell(self.sessions.open.get(&channel)?.floor.talker()?)
    }

    /// The channel's description, if a cell must carry it.
    pub fn on_air(&self, channel: ChannelId, cell: CellId) -> Option<TrafficChannel> {
        let is_there = match self.sessions.open.get(&channel)?.owner {
            Owner::Group(_) => self.is_active_in(channel, cell),
            Owner::Private(id) => self.has_party_in(id, cell),
            Owner::Fallback(own) => own == cell,
        };
        is_there.then(|| traffic_channel(channel))
    }

    /// The session's owner, if the terminal may be on its channel.
    fn admits(&self, tti: Tti, channel: ChannelId) -> Option<Owner> {
        if let Some(cell) = self.links.station(tti) {
            return self.on_air(channel, cell).and(self.sessions.open.get(&channel)).map(|it| it.owner);
        }
        let from = || self.sender(self.links.address(tti)?);
        Some(self.sessions.open.get(&channel)?.owner).filter(|owner| match *owner {
            Owner::Group(_) => from().is_some_and(|from| self.may_listen(from, channel)),
            Owner::Private(id) => {
                from().is_some_and(|from| self.subscriber(from.address).is_ok_and(|it| it.call == Some(id)))
            }
            Owner::Fallback(cell) => self.links.cell(tti) == Some(cell),
        })
    }

    pub(super) fn tune(&mut self, tti: Tti, channel: Option<ChannelId>) {
        let channel = channel.filter(|&channel| self.admits(tti, channel).is_some());
        self.links.tune(tti, channel);
        if let Some((&channel, session)) =
            channel.and_then(|channel| self.sessions.open.get_key_value(&channel))
        {
            for block in session.floor.opening() {
                self.links.send_to_terminal(tti, Downlink::Traffic(channel, block.clone()));
            }
        }
    }

    pub(super) fn on_block(&mut self, now: Instant, from: Tti, channel: ChannelId, block: Block) {
        let Some(owner) = self.admits(from, channel) else { return };
        if let Owner::Group(call) = owner
            && !self.may_talk(self.links.address(from), call)
        {
            if matches!(block, Block::Control(VoiceControl::UStartSpeech { .. })) {
                self.links.send_to_terminal(from, Downlink::Interrupt(channel));
            }
        } else if let Some(session) = self.sessions.open.get_mut(&channel) {
            session.floor.on_block(now, from, block, &self.config.timers, &mut self.links);
        }
    }

    pub(super) fn on_errored(&mut self, now: Instant, from: Tti, channel: ChannelId) {
        if let Some(session) = self.sessions.open.get_mut(&channel) {
            session.floor.on_errored(now, from, &self.config.timers, &mut self.links);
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
        for (&channel, session) in &mut self.sessions.open {
            let is_crisis =
                |id| self.open_channels.get(&id).is_some_and(|it| it.priority == CallPriority::Crisis);
            let (longest_silence, longest_session) = match session.owner {
                Owner::Group(GroupCall::Emergency(_)) => (timers.t620, timers.t621),
                Owner::Group(GroupCall::OpenChannel(id)) if is_crisis(id) => (timers.t620, timers.t621),
                Owner::Group(_) => (timers.t610, timers.t611),
                Owner::Private(_) => (timers.t630, timers.t631),
                Owner::Fallback(_) => {
                    session.floor.on_frame(now, timers, &mut self.links);
                    continue;
                }
            };
            let is_spent = session.is_transmission_trunked && session.floor.has_carried_speech();
            if session.floor.free_since().is_some_and(|since| is_spent || now >= since + longest_silence) {
                over.push((channel, session.owner, Cause::VOICE_INACTIVITY));
            } else if now >= session.started + longest_session {
                over.push((channel, session.owner, Cause::ACTIVATION_TIME_LIMIT));
            } else {
                session.floor.on_frame(now, timers, &mut self.links);
            }
        }
        for (channel, owner, cause) in over {
            match owner {
                Owner::Private(id) => self.clear_call(id, cause),
                _ => self.deactivate_group(now, channel, Tsdu::DGroupIdle { cause }),
            }
        }
        self.sessions.frames += 1;
        self.remind_lines(self.sessions.frames);
        if !self.sessions.open.is_empty() {
            self.timers.set(Timer::Frame, now + FRAME);
        }
    }
}
