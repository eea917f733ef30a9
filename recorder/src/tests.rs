//! The writer and the archivist, stepped by hand, on a real folder and database.

mod faults;
mod keeping;
mod playing;

use std::{
    fs,
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use audio_codec_algorithms::decode_alaw;
use r6dc_dps_media::{Source, Tap};
use tempfile::TempDir;
use tokio::sync::mpsc;

use crate::{
    Audio, Filter, Library, Names, Recording, Report, Settings, Trouble,
    archivist::Archivist,
    folder::Folder,
    index::Index,
    report::Reporter,
    writer::{Now, Writer},
};

const FRAME: Duration = Duration::from_millis(20);
const ENGINE: &str = "101510001";

struct Known;

impl Names for Known {
    fn channel(&self, id: &str) -> Option<String> {
        Some(id.to_uppercase())
    }

    fn alias(&self, address: &str) -> Option<String> {
        Some(if address == ENGINE { "Engine \"1\"".into() } else { "é".repeat(500) })
    }
}

struct Rig {
    writer: Writer,
    archivist: Archivist,
    library: Library,
    reports: mpsc::UnboundedReceiver<Report>,
    now: Now,
    root: TempDir,
}

impl Rig {
    async fn new(settings: Settings) -> Self {
        let root = TempDir::new().unwrap();
        let database = r6dc_store::Database::for_tests().await;
        let folder = Folder::new(root.path().join("audio"));
        assert_eq!(folder.list_pending().unwrap(), []);
        let library =
            Library { own: None, folder: folder.clone(), index: Index(database), ledger: Arc::default() };
        let (sender, reports) = mpsc::unbounded_channel();
        let reporter = || Reporter::new(sender.clone());
        Self {
            writer: Writer::new(settings, folder, library.ledger.clone(), reporter(), Box::new(Known), 0),
            archivist: Archivist::new(library.clone(), settings, reporter()),
            library,
            reports,
            now: Now { steady: Instant::now(), wall: "2026-10-25T00:30:00Z".parse().unwrap() },
            root,
        }
    }

    fn tap(&mut self, tap: Tap) {
        self.writer.handle(self.now, tap);
    }

    fn begin(&mut self, id: u64, channel: &str) {
        self.tap(Tap::Begin { id, channel: channel.into(), source: Source::Radio });
    }

    fn speak(&mut self, id: u64, speech: &[u8]) {
        for &alaw in speech.as_chunks().0 {
            self.tap(Tap::Frame { id, alaw });
            self.pass(FRAME);
        }
        self.writer.flush(self.now.steady);
    }

    fn say(&mut self, channel: &str, speech: &[u8]) {
        self.begin(0, channel);
        self.speak(0, speech);
        self.tap(Tap::End { id: 0 });
    }

    fn pass(&mut self, time: Duration) {
        self.now = Now { steady: self.now.steady + time, wall: self.now.wall + time };
    }

    /// All the recordings, oldest first, once the archivist has nothing left to do.
    async fn settle(&mut self) -> Vec<Recording> {
        while self.archivist.work(self.now.wall).await.unwrap() {}
        let mut all = self.library.list(&Filter::default(), None, 1000).await.unwrap();
        all.sort_by_key(|recording| recording.id);
        all
    }

    async fn play(&self, recording: &Recording) -> Vec<i16> {
        samples(&self.library.audio(recording).await.unwrap())
    }

    fn reports(&mut self) -> Vec<Report> {
        std::iter::from_fn(|| self.reports.try_recv().ok()).collect()
    }

    /// Each trouble that has started (true) or ended since the last time.
    fn troubles(&mut self) -> Vec<(Trouble, bool)> {
        let trouble = |report| match report {
            Report::Raised(trouble, _) => Some((trouble, true)),
            Report::Cleared(trouble) => Some((trouble, false)),
            _ => None,
        };
        self.reports().into_iter().filter_map(trouble).collect()
    }

    fn path(&self, inner: &str) -> PathBuf {
        self.root.path().join("audio").join(inner)
    }

    fn files_in(&self, folder: &str) -> usize {
        fs::read_dir(self.path(folder)).unwrap().count()
    }

    async fn sql(&self, statement: &'static str) {
        r6dc_store::sql(statement).run(&self.library.index.0).await.unwrap();
    }
}

/// A-law in which no two frames are alike, nor two seeds.
fn speech(seed: usize, frames: usize) -> Vec<u8> {
    (0..frames * 160).map(|at| (at * 7 + at / 251 + seed * 31) as u8).collect()
}

fn pcm(alaw: &[u8]) -> Vec<i16> {
    alaw.iter().copied().map(decode_alaw).collect()
}

fn samples(audio: &Audio) -> Vec<i16> {
    let wav = audio.read(0..u64::MAX).unwrap();
    let reader = hound::WavReader::new(&wav[..]).unwrap();
    assert_eq!(
        (reader.spec().sample_rate, reader.spec().channels, reader.spec().bits_per_sample),
        (8000, 1, 16)
    );
    reader.into_samples().map(Result::unwrap).collect()
}
