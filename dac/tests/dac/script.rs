//! The steps that many tests share.

pub use r6dc_air::terminal::{CallRequest, Command, Event as Air, OutgoingMessage, Request};
pub use r6dc_dac::{EXAMPLE, Fault};
pub use r6dc_r6::{
    i1::{Frame, PttId, PttType, Signals},
    i3::{DacMessage as Dac, DcsMessage as Dcs, *},
};
pub use r6dc_tetrapol::{CallPriority::*, *};

pub use crate::bench::*;

pub const G1: GateId = GateId::new(1).unwrap();
pub const G2: GateId = GateId::new(2).unwrap();
pub const TERMINAL: GateId = GateId::new(17).unwrap();
pub const R1: GateId = GateId::new(21).unwrap();
pub const R2: GateId = GateId::new(22).unwrap();
pub const CENTRE: Address = Address::new(101_900_000).unwrap();
pub const TERMINAL_ADDRESS: Address = Address::new(101_900_017).unwrap();
pub const CELL: CellId = CellId::new(2).unwrap();
pub const PRESS: PttId = PttId::new(1);

pub fn trunk(number: u16) -> TrunkId {
    TrunkId::new(number).unwrap()
}

pub fn address(radio: usize) -> Address {
    Address::new(RADIOS[radio]).unwrap()
}

pub fn talkgroup(group: u16) -> GroupCall {
    GroupCall::Talkgroup(Talkgroup { group: GroupId::new(group).unwrap(), coverage: CoverageId::MIN })
}

pub fn channel(number: u8) -> GroupCall {
    GroupCall::OpenChannel(OpenChannelId::new(number).unwrap())
}

pub fn enter(gate: GateId, call_type: CallType, calls: &[GroupCall]) -> Dcs {
    Dcs::DefaultCallEnter { gate, call: DefaultCall { call_type, calls: calls.to_vec() } }
}

pub fn dial(gate: GateId, radios: &[usize], priority: CallPriority) -> Dcs {
    let called = radios.iter().copied().map(address).collect();
    Dcs::OutgoingSetup { gate, called, subaddress: None, priority, silent: false }
}

pub fn set_up(gate: GateId, number: u8, priority: CallPriority, groups: &[u16]) -> Dcs {
    let groups = groups.iter().filter_map(|&group| GroupId::new(group)).collect();
    Dcs::MochSetup { gate, channel: OpenChannelId::new(number).unwrap(), priority, groups }
}

pub fn bar(gate: Option<GateId>, trunk: Option<TrunkId>) -> Dcs {
    Dcs::Config { gate, trunk, monitoring: None, incoming_calls: Some(false), incoming_sms: None }
}

pub fn monitor(gate: GateId) -> Dcs {
    Dcs::Config {
        gate: Some(gate),
        trunk: None,
        monitoring: Some(true),
        incoming_calls: None,
        incoming_sms: None,
    }
}

pub fn status(gate: GateId, to: Address) -> Dcs {
    Dcs::StatusReq {
        gate,
        message: MessageReference::MAX,
        application: 0,
        to: Recipient::Address(to),
        content: StatusContent::Code(7),
        priority: Routine,
        must_encrypt: false,
    }
}

impl Bench {
    pub fn join(&mut self, gate: GateId, call_type: CallType, calls: &[GroupCall]) -> CallReference {
        self.send(enter(gate, call_type, calls));
        self.confirm(gate)
    }

    pub fn join_talkgroup(&mut self, gate: GateId) -> CallReference {
        self.join(gate, CallType::Talkgroup, &[talkgroup(101)])
    }

    pub fn confirm(&mut self, gate: GateId) -> CallReference {
        let reference =
            expect!(self, Dac::DefaultCallInd { gate: own, reference, .. } if own == gate => reference);
        self.send(Dcs::DefaultCallResp { gate, reference });
        expect!(self, Dac::Connect { reference: connected, .. } if connected == reference);
        reference
    }

