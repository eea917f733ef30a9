//! The exchanges that the cases are made of. Each checks the order and the content of what comes back.

use std::{sync::atomic::Ordering, time::Duration};

use r6dc_r6::i3::{
    CallReference, CallType, Cause, ConfigObject, DacMessage, DcsMessage, DefaultCall, GateId, ReferenceType,
    TrunkId,
};
use r6dc_tetrapol::{Address, CallPriority, GroupCall, GroupId, OpenChannelId};
use serde_json::{Value, json};

use super::bench::{Bench, Undo};
use crate::{
    case::{Outcome, Stop, same},
    peer::Message,
};

/// How long we watch for something that must not happen, once its cause has had its other effects.
pub const QUIET: Duration = Duration::from_millis(150);
/// A fault is lifted after its case, or after this long if the run is killed.
const FAULT_SECONDS: u32 = 120;

/// Takes the oldest message that matches the pattern, and gives the value after `=>`.
macro_rules! awaited {
    ($bench:expr, $what:expr, $pattern:pat $(if $guard:expr)? $(=> $value:expr)?) => {
        $bench.link()?.expect($what, |message| match *message {
            $pattern $(if $guard)? => Some({ $($value)? }),
            _ => None,
        }).await?
    };
}
pub(super) use awaited;

/// Fails if a message that matches the pattern has come, or comes within [`QUIET`].
macro_rules! expect_none {
    ($bench:expr, $what:expr, $pattern:pat $(if $guard:expr)?) => {
        $bench.link()?
            .expect_none($what, $crate::dac::steps::QUIET, |message| matches!(*message, $pattern $(if $guard)?))
            .await
    };
}
pub(super) use expect_none;

/// A transaction of one gate.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Call {
    pub gate: GateId,
    pub reference: CallReference,
}

pub fn setup(gate: GateId, called: &[Address], priority: CallPriority) -> DcsMessage {
    DcsMessage::OutgoingSetup { gate, called: called.to_vec(), subaddress: None, priority, silent: false }
}

pub fn entry(gate: GateId, call_type: CallType, calls: &[GroupCall]) -> DcsMessage {
    DcsMessage::DefaultCallEnter { gate, call: DefaultCall { call_type, calls: calls.to_vec() } }
}

pub fn release(gate: GateId, call: GroupCall) -> DcsMessage {
    match call {
        GroupCall::OpenChannel(channel) => DcsMessage::MochRelease { gate, channel },
        GroupCall::Emergency(cell) => DcsMessage::EchRelease { gate, cell },
        GroupCall::Talkgroup(_) => DcsMessage::DefaultCallWithdrawal { gate, reference: None },
    }
}

pub fn accept_calls(gate: Option<GateId>, trunk: Option<TrunkId>, accept: bool) -> DcsMessage {
    DcsMessage::Config { gate, trunk, monitoring: None, incoming_calls: Some(accept), incoming_sms: None }
}

fn is_optional(request: &DcsMessage) -> bool {
    use DcsMessage::*;
    match request {
        OutgoingSetup { called, silent, .. } => called.len() > 1 || *silent,
        Config { monitoring, .. } => monitoring.is_some(),
        ConfigurationUpdateReq { .. } | SetManualKey { .. } | UseManualKey { .. } | ForwardReq { .. } => true,
        SortedListInd { .. } | Tone { .. } | RemoteCallClearing { .. } | RemotePttReq { .. } => true,
        Transfer { .. } | Intrusion { .. } | ModifyDefaultCall { .. } => true,
        _ => false,
    }
}

fn steers_a_transaction(message: &DacMessage) -> bool {
    use DacMessage::*;
    matches!(message, CallReference { .. } | Alerting { .. } | Connect { .. } | End { .. })
        || matches!(message, IncomingSetup { .. } | DefaultCallInd { .. })
        || matches!(message, ForwardState { .. } | StatusConf { .. })
}

/// Any transaction.
impl Bench {
    pub async fn send(&self, message: DcsMessage) -> Outcome {
        self.optional.store(is_optional(&message), Ordering::Relaxed);
        self.link()?.send(message).await
    }

    /// Skips the case when `cause` says that the DAC lacks an optional service.
    pub fn offered(&self, cause: Cause) -> Outcome {
        if cause == Cause::RequestNotSupported && self.optional.load(Ordering::Relaxed) {
            return Err(Stop::skip("the DAC does not offer this optional service"));
        }
        Ok(())
    }

