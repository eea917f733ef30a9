//! What all call control shares (5.8.1).

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.1.1" chooses_a_trunk_that_carries_the_call,
    "5.8.1.1" counts_a_ringing_gate_as_busy,
    "5.8.1.2.1.1" follows_the_preemption_of_a_private_call,
    "5.8.1.2.1.1" shows_overload_signalling,
    "5.8.1.2.1.2" returns_a_preempted_terminal_gate_to_its_group,
    "5.8.1.2.2" preempts_a_gate_by_releasing_it_first,
    "5.8.1.3" lets_the_incoming_call_win_over_a_call,
    "5.8.1.3" lets_the_incoming_call_win_over_a_group,
    "5.8.1.4.1" follows_references_round_the_circle,
    "5.8.1.4.1" adopts_the_current_reference,
    "5.8.1.4.1" ignores_a_message_with_a_wrong_reference,
    "5.8.1.4.2.1" counts_a_gate_as_busy_from_connection_to_end,
    "5.8.1.4.2.2" frees_the_gate_and_tells_each_family_of_causes,
    "5.8.1.4.2.2" recovers_from_an_unanswered_request,
    "5.8.1.4.2.2" recovers_from_an_unanswered_withdrawal,
];

async fn chooses_a_trunk_that_carries_the_call(b: &mut Bench) -> Outcome {
    b.attend(&[NARROW, LINE_A, LINE_B, LINE_C]).await?;
    b.call(ENGINE).await?;
    let (_, gate) = b.join_talkgroup(NORTH).await?;
    let denied = b.heard.iter().any(|request| request.gate() == Some(NARROW));
    require!(!denied && gate != NARROW, "gate {NARROW} was asked for a group that its trunk does not hold");
    Ok(())
}

async fn counts_a_ringing_gate_as_busy(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, LINE_B]).await?;
    b.ring(LINE_A, MEDIC, Routine).await?;
    b.shows_gate(LINE_A, json!({"state": "busy"})).await?;
    same("the call on gate", b.call(ENGINE).await?.1, LINE_B)
}

async fn follows_the_preemption_of_a_private_call(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    let (first, gate) = b.call(ENGINE).await?;
    b.dac.end(gate, Cause::PriorityIncoming);
    let second = b.ring(gate, MEDIC, Flash).await?;
    b.sees(&first, json!({"state": "ended", "cause": Bench::cause(Cause::PriorityIncoming)})).await?;
    b.answer(&second, gate).await
}

async fn shows_overload_signalling(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.signal(Signalling::Overload, MEDIC, false);
    b.find("callbacks", json!({"address": MEDIC, "priority": Flash})).await.map(drop)
}

async fn returns_a_preempted_terminal_gate_to_its_group(b: &mut Bench) -> Outcome {
    b.attend(&[TERMINAL, RADIO_A]).await?;
    let (channel, gate) = b.join_talkgroup(NORTH).await?;
    let Task::Group(default) = b.dac.gate(gate).task.clone() else {
        return Err(Stop::mismatch("the gate to stay", "it left"));
    };
    if gate != TERMINAL {
        return Err(Stop::skip("the DCS did not choose the terminal gate"));
    }
    b.dac.end(gate, Cause::PriorityIncoming);
    let call = b.ring(gate, MEDIC, Flash).await?;
    b.answer(&call, gate).await?;
    b.dac.end(gate, Cause::CallOver);
    b.dac.offer(gate, default);
    b.entered(talkgroup(NORTH)).await?;
    b.shows(&channel, json!({"joined": true})).await?;
    b.expect_link_to_last().await?;
    let busy = b.dac.gates.values().filter(|gate| gate.task != Task::Free).count();
    same("the number of gates in the group", busy, 1)
}

async fn preempts_a_gate_by_releasing_it_first(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, LINE_B]).await?;
    let (_, gate) = b.join_talkgroup(NORTH).await?;
    let reference = Some(b.dac.reference(gate));
    b.call(ENGINE).await?;
    let call = b.make("calls", "calls", json!({"to": [MEDIC], "priority": Emergency})).await?;
    let first = b
        .claim(b.patience, |request| {
            matches!(request.name(), "DCS_DEFAULT_CALL_WITHDRAWAL" | "DCS_OUTGOING_SETUP")
        })
        .await?;
    same("first the request", first, Some(Request::DefaultCallWithdrawal { gate, reference }))?;
    b.sees(&call, json!({"state": "connected"})).await?;
    b.delete(&call).await?;
    b.shows_no("calls", json!({"priority": Emergency})).await
}

/// The next such request meets an incoming call on its way.
fn collide(b: &mut Bench, name: &'static str) {
    b.dac.on_gate(name, |dac, gate| {
        dac.ring(gate, MEDIC, Routine);
        dac.send(DacMessage::End {
            gate: Some(gate),
            reference: None,
            cause: Cause::GateBusy,
            request: None,
        });
    });
}

