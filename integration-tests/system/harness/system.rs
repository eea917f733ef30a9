//! The files that `r6dc init` writes, moved to free ports, and the three processes that they describe.

use std::{
    fs,
    net::{Ipv4Addr, SocketAddr, TcpListener, UdpSocket},
    path::PathBuf,
};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Api, Clip, Position, Process, Radio, find, id, start_demo};

const GATES: u16 = 19;

/// Each is an offset into the block of ports of one system.
#[derive(Clone, Copy)]
enum Port {
    Claim,
    Lines,
    Simulator,
    I3,
    Console,
    SecondConsole,
    Database,
    CentreRtp,
    FirstGateRtp,
}

const BLOCK: u16 = Port::FirstGateRtp as u16 + GATES;

#[derive(Debug, Clone, Copy)]
pub enum Part {
    Network,
    Dac,
    Centre,
}

impl Part {
    pub const ALL: [Self; 3] = [Self::Network, Self::Dac, Self::Centre];

    pub fn command(self) -> &'static str {
        ["swmi", "dac", "serve"][self as usize]
    }

    pub fn file(self) -> &'static str {
        ["network.toml", "dac.toml", "centre.toml"][self as usize]
    }
}

/// Ports that stay free while a process is down: they lie below those that the system hands out, and
/// other tests keep off a block whose first port is taken.
struct Ports {
    first: u16,
    _claim: TcpListener,
}

impl Ports {
    fn claim() -> Self {
        let free =
            |port| TcpListener::bind(loopback(port)).is_ok() && UdpSocket::bind(loopback(port)).is_ok();
        let claim = |first| {
            let claim = TcpListener::bind(loopback(first + Port::Claim as u16)).ok()?;
            (first + 1..first + BLOCK).all(free).then_some(Self { first, _claim: claim })
        };
        // A random block, since one that another test has just left may still have sockets closing.
        (0..100).find_map(|_| claim(20_000 + BLOCK * fastrand::u16(..450))).expect("no free ports")
    }

    fn get(&self, port: Port) -> SocketAddr {
        loopback(self.first + port as u16)
    }
}

fn loopback(port: u16) -> SocketAddr {
    (Ipv4Addr::LOCALHOST, port).into()
}

pub struct System {
    pub centre: Api,
    pub simulator: Api,
    processes: [Option<Process>; 3],
    ports: Ports,
    folder: TempDir,
}

impl System {
    /// Configured, with silent radios, but not started.
    pub async fn new() -> Self {
        let (folder, ports) = (TempDir::new().unwrap(), Ports::claim());
        Process::start(folder.path(), &["init", "site"]).succeeds().await;
        let edit = |part: Part, changes: &[(&str, String)]| {
            let path = folder.path().join("site").join(part.file());
            let mut text = fs::read_to_string(&path).unwrap();
            for (old, new) in changes {
                assert!(text.contains(old), "{} has no {old}", part.file());
                text = text.replace(old, new);
            }
            fs::write(path, &text).unwrap();
            text
        };
        let at = |port| ports.get(port).to_string();
        let (lines, i3) = (("127.0.0.1:7100", at(Port::Lines)), ("127.0.0.1:7106", at(Port::I3)));
        let silent = ("enabled = true", "enabled = false".into());
        let quick_answer = ("after = 1", "after = 0.1".into());
        let gates = ("# first_port = 7200", format!("first_port = {}", ports.get(Port::FirstGateRtp).port()));
        edit(Part::Network, &[lines.clone(), ("127.0.0.1:7180", at(Port::Simulator)), silent, quick_answer]);
        edit(Part::Dac, &[lines, i3.clone(), gates]);
        let centre = edit(
            Part::Centre,
            &[i3, ("127.0.0.1:8080", at(Port::Console)), ("127.0.0.1:0", at(Port::CentreRtp))],
        );

        let token = centre.lines().find_map(|line| line.strip_prefix("token = ")).unwrap().trim_matches('"');
        let [centre, simulator] =
            [Port::Console, Port::Simulator].map(|port| Api::new(&format!("http://{}", at(port)), token));
        Self { centre, simulator, processes: Default::default(), ports, folder }
    }

    pub async fn running() -> Self {
        let mut system = Self::new().await;
        system.start_all().await;
        system
    }

    /// The three parts in one process, where faults reach them all.
    pub async fn demo() -> Self {
        let folder = TempDir::new().unwrap();
        let (process, manifest, centre) = start_demo(folder.path()).await;
        let simulator = Api::new(manifest["sim_url"].as_str().unwrap(), &centre.token);
        Self { centre, simulator, processes: [None, None, Some(process)], ports: Ports::claim(), folder }
    }

    pub async fn start_all(&mut self) {
        for part in Part::ALL {
            self.start(part).await;
        }
        self.ready().await;
    }

    /// Starts a fault that outlasts the test, and gives the path that ends it.
    pub async fn fault(&self, mut fault: Value) -> String {
        fault["seconds"] = 600.into();
        format!("/faults/{}", id(&self.simulator.post("/faults", fault).await))
    }

    /// Posts to the centre, and gives the id of what that makes.
    pub async fn create(&self, list: &str, body: Value) -> String {
        id(&self.centre.post(&format!("/api/v1/{list}"), body).await)
    }

