//! What the radios' users do.

use r6dc_air::{terminal::CallRequest, vocoder::Tag};
use r6dc_swmi::{Action, CodedSpeech, EmergencyState, RadioStatus, Selection};
use r6dc_tetrapol::{
    Address,
    CallPriority::{Emergency, Flash, Routine},
    StatusContent,
};

use crate::{
    checks::Place,
    region::{GROUPS, OPEN_CHANNEL, RADIOS},
    world::World,
};

impl World {
    /// Says whether the radio did it.
    fn press(&mut self, radio: Address, action: Action) -> bool {
        if !matches!(action, Action::TalkCoded(_)) {
            self.trace(format_args!("{radio} does {action:?}"));
        }
        self.network.handle_action(self.now, radio, action).is_ok()
    }

    pub fn talk(&mut self, radio: Address, frames: usize) -> Tag {
        let tag = self.checks.audience.new_tag();
        self.press(radio, Action::TalkCoded(CodedSpeech::repeat(tag.frame(), frames)));
        tag
    }

    pub fn let_a_radio_act(&mut self) {
        let radio = self.chance.of(&RADIOS);
        let action = match self.chance.below(32) {
            0..12 => {
                let frames = 1 + (self.chance.below(200) >> self.chance.below(3));
                self.talk(radio, frames);
                return;
            }
            12..16 => {
                let called = self.chance.percent(25).then(|| self.chance.of(&RADIOS));
                let priority = self.chance.of(&[Routine, Routine, Flash, Emergency]);
                Action::Call(CallRequest::new(called.into_iter().collect(), priority))
            }
            16..19 => Action::HangUp,
            19..23 => return self.send_text_to_centre(radio),
            23 => Action::CallBack,
            24..26 => return self.raise_emergency(radio),
            26 => Action::Select(Selection::OpenChannel(OPEN_CHANNEL)),
            27..29 => Action::Select(Selection::Group(self.chance.of(&GROUPS))),
            29 if self.chance.percent(30) => {
                self.checks.ledger.excuse_radio(radio);
                Action::Power(false)
            }
            _ => Action::Power(true),
        };
        self.press(radio, action);
    }

    fn send_text_to_centre(&mut self, radio: Address) {
        let text = format!("to the centre, {}", self.chance.number());
        let message =
            Action::Message { to: None, content: StatusContent::Text(text.clone()), priority: Routine };
        if self.press(radio, message) {
            self.checks.ledger.owe_text(text);
        }
    }

    fn raise_emergency(&mut self, radio: Address) {
        // A press during the last one's transaction is part of that.
        let is_under_way = self.network.radio(radio).is_ok_and(|it| is_raising_emergency(&it));
        if self.press(radio, Action::Emergency) && !is_under_way {
            self.checks.ledger.owe_emergency(radio, self.wall_time());
        }
    }

    /// Each goes back to its own group.
    pub fn let_radios_wind_down(&mut self) {
        for (place, radio) in self.network.radios().enumerate().collect::<Vec<_>>() {
            if !radio.power {
                self.press(radio.address, Action::Power(true));
            } else if radio.call.is_some() {
                self.press(radio.address, Action::HangUp);
            } else if radio.talkgroup.map(|it| it.group) != Some(GROUPS[place % 3]) {
                self.press(radio.address, Action::Select(Selection::Group(GROUPS[place % 3])));
            }
        }
    }

    pub fn restless_radio(&self) -> Option<RadioStatus> {
        self.network.radios().enumerate().find_map(|(place, radio)| {
            let is_at_home = Place::of(&radio) == Some(Place::Talkgroup(GROUPS[place % 3]));
            let is_quiet = radio.queued == 0
                && radio.outbox == 0
                && !radio.receiving
                && radio.gateway.as_ref().is_none_or(|gateway| !gateway.busy);
            (!is_at_home || !is_quiet || is_raising_emergency(&radio)).then_some(radio)
        })
    }
}

fn is_raising_emergency(radio: &RadioStatus) -> bool {
    matches!(radio.emergency, Some(EmergencyState::Signalling | EmergencyState::Waiting))
}
