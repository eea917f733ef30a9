//! Wires a DAC to a network, its radios and a DPS, and moves the clock.

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    net::{IpAddr, Ipv4Addr, SocketAddr},
    time::{Duration, Instant},
};

use r6dc_air::{
    bearer::{Downlink, Tti},
    terminal::{Command, Event as Air, Terminal, TerminalConfig},
};
use r6dc_dac::{Config, ConnectError, Dac, EXAMPLE, Event, Fault, GateId, State};
use r6dc_r6::{
    i1::{self, Circuit, FRAME_PERIOD, Frame, PACKET_LEN, Packet, Signals},
    i3::{DacMessage, DcsMessage, Version},
};
use r6dc_service::config::parse;
use r6dc_swmi::network::Network;
use r6dc_tetrapol::{Address, CellId, SystemMode};

pub const RADIOS: [u32; 4] = [101_510_001, 101_510_002, 101_620_001, 101_730_001];
pub const FIRE: usize = 0;
pub const OTHER: usize = 1;
/// Its emergency waits for a dispatcher.
pub const AMBULANCE: usize = 2;
/// Its emergency opens crisis channel 20.
pub const POLICE: usize = 3;

const HOST: IpAddr = IpAddr::V4(Ipv4Addr::LOCALHOST);
pub const DPS: SocketAddr = SocketAddr::new(HOST, 7300);
pub const T100: Duration = Duration::from_secs(5);

pub struct Radio {
    terminal: Terminal,
    tti: Tti,
    pub events: Vec<Air>,
}

/// The DPS's end of one circuit.
pub struct Port {
    pub circuit: Circuit,
    pub voice: Vec<Frame>,
}

pub struct Bench {
    pub now: Instant,
    pub dac: Dac,
    pub config: Config,
    pub state: State,
    /// What the DCS has been sent, without keep-alives.
    pub messages: VecDeque<DacMessage>,
    pub version: Option<Version>,
    /// When the DCS sends its next keep-alive.
    pub keep_alive: Option<Instant>,
    pub radios: Vec<Radio>,
    pub ports: BTreeMap<GateId, Port>,
    /// Gates whose lines deliver nothing for now.
    pub stalled: BTreeSet<GateId>,
    network: Network,
    lines: BTreeMap<GateId, (Tti, VecDeque<Downlink>)>,
    starts: u32,
}

impl Bench {
    /// The demo's DAC, with a pool of two on trunk 1.
    pub fn new() -> Self {
        Self::with(&EXAMPLE.replace("count = 16", "count = 2"))
    }

    pub fn with(dac: &str) -> Self {
        let (now, config) = (Instant::now(), parse::<Config>(dac.as_bytes()).unwrap());
        let mut network = Network::new(now, parse(include_bytes!("network.toml")).unwrap());
        let radios = RADIOS.map(|number| {
            let config = TerminalConfig::new(Address::new(number).unwrap(), CellId::new(2).unwrap());
            let mut terminal = Terminal::new(config);
            terminal.handle_link_up(now);
            Radio { terminal, tti: network.open_link().unwrap(), events: Vec::new() }
        });
        let dac = Dac::new(now, &config, 0, |_| DPS);
        let port = |gate| (gate, Port { circuit: Circuit::new(now, 1), voice: Vec::new() });
        let mut bench = Self {
            now,
            ports: dac.gates().map(port).collect(),
            dac,
            config,
            state: State::default(),
            messages: VecDeque::new(),
            version: None,
            keep_alive: None,
            radios: radios.into(),
            stalled: BTreeSet::new(),
            network,
            lines: BTreeMap::new(),
            starts: 0,
        };
        bench.restart();
        bench
    }

    /// Starts a new DAC on what the old one saved, and connects to it.
    pub fn restart(&mut self) {
        self.starts += 1;
        // The bare network has no base stations.
        self.config.handlers.iter_mut().for_each(|handler| handler.wired = true);
        let state = State::parse(&serde_json::to_vec(&self.state).unwrap()).unwrap();
        self.dac = Dac::restore(self.now, &self.config, state, self.starts, |_| DPS);
        for gate in self.dac.gates().collect::<Vec<_>>() {
            self.open_line(gate);
        }
        self.settle();
        self.connect(Version::LATEST).unwrap();
        self.messages.clear();
    }

    pub fn connect(&mut self, version: Version) -> Result<Version, ConnectError> {
        let agreed = self.dac.handle_connect(
            self.now,
            HOST,
            DcsMessage::InterfaceReq { version, circuits: Some(DPS), epoch: None },
        )?;
        assert_eq!(self.dac.poll_message(), Some(DacMessage::InterfaceInd { version: agreed, epoch: None }));
        (self.version, self.keep_alive) = (Some(agreed), Some(self.now + T100));
        self.settle();
        Ok(agreed)
    }

    pub fn disconnect(&mut self) {
        self.dac.handle_disconnect(self.now);
        self.version = None;
        self.messages.clear();
        self.settle();
    }

    pub fn send(&mut self, request: DcsMessage) {
        self.dac.handle_message(self.now, request);
        self.settle();
    }

    pub fn command(&mut self, radio: usize, command: Command) {
        self.try_command(radio, command).unwrap();
    }

