//! Every route says what is wrong, and whether to retry.

use super::*;

/// The status, a word of the detail, and the request. The link is up.
const BAD_REQUESTS: &str = r#"
400 JSON POST calls {
422 digits POST calls {"to":["12"]}
422 address POST calls {"to":[]}
422 address POST calls {"to":["101510001","101510002","101510003","101510004","101510005"]}
422 silnt POST calls {"to":["101510001"],"silnt":true}
404 elsewhere POST calls {"to":["101510001"],"network":"elsewhere"}
404 call GET calls/x
404 call-1 DELETE calls/call-1
400 cursor GET calls?cursor=x
404 call-1 POST calls/call-1/answer
422 `to` POST calls/call-1/transfer
422 300 POST calls/call-1/listen {"seconds":300}
422 ring_back POST calls/call-1/tone {"tone":"beep"}
422 caller POST intrusions
422 digits POST clearings {"caller":"1"}
400 limit GET callbacks?limit=0
404 callback-1 POST callbacks/callback-1/call
404 call-back DELETE callbacks/call-1
400 limit GET channels?limit=x
404 main-oc-9 GET channels/main-oc-9
404 main-oc-9 DELETE channels/main-oc-9
422 modifier PUT channels/main-tg-101/manual-key
422 254 POST open-channels {"number":255}
422 broadcast POST open-channels {"number":1,"kind":"merge"}
422 two POST merges {"channels":[]}
422 2047 POST emergency-channels {"cell":5000}
422 sequential POST scans {"channels":[],"mode":"random"}
404 main-scan-1 PUT scans/main-scan-1 {"channels":["a","b"]}
404 main-scan-1 POST scans/main-scan-1/resume
400 cursor GET emergencies?cursor=call-1
404 emergency-1 GET emergencies/emergency-1
404 emergency-1 POST emergencies/emergency-1/accept
404 emergency-1 POST emergencies/emergency-1/refuse
404 emergency-1 POST emergencies/emergency-1/acknowledge
404 emergency POST emergencies/x/clear
422 text POST messages {"to":"101510001"}
422 text POST messages {"to":"101510001","text":"a","status":1}
422 group POST messages {"to":{"group":5000},"text":"a"}
404 message-1 GET messages/message-1
404 elsewhere GET networks/elsewhere
404 gate POST networks/main/gates/9/reset
400 parse POST networks/main/gates/x/reset
422 15 PATCH networks/main/gates/1 {"ptt_priority":16}
422 colour PATCH networks/main/gates/1 {"colour":1}
404 trunk PATCH networks/main/trunks/9 {"incoming_calls":false}
422 4095 PATCH networks/main/trunks/1 {"external_groups":[4096]}
422 `on` PUT networks/main/trace
404 elsewhere PUT networks/elsewhere/trace {"on":true}
404 elsewhere GET trace?network=elsewhere
400 gate GET trace?gate=0
400 gates GET trace?gates=1
400 after GET events?after=x
400 limit GET directory?limit=0
405 PUT PUT state
"#;

fn bad_requests() -> impl Iterator<Item = [&'static str; 3]> {
    BAD_REQUESTS.trim().lines().map(|line| line.splitn(3, ' ').collect::<Vec<_>>().try_into().unwrap())
}

#[tokio::test]
async fn a_bad_request_is_told_its_fault_and_not_to_retry() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let _dac = centre.connect(&listener).await;
    let oversized = format!("POST calls {}", " ".repeat(66_000));
    let long = format!(r#"POST messages {{"to":"101510001","text":"{}"}}"#, "é".repeat(501));
    let more = [["413", "limit", &oversized], ["422", "1000", &long], ["404", "no route", "GET nothing"]];
    let mut wrong = Vec::new();
    for [status, word, request] in more.into_iter().chain(bad_requests().collect::<Vec<_>>()) {
        let (got, problem) = centre.ask(request).await;
        let explained = problem["detail"].as_str().is_some_and(|detail| detail.contains(word));
        if !(got.to_string() == status
            && explained
            && problem["code"].is_string()
            && problem["retry"] == false)
        {
            wrong.push(format!("{request:.80}: {problem}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert_eq!(centre.expect(200, "GET messages").await["items"], json!([]));
    centre.stop().await;
}

#[tokio::test]
async fn a_passing_obstacle_is_worth_a_retry_and_a_final_refusal_is_not() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    let advice = async |status, request| {
        let problem = centre.expect(status, request).await;
        json!([problem["code"], problem["retry"]])
    };
    let dial = r#"POST calls {"to":["101510001"]}"#;
    assert_eq!(advice(503, dial).await, json!(["temporary_problem", true]));
    let _dac = centre.connect(&listener).await;
    assert_eq!(
        advice(409, r#"POST clearings {"caller":"101510001"}"#).await,
        json!(["unknown_number", false])
    );
    centre.expect(201, dial).await;
    assert_eq!(advice(503, dial).await, json!(["gate_busy", true]));
    centre.stop().await;
}

#[tokio::test]
async fn only_the_console_is_open_and_lists_come_in_pages() {
    let (folder, listener) = surroundings().await;
    let centre = Centre::start(folder.path(), &listener).await;
    for path in
        bad_requests().filter_map(|[.., request]| request.split(' ').nth(1)).chain(["networks", "position"])
    {
        let response = centre.request(Method::GET, &format!("/api/v1/{path}"), "wrong", "").await;
        assert_eq!(response.status(), 401, "{path}");
    }
    for path in ["/", "/healthz"] {
        let response = centre.request(Method::GET, path, "wrong", "").await;
        assert!(response.status().is_success() && response.headers().contains_key("content-security-policy"));
    }
    assert_eq!(
        centre.expect(200, "GET directory?limit=1&cursor=101510023").await,
        json!({ "items": [{ "address": "101620001", "alias": "Medic 1", "organisation": 2 }], "next": "101620001" })
    );
    assert_eq!(centre.expect(200, "GET networks?cursor=a").await["items"][0]["id"], "main");
    assert_eq!(centre.expect(200, "GET networks?cursor=main").await["items"], json!([]));
    centre.stop().await;
}
