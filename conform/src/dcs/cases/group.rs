//! Open channels, talkgroups, merging, and the signalling of their traffic (5.8.3, 5.8.5, 5.8.6, 5.10).

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.3.2" sets_up_an_open_channel,
    "5.8.3.2" reports_a_failed_set_up,
    "5.8.3.3" releases_an_open_channel_from_a_free_gate,
    "5.8.3.3.3" releases_its_broadcast_after_the_first_activation,
    "5.8.3.3.3" leaves_the_broadcast_of_another_centre,
    "5.8.3.4" enters_each_kind_of_open_channel,
    "5.8.3.4" confirms_its_group_after_a_key_delivery,
    "5.8.3.4" answers_the_offer_of_an_unwanted_group,
    "5.8.3.5" withdraws_from_a_channel_that_is_released,
    "5.8.5.2" enters_a_talkgroup,
    "5.8.5.2" reports_a_refused_entry,
    "5.8.5.3" withdraws_from_a_talkgroup,
    "5.8.6.1" moves_its_gate_to_a_merge_and_back,
    "5.8.6.2" merges_talkgroups,
    "5.8.6.3" releases_a_merge,
    "5.10.3" shows_activations_and_talkers,
    "5.10.3.3" ends_a_reception_with_its_call,
    "5.10.4" shows_its_own_transmission_and_a_failed_activation,
];

async fn sets_up_an_open_channel(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.post("open-channels", json!({"number": INCIDENT, "groups": [NORTH, SOUTH]})).await?;
    let setup =
        |gate| Request::MochSetup { gate, channel: INCIDENT, priority: Routine, groups: vec![NORTH, SOUTH] };
    let gate = b.expect_at_a_gate(setup).await?;
    b.channel(GroupCall::OpenChannel(INCIDENT)).await?;
    b.expect_free(gate).await
}

async fn reports_a_failed_set_up(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    b.dac.fail("DCS_MOCH_SETUP", Cause::MaximumGroupsExceeded);
    b.is_refused(
        Method::POST,
        "open-channels",
        json!({"number": INCIDENT}),
        Some(Cause::MaximumGroupsExceeded),
    )
    .await?;
    b.expect_free(LINE_A).await
}

async fn releases_an_open_channel_from_a_free_gate(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.open(INCIDENT, Routine, &[]);
    let (channel, _) = b.join(GroupCall::OpenChannel(INCIDENT)).await?;
    b.delete(&channel).await?;
    b.expect_at_a_gate(|gate| Request::MochRelease { gate, channel: INCIDENT }).await?;
    b.shows_no("channels", json!({"number": INCIDENT, "available": true})).await
}

async fn releases_its_broadcast_after_the_first_activation(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.post("open-channels", json!({"number": ALL_CALL, "kind": "broadcast"})).await?;
    b.expect_at_a_gate(|gate| Request::MochSetup {
        gate,
        channel: ALL_CALL,
        priority: Broadcast,
        groups: Vec::new(),
    })
    .await?;
    let call = GroupCall::OpenChannel(ALL_CALL);
    let (_, gate) = b.join(call).await?;
    b.dac.activate(gate, call, true);
    b.expect_no(&["DCS_MOCH_RELEASE"]).await?;
    b.dac.activate(gate, call, false);
    b.expect_at_a_gate(|gate| Request::MochRelease { gate, channel: ALL_CALL }).await?;
    b.expect_free(gate).await
}

async fn leaves_the_broadcast_of_another_centre(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.open(ALL_CALL, Broadcast, &[]);
    let call = GroupCall::OpenChannel(ALL_CALL);
    let (channel, gate) = b.join(call).await?;
    for active in [true, false] {
        b.dac.activate(gate, call, active);
        b.shows(&channel, json!({"active": active})).await?;
    }
    b.expect_no(&["DCS_MOCH_RELEASE"]).await
}

