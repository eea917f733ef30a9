//! Private calls (5.8.2).

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.2.2" takes_a_call_right_after_the_version,
    "5.8.2.3" places_individual_and_multiparty_calls,
    "5.8.2.3" sends_no_set_up_that_the_clause_forbids,
    "5.8.2.3" asks_for_a_tone_while_the_radio_rings,
    "5.8.2.4" answers_an_incoming_call,
    "5.8.2.4" refuses_an_incoming_call,
    "5.8.2.4" hides_a_caller_who_then_gives_up,
    "5.8.2.5" tells_a_call_from_a_pabx,
    "5.8.2.6" withdraws_before_the_reference_is_known,
    "5.8.2.7" takes_a_release_by_the_network_as_final,
    "5.8.2.8" releases_a_call,
    "5.8.2.9" clears_a_call_between_radios,
    "5.8.2.10" listens_on_individual_calls_only,
    "5.8.2.11" calls_back_on_request,
    "5.8.2.12" transfers_only_a_call_that_it_received,
    "5.8.2.12" keeps_a_call_whose_transfer_is_refused,
    "5.8.2.13" intrudes_and_withdraws,
    "5.8.2.13" reports_a_failed_intrusion,
];

async fn takes_a_call_right_after_the_version(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.negotiate().await?;
    let call = b.ring(LINE_B, MEDIC, Routine).await?;
    b.find("networks", json!({"link": "up"})).await?;
    b.answer(&call, LINE_B).await
}

async fn places_individual_and_multiparty_calls(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    for (called, priority, silent, subaddress) in [
        (vec![ENGINE], Routine, false, None),
        (vec![ENGINE], Emergency, true, None),
        (vec![PABX], Routine, false, "4711".parse().ok()),
        (vec![ENGINE, MEDIC, PATROL], Flash, false, None),
    ] {
        let body = json!({"to": called, "priority": priority, "silent": silent, "subaddress": subaddress});
        let call = b.make("calls", "calls", body).await?;
        let setup = |gate| Request::OutgoingSetup {
            gate,
            called: called.clone(),
            subaddress: Option::clone(&subaddress),
            priority,
            silent,
        };
        let gate = b.expect_at_a_gate(setup).await?;
        b.sees(&call, json!({"state": "connected", "priority": priority})).await?;
        b.dac.end(gate, Cause::CallOver);
        b.sees(&call, json!({"state": "ended"})).await?;
    }
    Ok(())
}

async fn sends_no_set_up_that_the_clause_forbids(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    for body in [
        json!({"to": [ENGINE, MEDIC, PATROL, PABX, gate_address(TERMINAL)]}),
        json!({"to": [ENGINE, MEDIC], "priority": Emergency}),
        json!({"to": [ENGINE, MEDIC], "silent": true}),
        json!({"to": [ENGINE, PABX], "subaddress": "4711"}),
        json!({"to": [ENGINE], "priority": Broadcast}),
    ] {
        b.is_refused(Method::POST, "calls", body, None).await?;
    }
    b.expect_no(&["DCS_OUTGOING_SETUP"]).await
}

async fn asks_for_a_tone_while_the_radio_rings(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.on_gate("DCS_OUTGOING_SETUP", |dac, gate| {
        let reference = dac.proceed(gate);
        dac.send(DacMessage::Alerting { gate, reference });
    });
    let (call, gate) = b.dial(ENGINE).await?;
    b.sees(&call, json!({"state": "alerting"})).await?;
    b.post(&format!("{call}/tone"), json!({"tone": Tone::Busy})).await?;
    b.expect(Request::Tone { gate, reference: b.dac.reference(gate), tone: Tone::Busy }).await
}

async fn answers_an_incoming_call(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let call = b.ring(LINE_B, MEDIC, Flash).await?;
    b.sees(&call, json!({"direction": "in", "from": MEDIC})).await?;
    b.expect_no(&["DCS_CALL_ANSWER"]).await?;
    b.answer(&call, LINE_B).await?;
    b.expect_no(&["DCS_CALL_ANSWER"]).await
}

async fn hang_up(b: &mut Bench, call: &str, gate: GateId) -> Outcome {
    b.delete(call).await?;
    b.expect(Request::Withdrawal { gate, reference: b.dac.reference(gate) }).await?;
    b.sees(call, json!({"state": "ended"})).await?;
    b.expect_free(gate).await
}

async fn refuses_an_incoming_call(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let call = b.ring(LINE_B, MEDIC, Routine).await?;
    hang_up(b, &call, LINE_B).await
}

async fn hides_a_caller_who_then_gives_up(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let call = b.ring(LINE_B, PATROL, Routine).await?;
    b.dac.end(LINE_B, Cause::CallOver);
    b.sees(&call, json!({"state": "ended", "from": null})).await?;
    b.expect_free(LINE_B).await
}

