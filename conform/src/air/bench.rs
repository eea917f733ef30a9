//! A small network with seven terminals, and the steps that cases are made of.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use r6dc_air::{
    bearer::{Downlink, Uplink, radio::Airwaves},
    terminal::{Availability, Command, Request},
};
use r6dc_service::pattern::{excerpt, fits};
use r6dc_swmi::{Action, CodedSpeech, Config, Service, Simulator};
use r6dc_tetrapol::Address;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::case::{Bench, Outcome, Stop};

const NETWORK: &str = include_str!("network.toml");
const STEP: Duration = Duration::from_millis(40);
const PATIENCE: Duration = Duration::from_secs(60);

const fn address(number: u32) -> Address {
    Address::new(number).expect("nine digits")
}

/// In cell 1, on group 101.
pub const A: Address = address(101_510_001);
pub const B: Address = address(101_510_002);
/// In cell 1, on group 102.
pub const C: Address = address(101_510_003);
pub const D: Address = address(101_510_004);
/// In cell 2, on group 102.
pub const E: Address = address(101_510_005);
pub const PABX: Address = address(101_800_001);
/// A dispatcher's terminal, on a line.
pub const DESK: Address = address(101_900_001);
pub const CENTRE: Address = address(101_900_000);

pub static SPEECH: LazyLock<CodedSpeech> =
    LazyLock::new(|| CodedSpeech::new(Service::Fire.clips().next().map_or(&[], |clip| clip)));

fn fail(error: impl std::fmt::Display) -> Stop {
    Stop::Fail(error.to_string())
}

pub fn from<T: DeserializeOwned>(value: Value) -> Outcome<T> {
    serde_json::from_value(value).map_err(fail)
}

/// What outlives a case's network.
#[derive(Default)]
pub struct Air {
    messages: Vec<&'static str>,
}

impl Bench for Air {
    async fn prepare(&mut self) -> Outcome {
        Ok(())
    }

    async fn tidy(&mut self) -> Outcome {
        Ok(())
    }

    fn take_messages(&mut self) -> Vec<&'static str> {
        std::mem::take(&mut self.messages)
    }
}

impl Air {
    /// Starts a network, with keys of the case's own at the named places of the file.
    pub fn start(&mut self, keys: &[(&str, &str)]) -> Outcome<Net<'_>> {
        self.start_with(|file| {
            keys.iter().fold(file, |text, (place, keys)| text.replace(&format!("# <{place}>"), keys))
        })
    }

    pub fn start_with(&mut self, edit: impl FnOnce(String) -> String) -> Outcome<Net<'_>> {
        let text = edit(NETWORK.to_owned());
        let config: Config = r6dc_service::config::parse(text.as_bytes()).map_err(fail)?;
        let now = Instant::now();
        let mut net = Net {
            now,
            simulator: Simulator::new(now, &config),
            checked: self.messages.len(),
            messages: &mut self.messages,
        };
        net.simulator.take_trace();
        let mut availability = Availability::default();
        availability.implicit_calls = true;
        net.command(DESK, Command::SetAvailability(availability))?;
        Ok(net)
    }
}

pub struct Net<'a> {
    pub now: Instant,
    pub simulator: Simulator,
    messages: &'a mut Vec<&'static str>,
    /// How many of them lie before the last one that was expected.
    checked: usize,
}

