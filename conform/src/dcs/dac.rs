//! The scripted DAC: what its gates are doing, and what a case can make the network do.

mod answers;

use std::{
    collections::{BTreeMap, BTreeSet, VecDeque},
    net::SocketAddr,
};

use r6dc_r6::i3::{
    Access, CallReference, Cause, ConfigObject, ConfigQuery, DacMessage, DcsMessage, DefaultCall, GateId,
    GateInfo, HandlerId, HandlerInfo, ListClass, ListEntry, OpenChannelInfo, ReferenceType, Signalling,
    StatusContent, TrunkId, TrunkInfo, Version,
};
use r6dc_tetrapol::{
    Address, CallPriority, CellId, GroupCall, GroupId, OpenChannelId, SystemMode, Talkgroup,
};

use super::region::{self, COVERAGE, FLEET, LINE_HANDLER, MERGE};

/// The lists that a DAC sends unasked, in the order of figure 65.
const MONITORED: [ListClass; 3] = [ListClass::EmergencyChannel, ListClass::OpenChannel, ListClass::Talkgroup];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Task {
    Free,
    /// A private call, or any transaction that ends by itself.
    Transaction,
    /// DAC_DEFAULT_CALL_IND awaits its response.
    Entering(DefaultCall),
    Group(DefaultCall),
    Fallback,
}

#[derive(Debug)]
pub struct Gate {
    pub info: GateInfo,
    /// Of the transaction in progress, or else of the last one.
    pub reference: CallReference,
    pub task: Task,
    /// Of the private call that was last presented.
    pub priority: CallPriority,
    pub monitoring: bool,
    pub incoming_calls: bool,
    pub incoming_sms: bool,
}

/// Takes the place of the usual answer to one request.
type Reaction = Box<dyn FnOnce(&mut Dac, &DcsMessage) + Send + Sync>;

pub struct Dac {
    pub highest_version: Version,
    /// The version agreed on this connection.
    pub version: Option<Version>,
    pub handlers: Vec<HandlerInfo>,
    pub trunks: Vec<TrunkInfo>,
    pub gates: BTreeMap<GateId, Gate>,
    pub open_channels: BTreeMap<OpenChannelId, OpenChannelInfo>,
    pub emergency_cells: BTreeSet<CellId>,
    pub external_groups: BTreeMap<TrunkId, Vec<GroupId>>,
    /// Groups that no trunk holds any longer.
    pub revoked: BTreeSet<GroupId>,
    /// Configuration queries that did not follow the hierarchy.
    pub bad_queries: Vec<ConfigQuery>,
    pub outbox: VecDeque<DacMessage>,
    reactions: Vec<(&'static str, Reaction)>,
}

impl Dac {
    pub fn new(circuits: impl IntoIterator<Item = SocketAddr>) -> Self {
        let gate = |info| Gate {
            info,
            reference: CallReference::MIN,
            task: Task::Free,
            priority: CallPriority::Routine,
            monitoring: false,
            incoming_calls: true,
            incoming_sms: true,
        };
        Self {
            highest_version: Version::LATEST,
            version: None,
            handlers: region::handlers(),
            trunks: region::trunks(),
            gates: region::gates(circuits).map(|info| (info.id, gate(info))).collect(),
            open_channels: BTreeMap::new(),
            emergency_cells: BTreeSet::new(),
            external_groups: BTreeMap::new(),
            revoked: BTreeSet::new(),
            bad_queries: Vec::new(),
            outbox: VecDeque::new(),
            reactions: Vec::new(),
        }
    }

    pub fn send(&mut self, message: DacMessage) {
        self.outbox.push_back(message);
    }

    /// Meets the next request called `name` with `reaction`.
    pub fn on(
        &mut self,
        name: &'static str,
        reaction: impl FnOnce(&mut Self, &DcsMessage) + Send + Sync + 'static,
    ) {
        self.reactions.push((name, Box::new(reaction)));
    }

    /// As [`Self::on`], for a request to a gate.
    pub fn on_gate(
        &mut self,
        name: &'static str,
        reaction: impl FnOnce(&mut Self, GateId) + Send + Sync + 'static,
    ) {
        self.on(name, |dac, request| {
            if let Some(gate) = request.gate() {
                reaction(dac, gate);
            }
        });
    }

    pub fn ignore(&mut self, name: &'static str) {
        self.on(name, |_, _| {});
    }

    /// The next such request fails in the DAC or the gate, before it has a reference (5.8.1.4.2.2).
    pub fn refuse(&mut self, name: &'static str, cause: Cause) {
        self.on(name, move |dac, request| dac.turn_down(request, cause));
    }

