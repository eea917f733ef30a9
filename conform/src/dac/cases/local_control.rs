//! Compatibility, initialisation and local control (5.3 to 5.5).

use std::time::Duration;

use r6dc_r6::i3::{Access, ConfigObject, ConfigQuery, ObjectClass, TrunkId, TrunkKind, Version};

use super::{messages, prelude::*};
use crate::dac::bench::interface_ind;

pub const CASES: &[Case<Bench>] = cases![
    "5.3" an_unknown_request_gets_an_error,
    "5.3" a_malformed_request_gets_an_error,
    "5.3" messages_need_version_3,
    "5.4.1" a_free_gate_keeps_its_circuit_up,
    "5.4.2" the_model_is_known_as_soon_as_a_link_is_up,
    "5.5.1" each_version_up_to_the_highest_is_adopted,
    "5.5.1" a_newer_centre_is_offered_the_highest_version,
    "5.5.1" a_version_too_old_is_not_adopted,
    "5.5.1" nothing_is_served_before_the_negotiation,
    "5.5.1" a_centre_that_never_negotiates_is_released,
    "5.5.2" each_keep_alive_is_answered,
    "5.5.2" a_silent_centre_is_released_and_may_return,
    "5.5.3.1" the_hierarchy_is_consistent,
    "5.5.3.1" a_query_outside_the_hierarchy_is_refused,
    "5.5.3.2" a_moved_radio_gate_stays_moved_after_a_reset,
    "5.5.3.2" a_faulty_update_is_rejected_whole,
    "5.5.3.3" a_change_of_registration_is_told_unasked,
];

/// The text gives no value for T100 + T101; a DAC that waits longer than this is taken never to release.
const LONGEST_SUPERVISION: Duration = Duration::from_secs(120);

async fn an_unknown_request_gets_an_error(b: &mut Bench) -> Outcome {
    b.link()?.send_frame(&[0x7e]).await?;
    awaited!(
        b,
        "DAC_END with RequestNotSupported",
        DacMessage::End { cause: Cause::RequestNotSupported, .. }
    );
    b.sync().await
}

async fn a_malformed_request_gets_an_error(b: &mut Bench) -> Outcome {
    // DCS_AG_RESET without its gate.
    b.link()?.send_frame(&[0x04]).await?;
    awaited!(b, "DAC_END with BadParameter", DacMessage::End { cause: Cause::BadParameter, .. });
    b.sync().await
}

async fn messages_need_version_3(b: &mut Bench) -> Outcome {
    let ([gate], nobody) = (b.gates()?, b.nobody()?);
    let refusal = async {
        b.connect(Version::FIRST).await?;
        b.send(messages::text(gate, r6dc_tetrapol::Recipient::Address(nobody), "too early")).await?;
        b.next(gate, "a refusal with RequestNotSupported", |message| match *message {
            DacMessage::End { cause, .. } | DacMessage::StatusConf { failure: Some(cause), .. } => {
                (cause == Cause::RequestNotSupported).then_some(())
            }
            _ => None,
        })
        .await
    };
    let outcome = refusal.await;
    b.disconnect();
    outcome
}

async fn a_free_gate_keeps_its_circuit_up(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    b.on_circuit(gate, "idle packets", |line| {
        line.circuit.is_alive() && !line.receives() && !line.transmits()
    })
    .await
}

async fn the_model_is_known_as_soon_as_a_link_is_up(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    let known = b.gate(gate)?;
    b.connect(Version::LATEST).await?;
    let told = b.query(ObjectClass::Gate, gate.get(), ObjectClass::Gate).await?;
    same("the objects", told, vec![ConfigObject::Gate(known)])
}

async fn each_version_up_to_the_highest_is_adopted(b: &mut Bench) -> Outcome {
    let (_, highest) = b.negotiate(Version::LATEST).await?;
    if !(Version::FIRST..=Version::LATEST).contains(&highest) {
        return Err(Stop::mismatch("DAC_INTERFACE_IND with a version from 1 to 3", highest));
    }
    for version in (1..=highest.get()).filter_map(Version::new) {
        same("DAC_INTERFACE_IND with", b.negotiate(version).await?.1, version)?;
    }
    Ok(())
}

