//! A dispatcher's position: what it listens to, and its PTT.

use std::{
    collections::BTreeSet,
    time::{Duration, Instant},
};

use r6dc_air::vocoder::Tag;
use r6dc_dcs::{ChannelId, UserId};
use r6dc_dps_media::{FloorState, Notice, PositionId, Request};
use r6dc_tetrapol::Scope;

use crate::{
    Bug, Invariant,
    region::{GROUPS, channel_of},
    world::World,
};

#[derive(Default)]
pub(crate) struct Desk {
    /// The talkgroups that its console asks for again after each reconnection.
    pub groups: BTreeSet<ChannelId>,
    socket: Option<Socket>,
    /// Closed, but with speech still to send.
    closing: Vec<(PositionId, UserId)>,
}

struct Socket {
    position: PositionId,
    user: UserId,
    monitored: BTreeSet<ChannelId>,
    press: Option<Press>,
}

struct Press {
    channel: ChannelId,
    tag: Tag,
    until: Instant,
    is_granted: bool,
}

impl Desk {
    pub fn disconnect(&mut self) {
        (self.socket, self.closing) = (None, Vec::new());
    }

    pub fn is_at(&self, position: PositionId) -> bool {
        self.socket.as_ref().is_some_and(|socket| socket.position == position)
    }

    pub fn channels(&self) -> impl Iterator<Item = &ChannelId> {
        self.socket.iter().flat_map(|socket| &socket.monitored)
    }

    pub fn is_pressing(&self) -> bool {
        self.press().is_some()
    }

    fn press(&self) -> Option<&Press> {
        self.socket.as_ref()?.press.as_ref()
    }

    fn user_at(&self, position: PositionId) -> Option<UserId> {
        let open = self.socket.iter().map(|socket| (socket.position, socket.user));
        open.chain(self.closing.iter().copied()).find(|(own, _)| *own == position).map(|(_, user)| user)
    }
}

impl World {
    /// Opens the position if it is closed, and asks for the talkgroups that it lacks.
    pub fn attend(&mut self, desk: usize) {
        let Some(centre) = &mut self.centre else { return };
        self.desks[desk].socket.get_or_insert_with(|| {
            let (user, name) = (UserId(self.chance.number().into()), format!("desk {desk}"));
            centre.dcs.attend(self.now, user, name.clone(), Scope::default());
            let position = centre.switch.open_position(name.into());
            Socket { position, user, monitored: BTreeSet::new(), press: None }
        });
        for channel in self.desks[desk].groups.clone() {
            if !self.desks[desk].channels().any(|own| *own == channel) {
                self.monitor(desk, channel, true);
            }
        }
    }

    pub fn close_position(&mut self, desk: usize) {
        if let (Some(centre), Some(socket)) = (&mut self.centre, self.desks[desk].socket.take()) {
            centre.switch.close_position(self.now, socket.position);
            self.desks[desk].closing.push((socket.position, socket.user));
        }
    }

    pub fn change_group(&mut self, desk: usize) {
        let channel = channel_of(self.chance.of(&GROUPS));
        let on = !self.desks[desk].groups.remove(&channel);
        self.desks[desk].groups.extend(on.then(|| channel.clone()));
        self.monitor(desk, channel, on);
    }

    pub fn monitor(&mut self, desk: usize, channel: ChannelId, on: bool) {
        let (Some(centre), Some(socket)) = (&mut self.centre, &mut self.desks[desk].socket) else { return };
        centre.switch.handle_request(
            self.now,
            socket.position,
            Request::Monitor { channel: channel.as_str().into(), on },
        );
        if on {
            socket.monitored.insert(channel);
        } else {
            socket.monitored.remove(&channel);
            socket.press.take_if(|press| press.channel == channel);
        }
    }

    /// Leaves all but its talkgroups.
    pub fn tidy_desk(&mut self, desk: usize) {
        let extras = self.desks[desk].channels().filter(|id| !self.desks[desk].groups.contains(id));
        extras
            .cloned()
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|channel| self.monitor(desk, channel, false));
    }

    pub fn press_ptt(&mut self, desk: usize, channel: ChannelId, length: Duration) -> Option<Tag> {
        let socket = self.desks[desk].socket.as_mut().filter(|socket| socket.press.is_none())?;
        let (place, tag) = (self.checks.places.of(&channel)?, self.checks.audience.new_tag());
        let request = Request::Ptt { channel: channel.as_str().into(), on: true };
        self.centre.as_mut()?.switch.handle_request(self.now, socket.position, request);
        self.checks.audience.begin(self.now, tag, place);
        socket.monitored.insert(channel.clone());
        socket.press = Some(Press { channel, tag, until: self.now + length, is_granted: false });
        self.trace(format_args!("desk {desk} says {tag:?} on {place:?} for {length:?}"));
        Some(tag)
    }

    /// One frame from each microphone.
    pub fn speak(&mut self) {
        let Some(centre) = &mut self.centre else { return };
        for socket in self.desks.iter_mut().filter_map(|desk| desk.socket.as_mut()) {
            if let Some(press) = socket.press.take_if(|press| press.until <= self.now) {
                let release = Request::Ptt { channel: press.channel.as_str().into(), on: false };
                centre.switch.handle_request(self.now, socket.position, release);
            } else if let Some(press) = &socket.press {
                centre.switch.handle_speech(self.now, socket.position, &press.tag.samples());
            }
        }
    }

    pub fn on_notice(&mut self, position: PositionId, notice: Notice) {
        let found = self.desks.iter().enumerate().find_map(|(desk, it)| Some((desk, it.user_at(position)?)));
        let (Some((desk, user)), Some(centre)) = (found, &mut self.centre) else { return };
        match notice {
            Notice::Wanted { channel, on } => {
                let id = ChannelId::from(&*channel);
                let is_refused = centre.dcs.want(self.now, user, &id, on).is_err() && on;
                if is_refused {
                    centre.switch.handle_request(self.now, position, Request::Abandon { channel });
                }
                if let Some(socket) =
                    self.desks[desk].socket.as_mut().filter(|it| is_refused && it.user == user)
                {
                    socket.monitored.remove(&id);
                }
                self.trace(format_args!("desk {desk} wants {id}: {on}; refused: {is_refused}"));
            }
            Notice::Floor { channel, state, reason } if self.desks[desk].is_at(position) => {
                self.trace(format_args!("desk {desk} is {state:?} on {channel}: {reason:?}"));
                let is_false = state == FloorState::Denied && self.bug == Some(Bug::FalseGrant);
                self.on_floor(desk, &channel, state == FloorState::Granted || is_false);
            }
            _ => {}
        }
    }

    fn on_floor(&mut self, desk: usize, channel: &str, is_granted: bool) {
        let press = self.desks[desk].socket.as_mut().and_then(|socket| socket.press.as_mut());
        press
            .into_iter()
            .filter(|it| it.channel.as_str() == channel)
            .for_each(|it| it.is_granted = is_granted);
        let talkers = self
            .desks
            .iter()
            .filter_map(Desk::press)
            .filter(|it| it.is_granted && it.channel.as_str() == channel);
        if talkers.count() > 1 {
            self.violate(Invariant::OneTalker, format!("two dispatchers have the floor of {channel}"));
        }
    }

    pub fn on_position_gone(&mut self, position: PositionId) {
        for (_, user) in
            self.desks.iter_mut().flat_map(|desk| desk.closing.extract_if(.., |(own, _)| *own == position))
        {
            self.centre.iter_mut().for_each(|centre| centre.dcs.forget(self.now, user));
        }
    }
}
