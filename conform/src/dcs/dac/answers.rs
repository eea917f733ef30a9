//! How the scripted DAC answers when a case says nothing else, and the rules that hold in every case.

use r6dc_r6::i3::{
    Access, CallType, Cause, ConfigObject, ConfigQuery, DacInfo, DacMessage, DcsMessage, GateId, ListClass,
    ListEntry, ObjectClass, ReferenceType, Service, Version,
};
use r6dc_tetrapol::{CallPriority, GroupCall, SystemMode};

use super::{Dac, Task, region};
use crate::{
    case::{Outcome, Stop},
    dcs::require,
};

/// The type of communication that a request for a free gate stands for.
fn service_of(request: &DcsMessage) -> Option<Service> {
    use DcsMessage as M;
    Some(match request {
        M::OutgoingSetup { .. } | M::RemoteCallClearing { .. } | M::Intrusion { .. } => Service::Private,
        M::MochSetup { .. } | M::MochRelease { .. } | M::FallbackMochEnter { .. } => Service::OpenChannel,
        M::EmergencySetupAck { .. } | M::EchSetup { .. } | M::EchRelease { .. } => Service::Emergency,
        M::StatusReq { .. } => Service::Sms,
        M::DefaultCallEnter { call, .. } => match call.calls.first() {
            Some(GroupCall::Talkgroup(_)) | None => Service::Talkgroup,
            Some(GroupCall::OpenChannel(_)) => Service::OpenChannel,
            Some(GroupCall::Emergency(_)) => Service::Emergency,
        },
        _ => return None,
    })
}

impl Dac {
    /// Fails if no DCS may send this request, whatever it has yet to hear from the DAC.
    pub fn handle(&mut self, request: &DcsMessage) -> Outcome {
        self.check(request)?;
        match self.reactions.iter().position(|(name, _)| *name == request.name()) {
            Some(index) => self.reactions.remove(index).1(self, request),
            None => self.answer(request),
        }
        Ok(())
    }

    fn check(&self, request: &DcsMessage) -> Outcome {
        let name = request.name();
        let version = match (request, self.version) {
            (DcsMessage::InterfaceReq { .. }, _) => return Ok(()),
            (_, None) => {
                return Err(Stop::Fail(format!("{name} came before the version was agreed (5.5.1)")));
            }
            (_, Some(version)) => version,
        };
        let Some(id) = request.gate() else { return Ok(()) };
        let Some(gate) = self.gates.get(&id) else {
            return Err(Stop::Fail(format!("{name} names gate {id}, which does not exist")));
        };
        let trunk = gate.info.trunk;
        if let Some(service) = service_of(request) {
            require!(!gate.monitoring, "{name} uses gate {id}, which is reserved for monitoring (5.8.1.1)");
            require!(
                self.trunks.iter().any(|info| info.id == trunk && info.services.contains(&service)),
                "{name} uses trunk {trunk}, which does not carry that type of call (5.8.1.1)"
            );
            require!(
                service != Service::Sms || version >= Version::WITH_SMS,
                "{name} came under version {version} (5.3)"
            );
        }
        let by_radio = self.handler_of(trunk).is_some_and(|handler| handler.access == Access::Radio);
        match request {
            DcsMessage::PttPriorityChangeReq { .. } => {
                require!(!by_radio, "{name} names a radio gate (5.6.4)")
            }
            DcsMessage::Config { monitoring: Some(true), .. } => {
                require!(by_radio, "{name} reserves a line gate for monitoring (5.6.2)");
            }
            _ => {}
        }
        Ok(())
    }

    pub fn answer(&mut self, request: &DcsMessage) {
        match *request {
            DcsMessage::InterfaceReq { version, .. } => {
                let version = *self.version.insert(version.min(self.highest_version));
                self.send(DacMessage::InterfaceInd { version, epoch: None });
            }
            DcsMessage::ConfigurationReq { query } => match self.objects(query) {
                Some(objects) => self.send(DacMessage::ConfigurationInd { query: Some(query), objects }),
                None => {
                    self.bad_queries.push(query);
                    self.send(DacMessage::ConfigurationAck { cause: Cause::BadParameter });
                }
            },
            DcsMessage::ConfigurationUpdateReq { trunk, ref gates } => {
                let moved =
                    self.gates.values_mut().filter(|gate| gates.contains(&gate.info.id)).map(|gate| {
                        gate.info.trunk = trunk;
                        ConfigObject::Gate(gate.info.clone())
                    });
                let objects = moved.collect();
                let query = ConfigQuery {
                    parent_class: ObjectClass::Trunk,
                    parent: trunk.get(),
                    class: ObjectClass::Gate,
                };
                self.send(DacMessage::ConfigurationInd { query: Some(query), objects });
                self.send_lists(trunk);
            }
            DcsMessage::Config { gate, trunk, monitoring, incoming_calls, incoming_sms } => {
                for each in self.gates.values_mut() {
                    if each.info.registered && (Some(each.info.id) == gate || Some(each.info.trunk) == trunk)
                    {
                        each.monitoring = monitoring.unwrap_or(each.monitoring);
                        each.incoming_calls = incoming_calls.unwrap_or(each.incoming_calls);
                        each.incoming_sms = incoming_sms.unwrap_or(each.incoming_sms);
                    }
                }
            }
            DcsMessage::SortedListReq { trunk, class } => self.send_list(trunk, class),
            DcsMessage::SortedListInd { trunk, ref groups } => {
                self.external_groups.insert(trunk, groups.clone());
                self.send(DacMessage::SortedListAck {
                    trunk: Some(trunk),
                    class: Some(ListClass::Group),
                    failure: None,
                });
            }
            _ => request.gate().into_iter().for_each(|gate| self.answer_at(gate, request)),
        }
    }

