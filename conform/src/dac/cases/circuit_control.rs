//! Circuit control (5.6).

use r6dc_r6::i3::ObjectClass;
use r6dc_tetrapol::TransmitPriority;

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.6.1" a_reset_loses_the_call_and_frees_the_gate,
    "5.6.1" a_reset_lifts_the_bar_on_incoming_calls,
    "5.6.1" the_reset_of_an_unknown_gate_is_refused,
    "5.6.2" a_monitoring_gate_reports_and_carries_no_call,
    "5.6.2" a_line_gate_cannot_monitor,
    "5.6.3" a_barred_gate_is_passed_over,
    "5.6.3" barring_an_unknown_gate_is_refused,
    "5.6.4" a_higher_priority_takes_the_floor_even_after_a_reset,
    "5.6.4" a_bad_gate_or_priority_is_refused,
    "5.6.4" a_radio_gate_has_no_priority_to_change,
    "5.6.5" manual_keying_is_reported_and_its_key_outlasts_a_reset,
    "5.6.6" forwarding_diverts_calls_and_outlasts_a_reset,
    "5.6.6" a_busy_gate_or_an_unknown_host_is_refused,
];

async fn a_reset_loses_the_call_and_frees_the_gate(b: &mut Bench) -> Outcome {
    let ([gate], [talkgroup]) = (b.gates()?, b.group_calls()?);
    b.enter_talkgroup(gate, talkgroup).await?;
    b.reset(gate).await?;
    b.expect_free(gate, true).await?;
    let (outgoing, incoming) = b.call_terminal().await?;
    b.send(DcsMessage::AgReset { gate }).await?;
    b.ended(incoming).await?;
    b.registration(outgoing.gate, true).await
}

async fn a_reset_lifts_the_bar_on_incoming_calls(b: &mut Bench) -> Outcome {
    let ([radio], [gate]) = (b.radios()?, b.gates()?);
    b.only_accept(&[]).await?;
    b.reset(gate).await?;
    same("the call on", b.called_by(radio).await?.gate, gate)
}

async fn the_reset_of_an_unknown_gate_is_refused(b: &mut Bench) -> Outcome {
    b.refused(DcsMessage::AgReset { gate: b.unknown_gate()? }, &[]).await
}

fn monitor(gate: GateId, on: bool) -> DcsMessage {
    DcsMessage::Config {
        gate: Some(gate),
        trunk: None,
        monitoring: Some(on),
        incoming_calls: None,
        incoming_sms: None,
    }
}

async fn a_monitoring_gate_reports_and_carries_no_call(b: &mut Bench) -> Outcome {
    let ([gate], [talker], [talkgroup]) = (b.radio_gates()?, b.gates()?, b.group_calls()?);
    b.inactive(talkgroup).await?;
    b.undo.push(Undo::Send(monitor(gate, false)));
    b.tell(monitor(gate, true)).await?;
    b.refused(entry(gate, CallType::Talkgroup, &[talkgroup]), &[]).await?;
    b.enter_talkgroup(talker, talkgroup).await?;
    b.talk(talker).await?;
    let monitored = b.handler(gate)?.id;
    awaited!(b, "DAC_AH_ACTIVATION_IND for the monitored handler", DacMessage::AhActivationInd { handler, call, active: true, .. }
        if (handler, call) == (monitored, talkgroup));
    b.tell(monitor(gate, false)).await?;
    b.enter_talkgroup(gate, talkgroup).await.map(drop)
}

async fn a_line_gate_cannot_monitor(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    b.undo.push(Undo::Send(monitor(gate, false)));
    b.send(monitor(gate, true)).await?;
    awaited!(b, "DAC_END with a failure", DacMessage::End { cause, .. } if cause != Cause::CallOver);
    Ok(())
}

async fn a_barred_gate_is_passed_over(b: &mut Bench) -> Outcome {
    let [radio] = b.radios()?;
    for gate in b.gates::<2>()?.into_iter().rev() {
        b.only_accept(&[gate]).await?;
        let call = b.called_by(radio).await?;
        same("the call on the one gate that is not barred,", call.gate, gate)?;
        b.hang_up(call).await?;
        b.sim()?.idle(radio).await?;
    }
    Ok(())
}

async fn barring_an_unknown_gate_is_refused(b: &mut Bench) -> Outcome {
    b.refused(accept_calls(Some(b.unknown_gate()?), None, false), &[]).await?;
    b.send(accept_calls(None, Some(b.unknown_trunk()?), false)).await?;
    awaited!(b, "DAC_END for an unknown trunk", DacMessage::End { cause, .. } if cause != Cause::CallOver);
    Ok(())
}

fn priority(gate: GateId, priority: TransmitPriority) -> DcsMessage {
    DcsMessage::PttPriorityChangeReq { gate, priority }
}

