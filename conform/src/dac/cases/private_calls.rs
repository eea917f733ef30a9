//! Private calls (5.8.2).

use std::time::Duration;

use r6dc_r6::i3::{StatusContent, Tone};
use r6dc_tetrapol::SubAddress;

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.2.2" a_private_call_needs_only_the_negotiation,
    "5.8.2.3" a_call_to_a_radio_carries_speech_both_ways,
    "5.8.2.3" the_priority_and_the_subaddress_reach_the_called_party,
    "5.8.2.3" a_multiparty_call_reaches_every_radio,
    "5.8.2.3" a_multiparty_call_has_limits,
    "5.8.2.3" a_silent_call_is_answered_unasked,
    "5.8.2.3" a_tone_sounds_on_the_circuit,
    "5.8.2.4" a_call_from_a_radio_is_presented_and_answered,
    "5.8.2.4" a_hidden_caller_is_marked,
    "5.8.2.4" the_centre_refuses_a_call_by_withdrawing,
    "5.8.2.4" an_unanswered_call_is_abandoned,
    "5.8.2.4" a_caller_may_give_up_while_it_rings,
    "5.8.2.5" a_call_from_a_pabx_is_marked,
    "5.8.2.6" a_withdrawal_aborts_a_setup,
    "5.8.2.7" a_radio_that_hangs_up_ends_the_call,
    "5.8.2.7" a_multiparty_call_outlasts_one_party,
    "5.8.2.8" the_centre_releases_the_call_that_it_placed,
    "5.8.2.9" a_call_between_radios_is_cleared,
    "5.8.2.9" clearing_no_call_fails,
    "5.8.2.10" ambience_listening_makes_the_radio_transmit,
    "5.8.2.11" a_request_to_call_back_comes_as_a_status,
    "5.8.2.12" a_transfer_joins_two_radios_and_frees_the_gate,
    "5.8.2.12" a_transfer_to_an_unknown_number_fails,
    "5.8.2.13" an_intruder_hears_the_call_and_leaves_it_standing,
    "5.8.2.13" intruding_on_no_call_fails,
];

/// The longest that a network is taken to let a call ring.
const LONGEST_RINGING: Duration = Duration::from_secs(120);

fn extension() -> Option<SubAddress> {
    "4711".parse().ok()
}

async fn a_private_call_needs_only_the_negotiation(b: &mut Bench) -> Outcome {
    b.connect(r6dc_r6::i3::Version::LATEST).await?;
    b.call_terminal().await.map(drop)
}

async fn a_call_to_a_radio_carries_speech_both_ways(b: &mut Bench) -> Outcome {
    let ([radio], [gate], sim) = (b.radios()?, b.gates()?, b.sim()?);
    b.call(gate, &[radio], Routine).await?;
    sim.heard(radio).await?;
    b.talk(gate).await?;
    sim.hears(radio).await?;
    b.stop_talking(gate).await?;
    sim.talk(radio).await?;
    b.has_heard(gate).await
}

async fn the_priority_and_the_subaddress_reach_the_called_party(b: &mut Bench) -> Outcome {
    let ([gate], (terminal, address)) = (b.gates()?, b.terminal()?);
    for priority in [CallPriority::Flash, CallPriority::Emergency] {
        let request = DcsMessage::OutgoingSetup {
            gate,
            called: vec![address],
            subaddress: extension(),
            priority,
            silent: false,
        };
        let outgoing = b.ringing(request).await?;
        let incoming = presented_with(b, b.gate(gate)?.address, priority, extension(), true, false).await?;
        same("the call on", incoming.gate, terminal)?;
        b.answer(incoming).await?;
        same("DAC_CONNECT with the priority", b.connected(outgoing).await?, priority)?;
        b.hang_up(outgoing).await?;
        b.over(incoming).await?;
    }
    Ok(())
}

async fn presented_with(
    b: &Bench,
    caller: Address,
    priority: CallPriority,
    subaddress: Option<SubAddress>,
    display: bool,
    from_pabx: bool,
) -> Outcome<Call> {
    let (call @ Call { gate, reference }, came) = b.incoming(caller).await?;
    let expected =
        DacMessage::IncomingSetup { gate, reference, caller, display, subaddress, priority, from_pabx };
    if came == expected { Ok(call) } else { Err(Stop::mismatch(expected.describe(), came.describe())) }
}

async fn a_multiparty_call_reaches_every_radio(b: &mut Bench) -> Outcome {
    let (radios, [gate]) = (b.radios::<4>()?, b.gates()?);
    b.call(gate, &radios, CallPriority::Flash).await?;
    for radio in radios {
        b.sim()?.in_call(radio).await?;
    }
    Ok(())
}

