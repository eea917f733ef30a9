//! What the centre owes its users outlives a restart.

use r6dc_r6::i3::{DacMessage, DcsMessage, Signalling, StatusContent, TrunkId};
use r6dc_tetrapol::{CallPriority, CellId, OrganisationId};

use super::*;

#[tokio::test]
async fn an_accepted_message_is_on_disk_and_is_sent_by_the_next_run() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let message = centre.expect(202, r#"POST messages {"to":"101510001","text":"Zoë: \"go\"\n"}"#).await;
    assert_eq!(message["state"], "queued");
    // The files as they are now are what a crash would leave.
    let (after_crash, listener) = surroundings().await;
    for name in ["centre.db", "centre.db-wal"] {
        std::fs::copy(folder.path().join(name), after_crash.path().join(name)).unwrap();
    }
    centre.stop().await;

    let centre = Centre::start(after_crash.path(), &listener).await;
    assert_eq!(centre.expect(200, "GET messages").await["items"], json!([message]));
    let mut events = centre.stream("events").await;
    let mut dac = Dac::accept(&listener).await;
    let request = dac.hear(|request| matches!(request, DcsMessage::StatusReq { .. })).await;
    let DcsMessage::StatusReq { gate, message: reference, content, .. } = request else { unreachable!() };
    assert_eq!(content, StatusContent::Text("Zoë: \"go\"\n".to_owned()));
    dac.say(DacMessage::StatusConf { gate, message: reference, failure: None });
    read_until(&mut events, r#""state":"sent""#).await;
    assert_eq!(centre.expect(200, &format!("GET messages/{}", id_of(&message))).await["state"], "sent");
    centre.stop().await;
}

#[tokio::test]
async fn an_emergency_a_call_back_request_and_a_gate_setting_come_back() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let (dac, mut events) = centre.connect(&listener).await;
    for (signalling, priority, address) in [
        (Signalling::EmergencyOnly, CallPriority::Emergency, "101510001"),
        (Signalling::Overload, CallPriority::Routine, "101510002"),
    ] {
        dac.say(DacMessage::SignallingInd {
            trunk: TrunkId::MIN,
            signalling,
            address: address.parse().unwrap(),
            cell: CellId::MIN,
            organisation: OrganisationId::MIN,
            priority,
            needs_reply: false,
            serial: None,
        });
    }
    read_until(&mut events, "callback.updated").await;
    let gate = centre.expect(200, r#"PATCH networks/main/gates/1 {"ptt_priority":9}"#).await;
    assert_eq!(gate["ptt_priority"], 9);
    let emergency =
        format!("emergencies/{}", id_of(&centre.expect(200, "GET emergencies").await["items"][0]));
    assert!(centre.expect(200, &format!("POST {emergency}/acknowledge")).await["acknowledged"].is_string());
    let before = centre.expect(200, "GET state").await;
    centre.stop().await;

    let centre = Centre::start(folder.path(), &listener).await;
    let after = centre.expect(200, "GET state").await;
    for (kind, alias) in [("emergencies", "Engine 1"), ("callbacks", "Engine 2")] {
        assert_eq!((&after[kind], &after[kind][0]["alias"]), (&before[kind], &json!(alias)));
    }
    let (mut dac, _) = centre.connect(&listener).await;
    dac.hear(|it| matches!(it, DcsMessage::PttPriorityChangeReq { priority, .. } if priority.get() == 9))
        .await;
    for _ in 0..2 {
        assert_eq!(centre.expect(200, &format!("POST {emergency}/clear")).await["state"], "cleared");
    }
    centre.expect(409, &format!("POST {emergency}/accept")).await;
    let callbacks = centre.expect(200, "GET callbacks").await;
    let call = centre.expect(201, &format!("POST callbacks/{}/call", id_of(&callbacks["items"][0]))).await;
    assert_eq!(call["to"], json!(["101510002"]));
    centre.stop().await;
}