impl Net<'_> {
    pub fn wait(&mut self, seconds: f64) {
        let end = self.now + Duration::from_secs_f64(seconds);
        while self.now < end {
            self.now += STEP;
            self.simulator.handle_timeout(self.now);
            for name in self.simulator.take_trace() {
                // Every radio hears a broadcast again and again.
                let is_broadcast =
                    PERIODIC.contains(&name) || name.starts_with("D_") && name.ends_with("_ACTIVATION");
                if !(is_broadcast && self.messages[self.checked..].contains(&name)) {
                    self.messages.push(name);
                }
            }
        }
    }

    fn until(&mut self, what: &str, pattern: Value, read: impl Fn(&Simulator) -> Value) -> Outcome {
        let end = self.now + PATIENCE;
        loop {
            self.wait(STEP.as_secs_f64());
            let value = read(&self.simulator);
            if fits(&value, &pattern) {
                return Ok(());
            }
            if self.now >= end {
                return Err(Stop::mismatch(format_args!("{what} {pattern}"), excerpt(&value, &pattern)));
            }
        }
    }

    pub fn radio(&mut self, address: Address, pattern: Value) -> Outcome {
        self.until(&format!("radio {address}"), pattern, |simulator| json!(simulator.radio(address).ok()))
    }

    pub fn subscriber(&mut self, address: Address, pattern: Value) -> Outcome {
        self.until(&format!("subscriber {address}"), pattern, |simulator| {
            json!(simulator.subscriber(address))
        })
    }

    pub fn cell(&mut self, id: u16, pattern: Value) -> Outcome {
        let read = |simulator: &Simulator| {
            json!(simulator.network().cell_statuses().find(|cell| cell.id.get() == id))
        };
        self.until(&format!("cell {id}"), pattern, read)
    }

    pub fn texts(&mut self, address: Address, pattern: Value) -> Outcome {
        self.until(&format!("the messages of {address}"), pattern, |simulator| {
            json!(simulator.messages(address).ok())
        })
    }

    pub fn data(&mut self, address: Address, pattern: Value) -> Outcome {
        self.until(&format!("the data of {address}"), pattern, |simulator| {
            json!(simulator.data(address).ok())
        })
    }

    pub fn collected(&mut self, pattern: Value) -> Outcome {
        self.until("the network's data", pattern, |simulator| {
            json!(simulator.network().data().collect::<Vec<_>>())
        })
    }

    /// These messages follow the last that were expected, in this order, with any others between them.
    pub fn sees(&mut self, names: &str) -> Outcome {
        let end = self.now + PATIENCE;
        for name in names.split_whitespace() {
            loop {
                if let Some(place) = self.messages[self.checked..].iter().position(|seen| *seen == name) {
                    self.checked += place + 1;
                    break;
                }
                if self.now >= end {
                    return Err(Stop::mismatch(name, self.messages[self.checked..].join(" ")));
                }
                self.wait(STEP.as_secs_f64());
            }
        }
        Ok(())
    }

    pub fn count(&self, name: &str) -> usize {
        self.messages.iter().filter(|seen| **seen == name).count()
    }

    pub fn act(&mut self, address: Address, action: Action) -> Outcome {
        self.simulator.handle_action(self.now, address, action).map_err(fail)
    }

    pub fn press(&mut self, address: Address, button: &str, body: Value) -> Outcome {
        let actions = Action::parse(button, body).ok_or_else(|| fail(button))?.map_err(fail)?;
        actions.into_iter().try_for_each(|action| self.act(address, action))
    }

    pub fn command(&mut self, address: Address, command: Command) -> Outcome {
        self.act(address, Action::Command(command))
    }

    /// `outcome` is `done`, or a cause.
    pub fn ask(&mut self, address: Address, request: Request, outcome: &str) -> Outcome {
        self.act(address, Action::Request(request))?;
        self.radio(address, json!({"request": outcome}))
    }

    pub fn talk(&mut self, address: Address) -> Outcome {
        self.act(address, Action::TalkCoded(SPEECH.clone()))
    }

    /// `to` hears the whole of one transmission.
    pub fn is_heard(&mut self, from: Address, to: Address) -> Outcome {
        self.talk(from)?;
        self.radio(to, json!({"talker": from}))?;
        self.radio(to, json!({"receiving": false}))?;
        self.radio(from, json!({"queued": 0, "unsaid": 0}))
    }

    pub fn connect(&mut self, from: Address, to: Address, priority: &str) -> Outcome {
        self.press(from, "call", json!({"to": to, "priority": priority}))?;
        self.radio(from, json!({"call": {"state": "connected"}}))
    }

    pub fn power(&mut self, address: Address, on: bool) -> Outcome {
        self.press(address, "set", json!({"power": on}))
    }

    pub fn operate(&mut self, operation: Value) -> Outcome {
        self.simulator.operate(self.now, from(operation)?).map_err(fail)
    }

    /// From now on, `airwaves` has all that the cell transmits.
    pub fn overhear(&mut self, cell: u16) -> Outcome {
        let line = self.simulator.open_line().ok_or(Stop::skip("no line is free"))?;
        self.simulator.handle_uplink(self.now, line, Uplink::Listen(from(json!(cell))?)).map_err(fail)
    }

    pub fn airwaves(&mut self) -> Vec<Airwaves> {
        let sent = std::iter::from_fn(|| self.simulator.poll_transmit());
        sent.filter_map(|(_, it)| if let Downlink::Air(airwaves) = it { Some(airwaves) } else { None })
            .collect()
    }

    pub fn fall_back(&mut self, mode: &str, cell: u16, seconds: u64) -> Outcome {
        let fault = from(json!({"kind": "fallback", "mode": mode, "cell": cell}))?;
        self.simulator.start_fault(self.now, fault, Duration::from_secs(seconds)).map(drop).map_err(fail)
    }
}

const PERIODIC: [&str; 9] = [
    "D_SYSTEM_INFO",
    "D_GROUP_LIST",
    "D_GROUP_COMPOSITION",
    "D_GROUP_MASTER",
    "D_NEIGHBOURING_CELL",
    "D_ECCH_DESCRIPTION",
    "D_DDCH_DESCRIPTION",
    "D_TKG_PRIO_LIST",
    "D_ADDITIONAL_PARTICIPANTS",
];
