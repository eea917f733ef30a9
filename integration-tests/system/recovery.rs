//! Any part may start last, stop or crash.

use reqwest::Method;
use serde_json::Value;

use crate::harness::{Part, System};

#[tokio::test]
async fn the_parts_may_start_in_any_order() {
    use Part::{Centre, Dac, Network};
    let mut system = System::new().await;
    for order in [[Centre, Dac, Network], [Dac, Network, Centre], [Network, Centre, Dac]] {
        for part in order {
            system.start(part).await;
        }
        system.ready().await;
        for part in order {
            system.take(part).stop("INT").await;
        }
    }
}

#[tokio::test]
async fn a_monitored_talkgroup_returns_after_a_crash_of_the_dac_or_the_network() {
    let mut system = System::running().await;
    let radio = system.radio();
    let mut dispatcher = system.dispatcher(&radio.channel).await;

    drop(system.take(Part::Network));
    dispatcher.monitoring(&radio.channel, false).await;
    system.start(Part::Network).await;
    system.ready().await;
    dispatcher.monitoring(&radio.channel, true).await;
    system.converse(&mut dispatcher, &radio.channel, &radio).await;

    // The loss of R6-I3 does not end speech by itself, so only the state shows this one.
    drop(system.take(Part::Dac));
    system.centre.state("the loss of the link", |state| state["networks"][0]["link"] == "down").await;
    system.start(Part::Dac).await;
    system.ready().await;
    let rejoined = |gate: &Value| gate["state"] == "busy" && gate["channel"] == *radio.channel;
    let gates = |state: &Value| state["networks"][0]["gates"].as_array().unwrap().iter().any(rejoined);
    system.centre.state("a gate in the talkgroup", gates).await;
    system.converse(&mut dispatcher, &radio.channel, &radio).await;
}

#[tokio::test]
async fn history_survives_a_restart_and_no_call_is_left_live() {
    let mut system = System::running().await;
    let finished = system.call(&system.radio()).await;
    system.centre.send(Method::DELETE, &format!("/api/v1/calls/{finished}")).await;
    let before = system.centre.call_is(&finished, "ended").await;
    let interrupted = system.call(&system.colleague()).await;

    system.take(Part::Centre).stop("TERM").await;
    system.start(Part::Centre).await;
    system.ready().await;

    assert_eq!(system.centre.call_is(&finished, "ended").await, before);
    system.centre.call_is(&interrupted, "ended").await;
    let again = system.call(&system.colleague()).await;
    let history =
        system.centre.until("three calls", "/api/v1/calls", |page| page["items"][2].is_object()).await;
    let ids: Vec<_> = history["items"].as_array().unwrap().iter().map(|call| &call["id"]).collect();
    assert_eq!(ids, [&again, &interrupted, &finished]);
}