async fn a_multiparty_call_has_limits(b: &mut Bench) -> Outcome {
    let ([gate], nobody) = (b.gates()?, b.nobody()?);
    let five: Vec<_> = (0..5).filter_map(|offset| Address::new(nobody.get() + offset)).collect();
    let silent = DcsMessage::OutgoingSetup {
        gate,
        called: five[..2].to_vec(),
        subaddress: None,
        priority: Routine,
        silent: true,
    };
    for request in [setup(gate, &five, Routine), setup(gate, &five[..2], CallPriority::Emergency), silent] {
        b.refused(request, &[Cause::BadParameter, Cause::ForbiddenService]).await?;
    }
    Ok(())
}

async fn a_silent_call_is_answered_unasked(b: &mut Bench) -> Outcome {
    let ([radio], [gate]) = (b.radios()?, b.gates()?);
    b.set_radio(radio, "auto_answer", false).await?;
    let request = DcsMessage::OutgoingSetup {
        gate,
        called: vec![radio],
        subaddress: None,
        priority: Routine,
        silent: true,
    };
    let call = b.begin(request).await?;
    // Nothing rings, so DAC_ALERTING may be left out.
    awaited!(b, "DAC_CONNECT", DacMessage::Connect { gate, reference, .. } if Call { gate, reference } == call);
    Ok(())
}

async fn a_tone_sounds_on_the_circuit(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    b.on_circuit(gate, "packets", |line| line.circuit.is_alive()).await?;
    let (Call { reference, .. }, _) = b.ring_terminal().await?;
    b.tell(DcsMessage::Tone { gate, reference, tone: Tone::RingBack }).await?;
    b.has_heard(gate).await
}

async fn a_call_from_a_radio_is_presented_and_answered(b: &mut Bench) -> Outcome {
    let [radio] = b.radios()?;
    b.dials(radio, json!({ "priority": "flash", "subaddress": extension() })).await?;
    let call = presented_with(b, radio, CallPriority::Flash, extension(), true, false).await?;
    same("DAC_CONNECT with the priority", b.answer(call).await?, CallPriority::Flash)?;
    b.sim()?.in_call(radio).await
}

async fn a_hidden_caller_is_marked(b: &mut Bench) -> Outcome {
    let [radio] = b.radios()?;
    b.set_radio(radio, "hidden", true).await?;
    b.dials(radio, json!({})).await?;
    let call = presented_with(b, radio, Routine, None, false, false).await?;
    b.answer(call).await?;
    b.sim()?.talk(radio).await?;
    same("the talker's display flag", b.talker(call, radio).await?, false)
}

async fn the_centre_refuses_a_call_by_withdrawing(b: &mut Bench) -> Outcome {
    let (outgoing, incoming) = b.ring_terminal().await?;
    b.hang_up(incoming).await?;
    same("for the caller the cause", b.ended(outgoing).await?, Cause::RefusedService)?;
    b.expect_free(incoming.gate, true).await
}

async fn an_unanswered_call_is_abandoned(b: &mut Bench) -> Outcome {
    let (outgoing, incoming) = b.ring_terminal().await?;
    let end = b.link()?.within(LONGEST_RINGING, |message| match *message {
        DacMessage::End { gate, cause, .. } if gate == Some(outgoing.gate) => Some(cause),
        _ => None,
    });
    same("DAC_END for the caller with", end.await?, Some(Cause::NoAnswer))?;
    b.ended(incoming).await?;
    b.expect_free(incoming.gate, true).await
}

async fn a_caller_may_give_up_while_it_rings(b: &mut Bench) -> Outcome {
    let [radio] = b.radios()?;
    b.dials(radio, json!({})).await?;
    let (call, _) = b.incoming(radio).await?;
    b.sim()?.press(radio, "hangup").await?;
    b.over(call).await
}

async fn a_call_from_a_pabx_is_marked(b: &mut Bench) -> Outcome {
    let gateway = b.radio_of("PABX")?.address;
    b.dials(gateway, json!({})).await?;
    let call = presented_with(b, gateway, Routine, None, true, true).await?;
    b.answer(call).await.map(drop)
}

async fn a_withdrawal_aborts_a_setup(b: &mut Bench) -> Outcome {
    let (outgoing, incoming) = b.ring_terminal().await?;
    b.hang_up(outgoing).await?;
    b.over(incoming).await?;
    b.expect_free(outgoing.gate, true).await
}

async fn a_radio_that_hangs_up_ends_the_call(b: &mut Bench) -> Outcome {
    let [radio] = b.radios()?;
    let call = b.called_by(radio).await?;
    b.sim()?.press(radio, "hangup").await?;
    b.over(call).await?;
    b.expect_free(call.gate, true).await
}

