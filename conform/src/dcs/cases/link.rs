//! Compatibility, the link, the configuration and the lists (5.3 to 5.5, 5.7).

use tokio_util::codec::Encoder;

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.3" ignores_an_unknown_indication,
    "5.3" skips_an_unknown_element,
    "5.3" sends_no_message_under_version_2,
    "5.4.2" connects_again_after_a_release,
    "5.5.1" negotiates_first_and_waits_for_the_answer,
    "5.5.1" adopts_an_older_version_or_releases,
    "5.5.1" releases_on_a_version_that_it_did_not_offer,
    "5.5.1" releases_when_the_version_is_not_answered,
    "5.5.2" repeats_the_keep_alive,
    "5.5.2" releases_a_silent_link_and_starts_afresh,
    "5.5.3.1" follows_the_hierarchy_one_request_at_a_time,
    "5.5.3.1" survives_a_refused_configuration_request,
    "5.5.3.2" moves_a_radio_gate,
    "5.5.3.2" keeps_the_trunk_when_a_move_is_refused,
    "5.5.3.3" uses_a_gate_only_while_it_is_registered,
    "5.7.3" delivers_an_external_group_and_enters_it,
    "5.7.4" asks_for_the_lists_and_survives_a_refusal,
    "5.7.5" replaces_a_list_with_the_next,
    "5.7.6" reports_a_refused_list,
];

async fn ignores_an_unknown_indication(b: &mut Bench) -> Outcome {
    b.with_gates(LINES).negotiate().await?;
    b.link()?.send_frame(&[0xff, 0x70, 0, 2, 1, 2]).await?;
    b.expect_link_to_last().await?;
    b.expect_no(&["DCS_AG_RESET"]).await
}

async fn skips_an_unknown_element(b: &mut Bench) -> Outcome {
    b.dac.ignore("DCS_INTERFACE_REQ");
    b.accept().await?;
    let request = b.take("DCS_INTERFACE_REQ").await?;
    b.dac.answer(&request);
    let mut frame = bytes::BytesMut::new();
    for answer in b.dac.outbox.drain(..) {
        DacCodec.encode(answer, &mut frame).map_err(|error| Stop::Fail(error.to_string()))?;
    }
    b.link()?.send_frame(&[&frame[size_of::<u32>()..], &[0xf0, 0, 1, 9]].concat()).await?;
    b.expect_link_to_last().await
}

async fn sends_no_message_under_version_2(b: &mut Bench) -> Outcome {
    b.dac.highest_version = Version::new(2).unwrap_or(Version::FIRST);
    b.attend(LINES).await?;
    b.find("networks", json!({"version": 2})).await?;
    b.is_refused(Method::POST, "messages", json!({"to": ENGINE, "text": "Too new"}), None).await?;
    b.call(ENGINE).await?;
    b.expect_no(&["DCS_STATUS_REQ"]).await
}

async fn connects_again_after_a_release(b: &mut Bench) -> Outcome {
    b.negotiate().await?;
    b.negotiate().await
}

async fn negotiates_first_and_waits_for_the_answer(b: &mut Bench) -> Outcome {
    b.dac.ignore("DCS_INTERFACE_REQ");
    b.accept().await?;
    let request = b.take("DCS_INTERFACE_REQ").await?;
    b.expect_no(Request::NAMES).await?;
    b.dac.answer(&request);
    b.expect_link_to_last().await
}

async fn adopts_an_older_version_or_releases(b: &mut Bench) -> Outcome {
    b.dac.highest_version = Version::FIRST;
    b.negotiate().await?;
    match b.expect_link_to_last().await {
        Err(_) if b.link()?.is_closed() => Ok(()),
        outcome => outcome,
    }
}

async fn releases_on_a_version_that_it_did_not_offer(b: &mut Bench) -> Outcome {
    b.dac.on("DCS_INTERFACE_REQ", |dac, _| {
        dac.send(DacMessage::InterfaceInd { version: Version::MAX, epoch: None })
    });
    b.negotiate().await?;
    b.expect_release("after an unknown version").await?;
    // A DCS that went on would be released too, but for our silence.
    let later: Vec<_> = b.link()?.drain().iter().map(Request::name).collect();
    same("after the unknown version, the requests", later, Vec::new())
}

async fn releases_when_the_version_is_not_answered(b: &mut Bench) -> Outcome {
    b.dac.ignore("DCS_INTERFACE_REQ");
    b.negotiate().await?;
    b.expect_release("with no DAC_INTERFACE_IND").await
}

async fn repeats_the_keep_alive(b: &mut Bench) -> Outcome {
    b.negotiate().await?;
    b.expect_link_to_last().await?;
    b.expect_link_to_last().await
}

async fn releases_a_silent_link_and_starts_afresh(b: &mut Bench) -> Outcome {
    b.negotiate().await?;
    b.expect_link_to_last().await?;
    b.dac.ignore("DCS_INTERFACE_REQ");
    b.take("DCS_INTERFACE_REQ").await?;
    b.expect_release("after T102").await?;
    b.negotiate().await
}

/// Waits for a request that the DCS is free not to make.
async fn optional(b: &mut Bench, name: &str) -> Outcome<Request> {
    let request = b.claim(b.patience, |request| request.name() == name).await?;
    request.ok_or_else(|| Stop::skip(format!("the DCS sent no {name}, which is optional")))
}

