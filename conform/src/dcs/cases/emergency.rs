//! Emergencies (5.8.4).

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.4.2.1" follows_an_automatic_emergency,
    "5.8.4.2.1" follows_an_automatic_crisis,
    "5.8.4.2.1" accepts_an_emergency,
    "5.8.4.2.1" refuses_an_emergency,
    "5.8.4.2.1" keeps_an_emergency_whose_acceptance_fails,
    "5.8.4.2.1" follows_an_emergency_that_opens_unanswered,
    "5.8.4.2.1" shows_every_radio_that_is_notified,
    "5.8.4.2.1" accepts_an_emergency_with_every_gate_busy,
    "5.8.4.2.2" opens_an_emergency_channel_and_a_crisis_channel,
    "5.8.4.2.2" reports_a_forbidden_emergency_channel,
    "5.8.4.3" releases_an_emergency_channel,
    "5.8.4.3" releases_an_emergency_channel_with_its_only_gate,
    "5.8.4.4" enters_from_a_gate_that_covers_the_cell,
    "5.8.4.4" enters_with_every_gate_in_a_private_call,
    "5.8.4.5" withdraws_when_the_emergency_channel_closes,
];

const CHANNEL: GroupCall = GroupCall::Emergency(FAR_CELL);

/// The engine's emergency opens its channel. Gives the emergency's path.
async fn raise(b: &mut Bench) -> Outcome<String> {
    b.dac.signal(Signalling::EmergencyChannel, ENGINE, false);
    b.dac.open_emergency(FAR_CELL, ENGINE);
    b.find("emergencies", json!({"address": ENGINE, "cell": FAR_CELL, "state": "active"})).await
}

/// The engine's emergency waits for a dispatcher.
async fn ask(b: &mut Bench) -> Outcome<String> {
    b.dac.signal(Signalling::EmergencyChannel, ENGINE, true);
    b.find("emergencies", json!({"address": ENGINE, "state": "pending", "needs_reply": true})).await
}

async fn decide(b: &mut Bench, emergency: &str, accept: bool) -> Outcome<GateId> {
    b.act(emergency, if accept { "accept" } else { "refuse" }).await?;
    b.expect_at_a_gate(|gate| Request::EmergencySetupAck {
        gate,
        address: ENGINE,
        cell: FAR_CELL,
        organisation: FLEET,
        accept,
    })
    .await
}

async fn expect_entry(b: &mut Bench, call: GroupCall, call_type: CallType) -> Outcome<GateId> {
    let gate = b.entered(call).await?;
    same("the entry", &b.dac.gate(gate).task, &Task::Group(DefaultCall { call_type, calls: vec![call] }))?;
    Ok(gate)
}

async fn follows_an_automatic_emergency(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    raise(b).await?;
    expect_entry(b, CHANNEL, CallType::Emergency).await?;
    b.expect_no(&["DCS_EMERGENCY_SETUP_ACK", "DCS_ECH_SETUP"]).await
}

async fn follows_an_automatic_crisis(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.signal(Signalling::CrisisChannel, ENGINE, false);
    b.dac.open_crisis(CRISIS, ENGINE);
    b.find("emergencies", json!({"address": ENGINE, "kind": "crisis", "state": "active"})).await?;
    expect_entry(b, GroupCall::OpenChannel(CRISIS), CallType::Crisis).await?;
    b.expect_no(&["DCS_EMERGENCY_SETUP_ACK", "DCS_MOCH_SETUP"]).await
}

async fn accepts_an_emergency(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let emergency = ask(b).await?;
    b.expect_no(&["DCS_EMERGENCY_SETUP_ACK"]).await?;
    decide(b, &emergency, true).await?;
    b.entered(CHANNEL).await?;
    b.shows(&emergency, json!({"state": "active"})).await?;
    b.expect_no(&["DCS_EMERGENCY_SETUP_ACK", "DCS_ECH_SETUP"]).await
}

async fn refuses_an_emergency(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let emergency = ask(b).await?;
    let gate = decide(b, &emergency, false).await?;
    b.shows_no("emergencies", json!({"address": ENGINE})).await?;
    b.expect_free(gate).await
}

