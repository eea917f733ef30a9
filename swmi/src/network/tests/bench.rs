use std::{
    collections::HashSet,
    sync::LazyLock,
    time::{Duration, Instant},
};

use bytes::BytesMut;
use r6dc_air::{
    FRAME, VoiceFrame,
    bearer::{
        Downlink, Tpdu, Tti, Uplink,
        line::{NetworkCodec, TerminalCodec},
    },
    message::Cause,
    terminal::{Availability, CallRequest, Command, Event, Request, Role, Terminal, TerminalConfig},
    vocoder,
};
use r6dc_tetrapol::{
    Address, CallPriority, CellId, CoverageId, GroupCall, GroupId, OpenChannelId, Talkgroup,
};
use tokio_util::codec::{Decoder, Encoder};

use crate::network::Network;

/// Frames of the vocoder, as the cipher needs them, all different so that each stands for its number.
static SPEECH: LazyLock<Vec<VoiceFrame>> = LazyLock::new(|| {
    let (mut encoder, mut seen) = (vocoder::Encoder::new(), HashSet::new());
    let tones = (20..2000).map(|period| std::array::from_fn(|n| ((n * period) % 997) as i16 * 16 - 8000));
    tones.map(|tone| encoder.encode(&tone)).filter(|frame| seen.insert(frame.0)).take(255).collect()
});

const NETWORK: &str = r#"
base_network = 101
cell = [{ id = 1, switch = 1 }, { id = 2 }, { id = 16, line = true }]
coverage = [{ id = 1, cells = [1, 2, 16] }, { id = 2, cells = [2, 16] }]
group = [{ id = 101, coverage = 1 }, { id = 102, coverage = 2 }, { id = 301, coverage = 1 }, { id = 401, coverage = 1, external = true, encrypted = true }]
open_channel = [
    { id = 1, coverage = 1, groups = [101, 301] },
    { id = 2, coverage = 1, groups = [301] },
    { id = 10, coverage = 1, merging = true },
]
organisation = [
    { id = 2, ask_dispatcher = true, function = [{ id = 1, addresses = ["101510001", "101510002"] }] },
    { id = 3, emergency = "crisis", crisis_channel = 2 },
    { id = 4, emergency = "none" },
]
subscriber = [
    { address = "101510001", count = 5, groups = [101, 102] },
    { address = "101620001", organisation = 2 },
    { address = "101730001", organisation = 3, groups = [301, 401] },
    { address = "101740001", organisation = 4 },
    { address = "101800001", pabx = true },
    { address = "102510001", groups = [101] },
    { address = "101900001", count = 2, groups = [101, 102, 301], implicit_address = "101900000" },
]
"#;

pub const A: usize = 0;
pub const B: usize = 1;
pub const C: usize = 2;
pub const GATE: usize = 3;
pub const OTHER_GATE: usize = 4;

pub fn address(text: &str) -> Address {
    text.parse().unwrap()
}

pub fn talkgroup(group: u16, coverage: u8) -> GroupCall {
    GroupCall::Talkgroup(Talkgroup {
        group: GroupId::new(group).unwrap(),
        coverage: CoverageId::new(coverage).unwrap(),
    })
}

pub fn cell(id: u16) -> CellId {
    CellId::new(id).unwrap()
}

pub fn channel(id: u8) -> OpenChannelId {
    OpenChannelId::new(id).unwrap()
}

pub fn available(change: impl FnOnce(&mut Availability)) -> Command {
    let mut availability = Availability::default();
    availability.implicit_calls = true;
    change(&mut availability);
    Command::SetAvailability(availability)
}

pub fn set_up(id: u8, priority: CallPriority, groups: &[u16]) -> Request {
    let groups = groups.iter().map(|&group| GroupId::new(group).unwrap()).collect();
    Request::SetUpOpenChannel { channel: channel(id), priority, groups }
}