async fn a_multiparty_call_outlasts_one_party(b: &mut Bench) -> Outcome {
    let ([first, second], [gate], sim) = (b.radios()?, b.gates()?, b.sim()?);
    let call = b.call(gate, &[first, second], Routine).await?;
    sim.in_call(first).await?;
    sim.in_call(second).await?;
    sim.press(first, "hangup").await?;
    expect_none!(b, "no word of the party that left", DacMessage::End { .. })?;
    sim.press(second, "hangup").await?;
    b.over(call).await
}

async fn the_centre_releases_the_call_that_it_placed(b: &mut Bench) -> Outcome {
    let ([first, second], [gate], sim) = (b.radios()?, b.gates()?, b.sim()?);
    let call = b.call(gate, &[first, second], Routine).await?;
    sim.in_call(first).await?;
    sim.in_call(second).await?;
    b.hang_up(call).await?;
    sim.idle(first).await?;
    sim.idle(second).await
}

/// Gives the caller and the called radio.
async fn call_between_radios(b: &mut Bench) -> Outcome<[Address; 2]> {
    let [caller, called] = b.radios()?;
    b.dials(caller, json!({ "to": called })).await?;
    b.sim()?.in_call(caller).await.map(|()| [caller, called])
}

async fn a_call_between_radios_is_cleared(b: &mut Bench) -> Outcome {
    let ([caller, called], [gate]) = (call_between_radios(b).await?, b.gates()?);
    b.succeeds(DcsMessage::RemoteCallClearing { gate, caller }).await?;
    b.sim()?.idle(caller).await?;
    b.sim()?.idle(called).await
}

async fn clearing_no_call_fails(b: &mut Bench) -> Outcome {
    let [gate, idle] = b.gates()?;
    b.refused(DcsMessage::RemoteCallClearing { gate, caller: b.gate(idle)?.address }, &[]).await
}

async fn ambience_listening_makes_the_radio_transmit(b: &mut Bench) -> Outcome {
    let ([target], [gate]) = (b.radios()?, b.gates()?);
    let call @ Call { reference, .. } = b.call(gate, &[target], Routine).await?;
    b.sim()?.in_call(target).await?;
    b.tell(DcsMessage::RemotePttReq { gate, reference, target, seconds: 4 }).await?;
    b.talker(call, target).await?;
    b.on_circuit(gate, "RD", |line| line.receives()).await
}

async fn a_request_to_call_back_comes_as_a_status(b: &mut Bench) -> Outcome {
    let ([radio], [gate]) = (b.radios()?, b.gates()?);
    b.sim()?.press(radio, "callback").await?;
    awaited!(b, "DAC_STATUS_IND with a code", DacMessage::StatusInd { from, content: StatusContent::Code(_), .. }
        if from == Some(radio));
    b.call(gate, &[radio], Routine).await.map(drop)
}

async fn a_transfer_joins_two_radios_and_frees_the_gate(b: &mut Bench) -> Outcome {
    let [caller, to] = b.radios()?;
    let call @ Call { gate, reference } = b.called_by(caller).await?;
    b.send(DcsMessage::Transfer { gate, reference, to, subaddress: None }).await?;
    b.over(call).await?;
    b.sim()?.in_call(to).await?;
    b.sim()?.in_call(caller).await?;
    b.expect_free(gate, true).await
}

async fn a_transfer_to_an_unknown_number_fails(b: &mut Bench) -> Outcome {
    let (_, Call { gate, reference }) = b.call_terminal().await?;
    let request = DcsMessage::Transfer { gate, reference, to: b.nobody()?, subaddress: None };
    b.refused(request, &[Cause::UnknownNumber]).await
}

async fn an_intruder_hears_the_call_and_leaves_it_standing(b: &mut Bench) -> Outcome {
    let ([caller, called], [gate], sim) = (call_between_radios(b).await?, b.gates()?, b.sim()?);
    b.on_circuit(gate, "packets", |line| line.circuit.is_alive()).await?;
    let call = b.begin(DcsMessage::Intrusion { gate, caller }).await?;
    b.connected(call).await?;
    sim.talk(called).await?;
    b.has_heard(gate).await?;
    b.hang_up(call).await?;
    b.expect_free(gate, true).await?;
    sim.in_call(caller).await
}

async fn intruding_on_no_call_fails(b: &mut Bench) -> Outcome {
    let [gate, idle] = b.gates()?;
    b.refused(DcsMessage::Intrusion { gate, caller: b.gate(idle)?.address }, &[]).await
}
