//! Searching, replay and export.

use super::*;
use crate::{Cursor, Gaps, LibraryError};

const SECOND: Duration = Duration::from_secs(1);

#[tokio::test]
async fn filters_find_whatever_overlaps_and_pages_miss_nothing() {
    let mut rig = Rig::new(Settings::default()).await;
    let start = rig.now.wall;
    for (id, channel) in [(1, "fire"), (2, "police"), (3, "fire")] {
        rig.begin(id, channel);
        rig.tap(Tap::Named { id, address: format!("10151000{id}").into() });
        rig.speak(id, &speech(1, 100));
        rig.tap(Tap::End { id });
    }
    // Begins at the same instant as the first.
    rig.now.wall = start;
    rig.say("medics", &speech(1, 5));
    rig.settle().await;

    let (any, at) = (Filter::default, |seconds| Some(start + seconds * SECOND));
    for (filter, expected) in [
        (any(), &[3, 2, 4, 1][..]),
        (Filter { channel: Some("fire".into()), ..any() }, &[3, 1]),
        (Filter { channel: Some("' OR ''='".into()), ..any() }, &[]),
        (Filter { talker: Some("101510002".into()), ..any() }, &[2]),
        (Filter { from: at(1), to: at(3), ..any() }, &[2, 1]),
        (Filter { from: at(2), to: at(4), ..any() }, &[2]),
    ] {
        let (mut found, mut cursor) = (Vec::new(), None);
        while let Some(next) = rig.library.list(&filter, cursor, 1).await.unwrap().pop() {
            found.push(next.id.0);
            cursor = Some(String::from(Cursor::after(&next)).try_into().unwrap());
        }
        assert_eq!(found, expected, "{filter:?}");
    }
}

#[tokio::test]
async fn replay_gives_a_transmission_in_progress_as_far_as_it_had_come() {
    let mut rig = Rig::new(Settings::default()).await;
    rig.say("fire", &speech(1, 5));
    rig.settle().await;
    rig.begin(1, "fire");
    rig.speak(1, &speech(2, 10));
    rig.say("police", &speech(3, 5));
    let live = rig.library.last_on("fire").await.unwrap().unwrap();
    let audio = rig.library.audio(&live).await.unwrap();
    rig.speak(1, &speech(4, 10));
    rig.tap(Tap::End { id: 1 });
    rig.settle().await;
    assert_eq!((live.sha256, samples(&audio)), (None, pcm(&speech(2, 10))));
    assert_eq!(rig.library.last_on("medics").await.unwrap(), None);
}

#[tokio::test]
async fn an_export_keeps_time_or_shortens_the_gaps_and_any_range_of_it_can_be_read() {
    let mut rig = Rig::new(Settings::default()).await;
    let (start, first, second) = (rig.now.wall, speech(1, 100), speech(2, 100));
    rig.say("fire", &first);
    rig.say("police", &speech(3, 50));
    rig.settle().await;
    rig.begin(1, "fire");
    rig.speak(1, &second);

    let export = async |from, to, gaps| {
        rig.library.export("fire", start + from * SECOND..start + to * SECOND, gaps).await
    };
    let timed = export(1, 6, Gaps::Keep).await.unwrap();
    assert_eq!(samples(&timed), [pcm(&first[8000..]), vec![0; 8000], pcm(&second), vec![0; 8000]].concat());
    let short = export(0, 4, Gaps::Shorten).await.unwrap();
    assert_eq!(samples(&short), [pcm(&first), vec![0; 4000], pcm(&second[..8000])].concat());

    let whole = timed.read(0..timed.size()).unwrap();
    let edges = [0, 1, 43, 44, 45, 16_043, 16_044, 32_045, 64_044, whole.len() - 1, whole.len()];
    for (place, &from) in edges.iter().enumerate() {
        for &to in &edges[place..] {
            assert!(timed.read(from as u64..to as u64).unwrap() == whole[from..to], "{from}..{to}");
        }
    }
    assert!(matches!(export(2, 2, Gaps::Keep).await, Err(LibraryError::EmptySpan)));
    assert!(matches!(export(0, 100_000, Gaps::Keep).await, Err(LibraryError::SpanTooLong)));
}

#[tokio::test]
async fn overlapping_speech_is_exported_in_turn() {
    let mut rig = Rig::new(Settings::default()).await;
    let start = rig.now.wall;
    for seed in [1, 2] {
        rig.now.wall = start;
        rig.say("intercom", &speech(seed, 50));
    }
    let audio = rig.library.export("intercom", start..start + SECOND, Gaps::Keep).await.unwrap();
    assert_eq!(samples(&audio), pcm(&[speech(1, 50), speech(2, 50)].concat()));
}
