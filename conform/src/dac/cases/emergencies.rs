//! Emergencies (5.8.4).

use std::time::Duration;

use r6dc_r6::i3::Signalling;
use r6dc_tetrapol::{CellId, OrganisationId};

use super::prelude::*;
use crate::dac::radios::Radio;

pub const CASES: &[Case<Bench>] = cases![
    "5.8.4.2.1" an_emergency_opens_its_channel_by_itself,
    "5.8.4.2.1" an_emergency_opens_a_crisis_channel,
    "5.8.4.2.1" a_dispatcher_accepts_an_emergency,
    "5.8.4.2.1" a_dispatcher_refuses_an_emergency,
    "5.8.4.2.1" an_unanswered_emergency_opens_after_a_delay,
    "5.8.4.2.1" an_emergency_is_told_while_the_gates_are_busy,
    "5.8.4.2.2" the_centre_opens_an_emergency_channel_even_twice,
    "5.8.4.2.2" the_centre_opens_a_crisis_channel,
    "5.8.4.3" a_release_unlists_the_emergency_channel,
    "5.8.4.4" the_radio_in_distress_is_heard,
    "5.8.4.4" a_closed_emergency_channel_cannot_be_entered,
    "5.8.4.5" a_withdrawal_leaves_the_emergency_channel_open,
];

/// The longest that a network is taken to wait for a dispatcher's reply.
const LONGEST_WAIT: Duration = Duration::from_secs(120);

/// The services of the demo region, by what their emergencies do.
const AUTOMATIC: &str = "fire";
const ASKING: &str = "ambulance";
const CRISIS: &str = "police";

/// A radio of `service` presses its button, and the DAC must signal that.
async fn raise(b: &mut Bench, service: &str) -> Outcome<(Radio, OrganisationId)> {
    let radio = b.radio_of(service)?;
    // Each emergency gets another radio: a gate takes the same notification within T779 for a repeat.
    if let Some(sim) = &mut b.radios {
        sim.all.sort_by_key(|other| other.address == radio.address);
    }
    let (channel, kind) = match service {
        CRISIS => (GroupCall::OpenChannel(b.options.channels.crisis), Signalling::CrisisChannel),
        _ => (GroupCall::Emergency(radio.cell), Signalling::EmergencyChannel),
    };
    b.will_open(channel)?;
    b.sim()?.press(radio.address, "emergency").await?;
    let what = format!("DAC_SIGNALLING_IND from {}", radio.address);
    let (told, organisation) = awaited!(b, &what, DacMessage::SignallingInd { address, signalling, cell, organisation, needs_reply, .. }
        if address == radio.address => ((signalling, cell, needs_reply), organisation));
    same("type, cell and need for a reply", told, (kind, radio.cell, service == ASKING))?;
    Ok((radio, organisation))
}

async fn opened(b: &Bench, radio: &Radio) -> Outcome<GroupCall> {
    let [gate] = b.gates()?;
    let (handler, &Radio { cell, address, .. }) = (b.handler(gate)?.id, radio);
    b.sees(DacMessage::EmergencyNotification { handler, cell, address }).await?;
    b.listed(GroupCall::Emergency(cell), true).await.map(|()| GroupCall::Emergency(cell))
}

async fn an_emergency_opens_its_channel_by_itself(b: &mut Bench) -> Outcome {
    let (radio, _) = raise(b, AUTOMATIC).await?;
    opened(b, &radio).await.map(drop)
}

async fn an_emergency_opens_a_crisis_channel(b: &mut Bench) -> Outcome {
    let (Radio { address, .. }, organisation) = raise(b, CRISIS).await?;
    let ([gate], channel) = (b.gates()?, b.options.channels.crisis);
    b.sees(DacMessage::CrisisNotification { handler: b.handler(gate)?.id, channel, address, organisation })
        .await?;
    b.listed(GroupCall::OpenChannel(channel), true).await
}

async fn reply(b: &mut Bench, accept: bool) -> Outcome<Radio> {
    let ((radio, organisation), [gate]) = (raise(b, ASKING).await?, b.gates()?);
    expect_none!(b, "no channel before the reply", DacMessage::EmergencyNotification { address, .. } if address == radio.address)?;
    let Radio { address, cell, .. } = radio;
    b.succeeds(DcsMessage::EmergencySetupAck { gate, address, cell, organisation, accept })
        .await
        .map(|()| radio)
}