    /// The gate's very next call control message must be one that `pick` accepts.
    pub async fn next<T>(
        &self,
        gate: GateId,
        what: &str,
        pick: impl Fn(&DacMessage) -> Option<T>,
    ) -> Outcome<T> {
        let of_gate =
            |it: &DacMessage| (it.gate() == Some(gate) && steers_a_transaction(it)).then(|| it.clone());
        let message = self.link()?.expect(what, of_gate).await?;
        if let DacMessage::End { cause, .. } = message {
            self.offered(cause)?;
        }
        pick(&message).ok_or_else(|| Stop::mismatch(what, message.describe()))
    }

    /// The gate's very next call control message must be exactly this one.
    pub async fn then(&self, gate: GateId, expected: DacMessage) -> Outcome {
        self.next(gate, &expected.describe(), |message| (*message == expected).then_some(())).await
    }

    /// Exactly this message must come, at any place.
    pub async fn sees(&self, expected: DacMessage) -> Outcome {
        self.link()?.expect(&expected.describe(), |message| (*message == expected).then_some(())).await
    }

    /// Sends a request that has no acknowledgement, and checks that it is not refused.
    pub async fn tell(&self, request: DcsMessage) -> Outcome {
        let what = format!("no answer to {}", request.describe());
        self.send(request).await?;
        self.sync().await?;
        let refusal = self.link()?.within(Duration::ZERO, |message| match *message {
            DacMessage::End { reference: None, cause, .. } => Some((cause, message.describe())),
            _ => None,
        });
        let Some((cause, came)) = refusal.await? else { return Ok(()) };
        self.offered(cause).and(Err(Stop::mismatch(what, came)))
    }

    async fn send_to_gate(&self, request: DcsMessage) -> Outcome<GateId> {
        let gate = request.gate().ok_or_else(|| Stop::mismatch("a request to a gate", request.describe()))?;
        self.send(request).await.map(|()| gate)
    }

    pub async fn begin(&self, request: DcsMessage) -> Outcome<Call> {
        let what = format!("DAC_CALL_REFERENCE for {}", request.describe());
        let gate = self.send_to_gate(request).await?;
        self.next(gate, &what, |message| new_reference(message).map(|reference| Call { gate, reference }))
            .await
    }

    /// Runs a transaction that leaves the gate free, and gives its cause. Only a failure may come without
    /// DAC_CALL_REFERENCE (5.8.1.4.2.2).
    pub async fn transact(&self, request: DcsMessage) -> Outcome<Cause> {
        let what = format!("DAC_CALL_REFERENCE, or DAC_END with a failure, for {}", request.describe());
        let gate = self.send_to_gate(request).await?;
        let answer = self.next(gate, &what, |message| match *message {
            DacMessage::End { cause, .. } if cause != Cause::CallOver => Some(Err(cause)),
            _ => new_reference(message).map(Ok),
        });
        match answer.await? {
            Ok(reference) => self.ended(Call { gate, reference }).await,
            Err(cause) => Ok(cause),
        }
    }

    pub async fn succeeds(&self, request: DcsMessage) -> Outcome {
        self.refused(request, &[Cause::CallOver]).await
    }

    /// The request must end with one of `causes`; with any failure, if none is given.
    pub async fn refused(&self, request: DcsMessage, causes: &[Cause]) -> Outcome {
        let asked = request.describe();
        match self.transact(request).await? {
            cause if causes.contains(&cause) || causes.is_empty() && cause != Cause::CallOver => Ok(()),
            cause => {
                let wanted =
                    if causes.is_empty() { "a failure".into() } else { format!("a cause among {causes:?}") };
                Err(Stop::mismatch(
                    format_args!("DAC_END with {wanted} for {asked}"),
                    format_args!("{cause:?}"),
                ))
            }
        }
    }

    pub async fn connected(&self, call: Call) -> Outcome<CallPriority> {
        self.next(call.gate, &format!("DAC_CONNECT for {call:?}"), |message| match *message {
            DacMessage::Connect { reference, priority, .. } if reference == call.reference => Some(priority),
            _ => None,
        })
        .await
    }

    pub async fn ended(&self, call: Call) -> Outcome<Cause> {
        self.next(call.gate, &format!("DAC_END for {call:?}"), |message| match *message {
            DacMessage::End { reference, cause, .. } if reference == Some(call.reference) => Some(cause),
            _ => None,
        })
        .await
    }

    pub async fn over(&self, call: Call) -> Outcome {
        same("DAC_END with the cause", self.ended(call).await?, Cause::CallOver)
    }

    /// R6 cannot ask for a gate's state (5.8.1.1), but a call to the gate's own address tells it harmlessly.
    pub async fn is_free(&self, gate: GateId) -> Outcome<bool> {
        let call_to_itself = setup(gate, &[self.gate(gate)?.address], CallPriority::Routine);
        Ok(self.transact(call_to_itself).await? != Cause::GateBusy)
    }

