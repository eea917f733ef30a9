//! What is recorded, and for how long.

use jiff::SignedDuration;
use r6dc_service::config::parse;
use sha2::{Digest, Sha256};

use super::*;
use crate::{TalkerKind, archivist::cautious_time};

const DAY: Duration = Duration::from_secs(86_400);

#[tokio::test]
async fn a_transmission_is_kept_whole_with_its_names_and_the_hash_of_its_wav() {
    let mut rig = Rig::new(Settings::default()).await;
    let (start, words) = (rig.now.wall, speech(1, 75));
    rig.begin(7, "fire");
    rig.speak(7, &words[..1600]);
    rig.tap(Tap::Named { id: 7, address: ENGINE.into() });
    rig.speak(7, &words[1600..]);
    rig.tap(Tap::End { id: 7 });

    let [kept] = rig.settle().await.try_into().unwrap();
    assert_eq!((&*kept.channel, kept.channel_name.as_deref()), ("fire", Some("FIRE")));
    assert_eq!((kept.talker.as_deref(), kept.alias.as_deref()), (Some(ENGINE), Some("Engine \"1\"")));
    assert_eq!((kept.started, kept.ended, kept.seconds, kept.interrupted), (start, rig.now.wall, 1.5, false));
    assert_eq!(rig.play(&kept).await, pcm(&words));
    let wav = rig.library.audio(&kept).await.unwrap().read(0..u64::MAX).unwrap();
    assert_eq!(kept.sha256, Some(hex::encode(Sha256::digest(wav))));
    assert_eq!(rig.reports(), [Report::Created(Box::new(kept))]);
    assert_eq!((rig.files_in("pending"), rig.files_in("2026-10-25")), (0, 1));
}

#[tokio::test]
async fn dispatchers_and_patches_are_told_from_radios_and_a_huge_alias_harms_no_audio() {
    let mut rig = Rig::new(Settings::default()).await;
    for (id, source) in [(1, Source::Position("Desk 1".into())), (2, Source::Patch("police".into()))] {
        rig.tap(Tap::Begin { id, channel: "fire".into(), source });
        rig.speak(id, &speech(1, 5));
    }
    rig.tap(Tap::Named { id: 2, address: "101730001".into() });
    (1..=2).for_each(|id| rig.tap(Tap::End { id }));
    let [desk, patch] = rig.settle().await.try_into().unwrap();
    assert_eq!((desk.talker_kind, desk.talker.as_deref()), (TalkerKind::Dispatcher, Some("Desk 1")));
    assert_eq!((patch.talker_kind, patch.patched_from.as_deref()), (TalkerKind::Patch, Some("police")));
    assert_eq!(patch.talker.as_deref(), Some("101730001"));
    assert_eq!(rig.play(&patch).await, pcm(&speech(1, 5)));
}

#[tokio::test]
async fn peaks_show_where_the_speech_is() {
    let mut rig = Rig::new(Settings::default()).await;
    let (silence, loudest) = (0xd5, 0x2a);
    rig.say("fire", &[[silence; 1600], [loudest; 1600]].concat());
    assert_eq!(rig.settle().await[0].peaks, [[0; 32], [252; 32]].concat());
}

#[tokio::test]
async fn a_stepped_wall_clock_changes_no_duration_and_no_replay() {
    let mut rig = Rig::new(Settings::default()).await;
    rig.begin(1, "fire");
    for step in [1, -2] {
        rig.speak(1, &speech(1, 50));
        rig.now.wall += SignedDuration::from_hours(step);
    }
    rig.tap(Tap::End { id: 1 });
    rig.say("fire", &speech(2, 5));
    let [first, second] = rig.settle().await.try_into().unwrap();
    assert_eq!((first.seconds, first.ended.duration_since(first.started).as_secs()), (2.0, 2));
    assert!(second.started < first.started);
    assert_eq!(rig.library.last_on("fire").await.unwrap(), Some(second));

    let start = rig.now.wall;
    assert_eq!(cautious_time(start, DAY, start + 1000 * DAY), start + DAY);
    assert_eq!(cautious_time(start, DAY, start - DAY), start - DAY);
}

