//! From the tap to files. Speech is gathered in memory, and a file is open only while it is appended to.

use std::{
    collections::HashMap,
    fs::{self, File},
    io,
    os::unix::fs::FileExt,
    sync::Arc,
    time::{Duration, Instant},
};

use jiff::Timestamp;
use r6dc_dps_media::{Source, Tap};

use crate::{
    Names, Recording, RecordingId, Settings, TalkerKind, Trouble, file,
    folder::Folder,
    ledger::Ledger,
    recording::{Label, MOST_SAMPLES},
    report::Reporter,
    settings::megabytes,
};

/// After such a pause, speech goes on in a new recording, whose start time is then true.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// A transmission that is silent for so long has lost its end to an overrun.
const FORGET_AFTER: Duration = Duration::from_secs(3600);
/// An overrun is over at once, but somebody must have time to see its alarm.
const OVERRUN_SHOWN: Duration = Duration::from_secs(60);

/// The wall clock only labels a recording. All else uses the steady one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Now {
    pub steady: Instant,
    pub wall: Timestamp,
}

pub(crate) struct Writer {
    transmissions: HashMap<u64, Transmission>,
    disk: Disk,
    names: Box<dyn Names>,
    settings: Settings,
    last_id: RecordingId,
    dropped: u64,
    last_overrun: Option<Instant>,
}

struct Transmission {
    /// Its id and start are those of the current take.
    label: Label,
    last_heard: Instant,
    take: Option<Take>,
}

/// The part of a transmission that goes into one file: nearly always all of it.
#[derive(Default)]
struct Take {
    unwritten: Vec<u8>,
    written: u64,
    /// Known once the file exists.
    audio_offset: Option<u32>,
    relabelled: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    GoesOn,
    Whole,
    Interrupted,
}

struct Disk {
    folder: Folder,
    ledger: Arc<Ledger>,
    reporter: Reporter,
}

impl Writer {
    pub fn new(
        settings: Settings,
        folder: Folder,
        ledger: Arc<Ledger>,
        reporter: Reporter,
        names: Box<dyn Names>,
        first_number: i64,
    ) -> Self {
        Self {
            transmissions: HashMap::new(),
            disk: Disk { folder, ledger, reporter },
            names,
            settings,
            last_id: RecordingId(first_number),
            dropped: 0,
            last_overrun: None,
        }
    }

    pub fn handle(&mut self, now: Now, tap: Tap) {
        match tap {
            Tap::Begin { id, channel, source } => self.begin(now, id, channel.to_string(), source),
            Tap::Named { id, address } => self.name(id, &address),
            Tap::Frame { id, alaw } => self.hear(now, id, &alaw),
            Tap::End { id } => {
                if let Some(mut transmission) = self.transmissions.remove(&id) {
                    self.disk.save(&mut transmission, Progress::Whole);
                }
            }
        }
    }

    /// Hands all speech so far to the operating system, where it survives the death of this process.
    pub fn flush(&mut self, now: Instant) {
        self.transmissions.retain(|_, transmission| {
            let silence = now.saturating_duration_since(transmission.last_heard);
            self.disk
                .save(transmission, if silence < LONGEST_PAUSE { Progress::GoesOn } else { Progress::Whole });
            silence < FORGET_AFTER
        });
    }

    pub fn interrupt_all(&mut self) {
        for transmission in self.transmissions.values_mut() {
            self.disk.save(transmission, Progress::Interrupted);
        }
    }

    /// Warns, stops or resumes, as the free space demands.
    pub fn review_space(&mut self, free_bytes: io::Result<u64>) {
        let free = match free_bytes {
            Ok(bytes) => megabytes(bytes),
            Err(error) => return self.disk.fail(&error),
        };
        let Settings { warn_free_mb, stop_free_mb, .. } = self.settings;
        let reporter = &mut self.disk.reporter;
        // The margins keep an alarm from flickering at its threshold.
        if free < warn_free_mb {
            let detail = format!("The disk of the recordings has less than {warn_free_mb} MB free");
            reporter.raise(Trouble::DiskLow, detail);
        } else if free - warn_free_mb >= warn_free_mb / 20 {
            reporter.clear(Trouble::DiskLow);
        }
        if free < stop_free_mb {
            self.interrupt_all();
            let detail = format!("Recording has stopped: the disk has less than {stop_free_mb} MB free");
            self.disk.reporter.raise(Trouble::Stopped, detail);
        } else if reporter.is_raised(Trouble::Stopped)
            && free - stop_free_mb >= stop_free_mb / 20
            && self.disk.folder.try_writing().is_ok()
        {
            reporter.clear(Trouble::Stopped);
        }
    }