async fn a_newer_centre_is_offered_the_highest_version(b: &mut Bench) -> Outcome {
    let (_, known) = b.negotiate(Version::LATEST).await?;
    let link = b.dial().await?;
    link.send(b.interface_req(Version::MAX)).await?;
    match interface_ind(&link).await {
        // 5.3 lets the DAC release such a centre.
        Err(_) if link.is_closed() => Ok(()),
        Ok(offer) if offer < known || offer == Version::MAX => {
            Err(Stop::mismatch("DAC_INTERFACE_IND with the DAC's own highest version", offer))
        }
        offer => offer.map(drop),
    }
}

async fn a_version_too_old_is_not_adopted(b: &mut Bench) -> Outcome {
    let link = b.dial().await?;
    link.send(b.interface_req(Version::MIN)).await?;
    link.expect_close("the release of a centre with version 0", b.options.patience).await
}

async fn nothing_is_served_before_the_negotiation(b: &mut Bench) -> Outcome {
    let link = b.dial().await?;
    let query = ConfigQuery { parent_class: ObjectClass::Dac, parent: 1, class: ObjectClass::Dac };
    link.send(DcsMessage::ConfigurationReq { query }).await?;
    link.expect_close("the release of the connection", LONGEST_SUPERVISION).await?;
    match link.drain().iter().find(|message| matches!(message, DacMessage::ConfigurationInd { .. })) {
        Some(served) => Err(Stop::mismatch("no configuration before the negotiation", served.describe())),
        None => Ok(()),
    }
}

async fn a_centre_that_never_negotiates_is_released(b: &mut Bench) -> Outcome {
    b.dial().await?.expect_close("the release of the connection", LONGEST_SUPERVISION).await
}

async fn each_keep_alive_is_answered(b: &mut Bench) -> Outcome {
    let (link, version) = b.negotiate(Version::LATEST).await?;
    for _ in 0..3 {
        link.send(b.interface_req(version)).await?;
        same("DAC_INTERFACE_IND with", interface_ind(&link).await?, version)?;
    }
    Ok(())
}

async fn a_silent_centre_is_released_and_may_return(b: &mut Bench) -> Outcome {
    let (link, version) = b.negotiate(Version::LATEST).await?;
    link.expect_close("the release of the connection after T100 + T101", LONGEST_SUPERVISION).await?;
    same("on the next link the", b.connect(Version::LATEST).await?, version)
}

async fn the_hierarchy_is_consistent(b: &mut Bench) -> Outcome {
    let (site, mut trunks) = (&b.found, Vec::new());
    if site.handlers.is_empty() || site.organisations.is_empty() {
        return Err(Stop::mismatch("at least one handler and one organisation", "none"));
    }
    for organisation in &site.organisations {
        for object in b.query(ObjectClass::Organisation, organisation.id.get(), ObjectClass::Trunk).await? {
            match object {
                ConfigObject::Trunk(trunk) if trunk.organisation == organisation.id => trunks.push(trunk),
                other => {
                    return Err(Stop::mismatch(format!("a trunk of {organisation:?}"), format!("{other:?}")));
                }
            }
        }
    }
    trunks.sort_by_key(|trunk| trunk.id);
    same("under the organisations the handlers' trunks", &trunks, &site.trunks.values().cloned().collect())?;
    for trunk in trunks {
        let gates = b.query(ObjectClass::Trunk, trunk.id.get(), ObjectClass::Gate).await?;
        let own = gates.iter().all(|gate| matches!(gate, ConfigObject::Gate(gate) if gate.trunk == trunk.id));
        if !own || trunk.kind == TrunkKind::Terminal && gates.len() > 1 {
            return Err(Stop::mismatch(format!("gates that suit {trunk:?}"), format!("{gates:?}")));
        }
    }
    Ok(())
}

