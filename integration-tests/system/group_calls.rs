//! Open channels, broadcasts, merges and scans (PAS 0001-5-4, 5.8.3 and 5.8.5 to 5.8.7).

use reqwest::Method;
use serde_json::json;

use crate::harness::{Clip, System};

async fn release(system: &System, channel: &str) {
    system.centre.delete(&format!("/api/v1/channels/{channel}")).await;
    system.centre.lacks("channels", json!({"id": channel, "available": true})).await;
}

async fn open(system: &System, number: u8, kind: &str) -> String {
    let channel = system.create("open-channels", json!({"number": number, "kind": kind})).await;
    system.centre.has("channels", json!({"id": channel, "kind": kind, "available": true})).await;
    channel
}

#[tokio::test]
async fn an_open_channel_lasts_until_its_release_and_a_broadcast_for_one_activation() {
    let system = System::running().await;
    let (radio, police, bystander) = (system.radio(), system.outsider(), system.colleague());

    let channel = open(&system, 1, "open_channel").await;
    for member in [&radio, &police] {
        member.selects(json!({"open_channel": 1})).await;
    }
    let mut dispatcher = system.dispatcher(&channel).await;
    system.converse(&mut dispatcher, &channel, &radio).await;
    police.hears(&Clip::load(Clip::FROM_RADIO)).await;
    assert!(bystander.heard_nothing().await);
    release(&system, &channel).await;
    radio.shows(json!({"selected": {"talkgroup": {"group": 101}}})).await;

    let clip = Clip::load(Clip::FROM_DISPATCHER);
    let broadcast = open(&system, 5, "broadcast").await;
    dispatcher.join(&broadcast).await;
    dispatcher.say(&broadcast, &clip).await;
    tokio::join!(radio.hears(&clip), police.hears(&clip), bystander.hears(&clip));
    system.centre.lacks("channels", json!({"id": broadcast, "available": true})).await;
    system.frees_every_gate().await;
    system.centre.refuses("/api/v1/open-channels", json!({"number": 99, "kind": "open_channel"})).await;
}

#[tokio::test]
async fn a_dispatcher_follows_a_talkgroup_into_a_merge_and_out_again() {
    let system = System::running().await;
    let (fire, police) = (system.radio(), system.outsider());
    let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);
    let mut dispatcher = system.dispatcher(&fire.channel).await;

    let merge = system.create("merges", json!({"channels": [fire.channel, police.channel]})).await;
    system.centre.has("channels", json!({"id": fire.channel, "merged_into": merge})).await;
    system.centre.has("channels", json!({"id": merge, "kind": "merge", "joined": true})).await;
    system.converse(&mut dispatcher, &fire.channel, &police).await;
    let heard = fire.hears(&up).await;
    assert_eq!(down.find_in(&heard), Ok(()));

    release(&system, &merge).await;
    system.centre.has("channels", json!({"id": fire.channel, "merged_into": null, "joined": true})).await;
    // The end of the merge's speech may still be on its way over the air.
    police.shows(json!({"receiving": false})).await;
    police.heard().await;
    dispatcher.say(&fire.channel, &down).await;
    fire.hears(&down).await;
    assert!(police.heard_nothing().await);
}

#[tokio::test]
async fn a_sequential_scan_stays_until_resumed_and_a_priority_scan_is_interrupted() {
    let system = System::running().await;
    let (centre, fire, police) = (&system.centre, system.radio(), system.outsider());
    let [wanted, chatter] = [Clip::FROM_RADIO, Clip::OTHER].map(Clip::load);
    let chatter = chatter.repeated(15);
    let hears = async |scan: &str, address: &str| {
        centre.has("channels", json!({"id": scan, "talker": {"address": address}})).await
    };

    let channels = json!([police.channel, fire.channel]);
    let scan = system.create("scans", json!({"channels": channels, "mode": "sequential"})).await;
    let mut dispatcher = system.dispatcher(&scan).await;
    fire.say(&chatter).await;
    hears(&scan, &fire.address).await;
    police.say(&Clip::load(Clip::OTHER).repeated(2)).await;
    police.say(&wanted).await;
    centre.has("channels", json!({"id": police.channel, "active": true})).await;
    hears(&scan, &fire.address).await;
    centre.post(&format!("/api/v1/scans/{scan}/resume"), json!({})).await;
    hears(&scan, &police.address).await;
    dispatcher.hears(&wanted).await;
    release(&system, &scan).await;

    let (first, second) = (open(&system, 1, "open_channel").await, open(&system, 2, "open_channel").await);
    police.selects(json!({"open_channel": 1})).await;
    fire.selects(json!({"open_channel": 2})).await;
    let scan = system.create("scans", json!({"channels": [second, first], "mode": "priority"})).await;
    dispatcher.join(&scan).await;
    centre.ask(Method::PUT, &format!("/api/v1/scans/{scan}"), json!({"channels": [first, second]})).await;
    fire.say(&chatter).await;
    hears(&scan, &fire.address).await;
    dispatcher.heard().await;
    police.say(&wanted).await;
    dispatcher.hears(&wanted).await;
}
