//! The DCS, the demo's DAC and its simulated network, joined in memory. The pool has two gates.

use std::{
    collections::BTreeMap,
    net::{Ipv4Addr, SocketAddr},
    time::{Duration, Instant},
};

use jiff::Timestamp;
use r6dc_air::bearer::Tti;
use r6dc_dac::{Dac, GateId};
use r6dc_r6::i3::DcsMessage;
use r6dc_service::{config::parse, earliest};
use r6dc_swmi::{Action, Simulator};
use r6dc_tetrapol::{Address, SystemMode};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::*;

pub const FIRE: &str = "101510001";
pub const AMBULANCE: &str = "101620001";
pub const POLICE: &str = "101730001";

pub fn from<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

pub fn address(text: &str) -> Address {
    from(json!(text))
}

pub struct Region {
    pub now: Instant,
    pub dcs: Dcs,
    pub dac: Dac,
    pub simulator: Simulator,
    /// All that the DCS has sent.
    pub sent: Vec<DcsMessage>,
    pub events: Vec<Event>,
    pub outcomes: BTreeMap<Ticket, Result<Outcome, Refusal>>,
    pub config: DcsConfig,
    lines: BTreeMap<GateId, Tti>,
    greeted: bool,
}

impl Region {
    pub fn new(settings: Value) -> Self {
        let now = Instant::now();
        let network = r6dc_swmi::EXAMPLE.replace(r6dc_swmi::TOKEN_PLACEHOLDER, "0123456789abcdef");
        let mut network: r6dc_swmi::Config = parse(network.as_bytes()).unwrap();
        network.traffic.enabled = false;
        let dac = parse(r6dc_dac::EXAMPLE.replace("count = 16", "count = 2").as_bytes()).unwrap();
        let mut dac = Dac::new(now, &dac, 1, |gate| SocketAddr::from((Ipv4Addr::LOCALHOST, gate.get())));
        let mut simulator = Simulator::new(now, &network);
        let lines: BTreeMap<_, _> = dac.gates().map(|gate| (gate, simulator.open_line().unwrap())).collect();
        lines.keys().for_each(|&gate| dac.handle_line_up(now, gate));
        let mut all = json!({"id": "n", "dac": "dac:1", "reserve": 0, "merge_channels": [10, 11]});
        all.as_object_mut().unwrap().extend(from::<BTreeMap<String, Value>>(settings));
        let config = DcsConfig { networks: vec![from(all)], ..DcsConfig::default() };
        let dcs = Dcs::new(now, Timestamp::UNIX_EPOCH, config.clone(), 0);
        let (sent, events, outcomes) = Default::default();
        let mut region =
            Self { now, dcs, dac, simulator, sent, events, outcomes, config, lines, greeted: false };
        region.until("the radios to register", |region| region.simulator.is_ready());
        region.connect();
        region.until("the gates to register", Self::is_settled);
        region
    }

