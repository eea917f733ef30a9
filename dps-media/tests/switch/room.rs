//! A control room under a virtual clock.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Instant;

use r6dc_dps_media::{
    Event, FloorState, Notice, Order, PositionId, Reason, Request, Settings, StereoFrame, Switch,
};
use r6dc_r6::i1::{self, Circuit, FRAME_PERIOD, Frame, PACKET_LEN, Packet, Signals};

pub const FIRE: usize = 0;
pub const POLICE: usize = 1;
pub const CHANNELS: [&str; 2] = ["fire", "police"];

/// Frames that all differ, and that A-law carries unchanged.
pub fn speech(voice: usize, frames: usize) -> Vec<Frame> {
    let code = |frame: usize, sample: usize| ((frame >> (sample % 2 * 8)) + sample * 7 + voice * 31) as u8;
    (0..frames).map(|frame| i1::decode(&std::array::from_fn(|sample| code(frame, sample)))).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    Grant,
    Delay,
    Refuse,
}

pub struct Gate {
    pub address: SocketAddr,
    pub circuit: Circuit,
    pub answer: Answer,
    pub squelch: bool,
    pub unplugged: bool,
    /// When it last sent voice, until it has told of the pause.
    spoke: Option<Instant>,
    /// The voice that came under TI.
    pub transmitted: Vec<Frame>,
}

impl Gate {
    pub fn new(now: Instant, address: SocketAddr) -> Self {
        let circuit = Circuit::new(now, address.port().into());
        Self {
            address,
            circuit,
            answer: Answer::Grant,
            squelch: false,
            unplugged: false,
            spoke: None,
            transmitted: Vec::new(),
        }
    }

    pub fn is_keyed(&self) -> bool {
        self.circuit.peer_signals().ptt.is_on()
    }

    pub fn receive(&mut self, now: Instant, datagram: &[u8]) {
        let packet = Packet::parse(datagram).unwrap();
        self.circuit.handle_packet(now, &packet);
        if self.circuit.signals().confirms(packet.signals.ptt_id) {
            self.transmitted.extend(packet.voice.map(i1::decode));
        }
    }

    pub fn keep_alive(&mut self, now: Instant) -> Option<Vec<u8>> {
        let press = self.circuit.peer_signals();
        let signals = match self.answer {
            Answer::Grant if press.ptt.is_on() => press,
            Answer::Refuse if press.ptt.is_on() => Signals::refused(press.ptt_id),
            _ => Signals::default(),
        };
        self.circuit.set_signals(now, signals.with_squelch(self.squelch));
        self.circuit
            .poll_keep_alive(now, &mut [0; PACKET_LEN])
            .filter(|_| !self.unplugged)
            .map(<[u8]>::to_vec)
    }

    /// A keep-alive marks a pause as meant, so that the switch does not conceal it.
    fn tell_of_pause(&mut self, now: Instant) {
        if self.spoke.take_if(|spoke| *spoke < now).is_some() {
            // Any change makes one due, and `keep_alive` puts the signals right.
            self.circuit.set_signals(now, self.circuit.signals().with_squelch(!self.squelch));
        }
    }

    pub fn voice(&mut self, now: Instant, frame: &Frame) -> Vec<u8> {
        self.squelch = true;
        self.spoke = Some(now);
        self.circuit.set_signals(now, self.circuit.signals().with_squelch(true));
        self.circuit.write_voice(now, frame, &mut [0; PACKET_LEN]).to_vec()
    }
}

pub struct Room {
    pub now: Instant,
    pub switch: Switch,
    pub gates: Vec<Gate>,
    pub events: Vec<Event>,
    audio: BTreeMap<PositionId, Vec<StereoFrame>>,
}

impl Room {
    /// Two live circuits, each in its channel.
    pub fn new() -> Self {
        let now = Instant::now();
        let gates = [5000, 5001].map(|port| Gate::new(now, ([127, 0, 0, 1], port).into()));
        let mut switch = Switch::new(now, Settings::default(), 1);
        gates.iter().for_each(|gate| switch.handle_order(now, Order::OpenCircuit { gate: gate.address }));
        let mut room = Self { now, switch, gates: gates.into(), events: Vec::new(), audio: BTreeMap::new() };
        room.route(FIRE, FIRE);
        room.route(POLICE, POLICE);
        room
    }