    /// `None` if the query does not follow the hierarchy (5.5.3.1).
    fn objects(&self, query: ConfigQuery) -> Option<Vec<ConfigObject>> {
        use ObjectClass as C;
        let handlers = self.handlers.iter().map(|info| {
            (vec![(C::Handler, info.id.get()), (C::Dac, 1)], ConfigObject::Handler(info.clone()))
        });
        let trunks = self.trunks.iter().map(|info| {
            let places = [(C::Trunk, info.id.get()), (C::Handler, info.handler.get()), (C::Organisation, 1)];
            (places.to_vec(), ConfigObject::Trunk(info.clone()))
        });
        let gates = self.gates.values().map(|gate| &gate.info).map(|info| {
            (vec![(C::Gate, info.id.get()), (C::Trunk, info.trunk.get())], ConfigObject::Gate(info.clone()))
        });
        let top = [
            (vec![(C::Dac, 1)], ConfigObject::Dac(DacInfo { name: "Scripted DAC".into() })),
            (vec![(C::Organisation, 1), (C::Dac, 1)], ConfigObject::Organisation(region::organisation())),
        ];
        // Each object comes with its own identity, then those of its parents.
        let all: Vec<_> = top.into_iter().chain(handlers).chain(trunks).chain(gates).collect();
        let parent = (query.parent_class, query.parent);
        let of_class = all.iter().filter(|(places, _)| places[0].0 == query.class);
        let follows = all.iter().any(|(places, _)| places[0] == parent)
            && of_class.clone().any(|(places, _)| places.iter().any(|place| place.0 == parent.0));
        follows.then(|| {
            of_class
                .filter(|(places, _)| places.contains(&parent))
                .map(|(_, object)| object.clone())
                .collect()
        })
    }

    fn answer_at(&mut self, gate: GateId, request: &DcsMessage) {
        let current = self.reference(gate);
        let busy = self.gate(gate).task != Task::Free;
        let needs_free_gate =
            service_of(request).is_some() || matches!(request, DcsMessage::ForwardReq { .. });
        let failure = match (self.gate(gate).info.registered, needs_free_gate && busy) {
            (false, _) => Some(Cause::GateDefective),
            (_, true) => Some(Cause::GateBusy),
            _ => None,
        };
        match (request, failure) {
            (&DcsMessage::StatusReq { message, .. }, _) => {
                self.send(DacMessage::StatusConf { gate, message, failure })
            }
            (&DcsMessage::ForwardReq { host, .. }, _) => {
                let info = &mut self.gate(gate).info;
                info.forwarded_to = if failure.is_none() { host } else { info.forwarded_to };
                let host = info.forwarded_to;
                self.send(DacMessage::ForwardState { gate, host, failure });
            }
            (_, Some(cause)) => self.turn_down(request, cause),
            // 5.8.2.6: a withdrawal always succeeds.
            (DcsMessage::Withdrawal { .. } | DcsMessage::DefaultCallWithdrawal { .. }, _) if !busy => {
                self.turn_down(request, Cause::CallOver);
            }
            _ if needs_free_gate => self.start(gate, request),
            _ => match request.reference() {
                Some(_) if !busy => {}
                Some(reference) if reference != current => {
                    self.send(DacMessage::CallReference {
                        gate,
                        reference: current,
                        reference_type: ReferenceType::Current,
                    });
                }
                _ => self.go_on(gate, request),
            },
        }
    }