async fn keeps_an_emergency_whose_acceptance_fails(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let emergency = ask(b).await?;
    b.dac.fail("DCS_EMERGENCY_SETUP_ACK", Cause::NetworkFailure);
    b.is_refused(Method::POST, &format!("{emergency}/accept"), Value::Null, Some(Cause::NetworkFailure))
        .await?;
    b.shows(&emergency, json!({"address": ENGINE})).await
}

async fn follows_an_emergency_that_opens_unanswered(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let emergency = ask(b).await?;
    b.dac.open_emergency(FAR_CELL, ENGINE);
    b.shows(&emergency, json!({"state": "active"})).await?;
    b.entered(CHANNEL).await.map(drop)
}

async fn shows_every_radio_that_is_notified(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    raise(b).await?;
    b.dac.open_emergency(FAR_CELL, MEDIC);
    b.dac.signal(Signalling::EmergencyOnly, PATROL, false);
    for address in [PATROL, MEDIC, ENGINE] {
        b.find("emergencies", json!({"address": address})).await?;
    }
    Ok(())
}

async fn accepts_an_emergency_with_every_gate_busy(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, LINE_B]).await?;
    b.join_talkgroup(NORTH).await?;
    let (call, _) = b.call(MEDIC).await?;
    let emergency = ask(b).await?;
    decide(b, &emergency, true).await?;
    b.entered(CHANNEL).await?;
    b.sees(&call, json!({"state": "connected"})).await
}

async fn opens_an_emergency_channel_and_a_crisis_channel(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.post("emergency-channels", json!({"cell": FAR_CELL})).await?;
    b.expect_at_a_gate(|gate| Request::EchSetup { gate, cell: FAR_CELL }).await?;
    b.channel(CHANNEL).await?;
    b.post("open-channels", json!({"number": CRISIS, "kind": "crisis"})).await?;
    b.expect_at_a_gate(|gate| Request::MochSetup {
        gate,
        channel: CRISIS,
        priority: Crisis,
        groups: Vec::new(),
    })
    .await
    .map(drop)
}

async fn reports_a_forbidden_emergency_channel(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    b.dac.refuse("DCS_ECH_SETUP", Cause::ForbiddenService);
    b.is_refused(
        Method::POST,
        "emergency-channels",
        json!({"cell": FAR_CELL}),
        Some(Cause::ForbiddenService),
    )
    .await?;
    b.expect_free(LINE_A).await
}

async fn clear(b: &mut Bench, gates: &[GateId]) -> Outcome {
    b.attend(gates).await?;
    let emergency = raise(b).await?;
    let gate = b.entered(CHANNEL).await?;
    b.act(&emergency, "clear").await?;
    b.expect_at_a_gate(|gate| Request::EchRelease { gate, cell: FAR_CELL }).await?;
    b.until("the channel to be released", |dac| dac.emergency_cells.is_empty().then_some(())).await?;
    b.expect_free(gate).await
}

async fn releases_an_emergency_channel(b: &mut Bench) -> Outcome {
    clear(b, LINES).await
}

async fn releases_an_emergency_channel_with_its_only_gate(b: &mut Bench) -> Outcome {
    clear(b, &[LINE_A]).await
}

async fn enters_from_a_gate_that_covers_the_cell(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, RADIO_A]).await?;
    // The free gate is in another cell, so the busy one must do.
    b.ring(LINE_A, MEDIC, Routine).await?;
    raise(b).await?;
    b.entered(CHANNEL).await?;
    b.expect_at_a_gate(|_| Request::DefaultCallEnter {
        gate: LINE_A,
        call: DefaultCall { call_type: CallType::Emergency, calls: vec![CHANNEL] },
    })
    .await
    .map(drop)
}

async fn enters_with_every_gate_in_a_private_call(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    let (call, _) = b.call(MEDIC).await?;
    raise(b).await?;
    b.entered(CHANNEL).await?;
    b.sees(&call, json!({"state": "ended"})).await
}

async fn withdraws_when_the_emergency_channel_closes(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    raise(b).await?;
    let gate = b.entered(CHANNEL).await?;
    b.dac.emergency_cells.clear();
    b.dac.announce(ListClass::EmergencyChannel);
    b.expect_free(gate).await
}
