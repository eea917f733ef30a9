//! Statuses and texts (5.9).

use super::prelude::*;

pub const CASES: &[Case<Bench>] = cases![
    "5.9.2" receives_statuses_and_texts,
    "5.9.3" sends_to_an_address_a_group_and_a_function,
    "5.9.3" holds_the_gate_until_the_right_confirmation,
    "5.9.3" reports_a_refused_message,
    "5.9.3" queues_by_priority_while_no_gate_is_free,
];

const NAME: &str = "DCS_STATUS_REQ";

async fn receives_statuses_and_texts(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    // The centre may hold the messages of an earlier run.
    let text = format!("On scene, {}", std::process::id());
    b.dac.deliver(Some(ENGINE), StatusContent::Code(12));
    b.dac.deliver(None, StatusContent::Text(text.clone()));
    let received = json!([{"direction": "in", "from": ENGINE, "status": 12}, {"direction": "in", "from": null, "text": text}]);
    b.sees("messages?limit=2", json!({"items": received})).await
}

async fn sends_to_an_address_a_group_and_a_function(b: &mut Bench) -> Outcome {
    b.attend(LINES).await?;
    let function = FunctionalAddress { organisation: FLEET, function: 3 };
    let text = || StatusContent::Text("Return to base".into());
    for (body, wanted) in [
        (
            json!({"to": ENGINE, "text": "Return to base", "encrypt": true}),
            (Recipient::Address(ENGINE), text(), Routine, 0, true),
        ),
        (
            json!({"to": {"group": NORTH}, "status": 4, "priority": Flash}),
            (Recipient::Group(NORTH), StatusContent::Code(4), Flash, 0, false),
        ),
        (
            json!({"to": function, "text": "Return to base", "application": 2}),
            (Recipient::Functional(function), text(), Routine, 2, false),
        ),
    ] {
        let message = b.make("messages", "messages", body).await?;
        if let Request::StatusReq { to, content, priority, application, must_encrypt, .. } =
            b.take(NAME).await?
        {
            same("the message", (to, content, priority, application, must_encrypt), wanted)?;
        }
        b.sees(&message, json!({"state": "sent"})).await?;
    }
    b.expect_no(&[NAME]).await
}

async fn holds_the_gate_until_the_right_confirmation(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    b.dac.ignore(NAME);
    let first = b.make("messages", "messages", json!({"to": ENGINE, "status": 1})).await?;
    let second = b.make("messages", "messages", json!({"to": MEDIC, "status": 2})).await?;
    let request = b.take(NAME).await?;
    if let Request::StatusReq { gate, message, .. } = request {
        let message = MessageReference::new(message.get() ^ 0x4000).unwrap_or(message);
        b.dac.send(DacMessage::StatusConf { gate, message, failure: None });
    }
    b.expect_no(&[NAME]).await?;
    b.sees(&first, json!({"state": "sending"})).await?;
    b.dac.answer(&request);
    b.sees(&first, json!({"state": "sent"})).await?;
    b.sees(&second, json!({"state": "sent"})).await
}

async fn reports_a_refused_message(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    let cause = Cause::SubscriberProblem;
    b.dac.on(NAME, move |dac, request| {
        if let Request::StatusReq { gate, message, .. } = *request {
            dac.send(DacMessage::StatusConf { gate, message, failure: Some(cause) });
        }
    });
    let message = b.make("messages", "messages", json!({"to": ENGINE, "status": 1})).await?;
    b.sees(&message, json!({"state": "failed", "cause": Bench::cause(cause)})).await?;
    b.expect_free(LINE_A).await
}

async fn queues_by_priority_while_no_gate_is_free(b: &mut Bench) -> Outcome {
    b.attend(&[LINE_A]).await?;
    let (_, gate) = b.call(ENGINE).await?;
    for (status, priority) in [(1, Routine), (2, Flash), (3, Routine)] {
        b.post("messages", json!({"to": MEDIC, "status": status, "priority": priority})).await?;
    }
    b.expect_no(&[NAME, "DCS_WITHDRAWAL"]).await?;
    b.dac.end(gate, Cause::CallOver);
    for status in [2, 1, 3] {
        if let Request::StatusReq { content, .. } = b.take(NAME).await? {
            same("next the status", content, StatusContent::Code(status))?;
        }
    }
    b.expect_free(gate).await
}
