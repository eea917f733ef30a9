//! The procedures common to all calls (5.8.1).

use r6dc_r6::i3::{CallReference, ReferenceType, Signalling};

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.1.1" a_withdrawal_frees_a_gate_left_in_a_group,
    "5.8.1.2.1.1" an_urgent_call_preempts_a_routine_one,
    "5.8.1.2.1.1" an_equal_call_is_signalled_as_overload,
    "5.8.1.2.1.1" a_group_is_never_preempted,
    "5.8.1.2.1.1" a_gate_of_a_pool_has_no_address_of_its_own,
    "5.8.1.2.1.2" a_terminal_returns_to_its_group_after_an_urgent_call,
    "5.8.1.2.1.2" a_terminal_rejects_an_equal_call_and_yields_to_an_urgent_one,
    "5.8.1.2.2" the_centre_preempts_by_withdrawing,
    "5.8.1.3" the_incoming_call_wins_a_collision,
    "5.8.1.4.1" references_count_in_a_circle,
    "5.8.1.4.1" a_wrong_reference_is_ignored_and_corrected,
    "5.8.1.4.1" a_busy_gate_refuses_a_new_transaction,
    "5.8.1.4.2.1" a_connected_gate_stays_busy_until_it_is_withdrawn,
    "5.8.1.4.2.2" the_network_refuses_an_unknown_number,
    "5.8.1.4.2.2" an_unknown_gate_is_refused_without_a_reference,
    "5.8.1.4.2.2" a_radio_that_is_busy_or_off_gives_its_cause,
];

async fn a_withdrawal_frees_a_gate_left_in_a_group(b: &mut Bench) -> Outcome {
    let ([gate], [talkgroup]) = (b.gates()?, b.group_calls()?);
    b.enter_talkgroup(gate, talkgroup).await?;
    b.connect(r6dc_r6::i3::Version::LATEST).await?;
    b.forget(gate).await?;
    b.expect_free(gate, false).await?;
    b.send(DcsMessage::DefaultCallWithdrawal { gate, reference: None }).await?;
    b.next(gate, "DAC_END", |message| matches!(message, DacMessage::End { .. }).then_some(())).await?;
    b.expect_free(gate, true).await
}

async fn an_urgent_call_preempts_a_routine_one(b: &mut Bench) -> Outcome {
    let ([first, second], [gate]) = (b.radios()?, b.gates()?);
    b.only_accept(&[gate]).await?;
    let routine = b.called_by(first).await?;
    b.dials(second, json!({ "priority": "emergency" })).await?;
    b.ended(routine).await?;
    let urgent = b.presented(gate, second).await?;
    same("DAC_CONNECT with the priority", b.answer(urgent).await?, CallPriority::Emergency)
}

async fn overload(b: &Bench, radio: Address, priority: CallPriority) -> Outcome {
    b.dials(radio, json!({ "priority": priority })).await?;
    let told = awaited!(b, "DAC_SIGNALLING_IND for an overload", DacMessage::SignallingInd { signalling: Signalling::Overload, address, priority, .. }
        if address == radio => priority);
    same("the priority of the lost call", told, priority)?;
    expect_none!(
        b,
        "the call in progress to go on",
        DacMessage::End { .. } | DacMessage::IncomingSetup { .. }
    )
}

async fn an_equal_call_is_signalled_as_overload(b: &mut Bench) -> Outcome {
    let ([first, second], [gate]) = (b.radios()?, b.gates()?);
    b.only_accept(&[gate]).await?;
    b.called_by(first).await?;
    overload(b, second, Routine).await
}

async fn a_group_is_never_preempted(b: &mut Bench) -> Outcome {
    let ([radio], [gate], [talkgroup]) = (b.radios()?, b.gates()?, b.group_calls()?);
    b.only_accept(&[gate]).await?;
    b.enter_talkgroup(gate, talkgroup).await?;
    overload(b, radio, CallPriority::Emergency).await
}

async fn a_gate_of_a_pool_has_no_address_of_its_own(b: &mut Bench) -> Outcome {
    let [caller, called] = b.gates()?;
    b.refused(setup(caller, &[b.gate(called)?.address], Routine), &[]).await?;
    expect_none!(b, "no call on the gate", DacMessage::IncomingSetup { gate, .. } if gate == called)
}

async fn a_terminal_returns_to_its_group_after_an_urgent_call(b: &mut Bench) -> Outcome {
    let ([caller], (gate, address), [talkgroup]) = (b.gates()?, b.terminal()?, b.group_calls()?);
    let group = b.enter_talkgroup(gate, talkgroup).await?;
    b.begin(setup(caller, &[address], CallPriority::Emergency)).await?;
    b.over(group).await?;
    let call = b.presented(gate, b.gate(caller)?.address).await?;
    b.answer(call).await?;
    b.hang_up(call).await?;
    b.confirm(gate, CallType::Talkgroup, &[talkgroup]).await.map(drop)
}