    pub fn order(&mut self, order: Order) {
        self.switch.handle_order(self.now, order);
        self.exchange();
    }

    pub fn route(&mut self, channel: usize, gate: usize) {
        self.order(Order::Route {
            channel: CHANNELS[channel].into(),
            gate: self.gates[gate].address,
            call: None,
        });
    }

    pub fn unroute(&mut self, channel: usize) {
        self.order(Order::Unroute { channel: CHANNELS[channel].into() });
    }

    pub fn request(&mut self, position: PositionId, request: Request) {
        self.switch.handle_request(self.now, position, request);
        self.exchange();
    }

    /// A new position that has selected a channel.
    pub fn seat(&mut self, channel: usize) -> PositionId {
        let position = self.switch.open_position("desk".into());
        self.request(position, Request::Select { channels: vec![CHANNELS[channel].into()] });
        position
    }

    pub fn monitor(&mut self, position: PositionId, channel: usize, on: bool) {
        self.request(position, Request::Monitor { channel: CHANNELS[channel].into(), on });
    }

    pub fn ptt(&mut self, position: PositionId, on: bool) {
        self.request(position, Request::Ptt { channel: CHANNELS[FIRE].into(), on });
    }

    /// Presses PTT, and sends all the frames at once.
    pub fn burst(&mut self, position: PositionId, frames: &[Frame]) {
        self.ptt(position, true);
        frames.iter().for_each(|frame| self.switch.handle_speech(self.now, position, frame));
    }

    pub fn deliver(&mut self, gate: usize, datagram: &[u8]) {
        self.switch.handle_datagram(self.now, self.gates[gate].address, datagram).unwrap();
    }

    pub fn radio_frame(&mut self, gate: usize, frame: &Frame) {
        let datagram = self.gates[gate].voice(self.now, frame);
        self.deliver(gate, &datagram);
    }

    pub fn radio_says(&mut self, gate: usize, frames: &[Frame]) {
        for frame in frames {
            self.radio_frame(gate, frame);
            self.run(1);
        }
    }

    pub fn run(&mut self, ticks: usize) {
        for _ in 0..ticks {
            self.gates.iter_mut().for_each(|gate| gate.tell_of_pause(self.now));
            self.exchange();
            self.now += FRAME_PERIOD;
            self.switch.handle_timeout(self.now);
            self.exchange();
        }
    }

    fn exchange(&mut self) {
        let mut busy = true;
        while std::mem::take(&mut busy) {
            while let Some(datagram) = self.switch.poll_transmit() {
                let gate = self.gates.iter_mut().find(|gate| gate.address == datagram.to).unwrap();
                gate.receive(self.now, datagram.bytes());
            }
            for gate in &mut self.gates {
                if let Some(datagram) = gate.keep_alive(self.now) {
                    // The circuit may be closed.
                    busy |= self.switch.handle_datagram(self.now, gate.address, &datagram).is_ok();
                }
            }
        }
        while let Some((position, frame)) = self.switch.poll_audio() {
            self.audio.entry(position).or_default().push(frame);
        }
        self.events.extend(std::iter::from_fn(|| self.switch.poll_event()));
    }

    pub fn audio(&self, position: PositionId) -> &[StereoFrame] {
        self.audio.get(&position).map_or(&[], Vec::as_slice)
    }

    pub fn left(&self, position: PositionId) -> Vec<Frame> {
        self.audio(position).iter().map(|frame| frame.left).collect()
    }

    pub fn notices(&self, to: PositionId) -> impl Iterator<Item = &Notice> {
        self.events.iter().filter_map(move |event| match event {
            Event::Notice { position, notice } if *position == to => Some(notice),
            _ => None,
        })
    }

    pub fn floor(&self, position: PositionId) -> Vec<(FloorState, Option<Reason>)> {
        let floor = |notice: &Notice| match *notice {
            Notice::Floor { state, reason, .. } => Some((state, reason)),
            _ => None,
        };
        self.notices(position).filter_map(floor).collect()
    }
}