async fn a_query_outside_the_hierarchy_is_refused(b: &mut Bench) -> Outcome {
    for (parent_class, parent) in [(ObjectClass::Dac, 1), (ObjectClass::Trunk, b.unknown_trunk()?.get())] {
        let query = ConfigQuery { parent_class, parent, class: ObjectClass::Gate };
        b.send(DcsMessage::ConfigurationReq { query }).await?;
        awaited!(b, &format!("DAC_CONFIGURATION_ACK for {query:?}"), DacMessage::ConfigurationAck { .. });
    }
    Ok(())
}

/// A radio gate, and a pool on another radio handler to move it to. The gate is moved back afterwards.
fn gate_to_move(b: &mut Bench) -> Outcome<(GateId, TrunkId)> {
    let [gate] = b.radio_gates()?;
    let (home, handler) = (b.gate(gate)?.trunk, b.handler(gate)?.id);
    let elsewhere =
        |trunk| b.found.handler_of(trunk).is_some_and(|it| it.access == Access::Radio && it.id != handler);
    let trunk = b.found.trunks.values().find(|trunk| trunk.kind == TrunkKind::Trunk && elsewhere(trunk.id));
    let trunk = trunk.ok_or_else(|| Stop::skip("it needs pools on two radio handlers"))?.id;
    b.undo.push(Undo::Send(DcsMessage::ConfigurationUpdateReq { trunk: home, gates: vec![gate] }));
    Ok((gate, trunk))
}

async fn expect_trunk(b: &Bench, gate: GateId, trunk: TrunkId) -> Outcome {
    b.query(ObjectClass::Gate, gate.get(), ObjectClass::Gate).await?;
    same(&format!("gate {gate} in"), b.gate(gate)?.trunk, trunk)
}

async fn a_moved_radio_gate_stays_moved_after_a_reset(b: &mut Bench) -> Outcome {
    let ((gate, trunk), [talkgroup]) = (gate_to_move(b)?, b.group_calls()?);
    b.enter_talkgroup(gate, talkgroup).await?;
    b.send(DcsMessage::ConfigurationUpdateReq { trunk, gates: vec![gate] }).await?;
    let moved =
        |it: &ConfigObject| matches!(it, ConfigObject::Gate(it) if (it.id, it.trunk) == (gate, trunk));
    let answer = b.link()?.expect("DAC_CONFIGURATION_IND with the moved gate", |message| match message {
        DacMessage::ConfigurationInd { query: Some(_), objects } => objects.iter().any(moved).then_some(None),
        DacMessage::ConfigurationAck { cause } => Some(Some(*cause)),
        _ => None,
    });
    if let Some(cause) = answer.await? {
        b.offered(cause)?;
        return Err(Stop::mismatch("DAC_CONFIGURATION_IND", format!("DAC_CONFIGURATION_ACK with {cause:?}")));
    }
    b.registration(gate, true).await?;
    awaited!(b, "DAC_DEFAULT_CALL_IND for the installed group", DacMessage::DefaultCallInd { gate: g, ref call, .. }
        if g == gate && call.calls == [talkgroup]);
    b.reset(gate).await?;
    expect_trunk(b, gate, trunk).await
}

async fn a_faulty_update_is_rejected_whole(b: &mut Bench) -> Outcome {
    let ((gate, trunk), [line_gate]) = (gate_to_move(b)?, b.gates()?);
    let home = b.gate(gate)?.trunk;
    for (trunk, gates) in
        [(trunk, vec![gate, b.unknown_gate()?]), (trunk, vec![gate, line_gate]), (b.trunk()?, vec![gate])]
    {
        b.send(DcsMessage::ConfigurationUpdateReq { trunk, gates }).await?;
        b.offered(awaited!(b, "DAC_CONFIGURATION_ACK", DacMessage::ConfigurationAck { cause } => cause))?;
        expect_trunk(b, gate, home).await?;
    }
    Ok(())
}

async fn a_change_of_registration_is_told_unasked(b: &mut Bench) -> Outcome {
    let [gate] = b.gates()?;
    b.reset(gate).await
}