    /// The next such request begins, and fails in the network.
    pub fn fail(&mut self, name: &'static str, cause: Cause) {
        self.on_gate(name, move |dac, gate| {
            dac.proceed(gate);
            dac.end(gate, cause);
        });
    }

    fn turn_down(&mut self, request: &DcsMessage, cause: Cause) {
        let name = Some(request.name().into());
        self.send(DacMessage::End { gate: request.gate(), reference: None, cause, request: name });
    }

    /// Requests for other gates are turned away before they come here.
    pub fn gate(&mut self, id: GateId) -> &mut Gate {
        self.gates.get_mut(&id).expect("a gate of the region")
    }

    pub fn reference(&self, gate: GateId) -> CallReference {
        self.gates[&gate].reference
    }

    pub fn is_free(&self, gate: GateId) -> bool {
        self.gates[&gate].task == Task::Free
    }

    pub fn gate_where(&self, wanted: impl Fn(&Gate) -> bool) -> Option<GateId> {
        self.gates.values().find(|gate| wanted(gate)).map(|gate| gate.info.id)
    }

    /// The gate that takes part in `call`, and in nothing else.
    pub fn gate_in(&self, call: GroupCall) -> Option<GateId> {
        self.gate_where(|gate| matches!(&gate.task, Task::Group(default) if default.calls == [call]))
    }

    fn handler_of(&self, trunk: TrunkId) -> Option<&HandlerInfo> {
        let trunk = self.trunks.iter().find(|info| info.id == trunk)?;
        self.handlers.iter().find(|handler| handler.id == trunk.handler)
    }

    pub fn list(&self, trunk: TrunkId, class: ListClass) -> Vec<ListEntry> {
        let Some(handler) = self.handler_of(trunk).filter(|handler| handler.mode != SystemMode::Fbm32) else {
            return Vec::new();
        };
        if self.gate_where(|gate| gate.info.trunk == trunk && gate.info.registered).is_none() {
            return Vec::new();
        }
        let groups = region::groups(trunk).iter().copied().filter(|group| !self.revoked.contains(group));
        match class {
            ListClass::Talkgroup => {
                groups.map(|group| ListEntry::Talkgroup(Talkgroup { group, coverage: COVERAGE })).collect()
            }
            ListClass::Group => {
                let external = self.external_groups.get(&trunk).into_iter().flatten().copied();
                groups.chain(external).map(ListEntry::Group).collect()
            }
            ListClass::Coverage => vec![ListEntry::Coverage(COVERAGE)],
            _ if trunk == region::NARROW_TRUNK => Vec::new(),
            ListClass::OpenChannel => {
                self.open_channels.values().cloned().map(ListEntry::OpenChannel).collect()
            }
            // 5.8.4.4: its own cell and the line cells.
            ListClass::EmergencyChannel => (self.emergency_cells.iter())
                .filter(|&&cell| handler.access == Access::Line || handler.cell == cell)
                .map(|&cell| ListEntry::EmergencyChannel(cell))
                .collect(),
        }
    }

    /// 5.7.5
    pub fn announce(&mut self, class: ListClass) {
        for trunk in self.trunks.iter().map(|trunk| trunk.id).collect::<Vec<_>>() {
            self.send_list(trunk, class);
        }
    }

    fn send_list(&mut self, trunk: TrunkId, class: ListClass) {
        self.send(DacMessage::SortedListInd { trunk, class, entries: self.list(trunk, class) });
    }

    /// The three lists of a trunk as they stand.
    pub fn send_lists(&mut self, trunk: TrunkId) {
        MONITORED.into_iter().for_each(|class| self.send_list(trunk, class));
    }

    /// 5.5.3.3. The gate keeps its task (6.1.3).
    pub fn register(&mut self, gate: GateId, registered: bool) {
        let info = &mut self.gate(gate).info;
        info.registered = registered;
        let objects = vec![ConfigObject::Gate(info.clone())];
        self.send(DacMessage::ConfigurationInd { query: None, objects });
    }

    /// The gate loses its call and its registration.
    pub fn drop_out(&mut self, gate: GateId) {
        self.gate(gate).task = Task::Free;
        self.register(gate, false);
    }

    /// 6.2.1
    pub fn set_mode(&mut self, id: HandlerId, mode: SystemMode) {
        let handlers = self.handlers.iter_mut().filter(|handler| handler.id == id);
        let objects = handlers.map(|handler| {
            handler.mode = mode;
            ConfigObject::Handler(handler.clone())
        });
        let objects = objects.collect();
        self.send(DacMessage::ConfigurationInd { query: None, objects });
    }