pub struct Station {
    pub terminal: Terminal,
    pub tti: Option<Tti>,
    pub events: Vec<Event>,
    /// The names of the messages of its transactions, both ways.
    pub messages: Vec<&'static str>,
    /// Octets wait on the line while it is stalled.
    pub stalled: bool,
    up: BytesMut,
    down: BytesMut,
}

pub struct Bench {
    pub now: Instant,
    pub network: Network,
    pub stations: Vec<Station>,
}

fn name(tpdu: &Tpdu, acknowledgement: &'static str) -> &'static str {
    match tpdu {
        Tpdu::Unreadable(_) => "unreadable",
        Tpdu::Request { tsdu, .. } | Tpdu::Data(tsdu) | Tpdu::Disconnect(Some(tsdu)) => tsdu.name(),
        Tpdu::Confirm => acknowledgement,
        Tpdu::Disconnect(None) => "X_EMPTY",
    }
}

impl Bench {
    pub fn empty() -> Self {
        let now = Instant::now();
        Self {
            now,
            network: Network::new(now, r6dc_service::config::parse(NETWORK.as_bytes()).unwrap()),
            stations: Vec::new(),
        }
    }

    /// Three radios and two gates, registered.
    pub fn new() -> Self {
        let mut bench = Self::empty();
        for (number, cell) in
            [("101510001", 1), ("101510002", 2), ("101510003", 2), ("101900001", 16), ("101900002", 16)]
        {
            let station = bench.add(number, cell);
            bench.command(station, available(|_| {}));
        }
        bench.forget();
        bench
    }

    /// The same, with all of them in talkgroup 101.
    pub fn in_group() -> Self {
        let mut bench = Self::new();
        for station in 0..bench.stations.len() {
            bench.command(station, Command::Select(talkgroup(101, 1)));
        }
        bench
    }

    pub fn add(&mut self, number: &str, cell: u16) -> usize {
        let mut config = TerminalConfig::new(address(number), self::cell(cell));
        config.role = if number.starts_with("1019") { Role::Gate } else { Role::Radio };
        let terminal = Terminal::new(config);
        let (up, down) = (BytesMut::new(), BytesMut::new());
        self.stations.push(Station {
            terminal,
            tti: None,
            events: Vec::new(),
            messages: Vec::new(),
            stalled: false,
            up,
            down,
        });
        self.connect(self.stations.len() - 1);
        self.stations.len() - 1
    }

    pub fn connect(&mut self, station: usize) {
        self.cut(station);
        self.stations[station].tti = self.network.open_link();
        self.stations[station].terminal.handle_link_up(self.now);
        self.settle();
    }

    pub fn cut(&mut self, station: usize) {
        let station = &mut self.stations[station];
        if let Some(tti) = station.tti.take() {
            self.network.close_link(self.now, tti);
        }
        station.terminal.handle_link_down(self.now);
        station.up.clear();
        station.down.clear();
        self.settle();
    }

    pub fn address(&self, station: usize) -> Address {
        self.stations[station].terminal.address()
    }

    pub fn command(&mut self, station: usize, command: Command) {
        self.stations[station].terminal.handle_command(self.now, command).unwrap();
        self.settle();
    }

    pub fn call(&mut self, from: usize, to: Address, priority: CallPriority) {
        self.command(from, Command::Call(CallRequest::new(vec![to], priority)));
    }

    /// Runs a request that needs nobody's answer, and gives its outcome.
    pub fn request(&mut self, station: usize, request: Request) -> Result<(), Cause> {
        let before = self.stations[station].events.len();
        self.command(station, Command::Request(request));
        let outcome =
            |event: &Event| if let Event::RequestEnded { failure } = event { Some(*failure) } else { None };
        self.stations[station].events[before..].iter().find_map(outcome).unwrap().map_or(Ok(()), Err)
    }

    /// One whole transmission, and who heard all of it.
    pub fn audience(&mut self, talker: usize) -> Vec<usize> {
        self.advance(Duration::from_millis(100));
        self.forget();
        self.press(talker);
        self.speak(talker, 0..3);
        self.command(talker, Command::Ptt(false));
        (0..self.stations.len()).filter(|&station| self.heard(station) == [0, 1, 2]).collect()
    }

    pub fn connect_call(&mut self, from: usize, to: usize) {
        self.call(from, self.address(to), CallPriority::Routine);
        self.command(to, Command::Answer);
    }

    /// Presses PTT, and waits for the outcome.
    pub fn press(&mut self, station: usize) {
        self.command(station, Command::Ptt(true));
        self.advance(Duration::from_millis(250));
    }

    /// Speaks frames that carry their own number.
    pub fn speak(&mut self, station: usize, frames: std::ops::Range<u8>) {
        for number in frames {
            self.command(station, Command::Speech(SPEECH[usize::from(number)]));
            self.advance(FRAME);
        }
    }

    pub fn heard(&self, station: usize) -> Vec<u8> {
        let voice = |event: &Event| match event {
            // A frame that nobody spoke counts as the highest number.
            Event::Voice(Some(frame)) => {
                Some(SPEECH.iter().position(|spoken| spoken == frame).map_or(u8::MAX, |number| number as u8))
            }
            _ => None,
        };
        self.stations[station].events.iter().filter_map(voice).collect()
    }

    /// Takes the station's events, without speech and what it only overhears.
    pub fn events(&mut self, station: usize) -> Vec<Event> {
        let events = self.stations[station].events.drain(..);
        events
            .filter(|event| {
                !matches!(event, Event::Voice(_) | Event::CellActivity { .. } | Event::DirectoryChanged)
            })
            .collect()
    }

    pub fn messages(&mut self, station: usize) -> String {
        std::mem::take(&mut self.stations[station].messages).join(" ")
    }

    pub fn forget(&mut self) {
        for station in &mut self.stations {
            station.events.clear();
            station.messages.clear();
        }
    }

    pub fn advance(&mut self, duration: Duration) {
        let end = self.now + duration;
        loop {
            self.settle();
            let deadlines = self.stations.iter().map(|station| station.terminal.poll_timeout());
            match r6dc_service::earliest(deadlines.chain([self.network.poll_timeout()])) {
                Some(deadline) if deadline <= end => self.now = self.now.max(deadline),
                _ => return self.now = end,
            }
            self.network.handle_timeout(self.now);
            self.stations.iter_mut().for_each(|station| station.terminal.handle_timeout(self.now));
        }
    }

    pub fn settle(&mut self) {
        while self.exchange() {}
    }

    fn exchange(&mut self) -> bool {
        let mut moved = false;
        while let Some((tti, downlink)) = self.network.poll_transmit() {
            if let Some(station) = self.stations.iter_mut().find(|station| station.tti == Some(tti)) {
                NetworkCodec.encode(downlink, &mut station.down).unwrap();
            }
        }
        for station in &mut self.stations {
            loop {
                station.events.extend(std::iter::from_fn(|| station.terminal.poll_event()));
                while let Some(uplink) = station.terminal.poll_transmit() {
                    if let Uplink::Connection(_, tpdu) = &uplink {
                        station.messages.push(name(tpdu, "U_ACK"));
                    }
                    TerminalCodec.encode(uplink, &mut station.up).unwrap();
                }
                if station.stalled {
                    break;
                }
                let Some(downlink) = TerminalCodec.decode(&mut station.down).unwrap() else { break };
                if let Downlink::Connection(_, tpdu) = &downlink {
                    station.messages.push(name(tpdu, "D_ACK"));
                }
                station.terminal.handle_downlink(self.now, downlink);
            }
            while let Some(tti) = station.tti.filter(|_| !station.stalled)
                && let Some(uplink) = NetworkCodec.decode(&mut station.up).unwrap()
            {
                self.network.handle_uplink(self.now, tti, uplink).unwrap();
                moved = true;
            }
        }
        moved
    }
}
