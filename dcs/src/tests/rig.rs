//! A DCS with one network. The rig answers keep-alives, the walk and list requests; each test scripts the rest.

use std::{
    collections::{BTreeMap, BTreeSet},
    mem::take,
    net::{Ipv4Addr, SocketAddr},
    time::{Duration, Instant},
};

use jiff::Timestamp;
pub use r6dc_r6::i3::{DacMessage as In, DcsMessage as Out, *};
use r6dc_tetrapol::{Address, CallPriority, CoverageId, GroupCall, GroupId, OrganisationId, Talkgroup};

use crate::*;

pub const RADIO: Address = Address::new(101_510_001).unwrap();
pub const ANN: UserId = UserId(1);
pub const BOB: UserId = UserId(2);
pub const G1: GateId = GateId::new(1).unwrap();
pub const G2: GateId = GateId::new(2).unwrap();
pub const R7: CallReference = CallReference::new(7).unwrap();
pub const R8: CallReference = CallReference::new(8).unwrap();

pub fn talkgroup(group: u16) -> Talkgroup {
    Talkgroup { group: GroupId::new(group).unwrap(), coverage: CoverageId::MIN }
}

pub fn default_call(group: u16) -> DefaultCall {
    DefaultCall { call_type: CallType::Talkgroup, calls: vec![GroupCall::Talkgroup(talkgroup(group))] }
}

pub fn channel_id(group: u16) -> ChannelId {
    format!("main-tg-{group}").into()
}

pub fn list(groups: &[u16]) -> In {
    let entries = groups.iter().map(|&group| ListEntry::Talkgroup(talkgroup(group))).collect();
    In::SortedListInd { trunk: TrunkId::MIN, class: ListClass::Talkgroup, entries }
}

fn gate_object(id: GateId, registered: bool) -> ConfigObject {
    ConfigObject::Gate(GateInfo {
        id,
        trunk: TrunkId::MIN,
        address: Address::new(101_900_000 + u32::from(id.get())).unwrap(),
        registered,
        forwarded_to: None,
        circuit: (Ipv4Addr::UNSPECIFIED, 5000 + id.get()).into(),
    })
}

pub fn registration(gate: GateId, registered: bool) -> In {
    In::ConfigurationInd { query: None, objects: vec![gate_object(gate, registered)] }
}

pub fn end(gate: GateId, reference: Option<CallReference>, cause: Cause) -> In {
    In::End { gate: Some(gate), reference, cause, request: None }
}

pub fn connect(gate: GateId, reference: CallReference) -> In {
    In::Connect { gate, reference, priority: CallPriority::Routine, encrypted: true }
}

pub fn reference(gate: GateId, reference: CallReference, reference_type: ReferenceType) -> In {
    In::CallReference { gate, reference, reference_type }
}

pub fn incoming(gate: GateId, reference: CallReference) -> In {
    let priority = CallPriority::Routine;
    In::IncomingSetup {
        gate,
        reference,
        caller: RADIO,
        display: true,
        subaddress: None,
        priority,
        from_pabx: false,
    }
}

pub fn offer(gate: GateId, reference: CallReference, group: u16) -> In {
    In::DefaultCallInd { gate, reference, call: default_call(group) }
}

pub fn enter(gate: GateId, group: u16) -> Out {
    Out::DefaultCallEnter { gate, call: default_call(group) }
}

pub fn leave(gate: GateId, reference: Option<CallReference>) -> Out {
    Out::DefaultCallWithdrawal { gate, reference }
}

pub struct Rig {
    pub dcs: Dcs,
    pub now: Instant,
    pub gates: u16,
    /// Messages that the rig leaves unanswered, by name.
    pub deaf_to: &'static str,
    pub releases: usize,
    pub last_call: Option<CallView>,
    pub circuits: BTreeSet<SocketAddr>,
    pub routes: BTreeMap<ChannelId, SocketAddr>,
    pub merges: BTreeMap<ChannelId, ChannelId>,
    /// The orders about patches, forwards, intercoms, emergencies and talkers.
    pub board_orders: Vec<MediaOrder>,
    sent: Vec<Out>,
}

impl Rig {
    pub fn unconnected(gates: u16, reserve: usize) -> Self {
        let config = DcsConfig {
            networks: vec![NetworkConfig { reserve, ..NetworkConfig::new("main", "dac:1") }],
            directory: [(RADIO, "Engine 1".to_owned())].into_iter().collect(),
            circuits: None,
        };
        let now = Instant::now();
        Self {
            dcs: Dcs::new(now, Timestamp::UNIX_EPOCH, config, 0),
            now,
            gates,
            deaf_to: "",
            releases: 0,
            last_call: None,
            circuits: BTreeSet::new(),
            routes: BTreeMap::new(),
            merges: BTreeMap::new(),
            board_orders: Vec::new(),
            sent: Vec::new(),
        }
    }

    /// The link is up, and every gate free.
    pub fn ready(gates: u16, reserve: usize) -> Self {
        let mut rig = Self::unconnected(gates, reserve);
        for (request, gate) in rig.connect().into_iter().zip((1..).filter_map(GateId::new)) {
            assert_eq!(request, leave(gate, None));
            assert_eq!(rig.say(end(gate, None, Cause::CallOver)), []);
        }
        rig
    }

