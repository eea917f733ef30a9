//! Call advertising and voice traffic signalling (5.10).

use r6dc_r6::i3::Reception;

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.10.2" a_private_call_has_transmissions_and_no_activation,
    "5.10.3.1" a_reception_follows_its_activation,
    "5.10.3.1" a_handler_reports_a_group_that_no_gate_is_in,
    "5.10.3.2" a_reception_ends_before_its_activation,
    "5.10.3.3" the_release_of_a_call_ends_its_reception,
    "5.10.4.1" a_press_is_noted_then_activated_then_transmitted,
    "5.10.4.1" a_press_against_a_talker_gets_no_floor,
    "5.10.4.2" a_release_ends_the_transmission_then_the_activation,
    "5.10.4.3" a_withdrawal_ends_the_transmission,
];

/// What the DAC tells of one gate's speech.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Told {
    Active(bool),
    Pressed,
    Released,
    Transmitting(bool),
    Reception(Reception, Option<Address>),
}

/// These must be the call's next indications, in this order.
async fn tells(b: &Bench, call: Call, sequence: &[Told]) -> Outcome {
    for (position, &expected) in sequence.iter().enumerate() {
        let what = format!("for {call:?}, as number {} of {sequence:?}", position + 1);
        let next = b.link()?.expect(&what, |message| {
            let told = match *message {
                DacMessage::AgActivationInd { active, .. } => Told::Active(active),
                DacMessage::PttRequestInd { .. } => Told::Pressed,
                DacMessage::PttReleaseInd { .. } => Told::Released,
                DacMessage::TransmitInd { transmitting, .. } => Told::Transmitting(transmitting),
                DacMessage::TalkingPartyId { reception: stage @ Reception::Address, address, .. } => {
                    Told::Reception(stage, address)
                }
                DacMessage::TalkingPartyId { reception, .. } => Told::Reception(reception, None),
                _ => return None,
            };
            (message.gate() == Some(call.gate)).then(|| (told, message.clone()))
        });
        let (told, message) = next.await?;
        if (told, message.reference()) != (expected, Some(call.reference)) {
            return Err(Stop::mismatch(what, message.describe()));
        }
    }
    Ok(())
}

const BEGIN: Told = Told::Reception(Reception::Begin, None);
const END: Told = Told::Reception(Reception::End, None);

fn named(talker: Address) -> Told {
    Told::Reception(Reception::Address, Some(talker))
}

/// Two gates in a talkgroup that is not active.
async fn quiet_group(b: &Bench) -> Outcome<(Call, Call)> {
    let ([one, other], [talkgroup]) = (b.gates()?, b.group_calls()?);
    b.inactive(talkgroup).await?;
    Ok((b.enter_talkgroup(one, talkgroup).await?, b.enter_talkgroup(other, talkgroup).await?))
}

async fn a_private_call_has_transmissions_and_no_activation(b: &mut Bench) -> Outcome {
    let (talker, listener) = b.call_terminal().await?;
    b.speech_crosses(talker.gate, listener.gate).await?;
    tells(b, talker, &[Told::Pressed, Told::Transmitting(true), Told::Released, Told::Transmitting(false)])
        .await?;
    tells(b, listener, &[BEGIN, named(b.gate(talker.gate)?.address), END]).await
}

async fn a_reception_follows_its_activation(b: &mut Bench) -> Outcome {
    let (talker, listener) = quiet_group(b).await?;
    b.talk(talker.gate).await?;
    tells(b, listener, &[Told::Active(true), BEGIN, named(b.gate(talker.gate)?.address)]).await?;
    b.on_circuit(listener.gate, "RD", |line| line.receives()).await?;
    b.hears(listener.gate).await
}

async fn a_handler_reports_a_group_that_no_gate_is_in(b: &mut Bench) -> Outcome {
    let ([radio], [gate], [talkgroup]) = (b.radios()?, b.gates()?, b.group_calls()?);
    b.inactive(talkgroup).await?;
    b.sim()?.talk(radio).await?;
    let own = b.handler(gate)?.id;
    for expected in [true, false] {
        let active = awaited!(b, "DAC_AH_ACTIVATION_IND", DacMessage::AhActivationInd { handler, call, active, .. }
            if (handler, call) == (own, talkgroup) => active);
        same("one DAC_AH_ACTIVATION_IND for the handler, with active", active, expected)?;
    }
    Ok(())
}

async fn a_reception_ends_before_its_activation(b: &mut Bench) -> Outcome {
    let (talker, listener) = quiet_group(b).await?;
    b.speech_crosses(talker.gate, listener.gate).await?;
    let named = named(b.gate(talker.gate)?.address);
    tells(b, listener, &[Told::Active(true), BEGIN, named, END, Told::Active(false)]).await
}

async fn the_release_of_a_call_ends_its_reception(b: &mut Bench) -> Outcome {
    let (talker, listener) = b.call_terminal().await?;
    b.talk(talker.gate).await?;
    b.hears(listener.gate).await?;
    b.hang_up(talker).await?;
    b.over(listener).await?;
    b.on_circuit(listener.gate, "the end of RD", |line| !line.receives()).await
}

async fn a_press_is_noted_then_activated_then_transmitted(b: &mut Bench) -> Outcome {
    let (talker, _) = quiet_group(b).await?;
    b.talk(talker.gate).await?;
    tells(b, talker, &[Told::Pressed, Told::Active(true), Told::Transmitting(true)]).await
}

async fn a_press_against_a_talker_gets_no_floor(b: &mut Bench) -> Outcome {
    let (talker, late) = quiet_group(b).await?;
    b.talk(talker.gate).await?;
    b.hears(late.gate).await?;
    b.ptt(late.gate, true)?;
    b.on_circuit(late.gate, "a refusal", |line| line.circuit.peer_signals().refuses(line.press)).await?;
    expect_none!(b, "no floor for the later press", DacMessage::TransmitInd { gate, transmitting: true, .. } if gate == late.gate)?;
    b.on_circuit(talker.gate, "TI", |line| line.transmits()).await
}

async fn a_release_ends_the_transmission_then_the_activation(b: &mut Bench) -> Outcome {
    let (talker, listener) = quiet_group(b).await?;
    b.speech_crosses(talker.gate, listener.gate).await?;
    tells(b, talker, &[Told::Pressed, Told::Active(true), Told::Transmitting(true)]).await?;
    tells(b, talker, &[Told::Released, Told::Transmitting(false), Told::Active(false)]).await
}

async fn a_withdrawal_ends_the_transmission(b: &mut Bench) -> Outcome {
    let (talker, listener) = quiet_group(b).await?;
    b.talk(talker.gate).await?;
    b.hears(listener.gate).await?;
    b.leave(talker).await?;
    b.on_circuit(talker.gate, "the end of TI", |line| !line.transmits()).await?;
    b.on_circuit(listener.gate, "the end of RD", |line| !line.receives()).await
}