#[tokio::test]
async fn a_long_pause_or_ten_minutes_of_speech_start_a_new_recording_and_lose_nothing() {
    let mut rig = Rig::new(Settings::default()).await;
    let long = speech(2, 30_010);
    rig.begin(1, "fire");
    rig.speak(1, &speech(1, 5));
    rig.pass(Duration::from_secs(30));
    rig.speak(1, &[]);
    let resumed = rig.now.wall;
    rig.speak(1, &long);
    rig.tap(Tap::End { id: 1 });
    let [short, most, rest] = rig.settle().await.try_into().unwrap();
    assert_eq!((short.seconds, most.seconds, most.started, rest.started), (0.1, 600.0, resumed, most.ended));
    assert_eq!(rig.play(&rest).await, pcm(&long[600 * 8000..]));
}

#[tokio::test]
async fn many_simultaneous_transmissions_stay_apart_and_hold_no_file_open() {
    let mut rig = Rig::new(Settings::default()).await;
    (0..250).for_each(|id| rig.begin(id, &format!("group-{id}")));
    for part in [0..160, 160..320] {
        for id in 0..250 {
            let alaw = speech(id as usize, 2)[part.clone()].try_into().unwrap();
            rig.tap(Tap::Frame { id, alaw });
        }
        rig.writer.flush(rig.now.steady);
    }
    if cfg!(target_os = "linux") {
        let open =
            fs::read_dir("/proc/self/fd").unwrap().filter_map(|fd| fs::read_link(fd.ok()?.path()).ok());
        assert_eq!(open.filter(|file| file.starts_with(rig.path(""))).count(), 0);
    }
    (0..250).for_each(|id| rig.tap(Tap::End { id }));
    let all = rig.settle().await;
    assert_eq!(all.len(), 250);
    for (id, recording) in all.iter().enumerate() {
        assert_eq!(recording.channel, format!("group-{id}"));
        assert_eq!(rig.play(recording).await, pcm(&speech(id, 2)));
    }
}

#[tokio::test]
async fn age_deletes_the_entry_the_file_and_the_empty_folder() {
    let mut rig = Rig::new(Settings { keep_days: 2.0, ..Settings::default() }).await;
    for _ in 0..2 {
        rig.say("fire", &speech(1, 5));
        rig.pass(DAY - Duration::from_secs(1));
    }
    let [old, new] = rig.settle().await.try_into().unwrap();
    rig.pass(Duration::from_secs(3));
    assert_eq!(rig.settle().await, [new]);
    assert_eq!(rig.reports().last(), Some(&Report::Expired(vec![old.id])));
    assert_eq!((rig.path("2026-10-25").exists(), rig.files_in("2026-10-26")), (false, 1));
}

#[tokio::test]
async fn size_deletes_the_oldest_and_no_more() {
    let mut rig = Rig::new(Settings { keep_mb: 1, keep_days: f64::INFINITY, ..Settings::default() }).await;
    for channel in ["a", "b", "c", "d", "e"] {
        rig.say(channel, &[0xd5; 320_000]);
        rig.settle().await;
    }
    let channels: Vec<_> = rig.settle().await.into_iter().map(|it| it.channel).collect();
    assert_eq!((channels, rig.files_in("2026-10-25")), (["c", "d", "e"].map(String::from).to_vec(), 3));
}

#[test]
fn a_setting_that_would_delete_everything_is_refused() {
    for wrong in
        ["keep_days = 0", "keep_days = nan", "keep_days = -1", "keep_mb = 0", "warn_free_mb = 1", "keep = 1"]
    {
        let error = parse::<Settings>(wrong.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(wrong.split(' ').next().unwrap()), "{error}");
    }
    assert_eq!(parse::<Settings>(b"keep_days = 7").unwrap().keep_for(), SignedDuration::from_hours(168));
}