    /// Waits for a radio's call to ring, answers it, and gives the call.
    pub async fn answer(&self) -> Value {
        let call = id(&self.centre.has("calls", json!({"state": "ringing"})).await);
        self.centre.post(&format!("/api/v1/calls/{call}/answer"), json!({})).await;
        self.centre.call_is(&call, "connected").await
    }

    pub async fn hang_up(&self, call: &str) {
        self.centre.delete(&format!("/api/v1/calls/{call}")).await;
        self.centre.call_is(call, "ended").await;
    }

    pub fn config(&self, part: Part) -> PathBuf {
        self.folder.path().join("site").join(part.file())
    }

    /// Rewrites a part's configuration.
    pub fn edit(&self, part: Part, change: impl FnOnce(String) -> String) {
        fs::write(self.config(part), change(fs::read_to_string(self.config(part)).unwrap())).unwrap();
    }

    pub fn launch(&self, part: Part, extra: &[&str]) -> Process {
        let config = format!("site/{}", part.file());
        Process::start(self.folder.path(), &[&[part.command(), "--config", &config], extra].concat())
    }

    /// Starts a part, and waits until it says where it listens.
    pub async fn start(&mut self, part: Part) {
        let process = self.launch(part, &[]);
        process.logs(&self.address(part).to_string()).await;
        self.processes[part as usize] = Some(process);
    }

    pub fn process(&self, part: Part) -> &Process {
        self.processes[part as usize].as_ref().unwrap()
    }

    /// Hands over a running part, to be stopped or dropped.
    pub fn take(&mut self, part: Part) -> Process {
        self.processes[part as usize].take().unwrap()
    }

    /// The main TCP port of a part.
    pub fn address(&self, part: Part) -> SocketAddr {
        self.ports.get([Port::Lines, Port::I3, Port::Console][part as usize])
    }

    /// Free ports for a second centre and for a database.
    pub fn spare_addresses(&self) -> [SocketAddr; 2] {
        [Port::SecondConsole, Port::Database].map(|port| self.ports.get(port))
    }

    pub fn tcp_servers(&self) -> [SocketAddr; 4] {
        [Port::Lines, Port::Simulator, Port::I3, Port::Console].map(|port| self.ports.get(port))
    }

    pub fn udp_servers(&self) -> impl Iterator<Item = SocketAddr> {
        (self.ports.get(Port::CentreRtp).port()..self.ports.first + BLOCK).map(loopback)
    }

    /// Waits until radios and gates are registered and the channels are listed.
    pub async fn ready(&self) {
        self.simulator
            .until("the radios", "/radios", |radios| all(&radios["items"], "registered", true))
            .await;
        let ready = |state: &Value| {
            all(&state["networks"], "link", "up")
                && all(&state["networks"][0]["gates"], "registered", true)
                && all(&state["channels"], "available", true)
        };
        self.centre.state("the gates and channels", ready).await;
    }

    /// Waits until nobody is talking on a talkgroup or in a call.
    pub async fn falls_quiet(&self) {
        let quiet = |list: &Value| all(list, "receiving", false) && all(list, "transmitting", false);
        let calls_are_quiet = |state: &Value| state["calls"] == json!([]) || quiet(&state["calls"]);
        self.centre.state("silence", |state| quiet(&state["channels"]) && calls_are_quiet(state)).await;
    }

    pub async fn frees_every_gate(&self) {
        self.centre
            .state("free gates", |state| {
                find(&state["networks"][0]["gates"], &json!({"state": "busy"})).is_none()
            })
            .await;
    }

    pub fn radio(&self) -> Radio {
        self.radio_on("101510001", 101)
    }

    /// On the talkgroup of [`Self::radio`], in another cell.
    pub fn colleague(&self) -> Radio {
        self.radio_on("101510003", 101)
    }

    /// On another talkgroup.
    pub fn outsider(&self) -> Radio {
        self.radio_on("101730001", 301)
    }

    pub fn radio_on(&self, address: &str, group: u16) -> Radio {
        Radio {
            simulator: self.simulator.clone(),
            address: address.into(),
            channel: format!("main-tg-{group}"),
        }
    }

    /// A new position, listening to a talkgroup or a call.
    pub async fn dispatcher(&self, channel: &str) -> Position {
        let mut position = Position::open(&self.centre).await;
        position.join(channel).await;
        position
    }

    /// Calls a radio, waits for its answer, and gives the call's id.
    pub async fn call(&self, radio: &Radio) -> String {
        radio.is_idle().await;
        let call =
            self.centre.post("/api/v1/calls", json!({"to": [radio.address], "priority": "routine"})).await;
        let id = call["id"].as_str().unwrap();
        self.centre.call_is(id, "connected").await;
        id.to_owned()
    }

    /// The dispatcher speaks, then the radio, and each must hear the other's every word.
    pub async fn converse(&self, dispatcher: &mut Position, channel: &str, radio: &Radio) {
        let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);
        dispatcher.say(channel, &down).await;
        radio.hears(&down).await;
        self.falls_quiet().await;
        radio.say(&up).await;
        assert!(down.find_in(&dispatcher.hears(&up).await).is_err(), "a dispatcher must not hear an echo");
        self.falls_quiet().await;
    }
}

/// Whether a list has items, and each has this value under `key`.
fn all<T>(list: &Value, key: &str, value: T) -> bool
where
    Value: PartialEq<T>,
{
    list.as_array().is_some_and(|items| !items.is_empty() && items.iter().all(|item| item[key] == value))
}