async fn tells_a_call_from_a_pabx(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let call = b.ring(LINE_A, PABX, Routine).await?;
    b.sees(&call, json!({"pabx": true, "subaddress": "4711"})).await?;
    b.answer(&call, LINE_A).await
}

async fn withdraws_before_the_reference_is_known(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.ignore("DCS_OUTGOING_SETUP");
    let (call, gate) = b.dial(ENGINE).await?;
    b.delete(&call).await?;
    let reference = b.dac.proceed(gate);
    b.expect(Request::Withdrawal { gate, reference }).await?;
    b.expect_free(gate).await
}

async fn takes_a_release_by_the_network_as_final(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (call, gate) = b.call(ENGINE).await?;
    b.dac.end(gate, Cause::LostStation);
    b.sees(&call, json!({"state": "ended", "cause": Bench::cause(Cause::LostStation)})).await?;
    b.expect_free(gate).await?;
    b.expect_no(&["DCS_WITHDRAWAL", "DCS_OUTGOING_SETUP"]).await
}

async fn releases_a_call(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (call, gate) = b.call(ENGINE).await?;
    hang_up(b, &call, gate).await
}

async fn clears_a_call_between_radios(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.post("clearings", json!({"caller": ENGINE})).await?;
    let gate = b.expect_at_a_gate(|gate| Request::RemoteCallClearing { gate, caller: ENGINE }).await?;
    b.expect_free(gate).await?;
    b.dac.fail("DCS_REMOTE_CALL_CLEARING", Cause::UnknownNumber);
    b.is_refused(Method::POST, "clearings", json!({"caller": MEDIC}), Some(Cause::UnknownNumber)).await
}

async fn listens_on_individual_calls_only(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (call, gate) = b.call(ENGINE).await?;
    b.post(&format!("{call}/listen"), json!({"seconds": 15})).await?;
    b.expect(Request::RemotePttReq { gate, reference: b.dac.reference(gate), target: ENGINE, seconds: 15 })
        .await?;
    let call = b.make("calls", "calls", json!({"to": [MEDIC, PATROL]})).await?;
    b.sees(&call, json!({"state": "connected"})).await?;
    b.is_refused(Method::POST, &format!("{call}/listen"), json!({"seconds": 15}), None).await?;
    b.expect_no(&["DCS_REMOTE_PTT_REQ"]).await
}

async fn calls_back_on_request(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.deliver(Some(MEDIC), StatusContent::Code(CALL_BACK));
    let request = b.find("callbacks", json!({"address": MEDIC})).await?;
    b.expect_no(&["DCS_OUTGOING_SETUP"]).await?;
    b.act(&request, "call").await?;
    let setup = |gate| Request::OutgoingSetup {
        gate,
        called: vec![MEDIC],
        subaddress: None,
        priority: Routine,
        silent: false,
    };
    b.expect_at_a_gate(setup).await.map(drop)
}

async fn transfers_only_a_call_that_it_received(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (gate, target) = (LINE_B, json!({"to": PABX, "subaddress": "12"}));
    let call = b.ring(gate, MEDIC, Routine).await?;
    b.answer(&call, gate).await?;
    b.post(&format!("{call}/transfer"), target.clone()).await?;
    b.expect(Request::Transfer {
        gate,
        reference: b.dac.reference(gate),
        to: PABX,
        subaddress: "12".parse().ok(),
    })
    .await?;
    b.sees(&call, json!({"state": "ended"})).await?;
    b.expect_free(gate).await?;
    let (placed, _) = b.call(ENGINE).await?;
    b.is_refused(Method::POST, &format!("{placed}/transfer"), target, None).await?;
    b.expect_no(&["DCS_TRANSFER"]).await
}

async fn keeps_a_call_whose_transfer_is_refused(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let call = b.ring(LINE_B, MEDIC, Routine).await?;
    b.answer(&call, LINE_B).await?;
    b.dac.refuse("DCS_TRANSFER", Cause::ForbiddenService);
    b.is_refused(
        Method::POST,
        &format!("{call}/transfer"),
        json!({"to": ENGINE}),
        Some(Cause::ForbiddenService),
    )
    .await?;
    b.sees(&call, json!({"state": "connected"})).await?;
    hang_up(b, &call, LINE_B).await
}

async fn intrudes_and_withdraws(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let call = b.make("calls", "intrusions", json!({"caller": ENGINE})).await?;
    let gate = b.expect_at_a_gate(|gate| Request::Intrusion { gate, caller: ENGINE }).await?;
    b.sees(&call, json!({"state": "connected", "intrusion": true})).await?;
    hang_up(b, &call, gate).await
}

async fn reports_a_failed_intrusion(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    b.dac.fail("DCS_INTRUSION", Cause::ForbiddenService);
    let call = b.make("calls", "intrusions", json!({"caller": ENGINE})).await?;
    b.sees(&call, json!({"state": "ended", "cause": Bench::cause(Cause::ForbiddenService)})).await?;
    b.expect_free(LINE_A).await
}
