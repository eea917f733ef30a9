//! Isolations and the network's fallback modes (5.8.2.14, 5.8.8, 6).

use r6dc_tetrapol::SystemMode::{self, Fbm2, Fbm31, Fbm32, Normal};

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.2.14" ends_a_private_call_that_a_fallback_releases,
    "5.8.8" enters_and_leaves_the_fallback_channel,
    "6.1.1" bars_and_allows_a_whole_trunk,
    "6.1.2" keeps_live_calls_across_a_lost_link,
    "6.1.2" restores_what_was_lost_while_the_link_was_down,
    "6.1.2" frees_gates_that_it_finds_busy,
    "6.1.2" sends_a_message_that_waited_for_the_link,
    "6.1.3" frees_a_gate_that_comes_back_busy,
    "6.1.5" restores_its_group_when_the_gate_registers_again,
    "6.2.1" learns_a_fallback_that_began_before_the_link,
    "6.2.2.1" keeps_its_group_on_entry_into_fbm2_and_fbm31,
    "6.2.2.2" restores_its_group_after_fbm31,
    "6.2.3.1" asks_for_no_call_or_message_in_fbm32,
    "6.2.3.2" restores_its_group_after_fbm32_once_it_is_listed,
];

async fn shows_mode(b: &mut Bench, handler: HandlerId, mode: SystemMode) -> Outcome {
    b.find("networks", json!({"handlers": [{"id": handler.to_string(), "mode": mode}]})).await.map(drop)
}

/// Figures 65 to 67, up to the handler's new mode. The lists of the normal mode are left to the case.
fn change_mode(
    b: &mut Bench,
    handler: HandlerId,
    trunk: TrunkId,
    gates: &[GateId],
    mode: SystemMode,
    empty_lists: bool,
) {
    gates.iter().for_each(|&gate| b.dac.drop_out(gate));
    if empty_lists {
        b.dac.send_lists(trunk);
    }
    gates.iter().for_each(|&gate| b.dac.register(gate, true));
    b.dac.set_mode(handler, mode);
}

async fn enter_fbm32(b: &mut Bench) -> Outcome {
    change_mode(b, RADIO_HANDLER, RADIO_TRUNK, RADIOS, Fbm32, true);
    shows_mode(b, RADIO_HANDLER, Fbm32).await
}

async fn ends_a_private_call_that_a_fallback_releases(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (call, gate) = b.call(ENGINE).await?;
    b.dac.end(gate, Cause::NetworkFailure);
    b.dac.set_mode(LINE_HANDLER, Fbm31);
    b.sees(&call, json!({"state": "ended", "cause": Bench::cause(Cause::NetworkFailure)})).await?;
    b.expect_free(gate).await
}

async fn enters_and_leaves_the_fallback_channel(b: &mut Bench) -> Outcome {
    b.attend(RADIOS).await?;
    b.shows_no("channels", json!({"kind": "fallback", "available": true})).await?;
    enter_fbm32(b).await?;
    let channel = b.find("channels", json!({"kind": "fallback", "available": true})).await?;
    b.monitor(&channel, true).await?;
    let gate = b.expect_at_a_gate(|gate| Request::FallbackMochEnter { gate }).await?;
    b.shows(&channel, json!({"joined": true})).await?;
    // A DCS may stay for as long as the mode lasts. The gate is not restarted here, so it must withdraw.
    b.monitor(&channel, false).await?;
    b.dac.set_mode(RADIO_HANDLER, Normal);
    b.expect(Request::Withdrawal { gate, reference: b.dac.reference(gate) }).await?;
    b.expect_free(gate).await
}

async fn bars_and_allows_a_whole_trunk(b: &mut Bench) -> Outcome {
    b.attend(&[RADIO_A]).await?;
    for allowed in [false, true] {
        b.patch(
            &b.path_of("trunks", RADIO_TRUNK),
            json!({"incoming_calls": allowed, "incoming_sms": allowed}),
        )
        .await?;
        b.until("DCS_CONFIG for the calls and messages of the trunk", |dac| {
            let gate = &dac.gates[&RADIO_A];
            ([gate.incoming_calls, gate.incoming_sms] == [allowed; 2]).then_some(())
        })
        .await?;
    }
    Ok(())
}

async fn lose_the_link(b: &mut Bench) -> Outcome {
    b.cut();
    b.find("networks", json!({"link": "down"})).await.map(drop)
}

async fn keeps_live_calls_across_a_lost_link(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, in_group) = b.join_talkgroup(NORTH).await?;
    let (call, in_call) = b.call(ENGINE).await?;
    let doing =
        |b: &Bench| [in_group, in_call].map(|gate| (b.dac.gates[&gate].task.clone(), b.dac.reference(gate)));
    let before = doing(b);
    lose_the_link(b).await?;
    b.sees(&call, json!({"state": "connected"})).await?;
    b.negotiate().await?;
    b.find("networks", json!({"link": "up"})).await?;
    b.expect_link_to_last().await?;
    same("the same transactions", doing(b), before)?;
    b.shows(&channel, json!({"joined": true})).await?;
    b.sees(&call, json!({"state": "connected"})).await?;
    b.delete(&call).await?;
    b.expect_free(in_call).await
}

