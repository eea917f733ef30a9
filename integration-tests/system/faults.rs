//! Isolations and fallback modes (PAS 0001-5-4, 6), caused through `/faults`.

use reqwest::Method;
use serde_json::json;

use crate::harness::{Clip, System, id};

#[tokio::test]
async fn speech_goes_on_while_i3_is_down_and_nothing_is_lost_or_reset() {
    let system = System::demo().await;
    let (centre, radio, party, victim) =
        (&system.centre, system.radio(), system.outsider(), system.colleague());
    let call = system.call(&party).await;
    let (mut on_group, mut in_call) =
        (system.dispatcher(&radio.channel).await, system.dispatcher(&call).await);

    system.simulator.post("/faults", json!({"kind": "i3_down", "seconds": 0.5})).await;
    let fault = system.fault(json!({"kind": "i3_down"})).await;
    centre.has("networks", json!({"link": "down"})).await;
    centre.has("alarms", json!({"kind": "link_down", "severity": "critical"})).await;
    tokio::join!(
        system.converse(&mut on_group, &radio.channel, &radio),
        system.converse(&mut in_call, &call, &party)
    );
    radio.does("message", json!({"text": "while you were away"})).await;
    victim.press("emergency").await;
    system.create("messages", json!({"to": radio.address, "text": "held"})).await;
    victim.shows(json!({"emergency": "active"})).await;
    assert_eq!(centre.get("/api/v1/state").await["networks"][0]["link"], "down", "the longer fault holds");

    system.simulator.delete(&fault).await;
    centre.has("emergencies", json!({"address": victim.address, "state": "active"})).await;
    centre.lists("/api/v1/messages", "items", json!({"text": "while you were away"})).await;
    radio.receives(json!({"text": "held"})).await;
    let clip = Clip::load(Clip::FROM_RADIO);
    tokio::join!(party.say(&clip), radio.say(&clip));
    tokio::join!(in_call.hears(&clip), on_group.hears(&clip));
    system.hang_up(&call).await;
    party.shows(json!({"call": null})).await;
}

#[tokio::test]
async fn a_talkgroup_outlives_each_isolation_of_its_gate_or_its_position() {
    let system = System::demo().await;
    let (centre, radio, colleague) = (&system.centre, system.radio(), system.colleague());
    let clip = Clip::load(Clip::FROM_RADIO);
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    let serving = async || id(&centre.gate(json!({"channel": radio.channel, "registered": true})).await);
    let number = |gate: &str| gate.parse::<u16>().unwrap();

    for kind in ["gate_dac_down", "gate_network_down"] {
        let gate = serving().await;
        let fault = system.fault(json!({"kind": kind, "gate": number(&gate)})).await;
        centre.gate(json!({"id": gate, "registered": false})).await;
        assert_ne!(serving().await, gate, "another gate takes over");
        system.simulator.delete(&fault).await;
        centre.gate(json!({"id": gate, "registered": true})).await;
    }
    let monitor = id(&centre.gate(json!({"state": "monitoring"})).await);
    let fault = system.fault(json!({"kind": "gate_network_down", "gate": number(&monitor)})).await;
    centre.gate(json!({"id": monitor, "registered": false})).await;
    centre.gate(json!({"trunk": "3", "state": "monitoring", "registered": true})).await;
    system.simulator.delete(&fault).await;
    let problem =
        system.simulator.refuses("/faults", json!({"kind": "gate_dps_down", "gate": 99, "seconds": 1}));
    assert_eq!(problem.await["detail"], "the DAC has no gate 99");

    // The DAC does not tell of this fault: the DPS finds it (6.1.4).
    centre.has("channels", json!({"id": radio.channel, "joined": true})).await;
    let gate = serving().await;
    let fault = system.fault(json!({"kind": "gate_dps_down", "gate": number(&gate)})).await;
    centre.lists("/api/v1/alarms", "items", json!({"id": format!("circuit-main-{gate}")})).await;
    centre.gate(json!({"id": gate, "circuit_down": true, "state": "free"})).await;
    centre.has("channels", json!({"id": radio.channel, "joined": true})).await;
    radio.say(&clip).await;
    tokio::join!(dispatcher.hears(&clip), colleague.hears(&clip));
    system.simulator.delete(&fault).await;
    centre.lacks("alarms", json!({"kind": "circuit_down"})).await;

    system.fault(json!({"kind": "positions_down"})).await;
    dispatcher.gets_cut_off().await;
    system.simulator.send(Method::DELETE, "/faults").await;
    assert_eq!(system.simulator.get("/faults").await["items"], json!([]));
    system.dispatcher(&radio.channel).await;
    system.outsider().calls(json!({})).await;
    system.answer().await;
}

#[tokio::test]
async fn the_centre_restores_itself_after_each_fallback_mode() {
    let system = System::running().await;
    let (centre, radio) = (&system.centre, system.colleague());
    let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    // Handler 2 is in the radio's cell.
    let handler_is =
        async |mode| centre.has("networks", json!({"handlers": [{"cell": 2, "mode": mode}]})).await;

    // FBM1 is not told over R6 (6.2.1).
    for (mode, shown) in [("fbm1", "normal"), ("fbm2", "fbm2"), ("fbm31", "fbm31"), ("fbm32", "fbm32")] {
        let call = system.call(&system.outsider()).await;
        let fault = system.fault(json!({"kind": "fallback", "mode": mode})).await;
        radio.shows(json!({"mode": mode, "registered": true})).await;
        handler_is(shown).await;
        if mode.starts_with("fbm3") {
            centre.call_is(&call, "ended").await;
        } else {
            centre.call_is(&call, "connected").await;
            system.hang_up(&call).await;
        }
        if mode == "fbm32" {
            let channel = id(&centre.has("channels", json!({"kind": "fallback", "available": true})).await);
            system.converse(&mut system.dispatcher(&channel).await, &channel, &radio).await;
        }

        system.simulator.delete(&fault).await;
        radio.shows(json!({"mode": "normal", "registered": true})).await;
        handler_is("normal").await;
        centre.lacks("networks", json!({"gates": [{"registered": false}]})).await;
        centre.has("channels", json!({"id": radio.channel, "joined": true})).await;
        dispatcher.heard().await;
        radio.say(&up).await;
        dispatcher.hears(&up).await;
        system.falls_quiet().await;
    }
    dispatcher.say(&radio.channel, &down).await;
    radio.hears(&down).await;

    let fault = system.fault(json!({"kind": "gate_network_down"})).await;
    centre.lacks("networks", json!({"gates": [{"registered": true}]})).await;
    system.simulator.delete(&fault).await;
    centre.has("channels", json!({"id": radio.channel, "joined": true})).await;
}
