//! A simulated radio: the terminal that the gates use too, with a user and a loudspeaker.

mod actions;
mod events;
mod interface;
mod loudspeaker;
mod proxy;
mod requests;
mod sounds;
mod stream;
mod talker;
mod trace;

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use r6dc_air::{
    bearer::{Downlink, Uplink},
    message::Key,
    security::Secret,
    terminal::{Command, EmergencyMode, Notice, Terminal, TerminalConfig},
};
use r6dc_service::{Seconds, earliest};
use r6dc_tetrapol::{Address, CellId, GroupCall, GroupId, SystemMode, Talkgroup};

pub use self::interface::{
    Action, CallState, CallStatus, Destination, EmergencyState, RadioError, RadioStatus, ReceivedData,
    ReceivedMessage, Selection,
};
pub use self::sounds::Sound;
pub(crate) use self::{
    events::KEPT_MESSAGES,
    loudspeaker::Loudspeaker,
    proxy::Serial,
    requests::MOST_UNSENT,
    talker::{Live, MOST_UTTERANCES, Talker},
};
use self::{proxy::Proxy, requests::Requests, trace::Trace};
use crate::{Bearer, ChannelQuality, Config, EmergencyButton, Place, RadioConfig, Service, wav};

#[derive(Debug, Default)]
pub(crate) struct Reception {
    pub talker: Option<Address>,
    alias: Option<String>,
    pub hidden: bool,
    pub frames: usize,
}

#[derive(Debug, Default)]
struct Display {
    refusal: Option<String>,
    encrypted: bool,
    notice: Option<Notice>,
    press_failure: Option<String>,
    heard: u64,
}

/// A transmission that a radio heard to its end.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Heard {
    pub talker: Address,
    pub frames: usize,
}

/// After any `handle_*`, drain `poll_transmit` and `poll_heard`.
#[derive(Debug)]
pub(crate) struct Radio {
    terminal: Terminal,
    service: Service,
    pabx: bool,
    place: Option<Place>,
    is_in_range: bool,
    bearer: Bearer,
    centre: Address,
    callback_status: u8,
    answer_after: Duration,

    channel: ChannelQuality,
    /// It is on the network: neither off nor in direct mode.
    power: bool,
    has_direct_mode: bool,
    auto_answer: bool,
    hidden: bool,
    manual_key: Option<u32>,
    talkgroup: Option<Talkgroup>,
    /// An open or emergency channel that the user chose over the talkgroup.
    visited: Option<GroupCall>,

    has_link: bool,
    call: Option<CallStatus>,
    answer_at: Option<Instant>,
    last_release: Option<String>,
    reception: Option<Reception>,
    talker: Talker,
    requests: Requests,
    loudspeaker: Loudspeaker,
    heard: VecDeque<Heard>,
    inbox: VecDeque<ReceivedMessage>,
    data: VecDeque<ReceivedData>,
    display: Display,
    proxy: Option<Proxy>,
    pub trace: Option<Trace>,
    pub sounds: Option<sounds::Sounds>,
    /// The simulator's notes: the place of its transceiver, and its entry among the deadlines.
    pub transceiver: Option<usize>,
    pub wake_at: Option<Instant>,
}

