//! Two centres on one PostgreSQL, with a DAC and a network.

use std::fs;

use serde_json::json;

use crate::harness::{Api, Part, Postgres, Process, System};

pub struct Node {
    pub api: Api,
    pub process: Option<Process>,
    file: &'static str,
}

impl Node {
    pub fn signal(&self, name: &str) {
        self.process.as_ref().unwrap().signal(name);
    }

    pub async fn is(&self, status: &str) {
        self.api.shows("/healthz", json!({"status": status})).await;
    }
}

pub struct Pair {
    /// The one that `system.centre` asks.
    pub active: Node,
    pub standby: Node,
    pub system: System,
    pub postgres: Postgres,
}

impl Pair {
    /// `timeout` is in seconds.
    pub async fn start(timeout: u8) -> Self {
        let mut system = System::new().await;
        let ([second, database], first) = (system.spare_addresses(), system.address(Part::Centre));
        let postgres = Postgres::new(database).await;
        let text = fs::read_to_string(system.config(Part::Centre)).unwrap();
        let rtp = system.udp_servers().next().unwrap().to_string();
        let [active, standby] =
            [("a.toml", first, second), ("b.toml", second, first)].map(|(file, own, peer)| {
                let text = (text.replace(&first.to_string(), &own.to_string()))
                    .replace(&rtp, "127.0.0.1:0")
                    .replace("data_dir = \"data\"", &format!("data_dir = \"data-{}\"", own.port()));
                let pairing = format!("standby = {{ peer = 'http://{peer}', timeout = {timeout} }}");
                let text = format!("database = '{}'\n{pairing}\n{text}", postgres.url());
                fs::write(system.config(Part::Centre).with_file_name(file), text).unwrap();
                Node { api: Api::new(&format!("http://{own}"), &system.centre.token), process: None, file }
            });
        system.start(Part::Network).await;
        system.start(Part::Dac).await;
        let mut pair = Self { active, standby, system, postgres };
        pair.active.process = Some(pair.launch(&pair.active));
        pair.system.ready().await;
        pair.start_standby().await;
        pair
    }

    fn launch(&self, node: &Node) -> Process {
        Process::start(
            &self.system.config(Part::Centre).with_file_name(""),
            &["serve", "--config", node.file],
        )
    }

    pub async fn start_standby(&mut self) {
        let process = self.launch(&self.standby);
        process.logs("another is active").await;
        self.standby.process = Some(process);
        self.active.api.lacks("alarms", json!({"kind": "no_standby"})).await;
    }

    /// Waits until the standby has taken over, and goes on with that node.
    pub async fn changes_over(&mut self) {
        std::mem::swap(&mut self.active, &mut self.standby);
        self.system.centre = self.active.api.clone();
        self.active.is("ok").await;
    }
}
