//! Isolations and fallback modes (5.8.2.14, 5.8.8 and 6).

use r6dc_r6::i3::{ConfigObject, HandlerInfo, ListClass, Recipient, Signalling, Version};
use r6dc_tetrapol::SystemMode;
use tokio::time::sleep;

use super::{messages, prelude::*};
use crate::dac::site::COMMUNICATIONS;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.2.14" fbm31_releases_private_calls_and_refuses_new_ones,
    "5.8.8" the_fallback_channel_carries_speech_in_fbm32,
    "5.8.8" the_fallback_channel_is_closed_in_normal_mode,
    "5.8.8" groups_go_on_in_fbm31,
    "6.1.1" a_centre_without_positions_bars_calls_and_takes_them_again,
    "6.1.2" speech_goes_on_without_the_link,
    "6.1.2" a_call_that_ends_without_the_link_frees_its_gate,
    "6.1.2" a_call_to_the_centre_is_refused_without_the_link,
    "6.1.3" a_gate_cut_from_the_dac_stays_in_its_group,
    "6.1.4" a_cut_circuit_is_not_reported,
    "6.1.5" a_gate_cut_from_the_network_registers_again,
    "6.2.1" fbm1_is_not_reported,
    "6.2.1" a_new_link_learns_the_mode,
    "6.2.2.1" entry_into_fbm31_is_one_notification,
    "6.2.2.2" exit_from_fbm31_follows_figure_65,
    "6.2.2.2" entry_into_fbm2_and_exit_are_one_notification_each,
    "6.2.3.1" entry_into_fbm32_follows_figure_66,
    "6.2.3.1" fbm32_offers_no_calls_and_no_messages,
    "6.2.3.2" exit_from_fbm32_follows_figure_67,
];

/// Isolates the cell of `gate`, without waiting.
async fn isolate(b: &mut Bench, gate: GateId, mode: SystemMode) -> Outcome {
    b.cause_fault(json!({ "kind": "fallback", "mode": mode, "cell": b.handler(gate)?.cell })).await
}

async fn in_mode(b: &Bench, gate: GateId, mode: SystemMode) -> Outcome {
    let id = b.handler(gate)?.id;
    b.until(&format!("DAC_CONFIGURATION_IND with handler {id} in {mode:?}"), |site| {
        site.handlers.get(&id).filter(|handler| handler.mode != mode).map(|handler| format!("{handler:?}"))
    })
    .await
}

/// The first radio gate, with its cell in `mode`.
async fn fall_back(b: &mut Bench, mode: SystemMode) -> Outcome<GateId> {
    let [gate] = b.radio_gates()?;
    isolate(b, gate, mode).await?;
    in_mode(b, gate, mode).await?;
    b.sync().await.map(|()| gate)
}

/// A step of figures 64 to 67, for one gate with its trunk and its handler.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Step {
    Registered(bool),
    Mode(SystemMode),
    List(ListClass, Filled),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Filled {
    Empty,
    AsBefore,
    Otherwise,
}

/// The three lists, each empty or as it was found.
fn lists(b: &Bench, gate: GateId, emptied: bool) -> Outcome<[Step; 3]> {
    let trunk = b.gate(gate)?.trunk;
    let filled = |class| {
        if emptied || b.found.list(trunk, class).is_empty() { Filled::Empty } else { Filled::AsBefore }
    };
    Ok(COMMUNICATIONS.map(|class| Step::List(class, filled(class))))
}

/// Exactly these steps must come unasked, in this order.
async fn follows(b: &Bench, gate: GateId, figure: &[Step]) -> Outcome {
    let (own_trunk, HandlerInfo { id: own_handler, .. }) = (b.gate(gate)?.trunk, b.handler(gate)?);
    let steps_of = |message: &DacMessage| {
        let of_object = |object: &ConfigObject| match object {
            ConfigObject::Gate(it) if it.id == gate => Some(Step::Registered(it.registered)),
            ConfigObject::Handler(it) if it.id == own_handler => Some(Step::Mode(it.mode)),
            _ => None,
        };
        let steps: Vec<_> = match *message {
            DacMessage::ConfigurationInd { query: None, ref objects } => {
                objects.iter().filter_map(of_object).collect()
            }
            DacMessage::SortedListInd { trunk, class, ref entries }
                if trunk == own_trunk && COMMUNICATIONS.contains(&class) =>
            {
                let filled = match &entries[..] {
                    [] => Filled::Empty,
                    entries if entries == b.found.list(trunk, class) => Filled::AsBefore,
                    _ => Filled::Otherwise,
                };
                vec![Step::List(class, filled)]
            }
            _ => Vec::new(),
        };
        (!steps.is_empty()).then_some(steps)
    };
    let mut came = Vec::new();
    loop {
        let limit = if came.len() < figure.len() { b.options.patience } else { QUIET };
        match b.link()?.within(limit, steps_of).await? {
            Some(steps) if came.len() <= figure.len() => came.extend(steps),
            _ => return same("the sequence", &came[..], figure),
        }
    }
}