impl Radio {
    pub fn new(now: Instant, address: Address, radio: &RadioConfig, config: &Config) -> Self {
        let bearer = if radio.is_on_air(&config.network) { Bearer::Radio } else { Bearer::Line };
        let mut terminal = match bearer {
            Bearer::Radio => TerminalConfig::on_radio(address, radio.cell),
            Bearer::Line => TerminalConfig::new(address, radio.cell),
        };
        terminal.alias = radio.alias_of(address);
        terminal.registration_class = radio.registration_class.get();
        terminal.experimental = radio.experimental;
        terminal.user_priority = radio.user_priority.get();
        let groups = config.network.subscriber(address).into_iter().flat_map(|subscriber| &subscriber.groups);
        terminal.groups = groups.filter_map(|group| config.network.talkgroup(*group)).collect();
        terminal.emergency = match radio.emergency {
            EmergencyButton::Network => EmergencyMode::Network,
            EmergencyButton::Local => EmergencyMode::Local,
            EmergencyButton::Status => EmergencyMode::Status { to: config.centre, code: 0 },
        };
        terminal.serial = radio.serial.unwrap_or(terminal.serial);
        if radio.wrong_key {
            terminal.personal_key = Secret([0; 16]);
        }
        // The longest recording must fit in one transmission, with its flush.
        terminal.timers.t600 = Seconds::from_secs(wav::LONGEST_SECONDS + 5);
        let mut terminal = Terminal::new(terminal);
        let place = config.network.sites().find(|(cell, ..)| *cell == radio.cell).map(|(_, site, _)| site);
        let settings = [Command::ConnectDataTerminal(true), Command::SetPolling(radio.polling)];
        for setting in settings.into_iter().chain(place.map(|place| Command::SetReport(place.report()))) {
            // A setting is never refused.
            let _ = terminal.handle_command(now, setting);
        }
        Self {
            terminal,
            service: radio.service,
            pabx: config.network.subscriber(address).is_some_and(|subscriber| subscriber.pabx),
            place,
            is_in_range: true,
            bearer,
            centre: config.centre,
            callback_status: config.callback_status,
            answer_after: config.answer.after.get(),
            channel: radio.gateway.map_or(radio.channel, |_| ChannelQuality::default()),
            power: radio.gateway.is_none(),
            has_direct_mode: radio.direct_mode,
            auto_answer: config.answer.automatic,
            hidden: false,
            manual_key: None,
            talkgroup: radio.group.and_then(|group| config.network.talkgroup(group)),
            visited: None,
            has_link: false,
            call: None,
            answer_at: None,
            last_release: None,
            reception: None,
            talker: Talker::new(config.traffic.seed.rotate_left(32) ^ u64::from(address.get())),
            requests: Requests::default(),
            loudspeaker: Loudspeaker::default(),
            heard: VecDeque::new(),
            inbox: VecDeque::new(),
            data: VecDeque::new(),
            display: Display::default(),
            proxy: radio.gateway.map(|_| Proxy::default()),
            trace: None,
            sounds: None,
            transceiver: None,
            wake_at: None,
        }
    }

    pub fn address(&self) -> Address {
        self.terminal.address()
    }

    pub fn service(&self) -> Service {
        self.service
    }

    /// Its talkgroup, unless it is away on another channel.
    pub fn group(&self) -> Option<GroupId> {
        let at_home = self.visited.is_none() && self.terminal.emergency_channel().is_none();
        self.talkgroup.filter(|_| at_home).map(|talkgroup| talkgroup.group)
    }

    pub fn call_state(&self) -> Option<CallState> {
        self.call.as_ref().map(|call| call.state)
    }

    pub fn is_on(&self) -> bool {
        self.power
    }

    pub fn is_on_air(&self) -> bool {
        self.bearer == Bearer::Radio
    }

    /// As it is here and now.
    pub fn channel(&self) -> ChannelQuality {
        ChannelQuality { coverage: self.channel.coverage && self.is_in_range, ..self.channel }
    }

    pub fn place(&self) -> Option<Place> {
        self.place
    }

    /// Its cell, and the control channel that it uses there.
    pub fn site(&self) -> (CellId, u8) {
        (self.terminal.cell(), self.terminal.control_channel())
    }

    /// Whether waiting could make it ready.
    pub fn is_barred(&self) -> bool {
        self.display.refusal.is_some() || self.terminal.is_held_back()
    }

    pub fn has_link(&self) -> bool {
        self.has_link
    }

    /// Registered, and on a group if it has one.
    pub fn is_ready(&self) -> bool {
        self.terminal.is_registered() && (self.talkgroup.is_none() || self.has_audience())
    }

    /// Neither hearing anything nor having anything to say.
    pub fn is_quiet(&self) -> bool {
        self.reception.is_none() && self.talker.queued() == 0
    }

    pub fn status(&self) -> RadioStatus {
        RadioStatus {
            address: self.address(),
            service: self.service,
            pabx: self.pabx,
            cell: self.terminal.cell(),
            bearer: self.bearer,
            channel: self.channel,
            power: self.power || self.requests.emergency() == Some(EmergencyState::DirectMode),
            registered: self.terminal.is_registered(),
            mode: self.terminal.mode(),
            talkgroup: self.talkgroup,
            selected: self.selected(),
            call: self.call.clone(),
            last_release: self.last_release.clone(),
            emergency: self.requests.emergency(),
            transmitting: self.talker.is_speaking(),
            receiving: self.reception.is_some(),
            talker: self.reception.as_ref().and_then(|heard| heard.talker.filter(|_| !heard.hidden)),
            talker_alias: self.reception.as_ref().and_then(|heard| heard.alias.clone()),
            queued: self.talker.queued(),
            unsaid: self.talker.unsaid(),
            outbox: self.requests.unsent(),
            message_failure: self.requests.message_failure().map(|cause| cause.to_string()),
            hidden: self.hidden,
            manual_key: self.manual_key,
            auto_answer: self.auto_answer,
            position: self.place,
            control_channel: self.terminal.control_channel(),
            standing: self.terminal.standing(),
            refusal: self.display.refusal.clone(),
            groups: self.terminal.directory().groups().collect(),
            keys: self
                .terminal
                .keys()
                .filter(|key| *key == Key::numbered(key.key_index))
                .map(|key| key.key_index)
                .collect(),
            encrypted: self.display.encrypted,
            notice: self.display.notice,
            request: self.requests.outcome(),
            press_failure: self.display.press_failure.clone(),
            heard: self.display.heard,
            gateway: None,
        }
    }