    /// Ann has talkgroup 101 on the first gate.
    pub fn in_group(gates: u16, reserve: usize) -> Self {
        let mut rig = Self::ready(gates, reserve);
        assert_eq!(rig.want(ANN, 101, true), [enter(G1, 101)]);
        assert_eq!(rig.say(offer(G1, R7, 101)), [Out::DefaultCallResp { gate: G1, reference: R7 }]);
        assert!(rig.routes.is_empty());
        assert_eq!(rig.say(connect(G1, R7)), []);
        rig
    }

    pub fn connect(&mut self) -> Vec<Out> {
        self.dcs.handle_connected(self.now, &"main".into(), Ipv4Addr::LOCALHOST.into());
        self.sent()
    }

    pub fn disconnect(&mut self) {
        self.dcs.handle_disconnected(self.now, &"main".into());
        assert_eq!(self.sent(), []);
    }

    pub fn say(&mut self, message: In) -> Vec<Out> {
        self.dcs.handle_message(self.now, &"main".into(), message);
        self.sent()
    }

    pub fn want(&mut self, user: UserId, group: u16, on: bool) -> Vec<Out> {
        self.dcs.want(self.now, user, &channel_id(group), on).unwrap();
        self.sent()
    }

    pub fn dial(&mut self) -> Result<CallId, Refusal> {
        self.dcs.dial(self.now, Dial { to: vec![RADIO], ..Dial::default() }).map(|call| call.id)
    }

    pub fn advance(&mut self, seconds: u64) -> Vec<Out> {
        let until = self.now + Duration::from_secs(seconds);
        while let Some(deadline) = self.dcs.poll_timeout().filter(|&deadline| deadline <= until) {
            self.now = deadline;
            self.dcs.handle_timeout(deadline);
            self.pump();
        }
        self.now = until;
        self.sent()
    }

    pub fn sent(&mut self) -> Vec<Out> {
        self.pump();
        take(&mut self.sent)
    }

    pub fn network(&self) -> NetworkView {
        self.dcs.state().networks.remove(0)
    }

    pub fn channel(&self, group: u16) -> ChannelView {
        self.dcs.state().channels.into_iter().find(|channel| channel.id == channel_id(group)).unwrap()
    }

    pub fn call(&self) -> CallView {
        self.last_call.clone().unwrap()
    }

    pub fn routed_gate(&self, channel: &ChannelId) -> Option<GateId> {
        GateId::new(self.routes.get(channel)?.port() - 5000)
    }

    fn pump(&mut self) {
        while let Some((network, transmit)) = self.dcs.poll_transmit() {
            let answer = match transmit {
                Transmit::Message(message) => self.answer(message),
                Transmit::Release { .. } => {
                    self.releases += 1;
                    None
                }
            };
            if let Some(answer) = answer {
                self.dcs.handle_message(self.now, &network, answer);
            }
        }
        while let Some(event) = self.dcs.poll_event() {
            if let Event::CallUpdated { call } = event {
                self.last_call = Some(call);
            }
        }
        while let Some(order) = self.dcs.poll_media() {
            self.obey(order);
        }
    }

    /// Holds the DCS to the promises of [`MediaOrder`].
    fn obey(&mut self, order: MediaOrder) {
        let in_use = |circuit| self.routes.values().any(|&other| other == circuit);
        assert!(match order {
            MediaOrder::OpenCircuit { circuit } =>
                circuit.ip().is_loopback() && self.circuits.insert(circuit),
            MediaOrder::CloseCircuit { circuit } => !in_use(circuit) && self.circuits.remove(&circuit),
            MediaOrder::Route { channel, circuit, .. } =>
                self.circuits.contains(&circuit)
                    && !in_use(circuit)
                    && self.routes.insert(channel, circuit).is_none(),
            MediaOrder::Unroute { channel } => self.routes.remove(&channel).is_some(),
            MediaOrder::Merge { channel, into: Some(into) } => {
                self.merges.insert(channel.clone(), into);
                !self.routes.contains_key(&channel)
            }
            MediaOrder::Merge { channel, into: None } => self.merges.remove(&channel).is_some(),
            MediaOrder::Remove { channel } => !self.routes.contains_key(&channel),
            order => {
                self.board_orders.push(order);
                true
            }
        });
    }

    fn answer(&mut self, message: Out) -> Option<In> {
        match message {
            _ if message.name() == self.deaf_to => {}
            Out::InterfaceReq { version, .. } => return Some(In::InterfaceInd { version, epoch: None }),
            Out::SortedListReq { class: ListClass::Talkgroup, .. } => return Some(list(&[101, 102, 103])),
            Out::SortedListReq { .. } => return None,
            Out::ConfigurationReq { query } => {
                return Some(In::ConfigurationInd {
                    query: Some(query),
                    objects: objects(query.class, self.gates),
                });
            }
            _ => {}
        }
        self.sent.push(message);
        None
    }
}

pub fn objects(class: ObjectClass, gates: u16) -> Vec<ConfigObject> {
    let (name, organisation) = (String::new(), DcOrganisationId::MIN);
    match class {
        ObjectClass::Organisation => {
            vec![ConfigObject::Organisation(OrganisationInfo {
                id: organisation,
                name,
                serves: OrganisationId::MIN,
            })]
        }
        ObjectClass::Trunk => vec![ConfigObject::Trunk(TrunkInfo {
            id: TrunkId::MIN,
            name,
            handler: HandlerId::MIN,
            organisation,
            kind: TrunkKind::Trunk,
            services: vec![Service::Private, Service::Talkgroup],
        })],
        ObjectClass::Gate => (1..=gates).filter_map(GateId::new).map(|id| gate_object(id, true)).collect(),
        ObjectClass::Dac | ObjectClass::Handler => Vec::new(),
    }
}
