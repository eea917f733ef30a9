//! Statuses and texts (5.9).

use std::time::{SystemTime, UNIX_EPOCH};

use r6dc_r6::i3::{FunctionalAddress, MessageReference, Recipient, StatusContent};
use r6dc_tetrapol::OrganisationId;
use serde_json::Value;

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.9.2" a_text_and_a_status_arrive_with_their_sender,
    "5.9.3" a_text_reaches_an_address,
    "5.9.3" a_text_reaches_a_group,
    "5.9.3" a_text_reaches_a_functional_address,
    "5.9.3" a_status_is_confirmed_and_frees_the_gate,
    "5.9.3" an_unknown_recipient_is_refused,
    "5.9.3" a_busy_gate_sends_nothing,
];

const REFERENCE: MessageReference = MessageReference::new(0x1234).expect("the number is in range");

fn request(gate: GateId, to: Recipient, content: StatusContent) -> DcsMessage {
    DcsMessage::StatusReq {
        gate,
        message: REFERENCE,
        application: 0,
        to,
        content,
        priority: Routine,
        must_encrypt: false,
    }
}

pub fn text(gate: GateId, to: Recipient, text: &str) -> DcsMessage {
    request(gate, to, StatusContent::Text(text.into()))
}

/// A text that no earlier run has left in a radio.
fn fresh_text() -> String {
    format!(
        "Conformance test {}",
        SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros()
    )
}

/// Sends a request, and gives the failure of its DAC_STATUS_CONF.
pub async fn confirmation(b: &Bench, gate: GateId, request: DcsMessage) -> Outcome<Option<Cause>> {
    b.send(request).await?;
    let what = format!("DAC_STATUS_CONF for message {REFERENCE}");
    b.next(gate, &what, |message| match *message {
        DacMessage::StatusConf { message: REFERENCE, failure, .. } => Some(failure),
        _ => None,
    })
    .await
}

async fn a_text_and_a_status_arrive_with_their_sender(b: &mut Bench) -> Outcome {
    let ([radio], words) = (b.radios()?, fresh_text());
    for (body, sent) in [
        (json!({ "text": words }), (StatusContent::Text(words.clone()), Routine)),
        (json!({ "status": 3, "priority": "flash" }), (StatusContent::Code(3), CallPriority::Flash)),
    ] {
        b.sim()?.post(&format!("/radios/{radio}/message"), &body).await?;
        let came = awaited!(b, &format!("DAC_STATUS_IND from {radio}"), DacMessage::StatusInd { from, ref content, priority, .. }
            if from == Some(radio) => (content.clone(), priority));
        same("DAC_STATUS_IND with", came, sent)?;
    }
    Ok(())
}

async fn reaches(b: &Bench, to: Recipient, radios: &[Address]) -> Outcome {
    let ([gate], words) = (b.gates()?, fresh_text());
    same("the failure", confirmation(b, gate, text(gate, to, &words)).await?, None)?;
    let holds_it =
        |list: &Value| list["items"].as_array().is_some_and(|all| all.iter().any(|it| it["text"] == words));
    for radio in radios {
        b.sim()?.until(&format!("/radios/{radio}/messages"), &words, holds_it).await?;
    }
    Ok(())
}

async fn a_text_reaches_an_address(b: &mut Bench) -> Outcome {
    let [radio] = b.radios()?;
    reaches(b, Recipient::Address(radio), &[radio]).await
}

async fn a_text_reaches_a_group(b: &mut Bench) -> Outcome {
    let (radios, [talkgroup]) = (b.radios::<3>()?, b.talkgroups()?);
    reaches(b, Recipient::Group(talkgroup.group), &radios).await
}

async fn a_text_reaches_a_functional_address(b: &mut Bench) -> Outcome {
    // In the demo region, function 1 of the fire service holds its first radio.
    let fire = b.sim()?.all.into_iter().filter(|radio| radio.service == "fire" && !radio.pabx);
    let radio = fire.map(|radio| radio.address).min().ok_or_else(|| Stop::skip("it needs a fire radio"))?;
    let organisation = const { OrganisationId::new(1).expect("the number is in range") };
    reaches(b, Recipient::Functional(FunctionalAddress { organisation, function: 1 }), &[radio]).await
}

async fn a_status_is_confirmed_and_frees_the_gate(b: &mut Bench) -> Outcome {
    let ([gate], (_, address)) = (b.gates()?, b.terminal()?);
    let status = request(gate, Recipient::Address(address), StatusContent::Code(3));
    same("the failure", confirmation(b, gate, status).await?, None)?;
    let from = awaited!(b, "DAC_STATUS_IND with code 3", DacMessage::StatusInd { from, content: StatusContent::Code(3), .. } => from);
    same("for a dispatcher the address", from, None)?;
    b.expect_free(gate, true).await
}

async fn an_unknown_recipient_is_refused(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    let failure = confirmation(b, gate, text(gate, Recipient::Address(b.nobody()?), "for nobody")).await?;
    same("the failure", failure, Some(Cause::SubscriberProblem))
}

async fn a_busy_gate_sends_nothing(b: &mut Bench) -> Outcome {
    let ([gate], [talkgroup]) = (b.gates()?, b.group_calls()?);
    let call = b.enter_talkgroup(gate, talkgroup).await?;
    b.send(text(gate, Recipient::Address(b.nobody()?), "too busy")).await?;
    b.next(gate, "a refusal with GateBusy", |message| match *message {
        DacMessage::End { cause, .. } | DacMessage::StatusConf { failure: Some(cause), .. } => {
            (cause == Cause::GateBusy).then_some(())
        }
        _ => None,
    })
    .await?;
    b.leave(call).await
}