    /// A request that finds the free gate it needs.
    fn start(&mut self, gate: GateId, request: &DcsMessage) {
        let trunk = self.gate(gate).info.trunk;
        let isolated = self.handler_of(trunk).is_some_and(|handler| handler.mode == SystemMode::Fbm32);
        if isolated != matches!(request, DcsMessage::FallbackMochEnter { .. }) {
            return self.turn_down(request, Cause::ForbiddenService);
        }
        if let DcsMessage::DefaultCallEnter { call, .. } = request {
            return match call.calls.iter().any(|&call| self.may_enter(gate, call)) {
                true => self.offer(gate, call.clone()),
                false => self.turn_down(request, Cause::AccessRightError),
            };
        }
        let reference = self.proceed_to(gate, if isolated { Task::Fallback } else { Task::Transaction });
        match *request {
            DcsMessage::OutgoingSetup { priority, .. } => {
                self.send(DacMessage::Alerting { gate, reference });
                return self.connect(gate, priority);
            }
            DcsMessage::Intrusion { .. } | DcsMessage::FallbackMochEnter { .. } => {
                return self.connect(gate, CallPriority::Routine);
            }
            _ => self.end(gate, Cause::CallOver),
        }
        match *request {
            DcsMessage::MochSetup { channel, priority: CallPriority::Crisis, .. } => {
                self.open_crisis(channel, region::gate_address(gate));
            }
            DcsMessage::MochSetup { channel, priority, ref groups, .. } => {
                self.open(channel, priority, groups)
            }
            DcsMessage::MochRelease { channel, .. } => self.close(channel),
            DcsMessage::EmergencySetupAck { address, cell, accept: true, .. } => {
                self.open_emergency(cell, address)
            }
            DcsMessage::EchSetup { cell, .. } => self.open_emergency(cell, region::gate_address(gate)),
            DcsMessage::EchRelease { cell, .. } => {
                self.emergency_cells.remove(&cell);
                self.announce(ListClass::EmergencyChannel);
            }
            _ => {}
        }
    }

    /// Access rights agree with the lists (5.7.2).
    fn may_enter(&self, gate: GateId, call: GroupCall) -> bool {
        let trunk = self.gates[&gate].info.trunk;
        let classes = [ListClass::Group, ListClass::OpenChannel, ListClass::EmergencyChannel];
        classes.into_iter().flat_map(|class| self.list(trunk, class)).any(|entry| match entry {
            ListEntry::Group(group) => call == region::talkgroup(group),
            ListEntry::OpenChannel(info) => call == GroupCall::OpenChannel(info.id),
            ListEntry::EmergencyChannel(cell) => call == GroupCall::Emergency(cell),
            ListEntry::Talkgroup(_) | ListEntry::Coverage(_) => false,
        })
    }

    /// A request within the gate's transaction, or one of circuit control.
    fn go_on(&mut self, gate: GateId, request: &DcsMessage) {
        let reference = self.reference(gate);
        match (request, self.gate(gate).task.clone()) {
            (DcsMessage::AgReset { .. }, _) => self.restart(gate),
            (&DcsMessage::UseManualKey { on, .. }, Task::Transaction | Task::Group(_)) => {
                self.send(DacMessage::CipheringMode { gate, reference, encrypted: on, manual_key: on });
            }
            (DcsMessage::CallAnswer { .. }, Task::Transaction) => {
                self.connect(gate, self.gates[&gate].priority)
            }
            (DcsMessage::DefaultCallResp { .. }, Task::Entering(call)) => {
                let priority = match call.call_type {
                    CallType::Broadcast => CallPriority::Broadcast,
                    CallType::Crisis => CallPriority::Crisis,
                    CallType::Emergency => CallPriority::Emergency,
                    _ => CallPriority::Routine,
                };
                self.gate(gate).task = Task::Group(call);
                self.connect(gate, priority);
            }
            (DcsMessage::ModifyDefaultCall { calls, .. }, Task::Group(mut call)) => {
                call.calls.clone_from(calls);
                self.gate(gate).task = Task::Group(call);
            }
            (DcsMessage::Withdrawal { .. }, Task::Transaction | Task::Fallback)
            | (DcsMessage::Transfer { .. }, Task::Transaction)
            | (DcsMessage::DefaultCallWithdrawal { .. }, Task::Entering(_) | Task::Group(_)) => {
                self.end(gate, Cause::CallOver);
            }
            (DcsMessage::DefaultCallWithdrawal { .. }, _) => self.turn_down(request, Cause::GateBusy),
            (DcsMessage::Withdrawal { .. }, _) => self.turn_down(request, Cause::ProtocolError),
            _ => {}
        }
    }

    /// 5.6.1
    pub fn restart(&mut self, id: GateId) {
        self.drop_out(id);
        let gate = self.gate(id);
        (gate.monitoring, gate.incoming_calls, gate.incoming_sms) = (false, true, true);
        self.register(id, true);
    }
}
