//! Speech through the whole path, checked by its content.

use r6dc_air::vocoder::{Decoder, Encoder, FRAME_SAMPLES};
use reqwest::Method;
use serde_json::{Value, json};

use crate::harness::{Clip, Position, System};

fn through_vocoder(samples: &[i16]) -> Vec<i16> {
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    let flushed = [samples, &[0; 4 * FRAME_SAMPLES]].concat();
    flushed.as_chunks().0.iter().flat_map(|frame| decoder.decode(&encoder.encode(frame))).collect()
}

#[test]
fn the_listening_check_refuses_other_words_and_clipped_ends() {
    let clips = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER, Clip::OTHER].map(Clip::load);
    for (index, clip) in clips[..2].iter().enumerate() {
        let heard = through_vocoder(&clip.samples);
        assert_eq!(clip.find_in(&heard), Ok(()));
        assert!(clips[index + 1].find_in(&heard.repeat(2)).is_err());

        let (word, end) = (1600, clip.samples.len());
        for lost in [0..word, end - word..end] {
            let mut clipped = clip.samples.clone();
            clipped[lost.clone()].fill(0);
            assert!(clip.find_in(&through_vocoder(&clipped)).is_err(), "clip {index} without {lost:?}");
        }
    }
}

#[tokio::test]
async fn a_talkgroup_carries_speech_both_ways() {
    let system = System::running().await;
    let (radio, colleague, outsider) = (system.radio(), system.colleague(), system.outsider());
    let mut dispatcher = system.dispatcher(&radio.channel).await;
    let [up, down, other] = [Clip::FROM_RADIO, Clip::FROM_DISPATCHER, Clip::OTHER].map(Clip::load);

    radio.say(&up).await;
    let talks =
        |channel: &Value| channel["id"] == *radio.channel && channel["talker"]["address"] == *radio.address;
    system.centre.state("the talker", |state| state["channels"].as_array().unwrap().iter().any(talks)).await;
    assert!(other.find_in(&dispatcher.hears(&up).await).is_err());
    colleague.hears(&up).await;
    system.falls_quiet().await;

    dispatcher.say(&radio.channel, &down).await;
    assert!(up.find_in(&radio.hears(&down).await).is_err(), "a radio must not hear itself");
    colleague.hears(&down).await;
    assert!(outsider.heard().await.iter().all(|&sample| sample == 0));
}

#[tokio::test]
async fn a_call_from_the_centre_carries_speech_both_ways() {
    let system = System::running().await;
    let radio = system.radio();
    let id = system.call(&radio).await;

    system.converse(&mut system.dispatcher(&id).await, &id, &radio).await;
    assert!(system.colleague().heard().await.iter().all(|&sample| sample == 0));

    system.centre.send(Method::DELETE, &format!("/api/v1/calls/{id}")).await;
    system.centre.call_is(&id, "ended").await;
    system.frees_every_gate().await;
}

#[tokio::test]
async fn a_call_from_a_radio_carries_speech_both_ways() {
    let system = System::running().await;
    let radio = system.radio();
    let mut dispatcher = Position::open(&system.centre).await;

    radio.calls(json!({})).await;
    let state = system.centre.state("the ringing", |state| state["calls"][0]["state"] == "ringing").await;
    assert_eq!(state["calls"][0]["from"], *radio.address);
    let id = state["calls"][0]["id"].as_str().unwrap();
    system.centre.post(&format!("/api/v1/calls/{id}/answer"), json!({})).await;
    system.centre.call_is(id, "connected").await;

    dispatcher.join(id).await;
    system.converse(&mut dispatcher, id, &radio).await;

    radio.press("hangup").await;
    assert_eq!(system.centre.call_is(id, "ended").await["direction"], "in");
    system.frees_every_gate().await;
}