async fn a_terminal_rejects_an_equal_call_and_yields_to_an_urgent_one(b: &mut Bench) -> Outcome {
    let ([_, second], (gate, address)) = (b.gates()?, b.terminal()?);
    let (_, routine) = b.call_terminal().await?;
    b.refused(setup(second, &[address], Routine), &[]).await?;
    expect_none!(
        b,
        "no overload signalling",
        DacMessage::SignallingInd { signalling: Signalling::Overload, .. }
    )?;
    b.expect_free(gate, false).await?;
    b.begin(setup(second, &[address], CallPriority::Flash)).await?;
    b.ended(routine).await?;
    b.presented(gate, b.gate(second)?.address).await.map(drop)
}

async fn the_centre_preempts_by_withdrawing(b: &mut Bench) -> Outcome {
    let ([gate], [old, new]) = (b.gates()?, b.group_calls()?);
    let call = b.enter_talkgroup(gate, old).await?;
    b.send(DcsMessage::DefaultCallWithdrawal { gate, reference: Some(call.reference) }).await?;
    b.over(call).await?;
    b.enter_talkgroup(gate, new).await.map(drop)
}

async fn the_incoming_call_wins_a_collision(b: &mut Bench) -> Outcome {
    let (_, incoming @ Call { gate, .. }) = b.ring_terminal().await?;
    // To the DAC, this is a request that crossed DAC_INCOMING_SETUP on the wire.
    b.send(setup(gate, &[b.nobody()?], CallPriority::Emergency)).await?;
    busy(b, gate).await?;
    b.answer(incoming).await.map(drop)
}

async fn busy(b: &Bench, gate: GateId) -> Outcome {
    b.next(gate, "DAC_END with GateBusy and no reference", |message| {
        matches!(message, DacMessage::End { reference: None, cause: Cause::GateBusy, .. }).then_some(())
    })
    .await
}

async fn references_count_in_a_circle(b: &mut Bench) -> Outcome {
    let ([gate], [talkgroup], mut last) = (b.gates()?, b.group_calls()?, None::<CallReference>);
    for _ in 0..=CallReference::MAX.get() {
        let call = b.enter_talkgroup(gate, talkgroup).await?;
        last.map_or(Ok(()), |last| same("the next reference,", call.reference, last.next()))?;
        b.send(DcsMessage::DefaultCallWithdrawal { gate, reference: Some(call.reference) }).await?;
        b.over(call).await?;
        last = Some(call.reference);
    }
    Ok(())
}

async fn a_wrong_reference_is_ignored_and_corrected(b: &mut Bench) -> Outcome {
    let ([gate], [talkgroup]) = (b.gates()?, b.group_calls()?);
    let call @ Call { reference, .. } = b.enter_talkgroup(gate, talkgroup).await?;
    b.send(DcsMessage::DefaultCallWithdrawal { gate, reference: Some(reference.next()) }).await?;
    b.then(gate, DacMessage::CallReference { gate, reference, reference_type: ReferenceType::Current })
        .await?;
    b.leave(call).await
}

async fn a_busy_gate_refuses_a_new_transaction(b: &mut Bench) -> Outcome {
    let ([gate], [talkgroup]) = (b.gates()?, b.group_calls()?);
    let call = b.enter_talkgroup(gate, talkgroup).await?;
    b.send(setup(gate, &[b.nobody()?], Routine)).await?;
    busy(b, gate).await?;
    b.leave(call).await
}

async fn a_connected_gate_stays_busy_until_it_is_withdrawn(b: &mut Bench) -> Outcome {
    let (call, _) = b.call_terminal().await?;
    b.expect_free(call.gate, false).await?;
    b.hang_up(call).await?;
    b.expect_free(call.gate, true).await
}

async fn the_network_refuses_an_unknown_number(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    b.refused(setup(gate, &[b.nobody()?], Routine), &[Cause::UnknownNumber]).await?;
    b.expect_free(gate, true).await
}

async fn an_unknown_gate_is_refused_without_a_reference(b: &mut Bench) -> Outcome {
    let gate = b.unknown_gate()?;
    b.send(setup(gate, &[b.nobody()?], Routine)).await?;
    b.next(gate, "DAC_END with a failure and no reference", |message| {
        matches!(*message, DacMessage::End { reference: None, cause, .. } if cause != Cause::CallOver)
            .then_some(())
    })
    .await
}

async fn a_radio_that_is_busy_or_off_gives_its_cause(b: &mut Bench) -> Outcome {
    let ([busy, off], [first, second]) = (b.radios()?, b.gates()?);
    b.call(first, &[busy], Routine).await?;
    b.refused(setup(second, &[busy], Routine), &[Cause::CalledTerminalBusy, Cause::NotifiedCall]).await?;
    b.set_radio(off, "power", false).await?;
    // The first call may overtake the radio's farewell, and then fails with another cause.
    b.refused(setup(second, &[off], Routine), &[]).await?;
    b.refused(setup(second, &[off], Routine), &[Cause::NotRegistered]).await
}