    fn begin(&mut self, id: GateId, task: Task) -> CallReference {
        let gate = self.gate(id);
        gate.task = task;
        gate.reference = gate.reference.next();
        gate.reference
    }

    /// Begins a transaction that the DCS has asked for (5.8.1.4.2).
    pub fn proceed(&mut self, gate: GateId) -> CallReference {
        self.proceed_to(gate, Task::Transaction)
    }

    fn proceed_to(&mut self, gate: GateId, task: Task) -> CallReference {
        let reference = self.begin(gate, task);
        self.send(DacMessage::CallReference { gate, reference, reference_type: ReferenceType::New });
        reference
    }

    pub fn connect(&mut self, gate: GateId, priority: CallPriority) {
        self.send(DacMessage::Connect { gate, reference: self.reference(gate), priority, encrypted: false });
    }

    pub fn end(&mut self, gate: GateId, cause: Cause) {
        self.gate(gate).task = Task::Free;
        let reference = Some(self.reference(gate));
        self.send(DacMessage::End { gate: Some(gate), reference, cause, request: None });
    }

    /// 5.8.2.4
    pub fn ring(&mut self, gate: GateId, caller: Address, priority: CallPriority) {
        let reference = self.begin(gate, Task::Transaction);
        self.gate(gate).priority = priority;
        let from_pabx = caller == region::PABX;
        let subaddress = from_pabx.then(|| "4711".parse().ok()).flatten();
        // The patrol has asked the network to hide its address.
        let display = caller != region::PATROL;
        self.send(DacMessage::IncomingSetup {
            gate,
            reference,
            caller,
            display,
            subaddress,
            priority,
            from_pabx,
        });
    }

    /// 5.8.3.4, figures 45 and 46.
    pub fn offer(&mut self, gate: GateId, call: DefaultCall) {
        let reference = self.begin(gate, Task::Entering(call.clone()));
        self.send(DacMessage::DefaultCallInd { gate, reference, call });
    }

    /// 5.10.3.1
    pub fn activate(&mut self, gate: GateId, call: GroupCall, active: bool) {
        let (reference, encrypted) = (self.reference(gate), false);
        self.send(DacMessage::AgActivationInd {
            gate,
            reference,
            call: Some(call),
            active,
            encrypted,
            failure: None,
        });
        self.send(DacMessage::AhActivationInd { handler: LINE_HANDLER, call, active, encrypted });
    }

    pub fn open(&mut self, id: OpenChannelId, priority: CallPriority, groups: &[GroupId]) {
        let groups = if groups.is_empty() { vec![region::NORTH] } else { groups.to_vec() };
        self.open_channels.insert(id, OpenChannelInfo { id, priority, groups, merging: id == MERGE });
        self.announce(ListClass::OpenChannel);
    }

    pub fn close(&mut self, id: OpenChannelId) {
        self.open_channels.remove(&id);
        self.announce(ListClass::OpenChannel);
    }

    /// 5.8.2.4, 5.8.4.2.1: from a radio in the far cell.
    pub fn signal(&mut self, signalling: Signalling, address: Address, needs_reply: bool) {
        let priority =
            if signalling == Signalling::Overload { CallPriority::Flash } else { CallPriority::Emergency };
        self.send(DacMessage::SignallingInd {
            trunk: region::POOL,
            signalling,
            address,
            cell: region::FAR_CELL,
            organisation: FLEET,
            priority,
            needs_reply,
            serial: None,
        });
    }

    /// 5.9.2
    pub fn deliver(&mut self, from: Option<Address>, content: StatusContent) {
        let (cell, priority) = (from.map(|_| region::FAR_CELL), CallPriority::Routine);
        self.send(DacMessage::StatusInd {
            trunk: region::POOL,
            from,
            cell,
            application: 0,
            content,
            priority,
            serial: None,
        });
    }

    /// 5.8.4.2.1
    pub fn open_emergency(&mut self, cell: CellId, address: Address) {
        self.send(DacMessage::EmergencyNotification { handler: LINE_HANDLER, cell, address });
        self.emergency_cells.insert(cell);
        self.announce(ListClass::EmergencyChannel);
    }

    /// 5.8.4.2.1
    pub fn open_crisis(&mut self, channel: OpenChannelId, address: Address) {
        self.send(DacMessage::CrisisNotification {
            handler: LINE_HANDLER,
            channel,
            address,
            organisation: FLEET,
        });
        self.open(channel, CallPriority::Crisis, &[]);
    }
}
