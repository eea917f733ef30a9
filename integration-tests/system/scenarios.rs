//! `r6dc scenario`, in real time against a running centre.

use std::fs;

use serde_json::json;

use crate::harness::{Clip, Part, Process, System};

#[tokio::test]
async fn a_scenario_speaks_to_a_real_centre_and_judges_what_it_does() {
    let mut system = System::new().await;
    let site = system.config(Part::Centre).with_file_name("");
    let clip = format!("{}/swmi/clips/{}.wav", env!("CARGO_MANIFEST_DIR"), Clip::FROM_RADIO);
    let scenario = format!(
        r#"name = "Live"
        seconds = 20
        gates = 8
        step = [
            {{ at = 1, radio = "101620001", do = "call" }},
            {{ at = 8, radio = "101510001", do = "talk", with = {{ wav = {clip:?} }} }},
        ]
        expect = [
            {{ name = "Answered", radio = "101620001", is = {{ call = {{ state = "connected" }} }} }},
            {{ name = "Out of sight", centre = "calls" }},
            {{ name = "Written to", r6 = "DCS_STATUS_REQ" }},
        ]"#
    );
    fs::write(site.join("live.toml"), scenario).unwrap();
    let listen = system.address(Part::Dac).to_string();
    let run =
        Process::start(&site, &["scenario", "run", "live.toml", "--listen", &listen, "--junit", "out.xml"]);
    system.start(Part::Centre).await;
    system.centre.has("channels", json!({"id": "main-tg-101", "available": true})).await;
    let mut dispatcher = system.dispatcher("main-tg-101").await;
    system.answer().await;
    dispatcher.hears(&Clip::load(Clip::FROM_RADIO)).await;

    assert!(run.fails().await.contains("the scenario failed"));
    let xml = fs::read_to_string(site.join("out.xml")).unwrap();
    for case in
        [r#""Answered"></"#, r#""Out of sight"><skipped"#, r#""Written to"><failure message="line 11: "#]
    {
        assert!(xml.contains(case), "{xml}");
    }
}
