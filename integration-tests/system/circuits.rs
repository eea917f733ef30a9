//! The supervision of the voice circuits.

use serde_json::json;

use crate::harness::{System, id};

#[tokio::test]
async fn a_dead_circuit_raises_an_alarm_and_its_talkgroup_moves_to_another_gate() {
    let system = System::demo().await;
    let (centre, radio) = (&system.centre, system.radio());
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    let gate = id(&centre.gate(json!({"channel": radio.channel})).await);
    system.converse(&mut dispatcher, &radio.channel, &radio).await;

    let fault = system.fault(json!({"kind": "gate_dps_down", "gate": gate.parse::<u16>().unwrap()})).await;
    let alarm = centre.has("alarms", json!({"kind": "circuit_down"})).await;
    assert!(alarm["detail"].as_str().unwrap().contains(&format!("gate {gate} ")), "{alarm}");
    dispatcher.monitoring(&radio.channel, false).await;
    dispatcher.monitoring(&radio.channel, true).await;
    centre.gate(json!({"id": gate, "state": "free"})).await;
    assert_ne!(id(&centre.gate(json!({"channel": radio.channel})).await), gate);
    system.falls_quiet().await;
    system.converse(&mut dispatcher, &radio.channel, &radio).await;

    system.simulator.delete(&fault).await;
    centre.lacks("alarms", json!({"kind": "circuit_down"})).await;
}
