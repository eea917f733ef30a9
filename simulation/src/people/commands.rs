//! What dispatchers ask of the centre.

use std::time::Duration;

use r6dc_dcs::{
    CallState, ChannelId, ChannelView, Command, Destination, Dial, EmergencyAction, EmergencyState,
    EmergencyView, NewMerge, NewMessage, NewOpenChannel, NewPatch, OpenChannelKind, State,
};
use r6dc_tetrapol::CallPriority::{Emergency, Flash, Routine};

use crate::{
    checks::Place,
    region::{GROUPS, MERGE_CHANNEL, OPEN_CHANNEL, RADIOS, channel_of},
    world::World,
};

/// What the junctions of merges are called. One stands from when it is asked for until its round has settled.
const MERGE: &str = "merge";

impl World {
    pub fn submit(&mut self, command: Command) {
        self.trace(format_args!("a dispatcher asks: {command:?}"));
        self.centre.iter_mut().for_each(|centre| _ = centre.dcs.submit(self.now, command.clone()));
    }

    pub fn let_a_dispatcher_act(&mut self) -> Option<()> {
        let desk = self.chance.below(self.desks.len());
        self.attend(desk);
        self.settle();
        let state = self.centre.as_ref()?.dcs.state();
        let calls = state.calls.iter().map(|call| ChannelId::from(call.id));
        let audible: Vec<_> = state.channels.iter().map(|channel| channel.id.clone()).chain(calls).collect();
        let ringing = state.calls.iter().find(|call| call.state == CallState::Ringing);
        if let Some(call) = ringing.filter(|_| self.chance.percent(70)) {
            self.submit(Command::Answer(call.id));
            self.monitor(desk, call.id.into(), true);
        }
        match self.chance.below(32) {
            0..8 => {
                let (channel, length) = (self.chance.any(audible)?, self.chance.span(Duration::from_secs(6)));
                self.press_ptt(desk, channel, length)?;
            }
            8..10 => self.change_group(desk),
            10..12 => {
                let channel = self.chance.any(audible)?;
                self.monitor(desk, channel, true);
            }
            12 => self.tidy_desk(desk),
            13 => self.close_position(desk),
            14..17 => {
                let (to, priority) =
                    (vec![self.chance.of(&RADIOS)], self.chance.of(&[Routine, Routine, Flash, Emergency]));
                self.submit(Command::Dial(Dial { to, priority, ..Dial::default() }));
            }
            17..20 => {
                let call = self.chance.any(&state.calls)?;
                self.submit(Command::HangUp(call.id));
            }
            20..23 => self.send_text(),
            23..27 => {
                let emergency = self.chance.any(&state.emergencies)?;
                self.deal_with(emergency);
            }
            27 => {
                let (kind, groups) = (OpenChannelKind::OpenChannel, Vec::new());
                self.submit(Command::OpenChannel(NewOpenChannel {
                    number: OPEN_CHANNEL,
                    kind,
                    priority: None,
                    groups,
                    network: None,
                }));
            }
            28 if self.chance.percent(30) => self.merge(),
            28 | 29 => {
                let channel = self.chance.any(releasable(&state))?;
                self.submit(Command::Release(channel.id.clone()));
            }
            30 => {
                let channels = vec![self.chance.any(&audible)?.clone(), self.chance.any(&audible)?.clone()];
                self.centre
                    .as_mut()?
                    .dcs
                    .set_patch(self.now, None, NewPatch { channels, ..NewPatch::default() })
                    .ok()?;
            }
            _ => {
                self.centre.as_mut()?.dcs.remove_patch(self.now, self.chance.any(&state.patches)?.id).ok()?
            }
        }
        Some(())
    }

    fn send_text(&mut self) {
        let text = Some(format!("to a radio, {}", self.chance.number()));
        let to = Destination::Address(self.chance.of(&RADIOS));
        let message = NewMessage {
            to,
            text,
            status: None,
            priority: Routine,
            application: 0,
            encrypt: false,
            network: None,
        };
        self.submit(Command::Send(message));
    }

    fn merge(&mut self) {
        let left_out = self.chance.of(&GROUPS);
        let groups = GROUPS.into_iter().filter(|group| *group != left_out);
        let places = groups.clone().map(Place::Talkgroup).chain([Place::OpenChannel(MERGE_CHANNEL)]);
        self.checks.places.join(MERGE.into(), places.collect());
        self.submit(Command::Merge(NewMerge { channels: groups.map(channel_of).collect(), number: None }));
    }

    fn deal_with(&mut self, emergency: &EmergencyView) {
        let action = match emergency.state {
            EmergencyState::Pending if self.chance.percent(80) => EmergencyAction::Accept,
            EmergencyState::Pending => EmergencyAction::Refuse,
            _ => EmergencyAction::Clear,
        };
        self.checks.ledger.ending.extend((action != EmergencyAction::Accept).then_some(emergency.id));
        self.submit(Command::Emergency(emergency.id, action, "a dispatcher".into()));
    }

    /// Ends all that is going on, but for listening to talkgroups.
    pub fn let_dispatchers_wind_down(&mut self, state: &State) {
        for desk in 0..self.desks.len() {
            self.attend(desk);
            self.tidy_desk(desk);
        }
        state.calls.iter().for_each(|call| self.submit(Command::HangUp(call.id)));
        state.emergencies.iter().for_each(|emergency| self.deal_with(emergency));
        releasable(state).for_each(|channel| self.submit(Command::Release(channel.id.clone())));
        for (centre, patch) in self.centre.iter_mut().zip(&state.patches) {
            let _ = centre.dcs.remove_patch(self.now, patch.id);
        }
    }

    /// Nothing is joined to anything once a round has settled.
    pub fn forget_junctions(&mut self) {
        self.checks.places.part(self.now, "");
    }
}

/// Releasing the channel of an emergency would end that too.
fn releasable(state: &State) -> impl Iterator<Item = &ChannelView> {
    let is_in_use =
        |channel: &ChannelView| state.emergencies.iter().any(|it| it.channel.as_ref() == Some(&channel.id));
    state
        .channels
        .iter()
        .filter(move |channel| channel.group.is_none() && channel.available && !is_in_use(channel))
}