async fn a_dispatcher_accepts_an_emergency(b: &mut Bench) -> Outcome {
    let radio = reply(b, true).await?;
    opened(b, &radio).await.map(drop)
}

async fn a_dispatcher_refuses_an_emergency(b: &mut Bench) -> Outcome {
    let radio = reply(b, false).await?.address;
    b.sim()?
        .until(&format!("/radios/{radio}"), "a refused emergency", |state| state["emergency"] == "refused")
        .await?;
    expect_none!(b, "no channel after a refusal", DacMessage::EmergencyNotification { address, .. } if address == radio)
}

async fn an_unanswered_emergency_opens_after_a_delay(b: &mut Bench) -> Outcome {
    let (radio, _) = raise(b, ASKING).await?;
    // A radio gate may still pass on the notification of an earlier emergency.
    let notified = b.link()?.within(LONGEST_WAIT, |message| match *message {
        DacMessage::EmergencyNotification { address, .. } if address == radio.address => Some(address),
        _ => None,
    });
    same("DAC_EMERGENCY_NOTIFICATION for", notified.await?, Some(radio.address))?;
    b.listed(GroupCall::Emergency(radio.cell), true).await
}

async fn an_emergency_is_told_while_the_gates_are_busy(b: &mut Bench) -> Outcome {
    let (_, [talkgroup]) = (b.sim()?, b.group_calls()?);
    for gate in b.found.gates.values().filter(|gate| gate.registered && b.found.lists(gate.trunk, talkgroup))
    {
        if b.is_free(gate.id).await? {
            b.enter_talkgroup(gate.id, talkgroup).await?;
        }
    }
    let (radio, _) = raise(b, AUTOMATIC).await?;
    opened(b, &radio).await.map(drop)
}

fn radio_cell(b: &Bench) -> Outcome<CellId> {
    let simulated = b.radios.as_ref().and_then(|sim| Some(sim.all.first()?.cell));
    let handler = b.found.handlers.values().find(|handler| handler.access == r6dc_r6::i3::Access::Radio);
    simulated
        .or(handler.map(|handler| handler.cell))
        .ok_or_else(|| Stop::skip("it needs to know a radio cell"))
}

async fn open(b: &mut Bench) -> Outcome<GroupCall> {
    let ([gate], cell) = (b.gates()?, radio_cell(b)?);
    b.will_open(GroupCall::Emergency(cell))?;
    b.succeeds(DcsMessage::EchSetup { gate, cell }).await?;
    b.listed(GroupCall::Emergency(cell), true).await.map(|()| GroupCall::Emergency(cell))
}

async fn the_centre_opens_an_emergency_channel_even_twice(b: &mut Bench) -> Outcome {
    open(b).await?;
    open(b).await.map(drop)
}

async fn the_centre_opens_a_crisis_channel(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    let channel = b.open_channel(b.options.channels.crisis, CallPriority::Crisis, &[]).await?;
    b.enter(gate, CallType::Crisis, &[channel]).await.map(drop)
}

async fn a_release_unlists_the_emergency_channel(b: &mut Bench) -> Outcome {
    let channel = open(b).await?;
    b.close_channel(channel).await
}

async fn the_radio_in_distress_is_heard(b: &mut Bench) -> Outcome {
    let ((radio, _), [gate], sim) = (raise(b, AUTOMATIC).await?, b.gates()?, b.sim()?);
    b.on_circuit(gate, "packets", |line| line.circuit.is_alive()).await?;
    let call = b.enter(gate, CallType::Emergency, &[opened(b, &radio).await?]).await?;
    sim.until(&format!("/radios/{}", radio.address), "an active emergency", |state| {
        state["emergency"] == "active"
    })
    .await?;
    sim.talk(radio.address).await?;
    b.talker(call, radio.address).await?;
    b.has_heard(gate).await
}

async fn a_closed_emergency_channel_cannot_be_entered(b: &mut Bench) -> Outcome {
    let ([gate], channel) = (b.gates()?, GroupCall::Emergency(radio_cell(b)?));
    b.will_open(channel)?;
    b.refused(entry(gate, CallType::Emergency, &[channel]), &[]).await
}

async fn a_withdrawal_leaves_the_emergency_channel_open(b: &mut Bench) -> Outcome {
    let ([gate], channel) = (b.gates()?, open(b).await?);
    b.leave(b.enter(gate, CallType::Emergency, &[channel]).await?).await?;
    b.enter(gate, CallType::Emergency, &[channel]).await.map(drop)
}