async fn fbm31_releases_private_calls_and_refuses_new_ones(b: &mut Bench) -> Outcome {
    let ([radio], [gate]) = (b.radios()?, b.radio_gates()?);
    let call = b.call(gate, &[radio], Routine).await?;
    fall_back(b, SystemMode::Fbm31).await?;
    b.ended(call).await?;
    b.refused(setup(gate, &[radio], Routine), &[]).await
}

async fn the_fallback_channel_carries_speech_in_fbm32(b: &mut Bench) -> Outcome {
    let [talker, listener] = b.radio_gates()?;
    fall_back(b, SystemMode::Fbm32).await?;
    let mut calls = Vec::new();
    for gate in [talker, listener] {
        b.send(DcsMessage::FallbackMochEnter { gate }).await?;
        let connect = b.next(gate, "DAC_CONNECT", |message| match *message {
            DacMessage::Connect { reference, .. } => Some(Call { gate, reference }),
            _ => None,
        });
        calls.push(connect.await?);
    }
    b.speech_crosses(talker, listener).await?;
    for call in calls {
        b.hang_up(call).await?;
    }
    Ok(())
}

async fn the_fallback_channel_is_closed_in_normal_mode(b: &mut Bench) -> Outcome {
    let [gate] = b.radio_gates().or_else(|_| b.gates())?;
    b.refused(DcsMessage::FallbackMochEnter { gate }, &[]).await
}

async fn groups_go_on_in_fbm31(b: &mut Bench) -> Outcome {
    let ([talker, listener], [talkgroup]) = (b.radio_gates()?, b.group_calls()?);
    b.enter_talkgroup(talker, talkgroup).await?;
    b.enter_talkgroup(listener, talkgroup).await?;
    fall_back(b, SystemMode::Fbm31).await?;
    b.speech_crosses(talker, listener).await
}

async fn a_centre_without_positions_bars_calls_and_takes_them_again(b: &mut Bench) -> Outcome {
    let ([radio], trunk) = (b.radios()?, b.trunk()?);
    b.only_accept(&[]).await?;
    b.dials(radio, json!({})).await?;
    b.sim()?.idle(radio).await?;
    expect_none!(b, "no call on a barred trunk", DacMessage::IncomingSetup { .. })?;
    b.tell(accept_calls(None, Some(trunk), true)).await?;
    same("the call on", b.gate(b.called_by(radio).await?.gate)?.trunk, trunk)
}

/// Closes the link, and gives the DAC the time to notice.
async fn drop_link(b: &mut Bench) {
    b.disconnect();
    sleep(QUIET).await;
}

async fn speech_goes_on_without_the_link(b: &mut Bench) -> Outcome {
    let (talker, listener) = b.call_terminal().await?;
    drop_link(b).await;
    b.speech_crosses(talker.gate, listener.gate).await?;
    b.connect(Version::LATEST).await?;
    b.expect_free(talker.gate, false).await
}

async fn a_call_that_ends_without_the_link_frees_its_gate(b: &mut Bench) -> Outcome {
    let ([radio], [gate], sim) = (b.radios()?, b.gates()?, b.sim()?);
    b.call(gate, &[radio], Routine).await?;
    b.talk(gate).await?;
    drop_link(b).await;
    sim.press(radio, "hangup").await?;
    b.on_circuit(gate, "the end of TI", |line| !line.transmits()).await?;
    b.connect(Version::LATEST).await?;
    b.expect_free(gate, true).await
}

async fn a_call_to_the_centre_is_refused_without_the_link(b: &mut Bench) -> Outcome {
    let [radio] = b.radios()?;
    drop_link(b).await;
    b.dials(radio, json!({})).await?;
    b.sim()?.idle(radio).await?;
    b.connect(Version::LATEST).await?;
    expect_none!(b, "no call left over", DacMessage::IncomingSetup { .. })
}

async fn a_gate_cut_from_the_dac_stays_in_its_group(b: &mut Bench) -> Outcome {
    let (_, [talker, gate], [talkgroup]) = (b.sim()?, b.gates()?, b.group_calls()?);
    b.enter_talkgroup(talker, talkgroup).await?;
    b.enter_talkgroup(gate, talkgroup).await?;
    b.cause_fault(json!({ "kind": "gate_dac_down", "gate": gate })).await?;
    b.registration(gate, false).await?;
    b.speech_crosses(talker, gate).await?;
    b.lift_faults().await?;
    b.registration(gate, true).await?;
    b.forget(gate).await?;
    b.expect_free(gate, false).await
}

