//! Local control, circuit control and monitoring (PAS 0001-5-4, 5.5 to 5.7).

use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::{Clip, Part, System, eventually, id};

const NETWORK: &str = "/api/v1/networks/main";
/// Gate 17, which radios may call by its own address.
const TERMINAL: &str = "101900017";

async fn change(system: &System, part: &str, settings: Value) {
    system.centre.ask(Method::PATCH, &format!("{NETWORK}/{part}"), settings).await;
}

#[tokio::test]
async fn gates_are_barred_forwarded_reset_and_moved_and_a_move_outlives_the_dac() {
    let mut system = System::running().await;
    let (centre, radio, host) = (system.centre.clone(), system.radio(), system.colleague());

    change(&system, "gates/17", json!({"forward_to": host.address})).await;
    radio.calls(json!({"to": TERMINAL})).await;
    host.shows(json!({"call": {"state": "connected", "peer": radio.address}})).await;
    radio.press("hangup").await;
    host.is_idle().await;
    change(&system, "gates/17", json!({"forward_to": null})).await;

    change(&system, "trunks/1", json!({"incoming_calls": false})).await;
    radio.calls(json!({})).await;
    let call = id(&system.answer().await);
    let gate = centre.gate(json!({"channel": call})).await;
    assert!(["17", "21", "22"].contains(&id(&gate).as_str()), "{gate}");
    centre.post(&format!("{NETWORK}/gates/{}/reset", id(&gate)), json!({})).await;
    centre.call_is(&call, "ended").await;
    radio.shows(json!({"call": null})).await;
    system.frees_every_gate().await;

    let monitor = id(&centre.gate(json!({"trunk": "3", "state": "monitoring"})).await);
    let moved = json!({"id": monitor, "trunk": "4", "registered": true});
    change(&system, &format!("gates/{monitor}"), json!({"trunk": "4"})).await;
    centre.gate(moved.clone()).await;
    drop(system.take(Part::Dac));
    centre.has("networks", json!({"link": "down"})).await;
    system.start(Part::Dac).await;
    system.ready().await;
    centre.gate(moved).await;
}

#[tokio::test]
async fn an_external_group_is_granted_a_manual_key_shuts_others_out_and_priority_takes_the_floor() {
    let system = System::running().await;
    let (keyed, plain) = (system.outsider(), system.radio_on("101730002", 301));
    let (channel, clip) = ("main-tg-401", Clip::load(Clip::FROM_DISPATCHER));
    for radio in [&keyed, &plain] {
        radio.selects(json!({"group": 401})).await;
    }
    let mut dispatcher = system.dispatcher(channel).await;

    keyed.set(json!({"manual_key": 1234})).await;
    let key = format!("/api/v1/channels/{channel}/manual-key");
    system.centre.ask(Method::PUT, &key, json!({"modifier": 1234})).await;
    dispatcher.say(channel, &clip).await;
    keyed.hears(&clip).await;
    assert!(clip.find_in(&plain.heard().await).is_err());
    system.centre.ask(Method::PUT, &key, json!({"modifier": null})).await;

    let gate = id(&system.centre.gate(json!({"channel": channel})).await);
    change(&system, &format!("gates/{gate}"), json!({"ptt_priority": 9})).await;
    plain.say(&Clip::load(Clip::OTHER).repeated(15)).await;
    system.centre.has("channels", json!({"id": channel, "receiving": true})).await;
    // A radio that talks listens only every 2 s, so it misses the first words.
    dispatcher.say(channel, &clip.after(&Clip::load(Clip::OTHER).repeated(2))).await;
    plain.shows(json!({"unsaid": 1})).await;
    plain.hears(&clip).await;
}

#[tokio::test]
async fn a_terminal_gate_leaves_its_group_for_a_direct_call_and_returns() {
    let mut system = System::new().await;
    let one_gate = format!("[[gates]]\ntrunk = 2\nfirst_id = 17\nfirst_address = \"{TERMINAL}\"\n");
    system.edit(Part::Dac, |text| text.split("[[gates]]").next().unwrap().to_owned() + &one_gate);
    system.edit(Part::Centre, |text| text.replace("reserve = 1", "reserve = 0"));
    system.start_all().await;
    let (radio, caller) = (system.radio(), system.outsider());
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    let mut trace = system.centre.send(Method::GET, "/api/v1/trace").await;

    caller.calls(json!({"to": TERMINAL, "priority": "flash"})).await;
    dispatcher.monitoring(&radio.channel, false).await;
    system.hang_up(&id(&system.answer().await)).await;
    dispatcher.monitoring(&radio.channel, true).await;
    let clip = Clip::load(Clip::FROM_RADIO);
    radio.say(&clip).await;
    dispatcher.hears(&clip).await;

    let mut seen = String::new();
    eventually("the return in the trace", async || {
        seen += &String::from_utf8_lossy(&trace.chunk().await.unwrap().unwrap());
        let after_call = seen.split_once("DAC_INCOMING_SETUP").map(|(_, rest)| rest);
        after_call.filter(|rest| rest.contains("DCS_DEFAULT_CALL_RESP")).map(drop).ok_or(seen.clone())
    })
    .await;
}

#[tokio::test]
async fn one_centre_works_two_dacs_and_outlives_the_loss_of_one() {
    let (mut home, mut away) = (System::new().await, System::new().await);
    let second =
        format!("\n[[network]]\nid = \"east\"\nname = \"East\"\ndac = \"{}\"\n", away.address(Part::Dac));
    home.edit(Part::Centre, |text| text + &second);
    away.start(Part::Network).await;
    away.start(Part::Dac).await;
    home.start_all().await;

    let (near, far, clip) = (home.radio(), away.radio(), Clip::load(Clip::FROM_DISPATCHER));
    let mut dispatcher = home.dispatcher("east-tg-101").await;
    dispatcher.say("east-tg-101", &clip).await;
    far.hears(&clip).await;
    assert!(near.heard_nothing().await);
    home.create("messages", json!({"network": "east", "to": far.address, "text": "east"})).await;
    far.receives(json!({"text": "east"})).await;

    drop(away.take(Part::Dac));
    home.centre.has("networks", json!({"id": "east", "link": "down"})).await;
    let call = home.create("calls", json!({"network": "main", "to": [near.address]})).await;
    home.centre.call_is(&call, "connected").await;
    assert_eq!(near.count_of(json!({})).await, 0);
}