async fn follows_the_hierarchy_one_request_at_a_time(b: &mut Bench) -> Outcome {
    const NAME: &str = "DCS_CONFIGURATION_REQ";
    b.dac.ignore(NAME);
    b.with_gates(LINES).negotiate().await?;
    let mut request = optional(b, NAME).await?;
    for _ in 0..3 {
        // A spontaneous indication is no answer.
        b.dac.register(LINE_A, true);
        b.expect_no(&[NAME]).await?;
        b.dac.answer(&request);
        b.dac.ignore(NAME);
        request = b.take(NAME).await?;
    }
    b.dac.answer(&request);
    b.expect_link_to_last().await?;
    let refused = b.dac.bad_queries.first();
    require!(refused.is_none(), "a query does not follow the hierarchy: {refused:?}");
    Ok(())
}

async fn survives_a_refused_configuration_request(b: &mut Bench) -> Outcome {
    const NAME: &str = "DCS_CONFIGURATION_REQ";
    /// Refuses the first query for gates.
    fn refuse_gates(dac: &mut Dac, request: &Request) {
        if matches!(request, Request::ConfigurationReq { query } if query.class == ObjectClass::Gate) {
            return dac.send(DacMessage::ConfigurationAck { cause: Cause::TemporaryProblem });
        }
        dac.answer(request);
        dac.on(NAME, refuse_gates);
    }
    b.dac.on(NAME, refuse_gates);
    b.negotiate().await?;
    let mut refused = optional(b, NAME).await?;
    while !matches!(refused, Request::ConfigurationReq { query } if query.class == ObjectClass::Gate) {
        refused = b.take(NAME).await?;
    }
    // It may ask again or start a new link, but it must not stay without those gates.
    match b.expect(refused).await {
        Err(_) if b.link()?.is_closed() => Ok(()),
        outcome => outcome,
    }
}

async fn moves_a_radio_gate(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A, RADIO_A]).await?;
    b.patch(&b.path_of("gates", RADIO_A), json!({"trunk": FAR_TRUNK})).await?;
    b.expect(Request::ConfigurationUpdateReq { trunk: FAR_TRUNK, gates: vec![RADIO_A] }).await?;
    b.shows_gate(RADIO_A, json!({"trunk": FAR_TRUNK.to_string()})).await
}

async fn keeps_the_trunk_when_a_move_is_refused(b: &mut Bench) -> Outcome {
    let cause = Cause::BadParameter;
    b.dac.on("DCS_CONFIGURATION_UPDATE_REQ", move |dac, _| dac.send(DacMessage::ConfigurationAck { cause }));
    b.attend(&[LINE_A, RADIO_A]).await?;
    b.is_refused(Method::PATCH, &b.path_of("gates", RADIO_A), json!({"trunk": FAR_TRUNK}), Some(cause))
        .await?;
    b.shows_gate(RADIO_A, json!({"trunk": RADIO_TRUNK.to_string()})).await
}

async fn uses_a_gate_only_while_it_is_registered(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    b.dac.register(LINE_A, false);
    b.dac.register(LINE_C, true);
    b.shows_gate(LINE_C, json!({"registered": true, "state": "free"})).await?;
    same("the call on gate", b.call(ENGINE).await?.1, LINE_C)
}

async fn delivers_an_external_group_and_enters_it(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let trunk = b.path_of("trunks", POOL);
    b.patch(&trunk, json!({"external_groups": [EXTERNAL]})).await?;
    b.expect(Request::SortedListInd { trunk: POOL, groups: vec![EXTERNAL] }).await?;
    let (channel, gate) = b.join_talkgroup(EXTERNAL).await?;
    b.monitor(&channel, false).await?;
    b.expect_free(gate).await?;
    b.patch(&trunk, json!({"external_groups": []})).await?;
    b.expect(Request::SortedListInd { trunk: POOL, groups: Vec::new() }).await
}

async fn asks_for_the_lists_and_survives_a_refusal(b: &mut Bench) -> Outcome {
    b.dac.on("DCS_SORTED_LIST_REQ", |dac, request| {
        if let Request::SortedListReq { trunk, class } = *request {
            let failure = Some(Cause::RequestNotSupported);
            dac.send(DacMessage::SortedListAck { trunk: Some(trunk), class: Some(class), failure });
        }
    });
    b.with_gates(LINES).negotiate().await?;
    optional(b, "DCS_SORTED_LIST_REQ").await?;
    b.expect_link_to_last().await
}

async fn replaces_a_list_with_the_next(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    b.channel(talkgroup(SOUTH)).await?;
    b.dac.revoked.insert(SOUTH);
    b.dac.announce(ListClass::Talkgroup);
    b.shows_no("channels", json!({"group": SOUTH, "available": true})).await?;
    b.channel(talkgroup(NORTH)).await?;
    b.dac.revoked.clear();
    b.dac.announce(ListClass::Talkgroup);
    b.channel(talkgroup(SOUTH)).await.map(drop)
}

async fn reports_a_refused_list(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let failure = Some(Cause::BadParameter);
    b.dac.on("DCS_SORTED_LIST_IND", move |dac, _| {
        dac.send(DacMessage::SortedListAck { trunk: Some(POOL), class: Some(ListClass::Group), failure });
    });
    b.is_refused(Method::PATCH, &b.path_of("trunks", POOL), json!({"external_groups": [EXTERNAL]}), failure)
        .await?;
    b.shows_no("channels", json!({"group": EXTERNAL, "available": true})).await
}
