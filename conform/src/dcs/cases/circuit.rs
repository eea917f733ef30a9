//! Circuit control (5.6).

use r6dc_tetrapol::TransmitPriority;

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.6.1" resets_a_gate_and_counts_its_call_as_lost,
    "5.6.1" resets_a_gate_after_a_protocol_error,
    "5.6.2" keeps_calls_off_a_monitoring_gate,
    "5.6.2" replaces_a_monitoring_gate_that_fails,
    "5.6.3" bars_a_gate_again_after_its_reset,
    "5.6.4" sets_the_priority_of_line_gates_only,
    "5.6.5" sets_a_manual_key_and_then_uses_it,
    "5.6.6" forwards_a_gate_and_cancels,
    "5.6.6" reports_a_refused_forwarding,
];

async fn resets_a_gate_and_counts_its_call_as_lost(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (call, gate) = b.call(ENGINE).await?;
    b.act(&b.path_of("gates", gate), "reset").await?;
    b.expect(Request::AgReset { gate }).await?;
    b.sees(&call, json!({"state": "ended"})).await?;
    b.expect_free(gate).await
}

async fn resets_a_gate_after_a_protocol_error(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (_, gate) = b.call(ENGINE).await?;
    b.dac.end(gate, Cause::ProtocolError);
    b.expect(Request::AgReset { gate }).await?;
    b.expect_free(gate).await
}

/// The monitoring gate of the radio handler: the DCS's own choice, or else the dispatcher's.
async fn reserve(b: &mut Bench) -> Outcome<GateId> {
    b.attend(RADIOS).await?;
    b.expect_link_to_last().await?;
    if b.dac.gate_where(|gate| gate.monitoring).is_none() {
        b.patch(&b.path_of("gates", RADIO_A), json!({"monitoring": true})).await?;
    }
    let gate = b.until("DCS_CONFIG with monitoring", |dac| dac.gate_where(|gate| gate.monitoring)).await?;
    b.shows_gate(gate, json!({"state": "monitoring"})).await.map(|()| gate)
}

/// The scripted DAC fails any case in which such a gate is used.
async fn keeps_calls_off_a_monitoring_gate(b: &mut Bench) -> Outcome {
    reserve(b).await?;
    b.call(ENGINE).await?;
    b.call(MEDIC).await?;
    b.is_refused(Method::POST, "calls", json!({"to": [PATROL]}), None).await
}

async fn replaces_a_monitoring_gate_that_fails(b: &mut Bench) -> Outcome {
    let failed = reserve(b).await?;
    b.dac.drop_out(failed);
    let other = |gate: &Gate| gate.monitoring && gate.info.id != failed;
    b.until("DCS_CONFIG with monitoring for another gate", |dac| dac.gate_where(other)).await.map(drop)
}

async fn bars_a_gate_again_after_its_reset(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let path = b.path_of("gates", LINE_B);
    b.patch(&path, json!({"incoming_calls": false})).await?;
    for _ in 0..2 {
        let barred =
            b.until("DCS_CONFIG that bars calls", |dac| dac.gate_where(|gate| !gate.incoming_calls)).await?;
        same("the barred gate", barred, LINE_B)?;
        b.dac.restart(LINE_B);
    }
    b.until("DCS_CONFIG that bars calls", |dac| dac.gate_where(|gate| !gate.incoming_calls)).await?;
    b.patch(&path, json!({"incoming_calls": true})).await?;
    b.until("DCS_CONFIG that allows calls", |dac| dac.gates[&LINE_B].incoming_calls.then_some(())).await
}

async fn sets_the_priority_of_line_gates_only(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, RADIO_A]).await?;
    for priority in [TransmitPriority::MAX, TransmitPriority::STANDARD] {
        b.patch(&b.path_of("gates", LINE_A), json!({"ptt_priority": priority})).await?;
        b.expect(Request::PttPriorityChangeReq { gate: LINE_A, priority }).await?;
    }
    b.is_refused(Method::PATCH, &b.path_of("gates", RADIO_A), json!({"ptt_priority": 9}), None).await
}

async fn sets_a_manual_key_and_then_uses_it(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, gate) = b.join_talkgroup(NORTH).await?;
    let path = format!("{channel}/manual-key");
    b.heard.clear();
    b.command(Method::PUT, &path, json!({"modifier": 4242})).await?;
    b.shows(&channel, json!({"encrypted": true})).await?;
    b.heard.retain(|request| request.gate() == Some(gate));
    let wanted = [Request::SetManualKey { gate, modifier: 4242 }, Request::UseManualKey { gate, on: true }];
    same("the requests", &b.heard[..], &wanted)?;
    b.command(Method::PUT, &path, json!({"modifier": null})).await?;
    b.expect(Request::UseManualKey { gate, on: false }).await?;
    b.shows(&channel, json!({"encrypted": false})).await
}

async fn forwards_a_gate_and_cancels(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, TERMINAL]).await?;
    for host in [Some(ENGINE), None] {
        b.patch(&b.path_of("gates", TERMINAL), json!({"forward_to": host})).await?;
        b.expect(Request::ForwardReq { gate: TERMINAL, host }).await?;
        b.shows_gate(TERMINAL, json!({"forward_to": host, "state": "free"})).await?;
    }
    Ok(())
}

async fn reports_a_refused_forwarding(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, TERMINAL]).await?;
    let failure = Some(Cause::UnknownNumber);
    b.dac.on_gate("DCS_FORWARD_REQ", move |dac, gate| {
        dac.send(DacMessage::ForwardState { gate, host: None, failure })
    });
    b.is_refused(Method::PATCH, &b.path_of("gates", TERMINAL), json!({"forward_to": ENGINE}), failure)
        .await?;
    b.shows_gate(TERMINAL, json!({"forward_to": null, "state": "free"})).await
}
