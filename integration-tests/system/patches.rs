//! Patches and forwards, checked by the words that they carry.

use std::time::Duration;

use reqwest::Method;
use serde_json::json;
use tokio::net::UdpSocket;

use crate::harness::{Clip, Part, System, eventually, id};

#[tokio::test]
async fn a_patch_joins_talkgroups_of_two_networks() {
    let (mut main, mut east) = (System::new().await, System::new().await);
    let second = format!("\n[[network]]\nid = 'east'\ndac = '{}'\n", east.address(Part::Dac));
    main.edit(Part::Centre, |text| text + &second);
    east.start(Part::Network).await;
    east.start(Part::Dac).await;
    main.start_all().await;
    let (here, there) = (main.radio(), east.outsider());
    main.centre.has("channels", json!({"id": "east-tg-301", "available": true})).await;
    let patch = main.create("patches", json!({"channels": [here.channel, "east-tg-301"]})).await;
    main.centre.shows(&format!("/api/v1/patches/{patch}"), json!({"waiting": []})).await;

    let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);
    here.say(&up).await;
    there.hears(&up).await;
    main.falls_quiet().await;
    there.say(&down).await;
    here.hears(&down).await;
    assert!(main.outsider().heard_nothing().await, "the same number in another network is another group");
}

#[tokio::test]
async fn a_patch_carries_speech_both_ways_without_echo_and_survives_a_crash() {
    let mut system = System::running().await;
    let (fire, police, medic) = (system.radio(), system.outsider(), system.radio_on("101620001", 201));
    let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);
    let patch = system.create("patches", json!({"channels": [fire.channel, police.channel]})).await;
    let path = format!("/api/v1/patches/{patch}");

    drop(system.take(Part::Centre));
    system.start(Part::Centre).await;
    system.ready().await;
    system.centre.shows(&path, json!({"waiting": []})).await;
    let problem =
        system.centre.refuses("/api/v1/patches", json!({"channels": [police.channel, fire.channel]}));
    assert_eq!(problem.await["code"], "loop");

    fire.say(&up).await;
    system
        .centre
        .has("floors", json!({"channel": police.channel, "source": "patch", "from": fire.channel}))
        .await;
    police.hears(&up).await;
    system.falls_quiet().await;
    police.say(&down).await;
    assert!(up.find_in(&fire.hears(&down).await).is_err(), "a radio must not hear its own words come back");
    system.falls_quiet().await;

    system.centre.ask(Method::PUT, &path, json!({"channels": [fire.channel, medic.channel]})).await;
    system.centre.shows(&path, json!({"waiting": []})).await;
    police.heard().await;
    fire.say(&up).await;
    medic.hears(&up).await;
    assert!(up.find_in(&police.heard().await).is_err(), "it has left the patch");

    system.centre.delete(&path).await;
    system.frees_every_gate().await;
}

#[tokio::test]
async fn a_private_call_is_patched_to_a_talkgroup_until_it_ends() {
    let system = System::running().await;
    let (radio, party) = (system.radio(), system.outsider());
    let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);
    let call = system.call(&party).await;
    system.create("patches", json!({"channels": [radio.channel, call]})).await;
    system.centre.has("patches", json!({"waiting": [], "temporary": [call]})).await;

    party.say(&up).await;
    radio.hears(&up).await;
    system.falls_quiet().await;
    radio.say(&down).await;
    party.hears(&down).await;

    system.hang_up(&call).await;
    assert_eq!(system.centre.get("/api/v1/patches").await["items"], json!([]));
    system.frees_every_gate().await;
}

#[tokio::test]
async fn a_forward_sends_a_talkgroup_as_plain_rtp_after_a_crash_too() {
    let mut system = System::running().await;
    let (radio, clip) = (system.radio(), Clip::load(Clip::FROM_RADIO));
    let logger = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let to = logger.local_addr().unwrap();
    for circuit in system.udp_servers().take(2) {
        let problem =
            system.centre.refuses("/api/v1/forwards", json!({"channel": radio.channel, "to": circuit}));
        assert_eq!(problem.await["code"], "invalid");
    }
    let forward =
        id(&system.centre.post("/api/v1/forwards", json!({"channel": radio.channel, "to": to})).await);
    let path = format!("/api/v1/forwards/{forward}");

    drop(system.take(Part::Centre));
    system.start(Part::Centre).await;
    system.ready().await;
    system.centre.has("channels", json!({"id": radio.channel, "joined": true})).await;
    let sdp = system.centre.send(Method::GET, &format!("{path}/sdp")).await.text().await.unwrap();
    assert!(
        sdp.contains(&format!("c=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio {} RTP/AVP 8\r\n", to.port())),
        "{sdp}"
    );

    radio.say(&clip).await;
    let (mut heard, mut packet) = (Vec::new(), [0; 1500]);
    eventually("the logger to hear the clip", async || {
        while let Ok(length) = tokio::time::timeout(Duration::from_millis(1), logger.recv(&mut packet)).await
        {
            assert_eq!((length.unwrap(), packet[0], packet[1] & 0x7f), (172, 0x80, 8));
            heard.extend(r6dc_r6::i1::decode(packet[12..172].try_into().unwrap()));
        }
        clip.find_in(&heard)
    })
    .await;

    system.centre.delete(&path).await;
    system.frees_every_gate().await;
}
