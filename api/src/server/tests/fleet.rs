use futures_util::future::join_all;
use r6dc_r6::i3::{DacMessage, StatusContent, TrunkId};
use r6dc_tetrapol::{CallPriority, CellId};

use super::*;

fn status(from: &str, code: u8) -> DacMessage {
    DacMessage::StatusInd {
        trunk: TrunkId::MIN,
        from: from.parse().ok(),
        cell: CellId::new(2),
        application: 0,
        content: StatusContent::Code(code),
        priority: CallPriority::Routine,
        serial: None,
    }
}

#[tokio::test]
async fn an_import_renames_what_is_live_and_outlives_a_restart() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let (dac, mut events) = centre.connect(&listener).await;
    dac.say(status("101510001", 4));
    dac.say(status("101510001", 7));
    read_until(&mut events, r#""kind":"request_to_talk""#).await;
    centre.expect(201, r#"POST calls {"to":["101510002"]}"#).await;
    let file = "RFSI;Nom;Canal\n101 5 10 001;Échelle;\n101510002;Citerne;\n;Nord;main-tg-101\n";

    let refusal = centre.expect(422, &format!("POST directory/import {file}10151;X;")).await;
    assert_eq!((&refusal["code"], &refusal["faults"][0]["line"]), (&json!("bad_file"), &json!(5)));
    assert_eq!(centre.expect(200, &format!("POST directory/import?preview=true {file}")).await["changed"], 2);
    assert_eq!(centre.expect(200, "GET directory/101510001").await["alias"], "Engine 1");
    centre.expect(200, &format!("POST directory/import {file}")).await;
    let state = centre.expect(200, "GET state").await;
    assert_eq!([&state["callbacks"][0]["alias"], &state["calls"][0]["alias"]], ["Échelle", "Citerne"]);
    read_until(&mut events, "directory.updated").await;
    centre.stop().await;

    let centre = Centre::start(folder.path(), &listener).await;
    let unit = centre.expect(200, "GET units/101510001").await;
    assert_eq!([&unit["alias"], &unit["status"]["label"]], ["Échelle", "On scene"]);
    assert_eq!(unit["cell"], 2);
    assert_eq!(centre.expect(200, "GET directory/channels").await["items"][0]["alias"], "Nord");
    centre.stop().await;
}

#[tokio::test]
async fn the_table_says_which_code_asks_to_talk_and_one_claim_wins() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let (dac, mut events) = centre.connect(&listener).await;
    let table = json!({"name": "Fire", "codes": [
        {"code": 5, "label": "Call me", "category": "request_to_talk"},
        {"code": 7, "label": "Transporting", "category": "busy"},
    ]});
    centre.expect(200, &format!("PUT status-tables/1 {table}")).await;
    for (from, code) in [("101510002", 7), ("101620001", 5), ("101510001", 5)] {
        dac.say(status(from, code));
    }
    read_until(&mut events, "callback.updated").await;
    let queue = centre.expect(200, "GET callbacks").await["items"].clone();
    assert_eq!((&queue[0]["address"], queue.get(1)), (&json!("101510001"), None));

    let request = format!("callbacks/{}", id_of(&queue[0]));
    let claim = format!("POST {request}/claim");
    let answers = join_all((0..8).map(|_| centre.ask(&claim))).await;
    assert_eq!(answers.iter().filter(|(status, _)| *status == 200).count(), 1);
    assert_eq!(answers.iter().filter(|(_, body)| body["code"] == "claimed").count(), 7);

    let colleague = r#"POST tokens {"name":"desk","role":"dispatcher","organisations":[1]}"#;
    let colleague = centre.expect(201, colleague).await["token"].as_str().unwrap().to_owned();
    for (action, body, status) in [("call", "", 409), ("claim", r#"{"take_over":true}"#, 200)] {
        let answer =
            centre.request(Method::POST, &format!("/api/v1/{request}/{action}"), &colleague, body).await;
        assert_eq!(answer.status(), status);
    }
    assert_eq!(centre.expect(200, "GET callbacks").await["items"][0]["claimed_by"], "desk");
    centre.expect(409, &format!("DELETE {request}")).await;
    centre.expect(200, &format!(r#"{claim} {{"take_over":true}}"#)).await;
    centre.expect(204, &format!("DELETE {request}/claim")).await;
    centre.expect(201, &format!("POST {request}/call")).await;
    read_until(&mut events, "callback.removed").await;
    centre.stop().await;
}