    /// The centre calls a radio, which answers.
    pub fn call_out(&mut self, gate: GateId, radio: usize) -> CallReference {
        self.send(dial(gate, &[radio], Routine));
        expect!(self, Dac::Alerting { .. });
        self.command(radio, Command::Answer);
        expect!(self, Dac::Connect { reference, .. } => reference)
    }

    pub fn ring(&mut self, radio: usize, to: Address, priority: CallPriority) {
        self.command(radio, Command::Call(CallRequest::new(vec![to], priority)));
    }

    pub fn answer(&mut self) -> (GateId, CallReference) {
        let (gate, reference) =
            expect!(self, Dac::IncomingSetup { gate, reference, .. } => (gate, reference));
        self.send(Dcs::CallAnswer { gate, reference });
        expect!(self, Dac::Connect { .. });
        (gate, reference)
    }

    /// Leaves the pool of trunk 1 as the only gates that take calls.
    pub fn bar_all_but_the_pool(&mut self) {
        self.send(bar(None, Some(trunk(2))));
        self.send(bar(None, Some(trunk(3))));
    }

    pub fn refusal(&mut self, request: Dcs) -> Cause {
        let name = request.name();
        self.send(request);
        expect!(self, Dac::End { reference: None, cause, request, .. } if request.as_deref() == Some(name) => cause)
    }

    /// Runs a transaction without speech to its end.
    pub fn errand(&mut self, request: Dcs) -> Cause {
        self.send(request);
        let given = expect!(self, Dac::CallReference { reference, reference_type: ReferenceType::New, .. } => reference);
        expect!(self, Dac::End { reference, cause, .. } if reference == Some(given) => cause)
    }

    pub fn list(&mut self, trunk: TrunkId, class: ListClass) -> Vec<ListEntry> {
        self.messages.clear();
        self.send(Dcs::SortedListReq { trunk, class });
        expect!(self, Dac::SortedListInd { entries, .. } => entries)
    }

    pub fn gate_info(&mut self, gate: GateId) -> GateInfo {
        let query =
            ConfigQuery { parent_class: ObjectClass::Gate, parent: gate.get(), class: ObjectClass::Gate };
        self.send(Dcs::ConfigurationReq { query });
        match self.messages.pop_back() {
            Some(Dac::ConfigurationInd { objects, .. }) => match &objects[..] {
                [ConfigObject::Gate(info)] => info.clone(),
                other => panic!("{other:?}"),
            },
            other => panic!("{other:?}"),
        }
    }

    pub fn press(&mut self, gate: GateId) {
        self.signal(gate, Signals::keyed(PttType::Normal, PRESS));
        self.run(200);
    }

    pub fn radio_talks(&mut self, radio: usize, call: GroupCall) {
        self.command(radio, Command::Select(call));
        self.command(radio, Command::Ptt(true));
        self.run(200);
    }

    pub fn text_centre(&mut self, radio: usize, text: &str) {
        let message = OutgoingMessage::new(Recipient::Address(CENTRE), StatusContent::Text(text.to_owned()));
        self.command(radio, Command::Request(Request::Send(message)));
    }

    pub fn raise_emergency(&mut self, radio: usize) {
        self.command(radio, Command::Request(Request::Emergency));
    }

    /// Takes the waiting messages, by name.
    pub fn names(&mut self) -> Vec<&'static str> {
        self.messages.drain(..).map(|message| message.name()).collect()
    }

    /// Takes the waiting changes of the configuration, and the lists of communications, in brief.
    pub fn changes(&mut self) -> Vec<String> {
        let brief = |message| match message {
            Dac::ConfigurationInd { query: None, objects } => match &objects[..] {
                [ConfigObject::Gate(gate)] => {
                    Some(format!("{} {}", gate.id, if gate.registered { "in" } else { "out" }))
                }
                [ConfigObject::Handler(handler)] => Some(format!("{:?}", handler.mode)),
                other => panic!("{other:?}"),
            },
            Dac::SortedListInd { class, entries, .. } if class != ListClass::Coverage => {
                Some(format!("{class:?} {}", entries.len()))
            }
            _ => None,
        };
        self.messages.drain(..).filter_map(brief).collect()
    }
}