    /// `dropped` counts what the tap has dropped since the start.
    pub fn review_losses(&mut self, now: Instant, dropped: u64) {
        if dropped > std::mem::replace(&mut self.dropped, dropped) {
            self.last_overrun = Some(now);
            let detail = "The recorder fell behind, and some speech is missing from the recordings";
            self.disk.reporter.raise(Trouble::Overrun, detail.to_owned());
        } else if self.last_overrun.take_if(|at| now >= *at + OVERRUN_SHOWN).is_some() {
            self.disk.reporter.clear(Trouble::Overrun);
        }
    }

    fn begin(&mut self, now: Now, id: u64, channel: String, source: Source) {
        let (talker_kind, talker, patched_from) = match source {
            Source::Radio => (TalkerKind::Radio, None, None),
            Source::Position(name) => (TalkerKind::Dispatcher, Some(name.to_string()), None),
            Source::Patch(from) => (TalkerKind::Patch, None, Some(from.to_string())),
        };
        let label = Label {
            id: self.last_id,
            channel_name: self.names.channel(&channel),
            organisations: self.names.organisations(&channel),
            channel,
            talker,
            talker_kind,
            alias: None,
            patched_from,
            started: now.wall,
        };
        self.transmissions.insert(id, Transmission { label, last_heard: now.steady, take: None });
    }

    fn name(&mut self, id: u64, address: &str) {
        let Some(Transmission { label, take, .. }) = self.transmissions.get_mut(&id) else { return };
        label.talker = Some(address.to_owned());
        label.alias = self.names.alias(address);
        if let Some(take) = take {
            take.relabelled = true;
        }
    }

    fn hear(&mut self, now: Now, id: u64, alaw: &[u8]) {
        let Some(transmission) = self.transmissions.get_mut(&id) else { return };
        transmission.last_heard = now.steady;
        if transmission.take.is_none() && self.disk.reporter.is_raised(Trouble::Stopped) {
            return;
        }
        let take = transmission.take.get_or_insert_with(|| {
            self.last_id.0 += 1;
            transmission.label.id = self.last_id;
            transmission.label.started =
                Timestamp::from_millisecond(now.wall.as_millisecond()).unwrap_or(now.wall);
            Take::default()
        });
        take.unwritten.extend_from_slice(alaw);
        if take.written + take.unwritten.len() as u64 >= MOST_SAMPLES {
            self.disk.save(transmission, Progress::Whole);
        }
    }
}

impl Disk {
    fn save(&mut self, transmission: &mut Transmission, progress: Progress) {
        let Transmission { label, take: Some(take), .. } = transmission else { return };
        let outcome = self.write(label, take, progress == Progress::Whole);
        if let Err(error) = &outcome {
            self.fail(error);
        }
        if take.audio_offset.is_none() {
            // Its creation failed, perhaps half-way.
            let _ = fs::remove_file(self.folder.pending(label.id));
            transmission.take = None;
            return;
        }
        self.ledger.put(Recording::unsealed(label.clone(), take.written));
        if outcome.is_err() || progress != Progress::GoesOn {
            self.ledger.close(label.id);
            transmission.take = None;
        }
    }

    fn write(&self, label: &Label, take: &mut Take, whole: bool) -> io::Result<()> {
        let is_new = take.audio_offset.is_none();
        let file = File::options().write(true).create_new(is_new).open(self.folder.pending(label.id))?;
        let offset = take.audio_offset.unwrap_or_else(|| file::audio_offset_for(label));
        if std::mem::take(&mut take.relabelled) || is_new {
            file.write_all_at(&file::header(label, offset, None), 0)?;
        }
        file.write_all_at(&take.unwritten, u64::from(offset) + take.written)?;
        take.audio_offset = Some(offset);
        take.written += take.unwritten.len() as u64;
        take.unwritten.clear();
        if whole {
            file.write_all_at(&file::header(label, offset, Some(take.written)), 0)?;
        }
        Ok(())
    }

    fn fail(&mut self, error: &io::Error) {
        self.reporter
            .raise(Trouble::Stopped, format!("Recording has stopped: cannot write to the disk: {error}"));
    }
}
