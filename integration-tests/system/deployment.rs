//! TLS on both ports, a proxy with a prefix, and the log as JSON.

use std::path::PathBuf;

use jiff::Timestamp;
use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::{Api, Clip, Part, Process, System, id, start_proxy};

const I3_TLS: &str = "# tls = { certificate = \"centre.pem\", key = \"centre-key.pem\", trust";

async fn with_certificates() -> (System, PathBuf) {
    let system = System::new().await;
    let site = system.config(Part::Centre).parent().unwrap().to_owned();
    Process::start(&site, &["certificate", "."]).succeeds().await;
    (system, site)
}

#[tokio::test]
async fn sign_in_events_audio_replay_and_downloads_work_behind_a_tls_proxy_under_a_prefix() {
    let (mut system, site) = with_certificates().await;
    system.edit(Part::Dac, |text| text.replace("# tls =", "tls ="));
    system.edit(Part::Centre, |text| text.replace("# tls =", "tls =").replace("# proxy =", "proxy ="));
    let url = start_proxy(&site, system.address(Part::Centre)).await;
    system.centre = Api::new(&url, &system.centre.token);
    system.start_all().await;
    let (centre, radio, start) = (&system.centre, system.radio(), Timestamp::now());

    let page = centre.send(Method::GET, "/").await.text().await.unwrap();
    let script = page.split_once("src=\".").unwrap().1.split('"').next().unwrap();
    centre.send(Method::GET, script).await;

    let browser = reqwest::Client::builder().no_proxy().build().unwrap();
    let origin = format!("https://{}", url.split('/').nth(2).unwrap());
    let sign_in = browser.post(format!("{url}/api/v1/session")).header("origin", &origin);
    let session =
        sign_in.json(&json!({"token": centre.token})).send().await.unwrap().error_for_status().unwrap();
    let (cookie, attributes) = session.headers()["set-cookie"].to_str().unwrap().split_once(';').unwrap();
    assert!(attributes.contains("Secure") && !attributes.contains("Path"), "{attributes}");
    let fetch = async |path: &str| {
        let request =
            browser.get(format!("{url}/api/v1/{path}")).header("cookie", cookie).header("origin", &origin);
        request.send().await.unwrap().error_for_status().unwrap()
    };
    let mut events = fetch("events?types=recording").await;

    let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    radio.say(&up).await;
    dispatcher.hears(&up).await;
    system.falls_quiet().await;
    dispatcher.say(&radio.channel, &down).await;
    radio.hears(&down).await;

    let recording = id(&centre.lists("/api/v1/recordings", "items", json!({"talker": radio.address})).await);
    let mut stream = String::new();
    while !stream.contains(&recording) {
        stream += &String::from_utf8_lossy(&events.chunk().await.unwrap().unwrap());
    }
    let wav = fetch(&format!("recordings/{recording}/audio")).await.bytes().await.unwrap();
    let samples: Vec<i16> =
        hound::WavReader::new(&wav[..]).unwrap().into_samples().map(Result::unwrap).collect();
    assert_eq!(up.find_in(&samples), Ok(()));
    let export = format!("recordings/export?channel={}&from={start}&to={}", radio.channel, Timestamp::now());
    assert!(fetch(&export).await.bytes().await.unwrap().len() > wav.len());
    assert!(fetch("audit").await.text().await.unwrap().contains("192.0.2.7"));
}

#[tokio::test]
async fn a_refused_certificate_is_named_in_both_logs_and_in_the_link_state_until_it_is_replaced() {
    let (mut system, site) = with_certificates().await;
    let [good, used] = ["", "other"].map(|folder| site.join(folder));
    Process::start(&site, &["certificate", "other", "stranger.example"]).succeeds().await;
    system.edit(Part::Dac, |text| text.replace("# tls =", "tls ="));
    system
        .edit(Part::Centre, |text| text.replace(I3_TLS, &I3_TLS[2..].replace("\"centre", "\"absent/centre")));
    let error = system.launch(Part::Centre, &["--check"]).fails().await;
    assert!(
        error.contains("network.tls.certificate") && error.contains("centre.pem cannot be read"),
        "{error}"
    );

    system.edit(Part::Centre, |text| text.replace("absent/", "other/"));
    let dac = system.launch(Part::Dac, &["--log-format", "json"]);
    dac.logs("the DAC waits").await;
    system.start(Part::Centre).await;
    let name = "certificate for centre, localhost, stranger.example (SHA-256";
    let names_it = |state: &Value| state["networks"][0]["fault"].as_str().is_some_and(|it| it.contains(name));
    assert_eq!(system.centre.state("the fault", names_it).await["networks"][0]["link"], "down");
    system.process(Part::Centre).logs(name).await;
    dac.logs(name).await;

    for file in ["centre.pem", "centre-key.pem"] {
        std::fs::copy(good.join(file), used.join(file)).unwrap();
    }
    system.centre.has("networks", json!({"link": "up", "fault": null})).await;
    let log = dac.log();
    let lines: Vec<Value> =
        log[..log.rfind('\n').unwrap()].lines().map(|line| line.parse().unwrap()).collect();
    let refusal = lines.iter().find(|line| line["message"].as_str().unwrap().contains(name)).unwrap();
    assert!(refusal["level"] == "WARN" && refusal["peer"].is_string(), "{refusal}");
}