/// Enters `call` with the right type, and leaves it with the right reference.
async fn enter_and_leave(b: &mut Bench, call: GroupCall, call_type: CallType) -> Outcome {
    let (channel, gate) = b.join(call).await?;
    let reference = b.dac.reference(gate);
    b.expect(Request::DefaultCallEnter { gate, call: DefaultCall { call_type, calls: vec![call] } }).await?;
    b.expect(Request::DefaultCallResp { gate, reference }).await?;
    b.monitor(&channel, false).await?;
    b.expect(Request::DefaultCallWithdrawal { gate, reference: Some(reference) }).await?;
    b.expect_free(gate).await
}

async fn enters_each_kind_of_open_channel(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    for (id, priority, call_type) in
        [(INCIDENT, Routine, CallType::OpenChannel), (ALL_CALL, Broadcast, CallType::Broadcast)]
    {
        b.dac.open(id, priority, &[]);
        enter_and_leave(b, GroupCall::OpenChannel(id), call_type).await?;
    }
    Ok(())
}

fn north() -> DefaultCall {
    DefaultCall { call_type: CallType::Talkgroup, calls: vec![talkgroup(NORTH)] }
}

async fn confirms_its_group_after_a_key_delivery(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, LINE_B]).await?;
    let (channel, gate) = b.join_talkgroup(NORTH).await?;
    b.dac.end(gate, Cause::CallOver);
    b.dac.offer(gate, north());
    b.entered(talkgroup(NORTH)).await?;
    b.expect_link_to_last().await?;
    b.shows(&channel, json!({"joined": true})).await?;
    let tasks: Vec<_> =
        b.dac.gates.values().map(|gate| gate.task.clone()).filter(|task| *task != Task::Free).collect();
    same("the busy gates in", tasks, vec![Task::Group(north())])
}

async fn answers_the_offer_of_an_unwanted_group(b: &mut Bench) -> Outcome {
    b.with_gates(LINES).negotiate().await?;
    b.expect_link_to_last().await?;
    b.dac.offer(LINE_A, north());
    let settled = |dac: &Dac| (dac.gates[&LINE_A].task != Task::Entering(north())).then_some(());
    b.until("DCS_DEFAULT_CALL_RESP or DCS_DEFAULT_CALL_WITHDRAWAL", settled).await
}

async fn withdraws_from_a_channel_that_is_released(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.open(INCIDENT, Routine, &[]);
    let (_, gate) = b.join(GroupCall::OpenChannel(INCIDENT)).await?;
    b.dac.close(INCIDENT);
    b.expect(Request::DefaultCallWithdrawal { gate, reference: Some(b.dac.reference(gate)) }).await?;
    b.expect_free(gate).await
}

async fn enters_a_talkgroup(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (_, gate) = b.join_talkgroup(NORTH).await?;
    b.expect(Request::DefaultCallEnter { gate, call: north() }).await?;
    b.expect(Request::DefaultCallResp { gate, reference: b.dac.reference(gate) }).await?;
    b.expect_no(&["DCS_DEFAULT_CALL_ENTER", "DCS_DEFAULT_CALL_RESP"]).await
}

async fn reports_a_refused_entry(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let channel = b.channel(talkgroup(NORTH)).await?;
    // Unannounced, so that the DCS's list is out of date.
    b.dac.revoked.insert(NORTH);
    b.monitor(&channel, true).await?;
    b.shows(&channel, json!({"joined": false, "cause": Bench::cause(Cause::AccessRightError)})).await?;
    b.monitor(&channel, false).await?;
    for &gate in LINES {
        b.expect_free(gate).await?;
    }
    Ok(())
}

async fn withdraws_from_a_talkgroup(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    enter_and_leave(b, talkgroup(SOUTH), CallType::Talkgroup).await
}

async fn moves_its_gate_to_a_merge_and_back(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (north, merge) = (talkgroup(NORTH), GroupCall::OpenChannel(MERGE));
    b.join(north).await?;
    b.dac.open(MERGE, Routine, &[NORTH, SOUTH]);
    b.until("a gate in the merge, and none in the talkgroup", |dac| {
        dac.gate_in(merge).filter(|_| dac.gate_in(north).is_none())
    })
    .await?;
    b.dac.close(MERGE);
    b.until("a gate in the talkgroup, and none in the merge", |dac| {
        dac.gate_in(north).filter(|_| dac.gate_in(merge).is_none())
    })
    .await
    .map(drop)
}

