//! A full disk, a failed database, a crash and damaged files.

use tokio_util::sync::CancellationToken;

use super::*;
use crate::{LibraryError, Parts, Recorder, RecordingId};

#[tokio::test]
async fn a_filling_disk_warns_then_stops_and_recording_resumes_in_mid_speech() {
    let mut rig = Rig::new(Settings::default()).await;
    rig.begin(1, "fire");
    for (seed, free_mb, troubles) in [
        (0, 999, &[(Trouble::DiskLow, true)][..]),
        (1, 99, &[(Trouble::Stopped, true)]),
        (2, 101, &[]),
        (3, 2000, &[(Trouble::DiskLow, false), (Trouble::Stopped, false)]),
    ] {
        rig.writer.review_space(Ok(free_mb * 1_000_000));
        assert_eq!(rig.troubles(), troubles, "at {free_mb} MB");
        rig.speak(1, &speech(seed, 10));
    }
    rig.tap(Tap::End { id: 1 });
    let [before, after] = rig.settle().await.try_into().unwrap();
    assert_eq!((before.interrupted, rig.play(&before).await), (true, pcm(&speech(0, 10))));
    assert_eq!((after.started, rig.play(&after).await), (before.ended + 20 * FRAME, pcm(&speech(3, 10))));
}

#[tokio::test]
async fn a_disk_that_has_space_but_refuses_to_write_raises_the_alarm_until_it_writes_again() {
    let mut rig = Rig::new(Settings::default()).await;
    rig.begin(1, "fire");
    rig.speak(1, &speech(1, 10));
    fs::rename(rig.path("pending"), rig.path("away")).unwrap();
    fs::write(rig.path("pending"), "in the way").unwrap();
    rig.speak(1, &speech(2, 10));
    rig.say("police", &speech(3, 10));
    rig.writer.review_space(Ok(u64::MAX));
    assert_eq!(rig.troubles(), [(Trouble::Stopped, true)]);

    fs::remove_file(rig.path("pending")).unwrap();
    fs::rename(rig.path("away"), rig.path("pending")).unwrap();
    rig.writer.review_space(Ok(u64::MAX));
    assert_eq!(rig.troubles(), [(Trouble::Stopped, false)]);
    rig.speak(1, &speech(4, 10));
    rig.tap(Tap::End { id: 1 });
    let [before, after] = rig.settle().await.try_into().unwrap();
    assert_eq!((before.interrupted, rig.play(&before).await), (true, pcm(&speech(1, 10))));
    assert_eq!(rig.play(&after).await, pcm(&speech(4, 10)));
}

#[tokio::test]
async fn without_the_database_audio_is_written_and_replayed_and_later_indexed() {
    let mut rig = Rig::new(Settings::default()).await;
    rig.sql("ALTER TABLE recordings RENAME TO away").await;
    rig.say("fire", &speech(1, 10));
    assert_eq!(rig.archivist.work(rig.now.wall).await, Err(()));
    assert_eq!(rig.troubles(), [(Trouble::Index, true)]);
    let last = rig.library.last_on("fire").await.unwrap().unwrap();
    assert_eq!(rig.play(&last).await, pcm(&speech(1, 10)));

    rig.sql("ALTER TABLE away RENAME TO recordings").await;
    assert_eq!(rig.settle().await, std::slice::from_ref(&last));
    assert_eq!(rig.reports(), [Report::Created(Box::new(last)), Report::Cleared(Trouble::Index)]);
}

#[tokio::test]
async fn the_next_start_finishes_what_a_crash_left_and_sets_damaged_files_aside() {
    let mut rig = Rig::new(Settings::default()).await;
    rig.say("indexed but not moved", &speech(1, 10));
    rig.settle().await;
    fs::rename(rig.path("2026-10-25/rec-1.au"), rig.path("pending/rec-1.au")).unwrap();
    let header = fs::read(rig.path("pending/rec-1.au")).unwrap();
    for (name, content) in
        [("rec--1.au", &header[..0]), ("rec--2.au", &header[..60]), ("rec--3.au", &[0; 999])]
    {
        fs::write(rig.path("pending").join(name), content).unwrap();
    }
    rig.begin(1, "cut off");
    rig.speak(1, &speech(2, 10));
    rig.tap(Tap::Named { id: 1, address: ENGINE.into() });
    rig.speak(1, &[]);

    let settings =
        Settings { keep_days: f64::INFINITY, warn_free_mb: 0, stop_free_mb: 0, ..Settings::default() };
    let Parts { recorder, tap, library, mut reports } =
        Recorder::start(settings, rig.path(""), rig.library.index.0.clone(), 100, Known).unwrap();
    let stop = CancellationToken::new();
    let running = tokio::spawn(recorder.run(stop.clone()));
    let Some(Report::Created(finished)) = reports.recv().await else { panic!("no recording was finished") };
    assert_eq!(
        (&*finished.channel, finished.talker.as_deref(), finished.interrupted),
        ("cut off", Some(ENGINE), true)
    );
    assert_eq!(rig.play(&finished).await, pcm(&speech(2, 10)));
    assert_eq!(
        (library.list(&Filter::default(), None, 9).await.unwrap().len(), rig.files_in("damaged")),
        (2, 3)
    );

    // An orderly stop loses nothing at all.
    tap.send(Tap::Begin { id: 1, channel: "last words".into(), source: Source::Radio });
    tap.send(Tap::Frame { id: 1, alaw: [9; 160] });
    stop.cancel();
    drop(tap);
    running.await.unwrap();
    while reports.recv().await.is_some() {}
    assert_eq!(rig.play(&library.get(RecordingId(101)).await.unwrap().unwrap()).await, pcm(&[9; 160]));
}

#[tokio::test]
async fn a_file_that_was_cut_short_or_deleted_is_named_before_any_audio_is_sent() {
    let mut rig = Rig::new(Settings::default()).await;
    rig.say("fire", &speech(1, 10));
    let [kept] = rig.settle().await.try_into().unwrap();
    let path = rig.path("2026-10-25/rec-1.au");
    fs::File::options().write(true).open(&path).unwrap().set_len(1000).unwrap();
    assert!(rig.library.audio(&kept).await.unwrap_err().to_string().contains("rec-1"));
    fs::remove_file(path).unwrap();
    assert!(matches!(rig.library.audio(&kept).await, Err(LibraryError::File(_))));
}

#[tokio::test]
async fn an_overrun_raises_an_alarm_for_a_minute() {
    let mut rig = Rig::new(Settings::default()).await;
    for (second, dropped, raised) in [(0, 0, None), (1, 5, Some(true)), (60, 5, None), (61, 5, Some(false))] {
        rig.writer.review_losses(rig.now.steady + Duration::from_secs(second), dropped);
        assert_eq!(rig.troubles().pop(), raised.map(|raised| (Trouble::Overrun, raised)));
    }
}
