//! Our own call control under a virtual clock, with a dispatcher who follows a few rules. It carries no audio.

use std::{
    collections::{BTreeMap, BTreeSet},
    net::{Ipv4Addr, SocketAddr},
    time::{Duration, Instant},
};

use jiff::Timestamp;
use r6dc_dcs::{
    CallId, CallState, Command, Dcs, DcsConfig, EmergencyAction, EmergencyId, EmergencyState, Event,
    NetworkConfig, NetworkId, Transmit, UserId,
};
use r6dc_service::Seconds;
use r6dc_tetrapol::GroupId;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    Progress, Report, Scenario, ScenarioError,
    run::{Centre, Tap, run},
    world::World,
};

const NETWORK: &str = "main";
const RECONNECTION: Duration = Duration::from_secs(1);

/// The `[dispatcher]` table. What it leaves out is never done.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Dispatcher {
    listen: Vec<GroupId>,
    answer_after: Option<Seconds>,
    hang_up_after: Option<Seconds>,
    accept_after: Option<Seconds>,
    clear_after: Option<Seconds>,
}

impl Dispatcher {
    pub fn check(&self, network: &r6dc_swmi::network::NetworkConfig) -> Result<(), String> {
        let unknown = self.listen.iter().find(|group| network.group(**group).is_none());
        unknown.map_or(Ok(()), |group| Err(format!("there is no group {group} to listen to")))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Answer(CallId),
    HangUp(CallId),
    Accept(EmergencyId),
    Clear(EmergencyId),
}

enum Link {
    Down { retry: Instant },
    Opening,
    Up,
}

struct Desk<'a> {
    dcs: Dcs,
    network: NetworkId,
    rules: &'a Dispatcher,
    link: Link,
    tasks: BTreeMap<Task, Instant>,
    unjoined: BTreeSet<r6dc_dcs::ChannelId>,
}

impl Scenario {
    /// Runs it against our own centre, as fast as the machine can. The same file gives the same report.
    pub fn run_virtually(&self, progress: impl FnMut(Progress)) -> Result<Report, ScenarioError> {
        let now = Instant::now();
        let config =
            DcsConfig { networks: vec![NetworkConfig::new(NETWORK, "dac:1")], ..DcsConfig::default() };
        let desk = Desk {
            dcs: Dcs::new(now, Timestamp::UNIX_EPOCH, config, 0),
            network: NETWORK.into(),
            rules: &self.dispatcher,
            link: Link::Down { retry: now },
            tasks: BTreeMap::new(),
            unjoined: self
                .dispatcher
                .listen
                .iter()
                .map(|group| format!("{NETWORK}-tg-{group}").into())
                .collect(),
        };
        let world = World::new(now, self, |gate| SocketAddr::from((Ipv4Addr::LOCALHOST, gate.get())));
        run(self, now, Duration::from_secs(60), world, desk, progress)
    }
}

impl Desk<'_> {
    fn disconnect(&mut self, now: Instant, world: &mut World) {
        self.link = Link::Down { retry: now + RECONNECTION };
        world.dac.handle_disconnect(now);
        self.dcs.handle_disconnected(now, &self.network);
    }

    fn notice(&mut self, now: Instant, event: Event) {
        let rules = self.rules;
        let (task, delay) = match event {
            Event::ChannelUpdated { channel } if self.unjoined.remove(&channel.id) => {
                // The channel exists, which is all that this can fail on.
                return drop(self.dcs.want(now, UserId(1), &channel.id, true));
            }
            Event::CallUpdated { call } if call.state == CallState::Ringing => {
                (Task::Answer(call.id), rules.answer_after)
            }
            Event::CallUpdated { call } if call.state == CallState::Connected => {
                (Task::HangUp(call.id), rules.hang_up_after)
            }
            Event::EmergencyUpdated { emergency }
                if emergency.is_open() && emergency.acknowledged.is_none() =>
            {
                (Task::Accept(emergency.id), rules.accept_after)
            }
            Event::EmergencyUpdated { emergency } if emergency.state == EmergencyState::Active => {
                (Task::Clear(emergency.id), rules.clear_after)
            }
            _ => return,
        };
        if let Some(delay) = delay {
            self.tasks.entry(task).or_insert(now + delay);
        }
    }

    fn work(&mut self, now: Instant) {
        let act = |id, action| Command::Emergency(id, action, "dispatcher".into());
        for (task, _) in self.tasks.extract_if(.., |_, due| *due <= now) {
            let command = match task {
                Task::Answer(id) => Command::Answer(id),
                Task::HangUp(id) => Command::HangUp(id),
                Task::Accept(id) => act(id, EmergencyAction::Accept),
                Task::Clear(id) => act(id, EmergencyAction::Clear),
            };
            self.dcs.submit(now, command);
        }
    }
}

impl Centre for Desk<'_> {
    fn wait(&mut self, deadline: Instant) -> Instant {
        // The network's next slot is never more than 20 ms away, which is soon enough for the centre's timers.
        self.dcs.handle_timeout(deadline);
        self.work(deadline);
        deadline
    }

    fn exchange(&mut self, now: Instant, world: &mut World, tap: &mut Tap) -> bool {
        let mut has_moved = false;
        if std::mem::take(&mut world.link_is_over) {
            self.disconnect(now, world);
        }
        if matches!(self.link, Link::Down { retry } if retry <= now) {
            self.link = Link::Opening;
            self.dcs.handle_connected(now, &self.network, Ipv4Addr::LOCALHOST.into());
        }
        while let Some((_, transmit)) = self.dcs.poll_transmit() {
            has_moved = true;
            let Transmit::Message(message) = transmit else {
                self.disconnect(now, world);
                continue;
            };
            tap.see(message.name(), &message);
            match self.link {
                Link::Up => world.dac.handle_message(now, message),
                Link::Opening
                    if world.dac.handle_connect(now, Ipv4Addr::LOCALHOST.into(), message).is_ok() =>
                {
                    self.link = Link::Up
                }
                Link::Opening => self.disconnect(now, world),
                Link::Down { .. } => {}
            }
        }
        while let Some(message) = world.dac.poll_message() {
            has_moved = true;
            tap.see(message.name(), &message);
            self.dcs.handle_message(now, &self.network, message);
        }
        while let Some(event) = self.dcs.poll_event() {
            has_moved = true;
            self.notice(now, event);
        }
        while world.dac.poll_datagram().is_some()
            || self.dcs.poll_media().is_some()
            || self.dcs.poll_outcome().is_some()
            || self.dcs.poll_settings().is_some()
        {}
        has_moved
    }

    fn is_connected(&self) -> bool {
        matches!(self.link, Link::Up)
    }

    fn state(&self) -> Option<Value> {
        Some(json!(self.dcs.state()))
    }
}
