//! One R6 interface. Each procedure has its own module; clause numbers are those of PAS 0001-5-4.
//!
//! A procedure only changes state and sends messages. After every input, [`Network::settle`] hands free gates to
//! the jobs that wait, and turns what changed into events and media orders.

mod aliases;
mod callbacks;
mod channel;
mod configuration;
mod describe;
mod emergency;
mod errand;
mod gate;
mod group;
mod handlers;
mod jobs;
mod link;
mod lists;
mod merge;
mod messages;
mod open;
mod outcome;
mod owners;
mod pool;
mod preemption;
mod private;
mod publish;
mod recovery;
mod scan;
mod settings;
mod signalling;
mod supervision;
mod supplementary;
mod timers;
mod traffic;
mod transaction;

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    mem::take,
    net::SocketAddr,
    time::Instant,
};

use r6dc_r6::i3::{
    DacMessage, DcOrganisationId, DcsMessage, GateId, HandlerId, HandlerInfo, OrganisationInfo, TrunkId,
};
use r6dc_service::earliest;
use r6dc_tetrapol::{Address, GroupCall};

use self::{
    channel::Channel,
    configuration::Walk,
    errand::{Errand, ErrandId},
    gate::Gate,
    jobs::JobQueue,
    link::Connection,
    lists::Trunk,
    messages::Outbox,
    outcome::{About, Wait},
    pool::Pool,
    private::Call,
    publish::Published,
    settings::Move,
    signalling::Serials,
    timers::{FIRST_CONTACT, Timer, Timers},
};
use crate::{
    CallId, CallbackView, ChannelId, EmergencyId, EmergencyView, NetworkConfig, NetworkId, Refusal, Saved,
    Settings, Ticket, Transmit, context::Context, tracked::Tracked,
};

/// What must be looked at again, and is too costly to look at after every input.
#[derive(Debug, Default)]
struct Changes {
    lists: bool,
    monitors: bool,
    network: bool,
    settings: bool,
}

#[derive(Debug)]
pub(crate) struct Network {
    config: NetworkConfig,
    settings: Settings,
    circuits: Option<SocketAddr>,
    connection: Option<Connection>,
    link_fault: Option<String>,
    /// Present while the configuration is being learnt.
    walk: Option<Walk>,
    /// The centre is stopping, so nothing is wanted any more.
    closing: bool,
    handlers: BTreeMap<HandlerId, HandlerInfo>,
    organisations: BTreeMap<DcOrganisationId, OrganisationInfo>,
    trunks: BTreeMap<TrunkId, Trunk>,
    gates: Tracked<GateId, Gate>,
    /// Those of the gates.
    base_networks: BTreeSet<u16>,
    pool: Pool,
    moves: VecDeque<Move>,
    channels: Tracked<ChannelId, Channel>,
    /// Those that the configuration, a patch or a forward keeps joined, whether listed yet or not.
    kept: BTreeSet<ChannelId>,
    calls: Tracked<CallId, Call>,
    emergencies: Tracked<EmergencyId, EmergencyView>,
    /// Emergencies that end with the release that has been asked for their channel.
    clearing: BTreeSet<EmergencyId>,
    callbacks: BTreeMap<Address, CallbackView>,
    outbox: Outbox,
    serials: Serials,
    errands: BTreeMap<ErrandId, Errand>,
    last_errand: ErrandId,
    waits: BTreeMap<Ticket, Wait>,
    /// Commands that wait for their channel to be listed.
    set_ups: BTreeMap<Ticket, GroupCall>,
    finished: Vec<(Ticket, Result<About, Refusal>)>,
    jobs: JobQueue,
    timers: Timers,
    transmits: VecDeque<Transmit>,
    changes: Changes,
    published: Published,
}

impl Network {
    pub fn new(config: NetworkConfig, circuits: Option<SocketAddr>) -> Self {
        Self {
            kept: config.always_joined().collect(),
            config,
            settings: Settings::default(),
            circuits,
            connection: None,
            link_fault: None,
            walk: None,
            closing: false,
            handlers: BTreeMap::new(),
            organisations: BTreeMap::new(),
            trunks: BTreeMap::new(),
            gates: Tracked::new(),
            base_networks: BTreeSet::new(),
            pool: Pool::default(),
            moves: VecDeque::new(),
            channels: Tracked::new(),
            calls: Tracked::new(),
            emergencies: Tracked::new(),
            clearing: BTreeSet::new(),
            callbacks: BTreeMap::new(),
            outbox: Outbox::new(),
            serials: Serials::default(),
            errands: BTreeMap::new(),
            last_errand: ErrandId::default(),
            waits: BTreeMap::new(),
            set_ups: BTreeMap::new(),
            finished: Vec::new(),
            jobs: JobQueue::default(),
            timers: Timers::default(),
            transmits: VecDeque::new(),
            changes: Changes::default(),
            published: Published::default(),
        }
    }