async fn a_higher_priority_takes_the_floor_even_after_a_reset(b: &mut Bench) -> Outcome {
    b.may_overwrite("a PTT priority")?;
    let ([low, high], [talkgroup]) = (b.gates()?, b.group_calls()?);
    b.undo.push(Undo::Send(priority(high, TransmitPriority::STANDARD)));
    b.tell(priority(high, TransmitPriority::MAX)).await?;
    b.reset(high).await?;
    b.enter_talkgroup(low, talkgroup).await?;
    b.enter_talkgroup(high, talkgroup).await?;
    b.talk(low).await?;
    b.hears(high).await?;
    b.talk(high).await?;
    b.on_circuit(low, "the loss of TI", |line| !line.transmits()).await
}

async fn a_bad_gate_or_priority_is_refused(b: &mut Bench) -> Outcome {
    b.refused(priority(b.unknown_gate()?, TransmitPriority::STANDARD), &[]).await?;
    let [gate] = b.gates()?;
    let [high, low] = gate.get().to_be_bytes();
    // DCS_PTT_PRIORITY_CHANGE_REQ with priority 200.
    b.link()?.send_frame(&[0x06, 1, 0, 2, high, low, 3, 0, 1, 200]).await?;
    awaited!(b, "DAC_END with BadParameter", DacMessage::End { cause: Cause::BadParameter, .. });
    Ok(())
}

async fn a_radio_gate_has_no_priority_to_change(b: &mut Bench) -> Outcome {
    let [gate] = b.radio_gates()?;
    b.refused(priority(gate, TransmitPriority::STANDARD), &[]).await
}

async fn manual_keying_is_reported_and_its_key_outlasts_a_reset(b: &mut Bench) -> Outcome {
    b.may_overwrite("a key modifier")?;
    let [gate] = b.gates()?;
    b.tell(DcsMessage::SetManualKey { gate, modifier: 0x5eed }).await?;
    b.undo.push(Undo::Send(DcsMessage::UseManualKey { gate, on: false }));
    b.reset(gate).await?;
    let (call, _) = b.call_terminal().await?;
    for on in [true, false] {
        b.send(DcsMessage::UseManualKey { gate, on }).await?;
        let told = awaited!(b, "DAC_CIPHERING_MODE", DacMessage::CipheringMode { gate, reference, manual_key, .. }
            if Call { gate, reference } == call => manual_key);
        same("DAC_CIPHERING_MODE with manual_key", told, on)?;
    }
    Ok(())
}

/// Gives the host and the failure of DAC_FORWARD_STATE.
async fn forward(
    b: &Bench,
    gate: GateId,
    host: Option<Address>,
) -> Outcome<(Option<Address>, Option<Cause>)> {
    b.send(DcsMessage::ForwardReq { gate, host }).await?;
    let state = b.next(gate, "DAC_FORWARD_STATE", |message| match *message {
        DacMessage::ForwardState { host, failure, .. } => Some((host, failure)),
        _ => None,
    });
    let (host, failure) = state.await?;
    failure.map_or(Ok(()), |cause| b.offered(cause))?;
    b.query(ObjectClass::Gate, gate.get(), ObjectClass::Gate).await?;
    same("in the configuration the host", b.gate(gate)?.forwarded_to, host)?;
    Ok((host, failure))
}

async fn forwarding_diverts_calls_and_outlasts_a_reset(b: &mut Bench) -> Outcome {
    let ([host], [caller], (gate, address)) = (b.radios()?, b.gates()?, b.terminal()?);
    b.undo.push(Undo::Send(DcsMessage::ForwardReq { gate, host: None }));
    same("host and failure", forward(b, gate, Some(host)).await?, (Some(host), None))?;
    b.reset(gate).await?;
    same("after the reset the host", b.gate(gate)?.forwarded_to, Some(host))?;
    let call = b.call(caller, &[address], Routine).await?;
    b.sim()?.in_call(host).await?;
    b.hang_up(call).await?;
    same("host and failure", forward(b, gate, None).await?, (None, None))?;
    b.call_terminal().await.map(drop)
}

async fn a_busy_gate_or_an_unknown_host_is_refused(b: &mut Bench) -> Outcome {
    let ([gate, other], [talkgroup]) = (b.gates()?, b.group_calls()?);
    b.undo.push(Undo::Send(DcsMessage::ForwardReq { gate, host: None }));
    let (host, failure) = forward(b, gate, Some(b.nobody()?)).await?;
    same("for an unknown host (host, failed)", (host, failure.is_some()), (None, true))?;
    b.enter_talkgroup(gate, talkgroup).await?;
    same(
        "host and failure",
        forward(b, gate, Some(b.gate(other)?.address)).await?,
        (None, Some(Cause::GateBusy)),
    )
}