async fn merges_talkgroups(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let channels = b.channel_ids(&[talkgroup(NORTH), talkgroup(SOUTH)]).await?;
    b.post("merges", json!({"channels": channels, "number": MERGE})).await?;
    b.expect_at_a_gate(|gate| Request::MochSetup {
        gate,
        channel: MERGE,
        priority: Routine,
        groups: vec![NORTH, SOUTH],
    })
    .await?;
    b.find("channels", json!({"kind": "merge", "number": MERGE})).await.map(drop)
}

async fn releases_a_merge(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.dac.open(MERGE, Routine, &[NORTH, SOUTH]);
    let merge = b.channel(GroupCall::OpenChannel(MERGE)).await?;
    b.delete(&merge).await?;
    b.expect_at_a_gate(|gate| Request::MochRelease { gate, channel: MERGE }).await?;
    b.find("channels", json!({"group": NORTH, "merged_into": null})).await.map(drop)
}

fn talk(b: &mut Bench, gate: GateId, reception: Reception, address: Option<Address>) {
    let (reference, display) = (b.dac.reference(gate), address != Some(PATROL));
    b.dac.send(DacMessage::TalkingPartyId { gate, reference, reception, address, display });
}

async fn shows_activations_and_talkers(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, gate) = b.join_talkgroup(NORTH).await?;
    b.dac.activate(gate, talkgroup(NORTH), true);
    for (address, talker) in [(ENGINE, json!({"address": ENGINE})), (PATROL, Value::Null)] {
        talk(b, gate, Reception::Begin, None);
        talk(b, gate, Reception::Address, Some(address));
        // A later indication shows that the address has been read.
        let encrypted = address == ENGINE;
        b.dac.send(DacMessage::CipheringMode {
            gate,
            reference: b.dac.reference(gate),
            encrypted,
            manual_key: false,
        });
        b.shows(
            &channel,
            json!({"active": true, "receiving": true, "talker": talker, "encrypted": encrypted}),
        )
        .await?;
        talk(b, gate, Reception::End, None);
        b.shows(&channel, json!({"receiving": false})).await?;
    }
    b.dac.activate(gate, talkgroup(NORTH), false);
    b.dac.send(DacMessage::AhActivationInd {
        handler: LINE_HANDLER,
        call: talkgroup(SOUTH),
        active: true,
        encrypted: false,
    });
    b.shows(&channel, json!({"active": false})).await?;
    b.find("channels", json!({"group": SOUTH, "active": true, "joined": false})).await.map(drop)
}

async fn ends_a_reception_with_its_call(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, gate) = b.join_talkgroup(NORTH).await?;
    b.dac.activate(gate, talkgroup(NORTH), true);
    talk(b, gate, Reception::Address, Some(ENGINE));
    b.shows(&channel, json!({"receiving": true})).await?;
    b.dac.end(gate, Cause::PriorityApplication);
    b.shows(&channel, json!({"receiving": false, "talker": null})).await
}

async fn shows_its_own_transmission_and_a_failed_activation(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, gate) = b.join_talkgroup(NORTH).await?;
    let (reference, call) = (b.dac.reference(gate), talkgroup(NORTH));
    b.dac.send(DacMessage::PttRequestInd { gate, reference });
    b.dac.activate(gate, call, true);
    b.shows(&channel, json!({"active": true, "transmitting": false})).await?;
    b.dac.send(DacMessage::TransmitInd { gate, reference, transmitting: true });
    b.shows(&channel, json!({"transmitting": true})).await?;
    b.dac.send(DacMessage::PttReleaseInd { gate, reference });
    b.dac.send(DacMessage::TransmitInd { gate, reference, transmitting: false });
    b.shows(&channel, json!({"transmitting": false})).await?;
    b.dac.activate(gate, call, false);
    let cause = Cause::NetworkOverload;
    b.dac.send(DacMessage::AgActivationInd {
        gate,
        reference,
        call: Some(call),
        active: false,
        encrypted: false,
        failure: Some(cause),
    });
    b.shows(&channel, json!({"joined": true, "active": false, "cause": Bench::cause(cause)})).await
}