    pub fn restore(&mut self, cx: &mut Context, saved: &Saved) {
        let id = self.config.id.clone();
        self.timers.start(Timer::FirstLink, cx.now + FIRST_CONTACT);
        if let Some((_, settings)) = saved.settings.iter().find(|(network, _)| *network == id) {
            self.settings = settings.clone();
        }
        for &number in &self.settings.broadcasts {
            self.timers.start(Timer::Broadcast(number), cx.now + self.config.broadcast_limit.get());
        }
        for emergency in saved.emergencies.iter().filter(|it| it.network == id && it.is_open()) {
            cx.last_number = cx.last_number.max(emergency.id.0);
            self.restore_emergency(cx, emergency.clone());
        }
        for message in saved.messages.iter().filter(|it| it.network == id) {
            cx.last_number = cx.last_number.max(message.id.0);
            self.serials.is_new(message.serial);
            if message.is_open() {
                self.outbox.add(message.clone());
            }
        }
        for callback in saved.callbacks.iter().filter(|it| it.network == id) {
            cx.last_number = cx.last_number.max(callback.id.0);
            self.callbacks.insert(callback.address, callback.clone());
        }
    }

    /// Emergencies and queued messages stay as they are, for the next start.
    pub fn close(&mut self, cx: &mut Context) {
        self.closing = true;
        self.fail_commands(cx, &Refusal::Stopped);
        self.hang_up_all(cx);
        self.channels.edit_all().for_each(|channel| channel.users.clear());
    }

    pub fn id(&self) -> &NetworkId {
        &self.config.id
    }

    pub fn is_up(&self) -> bool {
        self.version().is_some() && self.walk.is_none()
    }

    pub fn is_home_of(&self, address: Address) -> bool {
        self.base_networks.contains(&address.base_network())
    }

    pub fn handle_timeout(&mut self, cx: &mut Context) {
        self.link_timeout(cx);
        while let Some(timer) = self.timers.pop_expired(cx.now) {
            match timer {
                Timer::Walk => self.release(cx, "the DAC did not answer a configuration request"),
                Timer::FirstLink => self.publish_link_alarm(cx),
                Timer::Circuits => self.review_silent_circuits(cx),
                Timer::WalkAgain => self.continue_walk(cx),
                Timer::Gate(gate) => self.guard_expired(cx, gate),
                // The next review queues the channel again.
                Timer::Rejoin(channel) => drop(self.channels.edit(&channel)),
                Timer::Queued(call) => self.found_no_gate(call),
                Timer::Errand(errand) => self.errand_found_no_gate(cx, errand),
                Timer::Wait(ticket) => self.waited_in_vain(ticket),
                Timer::Broadcast(number) => self.end_broadcast(cx, number),
                Timer::Relist => self.ask_for_channels(),
                Timer::ListsAgain(trunk) => self.ask_for_lists(trunk),
                Timer::Decision(emergency) => self.activate(emergency),
                Timer::Resend(message) => self.outbox.queue(message),
                // The next run of the jobs looks for another gate.
                Timer::Claim(_) => {}
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([self.link_deadline(), self.timers.next()])
    }

    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    pub fn settle(&mut self, cx: &mut Context) {
        if take(&mut self.changes.lists) {
            self.review_lists();
        }
        if self.is_up() && take(&mut self.changes.monitors) {
            self.review_monitors(cx);
        }
        self.review_channels(cx);
        self.run_moves(cx);
        self.run_jobs(cx);
        self.publish(cx);
    }

    /// Nothing is kept for a link that is down: recovery starts from what is wanted, not from old requests.
    fn send(&mut self, message: DcsMessage) {
        if self.connection.is_some() {
            self.transmits.push_back(Transmit::Message(message));
        }
    }

    fn dispatch(&mut self, cx: &mut Context, message: DacMessage) {
        let Some(message) = self.hold_until_gate_is_learnt(cx, message) else { return };
        match message {
            DacMessage::ConfigurationInd { query, objects } => self.configured(cx, query, objects),
            DacMessage::ConfigurationAck { cause } => self.configuration_refused(cx, cause),
            DacMessage::SortedListInd { trunk, class, entries } => self.listed(trunk, class, entries),
            DacMessage::SortedListAck { trunk, class, failure } => {
                self.retry_lists(cx, trunk, failure);
                self.delivered(trunk, class, failure);
            }
            DacMessage::ForwardState { gate, host, failure } => self.forwarded(cx, gate, host, failure),
            DacMessage::StatusConf { gate, message, failure } => self.confirmed(cx, gate, message, failure),
            DacMessage::CallReference { gate, reference, reference_type } => {
                self.referenced(cx, gate, reference, reference_type);
            }
            DacMessage::Connect { gate, reference, encrypted, priority } => {
                self.call_connected(cx, gate, reference, priority, encrypted);
            }
            DacMessage::End { gate: Some(gate), reference: Some(reference), cause, .. } => {
                self.ended(cx, gate, reference, cause)
            }
            DacMessage::End { gate: Some(gate), reference: None, cause, request } => {
                self.refused(cx, gate, cause, request.as_deref());
            }
            DacMessage::Alerting { gate, reference } => self.alerting(cx, gate, reference),
            DacMessage::IncomingSetup {
                gate,
                reference,
                caller,
                display,
                priority,
                subaddress,
                from_pabx,
            } => {
                let organisations = self.owners_of_call(&[caller], priority);
                if let Some(call) = self.incoming(cx, gate, reference, display.then_some(caller), priority) {
                    call.peer = Some(caller);
                    call.view.organisations = organisations;
                    call.view.subaddress = subaddress;
                    call.view.pabx = from_pabx;
                }
            }
            DacMessage::DefaultCallInd { gate, reference, call } => self.offered(cx, gate, reference, call),
            other => self.signalled(cx, other),
        }
    }
}