    pub fn messages(&self) -> Vec<ReceivedMessage> {
        self.inbox.iter().cloned().collect()
    }

    pub fn data(&self) -> Vec<ReceivedData> {
        self.data.iter().cloned().collect()
    }

    pub fn handle_place(&mut self, now: Instant, place: Place, levels: &[(CellId, i16)]) {
        self.place = Some(place);
        let _ = self.terminal.handle_command(now, Command::SetReport(place.report()));
        if self.power {
            self.terminal.handle_measurements(now, levels);
        }
        self.is_in_range = levels.iter().any(|&(cell, level)| cell == self.terminal.cell() && level >= 0);
        self.advance(now);
    }

    pub fn take_heard(&mut self, most_frames: usize) -> Vec<i16> {
        self.loudspeaker.take(most_frames)
    }

    pub fn handle_link_up(&mut self, now: Instant) {
        self.has_link = true;
        self.terminal.handle_link_up(now);
        self.advance(now);
    }

    pub fn handle_downlink(&mut self, now: Instant, downlink: Downlink) {
        self.trace.iter_mut().for_each(|trace| trace.note_downlink(&downlink));
        self.terminal.handle_downlink(now, downlink);
        self.advance(now);
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if self.answer_at.take_if(|at| *at <= now).is_some()
            && let Err(error) = self.handle_action(now, Action::Answer)
        {
            tracing::warn!(radio = %self.address(), "cannot answer: {error}");
        }
        self.terminal.handle_timeout(now);
        self.advance(now);
    }

    pub fn poll_transmit(&mut self) -> Option<Uplink> {
        self.terminal
            .poll_transmit()
            .inspect(|uplink| self.trace.iter_mut().for_each(|trace| trace.note_uplink(uplink)))
    }

    pub fn poll_heard(&mut self) -> Option<Heard> {
        self.heard.pop_front()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([
            self.terminal.poll_timeout(),
            self.talker.poll_timeout(),
            self.requests.poll_timeout(),
            self.answer_at,
        ])
    }

    fn selected(&self) -> Option<GroupCall> {
        // Until its cell lists the emergency channel, it is still on its group.
        let emergency =
            self.terminal.emergency_channel().filter(|call| self.terminal.directory().offers(*call));
        emergency.or(self.terminal.selected())
    }

    /// Whether a press outside a private call has somewhere to go.
    fn has_audience(&self) -> bool {
        self.selected().is_some() || self.terminal.mode() == SystemMode::Fbm32
    }

    /// Lets the terminal and its user answer each other until neither has more to do.
    fn advance(&mut self, now: Instant) {
        loop {
            self.follow_emergency(now);
            if let Some(event) = self.terminal.poll_event() {
                self.on_event(now, event);
                continue;
            }
            let idle = self.terminal.is_registered() && self.call.is_none();
            let start = |request| self.terminal.handle_command(now, Command::Request(request)).is_ok();
            if self.requests.offer(now, idle, start) {
                continue;
            }
            let reachable = match self.call_state() {
                Some(state) => state == CallState::Connected,
                None => {
                    self.terminal.has_group_access() && self.has_audience() && !self.requests.holds_speech()
                }
            };
            let Some(command) = self.talker.poll_command(now, reachable && self.reception.is_none()) else {
                return;
            };
            if let Command::Speech(frame) = command {
                self.note_sound(frame, true);
            }
            if self.terminal.handle_command(now, command).is_err() {
                self.talker.on_floor_lost();
            }
        }
    }

    /// A private call begins or ends, and so the audience changes.
    fn set_call(&mut self, call: Option<CallStatus>) {
        self.call = call;
        self.proxy.iter_mut().for_each(Proxy::on_call_changed);
        self.answer_at = None;
        self.talker.forget();
    }

    fn set_call_state(&mut self, state: CallState) {
        if let Some(call) = &mut self.call {
            call.state = state;
        }
        self.answer_at = None;
    }
}