    /// Runs until the condition holds, for two minutes at most.
    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        let limit = self.now + Duration::from_secs(120);
        while self.exchange() {}
        while !holds(self) {
            assert!(self.now < limit, "gave up waiting for {what}: {}", json!(self.dcs.state()));
            self.run_for(Duration::from_millis(200));
        }
    }

    /// The link is up, every handler is in normal mode, and every gate is registered and out of any errand.
    pub fn is_settled(&self) -> bool {
        let network = self.dcs.state().networks.remove(0);
        let is_settled =
            |gate: &GateView| gate.registered && (gate.state != GateState::Busy || gate.channel.is_some());
        network.link == LinkState::Up
            && network.handlers.iter().all(|handler| handler.mode == SystemMode::Normal)
            && network.gates.iter().all(is_settled)
    }

    pub fn connect(&mut self) {
        self.disconnect();
        self.dcs.handle_connected(self.now, &"n".into(), Ipv4Addr::LOCALHOST.into());
        self.run(1);
    }

    pub fn disconnect(&mut self) {
        self.greeted = false;
        self.dac.handle_disconnect(self.now);
        self.dcs.handle_disconnected(self.now, &"n".into());
    }

    pub fn run(&mut self, seconds: u64) {
        self.run_for(Duration::from_secs(seconds));
    }

    fn run_for(&mut self, time: Duration) {
        let until = self.now + time;
        while self.exchange() {}
        while self.now < until {
            let next =
                earliest([self.dcs.poll_timeout(), self.dac.poll_timeout(), self.simulator.poll_timeout()]);
            self.now = next
                .unwrap_or(until)
                .clamp(self.now + Duration::from_millis(1), until + Duration::from_millis(1));
            self.simulator.handle_timeout(self.now);
            self.dac.handle_timeout(self.now);
            self.dcs.handle_timeout(self.now);
            while self.exchange() {}
        }
    }

    fn exchange(&mut self) -> bool {
        let (now, mut moved) = (self.now, false);
        while let Some((_, transmit)) = self.dcs.poll_transmit() {
            let Transmit::Message(message) = transmit else { panic!("{transmit:?}") };
            self.sent.push(message.clone());
            if std::mem::replace(&mut self.greeted, true) {
                self.dac.handle_message(now, message);
            } else {
                self.dac.handle_connect(now, Ipv4Addr::LOCALHOST.into(), message).unwrap();
            }
            moved = true;
        }
        while let Some(message) = self.dac.poll_message() {
            self.dcs.handle_message(now, &"n".into(), message);
            moved = true;
        }
        while let Some((gate, uplink)) = self.dac.poll_uplink() {
            self.simulator.handle_uplink(now, self.lines[&gate], uplink).unwrap();
            moved = true;
        }
        // One at a time, so that what a gate sent on one line never reaches its next.
        if let Some(event) = self.dac.poll_event() {
            if let r6dc_dac::Event::RestartLine(gate) = event {
                self.simulator.close_line(now, self.lines[&gate]);
                self.lines.insert(gate, self.simulator.open_line().unwrap());
                self.dac.handle_line_down(now, gate);
                self.dac.handle_line_up(now, gate);
            }
            moved = true;
        }
        while let Some((line, downlink)) = self.simulator.poll_transmit() {
            if let Some((&gate, _)) = self.lines.iter().find(|&(_, &other)| other == line) {
                self.dac.handle_downlink(now, gate, downlink);
            }
            moved = true;
        }
        while self.dac.poll_datagram().is_some() || self.dcs.poll_media().is_some() {}
        self.events.extend(std::iter::from_fn(|| self.dcs.poll_event()));
        while let Some((ticket, outcome)) = self.dcs.poll_outcome() {
            assert!(self.outcomes.insert(ticket, outcome).is_none(), "two outcomes");
        }
        moved
    }

    /// The outcome, as the API shows it.
    pub fn ask(&mut self, command: Command) -> Result<Value, Refusal> {
        let ticket = self.dcs.submit(self.now, command);
        self.until("an outcome", |region| region.outcomes.contains_key(&ticket));
        self.run(1);
        self.outcomes[&ticket].clone().map(|outcome| json!(outcome))
    }

    pub fn radio(&mut self, radio: &str, action: Action) {
        self.simulator.handle_action(self.now, address(radio), action).unwrap();
        self.run(1);
    }

    /// Presses the radio's button, and waits until the centre shows the outcome.
    pub fn emergency(&mut self, radio: &str, state: EmergencyState) -> EmergencyView {
        self.radio(radio, Action::Emergency);
        self.until("the emergency", |region| region.emergency_of(radio).is_some_and(|it| it.state == state));
        self.emergency_of(radio).unwrap()
    }

    pub fn emergency_of(&self, radio: &str) -> Option<EmergencyView> {
        self.dcs.state().emergencies.into_iter().find(|emergency| emergency.address == address(radio))
    }

    pub fn hears_emergency_of(&self, radio: &str) -> bool {
        self.emergency_of(radio).and_then(|it| it.channel).is_some_and(|id| self.is_joined(id.as_str()))
    }

    pub fn want(&mut self, channel: &str) {
        self.dcs.want(self.now, UserId(1), &channel.into(), true).unwrap();
        self.until(channel, |region| region.is_joined(channel));
    }

    pub fn occupy_every_gate(&mut self) {
        for channel in self.dcs.state().channels {
            self.dcs.want(self.now, UserId(1), &channel.id, true).unwrap();
        }
        self.until("no gate to be free", |region| {
            let holds =
                |gate: &GateView| gate.channel.as_ref().is_some_and(|id| region.is_joined(id.as_str()));
            region.gates().iter().all(|gate| gate.state == GateState::Monitoring || holds(gate))
        });
    }

    pub fn channel(&self, id: &str) -> Option<ChannelView> {
        self.dcs.state().channels.into_iter().find(|channel| channel.id.as_str() == id)
    }

    pub fn is_joined(&self, id: &str) -> bool {
        self.channel(id).is_some_and(|channel| channel.joined)
    }

    pub fn gates(&self) -> Vec<GateView> {
        self.dcs.state().networks.remove(0).gates
    }

    pub fn count(&self, name: &str) -> usize {
        self.sent.iter().filter(|message| message.name() == name).count()
    }

    /// The texts of the messages that reached a state, in that order.
    pub fn texts(&self, state: MessageState) -> Vec<&str> {
        let texts = self.events.iter().filter_map(|event| match event {
            Event::MessageUpdated { message } if message.state == state => message.text.as_deref(),
            _ => None,
        });
        texts.collect()
    }
}
