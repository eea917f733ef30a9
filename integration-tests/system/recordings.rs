//! Recording, by the content of what is served.

use std::time::Duration;

use jiff::Timestamp;
use reqwest::Method;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::{Api, Clip, Part, System, eventually, id};

const LIST: &str = "/api/v1/recordings";

async fn download(centre: &Api, path: &str) -> Vec<u8> {
    centre.send(Method::GET, path).await.bytes().await.unwrap().into()
}

fn samples(wav: &[u8]) -> Vec<i16> {
    hound::WavReader::new(wav).unwrap().into_samples().map(Result::unwrap).collect()
}

/// Waits for a recording with these fields, and gives it with its WAV, which must have the stated hash.
async fn recorded(centre: &Api, fields: Value) -> (Value, Vec<u8>) {
    let recording = centre.lists(LIST, "items", fields).await;
    let wav = download(centre, &format!("{LIST}/{}/audio", id(&recording))).await;
    assert_eq!(recording["sha256"], hex::encode(Sha256::digest(&wav)));
    assert_eq!(recording["seconds"], samples(&wav).len() as f64 / 8000.0);
    (recording, wav)
}

#[tokio::test]
async fn both_sides_of_a_conversation_are_recorded_announced_replayed_and_exported() {
    let system = System::running().await;
    let (centre, radio, start) = (&system.centre, system.radio(), Timestamp::now());
    let [up, down] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER].map(Clip::load);
    let mut events = centre.send(Method::GET, "/api/v1/events").await;
    let mut dispatcher = system.dispatcher(&radio.channel).await;

    radio.say(&up).await;
    let (first, wav) = recorded(centre, json!({"channel": radio.channel, "talker": radio.address})).await;
    assert_eq!((&first["alias"], &first["channel_name"]), (&json!("Engine 1"), &json!("Fire North")));
    assert_eq!(up.find_in(&samples(&wav)), Ok(()));
    let mut stream = String::new();
    while !(stream.contains("recording.created") && stream.contains(&id(&first))) {
        stream += &String::from_utf8_lossy(&events.chunk().await.unwrap().unwrap());
    }

    system.falls_quiet().await;
    dispatcher.say(&radio.channel, &down).await;
    let (second, wav) = recorded(centre, json!({"talker_kind": "dispatcher", "interrupted": false})).await;
    assert_eq!(down.find_in(&samples(&wav)), Ok(()));
    assert!(download(centre, &format!("/api/v1/channels/{}/replay", radio.channel)).await == wav);

    let audio = format!("{LIST}/{}/audio", id(&second));
    let part = |range| centre.request(Method::GET, &audio).header("range", range);
    let middle = part("bytes=41-9000").send().await.unwrap();
    assert_eq!(middle.status(), 206);
    assert_eq!(middle.headers()["content-range"], format!("bytes 41-9000/{}", wav.len()));
    assert!(middle.bytes().await.unwrap() == wav[41..=9000]);
    assert_eq!(part("bytes=99999999-").send().await.unwrap().status(), 416);
    assert_eq!(part("bytes=0-9").header("if-range", "\"other\"").send().await.unwrap().status(), 200);

    let page = centre.get(&format!("{LIST}?limit=1&channel={}&from={start}", radio.channel)).await;
    assert_eq!(page["items"], json!([second]));
    let rest = centre.get(&format!("{LIST}?cursor={}", page["next"].as_str().unwrap())).await;
    assert_eq!(rest, json!({"items": [first], "next": null}));
    assert_eq!(centre.get(&format!("{LIST}?talker=101-5-10-001")).await, rest);

    let span = format!("from={start}&to={}", Timestamp::now() + Duration::from_secs(1));
    let all = samples(&download(centre, &format!("{LIST}/export?channel={}&{span}", radio.channel)).await);
    assert_eq!((up.find_in(&all), down.find_in(&all)), (Ok(()), Ok(())));

    for (path, status, cause) in [
        (format!("{LIST}?from=yesterday"), 400, "from"),
        (format!("{LIST}?cursor=x"), 400, "cursor"),
        (format!("{LIST}/rec-1/audio"), 404, "rec-1"),
        (format!("{LIST}/export?channel=misspelt&{span}"), 404, "misspelt"),
        (format!("{LIST}/export?channel={}&from={start}&to={start}", radio.channel), 400, "before"),
    ] {
        let problem: Value = centre.request(Method::GET, &path).send().await.unwrap().json().await.unwrap();
        assert!(problem["status"] == status && problem["detail"].to_string().contains(cause), "{problem}");
    }
}

#[tokio::test]
async fn speech_that_was_recorded_before_a_kill_is_there_after_the_next_start() {
    let mut system = System::running().await;
    let (radio, clip) = (system.radio(), Clip::load(Clip::FROM_RADIO));
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    radio.say(&clip.repeated(12)).await;
    dispatcher.hears(&clip).await;
    let replay = format!("/api/v1/channels/{}/replay", radio.channel);
    let so_far = eventually("the replay of speech in progress", async || {
        let answer = system.centre.request(Method::GET, &replay).send().await.unwrap();
        let wav = answer.error_for_status().map_err(|error| error.to_string())?.bytes().await.unwrap();
        Some(samples(&wav)).filter(|it| it.len() > clip.samples.len()).ok_or("it is short".to_owned())
    })
    .await;

    drop(system.take(Part::Centre));
    system.start(Part::Centre).await;
    let (_, wav) = recorded(&system.centre, json!({"talker": radio.address, "interrupted": true})).await;
    assert!(samples(&wav).starts_with(&so_far));
}

#[tokio::test]
async fn a_full_disk_raises_alarms_and_stops_only_the_recording() {
    let mut system = System::new().await;
    let more_than_any_disk = "_free_mb = 999999999999 #";
    system.edit(Part::Centre, |text| text.replace("_free_mb =", more_than_any_disk));
    system.start_all().await;
    system.centre.has("alarms", json!({"kind": "disk_low"})).await;
    system.centre.has("alarms", json!({"kind": "recording_stopped", "severity": "critical"})).await;

    let radio = system.radio();
    system.converse(&mut system.dispatcher(&radio.channel).await, &radio.channel, &radio).await;
    radio.press("emergency").await;
    system.centre.has("emergencies", json!({"address": radio.address})).await;
    assert_eq!(system.centre.get(LIST).await["items"], json!([]));
}