async fn restores_what_was_lost_while_the_link_was_down(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, _) = b.join_talkgroup(NORTH).await?;
    let (call, _) = b.call(ENGINE).await?;
    lose_the_link(b).await?;
    b.dac.gates.values_mut().for_each(|gate| gate.task = Task::Free);
    b.negotiate().await?;
    b.entered(talkgroup(NORTH)).await?;
    b.shows(&channel, json!({"joined": true})).await?;
    b.sees(&call, json!({"state": "ended"})).await
}

async fn frees_gates_that_it_finds_busy(b: &mut Bench) -> Outcome {
    let call = DefaultCall { call_type: CallType::Talkgroup, calls: vec![talkgroup(SOUTH)] };
    b.dac.gate(LINE_A).task = Task::Group(call);
    b.dac.gate(LINE_B).task = Task::Transaction;
    b.dac.gate(LINE_B).reference = CallReference::MAX;
    b.attend(LINES).await?;
    b.expect_free(LINE_A).await?;
    b.expect_free(LINE_B).await
}

async fn sends_a_message_that_waited_for_the_link(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    lose_the_link(b).await?;
    let message = b.make("messages", "messages", json!({"to": ENGINE, "status": 9})).await?;
    b.negotiate().await?;
    b.take("DCS_STATUS_REQ").await?;
    b.sees(&message, json!({"state": "sent"})).await
}

async fn frees_a_gate_that_comes_back_busy(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, gate) = b.join_talkgroup(NORTH).await?;
    b.dac.register(gate, false);
    b.shows_gate(gate, json!({"registered": false})).await?;
    b.monitor(&channel, false).await?;
    b.dac.register(gate, true);
    b.shows(&channel, json!({"joined": false, "waiting": false})).await?;
    b.expect_free(gate).await
}

async fn restores_its_group_when_the_gate_registers_again(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, _) = b.join_talkgroup(NORTH).await?;
    LINES.iter().for_each(|&gate| b.dac.drop_out(gate));
    b.shows(&channel, json!({"joined": false})).await?;
    LINES.iter().for_each(|&gate| b.dac.register(gate, true));
    b.entered(talkgroup(NORTH)).await?;
    b.shows(&channel, json!({"joined": true})).await
}

async fn learns_a_fallback_that_began_before_the_link(b: &mut Bench) -> Outcome {
    b.dac.set_mode(RADIO_HANDLER, Fbm31);
    b.attend(LINES).await?;
    shows_mode(b, RADIO_HANDLER, Fbm31).await?;
    shows_mode(b, LINE_HANDLER, Normal).await
}

async fn keeps_its_group_on_entry_into_fbm2_and_fbm31(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, _) = b.join_talkgroup(NORTH).await?;
    for mode in [Fbm2, Normal, Fbm31] {
        b.dac.set_mode(LINE_HANDLER, mode);
        shows_mode(b, LINE_HANDLER, mode).await?;
    }
    b.expect_no(&["DCS_DEFAULT_CALL_WITHDRAWAL", "DCS_AG_RESET"]).await?;
    b.shows(&channel, json!({"joined": true})).await
}

async fn restores_its_group_after_fbm31(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let (channel, _) = b.join_talkgroup(NORTH).await?;
    b.dac.set_mode(LINE_HANDLER, Fbm31);
    change_mode(b, LINE_HANDLER, POOL, LINES, Normal, true);
    b.dac.send_lists(POOL);
    b.entered(talkgroup(NORTH)).await?;
    b.shows(&channel, json!({"joined": true})).await
}

async fn asks_for_no_call_or_message_in_fbm32(b: &mut Bench) -> Outcome {
    b.attend(RADIOS).await?;
    enter_fbm32(b).await?;
    b.shows_no("channels", json!({"kind": "talkgroup", "available": true})).await?;
    b.is_refused(Method::POST, "calls", json!({"to": [ENGINE]}), None).await?;
    let message = b.make("messages", "messages", json!({"to": ENGINE, "status": 9})).await?;
    b.expect_no(&["DCS_OUTGOING_SETUP", "DCS_STATUS_REQ"]).await?;
    // 6.2.3.2: both are back with the normal mode, before any list.
    change_mode(b, RADIO_HANDLER, RADIO_TRUNK, RADIOS, Normal, false);
    b.sees(&message, json!({"state": "sent"})).await?;
    b.call(ENGINE).await.map(drop)
}

async fn restores_its_group_after_fbm32_once_it_is_listed(b: &mut Bench) -> Outcome {
    b.attend(RADIOS).await?;
    let (channel, _) = b.join_talkgroup(NORTH).await?;
    enter_fbm32(b).await?;
    b.dac.revoked.insert(NORTH);
    change_mode(b, RADIO_HANDLER, RADIO_TRUNK, RADIOS, Normal, false);
    shows_mode(b, RADIO_HANDLER, Normal).await?;
    b.heard.clear();
    b.expect_no(&["DCS_DEFAULT_CALL_ENTER"]).await?;
    b.dac.revoked.clear();
    b.dac.send_lists(RADIO_TRUNK);
    b.entered(talkgroup(NORTH)).await?;
    b.shows(&channel, json!({"joined": true})).await
}