async fn answer_the_winner(b: &mut Bench, gate: GateId) -> Outcome {
    let incoming = b.find("calls", json!({"state": "ringing", "from": MEDIC})).await?;
    b.expect_no(&["DCS_WITHDRAWAL", "DCS_AG_RESET"]).await?;
    b.answer(&incoming, gate).await
}

async fn lets_the_incoming_call_win_over_a_call(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    collide(b, "DCS_OUTGOING_SETUP");
    let (outgoing, gate) = b.dial(ENGINE).await?;
    answer_the_winner(b, gate).await?;
    b.sees(&outgoing, json!({"state": "connected"})).await
}

async fn lets_the_incoming_call_win_over_a_group(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    collide(b, "DCS_DEFAULT_CALL_ENTER");
    b.join_talkgroup(NORTH).await?;
    let gate = b.until("a ringing gate", |dac| dac.gate_where(|gate| gate.task == Task::Transaction)).await?;
    answer_the_winner(b, gate).await
}

async fn follows_references_round_the_circle(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    b.dac.gate(LINE_A).reference =
        CallReference::new(CallReference::MAX.get() - 1).unwrap_or(CallReference::MAX);
    for reference in [CallReference::MAX, CallReference::MIN] {
        let (call, gate) = b.call(ENGINE).await?;
        b.delete(&call).await?;
        b.expect(Request::Withdrawal { gate, reference }).await?;
        b.expect_free(gate).await?;
    }
    Ok(())
}

async fn adopts_the_current_reference(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (call, gate) = b.call(ENGINE).await?;
    let reference = b.dac.reference(gate).next().next();
    b.dac.gate(gate).reference = reference;
    b.delete(&call).await?;
    b.expect(Request::Withdrawal { gate, reference }).await?;
    b.expect_free(gate).await
}

async fn ignores_a_message_with_a_wrong_reference(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.on_gate("DCS_OUTGOING_SETUP", |dac, gate| {
        let reference = dac.proceed(gate);
        dac.send(DacMessage::Connect {
            gate,
            reference: reference.next(),
            priority: Routine,
            encrypted: false,
        });
        dac.send(DacMessage::Alerting { gate, reference });
    });
    let (call, gate) = b.dial(ENGINE).await?;
    b.sees(&call, json!({"state": "alerting"})).await?;
    // The end of another transaction is not the end of this one.
    let reference = Some(b.dac.reference(gate).next());
    b.dac.send(DacMessage::End { gate: Some(gate), reference, cause: Cause::CallOver, request: None });
    b.dac.connect(gate, Routine);
    b.sees(&call, json!({"state": "connected"})).await
}

async fn counts_a_gate_as_busy_from_connection_to_end(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.on_gate("DCS_OUTGOING_SETUP", |dac, gate| {
        let reference = dac.proceed(gate);
        dac.send(DacMessage::Connect { gate, reference, priority: Routine, encrypted: true });
    });
    let (call, gate) = b.call(ENGINE).await?;
    b.sees(&call, json!({"encrypted": true})).await?;
    b.shows_gate(gate, json!({"state": "busy"})).await?;
    b.dac.end(gate, Cause::CallOver);
    b.expect_free(gate).await
}

async fn frees_the_gate_and_tells_each_family_of_causes(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    // The first comes from the DAC, before any reference.
    b.dac.refuse("DCS_OUTGOING_SETUP", Cause::RequestNotSupported);
    let causes =
        [Cause::RequestNotSupported, Cause::UnknownNumber, Cause::CalledTerminalBusy, Cause::NetworkFailure];
    causes[1..].iter().for_each(|&cause| b.dac.fail("DCS_OUTGOING_SETUP", cause));
    for cause in causes {
        let (call, gate) = b.dial(ENGINE).await?;
        b.sees(&call, json!({"state": "ended", "cause": Bench::cause(cause)})).await?;
        b.expect_free(gate).await?;
    }
    Ok(())
}

/// The specification leaves the length of a guard to the DCS.
fn allow_for_a_guard(b: &mut Bench) {
    b.patience *= 4;
}

async fn recovers_from_an_unanswered_request(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.ignore("DCS_DEFAULT_CALL_ENTER");
    allow_for_a_guard(b);
    let (_, joined) = b.join_talkgroup(NORTH).await?;
    for &gate in LINES.iter().filter(|&&gate| gate != joined) {
        b.expect_free(gate).await?;
    }
    Ok(())
}

async fn recovers_from_an_unanswered_withdrawal(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (call, gate) = b.call(ENGINE).await?;
    b.dac.ignore("DCS_WITHDRAWAL");
    b.delete(&call).await?;
    allow_for_a_guard(b);
    b.expect_free(gate).await
}