    pub async fn expect_free(&self, gate: GateId, free: bool) -> Outcome {
        let state = |free| if free { "free" } else { "busy" };
        same(&format!("gate {gate} to be"), state(self.is_free(gate).await?), state(free))
    }

    pub async fn registration(&self, gate: GateId, registered: bool) -> Outcome {
        let told = |it: &ConfigObject| matches!(it, ConfigObject::Gate(it) if (it.id, it.registered) == (gate, registered));
        let what = format!("a spontaneous DAC_CONFIGURATION_IND with gate {gate} registered: {registered}");
        awaited!(self, &what, DacMessage::ConfigurationInd { query: None, ref objects } if objects.iter().any(told));
        Ok(())
    }

    /// Resets a gate, and waits until it is back. Whether its call gets a DAC_END is left open.
    pub async fn reset(&self, gate: GateId) -> Outcome {
        self.sync().await?;
        self.link()?.drain();
        self.send(DcsMessage::AgReset { gate }).await?;
        self.registration(gate, false).await?;
        self.registration(gate, true).await?;
        self.forget(gate).await
    }

    /// Drops the call control messages of a gate that wait, where the text leaves them open.
    pub async fn forget(&self, gate: GateId) -> Outcome {
        self.sync().await?;
        let of_gate = |it: &DacMessage| (it.gate() == Some(gate) && steers_a_transaction(it)).then_some(());
        while self.link()?.within(Duration::ZERO, of_gate).await?.is_some() {}
        Ok(())
    }

    pub async fn cause_fault(&mut self, mut fault: Value) -> Outcome {
        fault["seconds"] = json!(FAULT_SECONDS);
        self.faults.push(self.sim()?.start_fault(&fault).await?);
        Ok(())
    }

    /// Changes a radio's setting until the end of the case.
    pub async fn set_radio(&mut self, radio: Address, setting: &str, value: bool) -> Outcome {
        let state = self.sim()?.get(&format!("/radios/{radio}")).await?;
        self.radio_settings.push((radio, json!({ setting: state[setting] })));
        self.sim()?.set(radio, &json!({ setting: value })).await
    }
}

fn new_reference(message: &DacMessage) -> Option<CallReference> {
    match *message {
        DacMessage::CallReference { reference, reference_type: ReferenceType::New, .. } => Some(reference),
        _ => None,
    }
}

/// Private calls.
impl Bench {
    pub async fn ringing(&self, request: DcsMessage) -> Outcome<Call> {
        let call @ Call { gate, reference } = self.begin(request).await?;
        self.then(gate, DacMessage::Alerting { gate, reference }).await?;
        Ok(call)
    }

    pub async fn call(&self, gate: GateId, called: &[Address], priority: CallPriority) -> Outcome<Call> {
        let call = self.ringing(setup(gate, called, priority)).await?;
        same("DAC_CONNECT with the priority", self.connected(call).await?, priority)?;
        Ok(call)
    }

    /// Calls the terminal gate from a gate of the pool, and lets it ring. Gives both ends, the caller first.
    pub async fn ring_terminal(&self) -> Outcome<(Call, Call)> {
        let ([gate], (terminal, address)) = (self.gates()?, self.terminal()?);
        let outgoing = self.ringing(setup(gate, &[address], CallPriority::Routine)).await?;
        Ok((outgoing, self.presented(terminal, self.gate(gate)?.address).await?))
    }

    /// A connected call between two gates, for the cases that need no radio.
    pub async fn call_terminal(&self) -> Outcome<(Call, Call)> {
        let (outgoing, incoming) = self.ring_terminal().await?;
        self.answer(incoming).await?;
        self.connected(outgoing).await?;
        Ok((outgoing, incoming))
    }

    /// The gate's next message must present a call from `caller`.
    pub async fn presented(&self, gate: GateId, caller: Address) -> Outcome<Call> {
        self.next(gate, &format!("DAC_INCOMING_SETUP from {caller} on gate {gate}"), |message| match *message
        {
            DacMessage::IncomingSetup { reference, caller: from, .. } if from == caller => {
                Some(Call { gate, reference })
            }
            _ => None,
        })
        .await
    }

    /// A call from `caller` must be presented on any gate.
    pub async fn incoming(&self, caller: Address) -> Outcome<(Call, DacMessage)> {
        let what = format!("DAC_INCOMING_SETUP from {caller}");
        let presented = self.link()?.expect(&what, |message| match *message {
            DacMessage::IncomingSetup { gate, reference, caller: from, .. } if from == caller => {
                Some((Call { gate, reference }, message.clone()))
            }
            _ => None,
        });
        presented.await
    }

    pub async fn dials(&self, radio: Address, call: Value) -> Outcome {
        self.sim()?.post(&format!("/radios/{radio}/call"), &call).await
    }