async fn a_cut_circuit_is_not_reported(b: &mut Bench) -> Outcome {
    let (_, [gate], [talkgroup]) = (b.sim()?, b.gates()?, b.group_calls()?);
    let call = b.enter_talkgroup(gate, talkgroup).await?;
    b.on_circuit(gate, "packets", |line| line.circuit.is_alive()).await?;
    b.cause_fault(json!({ "kind": "gate_dps_down", "gate": gate })).await?;
    b.on_circuit(gate, "no packets", |line| !line.circuit.is_alive()).await?;
    expect_none!(b, "no word of the circuit", DacMessage::End { .. } | DacMessage::ConfigurationInd { .. })?;
    b.lift_faults().await?;
    b.on_circuit(gate, "packets again", |line| line.circuit.is_alive()).await?;
    b.leave(call).await
}

async fn a_gate_cut_from_the_network_registers_again(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    b.cause_fault(json!({ "kind": "gate_network_down", "gate": gate })).await?;
    b.registration(gate, false).await?;
    b.refused(setup(gate, &[b.nobody()?], Routine), &[Cause::GateDefective]).await?;
    b.lift_faults().await?;
    b.registration(gate, true).await?;
    b.call_terminal().await.map(drop)
}

async fn fbm1_is_not_reported(b: &mut Bench) -> Outcome {
    let [radio] = b.radios()?;
    b.cause_fault(json!({ "kind": "fallback", "mode": SystemMode::Fbm1 })).await?;
    b.sim()?.until(&format!("/radios/{radio}"), "the mode fbm1", |state| state["mode"] == "fbm1").await?;
    b.called_by(radio).await?;
    expect_none!(
        b,
        "no notification of FBM1",
        DacMessage::ConfigurationInd { .. }
            | DacMessage::SignallingInd { signalling: Signalling::Overload, .. }
    )
}

async fn a_new_link_learns_the_mode(b: &mut Bench) -> Outcome {
    let gate = fall_back(b, SystemMode::Fbm31).await?;
    let expected = ConfigObject::Handler(b.handler(gate)?);
    b.connect(Version::LATEST).await?;
    let class = r6dc_r6::i3::ObjectClass::Handler;
    same("the objects", b.query(class, b.handler(gate)?.id.get(), class).await?, vec![expected])
}

async fn entry_into_fbm31_is_one_notification(b: &mut Bench) -> Outcome {
    let gate = fall_back(b, SystemMode::Fbm31).await?;
    follows(b, gate, &[Step::Mode(SystemMode::Fbm31)]).await
}

/// Enters `mode`, forgets how, and ends it.
async fn recover_from(b: &mut Bench, mode: SystemMode) -> Outcome<GateId> {
    let gate = fall_back(b, mode).await?;
    b.link()?.drain();
    b.lift_faults().await.map(|()| gate)
}

const LOST: &[Step] = &[Step::Registered(false)];
const BACK_TO_NORMAL: &[Step] = &[Step::Registered(true), Step::Mode(SystemMode::Normal)];

async fn exit_from_fbm31_follows_figure_65(b: &mut Bench) -> Outcome {
    let gate = recover_from(b, SystemMode::Fbm31).await?;
    follows(b, gate, &[LOST, &lists(b, gate, true)?, BACK_TO_NORMAL, &lists(b, gate, false)?].concat()).await
}

async fn entry_into_fbm2_and_exit_are_one_notification_each(b: &mut Bench) -> Outcome {
    let gate = fall_back(b, SystemMode::Fbm2).await?;
    b.lift_faults().await?;
    follows(b, gate, &[Step::Mode(SystemMode::Fbm2), Step::Mode(SystemMode::Normal)]).await
}

async fn entry_into_fbm32_follows_figure_66(b: &mut Bench) -> Outcome {
    let gate = fall_back(b, SystemMode::Fbm32).await?;
    let back = [Step::Registered(true), Step::Mode(SystemMode::Fbm32)];
    follows(b, gate, &[LOST, &lists(b, gate, true)?, &back].concat()).await
}

async fn fbm32_offers_no_calls_and_no_messages(b: &mut Bench) -> Outcome {
    let (gate, (_, address), [talkgroup]) =
        (fall_back(b, SystemMode::Fbm32).await?, b.terminal()?, b.group_calls()?);
    same("the talkgroups", b.list(b.gate(gate)?.trunk, ListClass::Talkgroup).await?, Vec::new())?;
    b.refused(setup(gate, &[address], Routine), &[]).await?;
    b.refused(entry(gate, CallType::Talkgroup, &[talkgroup]), &[]).await?;
    let failure =
        messages::confirmation(b, gate, messages::text(gate, Recipient::Address(address), "cut off")).await?;
    same("DAC_STATUS_CONF with a failure:", failure.is_some(), true)
}

async fn exit_from_fbm32_follows_figure_67(b: &mut Bench) -> Outcome {
    let gate = recover_from(b, SystemMode::Fbm32).await?;
    follows(b, gate, &[LOST, BACK_TO_NORMAL, &lists(b, gate, false)?].concat()).await
}