    pub fn try_command(&mut self, radio: usize, command: Command) -> Result<(), r6dc_air::terminal::Refusal> {
        let outcome = self.radios[radio].terminal.handle_command(self.now, command);
        self.settle();
        outcome
    }

    pub fn fault(&mut self, fault: Fault, seconds: u64) {
        self.dac.cause_fault(self.now, fault, Duration::from_secs(seconds)).unwrap();
        self.settle();
    }

    pub fn set_mode(&mut self, mode: SystemMode, cell: Option<u16>) {
        self.network.set_isolations(self.now, &[(mode, cell.and_then(CellId::new))]);
        self.settle();
    }

    pub fn signal(&mut self, gate: GateId, signals: Signals) {
        self.ports.get_mut(&gate).unwrap().circuit.set_signals(self.now, signals);
        self.settle();
    }

    pub fn signals(&self, gate: GateId) -> Signals {
        self.ports[&gate].circuit.peer_signals()
    }

    pub fn speak(&mut self, gate: GateId, frame: &Frame) {
        let buffer = &mut [0; PACKET_LEN];
        let packet = self.ports.get_mut(&gate).unwrap().circuit.write_voice(self.now, frame, buffer);
        self.dac.handle_datagram(self.now, gate, DPS, packet);
        self.run(20);
    }

    pub fn run(&mut self, millis: u64) {
        let end = self.now + Duration::from_millis(millis);
        self.settle();
        while self.now < end {
            self.now += FRAME_PERIOD;
            self.network.handle_timeout(self.now);
            if self.dac.poll_timeout().is_some_and(|due| due <= self.now) {
                self.dac.handle_timeout(self.now);
                assert!(self.dac.poll_timeout() > Some(self.now), "the DAC would spin");
            }
            self.radios.iter_mut().for_each(|radio| radio.terminal.handle_timeout(self.now));
            if let Some(version) = self.version
                && self.keep_alive.is_some_and(|due| due <= self.now)
            {
                self.keep_alive = Some(self.now + T100);
                self.dac.handle_message(
                    self.now,
                    DcsMessage::InterfaceReq { version, circuits: None, epoch: None },
                );
            }
            self.settle();
        }
    }

    fn open_line(&mut self, gate: GateId) {
        if let Some((tti, _)) = self.lines.remove(&gate) {
            self.network.close_link(self.now, tti);
        }
        // What was on its way down the old line is lost with it.
        self.take_downlinks();
        self.lines.insert(gate, (self.network.open_link().unwrap(), VecDeque::new()));
        self.dac.handle_line_up(self.now, gate);
    }

    fn take_downlinks(&mut self) -> bool {
        let mut moved = false;
        while let Some((tti, downlink)) = self.network.poll_transmit() {
            moved = true;
            if let Some(radio) = self.radios.iter_mut().find(|radio| radio.tti == tti) {
                radio.terminal.handle_downlink(self.now, downlink);
            } else if let Some((_, queue)) = self.lines.values_mut().find(|(own, _)| *own == tti) {
                queue.push_back(downlink);
            }
        }
        moved
    }

    pub fn settle(&mut self) {
        while self.drain_dac() | self.drain_others() {}
    }

    fn drain_dac(&mut self) -> bool {
        let mut moved = false;
        while let Some(datagram) = self.dac.poll_datagram() {
            let (port, packet) =
                (self.ports.get_mut(&datagram.gate).unwrap(), Packet::parse(datagram.bytes()).unwrap());
            port.circuit.handle_packet(self.now, &packet);
            port.voice.extend(packet.voice.map(i1::decode));
        }
        while let Some((gate, uplink)) = self.dac.poll_uplink() {
            moved = true;
            self.network.handle_uplink(self.now, self.lines[&gate].0, uplink).unwrap();
        }
        let messages = std::iter::from_fn(|| self.dac.poll_message());
        self.messages.extend(messages.filter(|message| !matches!(message, DacMessage::InterfaceInd { .. })));
        if let Some(state) = self.dac.poll_state() {
            self.state = state;
        }
        for event in std::iter::from_fn(|| self.dac.poll_event()).collect::<Vec<_>>() {
            moved = true;
            match event {
                Event::RestartLine(gate) => self.open_line(gate),
                _ => self.version = None,
            }
        }
        moved
    }

    fn drain_others(&mut self) -> bool {
        let mut moved = self.take_downlinks();
        for (&gate, (_, queue)) in self.lines.iter_mut().filter(|(gate, _)| !self.stalled.contains(gate)) {
            for downlink in queue.drain(..) {
                moved = true;
                self.dac.handle_downlink(self.now, gate, downlink);
            }
        }
        for radio in &mut self.radios {
            radio.events.extend(std::iter::from_fn(|| radio.terminal.poll_event()));
            while let Some(uplink) = radio.terminal.poll_transmit() {
                moved = true;
                self.network.handle_uplink(self.now, radio.tti, uplink).unwrap();
            }
        }
        for (&gate, port) in &mut self.ports {
            port.circuit.handle_timeout(self.now);
            if let Some(packet) = port.circuit.poll_keep_alive(self.now, &mut [0; PACKET_LEN]) {
                moved = true;
                self.dac.handle_datagram(self.now, gate, DPS, packet);
            }
        }
        moved
    }
}