    /// The radio calls the centre, and we answer.
    pub async fn called_by(&self, radio: Address) -> Outcome<Call> {
        self.dials(radio, json!({})).await?;
        let (call, _) = self.incoming(radio).await?;
        self.answer(call).await?;
        Ok(call)
    }

    pub async fn answer(&self, call @ Call { gate, reference }: Call) -> Outcome<CallPriority> {
        self.send(DcsMessage::CallAnswer { gate, reference }).await?;
        self.connected(call).await
    }

    pub async fn hang_up(&self, call @ Call { gate, reference }: Call) -> Outcome {
        self.send(DcsMessage::Withdrawal { gate, reference }).await?;
        self.over(call).await
    }

    /// Bars incoming calls on every gate but these.
    pub async fn only_accept(&mut self, gates: &[GateId]) -> Outcome {
        let manned =
            |trunk: &TrunkId| self.found.gates.values().any(|gate| gate.trunk == *trunk && gate.registered);
        for trunk in self.found.trunks.keys().copied().filter(manned).collect::<Vec<_>>() {
            self.undo.push(Undo::Send(accept_calls(None, Some(trunk), true)));
            self.tell(accept_calls(None, Some(trunk), false)).await?;
        }
        for &gate in gates {
            self.tell(accept_calls(Some(gate), None, true)).await?;
        }
        Ok(())
    }
}

/// Group communications.
impl Bench {
    pub async fn enter(&self, gate: GateId, call_type: CallType, calls: &[GroupCall]) -> Outcome<Call> {
        self.send(entry(gate, call_type, calls)).await?;
        self.confirm(gate, call_type, calls).await
    }

    pub async fn enter_talkgroup(&self, gate: GateId, talkgroup: GroupCall) -> Outcome<Call> {
        self.enter(gate, CallType::Talkgroup, &[talkgroup]).await
    }

    /// The gate must offer this default call next. We confirm it (5.8.3.4.2).
    pub async fn confirm(&self, gate: GateId, call_type: CallType, calls: &[GroupCall]) -> Outcome<Call> {
        let wanted = DefaultCall { call_type, calls: calls.to_vec() };
        let what = format!("DAC_DEFAULT_CALL_IND with {wanted:?} on gate {gate}");
        let offer = self.next(gate, &what, |message| match message {
            DacMessage::DefaultCallInd { reference, call, .. } if *call == wanted => Some(*reference),
            _ => None,
        });
        let reference = offer.await?;
        self.send(DcsMessage::DefaultCallResp { gate, reference }).await?;
        self.connected(Call { gate, reference }).await.map(|_| Call { gate, reference })
    }

    pub async fn leave(&self, call @ Call { gate, reference }: Call) -> Outcome {
        self.send(DcsMessage::DefaultCallWithdrawal { gate, reference: Some(reference) }).await?;
        self.over(call).await?;
        self.expect_free(gate, true).await
    }

    pub async fn listed(&self, call: GroupCall, listed: bool) -> Outcome {
        let trunk = self.trunk()?;
        let what = format!(
            "DAC_SORTED_LIST_IND for trunk {trunk} {} {call}",
            if listed { "with" } else { "without" }
        );
        self.until(&what, |site| (site.lists(trunk, call) != listed).then(|| "no such list".into())).await
    }

    /// Makes the case release `call` at its end, unless somebody else had opened it.
    pub fn will_open(&mut self, call: GroupCall) -> Outcome {
        if self.found.lists(self.trunk()?, call) {
            return Err(Stop::skip(format!("the {call} is in use")));
        }
        self.undo.push(Undo::Release(call));
        Ok(())
    }

    /// Sets an open channel up, and waits until it is listed.
    pub async fn open_channel(
        &mut self,
        channel: OpenChannelId,
        priority: CallPriority,
        groups: &[GroupId],
    ) -> Outcome<GroupCall> {
        let ([gate], call) = (self.gates()?, GroupCall::OpenChannel(channel));
        self.will_open(call)?;
        match self
            .transact(DcsMessage::MochSetup { gate, channel, priority, groups: groups.to_vec() })
            .await?
        {
            Cause::UnknownNumber => {
                return Err(Stop::skip(format!("the network has no {call}: give --channels")));
            }
            cause => same("DAC_END for DCS_MOCH_SETUP with the cause", cause, Cause::CallOver)?,
        }
        self.listed(call, true).await.map(|()| call)
    }

    pub async fn open_ordinary_channel(&mut self) -> Outcome<GroupCall> {
        self.open_channel(self.options.channels.first, CallPriority::Routine, &[]).await
    }

    pub async fn close_channel(&self, call: GroupCall) -> Outcome {
        let [gate] = self.gates()?;
        self.succeeds(release(gate, call)).await?;
        self.listed(call, false).await
    }
}
